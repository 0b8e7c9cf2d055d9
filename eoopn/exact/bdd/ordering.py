"""Orders for a diagram's variables. The order decides the size, and no one rule suits all logic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from eoopn.model.logic import Logic, names, walk


def orders(roots: Sequence[Logic]) -> Iterator[tuple[str, ...]]:
    """Depth-first orders of the names: the largest inputs first, the smallest first, and as written."""
    uses = Counter(each for node in walk(*roots) for each in node.inputs)
    weight: dict[Logic, int] = {}
    for node in walk(*roots):
        weight[node] = sum(weight[each] for each in node.inputs) or 1
    yield _depth_first(roots, lambda node: (-weight[node], -uses[node]))
    yield _depth_first(roots, lambda node: (weight[node], -uses[node]))
    yield names(*roots)


def _depth_first(roots: Sequence[Logic], key: Callable[[Logic], Any]) -> tuple[str, ...]:
    seen: dict[Logic, None] = {}
    stack = sorted(roots, key=key)[::-1]
    while stack:
        if (node := stack.pop()) not in seen:
            seen[node] = None
            stack += sorted(node.inputs, key=key)[::-1]
    return tuple(node.name for node in seen if node.name is not None)
