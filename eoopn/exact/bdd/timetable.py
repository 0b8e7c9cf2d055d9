"""Who runs when, and holds what, if nothing ever fails: `planned` allocation, as in Wu and Wu's Table 3."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from eoopn.exact.semantics.allocation import Allocator
from eoopn.exact.semantics.laws import LawsInForce
from eoopn.exact.semantics.missions import reached
from eoopn.exact.semantics.paths import Contender, MinimalPaths, Names
from eoopn.model.system import ResolvedMission, ResolvedPhase, System


@dataclass(frozen=True, eq=False)
class Occurrence:
    """One time that a mission is due."""

    mission: ResolvedMission
    start: float
    rank: int


@dataclass(eq=False)
class Booking:
    """One copy of a phase, from the moment when it is due."""

    occurrence: Occurrence
    number: int
    """Of the phase in its mission."""
    copy: int
    until: float
    """The end of its wait and then, once it runs, of its duration."""
    held: Names = frozenset()

    @property
    def phase(self) -> ResolvedPhase:
        """What is booked."""
        return self.occurrence.mission.phases[self.number]

    @property
    def holding(self) -> Contender:
        """As allocation sees it."""
        return Contender(self.phase, self.occurrence.mission.importance, self.held)


class Interval(NamedTuple):
    """A time in which the timetable does not change. `renewed`, `due` and `starting` happen at its start."""

    start: float
    length: float
    running: Sequence[Booking]
    """In rank order."""
    held: Sequence[Names]
    """By each of those."""
    laws: LawsInForce
    renewed: Sequence[str]
    due: bool
    starting: Sequence[tuple[ResolvedPhase, Collection[str]]]
    """Each phase with the components that it takes up."""


class RefusedBooking(NamedTuple):
    """The timetable has no room for the rest of an occurrence."""

    number: int
    cause: str
    time: float


class Timetable:
    """The bookings of the occurrences that take place."""

    def __init__(self, system: System, taking_place: Sequence[Occurrence], allocator: Allocator) -> None:
        self.system, self.taking_place, self.allocator = system, taking_place, allocator
        self.intervals: list[Interval] = []
        self.refusals: dict[Occurrence, RefusedBooking] = {}
        self.finished: dict[Occurrence, float] = {}
        self._now = 0.0
        self._running: list[Booking] = []
        self._waiting: list[Booking] = []
        self._ahead = sorted(self.taking_place, key=lambda each: (each.start, each.rank), reverse=True)
        while self._ahead or self._running or self._waiting:
            self.intervals.append(self._next_interval())

    def _next_interval(self) -> Interval:
        ended = [booking for booking in self._running if reached(booking.until, self._now)]
        self._running = [booking for booking in self._running if booking not in ended]
        due = [following for booking in ended for following in self._after(booking)]
        due += [self._book(occurrence, 0, 0) for occurrence in self._arrivals(due)]
        self._waiting = _ranked(self._waiting + due)
        parts = self.system.parts
        starting = [(b.phase, {part for name in b.held for part in parts[name]}) for b in self._admit()]
        if not any(reached(booking.until, self._now) for booking in self._running):
            for booking in [booking for booking in self._waiting if reached(booking.until, self._now)]:
                self._refuse(booking, self._waiting, "activation")
        times = [booking.until for booking in self._running + self._waiting]
        end = min(times + [each.start for each in self._ahead[-1:]], default=self._now)
        start, self._now = self._now, self._now if reached(end, self._now) else end
        renewed = [name for booking in ended for name in booking.phase.renew]
        running, held = tuple(self._running), [booking.held for booking in self._running]
        laws = LawsInForce(self.system, [(booking.phase, booking.held) for booking in running])
        return Interval(start, self._now - start, running, held, laws, renewed, bool(due), starting)

    def _arrivals(self, due: Sequence[Booking]) -> list[Occurrence]:
        """The occurrences that start now. One that is meant to follow another lets its last instant pass."""
        come = []
        while self._ahead and reached(self._ahead[-1].start, self._now):
            come.append(self._ahead.pop())
        busy = {booking.occurrence.mission.name for booking in (*due, *self._running, *self._waiting)}
        in_turn = bool(busy) and not self.system.overlapping
        deferred = [o for o in come if in_turn or (o.mission.name in busy and not o.mission.overlaps_itself)]
        self._ahead += reversed(deferred)
        return [each for each in come if each not in deferred]

    def _book(self, occurrence: Occurrence, number: int, copy: int) -> Booking:
        return Booking(occurrence, number, copy, self._now + occurrence.mission.phases[number].wait)

    def _after(self, booking: Booking) -> Iterator[Booking]:
        if booking.copy + 1 < booking.phase.repeat:
            yield self._book(booking.occurrence, booking.number, booking.copy + 1)
        elif booking.number + 1 < len(booking.occurrence.mission.phases):
            yield self._book(booking.occurrence, booking.number + 1, 0)
        else:
            self.finished[booking.occurrence] = self._now

    def _refuse(self, booking: Booking, among: list[Booking], cause: str) -> None:
        among.remove(booking)
        self.refusals[booking.occurrence] = RefusedBooking(booking.number, cause, self._now)

    def _admit(self) -> list[Booking]:
        """Start the waiting phases that can have a path. A start may end a phase, so the rest try again."""
        started: list[Booking] = []
        if self._running:
            self._hand_out()
        while self._waiting:
            admitted = [booking for booking in list(self._waiting) if self._start(booking)]
            started += admitted
            for booking in [booking for booking in self._waiting if not booking.phase.wait]:
                self._refuse(booking, self._waiting, "activation")
            if not admitted:
                break
        return [booking for booking in started if booking in self._running]

    def _start(self, booking: Booking) -> bool:
        granted = self.allocator.start(booking.holding, [each.holding for each in self._running])
        if granted is None:
            return False
        booking.held, left = granted
        for other, rest in zip(list(self._running), left, strict=True):
            if rest is None:
                self._refuse(other, self._running, "conflict")
            else:
                other.held = rest
        booking.until = self._now + booking.phase.duration.expectation()
        self._waiting.remove(booking)
        self._running = _ranked([*self._running, booking])
        if left:  # with no other phase running, it has all that it names
            self._hand_out()
        return True

    def _hand_out(self) -> None:
        handed = self.allocator.hand_out([booking.holding for booking in self._running])
        for booking, held in zip(self._running, handed, strict=True):
            booking.held = held


def timetables(system: System) -> Iterator[tuple[float, Timetable]]:
    """For each set of occurrences that can take place, but the empty one, its chance and its timetable."""
    paths = MinimalPaths()
    if system.allocation == "planned" and system.overlapping:  # otherwise no two phases compete
        from eoopn.exact.bdd.path_search import PathSearch  # loads Numba

        paths = PathSearch(system)
    allocator = Allocator(system, paths)
    starts = [(mission, at) for mission in system.ranked if mission.probability for at in mission.starts]
    due = [Occurrence(mission, at, rank) for rank, (mission, at) in enumerate(starts)]
    uncertain = [each for each in due if each.mission.probability < 1]
    for outcome in product((True, False), repeat=len(uncertain)):
        occurs = dict(zip(uncertain, outcome, strict=True))
        chances = (o.mission.probability if yes else 1 - o.mission.probability for o, yes in occurs.items())
        if taking_place := [each for each in due if occurs.get(each, True)]:
            yield math.prod(chances), Timetable(system, taking_place, allocator)


def _ranked(bookings: list[Booking]) -> list[Booking]:
    return sorted(bookings, key=lambda booking: booking.occurrence.rank)
