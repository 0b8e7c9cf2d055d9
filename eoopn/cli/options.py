"""The options that commands share, so that each is spelled and explained once."""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from fractions import Fraction
from functools import reduce, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from eoopn.errors import ModelError
from eoopn.files import STDOUT, descriptor, plan_output

if TYPE_CHECKING:
    from eoopn.model import Model
    from eoopn.petri import Net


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


settings = assignments("--set", "settings", "Give a parameter another value. May be repeated.")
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
    if option.name == "checkpoint" and (
        descriptor(path) is not None or (Path(path).exists() and not Path(path).is_file())
    ):
        raise click.BadParameter(f"a checkpoint is read again, so it must be a plain file; got {path!r}")
    if ctx.params.get("as_json") is True and descriptor(path) == STDOUT:
        raise click.BadParameter("with --json, standard output holds that object alone; name a file")
    return path


csv = output_file("--csv", help="Also write the figures here, as a table.")
plot = output_file("--plot", help="Also write a plot here: .svg, .png or .pdf.")
rare = click.option("--rare", is_flag=True, help="Bias runs towards failure, for very small unreliabilities.")

allocation = click.option(
    "--allocation",
    type=click.Choice(["on_demand", "planned", "adaptive"]),
    help="How overlapping missions share components, in place of what the model says.",
)

SOLVERS = ("bdd", "markov", "sampling", "semi-markov")
"""Named here too, since importing the solvers would slow down --help."""
ModelSource = Callable[[], "Model"]
_ALTERATIONS = ("settings", "time", "top", "allocation")
_SOURCE = (
    click.argument("files", metavar="FILE...", nargs=-1, required=True),
    settings,
    click.option("--time", metavar="T", help="Mission time of a fault tree, or of a model with one phase."),
    click.option("--top", metavar="NAME", help="Top event of a fault tree."),
    allocation,
)
_DIALECT = click.option(
    "--dialect",
    type=click.Choice(["prom", "pm4py"], case_sensitive=False),
    help="Whose meaning the laws of a stochastic PNML file have [told from the file].",
)
_TAKE_NETS = ("run", "solve", "draw", "trace", "states", "convert")
_NO_NUMBERS = ("check", "draw")
"""The commands whose output hardly depends on a tree's mission time, so that it may be left out."""
_ON_NETS = {
    "run": ("run_net", ("time", "as_json", "runs", "seed", "workers", "engine", "scheduler", "dialect")),
    "solve": ("solve_net_file", ("time", "as_json", "dialect")),
}
"""The commands that measure something else on a net: their function in `net_measures`, and its options."""


def model_source(command: Callable[..., None]) -> Any:
    """Adds FILE and the options that alter its model, and hands the command a function that loads it."""

    @wraps(command)
    def with_model(files: tuple[str, ...], **given: Any) -> None:
        if (name := _command_name()) in _ON_NETS and (path := _net_file()) is not None:
            from eoopn.cli import net_measures

            function, taken = _ON_NETS[name]
            _refuse_for_net(path, given.keys() - taken)
            getattr(net_measures, function)(path, **{key: given[key] for key in taken})
        else:
            if given.pop("dialect", None) and _net_file() is None:
                raise ModelError("--dialect applies to a PNML file, and this is no net", file=files[0])
            alterations = {key: given.pop(key) for key in _ALTERATIONS}
            command(lambda: _load(files, **alterations), **given)

    options = (*_SOURCE, _DIALECT) if command.__module__.rpartition(".")[2] in _TAKE_NETS else _SOURCE
    return reduce(lambda inner, option: option(inner), reversed(options), with_model)


def model_or_net(model: ModelSource) -> Model | Net:
    """For a command with `model_source` that takes nets too."""
    from eoopn.formats.nets import load_net

    if (path := _net_file()) is None:
        return model()
    _refuse_for_net(path, _ALTERATIONS)
    return load_net(path, dialect=click.get_current_context().params["dialect"])


def _load(
    files: tuple[str, ...],
    settings: dict[str, str],
    time: str | None,
    top: str | None,
    allocation: str | None,
) -> Model:
    from eoopn.formats import examples, load
    from eoopn.formats.trees.tree import MissingTime

    if _net_file() is not None:
        raise ModelError(
            f"this is a net, and `eoopn {_command_name()}` needs a model or a tree", file=files[0]
        )
    if not Path(files[0]).exists() and files[0] in examples():
        mend = f"copy the example with: eoopn example {files[0]} -o {files[0]}.yaml"
        raise ModelError(f"there is no such file; {mend}", file=files[0])
    try:
        model = load(files, parameters=settings, time=time, top=top)
    except MissingTime:
        if _command_name() not in _NO_NUMBERS:
            raise
        click.echo("warning: without --time, the mission is taken to last 1", err=True)
        model = load(files, parameters=settings, time=1, top=top)
    return allocated(model, allocation, files[0])


def allocated(model: Model, allocation: str | None, file: str) -> Model:
    """The model under the rule that --allocation gives, if any."""
    try:
        return model if allocation is None else model.replace(allocation=allocation)
    except ModelError as error:
        raise ModelError(f"with --allocation {allocation}: {error}", file=file) from None


def _command_name() -> str:
    return click.get_current_context().command.name or ""


def _net_file() -> str | None:
    from eoopn.formats.nets import is_net_file

    first, *others = click.get_current_context().params["files"]
    return str(first) if not others and is_net_file(first) else None


def _refuse_for_net(path: str, names: Container[str]) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        if option.name in names and context.get_parameter_source(str(option.name)) != ParameterSource.DEFAULT:
            raise ModelError(f"{option.opts[-1]} applies to a model, and this is a net", file=path)
