"""From the sums of tallies to estimates with 95 % intervals."""

from __future__ import annotations

import math

from eoopn.engine.plan import NONE, Plan
from eoopn.engine.reference import Batch
from eoopn.results import Estimate

Z = 1.959963984540054


def mean(plan: Plan, batch: Batch, tally: int, whole: float | None = None) -> Estimate:
    """A tally's mean, over its partner's if it has one, with a normal interval.

    `whole` is the partner's mean where that is known exactly, and is then used in its stead.
    """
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
        return Estimate(0.0, 0.0, 0.0, 0.0)
    value, stderr = total / size, math.sqrt(spread if spread > 1e-12 * squares else 0.0) / size
    return Estimate(value, stderr, value - Z * stderr, value + Z * stderr)


def share(plan: Plan, batch: Batch, tally: int) -> Estimate:
    """The mean of something that lies from 0 to 1 in each run. The interval never has zero width."""
    plain, partner = mean(plan, batch, tally), plan.tallies[tally].partner
    total, squares, _ = batch.sums[:, tally]
    trials = float(batch.runs)
    if partner != NONE:  # the runs that count, or fewer if some count more than others
        trials = (
            float(batch.sums[0, partner] ** 2 / batch.sums[1, partner]) if batch.sums[1, partner] else 0.0
        )
    value = min(max(plain.value, 0.0), 1.0)
    if total == squares and (partner == NONE or batch.sums[0, partner] == batch.sums[1, partner]):
        return wilson(value, trials)
    # Each side also allows for outcomes at that extreme which the runs have not shown, as Wilson's does.
    below, above = (Z * Z * room / (2 * trials) for room in (value, 1 - value))
    low = value - below - math.hypot(Z * plain.stderr, below)
    high = value + above + math.hypot(Z * plain.stderr, above)
    return Estimate(value, plain.stderr, max(low, 0.0), min(high, 1.0))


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
