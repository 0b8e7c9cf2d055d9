"""Two models or nets side by side, with an interval on their difference."""

from __future__ import annotations

import math
from typing import Unpack, overload

from eoopn.analysis.studies.answers import Evaluator, conduct
from eoopn.analysis.studies.contrasts import Comparison, MeasureComparison, contrast, measure_contrast
from eoopn.analysis.studies.study import (
    StudyOptions,
    heading,
)
from eoopn.analysis.studies.subjects import (
    Chosen,
    ModelSubject,
    NetSubject,
    Subject,
    check_measures,
    subject_of,
)
from eoopn.calls import checked
from eoopn.errors import ModelError, listed
from eoopn.expressions.units import SECONDS
from eoopn.model import Model
from eoopn.petri.net import Net


@overload
def compare(  # type: ignore[overload-overlap]
    first: Model, second: Model, *, labels: tuple[str, str] | None = None, **options: Unpack[StudyOptions]
) -> Comparison: ...
@overload
def compare(
    first: Model | Net,
    second: Model | Net,
    *,
    labels: tuple[str, str] | None = None,
    measures: Chosen | None = None,
    until: float | str = ...,
    **options: Unpack[StudyOptions],
) -> MeasureComparison: ...
@checked
def compare(
    first: Model | Net,
    second: Model | Net,
    *,
    labels: tuple[str, str] | None = None,
    measures: Chosen | None = None,
    until: float | str = math.inf,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Comparison | MeasureComparison:
    """How much more reliable a second model is than a first, or how the measures of two nets differ.

    In a simulation, components or transitions of the same name draw the same random numbers in both, which
    narrows the interval of the difference.

    Args:
        first, second: Two models, or two nets.
        labels: Their names in tables and plots; by default their own, or the settings in which they differ.
        measures, until: As for `sweep`. The measures of two nets are matched by name.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; by default 100,000 for a model, and 10,000 for a net or
            1,000 for its long run.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        Both models' figures, their difference and the ratio of their risks; for nets or with `measures`,
        each measure's values, difference and ratio.

    Raises:
        ModelError: An option is wrong, or the two cannot be compared.
        NetError: A net is invalid, or neither has some measure.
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
    if isinstance(first, Net) != isinstance(second, Net):
        raise ModelError("one of these is a model and the other a net; compare two models, or two nets")
    one = subject_of(first, measures, until)
    two = subject_of(second, one.measures, until)
    one.changed, two.changed = names = labels or _labels(one, two)
    check_measures(one, [two])
    check_measures(two, [one])
    cautions = [each for each in two.cautions() if each not in one.cautions()]
    if isinstance(one, NetSubject) and isinstance(two, NetSubject):
        remarks = _of_nets(one, two)
    else:
        units = {one.time_unit, two.time_unit}
        remarks = [f"The models have different time units: {' and '.join(sorted(units))}."]
        remarks *= len(units - {""}) > 1

    def study(answer: Evaluator) -> Comparison | MeasureComparison:
        if one.by_measure:
            x, y = answer.measures([one, two])
            found = {name: measure_contrast(x.get(name), y.get(name)) for name in x | y}
            return MeasureComparison(**heading(one, answer, cautions + remarks), labels=names, measures=found)
        a, b = (answer.of_model(each).losses for each in (one, two))
        notes = answer.unseen(each[None].estimate for each in (a, b)) + cautions
        if alone := sorted(repr(name) for name in a.keys() ^ b.keys()):
            notes.append(f"These missions take place in one of the models only: {', '.join(alone)}.")
        return Comparison(
            **heading(one, answer, notes + remarks),
            **vars(contrast(a[None], b[None])),
            labels=names,
            missions={name: contrast(a[name], b[name]) for name in a if name is not None and name in b},
        )

    return conduct(study, method, runs, seed, workers, rare)


def _of_nets(first: NetSubject, second: NetSubject) -> list[str]:
    """Refuses two nets whose figures would not mean the same. Returns notes on lesser differences."""
    units = [each.time_unit.casefold() for each in (first, second)]
    if all(units) and len({SECONDS.get(unit, unit) for unit in units}) > 1:
        raise ModelError(f"the nets have different time units, {' and '.join(units)}; give them the same")
    a, b = first.questions(), second.questions()
    if a.span != b.span:
        raise ModelError(
            "only one of the nets has a stop_when, so one's figures would be per run and the other's those "
            "of the long run; give a time with --time (until=)"
        )
    if not (shared := [name for name in a.result if name in b.result]):
        names = " and the second ".join(listed(each.result) or "none" for each in (a, b))
        raise ModelError(
            f"the nets have no measure in common: the first has {names}; give them the same names, or choose "
            "with --measure (measures=), as in tokens:PLACE"
        )
    one, two = a.result.definitions, b.result.definitions
    return [
        f"Measure {name!r} is {one[name]!r} in the first net, and {two[name]!r} in the second."
        for name in shared
        if one.get(name, "").replace(" ", "") != two.get(name, "").replace(" ", "")
    ]


def _labels(a: Subject, b: Subject) -> tuple[str, str]:
    """Their names, or else the settings in which they differ."""
    if a.name and b.name and a.name != b.name:
        return a.name, b.name
    one, two = (
        {k: f"{v:g}" for k, v in each.parameters.items()}
        | ({"allocation": each.system.allocation} if isinstance(each, ModelSubject) else {})
        for each in (a, b)
    )
    changed = [key for key in one if two.get(key, one[key]) != one[key]]
    left, right = (", ".join(f"{key} = {each[key]}" for key in changed) for each in (one, two))
    return (left, right) if changed else ("first", "second")
