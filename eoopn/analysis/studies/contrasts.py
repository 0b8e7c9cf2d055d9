"""The results of comparisons: two figures, with their difference and ratio."""

from __future__ import annotations

from dataclasses import dataclass

from eoopn.analysis.studies.pairing import Paired
from eoopn.analysis.studies.study import (
    MeasureStudy,
    Study,
    Table,
    by_scope,
    cells,
    columns,
)
from eoopn.analysis.studies.subjects import (
    Scope,
)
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


@dataclass(frozen=True)
class MeasureContrast:
    """One measure in both models or nets.

    Attributes:
        first, second: Its values; None where it has none, and then the other fields are None too.
        difference: The second less the first.
        ratio: The second over the first; None if both are 0, or either may be negative.
        higher: "first" or "second", or None if the interval of the difference holds 0.
    """

    first: Estimate | None
    second: Estimate | None
    difference: Estimate | None = None
    ratio: Estimate | None = None
    higher: str | None = None


@dataclass(frozen=True, kw_only=True)
class MeasureComparison(MeasureStudy):
    """The measures of two models or nets.

    Attributes:
        labels: The names of the two.
        measures: The contrast of each measure that either has.
    """

    kind = "comparison"
    labels: tuple[str, str]
    measures: dict[str, MeasureContrast]

    def table(self) -> Table:
        return ["measure", *columns("first", "second", "difference", "ratio"), "higher"], [
            [name, *cells(c.first, c.second, c.difference, c.ratio), c.higher]
            for name, c in self.measures.items()
        ]


def contrast(first: Paired, second: Paired) -> Contrast:
    """From two unreliabilities."""
    difference = first.minus(second)
    return Contrast(
        Side(first.estimate.complement(), first.estimate),
        Side(second.estimate.complement(), second.estimate),
        difference,
        second.over(first),
        _favoured(difference, first.estimate),
    )


def measure_contrast(first: Paired | None, second: Paired | None) -> MeasureContrast:
    """From a measure's two values, either of which may be missing."""
    if first is None or second is None:
        return MeasureContrast(first.estimate if first else None, second.estimate if second else None)
    difference, a, b = second.minus(first), first.estimate, second.estimate
    ratio = second.over(first) if min(a.low, b.low) >= 0 else None
    return MeasureContrast(a, b, difference, ratio, _favoured(difference, a))


def _favoured(difference: Estimate, size: Estimate) -> str | None:
    least = ROUNDING * abs(size.value)
    return "second" if difference.low > least else "first" if difference.high < -least else None
