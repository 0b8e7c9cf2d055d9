"""A timetable turned into checks of logic over independent elements, for one occurrence after another."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.bdd.cumulative_hazards import hazards_along
from eoopn.exact.bdd.elements import Check
from eoopn.exact.bdd.timetable import Booking, Occurrence, Timetable
from eoopn.exact.semantics import causes, structure
from eoopn.model.logic import FALSE, Logic, all_of, has_negation, leaf, names, substitute
from eoopn.model.system import SAME_INSTANT
from eoopn.numerics import Floats

_MAX_EPOCHS = 200
_JUST_AFTER = 1 + 4 * SAME_INSTANT
"""What is lost by a time includes the failures that are due at that very time."""


def owner_of(element: str) -> str:
    """The component or shock that an element is one life of."""
    return element.split(" ", 1)[1]


class Unrolled(NamedTuple):
    """One occurrence. Its columns are those of the whole timetable, counted from `first`."""

    checks: list[Check]
    hazards: dict[str, Floats]
    first: int
    width: int
    last_columns: dict[int, int]
    """By the number of each phase that ran."""


class Unrolling:
    """The columns of a timetable are the ends of its intervals, and the `times` of a curve."""

    def __init__(self, timetable: Timetable, relevant: Sequence[str], times: Sequence[float]) -> None:
        self.system = system = timetable.system
        self.intervals = intervals = timetable.intervals
        self._coherent = not any(map(has_negation, {phase.logic for phase in system.phases}))
        starts = [interval.start * (1 - SAME_INSTANT) for interval in intervals]
        inside = [bisect_right(starts, time) - 1 for time in times]
        moments = [
            (at, min(max(time * _JUST_AFTER - intervals[at].start, 0.0), intervals[at].length))
            for at, time in zip(inside, times, strict=True)
        ]
        wanted = [{interval.length} if self._coherent else {0.0, interval.length} for interval in intervals]
        for at, offset in moments:
            wanted[at].add(offset)
        offsets = [sorted(each) for each in wanted]
        self._first = [0, *accumulate(map(len, offsets))]
        self.curve_columns = np.array([self._first[at] + offsets[at].index(t) for at, t in moments], int)
        self._rows = {name: hazards_along(system, name, intervals, offsets) for name in relevant}
        self._shocks = causes.shocks_on(system)
        self._runs: dict[Occurrence, list[tuple[int, Booking]]] = defaultdict(list)
        self._births: dict[str, list[int]] = defaultdict(lambda: [0])
        """The intervals at which a component is new, or some component that a shock hits is."""
        for at, interval in enumerate(intervals):
            for booking in interval.running:
                self._runs[booking.occurrence].append((at, booking))
            for name in {each for part in interval.renewed for each in (part, *self._shocks.get(part, ()))}:
                self._births[name].append(at)
        self._renewals = list(accumulate(bool(interval.renewed) for interval in intervals))
        self._logics: dict[tuple[Logic, frozenset[str], int], Logic] = {}

    def of(self, occurrence: Occurrence) -> Unrolled:
        """What must hold for an occurrence to get through its bookings."""
        runs = self._runs[occurrence]
        first, end = (self._first[runs[0][0]], self._first[runs[-1][0] + 1]) if runs else (0, 0)
        logics = [self._logic(at, booking) for at, booking in runs]
        hazards = {element: self._hazard(element, first, end) for element in names(*logics)}
        checks: list[Check] = []
        last_columns = {}
        for (at, booking), logic in zip(runs, logics, strict=True):
            columns = list(range(self._first[at] - first, self._first[at + 1] - first))
            last_columns[booking.number] = columns[-1]
            checks += (
                [Check(logic, columns)] if self._coherent else _both_ways(logic, columns, hazards, booking)
            )
        return Unrolled(checks, hazards, first, end - first, last_columns)

    def _logic(self, at: int, booking: Booking) -> Logic:
        """The phase's logic in one interval, over elements named "BIRTH NAME"."""
        interval, logic = self.intervals[at], booking.phase.logic
        missing = frozenset(booking.phase.named) - interval.held[interval.running.index(booking)]
        key = (logic, missing, self._renewals[at])
        if key not in self._logics:
            logic = causes.with_dependencies(self.system, substitute(logic, dict.fromkeys(missing, FALSE)))
            self._logics[key] = substitute(logic, {name: self._up(name, at) for name in names(logic)})
        return self._logics[key]

    def _up(self, name: str, at: int) -> Logic:
        """The component's present life has lasted, and no shock has struck since that began."""
        born = self._births[name][bisect_right(self._births[name], at) - 1]
        elements = [f"{born} {name}"]
        for shock in self._shocks.get(name, ()):
            births = self._births[shock]
            epochs = births[bisect_right(births, born) - 1 : bisect_right(births, at)]
            if len(epochs) > _MAX_EPOCHS:
                raise Unsupported(
                    f"some components that {shock!r} hits are renewed far more often than others"
                )
            elements += [f"{epoch} {shock}" for epoch in epochs]
        return all_of([*map(leaf, elements)])

    def _hazard(self, element: str, first: int, end: int) -> Floats:
        birth, name = element.split(" ", 1)
        row = self._rows[name]
        if name not in self.system.shocks:
            return row[first:end]
        births = self._births[name]
        following = bisect_right(births, int(birth))
        before = row[self._first[int(birth)] - 1] if int(birth) else 0.0
        after = row[self._first[births[following]] - 1] if following < len(births) else row[-1]
        return np.clip(row[first:end], before, after) - before


def _both_ways(
    logic: Logic, columns: list[int], hazards: dict[str, Floats], booking: Booking
) -> Iterator[Check]:
    """With `not`, a failure may also mend the logic. A part that can only mend is judged at the start."""
    parts, lasting = structure.conjuncts(logic), []
    changing = {name for name in names(logic) if hazards[name][columns[0]] != hazards[name][columns[-1]]}
    for part in parts if changing else ():
        harming, mending = (each & changing for each in structure.polarities(part))
        if harming and mending:
            raise Unsupported(
                f"with 'not', the logic of phase {booking.phase.name!r} can turn false and then true again, "
                "so the order of failures matters"
            )
        if not mending:
            lasting.append(part)
    if changing and len(lasting) < len(parts):
        yield from (Check(logic, columns[:1]), Check(all_of(lasting), columns[1:]))
    else:
        yield Check(logic, columns)
