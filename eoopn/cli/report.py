"""`eoopn report`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, output
from eoopn.cli.net_measures import MeasuredNet
from eoopn.cli.source import Source, takes_model_or_net

if TYPE_CHECKING:
    from eoopn.results import Result
    from eoopn.results.nets import NetResult


@click.command("report")
@takes_model_or_net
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
    help="Time for the exact value, and for the ranking or a net's structure; 0 leaves them out [30].",
)
@options.csv
@options.as_json
def command(source: Source, target: str, csv: str | None, as_json: bool, **settings: Any) -> None:
    """Write a self-contained, printable report on the model or net in FILE."""
    write = _writer(source)
    from eoopn.render.tables import result_csv
    from eoopn.results import Result

    output.prepare_kernel()
    result = write(target, **{name: value for name, value in settings.items() if value is not None})
    if csv is not None:
        result_csv(result, csv)
    if as_json:
        output.print_json(result.to_dict())
        return
    if isinstance(result, Result):
        click.echo(f"Reliability {result.reliability}, from {result.runs:,} runs with seed {result.seed}")
    else:
        click.echo(f"{result}\n")
    output.print_written(target, csv)


def _writer(source: Source) -> Callable[..., Result | NetResult]:
    """Reads FILE, so that a slip in it is told before the kernel is compiled."""
    if source.is_net:
        net = MeasuredNet(source)
        from eoopn.render.net_report import net_report

        return partial(net_report, net.net, until=net.until, notes=net.notes)
    model = source.model()
    from eoopn.render.report import report

    return partial(report, model)
