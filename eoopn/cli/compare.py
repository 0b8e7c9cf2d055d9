"""`eoopn compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, studies

if TYPE_CHECKING:
    from eoopn.analysis.comparison import Comparison


def _show(study: Comparison) -> None:
    from eoopn.cli.output import print_table

    click.echo(f"\nFirst:  {study.labels[0]}\nSecond: {study.labels[1]}")
    rows = (
        [
            "System" if scope is None else f"Mission {scope}",
            *map(
                studies.shown,
                (each.first.reliability, each.second.reliability, each.difference, each.risk_ratio),
            ),
            each.better or ("cannot tell" if study.runs else "neither"),
        ]
        for scope, each in study.contrasts().items()
    )
    print_table(["Reliability", "First", "Second", "Second - first", "Risk ratio", "Better"], rows)


@click.command("compare")
@options.model_source
@click.argument("other", required=False)
@options.assignments(
    "--against", "changes", "A parameter, or allocation, in the second model. May be repeated."
)
@studies.reported(_show)
def command(
    model: options.ModelSource, other: str | None, changes: dict[str, str], **settings: Any
) -> Comparison:
    """Compare the model in FILE with the one in OTHER, or with itself under other settings.

    --set applies to both models, and --against to the second.
    """
    if other is None and not changes:
        raise click.UsageError("give a second file, or --against NAME=VALUE")
    first = model()
    from eoopn.analysis.comparison import compare
    from eoopn.analysis.study import with_values
    from eoopn.formats import load

    given = click.get_current_context().params
    second = first
    if other is not None:
        second = load(other, parameters=given["settings"], time=given["time"], top=given["top"])
    values = dict(changes)
    if "allocation" in values and "allocation" not in second.system.parameters:
        second = second.replace(allocation=values.pop("allocation"))
    changed = "".join(f", {name} = {value}" for name, value in changes.items())
    labels = None if other is None else (given["file"], other + changed)
    return compare(first, with_values(second, values), labels=labels, **settings)
