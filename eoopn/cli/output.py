"""One style for everything that commands print. Users' text is never read as markup."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

import click

from eoopn.results import CAUSES, Estimate, Result


def prepare_kernel() -> None:
    """Load the kernel, and say so if it must be compiled first."""
    from eoopn.engine.kernel.loop import prepare

    prepare(lambda: click.echo("Compiling the kernel. This is done once, and takes about 20 s.", err=True))


def print_json(data: Any) -> None:
    """One object of strict JSON on standard output."""
    click.echo(json.dumps(data, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns after a blank line. Nothing is wrapped or cut, whatever the terminal's width."""
    from rich.cells import cell_len

    lines = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(cell_len(line[at]) for line in lines) for at in range(len(header))]
    click.echo()
    for line in lines:
        padded = (text + " " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True))
        click.secho("  ".join(padded).rstrip(), bold=line is lines[0] or None)


def print_notes(notes: Sequence[str]) -> None:
    """What the reader must know to trust the figures above."""
    if notes:
        click.echo("\n" + "\n".join(f"Note: {note}" for note in notes))


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def hand_over(result: Result, *, as_json: bool, csv: str | None, plot: str | None) -> None:
    """Write the files that were asked for, and print the result."""
    if csv is not None:
        from eoopn.render.tables import result_csv

        result_csv(result, csv)
    if plot is not None:
        from eoopn.render import plots

        plots.plot(result, "over-time", plot)
    if as_json:
        print_json(result.to_dict())
    else:
        _print_result(result)


def _print_result(result: Result) -> None:
    """The answer, then missions, phases and causes."""
    if result.name:
        click.secho(result.name, bold=True)
    if result.runs is None:
        how, interval = f"Method {result.method}", "error bounds"
    else:
        how, interval = f"{result.runs:,} runs, seed {result.seed}, {result.engine} engine", "95 % interval"
    click.echo(f"{'PARTIAL: ' if result.partial else ''}{how}, allocation {result.allocation}\n")
    click.secho(f"Reliability    {_shown(result.reliability, result)}", bold=True)
    click.echo(f"Unreliability  {_shown(result.unreliability, result)}")
    if exact := result.details.get("exact"):
        values = " and ".join(f"{exact[side]['value']:.9g}" for side in ("reliability", "unreliability"))
        apart = f"{exact['standard_errors_apart']:.1f} standard errors away"
        click.echo(f"Exact          {values}, by {exact['method']}; {apart}")
    rows: list[list[object]] = []
    for name, mission in result.missions.items():
        rows.append([name, _shown(mission.reliability, result), mission.unreliability.value])
        for step, phase in mission.phases.items():
            rows.append([f"  {step}", _shown(phase.reliability, result), phase.failure.value])
    print_table(["Mission and phase", f"Reliability [{interval}]", "Lost here"], rows)
    causes = [cause for cause in CAUSES if any(each.failures[cause] for each in result.missions.values())]
    if causes:
        print_table(
            ["Lost by", *causes, *(["Most often down at the loss"] if result.runs else [])],
            (
                [name, *(mission.failures[cause] for cause in causes)]
                + ([_culprits(mission.down_at_loss)] if result.runs else [])
                for name, mission in result.missions.items()
            ),
        )
    print_notes(result.notes)


def _shown(estimate: Estimate, result: Result) -> str:
    """A solver's bounds are left out where they do not reach the printed digits."""
    tight = result.runs is None and estimate.high - estimate.low <= 1e-9 * estimate.value
    return f"{estimate.value:.9g}" if tight else str(estimate)


def _culprits(shares: dict[str, float]) -> str:
    ranked = sorted(shares.items(), key=lambda item: -item[1])[:4]
    return ", ".join(f"{name} {share * 100:.0f} %" for name, share in ranked if share >= 0.005)
