"""The connected components of an undirected graph, by union-find with path splitting."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def connected(nodes: Iterable[T], links: Iterable[tuple[T, T]]) -> list[list[T]]:
    """The nodes in groups that the links join, perhaps by way of other nodes.

    Groups are in the order of their first members, and members in the order given.
    """
    leader: dict[T, T] = {}

    def find(node: T) -> T:
        while (above := leader.setdefault(node, node)) != node:
            leader[node], node = leader[above], above
        return node

    for a, b in links:
        leader[find(a)] = find(b)
    groups = defaultdict(list)
    for node in nodes:
        groups[find(node)].append(node)
    return list(groups.values())
