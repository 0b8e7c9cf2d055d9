"""The spread of reliability that comes from parameters given as laws, apart from sampling error."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from eoopn.analysis.engines import check_counts, choose_seed
from eoopn.analysis.estimates import clipped
from eoopn.analysis.studies.answers import Evaluator, Scope, conduct
from eoopn.analysis.studies.draws import Draws, clipped_counts, drawn_model
from eoopn.analysis.studies.study import Study, Table, by_scope, cells, columns, heading
from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.model import Model
from eoopn.results import Estimate

DEFAULT_SAMPLES, DEFAULT_RUNS, MAX_SAMPLES = 200, 20_000, 1_000_000
PERCENTILES = (2.5, 5, 25, 50, 75, 95, 97.5)
NOISY = 0.5
"""Sampling error above this share of the spread blurs the percentiles."""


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
class Sample:
    """One draw of the parameters. `missions` holds their unreliabilities."""

    values: dict[str, float]
    unreliability: Estimate
    missions: dict[str, Estimate]


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Study, Spread):
    """The system's spread, each mission's, and the samples behind them.

    Attributes:
        laws: The parameters' laws, in words.
        missions: Their spreads.
        samples: Each draw, with its unreliability.
        clipped: By parameter, the draws that lay outside the range that its uses allow, and were moved to its
            end.
    """

    kind = "uncertainty"
    laws: dict[str, str]
    missions: dict[str, Spread]
    samples: list[Sample]
    clipped: dict[str, int] = field(default_factory=dict)

    def spreads(self) -> dict[Scope, Spread]:
        """The system's, under None, and each mission's if there are several."""
        return by_scope(self, self.missions if len(self.missions) > 1 else {})

    def table(self) -> Table:
        figures = ("reliability", "unreliability", *(f"{name}:unreliability" for name in self.missions))
        return [*self.laws, *columns(*figures)], [
            [
                *each.values.values(),
                *cells(
                    each.unreliability.complement(),
                    each.unreliability,
                    *map(each.missions.get, self.missions),
                ),
            ]
            for each in self.samples
        ]


@checked
def uncertainty(
    model: Model,
    *,
    samples: int = DEFAULT_SAMPLES,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Uncertainty:
    """Draw the parameters that have laws, by Latin hypercube, and find the reliability for each draw.

    A draw beyond the range of a probability or a count is clipped, and counted.

    Args:
        model: A model with at least one parameter that is a law.
        samples: The number of draws, 2 or more.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; 20,000 by default.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        The mean, spread and percentiles of the reliability, with the samples behind them.

    Raises:
        ModelError: No parameter is uncertain, over a quarter of a law lies out of range, or a draw is invalid
            in another way.
        Unsupported: The solver that was asked for does not apply.

    Example:
        >>> import eoopn
        >>> model = eoopn.Model(
        ...     parameters={"hours": 100},
        ...     components={"pump": {"mtbf": 1000}},
        ...     phases=[{"name": "run", "duration": "hours", "works": "pump"}],
        ... )
        >>> study = eoopn.uncertainty(model.set(hours=eoopn.Uniform(50, 150)), samples=50, seed=1)
        >>> print(f"{study.reliability:.2f} ± {study.sd:.2f}")
        0.91 ± 0.03
    """
    laws = model.system.uncertain
    if not laws:
        raise ModelError(
            "no parameter is uncertain; give one a law, as in "
            "parameters: {lam: {type: lognormal, mu: -9, sigma: 0.5}}"
        )
    check_counts(samples=samples)
    if not 2 <= samples <= MAX_SAMPLES:
        raise ModelError(f"samples must be from 2 to {MAX_SAMPLES:,}, got {samples}")
    seed = choose_seed(seed)
    source = Draws(model)
    drawn = source.sample(samples, seed)
    draws = [each.inputs for each in drawn]

    def study(answer: Evaluator) -> Uncertainty:
        found = []
        for stream, draw in enumerate(drawn):
            result = answer(drawn_model(model, draw.parameters).system, stream).result
            missions = {name: each.unreliability for name, each in result.missions.items()}
            found.append(Sample(draw.inputs, result.unreliability, missions))
        whole = _spread(draws, [each.unreliability for each in found])
        notes = answer.unseen(each.unreliability for each in found)
        if whole.sampling_sd > NOISY * whole.sd:
            notes.append("Sampling error is large beside the spread, so the spread is rough. Make more runs.")
        notes += source.notes(drawn)
        return Uncertainty(
            **{**heading(model, answer, notes, varied=laws), "seed": seed},
            **vars(whole),
            laws=source.laws,
            clipped=clipped_counts(drawn),
            missions={
                name: _spread(draws, [each.missions[name] for each in found])
                for name in model.system.missions
                if all(name in each.missions for each in found)
            },
            samples=found,
        )

    return conduct(study, method, DEFAULT_RUNS if runs is None else runs, seed, workers, rare)


def _spread(draws: Sequence[Mapping[str, float]], losses: Sequence[Estimate]) -> Spread:
    """Independent simulations add their own variance to that of the parameters, so it can be subtracted."""
    values, count = np.array([each.value for each in losses]), len(losses)
    mean, seen = float(values.mean()), float(values.var(ddof=1))
    noise = float(np.mean([each.stderr**2 for each in losses]))
    variance, stderr = max(seen - noise, 0.0), math.sqrt(seen / count)
    # The samples are drawn in towards their mean until they have that variance.
    steadied = mean + (values - mean) * math.sqrt(variance / seen) if noise and seen else values
    half = float(stats.t.ppf(0.975, count - 1)) * stderr
    if (
        not noise
    ):  # a solver's error bounds do not average out, and runs without a loss still leave room for one
        half += float(np.mean([each.high - each.low for each in losses]))
    loss = clipped(Estimate(mean, stderr, mean - half, mean + half))
    return Spread(
        reliability=loss.complement(),
        unreliability=loss,
        sd=math.sqrt(variance),
        sampling_sd=math.sqrt(noise),
        percentiles={f"{p:g}": 1 - float(np.percentile(steadied, 100 - p)) for p in PERCENTILES},
        unreliability_percentiles={f"{p:g}": float(np.percentile(steadied, p)) for p in PERCENTILES},
        correlations={name: _correlation([each[name] for each in draws], -values) for name in draws[0]},
    )


def _correlation(a: Sequence[float], b: NDArray[np.float64]) -> float | None:
    varies = np.ptp(a) and np.ptp(b) > 1e-12 * np.abs(b).max()
    return float(stats.spearmanr(a, b).statistic) if varies else None
