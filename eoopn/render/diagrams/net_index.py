"""Who owns what in a net, and which arcs cross the borders of its subnets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from eoopn.errors import ModelError, suggest
from eoopn.petri.built import BuiltNet
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import PLAIN
from eoopn.render.diagrams.inscriptions import arcs_of, may_colour
from eoopn.templates.protocol import MULTI_MISSION


class NetIndex:
    """Subnets go by path, and the outermost net is ""."""

    def __init__(self, net: BuiltNet) -> None:
        self.title, self.kinds, self.places = net.name, net.subnets, net.places
        self.time_unit, self.copies = net.scope.time_unit, net.copies
        self.parameters = {"": net.scope.parameters, **net.subnet_parameters}
        """By subnet, the values that hold in it."""
        self.assembled = net.origin is not None or MULTI_MISSION in net.subnets
        """Whether it is a model's net, in which the templates chose the priorities."""
        self.plain = all(token is PLAIN for place in net.places for token, _ in place.tokens) and not any(
            node.board is not None or any(may_colour(arc) for arc, _ in node.outputs) for node in net.nodes
        )
        """Whether no token has a colour, so that it does not matter which one is passed on."""
        self.numbers = {path: number for number, path in enumerate(net.subnets)}
        self.broadcasts = {number for number, place in enumerate(net.places) if place.kind == "broadcast"}
        self.children: dict[str, list[str]] = defaultdict(list)
        self.nodes: dict[str, list[Node]] = defaultdict(list)
        self.owned: dict[str, list[int]] = defaultdict(list)
        self.aliases: dict[tuple[str, int], str] = {}
        """What a subnet calls a place, its ports included."""
        self.crossings: dict[str, dict[tuple[int, str], set[str]]] = defaultdict(lambda: defaultdict(set))
        """For a subnet and all in it: the places elsewhere that it touches, how, and on which topics."""
        self.users: dict[int, dict[tuple[str, str], None]] = defaultdict(dict)
        """The subnets whose own transitions touch a place, and how."""
        for path in net.subnets:
            self.children[parent(path)].append(path)
        for number, place in enumerate(net.places):
            if number not in self.broadcasts:
                self.owned[parent(place.name)].append(number)
        for path, number in net.place_numbers.items():
            self.aliases.setdefault((parent(path), number), short(path))
        for node in net.nodes:
            self._add(node)

    def _add(self, node: Node) -> None:
        self.nodes[node.subnet].append(node)
        for arc in arcs_of(node):
            self.users[arc.place][node.subnet, arc.kind] = None
            owner, path = parent(self.places[arc.place].name), node.subnet
            while not within(owner, path):
                self.crossings[path][arc.place, arc.kind].update(map(topic, arc.ids or ()))
                path = parent(path)

    def below(self, path: str) -> Iterator[str]:
        """A subnet and all those inside it."""
        yield path
        for child in self.children[path]:
            yield from self.below(child)

    def name(self, path: str) -> str:
        """A subnet's own name, without the word for its kind."""
        return short(path).removeprefix(self.kinds[path] + " ") or short(path)

    def find(self, name: str) -> str:
        """The subnet with this path, or the only one whose path ends so, with or without words for kinds."""
        if name in self.kinds:
            return name
        if copies := self.copies.get(name):  # a counted subnet is shown by its first copy
            return f"{parent(name)}/{copies[0]}".removeprefix("/")
        found = [path for path in self.kinds if name in self._spellings(path)]
        if len(found) > 1:
            choices = ", ".join(map(repr, found[:8])) + (", …" if len(found) > 8 else "")
            raise ModelError(f"{name!r} fits {len(found)} subnets; give more of the path, as in {choices}")
        if not found:
            known = dict.fromkeys([*self.kinds, *map(self.name, self.kinds)])
            raise ModelError(f"unknown subnet {name!r}{suggest(name, known) or '; this net has no subnets'}")
        return found[0]

    def _spellings(self, path: str) -> Iterator[str]:
        full = brief = ""
        while path:
            full, brief, path = f"/{short(path)}{full}", f"/{self.name(path)}{brief}", parent(path)
            yield from (full[1:], brief[1:])


indexed = lru_cache(maxsize=1)(NetIndex)
"""Keeps the last index, since one net's subnets are often drawn in turn."""


def parent(path: str) -> str:
    """The subnet that a path lies in."""
    return path.rpartition("/")[0]


def short(path: str) -> str:
    """The last step of a path, as its author wrote it."""
    return spelled(path.rpartition("/")[2])


def spelled(path: str) -> str:
    """A path with the slashes in its names put back."""
    return path.replace("%2F", "/").replace("%252F", "%2F")


def within(path: str, subnet: str) -> bool:
    """Whether `path` is that subnet or lies inside it."""
    return not subnet or path == subnet or path.startswith(subnet + "/")


def topic(id: str) -> str:
    """What a message is about: "health" for the token id "health:pump"."""
    return id.partition(":")[0]
