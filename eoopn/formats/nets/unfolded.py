"""From any net to a plain one that behaves alike: a place for each colour, and a transition for each mode."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from eoopn.engine.states.cells import CellChange
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.formats.nets.plain import MAX_COUNT, UNIT_RATE, PlainArc, PlainNet, PlainPlace, PlainTransition
from eoopn.formats.nets.plain_rows import make_plain
from eoopn.formats.nets.stochastic import LAWS
from eoopn.formats.nets.variants import Variant, lost, variants
from eoopn.laws import NEVER, Fixed
from eoopn.laws.builtin import at_speed
from eoopn.petri import Delay, Net
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import PLAIN

Group = tuple[int, ...]
"""Cells whose tokens one plain place counts. Most groups are one cell."""


def unfolded(net: Net) -> PlainNet:
    """Raises `Unsupported`, naming the node, for what a plain net cannot express."""
    flat = FlatNet(net.build())
    make_plain(flat)
    _check_clocks(flat.rows)
    return _PlainNetBuilder(flat, PlainNet(net.name, net.kind, timing_refusal=flat.net.timing_refusal)).plain


class _PlainNetBuilder:
    def __init__(self, flat: FlatNet, plain: PlainNet) -> None:
        self.flat, self.cells, self.plain = flat, flat.cells, plain
        self.initial = self.cells.initial()
        self.ids: dict[Group, str] = {}
        self.groups: dict[int, list[Group]] = defaultdict(list)
        for number, (place, colours) in enumerate(
            zip(flat.net.places, self.cells.unfolding.colours, strict=True)
        ):
            if not colours:
                plain.places[f"p{len(plain.places)}"] = PlainPlace(place.name)
            for token in colours:
                self._place((self.cells.number[number, token],))
        firings = list(variants(flat))
        if flat.stop and flat.stop.cells:
            plain.stop = self._place(flat.stop.cells), flat.stop.bound
        tests = [self._tests(each) for each in firings]  # all places must exist before any is changed
        priorities = _priorities(flat.rows)
        for each, (needs, bars) in zip(firings, tests, strict=True):
            transition = _timed(each.row, priorities[each.row])
            transition.arcs = self._arcs(each, needs, bars)
            plain.transitions[f"t{len(plain.transitions)}"] = transition
        used = {each.row.mode.node for each in firings}
        if unused := [node for node in flat.net.nodes if node not in used]:
            self._add_dead(unused)

    def _place(self, group: Group) -> str:
        if group not in self.ids:
            place = self.flat.net.places[self.cells.colours[group[0]][0]]
            tokens = [self.cells.colours[cell][1] for cell in group]
            shown = " | ".join(map(str, tokens[:3])) + (" | …" if len(tokens) > 3 else "")
            if (count := sum(self.initial[cell] for cell in group)) > MAX_COUNT:
                raise lost(f"place {place.name!r} starts with more than {MAX_COUNT:,} tokens")
            self.ids[group] = id = f"p{len(self.plain.places)}"
            name = place.name if tokens == [PLAIN] else f"{place.name} [{shown}]"
            self.plain.places[id] = PlainPlace(name, {"": count})
            for cell in group:
                self.groups[cell].append(group)
        return self.ids[group]

    def _tests(self, variant: Variant) -> tuple[dict[Group, int], dict[Group, int]]:
        """The tokens that each group must have, and those that it must not."""
        needs: dict[Group, int] = {}
        bars: dict[Group, int] = {}
        for cells, count, fewer in variant.tests:
            if count > MAX_COUNT:
                raise lost(f"{variant.row.mode.node.path!r} tests for more than {MAX_COUNT:,} tokens")
            for group in [(cell,) for cell in cells] if fewer and count == 1 else [cells]:
                self._place(group)
                if fewer:
                    bars[group] = min(bars.get(group, count), count)
                else:
                    needs[group] = max(needs.get(group, 0), count)
        return needs, bars

    def _arcs(self, variant: Variant, needs: dict[Group, int], bars: dict[Group, int]) -> list[PlainArc]:
        """Tokens that are only read are taken and put back, which every tool understands."""
        row, changes = variant.row, {change.cell: change for change in variant.changes}
        served: dict[Group, int] = {
            (self.cells.number[move[:2]],): row.mode.needs()[move[:2]] for move in row.mode.bound_takes()
        }
        arcs = [PlainArc("inhibit", self.ids[group], {"": count}) for group, count in bars.items()]
        for group in dict.fromkeys([*needs, *(group for cell in changes for group in self.groups[cell])]):
            reset, gain = self._change(group, changes, needs, bars)
            take = max(needs.get(group, 0), -gain)
            counts = {"take": take, "put": gain if reset else take + gain}
            if row.servers == math.inf and take > served.get(group, 0):  # a loop would limit the busy servers
                least = max(served.get(group, 0), -gain)
                counts = {"read": take, "take": least, "put": gain if reset else least + gain}
            arcs += [PlainArc(kind, self.ids[group], {"": count}) for kind, count in counts.items() if count]
            arcs += [PlainArc("clear", self.ids[group], {})] if reset else []
        return arcs

    def _change(
        self, group: Group, changes: dict[int, CellChange], needs: dict[Group, int], bars: dict[Group, int]
    ) -> tuple[bool, int]:
        """Whether a group's place is emptied, and what it gains. A known count is taken instead."""
        cells = self.cells
        place = self.flat.net.places[cells.colours[group[0]][0]]
        parts = [changes.get(cell, CellChange(cell, False, 0)) for cell in group]
        if (
            any(each.amount > (cells.room[each.cell] if each.reset else 0) for each in parts)
            and place.capacity
        ):
            raise lost(
                f"a token put in the full place {place.name!r} replaces the oldest, where PNML would block"
            )
        gain = sum(each.amount for each in parts)
        before = [self._known(each.cell, needs, bars) for each in parts if each.reset]
        if None not in before:
            return False, gain - sum(filter(None, before))
        if len(before) < len(group):
            raise lost(
                f"place {place.name!r} is tested for any of several tokens that are replaced one by one"
            )
        return True, gain

    def _known(self, cell: int, needs: dict[Group, int], bars: dict[Group, int]) -> int | None:
        """A cell's count before the firing, if the tests leave only one."""
        if bars.get((cell,)) == 1:
            return 0
        place, token = self.cells.colours[cell]
        for rival in self.cells.rivals(place, token):
            if (self.cells.number[place, rival],) in needs:
                return int(rival is token)
        return None

    def _add_dead(self, nodes: list[Node]) -> None:
        """Transitions that no colour enables still appear, behind a place that stays empty."""
        self.plain.places[never := f"p{len(self.plain.places)}"] = PlainPlace("never")
        for node in nodes:
            law = UNIT_RATE if isinstance(node.transition, Delay) else None
            transition = PlainTransition(node.path, law, priority=1, arcs=[PlainArc("take", never, {"": 1})])
            self.plain.transitions[f"t{len(self.plain.transitions)}"] = transition


