"""Setting the exact value beside a simulation's estimate."""

from __future__ import annotations

from dataclasses import asdict, replace

from eoopn.analysis.estimates import Z
from eoopn.exact import solve
from eoopn.exact.choice import NoExactMethod
from eoopn.model import Model
from eoopn.results import Estimate, Result

ALARM = 4.5
"""Standard errors. Chance takes an estimate this far once in 150,000 times."""


def errors_apart(ours: Estimate, true: Estimate) -> float:
    """How many standard errors an estimate lies outside a solver's bounds."""
    gap = max(ours.value - true.high, true.low - ours.value, 0.0)
    # The interval's reach on that side stands for the standard error, which is 0 where no run was lost.
    reach = ours.value - ours.low if ours.value > true.high else ours.high - ours.value
    return Z * gap / reach if gap else 0.0


def verified(model: Model, result: Result) -> Result:
    """The result with `details["exact"]`, or with a note on why there is no exact value."""
    try:
        exact = solve(model, over_time=False)
    except NoExactMethod as refusal:
        return replace(result, notes=[*result.notes, f"Not verified: {refusal.explanation}"])
    true = exact.unreliability
    apart = errors_apart(result.unreliability, true)
    found = {
        "method": exact.method,
        "reliability": asdict(exact.reliability),
        "unreliability": asdict(true),
        "standard_errors_apart": apart,
        "agrees": apart <= ALARM,
    }
    alarm = [] if apart <= ALARM else ["The estimate and the exact value DISAGREE; trust neither."]
    return replace(result, details={**result.details, "exact": found}, notes=[*result.notes, *alarm])
