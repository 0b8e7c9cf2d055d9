"""`eoopn states`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model_or_net

if TYPE_CHECKING:
    from eoopn.engine.states import StateSpace

_LISTED = 20
"""A longer list is cut short in the table, and whole in the JSON."""


@click.command("states")
@takes_model_or_net
@click.option(
    "--timed/--untimed",
    default=None,
    help="Respect timing and priorities, or let anything enabled fire [timed only for a model].",
)
@click.option(
    "--limit", type=options.Count(1), metavar="N", help="Stop past this many markings [10,000,000]."
)
@options.as_json
def command(source: Source, timed: bool | None, limit: int | None, as_json: bool) -> None:
    """Visit every marking of the net in FILE, or of the net that a model is assembled into."""
    net = source.net()
    from eoopn.engine.states.space import MAX_MARKINGS, state_space

    space = state_space(net, timed=timed, limit=limit or MAX_MARKINGS)
    if as_json:
        output.print_json(space.to_dict())
    else:
        _print_space(space)


def _print_space(space: StateSpace) -> None:

    click.secho(space.name, bold=True)
    rule = "respected" if space.timed else "ignored, except in the counts of tangible and vanishing markings"
    click.echo(f"Timing and priorities are {rule}.")
    counts = {
        "Places": space.places,
        "Transitions": space.transitions,
        "Markings": space.markings,
        "Tangible markings": space.tangible_markings,
        "Vanishing markings": space.vanishing_markings,
        "Dead markings": space.dead_markings,
        **({"Stopped markings": space.stopped_markings} if space.stopped_markings else {}),
        "Edges": space.edges,
        "Most tokens in a place": space.max_tokens_in_place,
        "Most tokens in a marking": space.max_tokens_per_marking,
    }
    output.print_table(["Count", ""], ([what, f"{count:,}"] for what, count in counts.items()))
    bounds = sorted(set(space.bounds.values()), reverse=True)
    places = [[name for name, each in space.bounds.items() if each == bound] for bound in bounds]
    _print_list(
        "Bounds", [f"{b:,}: {', '.join(_cut(each, 8))}" for b, each in zip(bounds, places, strict=True)]
    )
    _print_list("Never enabled", space.never_enabled)
    sums = [
        " + ".join(name if weight == 1 else f"{weight} × {name}" for name, weight in each.weights.items())
        + f" = {each.tokens}"
        for each in space.invariants or ()
    ]
    _print_list("Place invariants", sums, "too many to list" if space.invariants is None else "none")
    if space.deadlock is None:
        _print_list("Deadlock", [])
        return
    path = [f"{number}. {step}" for number, step in enumerate(space.deadlock.path, 1)]
    _print_list("Shortest path to a deadlock", path, "the initial marking is dead", most=10 * _LISTED)
    _print_list("Tokens there", [f"{name}: {count:,}" for name, count in space.deadlock.marking.items()])


def _print_list(title: str, lines: Sequence[str], if_empty: str = "none", most: int = _LISTED) -> None:
    click.secho(f"\n{title}", bold=True)
    click.echo("\n".join(f"  {line}" for line in _cut(lines, most) or [if_empty]))


def _cut(items: Sequence[str], most: int) -> list[str]:
    return [*items[:most], f"and {len(items) - most:,} more"] if len(items) > most else list(items)
