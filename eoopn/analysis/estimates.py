"""From the sums of tallies to estimates with 95 % intervals.

Shares have Wilson's score interval (1927). Means have Student's, and ratios of means take their standard
error from the delta method. Invariant: no interval has zero width, since runs cannot show that nothing else
happens.
"""

from __future__ import annotations

import math

from eoopn.engine.plan import NONE, Plan
from eoopn.engine.reference import Batch
from eoopn.results import Estimate

Z = 1.959963984540054


def mean(
    plan: Plan,
    batch: Batch,
    tally: int,
    whole: float | None = None,
    unseen: float = 1.0,
    *,
    signed: bool = False,
    event: float | None = None,
) -> Estimate:
    """A tally's mean, over its partner's if it has one. Unless `signed`, values have the sign of `unseen`.

    The interval is Student's, widened on both sides as the score interval of a Poisson count is, for runs of
    a kind that has not been seen. Such a run is taken to differ by a typical value, or by `unseen` if all
    were 0. Where the size and sign of a rare `event` are known, the interval leans that way instead. One run
    gives no interval. `whole` is the partner's mean where that is known exactly.
    """
    value, stderr, size = _moments(plan, batch, tally, whole)
    total, squares, _ = map(float, batch.sums[:, tally])
    low, high = -math.inf, math.inf
    if batch.runs > 1 and size:
        reach = _student(batch.runs - 1) * stderr * math.sqrt(batch.runs / (batch.runs - 1))
        # Where the runs differ, but only a little, none can have been further out than their whole spread.
        typical = abs(squares / total if total else unseen)
        if signed and squares:  # values of both signs may cancel in their total, but none is above this
            typical = min(typical if total else math.inf, math.sqrt(squares))
        pull = Z * Z * min(abs(event or typical), stderr * size or math.inf) / (2 * size)
        pulls = (-pull, pull) if not event else [math.copysign(pull, event)] * 2
        low, high = value + pulls[0] - math.hypot(reach, pull), value + pulls[1] + math.hypot(reach, pull)
    else:
        stderr = math.inf
    if signed:
        return Estimate(value, stderr, low, high)
    return Estimate(value, stderr, *((max(low, 0.0), high) if unseen >= 0 else (low, min(high, 0.0))))


def _moments(plan: Plan, batch: Batch, tally: int, whole: float | None = None) -> tuple[float, float, float]:
    """The mean, its standard error, and what the tally's sum is divided by."""
    total, squares, products = map(float, batch.sums[:, tally])
    partner, runs = plan.tallies[tally].partner, batch.runs
    if partner == NONE or whole is not None:
        size = runs * (whole or 1.0)
        spread = squares - total**2 / runs
    else:
        size = float(batch.sums[0, partner])
        ratio = total / size if size else 0.0
        spread = squares - 2 * ratio * products + ratio**2 * float(batch.sums[1, partner])
    if not size:
        return 0.0, 0.0, 0.0
    return total / size, math.sqrt(spread if spread > 1e-12 * squares else 0.0) / size, size


def _student(degrees: int) -> float:
    """The 97.5 % point of Student's t. Past 1,000 degrees of freedom, SciPy is not worth its loading time."""
    if degrees > 1000:
        return Z + (Z**3 + Z) / (4 * degrees)
    from scipy.special import stdtrit

    return float(stdtrit(degrees, 0.975))


def share(plan: Plan, batch: Batch, tally: int) -> Estimate:
    """The mean of something that lies from 0 to 1 in each run. The interval never has zero width."""
    (average, stderr, _), partner = _moments(plan, batch, tally), plan.tallies[tally].partner
    total, squares, _ = batch.sums[:, tally]
    trials = float(batch.runs)
    if partner != NONE:  # the runs that count, or fewer if some count more than others
        trials = (
            float(batch.sums[0, partner] ** 2 / batch.sums[1, partner]) if batch.sums[1, partner] else 0.0
        )
    value = min(max(average, 0.0), 1.0)
    if total == squares and (partner == NONE or batch.sums[0, partner] == batch.sums[1, partner]):
        return wilson(value, trials)
    # Each side also allows for outcomes at that extreme which the runs have not shown, as Wilson's does.
    below, above = (Z * Z * room / (2 * trials) for room in (value, 1 - value))
    low = value - below - math.hypot(Z * stderr, below)
    high = value + above + math.hypot(Z * stderr, above)
    return Estimate(value, stderr, max(low, 0.0), min(high, 1.0))


def wilson(value: float, trials: float) -> Estimate:
    """Wilson's interval for a share of some trials."""
    if not trials:
        return Estimate(value, 0.5, 0.0, 1.0)
    stderr, pull = math.sqrt(value * (1 - value) / trials), Z * Z / trials
    centre, half = (value + pull / 2) / (1 + pull), math.hypot(Z * stderr, pull / 2) / (1 + pull)
    return Estimate(
        value,
        stderr,
        max(centre - half, 0.0) if value else 0.0,
        min(centre + half, 1.0) if value < 1 else 1.0,
    )


def clipped(estimate: Estimate) -> Estimate:
    """A weighted estimate of a probability, kept from 0 to 1."""
    value, low, high = (min(max(each, 0.0), 1.0) for each in (estimate.value, estimate.low, estimate.high))
    return Estimate(value, estimate.stderr, low, high)
