"""Reachability and connected components, in graphs of any nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

T = TypeVar("T", bound=Hashable)


def reach(starts: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The nodes that can be reached from some, in the order found."""
    found = dict.fromkeys(starts)
    waiting = list(found)
    while waiting:
        for node in neighbours(waiting.pop()):
            if node not in found:
                found[node] = None
                waiting.append(node)
    return found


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
