"""`eoopn trace`."""

from __future__ import annotations

from dataclasses import replace
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model_or_net
from eoopn.errors import ModelError

if TYPE_CHECKING:
    from eoopn.analysis.traces.tracing import Trace
    from eoopn.engine.game import Firing, NamedMoves
    from eoopn.model import Model
    from eoopn.petri.built import BuiltNet

SCREENFUL, MAX_LOSSES = 25, 10
"""Where the story is longer than a screenful, or left out, the first losses are repeated at the end."""
STYLES: dict[str, dict[str, Any]] = {
    "failure": {"fg": "yellow"},
    "loss": {"fg": "red", "bold": True},
    "success": {"fg": "green", "bold": True},
}


@click.command("trace")
@takes_model_or_net
@options.seed
@click.option("--failing", is_flag=True, help="Search for a run that loses a mission.")
@click.option("--until", type=click.FloatRange(min=0), metavar="T", help="Stop at this time.")
@click.option("--max-firings", type=options.Count(1), metavar="N", help="Stop after so many firings.")
@click.option("--firings", "every_firing", is_flag=True, help="Print every firing too.")
@options.workers
@click.option("--engine", type=click.Choice(["compiled", "reference"]), help="[reference]")
@options.output_file(
    "-o", "--output", "target", metavar="OUT", help="Write a player (.html) or the run (.json)."
)
@click.option("--draw-all", is_flag=True, help="Draw every subnet in the player, however large the net.")
@options.as_json
def command(
    source: Source,
    every_firing: bool,
    target: str | None,
    draw_all: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Follow one run of the model or net in FILE, token by token."""
    suffix = None if target is None else Path(target).suffix.lower()
    if suffix not in (None, ".html", ".htm", ".json"):
        raise ModelError(f"a run is written as .html or .json; got {suffix!r}", file=target)
    if draw_all and suffix in (None, ".json"):
        raise click.UsageError("--draw-all is for a player; add -o run.html")
    subject: Model | BuiltNet
    if not source.is_net:
        subject = source.model()
    elif source.time is not None and settings["until"] is not None:
        raise click.UsageError("for a net, --time and --until say the same; give one of them")
    else:
        subject = source.net(takes_time=True).build()
        settings["until"] = settings["until"] if source.time is None else source.until(subject)
    from eoopn.analysis.traces.tracing import trace

    if settings["failing"] or settings["engine"] == "compiled":
        output.prepare_kernel()
    run = trace(subject, **settings)
    if target and suffix == ".json":
        run.save(target)
    elif target:
        from eoopn.render.player import save_player

        save_player(run, target, draw_all=draw_all)
    if as_json:
        output.print_json(run.to_dict())
        return
    click.secho(run.name or "One run", bold=True)
    click.echo(f"Seed {run.seed}, {len(run.firings):,} firings")
    if every_firing or not target:
        _print_story(run, every_firing or not run.story.missions)
    click.secho(f"\n{run.verdict}", bold=True)
    if every_firing or target or len(run.story.events) > SCREENFUL:
        for loss in [event for event in run.story.events if event.kind == "loss"][:MAX_LOSSES]:
            click.echo(f"  At {loss.time:.6g}: {loss.text}")
    output.print_notes(run.notes)
    output.print_written(target)


def _print_story(run: Trace, every_firing: bool) -> None:
    """Each instant's time is printed once, and each event before the firing that brought it about."""
    from eoopn.analysis.traces.tracing import counts_text

    lines = [(event.step, event.time, event.text, STYLES.get(event.kind, {})) for event in run.story.events]
    if every_firing:
        indent, style = ("    ", {"dim": True}) if lines else ("", {})
        counts = repeat(dict[str, int]()) if run.story.missions else run.new_counts()
        for step, (firing, now) in enumerate(zip(run.firings, counts, strict=False), 1):
            text = _briefly(firing) + counts_text(now, firing.mode.node.subnet)
            lines.append((step, firing.time, indent + text, style))
    heading = f"Time ({run.time_unit})" if run.time_unit else "Time"
    width = max([len(heading), *(len(f"{time:.6g}") for _, time, _, _ in lines)])
    click.secho(f"\n{heading:>{width}}  What happens", bold=True)
    last = None
    for _, time, text, style in sorted(lines, key=lambda line: line[0]):
        click.echo(f"{'' if time == last else format(time, '.6g'):>{width}}  {click.style(text, **style)}")
        last = time


def _briefly(firing: Firing) -> str:
    """A firing without its time, and with the places of its own subnet by their bare names."""

    def local(moves: NamedMoves) -> NamedMoves:
        return tuple((path.removeprefix(f"{firing.mode.node.subnet}/"), token, n) for path, token, n in moves)

    return str(replace(firing, taken=local(firing.taken), put=local(firing.put))).partition("  ")[2]
