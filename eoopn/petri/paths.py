"""Families of minimal paths, as a zero-suppressed decision diagram.

Thirty redundant pairs have a billion minimal paths, and a diagram of sixty nodes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from eoopn.errors import NetError, Unsupported, suggest

NO_PATH, EMPTY_PATH = 0, 1
MAX_NODES = 500_000


def is_list(given: Any, kind: Any) -> bool:
    """Whether this is a collection of things of one kind."""
    return isinstance(given, Collection) and all(isinstance(each, kind) for each in given)


@dataclass(frozen=True, eq=False)
class Need:
    """Nested k-of-n logic over resources.

    Args:
        count: At least so many are needed.
        of: The ids of resources, and further needs.
    """

    count: int
    of: Sequence[str | Need]

    def __post_init__(self) -> None:
        if not (isinstance(self.count, int) and self.count >= 0 and is_list(self.of, str | Need)):
            raise NetError(f"write Need(count, [resources or needs]); got {self.count!r} and {self.of!r}")

    @classmethod
    def any_path(cls, paths: Iterable[Sequence[str]]) -> Need:
        """All the resources of any one of the `paths`."""
        return cls(1, [cls(len(path), path) for path in paths])


class Paths:
    """A store of families over numbered resources. A family is a node number; equal families are one node.

    `nodes[n]` is (resource, the paths without it, the rest of the paths with it), lowest resource first.
    """

    def __init__(self, resources: Sequence[str]) -> None:
        self._number = {name: at for at, name in enumerate(resources)}
        self.nodes: list[tuple[int, int, int]] = [(len(resources), 0, 0), (len(resources), 1, 1)]
        self._known: dict[tuple[int, int, int], int] = {}
        self._union: Callable[[int, int], int] = cache(self._union_of)
        self._join: Callable[[int, int], int] = cache(self._join_of)
        self._without: Callable[[int, int], int] = cache(self._without_supersets)
        self._family: Callable[[str | Need], int] = cache(self._family_of)

    def family(self, need: Need) -> int:
        """The minimal sets of resources that meet the need."""
        try:
            return self._family(need)
        except RecursionError:
            raise Unsupported(
                "a claim names too many resources for its minimal paths to be compared"
            ) from None

    def number(self, resource: str) -> int:
        """A resource's place in the order."""
        if resource not in self._number:
            raise NetError(f"unknown resource {resource!r} in a claim{suggest(resource, self._number)}")
        return self._number[resource]

    def reachable(self, *families: int) -> list[int]:
        """The inner nodes of some families, each after those below it."""
        found, stack = set(), list(families)
        while stack:
            if (node := stack.pop()) > EMPTY_PATH and node not in found:
                found.add(node)
                stack += self.nodes[node][1:]
        return sorted(found)

    def fewest(self, family: int, costly: Container[int], barred: Container[int] = ()) -> dict[int, float]:
        """For each node, the fewest costly resources on a path from it that has no barred one."""
        least = {NO_PATH: math.inf, EMPTY_PATH: 0.0}
        for node in self.reachable(family):
            resource, without, within = self.nodes[node]
            through = math.inf if resource in barred else least[within] + (resource in costly)
            least[node] = min(least[without], through)
        return least

    def complete(self, family: int, held: Container[int]) -> bool:
        """Whether some path lies wholly within `held`."""
        found = {EMPTY_PATH}
        for node in self.reachable(family):
            resource, without, within = self.nodes[node]
            if without in found or (resource in held and within in found):
                found.add(node)
        return family in found

    def _node(self, resource: int, without: int, within: int) -> int:
        if within == NO_PATH:
            return without
        key = (resource, without, within)
        if key not in self._known:
            if len(self.nodes) >= MAX_NODES:
                raise Unsupported(
                    "the minimal paths are too many to compare; "
                    "list resources that work together side by side"
                )
            self._known[key] = len(self.nodes)
            self.nodes.append(key)
        return self._known[key]

    def _split(self, a: int, b: int) -> tuple[int, int, int, int, int]:
        top = min(self.nodes[a][0], self.nodes[b][0])
        a0, a1 = self.nodes[a][1:] if self.nodes[a][0] == top else (a, NO_PATH)
        b0, b1 = self.nodes[b][1:] if self.nodes[b][0] == top else (b, NO_PATH)
        return top, a0, a1, b0, b1

    def _without_supersets(self, a: int, b: int) -> int:
        """The paths of `a` that contain no path of `b`."""
        if b in (EMPTY_PATH, a):
            return NO_PATH
        if b == NO_PATH or a <= EMPTY_PATH:
            return a
        top, a0, a1, b0, b1 = self._split(a, b)
        return self._node(top, self._without(a0, b0), self._without(self._without(a1, b1), b0))

    def _minimal(self, top: int, without: int, within: int) -> int:
        return self._node(top, without, self._without(within, without))

    def _union_of(self, a: int, b: int) -> int:
        if min(a, b) <= EMPTY_PATH or a == b:
            return EMPTY_PATH if EMPTY_PATH in (a, b) else max(a, b)
        top, a0, a1, b0, b1 = self._split(a, b)
        return self._minimal(top, self._union(a0, b0), self._union(a1, b1))

    def _join_of(self, a: int, b: int) -> int:
        if min(a, b) <= EMPTY_PATH or a == b:
            return NO_PATH if NO_PATH in (a, b) else max(a, b)
        top, a0, a1, b0, b1 = self._split(a, b)
        return self._minimal(top, self._join(a0, b0), self._join(self._union(a0, a1), self._union(b0, b1)))

    def _family_of(self, need: str | Need) -> int:
        if isinstance(need, str):
            return self._node(self.number(need), NO_PATH, EMPTY_PATH)
        # From the last resource up, each step adds nodes only at the top of the diagram.
        inputs = sorted(map(self._family, need.of), key=lambda node: -self.nodes[node][0])
        met = [EMPTY_PATH] + [NO_PATH] * need.count
        for done, each in enumerate(inputs, 1):
            for count in range(min(done, need.count), max(need.count - len(inputs) + done, 1) - 1, -1):
                met[count] = self._union(met[count], self._join(each, met[count - 1]))
        return met[need.count]
