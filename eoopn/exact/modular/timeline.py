"""The missions' timetable as stages, in each of which every law stays as it is."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eoopn.errors import Unsupported
from eoopn.exact.modular.figures import LossFigures
from eoopn.exact.outcome import curve_times
from eoopn.exact.semantics.laws import LawsInForce
from eoopn.exact.semantics.missions import occurring, runs_once
from eoopn.laws import Fixed
from eoopn.model.logic import TRUE, Logic
from eoopn.model.system import SAME_INSTANT, ResolvedPhase, System
from eoopn.numerics import Floats

MAX_STAGES = 20_000


@dataclass(frozen=True, eq=False)
class Stage:
    """One copy of a phase, or (with `phase` None) the time before an occurrence."""

    phase: ResolvedPhase | None
    start: float
    duration: float
    stops: tuple[float, ...]
    """The times from its start at which losses are read: the curve's points within it, and its end."""
    laws: LawsInForce
    slot: int = 0
    """The phase's number among those of all missions."""
    opens: bool = False
    """An occurrence begins with it."""
    final: bool = False
    """It belongs to the last occurrence."""

    @property
    def logic(self) -> Logic:
        """What must hold throughout."""
        return self.phase.logic if self.phase else TRUE

    @cached_property
    def gaps(self) -> list[float]:
        """The time up to each stop from the one before."""
        return np.diff((0.0, *self.stops)).tolist()


def why_no_timetable(system: System) -> str | None:
    """What keeps the phases from running one at a time, at times known in advance."""
    missions = occurring(system)
    for mission in missions:
        if mission.deadline is not None:
            return f"mission {mission.name!r} has a deadline"
        for phase in mission.phases:
            if phase.wait:
                return f"phase {phase.name!r} can wait"
            if not isinstance(phase.duration, Fixed):
                return f"phase {phase.name!r} has a random duration"
    if system.overlapping:
        return "missions overlap"
    if not runs_once(system) and (chancy := [m.name for m in missions if m.probability < 1]):
        return f"mission {chancy[0]!r} takes place only sometimes, among other occurrences"
    return None


class StageSequence:
    """Stages in order. Methods give the chance of a loss at each *mark*: a stage's start and its stops."""

    def __init__(self, system: System) -> None:
        if cause := why_no_timetable(system):
            raise Unsupported(f"{cause}, and this method needs one phase at a time, at known times")
        self.system, self.missions = system, occurring(system)
        if sum(m.occurrences * sum(p.repeat for p in m.phases) for m in self.missions) > MAX_STAGES:
            raise Unsupported(f"there are more than {MAX_STAGES:,} phases, with their repetitions")
        self._times = np.array(curve_times(system))
        self.stages: list[Stage] = []
        self.idle = Stage(None, 0.0, 0.0, (), idle := LawsInForce(system))
        """Stands for any time at which no phase runs."""
        steps = [(mission, phase) for mission in self.missions for phase in mission.phases]
        slots = {id(phase): slot for slot, (_, phase) in enumerate(steps)}
        self._occurrences = np.array([mission.occurrences for mission, _ in steps])
        whole = sum(mission.importance * mission.occurrences for mission in self.missions)
        self._weights = np.array([mission.importance / whole for mission, _ in steps])
        due = sorted(((start, m) for m in self.missions for start in m.starts), key=lambda each: each[0])
        now = 0.0
        for number, (start, mission) in enumerate(due, 1):
            if start > now * (1 + SAME_INSTANT):
                self.stages.append(Stage(None, now, start - now, self._stops(now, start - now), idle))
            now, opens = start, True
            for phase in mission.phases:
                duration, laws = phase.duration.expectation(), LawsInForce(system, [(phase, phase.named)])
                for _ in range(phase.repeat):
                    stops, final = self._stops(now, duration), number == len(due)
                    self.stages.append(
                        Stage(phase, now, duration, stops, laws, slots[id(phase)], opens, final)
                    )
                    now, opens = now + duration, False

    def _stops(self, start: float, duration: float) -> tuple[float, ...]:
        margin = SAME_INSTANT * (start + duration)
        inside = self._times[(self._times > start + margin) & (self._times < start + duration - margin)]
        return (*(inside - start).tolist(), duration) if duration else ()

    @cached_property
    def _marks(self) -> tuple[Floats, NDArray[np.intp]]:
        """The time and the slot of each mark."""
        times = [stage.start + stop for stage in self.stages for stop in (0.0, *stage.stops)]
        slots = [stage.slot for stage in self.stages for _ in range(len(stage.stops) + 1)]
        return np.array(times), np.array(slots)

    def figures(self, lost: Floats) -> LossFigures:
        """Sum up the chances of a loss at each mark."""
        times, slots = self._marks
        in_phase = np.bincount(slots, lost, len(self._weights)) / self._occurrences
        reached = np.searchsorted(np.maximum.accumulate(times), self._times * (1 + 2 * SAME_INSTANT), "right")
        return LossFigures(in_phase, np.cumsum(lost * self._weights[slots])[reached - 1])
