"""The subnets of a net where they stand: counted ones as their copies, and each with its parameters."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self

from eoopn.errors import EoopnError, KeyPath, NetError, nearest_line, suggest
from eoopn.expressions.units import SECONDS
from eoopn.laws import Law
from eoopn.petri.arcs import Arc, Read
from eoopn.petri.formulas import NetScope
from eoopn.petri.places import Place
from eoopn.petri.transitions import Transition
from eoopn.reading.parameters import read_parameters
from eoopn.reading.values import Value

MAX_COUNT, MAX_NODES = 10_000, 200_000
"""Copies of one subnet; and places, transitions and subnets in a net, once such copies are made."""
INDEX = "index"
"""In the `set` of a counted subnet, the number of the copy, from 1."""


class Subnet(Protocol):
    """What is read of a `Net`, whose attributes these are."""

    name: str
    kind: str
    time_unit: str
    parameters: dict[str, Any]
    lends_parameters: bool
    places: dict[str, Place]
    ports: set[str]
    transitions: dict[str, Transition]
    subnets: dict[str, Self]
    wires: dict[str, dict[str, str]]
    settings: dict[str, dict[str, Any]]
    counts: dict[str, int | str]
    connections: list[tuple[str, tuple[Arc, ...]]]
    measures: dict[str, dict[str, Any]]
    stop: Read | str | None
    file: str | None
    lines: Mapping[KeyPath, int]
    origin: Any
    timing_refusal: str | None


@dataclass(slots=True)
class Instance:
    """A net or subnet at its place. `prefix` is its path with a slash, or nothing at the top."""

    prefix: str
    net: Subnet
    scope: NetScope
    outer: Instance | None = None
    name: str = ""
    """As the outer net knows it, without a copy's number."""

    def value(self, data: Any, *keys: str | int) -> Value:
        """Some of its data, under the keys of a net file."""
        return Value(data, keys, self.scope)

    def line(self, keys: KeyPath) -> int | None:
        """The line of the file that is nearest to some keys."""
        return nearest_line(self.net.lines, keys)

    def blame(self, error: EoopnError, subject: str = "", *keys: str | int) -> NetError:
        """An error about one of its parts, with file and line. The error's own keys follow these."""
        if error.file:
            return NetError(error.cause, file=error.file, line=error.line)
        cause = f"{subject}: {error.cause}" if subject else error.cause
        return NetError(cause, file=self.net.file, line=self.line((*keys, *error.path)))


@dataclass
class Instances:
    """All of them, each before those in it."""

    time_unit: str
    found: list[Instance] = field(default_factory=list)
    copies: dict[str, list[str]] = field(default_factory=dict)
    """By the path of a counted subnet, the names of its copies."""
    uncertain: dict[str, Law] = field(default_factory=dict)
    size: int = 0

    @classmethod
    def of(cls, root: Subnet) -> Instances:
        """Raises `NetError` for a parameter or count that is wrong, or passes a limit."""
        instances = cls(_time_unit(root))
        instances._add(Instance("", root, NetScope(instances.time_unit)), NetScope(), {})
        return instances

    def _add(self, instance: Instance, file: NetScope, given: Mapping[str, Any]) -> None:
        net, scope = instance.net, instance.scope
        self.found.append(instance)
        self.size += 1 + len(net.places) + len(net.transitions)
        scope.parameters, scope.dimensions = file.parameters, file.dimensions
        if net.parameters:
            self._read_parameters(instance, given)
        file = scope if net.lends_parameters or not instance.prefix else file
        taken = {*net.places, *net.transitions, *net.subnets} if net.counts else set()
        for name, subnet in net.subnets.items():
            before = self.size
            for index, copy in enumerate(copies := self._copies(instance, name, taken), 1):
                prefix = f"{instance.prefix}{copy}/"
                inner = Instance(prefix, subnet, NetScope(self.time_unit, prefix=prefix), instance, name)
                self._add(inner, file, _settings(instance, name, index))
                if name in net.counts and before + (self.size - before) * len(copies) / index > MAX_NODES:
                    cause = (
                        f"with its {len(copies):,} copies, the net passes the limit of {MAX_NODES:,} nodes"
                    )
                    raise instance.blame(NetError(cause), f"subnet {name!r}", "subnets", name, "count")

    def _read_parameters(self, instance: Instance, given: Mapping[str, Any]) -> None:
        net, scope = instance.net, instance.scope
        scope.parameters = ChainMap({name: each[0] for name, each in given.items()}, scope.parameters)  # type: ignore[assignment]
        scope.dimensions = ChainMap({name: each[1] for name, each in given.items()}, scope.dimensions)  # type: ignore[assignment]
        own = {name: data for name, data in net.parameters.items() if name not in given}
        try:
            for name in net.parameters.keys() & net.places.keys():
                raise NetError("a place has this name too; rename one of them", path=("parameters", name))
            uncertain = read_parameters(instance.value(own, "parameters"))
            for name in uncertain if instance.prefix else ():
                cause = "a distribution belongs among the outermost net's parameters; pass it on with set"
                raise NetError(cause, path=("parameters", name))
        except EoopnError as error:
            raise instance.blame(error, f"parameter {instance.prefix + str(error.path[1])!r}") from None
        self.uncertain |= uncertain

    def _copies(self, instance: Instance, name: str, taken: set[str]) -> list[str]:
        if name not in instance.net.counts:
            return [name]
        try:
            count = instance.value(instance.net.counts[name]).whole(most=MAX_COUNT)
            copies = [f"{name}{index}" for index in range(1, count + 1)]
            for copy in sorted(taken.intersection(copies)):
                raise NetError(f"makes a copy {copy!r}, and another node has that name")
        except EoopnError as error:
            subject = f"the count of subnet {instance.prefix + name!r}"
            raise instance.blame(error, subject, "subnets", name, "count") from None
        taken.update(copies)
        self.copies[instance.prefix + name] = copies
        return copies


def _settings(outer: Instance, name: str, index: int) -> dict[str, Any]:
    """The values and dimensions that an outer net gives a subnet's parameters."""
    if not (settings := outer.net.settings.get(name)):
        return {}
    scope, known, found = outer.scope, outer.net.subnets[name].parameters, {}
    if name in outer.net.counts and INDEX not in scope.parameters:
        scope = replace(scope, parameters={**scope.parameters, INDEX: float(index)})
    for key, data in settings.items():
        try:
            if key not in known:
                raise NetError(f"there is no such parameter{suggest(key, known) or '; it has none'}")
            found[key] = Value(data, scope=scope).quantity()
        except EoopnError as error:
            subject = f"subnet {outer.prefix + name!r} sets {key!r}"
            raise outer.blame(error, subject, "subnets", name, "set", key) from None
    return found


def _time_unit(root: Subnet) -> str:
    """The one unit of time of a net and its subnets. Plain numbers could not be converted."""
    nets, unit = [root], ""
    for net in nets:
        nets += net.subnets.values()
        unit, own = unit or net.time_unit, net.time_unit.casefold()
        if own and SECONDS.get(own, own) != SECONDS.get(unit.casefold(), unit.casefold()):
            cause = (
                f"the time_unit of {net.name!r} is {net.time_unit}, and that of the net around it is {unit}"
            )
            raise NetError(cause, file=net.file, line=net.lines.get(("time_unit",)))
    return unit
