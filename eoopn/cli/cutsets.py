"""`eoopn cutsets`."""

from __future__ import annotations

import math
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from eoopn.cli import options, output
from eoopn.cli.source import Source, takes_model

if TYPE_CHECKING:
    from collections.abc import Iterator

    from eoopn.exact.bdd import MinimalSets
    from eoopn.model.system import System

FORMAT = 1


@click.command("cutsets")
@takes_model
@click.option("--mission", metavar="NAME", help="Only this mission.")
@click.option("--phase", metavar="NAME", help="Only this phase.")
@click.option("--paths", is_flag=True, help="Minimal paths instead of cut sets.")
@click.option("--formula", is_flag=True, help="Minimal paths, and each phase's sum of disjoint products.")
@click.option("--max-order", type=click.IntRange(min=0), metavar="K", help="Only sets of at most K members.")
@click.option("--limit", type=options.Count(0), default=20, metavar="N", help="List at most N each [20].")
@options.csv
@options.as_json
def command(
    source: Source,
    mission: str | None,
    phase: str | None,
    paths: bool,
    formula: bool,
    max_order: int | None,
    limit: int,
    csv: str | None,
    as_json: bool,
) -> None:
    """Count the minimal cut sets of each mission and phase in FILE, and list the likeliest or smallest."""
    loaded = source.model()
    from eoopn import exact

    find, kind = (exact.path_sets, "path") if paths or formula else (exact.cut_sets, "cut set")
    entries = []
    notes: dict[str, None] = {}
    for scope in _scopes(loaded.system, mission, phase):
        sets = find(loaded, **scope)
        entries.append({**scope, **_described(sets, max_order, limit)})
        if formula and scope["phase"] is not None:
            entries[-1]["formula"] = str(exact.disjoint_products(loaded, **scope))
        notes |= dict.fromkeys(sets.notes)
    if csv is not None:
        from eoopn.render.tables import write_csv

        rows = [
            [entry["mission"], entry["phase"], len(each["members"]), each["probability"], *each["members"]]
            for entry in entries
            for each in entry["sets"]
        ]
        write_csv(csv, ["mission", "phase", "order", "probability", "members"], rows)
    if as_json:
        output.print_json(
            {"format": FORMAT, "kind": kind, "max_order": max_order, "results": entries, "notes": list(notes)}
        )
        return
    for entry in entries:
        _print(entry, kind, max_order, first=entry is entries[0])
    output.print_notes(list(notes))


def _scopes(system: System, mission: str | None, phase: str | None) -> Iterator[dict[str, Any]]:
    """Each mission of several phases as a whole, and then its phases."""
    from eoopn.exact.bdd.minimal_sets import select

    for name, phases in select(system, mission, phase).items():
        if len(phases) > 1:
            yield {"mission": name, "phase": None}
        yield from ({"mission": name, "phase": each.name} for each in phases)


def _described(sets: MinimalSets, max_order: int | None, limit: int) -> dict[str, Any]:
    by_order = {size: n for size, n in sets.by_order.items() if max_order is None or size <= max_order}
    chances = sets.probabilities
    listed = islice(sets.listed(max_order=max_order, likeliest=chances is not None), limit)
    return {
        "count": sum(by_order.values()),
        "by_order": by_order,
        "sets": [
            {"members": each, "probability": None if chances is None else math.prod(chances[n] for n in each)}
            for each in listed
        ],
    }


def _print(entry: dict[str, Any], kind: str, max_order: int | None, first: bool) -> None:

    where = f"Mission {entry['mission']}" + ("" if entry["phase"] is None else f", phase {entry['phase']}")
    what = f"{entry['count']:,} minimal {kind}{'' if entry['count'] == 1 else 's'}"
    bound = "" if max_order is None else f" of order {max_order} or less"
    click.secho(("" if first else "\n") + f"{where}: {what}{bound}", bold=True)
    if entry["by_order"]:
        click.echo("By order: " + "; ".join(f"{size}: {n:,}" for size, n in entry["by_order"].items()))
    if entry["sets"]:
        rows = [[each["probability"], ", ".join(each["members"]) or "(empty)"] for each in entry["sets"]]
        skipped = int(rows[0][0] is None)
        output.print_table(["Probability", "Members"][skipped:], (row[skipped:] for row in rows))
        if more := entry["count"] - len(rows):
            click.echo(f"and {more:,} more; --limit lists them")
    if "formula" in entry:
        click.echo("\nR = " + entry["formula"].replace("\n", "\n  "))
