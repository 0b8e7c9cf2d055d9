"""A net and its measures, compiled."""

from __future__ import annotations

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Collection
from itertools import groupby
from typing import Any

import numpy as np

from eoopn.engine.collector import collector_paused
from eoopn.engine.compiler.arrays import Tables, attributes, columns, joined, starts
from eoopn.engine.compiler.cells import ALWAYS, NEVER, CellAllocator, Op
from eoopn.engine.compiler.comparisons import ComparisonTables
from eoopn.engine.compiler.laws import law_tables
from eoopn.engine.compiler.modes import CompiledMode, make_clocks
from eoopn.engine.compiler.wakeups import Wakeups
from eoopn.engine.kernel import codes as c
from eoopn.engine.limits import Limits
from eoopn.engine.plan import LEVEL, Plan
from eoopn.engine.unfolding import for_all_colours, unfold
from eoopn.petri.modes import Mode
from eoopn.petri.transitions import Compare


class Program:
    """Raises `Unsupported`, saying why, for a net that cannot be compiled."""

    @collector_paused()
    def __init__(self, plan: Plan, limits: Limits, disabled: Collection[str]) -> None:
        self.plan = plan
        self.cells = CellAllocator(unfold(plan.net), limits.tokens)
        self.comparisons = ComparisonTables(self.cells)
        self.rows = [CompiledMode(0, [(NEVER, 1)])]
        self._add_own_rows()
        for mode in self.cells.unfolding.modes:
            self._add_mode(mode)
        self._group_weighted()
        with for_all_colours():
            self.clocks, laws = make_clocks(self.rows, race="race" not in disabled)
        levels, peeks = self._add_measured_cells()
        pulse = self.cells.new() if "listeners" in disabled else None
        self._add_ops(peeks, pulse)
        self.choices = [row for row in self.rows if row.conflict_set[1] - row.conflict_set[0] > 1]
        """After the clocks, these are the items that importance sampling can bias."""
        self.tables: Tables = {
            **self._wakeups(pulse, scopes="scopes" not in disabled).tables(self.cells.room, levels),
            **self.cells.tables(),
            **self.comparisons.tables(),
            **self._mode_tables(),
            **self._clock_tables(),
            **law_tables(laws),
            **_tally_tables(plan),
        }

    def _row(self, *fields: Any) -> None:
        self.rows.append(CompiledMode(len(self.rows), *fields))

    def _add_own_rows(self) -> None:
        cells = self.cells
        for tally, tests in self.plan.goals.items():
            latch = cells.new()
            ops = [(c.ADD, latch, 1, 0.0), (c.INCREMENT, tally, 0, 1.0)]
            self._row([(latch, -1), *map(cells.test, tests)], ops)
        if self.plan.net.stop is not None:
            self._row([cells.test(self.plan.net.stop)], [(c.HALT, 0, 0, 0.0)])

    def _add_mode(self, mode: Mode) -> None:
        tests = self.cells.tests(mode)
        if any(cell == NEVER for cell, _ in tests):
            return
        votes, node = [self.cells.test(link) for link in mode.votes], mode.node
        outcomes = self.cells.unfolding.outcomes[mode]
        conflict_set = (len(self.rows), len(self.rows) + len(outcomes))
        for branch, chance, puts in outcomes:
            weight = node.transition.weight or chance
            self._row(tests, [], mode, votes, branch, puts, weight, conflict_set)
        if isinstance(node.transition, Compare) and node.board is not None:
            self.rows[-1].comparison = self.comparisons.add(node.board, node.transition.contest)

    def _group_weighted(self) -> None:
        """Modes with a weight stand together in firing order. Those of one priority are a conflict set."""
        weighted = [(row, row.mode.node.transition) for row in self.rows if row.mode]
        for _, group in groupby((each for each in weighted if each[1].weight), lambda each: each[1].priority):
            rows = [row for row, _ in group]
            for row in rows:
                row.conflict_set = (rows[0].number, rows[-1].number + 1)

    def _add_measured_cells(self) -> tuple[dict[int, int], dict[int, Op]]:
        """Returns the tally that integrates each cell, and the operation that takes a tally's snapshots."""
        cells, levels, peeks = self.cells, {ALWAYS: 0}, {}
        for tally, (arc, place) in self.plan.levels.items():
            colours = cells.unfolding.matching(place, arc.match)
            cell = cells.counter(place, colours)
            levels[cells.counter(place, colours, own=True) if cell in levels else cell] = tally
        self._peeks: list[tuple[int, int]] = []
        for trigger, snapshots in self.plan.snapshots.items():
            peeks[trigger] = (c.PEEK, len(self._peeks), len(self._peeks) + len(snapshots), 0.0)
            self._peeks += [(cells.matching(place, arc.match), tally) for tally, (arc, place) in snapshots]
        return levels, peeks

    def _add_ops(self, peeks: dict[int, Op], pulse: int | None) -> None:
        kept: dict[int, set[int]] = defaultdict(set)
        for row in self.rows:
            if row.mode and row.clock >= 0 and self.clocks[row.clock].kind != c.RACE:
                kept[row.mode.node.number].add(row.clock)
        initial = [(n, *each) for n, place in enumerate(self.plan.net.places) for each in place.tokens]
        self.rows[0].ops = [(c.ADD, ALWAYS, 1, 0.0), *self.cells.moves([], [], initial)]
        for row in self.rows:
            if row.mode is None:
                continue
            node = row.mode.node
            increments = self.plan.increments(node.number, row.puts)
            restarted = {clock for number in node.restarts for clock in kept[number]}
            restarted |= kept[node.number] & {row.clock}
            row.ops = [peeks[tally] for tally in increments if tally in peeks]
            row.ops += [(c.DECISION, 0, 0, 0.0)] if row.comparison >= 0 else []
            row.ops += self.cells.moves(row.mode.takes(), node.clears, row.puts)
            row.ops += [(c.INCREMENT, tally, 0, amount) for tally, amount in increments.items()]
            row.ops += [(c.RESTART, clock, 0, 0.0) for clock in sorted(restarted)]
            row.ops += [] if pulse is None else [(c.ADD, pulse, 1, 0.0), (c.ADD, pulse, -1, 0.0)]

    def _wakeups(self, pulse: int | None, scopes: bool) -> Wakeups:
        def leads(row: CompiledMode) -> bool:  # the other branches of its mode have the same tests
            return row.mode is None or row.mode is not self.rows[row.number - 1].mode

        instant = [row for row in self.rows[1:] if row.clock < 0 and leads(row)]
        wakeups = Wakeups(len(self.cells.room), instant, self.clocks)
        if pulse is not None:
            for slot in wakeups.slot.values():
                wakeups.listen(slot, pulse)
        wakeups.listen_to_tests(scopes)
        for row in instant:
            for cell in self.comparisons.watched[row.comparison] if row.comparison >= 0 else ():
                wakeups.listen(wakeups.slot[row.number], cell)
        return wakeups

    def _mode_tables(self) -> Tables:
        rows = self.rows
        code: list[int] = []
        mode_rows: list[int] = []
        amounts = {0.0: 0}
        for row in rows:
            ops = [
                (kind, target, amounts.setdefault(amount, len(amounts)) if kind == c.INCREMENT else value)
                for kind, target, value, amount in row.ops
            ]
            for part in (row.tests, row.votes, ops):
                mode_rows.append(len(code))
                code += joined(part)
            mode_rows += [len(code), row.quorum, row.comparison, *row.conflict_set]
        items = {row.number: item for item, row in enumerate(self.choices, len(self.clocks))}
        return {
            "mode_rows": mode_rows,
            "code": code,
            "amounts": list(amounts),
            **columns(self._peeks, "peek_cell", "peek_tally"),
            **attributes(rows, "mode", "weight", "clock", "law", "delay", "takes", "servers"),
            "mode_item": [items.get(row.number, -1) for row in rows],
            "bias_items": len(self.clocks) + len(self.choices),
        }

    def _clock_tables(self) -> Tables:
        modes = [[row.number for row in clock.rows] for clock in self.clocks]
        choosers = {row.number: row.mode.node.path for row in self.choices if row.mode}
        streams = {path: at for at, path in enumerate(dict.fromkeys(choosers.values()), len(self.clocks))}
        racing = sum(clock.kind == c.RACE for clock in self.clocks)
        return {
            "clock_count": len(self.clocks),
            "clock_kind": [clock.kind for clock in self.clocks],
            "clock_start": starts(modes),
            "clock_modes": joined(modes),
            "racing": racing,
            "leaves": 4 ** -(-max(racing - 1, 0).bit_length() // 2),
            "mode_stream": [streams.get(choosers.get(row.number, ""), -1) for row in self.rows],
            "stream_key": _keys([clock.name for clock in self.clocks] + list(streams)),
        }


def _keys(names: list[str]) -> list[int]:
    seen: Counter[str] = Counter()
    keys = []
    for name in names:
        seen[name] += 1
        digest = hashlib.blake2b(f"{seen[name]} {name}".encode(errors="replace"), digest_size=8).digest()
        keys.append(int.from_bytes(digest, "little", signed=True))
    return keys


def _tally_tables(plan: Plan) -> Tables:
    return {
        "level_count": len(plan.levels) + 1,
        "tally_count": len(plan.tallies),
        "tally_key": np.random.default_rng(0).integers(-(2**63), 2**63, len(plan.tallies)),
        "rounder": 1.5 * 2.0 ** (52 + math.frexp(min(plan.time_scale, 1e280))[1]) * c.TIME_STEP,
        "by_outcome": int(all(tally.kind != LEVEL for tally in plan.tallies)),
        **attributes(plan.tallies, "tally", "kind", "divisor", "partner", "since", "steps", "width"),
    }
