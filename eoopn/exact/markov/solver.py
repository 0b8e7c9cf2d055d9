"""From a system to its `Result`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.markov.generator import Subchains
from eoopn.exact.markov.limits import check_laws
from eoopn.exact.markov.quadrature import MAX_MOMENTS, Quadrature
from eoopn.exact.markov.rewards import Rewards, completion_grid
from eoopn.exact.markov.space import Space
from eoopn.exact.markov.transient import TransientSolution
from eoopn.exact.outcome import Losses, build_result
from eoopn.model.system import System
from eoopn.numerics.poisson import Accuracy
from eoopn.results import CAUSES, Curve, Result

TOLERANCE = 1e-8
_TAILS = (1e-24, 1e-60, 1e-280)
"""Where series are cut off: first at the one, and then further out if an unreliability turns out tiny."""
_POINTS = (2, 3, 5, 8, 13, 21)
"""The Gauss rules to try. The error of each is taken to be twice its distance from the one before."""


class _Pass(NamedTuple):
    """One pass through the timetable."""

    rewards: Rewards
    accuracy: Accuracy
    moments: int


def solve(system: System, *, tolerance: float | None = None, over_time: bool = True) -> Result:
    """Solve a system, or raise `Unsupported` if it is not exponential or is too large.

    The error aimed for is the share `tolerance` of each mission's unreliability.
    """
    check_laws(system)
    chains = Subchains(Space(system))

    def attempt(tail: float, points: int) -> _Pass:
        accuracy, quadrature = Accuracy(tail), Quadrature(system, points)
        rewards = Rewards(system, accuracy.budget, curves=over_time)
        TransientSolution(chains, rewards, accuracy, quadrature).run()
        return _Pass(rewards, accuracy, quadrature.moments)

    def allowed(rewards: Rewards) -> float:
        return (tolerance or TOLERANCE) * min(map(rewards.lost, chains.space.losers), default=1.0)

    def refined(rough: _Pass, points: int) -> _Pass:
        fine = attempt(rough.accuracy.tail, points)
        totals, curves = fine.rewards.distance(rough.rewards)
        fine.accuracy.noise += 2 * totals
        fine.rewards.curve_error += 2 * curves
        return fine

    best = attempt(_TAILS[0], _POINTS[0])
    with suppress(Unsupported):
        for tail in _TAILS[1:]:
            if best.accuracy.cut > allowed(best.rewards):
                best = attempt(tail, _POINTS[0])
    if best.moments:
        best = refined(best, _POINTS[1])
        with suppress(Unsupported):
            for points in _POINTS[2:]:
                if best.accuracy.noise > allowed(best.rewards) and 3 * best.moments < MAX_MOMENTS:
                    best = refined(best, points)
    notes = []
    if best.moments:
        notes.append(
            "Phases can begin at random times while missions overlap: the error bounds are estimates."
        )
    if over_time and not best.rewards.curves:
        notes.append("The curves over time would take too long to work out; `eoopn run` gives them.")
    return replace(
        _result(system, best.rewards, best.accuracy), details={"states": len(chains.space)}, notes=notes
    )


def _result(system: System, rewards: Rewards, accuracy: Accuracy) -> Result:
    occurring = {rank: mission for rank, mission in enumerate(system.ranked) if mission.probability}
    rarest = min(mission.probability for mission in occurring.values())
    error, curve_error = (accuracy.cut + accuracy.noise) / rarest, rewards.curve_error / rarest
    missions = {}
    for rank, mission in occurring.items():
        whole = mission.probability * mission.occurrences
        phases, causes = [0.0] * len(mission.phases), dict.fromkeys(CAUSES, 0.0)
        for outcome, count in rewards.counts.items():
            if outcome.mission == rank and outcome.cause:
                phases[outcome.phase] += count / whole
                causes[outcome.cause] += count / whole
        completion = None
        if (done := rewards.completion(rank)) is not None:
            values = np.clip(done / whole, 0, 1).tolist()
            exact = Curve(completion_grid(mission).tolist(), values, values, values)
            completion = _widened(exact, error + curve_error + accuracy.relative * mission.occurrences)
        missions[mission.name] = Losses(phases, causes, completion)
    result = build_result(
        system,
        "markov",
        missions,
        lost=rewards.unreliability,
        lost_by=rewards.lost_by(),
        error=error,
        relative_error=accuracy.relative,
    )
    return replace(result, over_time=result.over_time and _widened(result.over_time, curve_error))


def _widened(curve: Curve, error: float) -> Curve:
    low, high = np.maximum(np.array(curve.low) - error, 0), np.minimum(np.array(curve.high) + error, 1)
    return replace(curve, low=low.tolist(), high=high.tolist())
