"""What the missions are doing, apart from the components' health and from the time."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

Key = tuple[int, int]
"""An occurrence under way: its mission's rank, and a number that no other such occurrence has."""


class Status(Enum):
    """How far a phase has got."""

    DUE = auto()
    """Without components."""
    BLOCKED = auto()
    """With components, but its logic is false."""
    RUNNING = auto()


class ActivePhase(NamedTuple):
    """An occurrence under way."""

    key: Key
    phase: int = 0
    status: Status = Status.DUE
    held: frozenset[str] = frozenset()
    drawn: bool = False
    """The phase has made its draws for failures on demand."""
    lost: bool = False
    """It goes on only because it keeps its bookings."""


class MissionMode(NamedTuple):
    """The occurrences under way in rank order, and the ranks of the missions that are due again later."""

    runs: tuple[ActivePhase, ...]
    coming: frozenset[int]


class ClockEvent(NamedTuple):
    """What the clocks bring about at one instant. An empty event stands for a change in the components."""

    ends: tuple[tuple[Key, bool], ...] = ()
    """Phases that complete, and whether another copy follows."""
    expired: tuple[Key, ...] = ()
    """Phases whose wait is over."""
    overdue: tuple[Key, ...] = ()
    begins: tuple[int, ...] = ()
    coming: frozenset[int] | None = None
    passing: bool = False
    """Another event follows at the same instant, so the crews do not look up yet."""


class Ending(NamedTuple):
    """How an occurrence ends: lost in a phase by one of `CAUSES`, or a success with the cause None."""

    mission: int
    phase: int
    cause: str | None
