"""Who runs when, and holds what, if nothing ever fails: the `planned` rule, as in Wu and Wu's Table 3."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from eoopn.model.logic import FALSE
from eoopn.model.system import SAME_INSTANT, Mission, Phase, System

if TYPE_CHECKING:
    from eoopn.exact.bdd.rivalry import Rivalry


@dataclass(frozen=True, eq=False)
class Occurrence:
    """One time that a mission is due."""

    mission: Mission
    start: float
    rank: int


def occurrences(system: System) -> list[Occurrence]:
    """All that can take place, in rank order."""
    due = [(mission, start) for mission in system.ranked if mission.probability for start in mission.starts]
    return [Occurrence(mission, start, rank) for rank, (mission, start) in enumerate(due)]


@dataclass(eq=False)
class Booking:
    """One copy of a phase, from the moment when it is due."""

    occurrence: Occurrence
    number: int
    """Of the phase in its mission."""
    copy: int
    until: float
    """The end of its wait and then, once it runs, of its duration."""
    family: object
    """What common phases share."""

    @property
    def phase(self) -> Phase:
        """What is booked."""
        return self.occurrence.mission.phases[self.number]

    @cached_property
    def names(self) -> frozenset[str]:
        """The components that it names."""
        return frozenset(self.phase.named)


class Stretch(NamedTuple):
    """A time in which the timetable does not change. `renewed`, `due` and `starting` happen at its start."""

    start: float
    length: float
    running: Sequence[Booking]
    """In rank order."""
    holders: Mapping[str, Booking]
    renewed: Sequence[str]
    due: bool
    starting: Sequence[Booking]


class Refusal(NamedTuple):
    """The timetable has no room for the rest of an occurrence."""

    number: int
    cause: str
    time: float


@dataclass
class Timetable:
    """The bookings of the occurrences that take place. `rivalry` may be None if no two compete."""

    system: System
    taking_place: Sequence[Occurrence]
    rivalry: Rivalry | None
    stretches: list[Stretch] = field(default_factory=list)
    refusals: dict[Occurrence, Refusal] = field(default_factory=dict)
    finished: dict[Occurrence, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._now = 0.0
        self._running: list[Booking] = []
        self._waiting: list[Booking] = []
        self._owners: dict[str, object] = {}
        self._ahead = sorted(self.taking_place, key=lambda each: (each.start, each.rank), reverse=True)
        while self._ahead or self._running or self._waiting:
            self.stretches.append(self._next_stretch())

    def _has_come(self, time: float) -> bool:
        return time <= self._now * (1 + SAME_INSTANT)

    def _next_stretch(self) -> Stretch:
        ended = [booking for booking in self._running if self._has_come(booking.until)]
        self._running = [booking for booking in self._running if booking not in ended]
        due = [following for booking in ended for following in self._after(booking)]
        due += [self._book(occurrence, 0, 0) for occurrence in self._arrivals(due)]
        self._waiting = _ranked(self._waiting + due)
        starting = self._admit()
        if not any(self._has_come(booking.until) for booking in self._running):
            for booking in [booking for booking in self._waiting if self._has_come(booking.until)]:
                self._refuse(booking, self._waiting, "activation")
        times = [booking.until for booking in self._running + self._waiting]
        end = min(times + [each.start for each in self._ahead[-1:]], default=self._now)
        start, self._now = self._now, self._now if self._has_come(end) else end
        renewed = [name for booking in ended for name in booking.phase.renew]
        return Stretch(
            start, self._now - start, tuple(self._running), self._holders(), renewed, bool(due), starting
        )

    def _arrivals(self, due: Sequence[Booking]) -> list[Occurrence]:
        """The occurrences that start now. One that is meant to follow another lets its last instant pass."""
        come = []
        while self._ahead and self._has_come(self._ahead[-1].start):
            come.append(self._ahead.pop())
        busy = {booking.occurrence.mission.name for booking in (*due, *self._running, *self._waiting)}
        deferred = [
            each
            for each in come
            if busy
            and (
                not self.system.overlapping
                or (each.mission.name in busy and not each.mission.overlaps_itself)
            )
        ]
        self._ahead += reversed(deferred)
        return [each for each in come if each not in deferred]

    def _book(self, occurrence: Occurrence, number: int, copy: int) -> Booking:
        phase = occurrence.mission.phases[number]
        family = self.rivalry.family(phase) if self.rivalry else occurrence
        return Booking(occurrence, number, copy, self._now + phase.wait, family)

    def _after(self, booking: Booking) -> Iterator[Booking]:
        if booking.copy + 1 < booking.phase.repeat:
            yield self._book(booking.occurrence, booking.number, booking.copy + 1)
        elif booking.number + 1 < len(booking.occurrence.mission.phases):
            yield self._book(booking.occurrence, booking.number + 1, 0)
        else:
            self.finished[booking.occurrence] = self._now

    def _refuse(self, booking: Booking, among: list[Booking], cause: str) -> None:
        among.remove(booking)
        self.refusals[booking.occurrence] = Refusal(booking.number, cause, self._now)

    def _admit(self) -> list[Booking]:
        """Start the waiting phases that can have a path. A start may end a phase, so the rest try again."""
        started: list[Booking] = []
        self._hand_out()
        while True:
            admitted = [booking for booking in list(self._waiting) if self._start(booking)]
            started += admitted
            for booking in [booking for booking in self._waiting if not booking.phase.wait]:
                self._refuse(booking, self._waiting, "activation")
            if not admitted:
                return [booking for booking in started if booking in self._running]

    def _start(self, booking: Booking) -> bool:
        system, phase = self.system, booking.phase
        if phase.logic is FALSE and system.overlapping and system.allocation != "adaptive":
            return False
        foreign = {n for n in phase.named if self._owners.get(n, booking.family) != booking.family}
        taken: frozenset[str] = frozenset()
        if self.rivalry and foreign:
            rivals = [each for each in self._running if each.family != booking.family]
            choice = self.rivalry.choose(booking, rivals, self._owners)
            if choice is None:
                return False
            taken = choice.path
            for loser in choice.losers:
                self._refuse(loser, self._running, "conflict")
        self._owners |= {name: booking.family for name in phase.named if name in taken or name not in foreign}
        booking.until = self._now + phase.duration.expectation()
        self._waiting.remove(booking)
        self._running = _ranked([*self._running, booking])
        self._hand_out()
        return True

    def _holders(self) -> dict[str, Booking]:
        return {
            name: booking
            for booking in reversed(self._running)
            for name in booking.phase.named
            if self._owners.get(name) == booking.family
        }

    def _hand_out(self) -> None:
        """What nobody holds any more goes to the running phases that name it, in rank order."""
        wanted = {name: booking for booking in reversed(self._running) for name in booking.phase.named}
        self._owners = {name: booking.family for name, booking in (wanted | self._holders()).items()}


def _ranked(bookings: list[Booking]) -> list[Booking]:
    return sorted(bookings, key=lambda booking: booking.occurrence.rank)