def _timed(row: FlatMode, priority: int) -> PlainTransition:
    details = [str(token) for token in row.mode.binding.values() if token is not PLAIN]
    details += [] if row.branch is None else [f"branch {row.branch}"]
    name = f"{row.mode.node.path} [{', '.join(details)}]" if details else row.mode.node.path
    if row.law is None:
        return PlainTransition(name, None, float(row.weight), priority)
    if not row.idle and type(row.law) not in LAWS.values():
        raise lost(f"transition {name!r} has the law {row.law}")
    law = NEVER if row.idle else at_speed(row.law, row.weight)
    return PlainTransition(name, law, priority=priority, servers=math.inf if row.servers == math.inf else 1)


def _priorities(rows: Sequence[FlatMode]) -> dict[FlatMode, int]:
    """From 1 up. They spell out the order of firing, and that of fixed delays which end together."""
    turns = sorted({row.turn for row in rows if row.law is None}, reverse=True)
    ranks = {turn: rank for rank, turn in enumerate(turns, 1)}
    fixed = [row for row in reversed(rows) if isinstance(row.law, Fixed)]
    return {row: ranks.get(row.turn, 1) for row in rows} | {row: rank for rank, row in enumerate(fixed, 1)}


def _check_clocks(rows: Sequence[FlatMode]) -> None:
    """A plain transition has a clock of its own, which starts anew whenever it has been disabled."""
    restarted = {number for row in rows for number in row.mode.node.restarts}
    for row in (row for row in rows if row.ages):
        node = row.mode.node
        if row.mode.clock != row.mode.key:
            raise lost(f"the clock of {node.path!r} keeps its age under the law {row.law}")
        if node.number in restarted:
            raise lost(f"the clock of {node.path!r} is restarted by another transition")
