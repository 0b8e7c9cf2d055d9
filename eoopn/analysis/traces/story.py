"""A model's run as an engineer sees it: events, outcomes and timelines."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Event:
    """Something that happened to a mission, component, block or common cause: the `subject`.

    `kind` is "start", "phase", "wait", "allocation", "failure", "repair", "standby", "success" or "loss".
    """

    step: int
    time: float
    kind: str
    subject: str
    text: str


@dataclass(frozen=True)
class Outcome:
    """How one occurrence ended: `result` is "success" or the cause of the loss, which `reason` spells out."""

    mission: str
    occurrence: int
    time: float
    result: str
    phase: str
    reason: str


@dataclass
class Span:
    """A time in one state. `label` is a mission's phase, or the mission that holds a component in a contest.

    A mission is "running", "waiting", "paused" or "booked" (lost, but its timetable goes on). A component is
    "busy", "failed" or "resting".
    """

    start: float
    end: float
    state: str
    label: str


@dataclass
class Story:
    """The events of a run, its outcomes, and the timelines of its missions and components."""

    events: list[Event] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
    missions: dict[str, list[Span]] = field(default_factory=dict)
    components: dict[str, list[Span]] = field(default_factory=dict)
