"""`eoopn solve`."""

from __future__ import annotations

from typing import Any

import click

from eoopn.cli import options, output
from eoopn.cli.net_measures import MeasuredNet
from eoopn.cli.source import Source, takes_model_or_net


@click.command("solve")
@takes_model_or_net
@click.option(
    "--method",
    type=click.Choice(["auto", *options.SOLVERS]),
    default="auto",
    help="For a model [auto: the best that applies].",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="E",
    help="The error to aim for, as a share of a model's unreliability.",
)
@options.csv
@options.plot
@options.as_json
def command(source: Source, **given: Any) -> None:
    """Calculate the reliability of the model or tree in FILE, or the measures of the net, without sampling.

    A net is measured up to --time. Without one, it is until the net stops, or else in the long run.
    """
    if source.is_net:
        source.refuse_for_net("method", "tolerance")
        del given["method"], given["tolerance"]
        net = MeasuredNet(source)
        from eoopn.analysis.nets.solving import solve_net

        return output.hand_over(net.answer(solve_net), **given)
    loaded, settings = source.model(), {name: given.pop(name) for name in ("method", "tolerance")}
    from eoopn.exact import solve

    over_time = given["as_json"] or given["plot"] is not None
    output.hand_over(solve(loaded, over_time=over_time, **settings), **given)
