"""Blocks given as a network of links, and the logic that says whether its two ends are joined."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from eoopn.errors import suggest
from eoopn.model.keys import keys_of
from eoopn.model.logic import FALSE, Logic, all_of, any_of
from eoopn.reading.values import Value


@dataclass(frozen=True)
class Network:
    """Up while working links lead from `source` to `target`."""

    source: str
    target: str
    links: dict[str, tuple[str, str]]
    """The two nodes that each component or block joins."""
    directed: bool
    """Whether a link carries only from its first node to its second."""
    written: Value

    def logic(self, resolve: Callable[[str], Logic]) -> Logic:
        """The success logic, given that of each link's name."""
        links = []
        for name, ends in keys_of("network", self.written)["links"].items():
            with ends.blamed():
                links.append((resolve(name), *self.links[name]))
        joined = joining(self.source, self.target, links, directed=self.directed)
        if joined is FALSE:
            way = "; each link carries only from its first node to its second" if self.directed else ""
            raise self.written.error(f"no chain of links joins {self.source!r} to {self.target!r}{way}")
        return joined


def read_network(value: Value) -> Network:
    """The checked form of what a block holds under `network`."""
    given = keys_of("network", value)
    if isinstance(given["links"].data, list | tuple):
        raise given["links"].expected(
            "each component with the two nodes that it joins, as in links: {T1: [in, a], F1: [a, out]}"
        )
    links = {}
    for name, ends in given["links"].items():
        nodes = [end.name() for end in ends.elements()]
        if len(nodes) != 2 or nodes[0] == nodes[1]:
            raise ends.error("a link joins two different nodes, as in [s, a]")
        links[name] = nodes[0], nodes[1]
    known = dict.fromkeys(node for link in links.values() for node in link)
    for end in (given["from"], given["to"]):
        if end.name() not in known:
            raise end.error(f"no link touches the node {end.name()!r}{suggest(end.name(), known)}")
    source, target = given["from"].name(), given["to"].name()
    if source == target:
        raise given["to"].error("the two ends of a network must differ")
    return Network(source, target, links, "directed" in given and given["directed"].flag(), value)


def joining(source: str, target: str, links: Iterable[tuple[Logic, str, str]], *, directed: bool) -> Logic:
    """True while working links lead from `source` to `target`.

    Inner nodes are removed one by one, fewest neighbours first, each leaving a link between every two of its
    neighbours. The size stays polynomial where a list of paths would not.
    """
    # near[a][b] is the way from a to b. Neighbours list each other, if need be with FALSE.
    near: dict[str, dict[str, Logic]] = defaultdict(dict, {source: {}, target: {}})

    def join(a: str, b: str, forth: Logic, back: Logic) -> None:
        near[a][b] = any_of([near[a].get(b, FALSE), forth])
        near[b][a] = any_of([near[b].get(a, FALSE), back])

    for logic, a, b in links:
        join(a, b, logic, FALSE if directed else logic)
    while inner := [node for node in near if node not in (source, target)]:
        node = min(inner, key=lambda each: len(near[each]))
        spokes = [(a, near[a].pop(node), outwards) for a, outwards in near.pop(node).items()]
        for at, (a, from_a, to_a) in enumerate(spokes):
            for b, from_b, to_b in spokes[:at]:
                join(a, b, all_of([to_b, from_a]), all_of([from_b, to_a]))
    return near[source].get(target, FALSE)
