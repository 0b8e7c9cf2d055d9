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
    help="The error to aim for, as a share of the unreliability.",
)
@click.option("--csv", "csv_path", metavar="FILE", help="Also write the figures here.")
@options.as_json
def command(
    model: options.ModelSource, method: str, tolerance: float | None, csv_path: str | None, as_json: bool
) -> None:
    """Calculate the reliability of the model or fault tree in FILE, without sampling."""
    loaded = model()
    from eoopn.cli import output
    from eoopn.exact import solve

    result = solve(loaded, method=method, tolerance=tolerance, over_time=as_json)
    if csv_path is not None:
        from eoopn.render.tables import result_csv

        result_csv(result, csv_path)
    if as_json:
        output.print_json(result.to_dict())
    else:
        output.print_result(result)
