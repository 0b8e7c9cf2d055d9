"""`eoopn check`."""

from __future__ import annotations

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model


@click.command("check")
@takes_model
@options.as_json
def command(source: Source, as_json: bool) -> None:
    """Check the model in FILE and assemble its net, without running it."""
    from eoopn.model.advice import advice, cautions
    from eoopn.templates import assemble

    loaded = source.model(needs_time=False)
    system, net = loaded.system, assemble(loaded).build()
    counts = {
        "components": len(system.components),
        "missions": len(system.missions),
        "phases": len(system.phases),
    }
    counts |= {"subnets": len(net.subnets), "places": len(net.places), "transitions": len(net.nodes)}
    notes = advice(system) + cautions(system)
    if as_json:
        output.print_json({**counts, "overlapping": system.overlapping, "notes": notes})
        return
    click.echo(
        "OK: " + ", ".join(f"{n} {what.removesuffix('s') if n == 1 else what}" for what, n in counts.items())
    )
    if system.overlapping:
        click.echo(f"Missions can overlap; allocation is {system.allocation}.")
    output.print_notes(notes)
