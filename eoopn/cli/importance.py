"""`eoopn importance`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import output, studies
from eoopn.cli.source import Source, takes_model

if TYPE_CHECKING:
    from eoopn.analysis.studies.importance import Importance

COLUMNS = {
    "Birnbaum": "birnbaum",
    "Structural": "structural",
    "Criticality": "criticality",
    "Fussell-Vesely": "fussell_vesely",
    "Achievement worth": "risk_achievement_worth",
    "Reduction worth": "risk_reduction_worth",
}


def _show(study: Importance) -> None:

    for scope, ranking in study.rankings().items():
        title = studies.title(scope)
        click.secho(f"\n{title}: unreliability {studies.shown(ranking.unreliability)}", bold=True)
        rows = (
            [name, *(studies.shown(getattr(measures, key)) for key in COLUMNS.values())]
            for name, measures in ranking.components.items()
        )
        output.print_table(["Component", *COLUMNS], rows)


@click.command("importance")
@takes_model
@click.option("--component", "names", multiple=True, metavar="NAME", help="Only this one. May be repeated.")
@click.option("--structural/--no-structural", default=True, help="Structural importance takes half the work.")
@studies.reported(_show)
def command(source: Source, names: tuple[str, ...], **settings: Any) -> Importance:
    """Rank the components of the model in FILE by six measures of importance."""
    loaded = source.model()
    from eoopn.analysis.studies.importance import importance

    return importance(loaded, components=names or None, **settings)
