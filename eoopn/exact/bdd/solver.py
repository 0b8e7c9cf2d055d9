"""Every timetable that can come about, weighted by its chance: Wu and Wu's section 4.1, for any missions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from eoopn.exact.bdd.scope import check_scope
from eoopn.exact.bdd.survival import Survival
from eoopn.exact.bdd.timetable import Timetable, timetables
from eoopn.exact.bdd.unrolling import Unrolling
from eoopn.exact.outcome import Losses, build_result, curve_times
from eoopn.model.system import SAME_INSTANT, ResolvedMission, System
from eoopn.results import CURVE_STEPS, Curve, Result


def solve(system: System, *, over_time: bool = True) -> Result:
    """The reliability of missions without repair, exact but for rounding. Raises `Unsupported`."""
    relevant = check_scope(system)
    sums = _SystemSums(system, curve_times(system) if over_time else [])
    for chance, timetable in timetables(system):
        sums.add(timetable, chance, relevant)
    return build_result(
        system,
        "bdd",
        {name: tally.losses() for name, tally in sums.missions.items()},
        lost=sums.lost / sums.any_occurs,
        lost_by=sums.lost_by / sums.any_occurs if over_time else None,
        details={
            key: sums.survival.effort[key] for key in ("timetables", "modules", "tables", "diagrams", "nodes")
        },
    )


class _MissionSums:
    """One mission's sums, as shares of its occurrences."""

    def __init__(self, mission: ResolvedMission) -> None:
        self.mission = mission
        self.phases = [0.0] * len(mission.phases)
        self.causes: dict[str, float] = defaultdict(float)
        self.times = np.linspace(0, mission.length(), CURVE_STEPS + 1)
        self.done_by = np.zeros(len(self.times))

    def lose(self, number: int, cause: str, share: float) -> None:
        self.phases[number] += share
        self.causes[cause] += share

    def losses(self) -> Losses:
        done = self.done_by.tolist()
        completion = Curve(self.times.tolist(), done, done, done) if self.mission.length_varies else None
        return Losses(self.phases, self.causes, completion)


class _SystemSums:
    def __init__(self, system: System, times: Sequence[float]) -> None:
        self.times = np.array(times)
        self.missions = {name: _MissionSums(mission) for name, mission in system.missions.items()}
        self.survival = Survival()
        self.any_occurs, self.lost, self.lost_by = 0.0, 0.0, np.zeros(len(times))

    def add(self, timetable: Timetable, chance: float, relevant: Sequence[str]) -> None:
        self.survival.effort["timetables"] += 1
        self.any_occurs += chance
        unrolling = Unrolling(timetable, relevant, self.times.tolist())
        at_stake = math.fsum(each.mission.importance for each in timetable.taking_place)
        for occurrence in timetable.taking_place:
            mission, run = occurrence.mission, unrolling.of(occurrence)
            tally, share = self.missions[mission.name], chance / (mission.probability * mission.occurrences)
            hazard = np.append(0.0, self.survival.series(run.checks, run.hazards, run.width))
            lost, left = -np.expm1(-hazard), math.exp(-hazard[-1])
            before = 0.0
            for number, column in run.last_columns.items():
                tally.lose(number, "component", share * (lost[column + 1] - before))
                before = lost[column + 1]
            lost_by = lost[np.clip(unrolling.curve_columns - run.first + 1, 0, run.width)]
            if refusal := timetable.refusals.get(occurrence):
                tally.lose(refusal.number, refusal.cause, share * left)
                lost_by[self.times * (1 + SAME_INSTANT) >= refusal.time] = 1.0
            else:
                ends = (occurrence.start + tally.times) * (1 + SAME_INSTANT)
                tally.done_by += share * left * (ends >= timetable.finished[occurrence])
            weight = chance * mission.importance / at_stake
            self.lost += weight * (1.0 if refusal else lost[-1])
            self.lost_by += weight * lost_by
