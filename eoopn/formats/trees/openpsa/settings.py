"""What --set can change in an Open-PSA model: parameters, house events, and the phase of an alignment."""

from __future__ import annotations

from eoopn.errors import ModelError, listed, suggest
from eoopn.formats.safe_xml import Element, attribute, error, tag, warn
from eoopn.formats.trees.openpsa.document import Definition, Document, boolean, content, parts
from eoopn.formats.trees.tree import Tree
from eoopn.model.values import Scope, Value


class Settings:
    """The values that replace those of the file. An alignment's phase also shortens the tree's time."""

    def __init__(self, document: Document, tree: Tree) -> None:
        self._document, self._tree = document, tree
        self.parameters: dict[Definition, float] = {}
        self.house_events: dict[Definition, bool] = {}
        given = dict(tree.request.parameters)
        for name, alignment in document.alignments.items():
            self._align(alignment, given.pop(name, None))
        for name, value in given.items():
            try:
                self._set(name, value)
            except ModelError as problem:
                raise ModelError(
                    f"with {name}={value}: {problem.cause}", file=tree.origins[()].file
                ) from None

    def _set(self, name: str, value: float | str) -> None:
        document = self._document
        if parameter := document.find(name, "", parameter=True):
            self.parameters[parameter] = Value(value, scope=Scope("h")).number(time=True, signed=True)
        elif (event := document.find(name, "")) and event.kind == "house-event":
            self.house_events[event] = Value(str(value)).choice(("true", "false", "1", "0")) in ("true", "1")
        else:
            houses = [name for name, each in document.events.items() if each.kind == "house-event"]
            known = [*document.parameters, *houses, *document.alignments]
            raise ModelError(f"unknown parameter {name!r}{suggest(name, known) or '; the tree has none'}")

    def _align(self, alignment: Element, chosen: float | str | None) -> None:
        name = attribute(alignment, "name")
        phases = {attribute(each, "name"): each for each in content(alignment)}
        if chosen is None:
            warn(
                alignment,
                f"the alignment {name!r} is not applied; --set {name}=PHASE takes one of {listed(phases)}",
            )
            return
        if (phase := phases.get(str(chosen))) is None:
            raise error(alignment, f"{name!r} has no phase {chosen!r}{suggest(chosen, phases)}")
        try:
            fraction = Value(attribute(phase, "time-fraction")).share()
        except ModelError as problem:
            raise error(phase, f"time-fraction: {problem.cause}") from None
        if self._tree.time is not None:
            self._tree.time *= fraction
        for instruction in content(phase):
            if tag(instruction) != "set-house-event":
                raise error(instruction, f"<{tag(instruction)}> is not supported in a phase of an alignment")
            event = self._document.find(house := attribute(instruction, "name"), "")
            if event is None or event.kind != "house-event":
                raise error(instruction, f"unknown house event {house!r}")
            self.house_events[event] = boolean(parts(instruction, ("constant",), ("constant",))["constant"])
