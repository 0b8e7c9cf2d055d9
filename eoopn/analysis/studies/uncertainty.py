"""The spread of reliability, or of other measures, that comes from parameters given as laws."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack, overload

from eoopn.analysis.engines import check_counts, choose_seed
from eoopn.analysis.studies.answers import Evaluator, conduct
from eoopn.analysis.studies.draws import Draw, Draws, clipped_counts, drawn_variant
from eoopn.analysis.studies.spreads import MeasureSpread, Spread, measure_spread, reliability_spread
from eoopn.analysis.studies.study import (
    MeasureStudy,
    Study,
    StudyOptions,
    Table,
    by_scope,
    cells,
    columns,
    heading,
)
from eoopn.analysis.studies.subjects import Chosen, Scope, Subject, check_measures, subject_of
from eoopn.analysis.studies.sweeps import MeasurePoint, aligned, points_table
from eoopn.calls import checked
from eoopn.errors import ModelError, listed
from eoopn.model import Model
from eoopn.petri.net import Net
from eoopn.results import Estimate

DEFAULT_SAMPLES, MAX_SAMPLES = 200, 1_000_000
THINNING = 5
"""By default a sample has so many times fewer runs than a variant in other studies."""
NOISY = 0.5
"""Sampling error above this share of the spread blurs the percentiles."""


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


@dataclass(frozen=True, kw_only=True)
class MeasureUncertainty(MeasureStudy):
    """The spread of each measure, and the samples behind them.

    Attributes:
        laws, clipped: As in `Uncertainty`.
        measures: Their spreads; None for one that has no value in some sample.
        samples: Each draw, with its measures.
    """

    kind = "uncertainty"
    laws: dict[str, str]
    measures: dict[str, MeasureSpread | None]
    samples: list[MeasurePoint]
    clipped: dict[str, int] = field(default_factory=dict)

    def table(self) -> Table:
        return points_table(self.samples)


@overload
def uncertainty(  # type: ignore[overload-overlap]
    model: Model, *, samples: int = ..., **options: Unpack[StudyOptions]
) -> Uncertainty: ...
@overload
def uncertainty(
    model: Model | Net,
    *,
    samples: int = ...,
    measures: Chosen | None = None,
    until: float | str = ...,
    **options: Unpack[StudyOptions],
) -> MeasureUncertainty: ...
@checked
def uncertainty(
    model: Model | Net,
    *,
    samples: int = DEFAULT_SAMPLES,
    measures: Chosen | None = None,
    until: float | str = math.inf,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Uncertainty | MeasureUncertainty:
    """Draw the parameters that have laws, by Latin hypercube, and find the reliability or measures for each.

    A draw beyond the range of a probability, or of a model's count, is clipped and counted.

    Args:
        model: A model or net with at least one parameter that is a law.
        samples: The number of draws, 2 or more.
        measures, until: As for `sweep`.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; by default 20,000 for a model, and 2,000 for a net or
            200 for its long run.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        The mean, spread and percentiles of the reliability or of each measure, with the samples behind them.

    Raises:
        ModelError: No parameter is uncertain, over a quarter of a law lies out of range, or a draw is invalid
            in another way.
        NetError: A draw makes a net invalid, or a measure is unknown.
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
    subject = subject_of(model, measures, until)
    if not subject.uncertain:
        raise ModelError(
            "no parameter is uncertain; give one a law, as in "
            "parameters: {lam: {type: lognormal, mu: -9, sigma: 0.5}}"
        )
    check_counts(samples=samples)
    if not 2 <= samples <= MAX_SAMPLES:
        raise ModelError(f"samples must be from 2 to {MAX_SAMPLES:,}, got {samples}")
    seed = choose_seed(seed)
    check_measures(subject)
    source = Draws(subject)
    drawn = source.sample(samples, seed)

    def study(answer: Evaluator) -> Uncertainty | MeasureUncertainty:
        fields, notes = (_of_measures if subject.by_measure else _of_reliability)(subject, drawn, answer)
        fields |= heading(subject, answer, notes + source.notes(drawn), varied=subject.uncertain)
        fields |= {"seed": seed, "laws": source.laws, "clipped": clipped_counts(drawn)}
        return (MeasureUncertainty if subject.by_measure else Uncertainty)(**fields)

    return conduct(study, method, runs, seed, workers, rare, THINNING)


def _of_reliability(
    subject: Subject, drawn: Sequence[Draw], answer: Evaluator
) -> tuple[dict[str, Any], list[str]]:
    """The fields that are particular to an `Uncertainty`, and notes."""
    found, draws = [], [each.inputs for each in drawn]
    for stream, draw in enumerate(drawn):
        result = answer.of_model(drawn_variant(subject, draw.parameters), stream).result
        missions = {name: each.unreliability for name, each in result.missions.items()}
        found.append(Sample(draw.inputs, result.unreliability, missions))
    whole = reliability_spread(draws, [each.unreliability for each in found])
    spreads = {
        name: reliability_spread(draws, [each.missions[name] for each in found])
        for name in found[0].missions
        if all(name in each.missions for each in found)
    }
    notes = answer.unseen(each.unreliability for each in found) + _rough({"": whole})
    return {**vars(whole), "missions": spreads, "samples": found}, notes


def _of_measures(
    subject: Subject, drawn: Sequence[Draw], answer: Evaluator
) -> tuple[dict[str, Any], list[str]]:
    """The fields that are particular to a `MeasureUncertainty`, and notes."""
    found = aligned(
        [
            MeasurePoint(draw.inputs, answer.estimates(drawn_variant(subject, draw.parameters), stream))
            for stream, draw in enumerate(drawn)
        ]
    )
    spreads, notes, draws = {}, [], [each.inputs for each in drawn]
    for name in found[0].measures:
        figures = [figure for each in found if (figure := each.measures[name])]
        if len(figures) == len(found):
            spreads[name] = measure_spread(draws, figures)
        elif figures:  # the others are no fair sample
            lacking = f"{len(found) - len(figures):,} of {len(found):,} samples"
            notes.append(f"Measure {name!r} has no value in {lacking}, so it has no mean or spread.")
    measures = dict.fromkeys(found[0].measures) | spreads
    return {"measures": measures, "samples": found}, notes + _rough(spreads)


def _rough(spreads: Mapping[str, Spread | MeasureSpread]) -> list[str]:
    """By measure; a reliability has no name."""
    if not (noisy := [name for name, each in spreads.items() if each.sampling_sd > NOISY * each.sd]):
        return []
    whose = f" of {listed(noisy)}" * any(noisy)
    return [f"Sampling error is large beside the spread{whose}, so the spread is rough. Make more runs."]
