"""`eoopn run`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, output
from eoopn.cli.net_measures import MeasuredNet
from eoopn.cli.source import Source, takes_model_or_net

if TYPE_CHECKING:
    from eoopn.results import Result
    from eoopn.results.nets import NetResult

POSITIVE = click.FloatRange(min=0, min_open=True)


@click.command("run")
@takes_model_or_net
@options.runs
@options.seed
@options.workers
@click.option("--engine", type=click.Choice(["compiled", "reference"]), default="compiled", help="[compiled]")
@options.rare
@click.option("--verify", is_flag=True, help="Put the exact value beside the estimate, if a solver applies.")
@click.option(
    "--precision",
    type=POSITIVE,
    metavar="W",
    help="Run until the 95 % interval (of a net, each measure's) is at most this wide.",
)
@click.option("--max-time", type=POSITIVE, metavar="SECONDS", help="Stop after this long.")
@options.output_file("--checkpoint", help="Save progress here, and go on from it if it exists.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@options.csv
@options.plot
@options.as_json
def command(source: Source, **settings: Any) -> None:
    """Estimate the reliability of the model in FILE, or the measures of the net, by playing the token game.

    A net is measured up to --time. Without one, it is until the net stops, or else in the long run.
    """
    outputs = {name: settings.pop(name) for name in ("as_json", "csv", "plot")}
    simulate = _simulation(source)
    if settings["engine"] == "compiled":
        output.prepare_kernel()
    with _progress_bar() as progress:
        result = simulate(progress=progress, **settings)
    output.hand_over(result, **outputs)


def _simulation(source: Source) -> Callable[..., Result | NetResult]:
    """Reads FILE, so that a slip in it is told before the kernel is compiled."""
    if source.is_net:
        net = MeasuredNet(source)
        from eoopn.analysis.nets.measuring import measure

        return partial(net.answer, measure)
    model = source.model()
    from eoopn.analysis.simulation import simulate

    return partial(simulate, model)


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int | None], None] | None]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), "{task.completed:,.0f} runs", TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, planned: bar.update(task, completed=done, total=planned)
