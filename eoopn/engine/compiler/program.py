"""A net and its measures, compiled."""

from __future__ import annotations

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from eoopn.engine.clock import MAX_SERVERS
from eoopn.engine.collector import collector_paused
from eoopn.engine.compiler.arrays import Tables, attributes, columns, joined, starts
from eoopn.engine.compiler.cells import ALWAYS, NEVER, CellAllocator, Op
from eoopn.engine.compiler.clocks import make_clocks
from eoopn.engine.compiler.comparisons import ComparisonTables
from eoopn.engine.compiler.formulas import FormulaTables
from eoopn.engine.compiler.laws import law_tables
from eoopn.engine.compiler.modes import CompiledClock, CompiledMode
from eoopn.engine.compiler.wakeups import Wakeups
from eoopn.engine.kernel import codes as c
from eoopn.engine.limits import Limits
from eoopn.engine.plan import LEVEL, Plan
from eoopn.engine.unfolding import for_all_colours, unfold
from eoopn.expressions.terms import apply
from eoopn.petri.modes import Mode
from eoopn.petri.transitions import Compare, Delay
from eoopn.petri.varying import terms_of


class Program:
    """Raises `Unsupported`, saying why, for a net that cannot be compiled."""

    @collector_paused()
    def __init__(self, plan: Plan, limits: Limits, disabled: Collection[str]) -> None:
        self.plan = plan
        self.cells = CellAllocator(unfold(plan.net), limits.tokens)
        self.comparisons = ComparisonTables(self.cells)
        self.formulas = FormulaTables(self.cells)
        self.rows = [CompiledMode(0, [(NEVER, 1)])]
        self._add_own_rows()
        with for_all_colours():
            for mode in self.cells.unfolding.modes:
                self._add_mode(mode)
            self._group_weighted()
            self.clocks, laws = make_clocks(self.rows, self.formulas, race="race" not in disabled)
        observers = self._add_observers()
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
            **self.formulas.tables(),
            **observers,
            **self._clock_tables(),
            **law_tables(laws),
            **_tally_tables(plan),
        }

    def _row(self, *fields: Any) -> CompiledMode:
        self.rows.append(CompiledMode(len(self.rows), *fields))
        return self.rows[-1]

    def _add_own_rows(self) -> None:
        cells = self.cells
        for tally, tests in self.plan.goals.items():
            latch = cells.new()
            ops = [(c.ADD, latch, 1, 0.0), (c.INCREMENT, tally, 0, 1.0)]
            self._row([(latch, -1), *map(cells.test, tests)], ops)
        if self.plan.net.stop is not None:
            self._row([cells.test(self.plan.net.stop)], [(c.HALT, 0, 0, 0.0)])
        elif self.plan.net.stop_condition is not None:
            self.formulas.add_condition(row := self._row([]), self.plan.net.stop_condition)
            row.ops = [*self.formulas.varying_ops(row), (c.HALT, 0, 0, 0.0)]

    def _add_mode(self, mode: Mode) -> None:
        tests = self.cells.tests(mode)
        if any(cell == NEVER for cell, _ in tests):
            return
        votes, node = [self.cells.test(link) for link in mode.votes], mode.node
        outcomes = self.cells.unfolding.outcomes[mode]
        first = lead = self._row(tests, [], mode, votes)
        if node.varies:
            self.formulas.add_condition(lead, terms_of(mode).condition)
        if isinstance(node.transition, Delay) and len(outcomes) > 1:
            # The choice of a branch needs a random number, so it is a step of its own.
            latch, first.is_trigger = self.cells.new(), True
            first.ops, lead = (
                [(c.ADD, latch, 1, 0.0)],
                self._row([(latch, 1)], [(c.ADD, latch, -1, 0.0)], mode),
            )
            lead.trigger = first
        for at in range(1, len(outcomes)):
            self.rows.append(replace(lead, number=lead.number + at))
        weight = terms_of(mode).weight if node.varies else node.transition.weight or 1.0
        for row, (branch, chance, puts) in zip(self.rows[lead.number :], outcomes, strict=True):
            row.branch, row.puts, row.is_whole = branch, puts, len(outcomes) == 1
            row.conflict_set = (lead.number, len(self.rows))
            if node.varies:
                self.formulas.add_weight(row, apply("*", weight, chance))
                self.formulas.ask_for_cells(count for _, _, count in (*mode.takes(), *puts))
            else:
                row.weight = weight * chance
        if isinstance(node.transition, Compare) and node.board is not None:
            self.rows[-1].comparison = self.comparisons.add(node.board, node.transition.contest)

    def _group_weighted(self) -> None:
        """Modes with a weight stand together in firing order. Those of one priority are a conflict set."""
        weighted = [(row, row.mode.node.transition) for row in self.rows if row.mode]
        weighted = [each for each in weighted if each[1].weight is not None]
        for _, group in groupby(weighted, lambda each: each[1].priority):
            rows = [row for row, _ in group]
            for row in rows:
                row.conflict_set = (rows[0].number, rows[-1].number + 1)

    def _add_observers(self) -> Tables:
        observers = self.plan.observers
        for number, each in enumerate(observers):
            reads = set(self.formulas.programs.cells(each.term))
            self.clocks.append(CompiledClock(c.OBSERVER, f"observer {number}", [], reads=reads))
        return {
            "observer_count": len(observers),
            "observer_formula": [self.formulas.add(each.term) for each in observers],
            "windowed_count": self.plan.windowed_count,
            **attributes(observers, "observer", "kind", "tally", "steps", "width"),
        }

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
            if row.mode is not None:
                row.ops = row.ops + ([] if row.is_trigger else self._firing(row, row.mode, peeks, kept))
                row.ops += [] if pulse is None else [(c.ADD, pulse, 1, 0.0), (c.ADD, pulse, -1, 0.0)]

    def _firing(
        self, row: CompiledMode, mode: Mode, peeks: dict[int, Op], kept: dict[int, set[int]]
    ) -> list[Op]:
        node, own = mode.node, (row.trigger or row).clock
        increments = self.plan.increments(node.number, row.puts)
        ops = [peeks[tally] for tally in increments if tally in peeks]
        decision = [(c.DECISION, 0, 0, 0.0)] if row.comparison >= 0 else []
        if node.varies and (varying := self.formulas.varying_ops(row, decision, increments)):
            ops += varying
        else:
            ops += decision + self.cells.moves(mode.takes(), node.clears, row.puts)
            ops += [(c.INCREMENT, tally, 0, amount) for tally, amount in increments.items()]
        if own < 0 and not node.restarts:
            return ops
        # A varying clock goes on with its other servers.
        touched = {own: 1 if self.clocks[own].servers else 2} if own in kept[node.number] else {}
        touched |= {clock: 2 for number in node.restarts for clock in kept[number]}
        return ops + [(c.RESTART, clock, touched[clock], 0.0) for clock in sorted(touched)]

    def _wakeups(self, pulse: int | None, scopes: bool) -> Wakeups:
        def leads(row: CompiledMode) -> bool:  # the other branches of its mode have the same tests
            before = self.rows[row.number - 1]
            return row.mode is None or row.mode is not before.mode or before.is_trigger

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
        amounts = self.formulas.amounts
        for row in rows:
            ops = [
                (kind, target, amounts.setdefault(amount, len(amounts)) if kind == c.INCREMENT else value)
                for kind, target, value, amount in row.ops
            ]
            for part in (row.tests + [(row.condition, 0)] * (row.condition >= 0), row.votes, ops):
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
            **attributes(rows, "mode", "formula", "is_whole", "reads_law"),
            "mode_factors": joined([row.factors for row in rows]),
            "mode_item": [items.get(row.number, -1) for row in rows],
            "bias_items": len(self.clocks) + len(self.choices),
        }

    def _clock_tables(self) -> Tables:
        modes = [[row.number for row in clock.rows] for clock in self.clocks]
        choosers = {row.number: row.mode.node.path for row in self.choices if row.mode}
        streams = {path: at for at, path in enumerate(dict.fromkeys(choosers.values()), len(self.clocks))}
        first_observer = len(self.clocks) - len(self.plan.observers)
        racing = sum(clock.kind == c.RACE for clock in self.clocks)
        return {
            "clock_count": len(self.clocks),
            "first_varying": first_observer - sum(clock.servers > 0 for clock in self.clocks),
            "first_observer": first_observer,
            "server_room": sum(min(clock.servers, 1) for clock in self.clocks)
            + min(sum(max(clock.servers - 1, 0) for clock in self.clocks), MAX_SERVERS - 1),
            "clock_kind": [*(clock.kind for clock in self.clocks), c.OBSERVER],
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
        "level_count": plan.level_count,
        "tally_count": len(plan.tallies),
        "tally_key": np.random.default_rng(0).integers(-(2**63), 2**63, len(plan.tallies)),
        "rounder": 1.5 * 2.0 ** (52 + math.frexp(min(plan.time_scale, 1e280))[1]) * c.TIME_STEP,
        "by_outcome": int(not plan.observers and all(tally.kind != LEVEL for tally in plan.tallies)),
        **attributes(plan.tallies, "tally", "kind", "divisor", "partner", "since", "steps", "width"),
    }
