"""`eoopn draw`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from eoopn.cli import options, output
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
    "-o", "--output", "target", metavar="OUT", help="A .svg, .png, .pdf or .dot file [FILE's name, .svg]."
)
@click.option("--view", metavar="VIEW", help="One of the views below [overview; blocks with --phase].")
@click.option("--subnet", metavar="NAME", help="Open this subnet, as in 'pump' or 'A1/logic'.")
@click.option("--phase", metavar="NAME", help="Only this phase, MISSION/PHASE or mission [all].")
@click.option("--until", type=float, metavar="T", help="Stop the timeline at this time.")
@click.option("--legend/--no-legend", default=True, help="Explain the symbols [yes].")
def command(source: Source, target: str | None, **settings: Any) -> None:
    """Draw the model, fault tree or net in FILE."""
    from eoopn.render.diagrams import draw

    if target is None:
        target = f"{Path(source.files[0]).stem}.svg"
        plan_output(target, "the picture")
    draw(source.model_or_net(needs_time=False), target, **settings)
    output.print_written(target)
