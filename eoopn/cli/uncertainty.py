"""`eoopn uncertainty`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import output, studies
from eoopn.cli.source import Source, takes_model
from eoopn.errors import ModelError

if TYPE_CHECKING:
    from eoopn.analysis.studies.uncertainty import Uncertainty

SHOWN = ("5", "50", "95")


def _show(study: Uncertainty) -> None:

    spreads = {studies.title(scope): each for scope, each in study.spreads().items()}
    click.echo(f"{len(study.samples):,} samples of the parameters")
    percentiles = [f"{each} %" for each in SHOWN]
    output.print_table(
        ["Reliability", "Mean", *percentiles, "SD from parameters", "SD from sampling"],
        (
            [
                name,
                studies.shown(s.reliability),
                *(studies.number(s.percentiles[p]) for p in SHOWN),
                s.sd,
                s.sampling_sd,
            ]
            for name, s in spreads.items()
        ),
    )
    output.print_table(
        ["Unreliability", "Mean", *percentiles],
        (
            [name, studies.shown(s.unreliability), *(s.unreliability_percentiles[p] for p in SHOWN)]
            for name, s in spreads.items()
        ),
    )
    output.print_table(
        ["Parameter", "Law", "Rank correlation with reliability"],
        ([name, law, study.correlations[name]] for name, law in study.laws.items()),
    )


@click.command("uncertainty")
@takes_model
@click.option("--samples", type=click.IntRange(min=2), metavar="N", help="Draws of the parameters [200].")
@studies.reported(_show)
def command(source: Source, samples: int | None, **settings: Any) -> Uncertainty:
    """Show how far reliability spreads over the laws that the model in FILE gives its parameters."""
    loaded = source.model()
    from eoopn.analysis.studies.uncertainty import DEFAULT_SAMPLES, uncertainty

    try:
        return uncertainty(loaded, samples=samples or DEFAULT_SAMPLES, **settings)
    except ModelError as error:
        if error.path:  # a law or a draw is at fault, and a model does not know its file
            error.file = error.file or source.files[0]
        raise
