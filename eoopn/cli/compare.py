"""`eoopn compare`."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, output, studies
from eoopn.cli.source import DIALECT, Source

if TYPE_CHECKING:
    from eoopn.analysis.studies.contrasts import Comparison, MeasureComparison


def _show(study: Comparison | MeasureComparison) -> None:
    from eoopn.analysis.studies.contrasts import Comparison

    click.echo(f"\nFirst:  {study.labels[0]}\nSecond: {study.labels[1]}")
    undecided = "cannot tell" if study.runs else "neither"
    _show_reliabilities(study, undecided) if isinstance(study, Comparison) else _show_measures(
        study, undecided
    )


def _show_measures(study: MeasureComparison, undecided: str) -> None:
    rows = (
        [
            name,
            *map(studies.measured, (each.first, each.second)),
            *map(studies.shown, (each.difference, each.ratio)),
            each.higher or (undecided if each.difference else "-"),
        ]
        for name, each in study.measures.items()
    )
    output.print_table(["Measure", "First", "Second", "Second - first", "Ratio", "Higher"], rows)


def _show_reliabilities(study: Comparison, undecided: str) -> None:
    rows = (
        [
            studies.title(scope),
            *map(
                studies.shown,
                (each.first.reliability, each.second.reliability, each.difference, each.risk_ratio),
            ),
            each.better or undecided,
        ]
        for scope, each in study.contrasts().items()
    )
    output.print_table(["Reliability", "First", "Second", "Second - first", "Risk ratio", "Better"], rows)


@click.command("compare")
@click.argument("file")
@click.argument("other", required=False)
@options.assignments("--set", "shared", "A parameter, or allocation, in both. May be repeated.")
@options.assignments("--against", "changes", "The same, in the second only.")
@click.option("--time", metavar="T", help="Time of fault trees, nets, or models with one phase.")
@click.option("--top", metavar="NAME", help="Top event of fault trees.")
@options.allocation
@DIALECT
@studies.measures
@studies.reported(_show)
def command(
    file: str,
    other: str | None,
    shared: dict[str, str],
    changes: dict[str, str],
    time: str | None,
    top: str | None,
    allocation: str | None,
    dialect: str | None,
    **settings: Any,
) -> Comparison | MeasureComparison:
    """Compare the model or net in FILE with the one in OTHER, or with itself under other settings."""
    if other is None and not changes:
        raise click.UsageError("give a second file, or --against NAME=VALUE")
    if allocation and "allocation" in shared:
        raise click.UsageError("give --allocation or --set allocation=RULE, not both")
    from eoopn.analysis.studies.comparison import compare

    def load(path: str, given: dict[str, str]) -> studies.Loaded:
        source = Source((path,), given, time, top, allocation, dialect)
        if source.is_net:
            return studies.load(source)
        model = replace(source, parameters={k: v for k, v in given.items() if k != "allocation"}).model()
        if "allocation" in model.system.parameters.keys() & given:
            model = model.set(allocation=given["allocation"])
        elif "allocation" in given:
            model = model.replace(allocation=given["allocation"])
        return studies.Loaded(model, math.inf, [])

    changed = "".join(f", {name} = {value}" for name, value in changes.items())
    labels = None if other is None else (file, other + changed)
    first, second = load(file, shared), load(other or file, shared | changes)
    study = compare(first.subject, second.subject, labels=labels, until=first.until, **settings)
    return first.noted(second.noted(study))
