"""Two models side by side, with an interval on their difference."""

from __future__ import annotations

from dataclasses import dataclass

from eoopn.analysis.studies.answers import Evaluator, Scope, conduct
from eoopn.analysis.studies.losses import Loss
from eoopn.analysis.studies.study import Study, Table, by_scope, cells, columns, heading
from eoopn.calls import checked
from eoopn.model import Model
from eoopn.model.advice import cautions
from eoopn.results import Estimate

ROUNDING = 1e-12
"""Solvers' answers that differ by less than this share are the same."""


@dataclass(frozen=True)
class Side:
    """One model's figures."""

    reliability: Estimate
    unreliability: Estimate


@dataclass(frozen=True)
class Contrast:
    """The system or one mission in both models.

    Attributes:
        first, second: Each model's reliability and unreliability.
        difference: The second's reliability less the first's.
        risk_ratio: The second's unreliability over the first's; None if both are 0.
        better: "first" or "second", or None if the interval of the difference holds 0.
    """

    first: Side
    second: Side
    difference: Estimate
    risk_ratio: Estimate | None
    better: str | None


@dataclass(frozen=True, kw_only=True)
class Comparison(Study, Contrast):
    """The system's contrast, and the missions'.

    Attributes:
        labels: The names of the two models.
        missions: The contrast of each mission that both models have.
    """

    kind = "comparison"
    labels: tuple[str, str]
    missions: dict[str, Contrast]

    def contrasts(self) -> dict[Scope, Contrast]:
        """The system's, under None, and each mission's unless that says the same."""
        repeats = len(self.missions) == 1 and all(
            (each.first.reliability.value, each.second.reliability.value)
            == (self.first.reliability.value, self.second.reliability.value)
            for each in self.missions.values()
        )
        return by_scope(self, {} if repeats else self.missions)

    def table(self) -> Table:
        return ["mission", *columns("first", "second", "difference", "risk_ratio"), "better"], [
            [scope, *cells(c.first.reliability, c.second.reliability, c.difference, c.risk_ratio), c.better]
            for scope, c in self.contrasts().items()
        ]


@checked
def compare(
    first: Model,
    second: Model,
    *,
    labels: tuple[str, str] | None = None,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Comparison:
    """How much more reliable a second model is than a first.

    In a simulation, components of the same name draw the same random numbers in both models, which narrows
    the interval of the difference.

    Args:
        first, second: The models.
        labels: Their names in tables and plots; by default their own, or the settings in which they differ.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; 100,000 by default.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        Both models' figures, their difference and the ratio of their risks.

    Raises:
        ModelError: An option is wrong.
        Unsupported: The solver that was asked for does not apply.

    Example:
        >>> import eoopn
        >>> model = eoopn.Model(
        ...     parameters={"hours": 100},
        ...     components={"pump": {"mtbf": 1000}},
        ...     phases=[{"name": "run", "duration": "hours", "works": "pump"}],
        ... )
        >>> eoopn.compare(model, model.set(hours=50)).better
        'second'
    """

    def study(answer: Evaluator) -> Comparison:
        a, b = answer(first.system).losses, answer(second.system).losses
        notes = answer.unseen(each[None].estimate for each in (a, b))
        notes += [each for each in cautions(second.system) if each not in cautions(first.system)]
        if alone := sorted(repr(name) for name in a.keys() ^ b.keys()):
            notes.append(f"These missions take place in one of the models only: {', '.join(alone)}.")
        units = {model.system.time_unit for model in (first, second)}
        if len(units - {""}) > 1:
            notes.append(f"The models have different time units: {' and '.join(sorted(units))}.")
        return Comparison(
            **heading(first, answer, notes),
            **vars(_contrast(a[None], b[None])),
            labels=labels or _labels(first, second),
            missions={name: _contrast(a[name], b[name]) for name in a if name is not None and name in b},
        )

    return conduct(study, method, runs, seed, workers, rare)


def _contrast(first: Loss, second: Loss) -> Contrast:
    difference, least = first.minus(second), ROUNDING * first.estimate.value
    return Contrast(
        Side(first.estimate.complement(), first.estimate),
        Side(second.estimate.complement(), second.estimate),
        difference,
        second.over(first),
        "second" if difference.low > least else "first" if difference.high < -least else None,
    )


def _labels(first: Model, second: Model) -> tuple[str, str]:
    """Their names, or else the settings in which they differ."""
    a, b = first.system, second.system
    if a.name and b.name and a.name != b.name:
        return a.name, b.name
    one, two = (
        {**{k: f"{v:g}" for k, v in s.parameters.items()}, "allocation": s.allocation} for s in (a, b)
    )
    changed = [key for key in one if two.get(key, one[key]) != one[key]]
    left, right = (", ".join(f"{key} = {each[key]}" for key in changed) for each in (one, two))
    return (left, right) if changed else ("first", "second")
