"""`eoopn solve`."""

from __future__ import annotations

from typing import Any

import click

from eoopn.cli import options


@click.command("solve")
@options.model_source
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
def command(model: options.ModelSource, method: str, tolerance: float | None, **outputs: Any) -> None:
    """Calculate the reliability of the model or fault tree in FILE, without sampling."""
    loaded = model()
    from eoopn.cli import output
    from eoopn.exact import solve

    over_time = outputs["as_json"] or outputs["plot"] is not None
    output.hand_over(solve(loaded, method=method, tolerance=tolerance, over_time=over_time), **outputs)
