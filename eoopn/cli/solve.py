"""`eoopn solve`."""

from __future__ import annotations

import click

from eoopn.cli import options


@click.command("solve")
@options.model_source
@click.option(
    "--method",
    type=click.Choice(["auto", "bdd", "markov", "sampling", "semi-markov"]),
    default="auto",
    help="[auto: the best that applies]",
)
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="E",
    help="The error to aim for, where the method discretises.",
)
@options.as_json
def command(model: options.ModelSource, method: str, tolerance: float | None, as_json: bool) -> None:
    """Calculate the reliability of the model or fault tree in FILE, without sampling."""
    loaded = model()
    from eoopn.cli import output
    from eoopn.exact import solve

    result = solve(loaded, method=method, tolerance=tolerance, over_time=as_json)
    if as_json:
        output.print_json(result.to_dict())
    else:
        output.print_result(result)
