"""`eoopn uncertainty`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import output, studies
from eoopn.cli.source import Source, takes_model_or_net
from eoopn.errors import ModelError

if TYPE_CHECKING:
    from eoopn.analysis.studies.uncertainty import MeasureUncertainty, Uncertainty

SHOWN = ("5", "50", "95")
HEADER = ("Mean", *(f"{each} %" for each in SHOWN))


def _show(study: Uncertainty | MeasureUncertainty) -> None:
    from eoopn.analysis.studies.uncertainty import Uncertainty

    click.echo(f"{len(study.samples):,} samples of the parameters")
    _show_reliabilities(study) if isinstance(study, Uncertainty) else _show_measures(study)


def _show_measures(study: MeasureUncertainty) -> None:
    rows = (
        [name, studies.shown(s.mean), *(studies.number(s.percentiles[p]) for p in SHOWN), s.sd, s.sampling_sd]
        if s
        else [name, "none", *[None] * (len(SHOWN) + 2)]
        for name, s in study.measures.items()
    )
    output.print_table(["Measure", *HEADER, "SD from parameters", "SD from sampling"], rows)
    output.print_table(["Parameter", "Law"], study.laws.items())
    if spreads := {name: each for name, each in study.measures.items() if each}:
        correlations = ([name, *each.correlations.values()] for name, each in spreads.items())
        output.print_table(["Rank correlation", *study.laws], correlations)


def _show_reliabilities(study: Uncertainty) -> None:
    spreads = {studies.title(scope): each for scope, each in study.spreads().items()}
    output.print_table(
        ["Reliability", *HEADER, "SD from parameters", "SD from sampling"],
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
        ["Unreliability", *HEADER],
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
@takes_model_or_net
@click.option("--samples", type=click.IntRange(min=2), metavar="N", help="Draws of the parameters [200].")
@studies.measures
@studies.reported(_show)
def command(source: Source, samples: int | None, **settings: Any) -> Uncertainty | MeasureUncertainty:
    """Show how far reliability, or a net's measures, spread over the laws of the parameters in FILE."""
    loaded = studies.load(source)
    from eoopn.analysis.studies.uncertainty import DEFAULT_SAMPLES, uncertainty

    try:
        count = samples or DEFAULT_SAMPLES
        return loaded.noted(uncertainty(loaded.subject, samples=count, until=loaded.until, **settings))
    except ModelError as error:
        if error.path:  # a law or a draw is at fault, and a model does not know its file
            error.file = error.file or source.files[0]
        raise
