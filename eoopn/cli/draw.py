"""`eoopn draw`."""

from __future__ import annotations

from pathlib import Path

import click

from eoopn.cli import options
from eoopn.cli.source import Source, takes_model_or_net
from eoopn.files import plan_output

_VIEWS = """\b
Views:
  overview  subnets as packages, and how they talk
  net       every place, transition and arc
  blocks    phases as reliability block diagrams
  tree      phases as fault trees
  logic     phases as success logic diagrams
  timeline  who holds which component, and where missions conflict"""


@click.command("draw", epilog=_VIEWS)
@takes_model_or_net
@options.output_file(
    "-o", "--output", metavar="OUT", help="A .svg, .png, .pdf or .dot file [FILE's name, .svg]."
)
@click.option("--view", metavar="VIEW", help="One of the views below [overview; blocks with --phase].")
@click.option("--subnet", metavar="NAME", help="Open this subnet, as in 'pump' or 'A1/logic'.")
@click.option("--phase", metavar="NAME", help="Only this phase, MISSION/PHASE or mission [all].")
@click.option("--until", type=float, metavar="T", help="Stop the timeline at this time.")
@click.option("--legend/--no-legend", default=True, help="Explain the symbols [yes].")
def command(
    source: Source,
    output: str | None,
    view: str | None,
    subnet: str | None,
    phase: str | None,
    until: float | None,
    legend: bool,
) -> None:
    """Draw the model, fault tree or net in FILE."""
    from eoopn.cli.output import print_written
    from eoopn.render.diagrams import draw

    if output is None:
        output = f"{Path(source.files[0]).stem}.svg"
        plan_output(output, "the picture")
    draw(
        source.model_or_net(needs_time=False),
        output,
        view=view,
        subnet=subnet,
        phase=phase,
        until=until,
        legend=legend,
    )
    print_written(output)
