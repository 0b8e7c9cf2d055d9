"""What is asked of a fault-tree file, and what is made of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from eoopn.errors import ModelError
from eoopn.expressions.units import SECONDS
from eoopn.formats.draft import Draft, Origin, fresh_name
from eoopn.reading.values import Scope, Value

ALWAYS, NEVER = "all()", "any()"
"""The constants of fault-tree logic."""
MISSION_TIME = "mission-time"
"""The note in which our own exports keep the duration, for which neither format has a place."""


class MissingTime(ModelError):
    """The tree's probabilities depend on time, and none was given."""


@dataclass(frozen=True)
class TreeOptions:
    """The choices that a tree's file leaves open."""

    time: float | str | None = None
    top: str | None = None
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    prefix: str = ""
    """Goes before the names of gates, when the tree becomes part of a model with names of its own."""
    supplied: frozenset[str] = frozenset()
    """Events that the surrounding model defines, and whose laws are therefore not read."""


class TreeDraft(Draft):
    """The components and blocks of a tree, and `fails`: the logic of its top event."""

    def __init__(
        self,
        origin: Origin,
        request: TreeOptions,
        names: Iterable[str],
        noted: str | None,
        time_unit: str | None = None,
    ) -> None:
        """`names` are the file's own, and `noted` is the mission time that it holds, if any."""
        data: dict[str, Any] = {"name": None, "time_unit": time_unit, "parameters": None, "components": {}}
        super().__init__(data, {(): origin})
        self.request, self.file = request, Origin(origin.file)
        self.fails = ""
        given = noted if request.time is None else request.time
        self.time = None if given is None else self._read_time(given)
        self.timed = False
        """Whether some event has a law in time, and not just a probability."""
        self._taken = {name for each in names for name in (each, request.prefix + each)}

    def _read_time(self, given: float | str) -> float:
        if str(given).strip().casefold() in ("forever", "inf", "infinity"):
            raise self.file.error(
                f"the mission time {given!r}: a mission needs an end, and mean times to failure and "
                "long-run availability are not worked out; give a finite time"
            )
        with self.file.blamed("the mission time"):
            time = Value(given, scope=Scope(self.time_unit() or "h"))
            if time.quantity()[1] and not self.time_unit():
                raise ModelError(
                    f"{given!r} has a unit, but a Galileo file does not say what its rates are per; "
                    "give a bare number in their unit, such as hours for rates per hour"
                )
            return time.number(time=True)

    def mission_time(self, asker: Origin) -> float:
        """The time, for something that cannot do without it."""
        if self.time is None:
            cause = "the probabilities depend on the mission time, which the file does not hold"
            if self.request.prefix:
                raise asker.error(f"{cause}; put 'time' beside 'file' in the model")
            raise MissingTime(f"{cause}; give it with --time", file=asker.file, line=asker.line)
        return self.time

    def add(self, section: str, name: str, value: Any, origin: Origin) -> str:
        """Define a component, a block or the like, and return its name."""
        self.put((section, name), value, origin)
        return name

    def add_fresh(self, section: str, wish: str, value: Any, origin: Origin) -> str:
        """`add`, under a `fresh` name."""
        return self.add(section, self.fresh(wish), value, origin)

    def fresh(self, wish: str) -> str:
        """A name for something that the file implies but does not name."""
        return fresh_name(wish, self._taken)

    def as_mission(self) -> Draft:
        """The tree as a whole model: one phase, which lasts 1 if time does not matter."""
        origin = self.origins[()]
        duration = self.mission_time(origin) if self.timed or self.time is not None else 1
        if not self.data["components"]:  # house events alone decide, but a model needs a component
            self.add_fresh("components", "no event", {}, origin)
        self.data["phases"] = [{"name": "mission", "duration": duration, "fails": self.fails}]
        return self


def hours_in(unit: str) -> float:
    """The hours in a model's unit of time, which is taken for an hour unless it is a known one."""
    return SECONDS.get(unit.casefold(), SECONDS["h"]) / SECONDS["h"]


def inputs_first(graph: Mapping[str, Iterable[str]], origin: Callable[[str], Origin]) -> list[str]:
    """The names in a graph of gates, each after its inputs. A cycle is an error."""
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise origin(cycle[0]).error(f"these gates form a cycle: {' -> '.join(cycle)}") from None
