"""The definitions in a set of Open-PSA files, and which of them a name refers to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from eoopn.errors import suggest
from eoopn.files import PathLike
from eoopn.formats.safe_xml import Element, attribute, children, error, origin, read_xml, tag, warn
from eoopn.formats.text import beside
from eoopn.formats.trees.openpsa.grammar import CONTAINERS, DEFINITIONS, EVENTS, NOT_ANALYSED, NOTES

MAX_INCLUDE_DEPTH = 40
_BASE = "{http://www.w3.org/XML/1998/namespace}base"


@dataclass(frozen=True, eq=False)
class Definition:
    """A gate, an event or a parameter. A private one is named by its whole dotted path."""

    kind: str
    name: str
    element: Element
    scope: str
    """The path of the fault tree and components that it stands in."""
    group: Element | None = None
    """The common-cause group that defines it."""


def content(element: Element) -> list[Element]:
    """An element's children, without its label and attributes."""
    return [child for child in element if tag(child) not in NOTES]


def only(element: Element, what: str) -> Element:
    """An element's single child."""
    if len(inside := content(element)) != 1:
        raise error(element, f"<{tag(element)}> must hold one {what}, and holds {len(inside)}")
    return inside[0]


def parts(element: Element, *required: str) -> dict[str, Element]:
    """An element's children by name, where each may occur once."""
    found: dict[str, Element] = {}
    for child in content(element):
        if found.setdefault(tag(child), child) is not child:
            raise error(child, f"<{tag(element)}> holds <{tag(child)}> twice")
    for name in required:
        if name not in found:
            raise error(element, f"<{tag(element)}> needs <{name}>")
    return found


def boolean(element: Element) -> bool:
    """The value of a <constant> or <bool>."""
    if (word := attribute(element, "value").casefold()) not in ("true", "false", "1", "0"):
        raise error(element, f"expected true or false, got {word!r}")
    return word in ("true", "1")


def unit_of(element: Element) -> str:
    """The unit that an element declares; empty if it declares none."""
    return str(element.get("unit", "")).strip()


def whole(element: Element, name: str) -> int:
    """An attribute that is a count."""
    if not re.fullmatch(r"\+?[0-9]{1,9}", text := attribute(element, name)):
        raise error(element, f"{name!r} must be a whole number, got {text!r}")
    return int(text)


class Definitions:
    """Everything that the files and their includes define."""

    def __init__(self, paths: Sequence[PathLike]) -> None:
        self.events: dict[str, Definition] = {}
        self.parameters: dict[str, Definition] = {}
        self.substitutions: list[tuple[Element, str]] = []
        self.alignments: dict[str, Element] = {}
        self.roots: list[Element] = []
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._read: set[Path] = set()
        for path in paths:
            self._model = path
            if Path(path).resolve() in self._read:
                continue
            self._read.add(Path(path).resolve())
            self.roots.append(root := read_xml(path))
            if tag(root) != "opsa-mef":
                hint = "; this is a Petri net, not a model or a fault tree" if tag(root) == "pnml" else ""
                raise error(root, f"an Open-PSA file begins with <opsa-mef>, not <{tag(root)}>{hint}")
            self._gather(root, "", False, 0)

    def find(self, name: str, scope: str, *, parameter: bool = False) -> Definition | None:
        """What a name means in a scope: a local definition, a public one, or one in a scope further out."""
        found = self._by_path.get((parameter, f"{scope}.{name}"))
        found = found or (self.parameters if parameter else self.events).get(name)
        while not found and scope:
            scope = scope.rpartition(".")[0]
            found = self._by_path.get((parameter, f"{scope}.{name}"))
        return found or self._by_path.get((parameter, name))

    def _gather(self, element: Element, scope: str, private: bool, depth: int) -> None:
        if (kind := tag(element)) not in DEFINITIONS:
            raise error(element, f"unknown element <{kind}>{suggest(kind, DEFINITIONS)}")
        DEFINITIONS[kind](element)
        private = role == "private" if (role := element.get("role", "").strip()) else private
        if kind == "include":
            for each in self._included(element, depth):
                self._gather(each, scope, private, depth + 1)
        elif kind in NOT_ANALYSED:
            warn(element, f"<{kind}> {element.get('name', '')!r} is left out: only fault trees are read")
        elif kind in CONTAINERS:
            inner = _dotted(scope, attribute(element, "name")) if kind.startswith("define") else scope
            for child in content(element):
                self._gather(child, inner, private, depth + 1)
        elif (defined := kind.removeprefix("define-")) in (*EVENTS, "parameter"):
            self._define(defined, element, scope, private)
        elif kind == "define-CCF-group":
            for member in (each for child in children(element, "members") for each in content(child)):
                self._define("basic-event", member, scope, private, element)
        elif kind == "define-substitution":
            self.substitutions.append((element, scope))
        elif self.alignments.setdefault(attribute(element, "name"), element) is not element:
            raise error(element, f"the alignment {attribute(element, 'name')!r} is defined twice")

    def _define(
        self, kind: str, element: Element, scope: str, private: bool, group: Element | None = None
    ) -> None:
        path = _dotted(scope, name := attribute(element, "name"))
        new = Definition(kind, path if private else name, element, scope, group)
        table = self.parameters if kind == "parameter" else self.events
        if old := table.get(new.name) or self._by_path.get((kind == "parameter", path)):
            # A member of a common-cause group may be declared as well, if that gives it no probability.
            declared = [each for each in (old, new) if each.group is None]
            if len(declared) != 1 or declared[0].kind != "basic-event" or content(declared[0].element):
                raise error(element, f"{name!r} is defined twice; it is also at {origin(old.element)}")
            new = old if new is declared[0] else new
        table[new.name] = self._by_path[kind == "parameter", path] = new

    def _included(self, element: Element, depth: int) -> list[Element]:
        """What an XInclude, or the format's own <include file=…>, brings in."""
        if "file" in element.attrib and "href" in element.attrib:
            raise error(element, "an include has either 'file' or 'href', and not both")
        if any(_BASE in each.attrib for each in (element, *element.iterancestors())):
            raise error(element, "xml:base is not supported; name the included file from this one's folder")
        name = element.get("file", "").strip() or unquote(attribute(element, "href"))
        if re.match(r"[A-Za-z][\w+.-]+:", name):
            raise error(element, f"{name!r} is an address; only files in the model's folder are included")
        if element.get("parse", "xml") != "xml":
            raise error(element, "only XML can be included")
        if depth > MAX_INCLUDE_DEPTH:
            raise error(element, f"includes nest deeper than the limit of {MAX_INCLUDE_DEPTH}")
        with origin(element).blamed():
            path = beside(self._model, name, named_in=origin(element).file)
        if path.resolve() in self._read:
            raise error(element, f"{name!r} is included twice, or includes itself")
        self._read.add(path.resolve())
        found = [root := read_xml(path)]
        if (pointer := element.get("xpointer")) is not None:
            steps = re.fullmatch(r"xpointer\(((/(\*|[\w-]+))+)\)", pointer.strip())
            if not steps:
                raise error(element, f"the xpointer {pointer!r} is not supported; use xpointer(/opsa-mef/*)")
            for level, step in enumerate(steps[1].split("/")[1:]):
                inside = [child for each in found for child in content(each)] if level else [root]
                found = [child for child in inside if step in ("*", tag(child))]
            if not found:
                raise error(element, f"the xpointer {pointer!r} selects nothing in {name!r}")
        return found


def _dotted(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name
