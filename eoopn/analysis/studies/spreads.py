"""The spread of a figure over draws of the parameters, apart from sampling error."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from eoopn.analysis.estimates import clipped
from eoopn.results import Estimate

PERCENTILES = (2.5, 5, 25, 50, 75, 95, 97.5)
Inputs = Sequence[Mapping[str, float]]


@dataclass(frozen=True)
class Spread:
    """The system or one mission, over the laws of the parameters.

    Attributes:
        reliability, unreliability: The means. Their intervals are for the error of taking only so many
            samples and runs.
        sd: The standard deviation that the parameters cause, with the sampling error taken out.
        sampling_sd: The sampling error of one sample's simulation; 0 for a solver.
        percentiles, unreliability_percentiles: By their level as text, from "2.5" to "97.5".
        correlations: Each parameter's rank correlation with reliability; None where either does not vary.
    """

    reliability: Estimate
    unreliability: Estimate
    sd: float
    sampling_sd: float
    percentiles: dict[str, float]
    unreliability_percentiles: dict[str, float]
    correlations: dict[str, float | None]


@dataclass(frozen=True)
class MeasureSpread:
    """One measure, over the laws of the parameters.

    Attributes:
        mean: Its interval is for the error of taking only so many samples and runs.
        sd, sampling_sd, percentiles: As in `Spread`.
        correlations: Each parameter's rank correlation with the measure; None where either does not vary.
    """

    mean: Estimate
    sd: float
    sampling_sd: float
    percentiles: dict[str, float]
    correlations: dict[str, float | None]


def measure_spread(draws: Inputs, figures: Sequence[Estimate]) -> MeasureSpread:
    """Independent simulations add their own variance to that of the parameters, so it can be subtracted."""
    values, count = np.array([each.value for each in figures]), len(figures)
    mean, seen = float(values.mean()), float(values.var(ddof=1))
    noise = float(np.mean([each.stderr**2 for each in figures]))
    variance, stderr = max(seen - noise, 0.0), math.sqrt(seen / count)
    # The samples are drawn in towards their mean until they have that variance.
    steadied = mean + (values - mean) * math.sqrt(variance / seen) if noise and seen else values
    half = float(stats.t.ppf(0.975, count - 1)) * stderr
    # A solver's error bounds do not average out, and runs without a loss still leave room for one.
    if not noise:
        half += float(np.mean([each.high - each.low for each in figures]))
    found = Estimate(mean, stderr, mean - half, mean + half)
    return MeasureSpread(
        mean=replace(found, low=max(found.low, 0.0)) if all(each.low >= 0 for each in figures) else found,
        sd=math.sqrt(variance),
        sampling_sd=math.sqrt(noise),
        percentiles={f"{p:g}": float(np.percentile(steadied, p)) for p in PERCENTILES},
        correlations=_correlations(draws, values.tolist()),
    )


def reliability_spread(draws: Inputs, losses: Sequence[Estimate]) -> Spread:
    """From the unreliabilities, which hold the digits."""
    found = measure_spread(draws, losses)
    return Spread(
        reliability=(loss := clipped(found.mean)).complement(),
        unreliability=loss,
        sd=found.sd,
        sampling_sd=found.sampling_sd,
        percentiles={f"{p:g}": 1 - found.percentiles[f"{100 - p:g}"] for p in PERCENTILES},
        unreliability_percentiles=found.percentiles,
        correlations=_correlations(draws, [-each.value for each in losses]),
    )


def _correlations(draws: Inputs, values: Sequence[float]) -> dict[str, float | None]:
    varies = np.ptp(values) > 1e-12 * np.abs(values).max()
    inputs = {name: [each[name] for each in draws] for name in draws[0]}
    return {
        name: float(stats.spearmanr(drawn, values).statistic) if varies and np.ptp(drawn) else None
        for name, drawn in inputs.items()
    }
