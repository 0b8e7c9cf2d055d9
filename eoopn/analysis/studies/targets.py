"""The value of a parameter that just meets a target."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import compress, takewhile
from typing import Any, Unpack, overload

from eoopn.analysis.studies.answers import Evaluator, conduct
from eoopn.analysis.studies.search import ThresholdSearch
from eoopn.analysis.studies.study import StudyOptions, heading
from eoopn.analysis.studies.subjects import NetSubject, Subject, check_measures, subject_of
from eoopn.analysis.studies.sweeps import MeasurePoint, MeasureSweep, Point, Sweep
from eoopn.calls import checked
from eoopn.errors import ModelError, listed, suggest
from eoopn.model import Model
from eoopn.model.parts import Number
from eoopn.petri.net import Net
from eoopn.results import Estimate

WIDENINGS = {"model": (2, 4, 16, 64, 1e3, 1e6), "net": (2, 4, 16, 64)}
"""Without a range, the parameter's own value is multiplied and divided by these in turn. The work on a net
grows with its rates and tokens, so the search goes less far."""


@dataclass(frozen=True, kw_only=True)
class Target(Sweep):
    """The value of a parameter that just meets a target. Its `points` are all the values that were tried.

    Attributes:
        target, mission, whole: As they were asked for, or found to be needed.
        value: It just meets the target; None if nothing does.
        side: "at least" or "at most": which values meet it.
        low, high: Bounds on the true threshold, by the 95 % intervals or the solver's error. An end is None
            where no value tried is good enough.
        reliability: At `value`.
    """

    kind = "target"
    target: float
    mission: str | None
    whole: bool
    value: float | None
    side: str
    low: float | None
    high: float | None
    reliability: Estimate | None


@dataclass(frozen=True, kw_only=True)
class MeasureTarget(MeasureSweep):
    """The value of a parameter at which a measure just meets a target.

    Attributes:
        target, measure, at_most, whole: As they were asked for, or found to be needed.
        value, side, low, high: As in `Target`.
        measures: The measure at `value`, by its name.
    """

    kind = "target"
    target: float
    measure: str
    at_most: bool
    whole: bool
    value: float | None
    side: str
    low: float | None
    high: float | None
    measures: dict[str, Estimate | None]


class TargetOptions(StudyOptions, total=False):
    """For type checkers."""

    between: tuple[Number, Number] | None
    whole: bool


@overload
def find_target(  # type: ignore[overload-overlap]
    model: Model,
    parameter: str,
    target: float,
    *,
    mission: str | None = None,
    **options: Unpack[TargetOptions],
) -> Target: ...
@overload
def find_target(
    model: Model | Net,
    parameter: str,
    target: float,
    *,
    measure: str | None = None,
    at_most: bool = False,
    until: float | str = ...,
    **options: Unpack[TargetOptions],
) -> MeasureTarget: ...
@checked
def find_target(
    model: Model | Net,
    parameter: str,
    target: float,
    *,
    between: tuple[Number, Number] | None = None,
    mission: str | None = None,
    whole: bool = False,
    measure: str | None = None,
    at_most: bool = False,
    until: float | str = math.inf,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Target | MeasureTarget:
    """The least demanding value of a parameter at which a reliability, or another measure, meets a target.

    Args:
        model: The model or net.
        parameter: The name of one of its parameters.
        target: The reliability to reach, above 0 and below 1; or the least that the measure may be.
        between: The lowest and highest value. Without it, the search widens from the parameter's value.
        mission: The target is for this mission, and not for the system.
        whole: Keep the value a whole number, as that of a count such as spares is anyway.
        measure: The target is for this measure, named as for `sweep`. A net that has one need not name it.
        at_most: The target is the most that the measure may be.
        until: For a net, the time at which runs end, as `measure` takes it.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; by default 100,000 for a model, and 10,000 for a net or
            1,000 for its long run.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        The value, bounds on the true threshold, and the points that were tried.

    Raises:
        ModelError: A name, the target or the range is wrong.
        NetError: A net has no such parameter or measure, or a value makes it invalid.
        Unsupported: The solver that was asked for does not apply.

    Example:
        >>> import eoopn
        >>> model = eoopn.Model(
        ...     parameters={"hours": 100},
        ...     components={"pump": {"mtbf": 1000}},
        ...     phases=[{"name": "run", "duration": "hours", "works": "pump"}],
        ... )
        >>> found = eoopn.find_target(model, "hours", 0.99)
        >>> found.side, round(found.value, 2)
        ('at most', 10.05)
    """
    subject = subject_of(model, None if measure is None else [measure], until)
    if subject.by_measure:
        measure = _only_measure(subject, target, mission)
    else:
        assert isinstance(model, Model)
        _check_reliability(model, target, mission, at_most)
    if between is not None and len(between) != 2:
        raise ModelError(f"between is the lowest and the highest value, got {between!r}")
    given = [subject.set({parameter: each}) for each in between or [subject.parameters.get(parameter, 0.0)]]
    check_measures(given[0], given[1:])
    given[0].warn_of_unused([parameter])
    ends = sorted(each.parameters[parameter] for each in given)
    whole = whole or subject.must_be_whole(parameter, ends[0])
    if whole:
        ends = [math.ceil(ends[0]), *map(math.floor, ends[1:])]
    if between and ends[0] >= ends[1]:
        raise ModelError(f"the range from {between[0]} to {between[1]} leaves nothing to search")

    def study(answer: Evaluator) -> Target | MeasureTarget:
        points: dict[float, Any] = {}

        def figure(value: float) -> Estimate | None:
            """What must be kept low."""
            variant = subject.set({parameter: value})
            if measure is None:
                points[value] = Point.of(answer.of_model(variant).result, [parameter])
                return _unreliability(points[value], mission)
            points[value] = MeasurePoint.at(variant, [parameter], answer)
            found = points[value].measures[measure]
            return (
                found if at_most else found and Estimate(-found.value, found.stderr, -found.high, -found.low)
            )

        limit = 1 - target if measure is None else target if at_most else -target
        accepts = partial(subject.accepts, parameter)
        search = ThresholdSearch(figure, limit, accepts, whole=whole, simulated=answer.simulates)
        search.scan(*ends) if between else search.widen(ends[0], WIDENINGS[subject.noun])
        value = search.threshold("value")
        notes = _notes(search, parameter, measure, points)
        bounds = search.threshold("low"), search.threshold("high")
        low, high = bounds if search.rising else bounds[::-1]
        if whole and value is not None and low != high:
            notes.append(
                "A neighbouring value cannot be ruled out: its interval, or this one's, holds the target."
            )
        fields: dict[str, Any] = {
            **heading(subject, answer, notes, varied=[parameter]),
            "parameters": [parameter],
            "points": [points[each] for each in sorted(points)],
            "target": float(target),
            "whole": whole,
            "value": value,
            "side": "at least" if search.rising else "at most",
            "low": low,
            "high": high,
        }
        if measure is None:
            reliability = None if value is None else points[value].scopes()[mission].reliability
            return Target(**fields, mission=mission, reliability=reliability)
        found = {measure: None} if value is None else points[value].measures
        return MeasureTarget(**fields, measure=measure, at_most=bool(at_most), measures=found)

    return conduct(study, method, runs, seed, workers, rare)


def _check_reliability(model: Model, target: float, mission: str | None, at_most: bool) -> None:
    if at_most:
        raise ModelError("--at-most (at_most=) goes with a measure, such as --measure unreliability")
    if not 0 < target < 1:
        raise ModelError(f"a target is a reliability above 0 and below 1, got {target!r}")
    if mission is not None and mission not in model.system.missions:
        raise ModelError(f"unknown mission {mission!r}{suggest(mission, model.system.missions)}")


def _only_measure(subject: Subject, target: float, mission: str | None) -> str:
    if mission is not None:
        mend = "a net has none" if isinstance(subject, NetSubject) else f"name it as '{mission}:reliability'"
        raise ModelError(f"a target is for a measure or for a mission, not both; {mend}")
    if not math.isfinite(target):
        raise ModelError(f"a target is a finite number, got {target!r}")
    if len(names := list(subject.wanted())) != 1:
        raise ModelError(f"say which measure the target is for, with --measure (measure=): {listed(names)}")
    return names[0]


def _unreliability(point: Point, mission: str | None) -> Estimate:
    if mission is not None and mission not in point.missions:
        ((parameter, value),) = point.values.items()
        raise ModelError(f"mission {mission!r} never takes place with {parameter} = {value:g}")
    return point.scopes()[mission].unreliability


def _notes(
    search: ThresholdSearch, parameter: str, measure: str | None, points: dict[float, Any]
) -> list[str]:
    verdicts, known = search.verdicts(), search.known
    tried = f"{parameter} from {min(points):g} to {max(points):g}"
    name = "reliability" if measure is None else repr(measure)
    met = list(compress(known, verdicts))
    if not known:
        return [f"With {tried}, {name} has no value."]
    missed = list(takewhile(lambda each: each not in met, sorted(points, reverse=not search.rising)))
    notes = [f"Where {name} has no value, the target counts as missed."] * any(x not in known for x in missed)
    if not met:
        value = min(known, key=lambda each: known[each].value)
        best = known[value].complement() if measure is None else points[value].measures[measure]
        return [f"No value tried meets the target: with {tried}, the best {name} is {best}.", *notes]
    if all(verdicts) and not missed:
        return [f"Every value tried meets the target ({tried}), so the answer is only the end of that range."]
    if search.crosses_twice():
        notes.append(f"With {tried}, {name} crosses the target more than once. This is the lowest crossing.")
    elif not search.is_sure():
        rare = ", or use --rare (rare=True)" * (measure is None)
        notes.append(f"No value is sure to meet the target. Make more runs{rare}.")
    return notes
