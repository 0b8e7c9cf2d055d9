"""`eoopn sweep`."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import output, studies
from eoopn.cli.source import Source, takes_model_or_net
from eoopn.errors import warn

if TYPE_CHECKING:
    from eoopn.analysis.studies.subjects import Subject
    from eoopn.analysis.studies.sweeps import MeasureSweep, Sweep
    from eoopn.analysis.studies.targets import MeasureTarget, Target

DEFAULT_COUNT = 11
MOST_COLUMNS = (8, 4)
"""Of measures in one table: without intervals, and with them."""


def _show(study: Sweep | MeasureSweep) -> None:
    from eoopn.analysis.studies.sweeps import MeasureSweep
    from eoopn.analysis.studies.targets import MeasureTarget, Target

    if isinstance(study, MeasureTarget):
        goal = f"{study.measure} {'at most' if study.at_most else 'at least'} {study.target:.15g}"
        _show_target(study, goal, studies.measured(study.measures[study.measure]))
    elif isinstance(study, Target):
        goal = f"reliability {study.target!r}" + (f" for mission {study.mission}" if study.mission else "")
        _show_target(study, goal, studies.shown(study.reliability, 6))
    elif isinstance(study, MeasureSweep):
        _show_measures(study)
    else:
        _show_reliabilities(study)


def _show_measures(study: MeasureSweep) -> None:
    """Many measures go into several tables, so that the lines stay short."""
    names, most = list(study.points[0].measures), MOST_COLUMNS[bool(study.runs)]
    for some in (names[at : at + most] for at in range(0, len(names), most)):
        rows = (
            [
                *(f"{x:.6g}" for x in point.values.values()),
                *(studies.measured(point.measures[n]) for n in some),
            ]
            for point in study.points
        )
        output.print_table([*map(study.label, study.parameters), *some], rows)


def _show_reliabilities(study: Sweep) -> None:
    breakdowns = [point.breakdown() for point in study.points]
    labels = list(dict.fromkeys(label for each in breakdowns for label in each))
    rows = (
        [
            *(f"{value:.6g}" for value in point.values.values()),
            *map(studies.shown, (point.reliability, point.unreliability, *map(parts.get, labels))),
        ]
        for point, parts in zip(study.points, breakdowns, strict=True)
    )
    output.print_table([*study.parameters, "Reliability", "Unreliability", *labels], rows)


def _show_target(study: Target | MeasureTarget, goal: str, reached: str) -> None:
    (name,) = study.parameters
    if study.value is None:
        click.secho(f"\nNo value of {name} was found that gives {goal}.", bold=True)
        return
    digits = 4 if study.runs and not study.whole else 7
    click.secho(f"\n{name} = {study.value:.{digits}g}", bold=True)
    click.echo(f"{name} must be {study.side} this to give {goal}. It gives {reached}.")
    low, high = ("?" if end is None else f"{end:.{digits}g}" for end in (study.low, study.high))
    if low != high:
        click.echo(f"The true threshold lies from {low} to {high}.")


def _percent(ctx: click.Context, option: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else float(text[:-1].strip() + "e-2" if text.endswith("%") else text)
    except ValueError:
        raise click.BadParameter(f"expected a number such as 0.99 or 99%, got {text!r}") from None


def _values(subject: Subject, name: str, text: str) -> list[Any]:
    """`A,B,C`, or `FROM:TO[:COUNT][:log]`."""
    import numpy as np

    from eoopn.analysis.studies.sweeps import MAX_POINTS

    if ":" not in text:
        return _with_units_checked([each.strip() for each in text.split(",")])
    parts = [each.strip() for each in text.split(":")]
    log = parts[-1] == "log" and bool(parts.pop())
    count = parts[2] if len(parts) == 3 else str(DEFAULT_COUNT)
    if len(parts) not in (2, 3) or not (count.isdecimal() and 2 <= int(count[:9]) <= MAX_POINTS):
        raise _bad(
            f"expected FROM:TO, FROM:TO:COUNT or FROM:TO:COUNT:log, with COUNT from 2 to {MAX_POINTS:,}", text
        )
    first, last = (subject.set({name: each}).parameters[name] for each in _with_units_checked(parts[:2]))
    if log and min(first, last) <= 0:
        raise _bad("a log range must lie above 0", text)
    whole = subject.must_be_whole(name, first)
    points = int(abs(last - first)) + 1 if whole and len(parts) == 2 and not log else int(count)
    spaced = (np.geomspace if log else np.linspace)(first, last, points)
    return list(dict.fromkeys(math.floor(each + 0.5) if whole else float(f"{each:.12g}") for each in spaced))


def _with_units_checked(values: list[str]) -> list[str]:
    """`1:5 years` reads as if both ends were in years, but a unit belongs to one value."""
    from eoopn.expressions.units import read_unit

    *bare, last = (re.fullmatch(r"([\d.]+(?:[eE][-+]?\d+)?)\s*(.*)", each) for each in values)
    has_unit = last and re.search(r"[^\W\d]|%", last[2]) and read_unit(last[2])  # and is no expression
    if bare and last and has_unit and all(each and not each[2] and each[1].strip("0.") for each in bare):
        warn(f"--vary: only the last value is in {last[2]}; the others are in the model's unit of time")
    return values


def _bad(cause: str, text: str) -> click.BadParameter:
    return click.BadParameter(f"{cause}, got {text!r}", param_hint="'--vary'")


@click.command("sweep")
@takes_model_or_net
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=VALUES",
    help="A parameter and its values: 1,2,5 or FROM:TO[:COUNT][:log]. Once or twice.",
)
@click.option(
    "--target",
    metavar="X",
    callback=_percent,
    help="Find the value that just gives this reliability or measure. Takes --vary NAME, or NAME=FROM:TO.",
)
@click.option(
    "--at-most", is_flag=True, help="The target is the most that the measure may be, not the least."
)
@studies.measures
@click.option("--mission", metavar="NAME", help="The target is for this mission, not for the system.")
@click.option("--whole", is_flag=True, help="The value that meets the target must be a whole number.")
@studies.reported(_show)
def command(
    source: Source,
    vary: tuple[str, ...],
    target: float | None,
    mission: str | None,
    whole: bool,
    at_most: bool,
    measures: list[str] | None,
    **settings: Any,
) -> Sweep | MeasureSweep:
    """Vary one or two parameters of the model or net in FILE, or find the value that meets a target."""
    texts = {name.strip(): text.strip() for name, _, text in (each.partition("=") for each in vary)}
    if len(texts) < len(vary):
        raise click.UsageError("--vary names a parameter twice")
    if target is None:
        if mission is not None or whole or at_most or not all(texts.values()):
            raise click.UsageError(
                "--mission, --whole, --at-most and a --vary without values go with --target"
            )
        loaded = studies.load(source)
        from eoopn.analysis.studies.subjects import subject_of
        from eoopn.analysis.studies.sweeps import sweep

        values = {name: _values(subject_of(loaded.subject), name, text) for name, text in texts.items()}
        return loaded.noted(sweep(loaded.subject, values, measures=measures, until=loaded.until, **settings))
    (name, text), *others = texts.items()
    if others or (text and text.count(":") != 1):
        raise click.UsageError("--target takes one --vary, as NAME or NAME=FROM:TO")
    if measures and len(measures) > 1:
        raise click.UsageError("--target takes one --measure")
    loaded, (low, _, high) = studies.load(source), text.partition(":")
    from eoopn.analysis.studies.targets import find_target

    settings |= {"mission": mission, "whole": whole, "at_most": at_most, "until": loaded.until}
    settings["between"] = (low, high) if text and _with_units_checked([low, high]) else None
    measure = measures[0] if measures else None
    return loaded.noted(find_target(loaded.subject, name, target, measure=measure, **settings))
