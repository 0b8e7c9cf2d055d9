"""The fixed times that are running: a mode with its clocks is a `TimedMode`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from eoopn.exact.markov.modes import ActivePhase, ClockEvent, Status
from eoopn.exact.markov.space import ModeStates
from eoopn.exact.semantics.laws import rate_of
from eoopn.exact.semantics.missions import reached
from eoopn.laws import Fixed
from eoopn.model.system import ResolvedMission, System


class PhaseClock(NamedTuple):
    """The clock of one run."""

    copy: int
    """Which of a repeated phase's copies it is in."""
    started: bool
    """Whether the clock times the phase's duration, and not its wait."""
    due: float | None
    """When that is over: infinite if it is no fixed time, and None if it began at a random moment."""
    deadline: float


class TimedMode(NamedTuple):
    """The states of a mode, and a clock for each of its runs. These are the *nodes* of a `Subchain`."""

    states: ModeStates
    clocks: tuple[PhaseClock, ...] = ()

    def runs(self) -> Iterator[tuple[ActivePhase, PhaseClock]]:
        """Each run with its clock."""
        return zip(self.states.mode.runs, self.clocks, strict=True)

    def unset(self) -> TimedMode:
        """The node, as if its fixed times had begun at a random moment."""
        clocks = (each if each.due == math.inf else each._replace(due=None) for each in self.clocks)
        return TimedMode(self.states, tuple(clocks))

    def alarm(self) -> float:
        """When the first clock rings."""
        times = (time for clock in self.clocks for time in (clock.due, clock.deadline) if time is not None)
        return min(times, default=math.inf)


class PhaseClocks:
    """Sets and reads the clocks."""

    def __init__(self, system: System) -> None:
        self._missions = system.ranked

    def mission(self, run: ActivePhase) -> ResolvedMission:
        """The mission that occurs."""
        return self._missions[run.key[0]]

    def length(self, run: ActivePhase, started: bool) -> float:
        """The fixed time that a phase's duration or wait lasts; infinite if it is random."""
        phase = self.mission(run).phases[run.phase]
        if not started:
            return phase.wait
        return phase.duration.value if isinstance(phase.duration, Fixed) else math.inf

    def after(self, node: TimedMode, event: ClockEvent, states: ModeStates, now: float | None) -> TimedMode:
        """The node that an event leads to. `now` is None if its moment is random."""
        before = {run.key: clock for run, clock in node.runs()}
        ended = dict(event.ends)
        clocks = []
        for run in states.mode.runs:
            limit, old = self.mission(run).deadline, before.get(run.key)
            started = run.status is Status.RUNNING or limit is not None
            if old is None or run.key in ended or old.started != started:
                length = self.length(run, started)
                due = length if length == math.inf else None if now is None else now + length
                if old is None:
                    old = PhaseClock(0, started, due, (now or 0.0) + (limit or math.inf))
                copy = (old.copy + 1) * ended[run.key] if run.key in ended else old.copy
                old = PhaseClock(copy, started, due, old.deadline)
            clocks.append(old)
        return TimedMode(states, tuple(clocks))

    def set(self, node: TimedMode, now: float) -> TimedMode:
        """The node, now that the random moment at which clocks were set is known."""
        clocks = (
            clock._replace(due=now + self.length(run, clock.started)) if clock.due is None else clock
            for run, clock in node.runs()
        )
        return TimedMode(node.states, tuple(clocks))

    def ringing(self, node: TimedMode, now: float) -> ClockEvent:
        """What the node's clocks bring about now."""
        rung = [(run, clock) for run, clock in node.runs() if reached(clock.due, now)]
        return self.event(rung)._replace(
            overdue=tuple(run.key for run, clock in node.runs() if reached(clock.deadline, now))
        )

    def event(self, rung: list[tuple[ActivePhase, PhaseClock]]) -> ClockEvent:
        """The event in which these durations and waits are over."""
        return ClockEvent(
            ends=tuple(
                (run.key, clock.copy + 1 < self.mission(run).phases[run.phase].repeat)
                for run, clock in rung
                if clock.started
            ),
            expired=tuple(run.key for run, clock in rung if not clock.started),
        )

    def random_ends(self, node: TimedMode) -> Iterator[tuple[ClockEvent, float]]:
        """The ends of the phases that last an exponential time, with their rates."""
        for run, clock in node.runs():
            rate = rate_of(self.mission(run).phases[run.phase].duration)
            if rate and run.status is Status.RUNNING:
                yield self.event([(run, clock)]), rate
