"""`eoopn check`."""

from __future__ import annotations

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model_or_net
from eoopn.errors import NetError

_MOST_ERRORS = 4


@click.command("check")
@takes_model_or_net
@options.as_json
def command(source: Source, as_json: bool) -> None:
    """Check the model or net in FILE, without running it.

    A model is assembled into its net. A net is searched for dead transitions, unbounded places, dead
    markings, endless loops, expressions with no value, and conflicts that only order decides.
    """
    (_check_net if source.is_net else _check_model)(source, as_json)


def _check_net(source: Source, as_json: bool) -> None:
    source.refuse_for_net("time")
    net, notes = source.net_with_notes()
    from eoopn.analysis.nets.checking import check_net

    found = check_net(net)
    if found.errors:
        raise NetError("; and ".join(found.errors[:_MOST_ERRORS]), file=source.files[0])
    found.notes[:0] = notes
    output.print_json(found.to_dict()) if as_json else click.echo(found)


def _check_model(source: Source, as_json: bool) -> None:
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
