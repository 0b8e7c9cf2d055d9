"""`eoopn example`."""

from __future__ import annotations

from pathlib import Path

import click

from eoopn.errors import ModelError


@click.command("example")
@click.argument("name", required=False)
@click.option("-o", "--output", "target", metavar="FILE", help="Copy the example here.")
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def command(name: str | None, target: str | None, force: bool) -> None:
    """List the ready-made models; or print, or copy, the one called NAME."""
    from eoopn.cli.output import print_table
    from eoopn.files import write_atomically
    from eoopn.formats.shipped import example_path, examples

    if name is None:
        if target is not None:
            raise click.UsageError("give the NAME of the example to copy")
        print_table(["Example", "What it teaches"], examples().items())
        return
    text = example_path(name).read_text("utf-8")
    if target is None:
        click.echo(text, nl=False)
        return
    if Path(target).is_file() and Path(target).read_bytes() not in (b"", text.encode()) and not force:
        raise ModelError("the file exists; choose another, or replace it with --force", file=target)
    write_atomically(target, text)
    click.echo(f"Wrote {target}")
