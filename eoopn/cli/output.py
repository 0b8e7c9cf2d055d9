"""One style for everything that commands print."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

from eoopn import text
from eoopn.files import STDOUT, descriptor

if TYPE_CHECKING:
    from eoopn.results import Result
    from eoopn.results.nets import NetResult


def prepare_kernel() -> None:
    """Load the kernel, and say so if it must be compiled first."""
    from eoopn.engine.kernel.loop import prepare

    prepare(lambda: click.echo("Compiling the kernel. This is done once, and takes about 15 s.", err=True))


def print_json(data: Any) -> None:
    """One object of strict JSON on standard output."""
    click.echo(json.dumps(data, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns after a blank line."""
    first, *others = text.table(header, rows)
    click.echo("\n".join(["", click.style(first, bold=True), *others]))


def print_notes(notes: Sequence[str]) -> None:
    """What the reader must know to trust the figures above."""
    if notes:
        click.echo("\n" + text.notes_text(notes))


def print_written(*paths: str | None) -> None:
    """Name the files that were written. One that went to standard output is left to stand alone there."""
    if named := [path for path in paths if path is not None and descriptor(path) != STDOUT]:
        click.echo(f"Wrote {' and '.join(named)}")


def hand_over(result: Result | NetResult, *, as_json: bool, csv: str | None, plot: str | None) -> None:
    """Write the files that were asked for, and print the result."""
    if plot is not None:
        from eoopn.render import plots

        plots.plot(result, path=plot)
    if csv is not None:
        from eoopn.render.tables import result_csv

        result_csv(result, csv)
    if as_json:
        print_json(result.to_dict())
    else:
        click.echo(result)
