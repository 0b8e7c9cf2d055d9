"""Proofs that places are unbounded: a firing sequence that can be repeated, and leaves more tokens each time.

That one marking covers an earlier one is enough only in a plain net (Karp and Miller, 1969). Here each firing
must be sure to stay possible, and to do the same, however many tokens the growing places hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from eoopn.engine.states.flat import FlatMode
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.engine.states.ranges import MANY, MarkingRange, Range
from eoopn.engine.states.store import TooManyMarkings
from eoopn.errors import listed
from eoopn.laws import KINDS, Exponential, Fixed, Gamma, Lognormal, Normal, Weibull
from eoopn.numerics import Array
from eoopn.reading.laws import VaryingLaw

MARKINGS = 3000
"""The first so many are looked at."""
_LONGEST, _MOST_TRIED, _MOST_WORK = 100, 20_000, 300_000
_FIRST_LOOK = 50_000


class UnboundedPlace(TooManyMarkings):
    """The markings have no end."""


class Pump(NamedTuple):
    """Firings that can be repeated for ever, and the places that they fill."""

    places: list[str]
    transitions: list[str]
    is_quick: bool
    """Whether any number of rounds can be over by any time."""
    is_forced: bool
    """Whether they are instantaneous, and nothing else can fire in between."""

    def __str__(self) -> str:
        places = f"place {self.places[0]!r} is" if len(self.places) == 1 else f"{listed(self.places)} are"
        return f"{places} unbounded, since {listed(self.transitions)} can fire again and again"


def takes_any_time(row: FlatMode) -> bool:
    """Whether a delay can be as short or as long as need be."""
    kind = KINDS[row.law.kind] if isinstance(row.law, VaryingLaw) else type(row.law)
    return kind in (Exponential, Weibull, Lognormal, Gamma, Normal)


def explore_if_bounded(graph: ReachabilityGraph, timed: bool) -> None:
    """Explore all markings, unless the first ones already show that they have no end."""
    if not graph.explore(_FIRST_LOOK) and (pumps := find_pumps(graph, timed)):
        raise UnboundedPlace(str(pumps[0]))
    graph.explore()


def find_pumps(graph: ReachabilityGraph, timed: bool) -> list[Pump]:
    """Those that a short search of the first markings finds. Each fills a further place."""
    count = min(len(graph), MARKINGS, 3_000_000 // (len(graph.flat.cells.room) + 1) + 1)
    values = np.array([graph.values(marking) for marking in range(count)]).reshape(count, -1)
    prover, filled, found = _Prover(graph, timed), set[int](), []
    for first, last in islice(_coverings(values, graph.origins[:count, 0]), _MOST_TRIED):
        growing = set(np.flatnonzero(values[last] > values[first]).tolist())
        if not growing <= filled and (pump := prover.prove(first, last, growing)):
            filled |= growing
            found.append(pump)
        if prover.work > _MOST_WORK:
            break
    return found


def _coverings(values: Array, parents: Array) -> Iterator[tuple[int, int]]:
    """Pairs of markings, of which the first leads to the second and has no more tokens in any cell."""
    later, totals = np.arange(1, len(values)), values.sum(axis=1)
    earlier, pairs = parents[later], list[tuple[int, int]]()
    for _ in range(_LONGEST):
        larger = np.flatnonzero(totals[later] > totals[earlier])
        covers = larger[(values[later[larger]] >= values[earlier[larger]]).all(axis=1)]
        pairs += zip(later[covers].tolist(), earlier[covers].tolist(), strict=True)
        later, earlier = later[earlier > 0], parents[earlier[earlier > 0]]
    return ((first, last) for last, first in sorted(pairs, key=lambda pair: (pair[0], -pair[1])))


class _Prover:
    def __init__(self, graph: ReachabilityGraph, timed: bool) -> None:
        self._graph, self._flat, self._timed, self.work = graph, graph.flat, timed, 0
        self._limited = [row for row in graph.flat.rows if row.law and not takes_any_time(row)]

    def prove(self, first: int, last: int, growing: set[int]) -> Pump | None:
        cells, trail = self._flat.cells, self._graph.trail(last)
        self.work += len(trail)
        if any(cell >= len(cells.colours) or self._graph.room[cell] < 2**62 for cell in growing):
            return None
        places = sorted({cells.colours[cell][0] for cell in growing})
        start = [marking for marking, _ in trail].index(first)
        rounds = [(self._range(marking, growing), row) for marking, row in trail[start:]]
        if not all(self._repeats(there, row, places) for there, row in rounds):
            return None
        is_quick = all(row.law is None or takes_any_time(row) for _, row in trail)
        steps = [(self._range(marking, set()), row) for marking, row in trail[:start]] + rounds
        if self._timed and not all(self._is_in_time(there, row, is_quick) for there, row in steps):
            return None
        paths = list(dict.fromkeys(row.mode.node.path for _, row in rounds))
        names = [self._flat.net.places[place].name for place in places]
        return Pump(names, paths, is_quick, self._timed and all(self._is_forced(*each) for each in rounds))

    def _range(self, marking: int, growing: set[int]) -> MarkingRange:
        values = self._graph.values(marking)
        self.work += 10

        def held(cells: Sequence[int]) -> Range:
            least = float(sum(values[cell] for cell in cells))
            return least, least if growing.isdisjoint(cells) else MANY

        return MarkingRange(self._flat, held)

    def _repeats(self, there: MarkingRange, row: FlatMode, places: list[int]) -> bool:
        """Whether the row can fire in all these markings, and does the same in each."""
        flat = self._flat
        if (
            there.passes(*flat.stop) if flat.stop else there.holds(flat.net.stop_condition or 0)
        ) is not False:
            return False
        counts = [there.of(count) for _, _, count in (*row.mode.takes(), *row.puts)]
        if any(low != high for low, high in counts) or set(places) & set(row.mode.node.clears):
            return False
        if not (there.enables(row) and there.holds(row.pace if self._timed or not row.law else row.chance)):
            return False
        return not self._timed or all(there.enables(each) is False for each in self._ahead_of(row))

    def _is_forced(self, there: MarkingRange, row: FlatMode) -> bool:
        rivals = (other for other in self._flat.rows if other.turn == row.turn and other is not row)
        return row.law is None and all(there.enables(other) is False for other in rivals)

    def _ahead_of(self, row: FlatMode) -> Iterator[FlatMode]:
        """The rows that would fire in its place, or have its clock."""
        self.work += len(self._flat.rows)
        for other in self._flat.rows:
            if other.mode is row.mode:
                break
            if other.turn < row.turn or (other.law and other.mode.clock == row.mode.clock):
                yield other

    def _is_in_time(self, there: MarkingRange, row: FlatMode, is_quick: bool) -> bool:
        """Whether no other clock is sure to run out first. On a quick path only one of no length can."""
        self.work += len(self._limited)
        return row.law is None or all(
            other.mode is row.mode
            or there.enables(other) is False
            or (is_quick and not _may_be_instant(other, there))
            for other in self._limited
        )


def _may_be_instant(row: FlatMode, there: MarkingRange) -> bool:
    if isinstance(row.law, VaryingLaw):
        return row.law.kind == "fixed" and not there.holds(row.law.numbers[0])
    return bool(row.law == Fixed(0))
