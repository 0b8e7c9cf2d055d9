"""Reliability over the values of one or two parameters."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from eoopn.analysis.studies.answers import Evaluator, Scope, conduct
from eoopn.analysis.studies.study import Study, Table, by_scope, cells, columns, heading, with_values
from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.model import Model
from eoopn.model.parts import Number
from eoopn.results import Estimate, Result

MAX_POINTS, FEW_PHASES = 10_000, 6


@dataclass(frozen=True)
class MissionPoint:
    """`phases` gives the share of the mission's occurrences that complete each."""

    reliability: Estimate
    unreliability: Estimate
    phases: dict[str, Estimate]


@dataclass(frozen=True)
class Point:
    """The answer for some values of the parameters.

    Attributes:
        values: Of the parameters that are varied.
        reliability, unreliability: The system's.
        missions: Their figures. A mission that never takes place at this point is left out.
    """

    values: dict[str, float]
    reliability: Estimate
    unreliability: Estimate
    missions: dict[str, MissionPoint]

    @classmethod
    def of(cls, result: Result, parameters: Iterable[str]) -> Point:
        """The part of a result that a sweep keeps."""
        missions = {
            name: MissionPoint(
                m.reliability, m.unreliability, {k: p.reliability for k, p in m.phases.items()}
            )
            for name, m in result.missions.items()
        }
        values = {name: result.parameters[name] for name in parameters}
        return cls(values, result.reliability, result.unreliability, missions)

    def breakdown(self) -> dict[str, Estimate]:
        """Reliabilities by label: of the missions, or of the phases where one mission has a few."""
        if len(self.missions) > 1:
            return {f"Mission {name}": each.reliability for name, each in self.missions.items()}
        (mission,) = self.missions.values()
        early = list(mission.phases.items())[:-1] if len(mission.phases) <= FEW_PHASES else []
        return {f"Phase {name}": reliability for name, reliability in early}

    def scopes(self) -> dict[Scope, Point | MissionPoint]:
        """The system's figures, under None, and each mission's."""
        return by_scope(self, self.missions)


@dataclass(frozen=True, kw_only=True)
class Sweep(Study):
    """Reliability over the values of some parameters.

    Attributes:
        parameters: The names of those that were varied.
        points: One for each combination of values; the last parameter changes fastest.
    """

    kind = "sweep"
    parameters: list[str]
    points: list[Point]

    def table(self) -> Table:
        missions = {name: list(each.phases) for p in self.points for name, each in p.missions.items()}
        header = [*self.parameters, *columns("reliability", "unreliability")]
        for name, phases in missions.items():
            header += columns(f"{name}:reliability", *(f"{name}:{phase}:reliability" for phase in phases))
        rows = []
        for point in self.points:
            row: list[Any] = [*point.values.values(), *cells(point.reliability, point.unreliability)]
            for name, phases in missions.items():
                found = point.missions.get(name)
                row += (
                    cells(found.reliability, *found.phases.values())
                    if found
                    else cells(None) * (1 + len(phases))
                )
            rows.append(row)
        return header, rows


@checked
def sweep(
    model: Model,
    values: Mapping[str, Iterable[Number]],
    *,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Sweep:
    """The reliability at each value of one parameter, or at each pair of values of two.

    Simulated points share their random numbers, so the curve is smoother than its intervals suggest.

    Args:
        model: The model.
        values: For one or two of its parameters, the values to try; 10,000 combinations at most.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; 100,000 by default.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        A point for each combination.

    Raises:
        ModelError: A parameter is unknown, or a value makes the model invalid.
        Unsupported: The solver that was asked for does not apply.

    Example:
        >>> import eoopn
        >>> model = eoopn.Model(
        ...     parameters={"hours": 100},
        ...     components={"pump": {"mtbf": 1000}},
        ...     phases=[{"name": "run", "duration": "hours", "works": "pump"}],
        ... )
        >>> [round(point.reliability.value, 3) for point in eoopn.sweep(model, {"hours": [100, 200]}).points]
        [0.905, 0.819]
    """
    if len(values) not in (1, 2):
        raise ModelError("a sweep needs one or two parameters, each with a list of values")
    axes, size = {}, 1
    for name, given in values.items():
        listed = isinstance(given, Iterable) and not isinstance(given, str)
        axes[name] = list(itertools.islice(given, MAX_POINTS + 1)) if listed else []
        size *= len(axes[name])
        if not size:
            raise ModelError(f"expected a list of values for {name!r}, got {given!r}")
    if size > MAX_POINTS:
        raise ModelError(f"a sweep may have at most {MAX_POINTS:,} points")
    for name, axis in axes.items():  # a bad value should not come to light only after hours of work
        for value in axis[:: max(len(axis) - 1, 1)]:
            with_values(model, {other: each[0] for other, each in axes.items()} | {name: value})

    def study(answer: Evaluator) -> Sweep:
        grid = (dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values()))
        points = [Point.of(answer(with_values(model, each).system).result, axes) for each in grid]
        notes = answer.unseen(point.unreliability for point in points)
        return Sweep(**heading(model, answer, notes, varied=axes), parameters=list(axes), points=points)

    return conduct(study, method, runs, seed, workers, rare)
