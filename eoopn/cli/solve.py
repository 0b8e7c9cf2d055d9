"""`eoopn solve`."""

from __future__ import annotations

from typing import Any

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model_or_net


@click.command("solve")
@takes_model_or_net
@click.option(
    "--method",
    type=click.Choice(["auto", *options.SOLVERS]),
    default="auto",
    help="[auto: the best that applies]",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="E",
    help="The error to aim for, as a share of the unreliability.",
)
@options.csv
@options.plot
@options.as_json
def command(source: Source, **given: Any) -> None:
    """Calculate the reliability of the model or fault tree in FILE, without sampling."""
    if source.is_net:
        from eoopn.cli.net_measures import solve_net_file

        source.refuse_for_net(*given.keys() - {"as_json"})
        return solve_net_file(source, as_json=given["as_json"])
    loaded, settings = source.model(), {name: given.pop(name) for name in ("method", "tolerance")}
    from eoopn.exact import solve

    over_time = given["as_json"] or given["plot"] is not None
    output.hand_over(solve(loaded, over_time=over_time, **settings), **given)
