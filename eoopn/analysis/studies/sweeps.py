"""Reliability, or other measures, over the values of one or two parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack, overload

from eoopn.analysis.studies.answers import Evaluator, conduct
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
from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.model import Model
from eoopn.model.parts import Number
from eoopn.petri.net import Net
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


@dataclass(frozen=True)
class MeasurePoint:
    """The measures for some values of the parameters.

    Attributes:
        values: Of the parameters that are varied.
        measures: By name. One is None where it has no value, or the net does not have it at this point.
    """

    values: dict[str, float]
    measures: dict[str, Estimate | None]

    @classmethod
    def at(
        cls, variant: Subject, parameters: Iterable[str], answer: Evaluator, stream: int = 0
    ) -> MeasurePoint:
        """Answers a variant."""
        return cls({name: variant.parameters[name] for name in parameters}, answer.estimates(variant, stream))


def aligned(points: Sequence[MeasurePoint]) -> list[MeasurePoint]:
    """The points, each with all the measures that any of them has."""
    blanks = dict.fromkeys(name for point in points for name in point.measures)
    return [MeasurePoint(point.values, blanks | point.measures) for point in points]


def points_table(points: Sequence[MeasurePoint]) -> Table:
    """A row for each of some aligned points."""
    header = [*points[0].values, *columns(*points[0].measures)]
    return header, [[*point.values.values(), *cells(*point.measures.values())] for point in points]


@dataclass(frozen=True, kw_only=True)
class MeasureSweep(MeasureStudy):
    """Measures over the values of some parameters.

    Attributes:
        parameters: The names of those that were varied.
        points: One for each combination of values; the last parameter changes fastest.
    """

    kind = "sweep"
    parameters: list[str]
    points: list[MeasurePoint]

    def table(self) -> Table:
        return points_table(self.points)


@overload
def sweep(  # type: ignore[overload-overlap]
    model: Model, values: Mapping[str, Iterable[Number]], **options: Unpack[StudyOptions]
) -> Sweep: ...
@overload
def sweep(
    model: Model | Net,
    values: Mapping[str, Iterable[Number]],
    *,
    measures: Chosen | None = None,
    until: float | str = ...,
    **options: Unpack[StudyOptions],
) -> MeasureSweep: ...
@checked
def sweep(
    model: Model | Net,
    values: Mapping[str, Iterable[Number]],
    *,
    measures: Chosen | None = None,
    until: float | str = math.inf,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Sweep | MeasureSweep:
    """A model's reliability, or a net's measures, at each value of one parameter or pair of values of two.

    Simulated points share their random numbers, so the curve is smoother than its intervals suggest.

    Args:
        model: The model or net.
        values: For one or two of its parameters, the values to try; 10,000 combinations at most.
        measures: The names of those wanted. For a net they are by default its own, or if it has none the
            tokens and firings of all its nodes; "tokens:PLACE", "firings:TRANSITION", "mean:a + b" and the
            like will do too, and so will a mapping as `measure` takes it. A model has "reliability" and
            "unreliability", and a mission's are "MISSION:reliability" and "MISSION:unreliability".
        until: For a net, the time at which runs end, as `measure` takes it.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; by default 100,000 for a model, and 10,000 for a net or
            1,000 for its long run.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        A point for each combination: with `reliability` and `missions` or, for a net or with `measures`,
        with `measures`.

    Raises:
        ModelError: A parameter is unknown, or a value makes the model invalid.
        NetError: The same for a net, or a measure is unknown.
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
    subject, first = subject_of(model, measures, until), {name: axis[0] for name, axis in axes.items()}
    # A bad value should not come to light only after hours of work.
    ends = [subject.set(first), *(subject.set(first | {name: axis[-1]}) for name, axis in axes.items())]
    grid = [dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())]
    check_measures(ends[0], map(subject.set, reversed(grid)))
    ends[0].warn_of_unused(list(axes))

    def study(answer: Evaluator) -> Sweep | MeasureSweep:
        variants, names = map(subject.set, grid), list(axes)
        if subject.by_measure:
            found = aligned([MeasurePoint.at(each, names, answer) for each in variants])
            return MeasureSweep(**heading(subject, answer, varied=axes), parameters=names, points=found)
        points = [Point.of(answer.of_model(each).result, names) for each in variants]
        notes = answer.unseen(point.unreliability for point in points)
        return Sweep(**heading(subject, answer, notes, varied=axes), parameters=names, points=points)

    return conduct(study, method, runs, seed, workers, rare)
