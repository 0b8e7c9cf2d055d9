"""A command's FILE, and the options that alter what is read from it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import reduce, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from eoopn.cli import options
from eoopn.errors import ModelError, warn

if TYPE_CHECKING:
    from eoopn.model import Model
    from eoopn.petri import Net
    from eoopn.petri.built import BuiltNet

_OPTIONS = (
    click.argument("files", metavar="FILE...", nargs=-1, required=True),
    options.assignments("--set", "parameters", "Give a parameter another value. May be repeated."),
    click.option("--time", metavar="T", help="Time of a fault tree, a net, or a model with one phase."),
    click.option("--top", metavar="NAME", help="Top event of a fault tree."),
    options.allocation,
)
DIALECT = click.option(
    "--dialect",
    type=click.Choice(["prom", "pm4py"], case_sensitive=False),
    help="Whose meaning the laws of a stochastic PNML file have [told from the file].",
)
_FOR_A_NET = {
    "importance": "; a net has no components to rank. To see what a parameter does to its measures, use "
    "`eoopn sweep` or `eoopn compare --against`; `eoopn uncertainty` ranks uncertain parameters",
    "cutsets": "; a net has no logic to take cut sets from. For the chance of a marking, give it a measure "
    "{reached: CONDITION} and use `eoopn solve` or `eoopn run`; `eoopn states` explores its markings",
}
"""By command, what to use in its place."""


@dataclass(frozen=True)
class Source:
    """What the command line says of the model, fault tree or net. Nothing is read until it is asked for."""

    files: tuple[str, ...]
    parameters: dict[str, str]
    time: str | None
    top: str | None
    allocation: str | None
    dialect: str | None = None

    @property
    def is_net(self) -> bool:
        """Whether FILE holds a net."""
        from eoopn.formats.detection import is_net_file

        return len(self.files) == 1 and is_net_file(self.files[0])

    def model(self, *, needs_time: bool = True) -> Model:
        """The model or tree. Unless the command `needs_time`, a tree's mission time may be left out."""
        from eoopn.formats import examples, load
        from eoopn.formats.shipped import example_path
        from eoopn.formats.trees.tree import MissingTime

        file = self.files[0]
        if self.is_net:
            command = click.get_current_context().info_name
            cause = f"this is a net, and `eoopn {command}` needs a model or a tree"
            raise ModelError(cause + _FOR_A_NET.get(command or "", ""), file=file)
        if self.dialect:
            raise ModelError("--dialect applies to a PNML file, and this is no net", file=file)
        if not Path(file).exists() and file in examples():
            mend = f"copy the example with: eoopn example {file} -o {example_path(file).name}"
            raise ModelError(f"there is no such file; {mend}", file=file)
        try:
            model = load(self.files, parameters=self.parameters, time=self.time, top=self.top)
        except MissingTime:
            if needs_time:
                raise
            warn("without --time, the mission is taken to last 1")
            model = load(self.files, parameters=self.parameters, time=1, top=self.top)
        try:
            return model if self.allocation is None else model.replace(allocation=self.allocation)
        except ModelError as error:
            raise ModelError(f"with --allocation {self.allocation}: {error}", file=file) from None

    def net(self, *, takes_time: bool = False) -> Net:
        """The net in FILE, or the one that its model is assembled into.

        A net file refuses --time, unless the command `takes_time` and reads it with `until`.
        """
        from eoopn.formats.nets import load_net
        from eoopn.templates import assemble

        if not self.is_net:
            return assemble(self.model())
        self.refuse_for_net(*() if takes_time else ("time",))
        return load_net(self.files[0], parameters=self.parameters, dialect=self.dialect)

    def net_with_notes(self) -> tuple[Net, list[str]]:
        """The net in FILE, and what to print beside its figures. The command reads --time with `until`."""
        from eoopn.formats.nets import read_net
        from eoopn.formats.nets.plain import UNTIMED

        self.refuse_for_net()
        net, notes = read_net(self.files[0], self.dialect, self.parameters)
        untimed = ["The file gives no timing, so each transition fires at rate 1."] * (net.kind == UNTIMED)
        return net, [*untimed, *notes]

    def until(self, net: BuiltNet) -> float:
        """--time for a net, which may have a unit or name its parameters. Without one it is infinite."""
        from eoopn.analysis.nets.questions import read_until

        return read_until(net, math.inf if self.time is None else self.time)

    def model_or_net(self, *, needs_time: bool = True) -> Model | Net:
        """For a command whose own options serve both."""
        return self.net() if self.is_net else self.model(needs_time=needs_time)

    def refuse_for_net(self, *others: str) -> None:
        """Raises `ModelError` if an option that alters a model was given, or one of these `others`."""
        context, names = click.get_current_context(), ("top", "allocation", *others)
        for option in (each for each in context.command.params if each.name in names):
            if context.get_parameter_source(str(option.name)) != ParameterSource.DEFAULT:
                raise ModelError(
                    f"{option.opts[-1]} applies to a model, and this is a net", file=self.files[0]
                )


def takes_model(command: Callable[..., None]) -> Any:
    """Adds FILE and the options that alter its model, and hands the command their `Source` first."""

    @wraps(command)
    def with_source(**given: Any) -> None:
        command(Source(**{f.name: given.pop(f.name) for f in fields(Source) if f.name in given}), **given)

    return reduce(lambda inner, option: option(inner), reversed(_OPTIONS), with_source)


def takes_model_or_net(command: Callable[..., None]) -> Any:
    """`takes_model`, with the options for reading a net too."""
    return takes_model(DIALECT(command))
