"""What --set can change in an Open-PSA model: parameters, house events, and the phase of an alignment."""

from __future__ import annotations

import math
from collections.abc import Container

from eoopn.errors import ModelError, listed, suggest
from eoopn.formats.safe_xml import Element, attribute, error, origin, warn
from eoopn.formats.trees.openpsa import units
from eoopn.formats.trees.openpsa.document import Definition, Definitions, boolean, content, parts, unit_of
from eoopn.formats.trees.openpsa.quantity import Quantity
from eoopn.formats.trees.tree import TreeDraft
from eoopn.reading.values import Scope, Value


class Settings:
    """The values that replace those of the file. An alignment's phase also shortens the tree's time."""

    def __init__(self, document: Definitions, tree: TreeDraft) -> None:
        self._document, self._tree = document, tree
        self.parameters: dict[Definition, Quantity] = {}
        self.house_events: dict[Definition, bool] = {}
        self._unchosen: dict[Element, list[Definition]] = {}
        given = dict(tree.request.parameters)
        if len(chosen := [name for name in document.alignments if name in given]) > 1:
            raise error(
                document.alignments[chosen[1]], f"{listed(chosen)}: choose a phase of one alignment only"
            )
        for name, alignment in document.alignments.items():
            self._align(alignment, given.pop(name, None))
        for name, value in given.items():
            with tree.file.blamed(f"with {name}={value}"):
                self._set(name, value)

    def check_alignments(self, needed: Container[str]) -> None:
        """Refuse to go on without a phase, where the phases set a house event that is `needed`."""
        for alignment, houses in self._unchosen.items():
            name = attribute(alignment, "name")
            how = f"set: {{{name}: PHASE}}" if self._tree.request.prefix else f"--set {name}=PHASE"
            mend = f"{how} takes one of {listed(attribute(each, 'name') for each in content(alignment))}"
            unset = [each.name for each in houses if each.name in needed and each not in self.house_events]
            if unset:
                raise error(
                    alignment,
                    f"the alignment {name!r} sets {listed(dict.fromkeys(unset))}, so choose a phase: {mend}",
                )
            warn(
                alignment,
                f"the alignment {name!r} is not applied, and sets nothing that matters here; {mend}",
            )

    def _set(self, name: str, value: float | str) -> None:
        document = self._document
        if parameter := document.find(name, "", parameter=True):
            number, measure = Value(value, scope=Scope("h")).quantity()
            self.parameters[parameter] = units.given(number, measure, unit_of(parameter.element))
        elif (event := document.find(name, "")) and event.kind == "house-event":
            self.house_events[event] = Value(str(value)).choice(("true", "false", "1", "0")) in ("true", "1")
        else:
            houses = [name for name, each in document.events.items() if each.kind == "house-event"]
            known = [*document.parameters, *houses, *document.alignments]
            raise ModelError(f"unknown parameter {name!r}{suggest(name, known) or '; the tree has none'}")

    def _align(self, alignment: Element, chosen: float | str | None) -> None:
        name = attribute(alignment, "name")
        phases: dict[str, Element] = {}
        for each in content(alignment):
            if phases.setdefault(attribute(each, "name"), each) is not each:
                raise error(each, f"{name!r} has two phases named {attribute(each, 'name')!r}")
        if not math.isclose(total := sum(map(_fraction, phases.values())), 1, abs_tol=1e-4):
            raise error(alignment, f"the time fractions of {name!r} must add up to 1, and give {total:g}")
        if chosen is None:
            self._unchosen[alignment] = [house for each in phases.values() for house in self._houses(each)]
            return
        if (phase := phases.get(str(chosen))) is None:
            raise error(alignment, f"{name!r} has no phase {chosen!r}{suggest(chosen, phases)}")
        if self._tree.time is not None:
            self._tree.time *= _fraction(phase)
        self.house_events |= self._houses(phase)

    def _houses(self, phase: Element) -> dict[Definition, bool]:
        found = {}
        for instruction in content(phase):
            event = self._document.find(house := attribute(instruction, "name"), "")
            if event is None or event.kind != "house-event":
                raise error(instruction, f"unknown house event {house!r}")
            found[event] = boolean(parts(instruction, "constant")["constant"])
        return found


def _fraction(phase: Element) -> float:
    text = attribute(phase, "time-fraction")
    with origin(phase).blamed("time-fraction"):
        return Value(text).share()
