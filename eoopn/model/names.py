"""The one namespace of components, groups, blocks and shocks, and the logic written over it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from graphlib import CycleError, TopologicalSorter

from eoopn.errors import ModelError, suggest
from eoopn.model import logic, syntax
from eoopn.model.keys import BLOCK_KINDS, keys_of
from eoopn.model.logic import Logic
from eoopn.model.networks import read_network
from eoopn.model.system import PriorityAnd
from eoopn.reading.values import Value

_LOGIC = "logic such as 'a & (b | c)'"
_SECTIONS = {
    "components": "component",
    "groups": "group",
    "blocks": "block",
    "standby": "standby block",
    "common_cause": "common cause",
    "dependencies": "dependency",
}


class Names:
    """Knows what every name stands for, and turns text into logic."""

    def __init__(self, top: Mapping[str, Value]) -> None:
        self.kinds: dict[str, str] = {}
        for section, kind in _SECTIONS.items():
            for name, value in top[section].items():
                if name in self.kinds:
                    raise value.error(f"{name!r} is already the name of a {self.kinds[name]}")
                self.kinds[name] = kind
        self.groups: dict[str, tuple[str, ...]] = {}
        self.blocks: dict[str, Logic] = {}
        self.priority_and: dict[str, PriorityAnd] = {}
        self._named: dict[str, tuple[str, ...]] = {}
        groups = dict(top["groups"].items())
        inside = {name: [each.name() for each in value.elements()] for name, value in groups.items()}
        for name in _in_order(groups, inside, "groups"):
            self.groups[name] = self.members(groups[name], ("component", "block", "standby block"))
        self._read_blocks(dict(top["blocks"].items()))

    def expand(self, name: str, where: Value, kinds: tuple[str, ...] = ("component",)) -> tuple[str, ...]:
        """A group's members, or the name alone; each must be of one of `kinds`."""
        found = self.groups.get(name, (name,))
        for each in found:
            if each not in self.kinds:
                known = [key for key, kind in self.kinds.items() if kind in (*kinds, "group")]
                raise where.error(f"unknown name {each!r}{suggest(each, known)}")
            if self.kinds[each] not in kinds:
                raise where.error(f"{each!r} is a {self.kinds[each]}; expected a {' or a '.join(kinds)}")
        return found

    def members(self, value: Value, kinds: tuple[str, ...] = ("component",)) -> tuple[str, ...]:
        """A list of names, or one name, with groups written out."""
        found: dict[str, None] = {}
        for element in value.elements() if isinstance(value.data, list | tuple) else [value]:
            for name in self.expand(element.name(), element, kinds):
                if name in found:
                    raise element.error(f"{name!r} is listed twice")
                found[name] = None
        return tuple(found)

    def logic(self, value: Value, *, fails: bool, named: dict[str, None] | None = None) -> Logic:
        """The success logic of some text. The leaves that it names are added to `named`."""
        text = value.text(_LOGIC)
        with value.blamed():
            return syntax.parse(
                text,
                fails=fails,
                resolve=lambda name: self.resolve(name, {} if named is None else named),
                groups=self.groups,
                count=lambda word: Value(word, (), value.scope).whole(),
                known=self.kinds,
            )

    def resolve(self, name: str, named: dict[str, None]) -> Logic:
        """The success logic that a name stands for."""
        if name in self.blocks:
            named.update(dict.fromkeys(self._named[name]))
            return self.blocks[name]
        kind = self.kinds.get(name)
        if kind is None:
            raise ModelError(f"unknown name {name!r} in the logic{self._hint(name)}")
        if kind not in ("component", "block", "standby block"):
            raise ModelError(f"{name!r} is a {kind}, and cannot stand in logic")
        named[name] = None
        return logic.leaf(name)

    def _read_blocks(self, blocks: Mapping[str, Value]) -> None:
        bodies = {name: block_body(value) for name, value in blocks.items()}
        uses = {
            name: [member for word in self._words(*body) for member in self.groups.get(word, (word,))]
            for name, body in bodies.items()
        }
        for name in _in_order(blocks, uses, "blocks"):
            kind, body = bodies[name]
            named: dict[str, None] = {}
            if kind == "priority_and":
                inputs = tuple(self.logic(each, fails=True) for each in body.elements())
                if len(inputs) < 2:
                    raise body.error("a priority AND needs two inputs or more")
                self.priority_and[name] = PriorityAnd(name, inputs)
                continue
            if kind == "network":
                self.blocks[name] = read_network(body).logic(partial(self.resolve, named=named))
            else:
                self.blocks[name] = self.logic(body, fails=kind == "fails", named=named)
            self._named[name] = tuple(named)

    def _words(self, kind: str, body: Value) -> list[str]:
        if kind == "network":
            return list(read_network(body).links)
        texts = body.elements() if kind == "priority_and" else [body]
        return [word for each in texts for word in syntax.mentioned(each.text(_LOGIC), self.kinds)]

    def _hint(self, name: str) -> str:
        for each in self.kinds:
            if each.startswith(name) and syntax.mentioned(each)[:1] == [name]:
                return f"; for the name {each!r}, write {syntax.quote(each)}, with the quotes"
        if sum(word in self.kinds for word in re.findall(r"[^\s.;^/-]+", name)) > 1:
            return "; join names with & (and) or | (or)"
        return suggest(name, self.kinds)


def block_body(block: Value) -> tuple[str, Value]:
    """Which of `BLOCK_KINDS` a block is, and what it holds."""
    if not isinstance(block.data, Mapping):
        return "works", block
    given = keys_of("block", block)
    if len(given) != 1:
        raise block.error(f"a block needs just one of {', '.join(BLOCK_KINDS)}")
    return next(iter(given.items()))


def _in_order(values: Mapping[str, Value], uses: Mapping[str, list[str]], what: str) -> list[str]:
    graph = {name: [each for each in used if each in values] for name, used in uses.items()}
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise values[cycle[0]].error(f"these {what} form a cycle: {' -> '.join(cycle)}") from None
