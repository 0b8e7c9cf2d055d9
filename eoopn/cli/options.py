"""The options that commands share, so that each is spelled and explained once."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from eoopn.model import Model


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


def assignments(flag: str, name: str, help: str) -> Any:
    """An option that may be repeated and gives a dictionary."""
    return click.option(flag, name, multiple=True, metavar="NAME=VALUE", callback=_assignments, help=help)


file = click.argument("file")
settings = assignments("--set", "settings", "Give a parameter another value. May be repeated.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
runs = click.option("--runs", type=click.IntRange(min=1), metavar="N", help="Number of runs.")
seed = click.option(
    "--seed", type=click.IntRange(0, 2**63 - 1), metavar="S", help="Seed; drawn and printed if left out."
)
workers = click.option("--workers", type=click.IntRange(min=1), metavar="W", help="Cores to use [all].")


ModelSource = Callable[[], "Model"]


def model_source(command: Callable[..., None]) -> Any:
    """Adds FILE and --set, and hands the command a function that loads the model."""

    @wraps(command)
    def with_model(file: str, settings: dict[str, str], **others: Any) -> None:
        def model() -> Model:
            from eoopn.formats import load

            return load(file, parameters=settings)

        command(model, **others)

    return file(settings(with_model))
