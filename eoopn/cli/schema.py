"""`eoopn schema`."""

from __future__ import annotations

import json

import click

from eoopn.cli import options, output


@click.command("schema")
@options.output_file("-o", "--output", "target", help="Write the schema here.")
@click.option("--net", is_flag=True, help="Give that of net files.")
def command(target: str | None, net: bool) -> None:
    """Print the JSON Schema of model files or net files, with which an editor can complete and check them."""
    from eoopn.files import write_atomically
    from eoopn.formats import net_schema, schema

    text = json.dumps(net_schema() if net else schema(), indent=1)
    if target is None:
        click.echo(text)
    else:
        write_atomically(target, text + "\n")
        output.print_written(target)
