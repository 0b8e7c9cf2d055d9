"""Orders for a diagram's variables. The order decides the size, and no one rule suits all logic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from eoopn.model.logic import Logic, names, walk

_ROUNDS = 100


def orders(roots: Sequence[Logic]) -> Iterator[tuple[str, ...]]:
    """Orders of the names. Depth first suits trees, and drawing neighbours together suits networks."""
    uses = Counter(each for node in walk(*roots) for each in node.inputs)
    weight: dict[Logic, int] = {}
    for node in walk(*roots):
        weight[node] = sum(weight[each] for each in node.inputs) or 1
    largest_first = _depth_first(roots, lambda node: (-weight[node], -uses[node]))
    yield largest_first
    yield _depth_first(roots, lambda node: (weight[node], -uses[node]))
    yield _drawn_together(roots, largest_first)
    yield names(*roots)


def _depth_first(roots: Sequence[Logic], key: Callable[[Logic], Any]) -> tuple[str, ...]:
    seen: dict[Logic, None] = {}
    stack = sorted(roots, key=key)[::-1]
    while stack:
        if (node := stack.pop()) not in seen:
            seen[node] = None
            stack += sorted(node.inputs, key=key)[::-1]
    return tuple(node.name for node in seen if node.name is not None)


def _drawn_together(roots: Sequence[Logic], start: Sequence[str]) -> tuple[str, ...]:
    """Aloul, Markov and Sakallah's FORCE: each node keeps moving to the middle of the gates it is in."""
    nodes = list(walk(*roots))
    number = {node: at for at, node in enumerate(nodes)}
    rank = {name: at for at, name in enumerate(start)}
    place = np.zeros(len(nodes))
    for at, node in enumerate(nodes):
        inputs = [number[each] for each in node.inputs]
        place[at] = place[inputs].mean() if inputs else rank.get(node.name or "", 0)
    gates, members = np.array(
        [(number[node], number[each]) for node in nodes for each in (node, *node.inputs)]
    ).T
    size = np.bincount(gates)
    pull = np.where(size[gates] > 1, 1 / size[gates], 1e-9)  # a leaf on its own hardly holds itself back
    for _ in range(_ROUNDS):
        middles = np.bincount(gates, place[members]) / size
        drawn_to = np.bincount(members, middles[gates] * pull) / np.bincount(members, pull)
        place[np.argsort(drawn_to)] = range(len(nodes))
    return tuple(name for at in np.argsort(place) if (name := nodes[at].name) is not None)
