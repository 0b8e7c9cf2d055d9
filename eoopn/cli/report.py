"""`eoopn report`."""

from __future__ import annotations

from typing import Any

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model


@click.command("report")
@takes_model
@options.output_file(
    "-o", "--output", "target", required=True, metavar="OUT.html", help="Write the page here."
)
@options.runs
@options.seed
@options.workers
@options.rare
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Time for the exact value, and for the importance ranking; 0 leaves them out [30].",
)
@options.csv
@options.as_json
def command(source: Source, target: str, csv: str | None, as_json: bool, **settings: Any) -> None:
    """Write a self-contained, printable report on the model in FILE."""
    loaded = source.model()
    from eoopn.render.report import report
    from eoopn.render.tables import result_csv

    output.prepare_kernel()
    result = report(loaded, target, **{name: value for name, value in settings.items() if value is not None})
    if csv is not None:
        result_csv(result, csv)
    if as_json:
        output.print_json(result.to_dict())
        return
    click.echo(f"Reliability {result.reliability}, from {result.runs:,} runs with seed {result.seed}")
    output.print_written(target, csv)
