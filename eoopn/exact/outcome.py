"""From a solver's chances of loss to a `Result`. Losses are given, not successes: they keep their digits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from eoopn.exact.semantics.missions import occurring
from eoopn.model.system import ResolvedMission, System
from eoopn.results import CAUSES, CURVE_STEPS, Curve, Estimate, MissionResult, PhaseResult, Result


@dataclass(frozen=True)
class Losses:
    """One mission. Every figure is a share of the occurrences that take place."""

    phases: Sequence[float]
    """Lost in each phase, with its repeats."""
    causes: Mapping[str, float] | None = None
    """Lost by some of `CAUSES`; None if all is lost by "component"."""
    completion: Curve | None = None


def curve_times(system: System) -> list[float]:
    """The times of `Result.over_time`, the same as a simulation's."""
    return np.linspace(0, system.span, CURVE_STEPS + 1).tolist()


def build_result(
    system: System,
    method: str,
    missions: Mapping[str, Losses],
    *,
    lost: float | None = None,
    lost_by: Iterable[float] | None = None,
    error: float = 0.0,
    relative_error: float = 0.0,
    details: Mapping[str, Any] | None = None,
    notes: Iterable[str] = (),
) -> Result:
    """The result for the missions that can take place.

    `lost` is the system's unreliability. It may be left out if there is one occurrence, or if all are sure to
    take place. `lost_by` is the part of it that is lost by each of `curve_times`. Each chance of loss p is
    given the bounds p ± (`error` + `relative_error` × p).
    """

    def estimate(chance: float) -> Estimate:
        return Estimate.bounded(chance, error + relative_error * abs(chance))

    def mission_result(mission: ResolvedMission, losses: Losses) -> MissionResult:
        so_far = [estimate(each) for each in accumulate(losses.phases)]
        causes = {"component": so_far[-1].value} if losses.causes is None else losses.causes
        return MissionResult(
            reliability=so_far[-1].complement(),
            unreliability=so_far[-1],
            failures={cause: Estimate.bounded(causes.get(cause, 0.0)).value for cause in CAUSES},
            phases={
                phase.name: PhaseResult(by_now.complement(), estimate(here))
                for phase, here, by_now in zip(mission.phases, losses.phases, so_far, strict=True)
            },
            completion=losses.completion,
        )

    unreliability = estimate(_mean_loss(occurring(system), missions) if lost is None else lost)
    curve = None
    if lost_by is not None:
        points = [estimate(each).complement() for each in lost_by]
        bands = [p.value for p in points], [p.low for p in points], [p.high for p in points]
        curve = Curve(curve_times(system), *bands)
    return Result(
        method=method,
        reliability=unreliability.complement(),
        unreliability=unreliability,
        missions={
            mission.name: mission_result(mission, missions[mission.name]) for mission in occurring(system)
        },
        name=system.name,
        time_unit=system.time_unit,
        allocation=system.allocation,
        parameters=dict(system.parameters),
        over_time=curve,
        details=dict(details or {}),
        notes=list(notes),
    )


def _mean_loss(possible: Sequence[ResolvedMission], missions: Mapping[str, Losses]) -> float:
    if sum(m.occurrences for m in possible) > 1 and any(m.probability < 1 for m in possible):
        raise ValueError(
            "where occurrences are uncertain, the system's loss does not follow from the missions'"
        )
    weights = {mission.name: mission.importance * mission.occurrences for mission in possible}
    lost = math.fsum(weight * math.fsum(missions[name].phases) for name, weight in weights.items())
    return lost / math.fsum(weights.values())
