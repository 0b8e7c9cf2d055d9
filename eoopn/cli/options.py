"""The options that commands share, so that each is spelled and explained once."""

from __future__ import annotations

import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from eoopn.files import STDOUT, descriptor, plan_output

_NO_TABLES = (".yaml", ".yml", ".json", ".xlsx", ".xml", ".dft", ".pnml", ".pnpro", ".py")


def _assignments(ctx: click.Context, option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for each in given:
        name, equals, value = (part.strip() for part in each.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"expected NAME=VALUE, got {each!r}")
        if name in values:
            raise click.BadParameter(f"{name!r} is given twice")
        values[name] = value
    return values


class Count(click.IntRange):
    """A whole number, which may be written as 2e7, and is small enough to count to."""

    def __init__(self, least: int) -> None:
        super().__init__(least, 2**62)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if found := re.fullmatch(r"(\d+(?:\.\d*)?)[eE]\+?(\d\d?)", str(value)):
            number = Fraction(found[1]) * 10 ** int(found[2])
            value = int(number) if number.denominator == 1 else value
        return super().convert(value, param, ctx)


def assignments(flag: str, name: str, help: str) -> Any:
    """An option that may be repeated and gives a dictionary."""
    return click.option(flag, name, multiple=True, metavar="NAME=VALUE", callback=_assignments, help=help)


as_json = click.option(  # eager, so that the outputs can be checked against it
    "--json", "as_json", is_flag=True, is_eager=True, help="Print one JSON object and nothing else."
)
runs = click.option("--runs", type=Count(1), metavar="N", help="Number of runs, such as 50000 or 2e7.")
seed = click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), metavar="S", help="Seed; drawn and printed if left out."
)
workers = click.option("--workers", type=click.IntRange(min=1), metavar="W", help="Cores to use [all].")


def output_file(*names: str, metavar: str = "FILE", **settings: Any) -> Any:
    """An option that names a file to write. It is checked first, so that a slip loses nothing."""
    return click.option(
        *names, type=click.Path(readable=False), metavar=metavar, callback=_planned, **settings
    )


def _planned(ctx: click.Context, option: click.Parameter, path: str | None) -> str | None:
    if path is None or ctx.resilient_parsing:
        return path
    plan_output(path, option.opts[0])
    if option.name == "plot" and Path(path).suffix.lower() not in (".svg", ".png", ".pdf"):
        raise click.BadParameter(f"a plot is saved as .svg, .png or .pdf, got {path!r}")
    if option.name == "csv" and Path(path).suffix.lower() in _NO_TABLES and Path(path).is_file():
        raise click.BadParameter(f"{path!r} is an input file by its ending; end the table's name in .csv")
    if option.name == "checkpoint" and (
        descriptor(path) is not None or (Path(path).exists() and not Path(path).is_file())
    ):
        raise click.BadParameter(f"a checkpoint is read again, so it must be a plain file; got {path!r}")
    if ctx.params.get("as_json") is True and descriptor(path) == STDOUT:
        raise click.BadParameter("with --json, standard output holds that object alone; name a file")
    return path


csv = output_file("--csv", help="Also write the figures here, as a table.")
plot = output_file("--plot", help="Also write a plot here: .svg, .png or .pdf.")
rare = click.option(
    "--rare", is_flag=True, help="Bias runs towards failure, or a net's `reached`, for very small chances."
)

allocation = click.option(
    "--allocation",
    type=click.Choice(["on_demand", "planned", "adaptive"]),
    help="How overlapping missions share components, in place of what the model says.",
)

SOLVERS = ("bdd", "markov", "sampling", "semi-markov")
"""Named here too, since importing the solvers would slow down --help."""
