"""`eoopn example`."""

from __future__ import annotations

from pathlib import Path

import click

from eoopn.cli import options, output
from eoopn.errors import ModelError


@click.command("example")
@click.argument("name", required=False)
@options.output_file(
    "-o", "--output", "target", help="Copy the example here, and the files that it reads beside it."
)
@click.option("--force", is_flag=True, help="Replace FILE if it exists.")
def command(name: str | None, target: str | None, force: bool) -> None:
    """List the ready-made models and nets; or print, or copy, the one called NAME."""
    from eoopn.files import descriptor, write_atomically
    from eoopn.formats.shipped import example_parts, example_path, examples

    if name is None:
        if target is not None:
            raise click.UsageError("give the NAME of the example to copy")
        output.print_table(["Example", "What it teaches"], examples().items())
        return
    text, parts = example_path(name).read_text("utf-8"), example_parts(name)
    copies = {} if target is None else {target: text}
    kind = "table" if all(part.suffix == ".csv" for part in parts) else "template"
    for part in parts:
        if target is None or descriptor(target) is not None or Path(target).is_char_device():
            click.echo(f"note: it reads {part.name}; -o FILE copies that too", err=True)
        elif Path(target).name.casefold() == part.name:
            raise ModelError(f"the example's {kind} has this name; choose another", file=target)
        else:
            copies[str(Path(target).parent / part.name)] = part.read_text("utf-8")
    if target is None:
        click.echo(text, nl=False)
    for path, content in copies.items():  # all are checked before any is written
        if Path(path).is_file() and Path(path).read_bytes() not in (b"", content.encode()):
            if path != target:
                raise ModelError(f"the example's {kind} would replace this; choose another folder", file=path)
            if not force:
                raise ModelError("the file exists; choose another, or replace it with --force", file=path)
    for path, content in copies.items():
        write_atomically(path, content)
        output.print_written(path)
