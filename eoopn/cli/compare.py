"""`eoopn compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, output, studies
from eoopn.cli.source import Source

if TYPE_CHECKING:
    from eoopn.analysis.studies.comparison import Comparison
    from eoopn.model import Model


def _show(study: Comparison) -> None:

    click.echo(f"\nFirst:  {study.labels[0]}\nSecond: {study.labels[1]}")
    rows = (
        [
            studies.title(scope),
            *map(
                studies.shown,
                (each.first.reliability, each.second.reliability, each.difference, each.risk_ratio),
            ),
            each.better or ("cannot tell" if study.runs else "neither"),
        ]
        for scope, each in study.contrasts().items()
    )
    output.print_table(["Reliability", "First", "Second", "Second - first", "Risk ratio", "Better"], rows)


@click.command("compare")
@click.argument("file")
@click.argument("other", required=False)
@options.assignments("--set", "shared", "A parameter, or allocation, in both models. May be repeated.")
@options.assignments("--against", "changes", "The same, in the second model only.")
@click.option("--time", metavar="T", help="Mission time of fault trees, or of models with one phase.")
@click.option("--top", metavar="NAME", help="Top event of fault trees.")
@options.allocation
@studies.reported(_show)
def command(
    file: str,
    other: str | None,
    shared: dict[str, str],
    changes: dict[str, str],
    time: str | None,
    top: str | None,
    allocation: str | None,
    **settings: Any,
) -> Comparison:
    """Compare the model in FILE with the one in OTHER, or with itself under other settings."""
    if other is None and not changes:
        raise click.UsageError("give a second file, or --against NAME=VALUE")
    if allocation and "allocation" in shared:
        raise click.UsageError("give --allocation or --set allocation=RULE, not both")
    from eoopn.analysis.studies.comparison import compare

    def model(path: str, given: dict[str, str]) -> Model:
        values = {name: value for name, value in given.items() if name != "allocation"}
        loaded = Source((path,), values, time, top, allocation).model()
        if "allocation" in loaded.system.parameters.keys() & given:
            return loaded.set(allocation=given["allocation"])
        return loaded.replace(allocation=given["allocation"]) if "allocation" in given else loaded

    changed = "".join(f", {name} = {value}" for name, value in changes.items())
    labels = None if other is None else (file, other + changed)
    return compare(model(file, shared), model(other or file, shared | changes), labels=labels, **settings)
