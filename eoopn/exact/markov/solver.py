"""From a system to its `Result`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from eoopn.exact.markov.chain import Chains
from eoopn.exact.markov.course import Course
from eoopn.exact.markov.flow import Accuracy
from eoopn.exact.markov.ledger import Ledger, completion_grid
from eoopn.exact.markov.limits import Budget, check_laws
from eoopn.exact.markov.space import Space
from eoopn.exact.outcome import Losses, build_result
from eoopn.model.system import System
from eoopn.results import CAUSES, Curve, Result

TOLERANCE = 1e-9
_TAILS = (1e-24, 1e-60, 1e-280)
"""Where series are cut off: first at the one, and then further out if an unreliability turns out tiny."""


def solve(system: System, *, tolerance: float | None = None, over_time: bool = True) -> Result:
    """Solve a system, or raise `Unsupported` if it is not exponential or is too large.

    Series are carried on until what is cut off is below the share `tolerance` of each mission's unreliability.
    """
    check_laws(system)
    chains = Chains(Space(system, Budget()))
    for tail in _TAILS:
        accuracy = Accuracy(tail)
        ledger = Ledger(system, accuracy.budget, curves=over_time)
        Course(chains, ledger, accuracy).run()
        lost = [
            sum(n for each, n in ledger.counts.items() if each.cause and each.mission == rank)
            for rank in chains.space.losers
        ]
        if accuracy.cut <= (tolerance or TOLERANCE) * min(lost, default=1.0):
            break
    return _result(system, ledger, accuracy, len(chains.space), over_time)


def _result(system: System, ledger: Ledger, accuracy: Accuracy, states: int, over_time: bool) -> Result:
    occurring = {rank: mission for rank, mission in enumerate(system.ranked) if mission.probability}
    rarest = min(mission.probability for mission in occurring.values())
    error, curve_error = (accuracy.cut + accuracy.noise) / rarest, ledger.curve_error / rarest
    missions = {}
    for rank, mission in occurring.items():
        whole = mission.probability * mission.occurrences
        phases, causes = [0.0] * len(mission.phases), dict.fromkeys(CAUSES, 0.0)
        for outcome, count in ledger.counts.items():
            if outcome.mission == rank and outcome.cause:
                phases[outcome.phase] += count / whole
                causes[outcome.cause] += count / whole
        completion = None
        if (done := ledger.completion(rank)) is not None:
            values = np.clip(done / whole, 0, 1).tolist()
            exact = Curve(completion_grid(mission).tolist(), values, values, values)
            completion = _widened(exact, error + curve_error + accuracy.relative * mission.occurrences)
        missions[mission.name] = Losses(phases, causes, completion)
    left_out = over_time and not ledger.curves
    result = build_result(
        system,
        "markov",
        missions,
        lost=ledger.unreliability,
        lost_by=ledger.lost_by(),
        error=error,
        relative_error=accuracy.relative,
        details={"states": states},
        notes=["The curves over time would take too long to work out; `eoopn run` gives them."] * left_out,
    )
    return replace(result, over_time=result.over_time and _widened(result.over_time, curve_error))


def _widened(curve: Curve, error: float) -> Curve:
    low, high = np.maximum(np.array(curve.low) - error, 0), np.minimum(np.array(curve.high) + error, 1)
    return replace(curve, low=low.tolist(), high=high.tolist())
