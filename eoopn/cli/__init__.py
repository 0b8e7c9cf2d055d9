"""The `eoopn` command. Each subcommand is `command` in the module of its name, imported when it is called."""

from __future__ import annotations

import io
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from eoopn.cli import failures
from eoopn.errors import EoopnError, EoopnWarning, suggest
from eoopn.files import guarded
from eoopn.version import __version__

COMMANDS = {
    "example": "List the ready-made models and nets, or copy one.",
    "check": "Check a model or net without running it.",
    "run": "Estimate reliability, or a net's measures, by simulation.",
    "solve": "Work out reliability, or a net's measures, exactly.",
    "cutsets": "List minimal cut sets or paths.",
    "importance": "Rank the components by what they cost.",
    "sweep": "Vary parameters, or find the value that meets a target.",
    "compare": "Compare two models or settings.",
    "uncertainty": "Carry uncertain inputs through to reliability.",
    "draw": "Draw the net, a phase's logic or the timeline.",
    "trace": "Follow one run, token by token.",
    "report": "Write a printable report on a model or net.",
    "states": "Count the markings of a net, and find its deadlocks.",
    "convert": "Turn a model, fault tree or net into another format.",
    "schema": "Print the JSON Schema of model or net files.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:  # the shell is completing a word, and there is nothing to offer
                return click.Command(cmd_name, add_help_option=False)
            raise click.UsageError(f"unknown command {cmd_name!r}{suggest(cmd_name, COMMANDS)}", ctx)
        return import_module(f"eoopn.cli.{cmd_name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def main(self, *arguments: Any, **settings: Any) -> Any:
        with failures.as_messages():
            return super().main(*arguments, **settings)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # a narrow code page must not lose a result
        with warnings.catch_warnings(), guarded():
            warnings.simplefilter("default", EoopnWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
            try:
                return super().invoke(ctx)
            except EoopnError as error:
                click.echo(f"error: {error}", err=True)
                ctx.exit(2)


@click.group("eoopn", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="eoopn", message="%(prog)s %(version)s")
def main() -> None:
    """Will these missions succeed, why not, and what should be improved?"""
