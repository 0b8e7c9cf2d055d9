"""The generator matrix of the Markov chain that some timed modes, its *nodes*, follow until a clock rings."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import sparse

from eoopn.exact.markov.clocks import PhaseClocks, TimedMode
from eoopn.exact.markov.modes import ClockEvent
from eoopn.exact.markov.space import CHANGE, ModeLink, Space
from eoopn.numerics import Array
from eoopn.numerics.uniformisation import Uniformisation

Mass = dict[TimedMode, Array]
"""Probabilities by node. The first axis is the state, and may leave out states that were found later."""
Arrow = tuple[TimedMode, TimedMode, ModeLink, float]


def deposit(mass: Mass, node: TimedMode, amount: Array) -> None:
    """Add probability to a node."""
    if node in mass:
        mass[node] = padded_sum(mass[node], amount)
    elif amount.any():
        mass[node] = amount


def padded_sum(a: Array, b: Array) -> Array:
    """The sum of two arrays, each filled up with zeros as need be."""
    total = np.zeros(tuple(map(max, a.shape, b.shape)))
    for each in (a, b):
        total[tuple(map(slice, each.shape))] += each
    return total


def apply(matrix: sparse.sparray, amount: Array) -> Array:
    """The matrix times the array's first axis, which may be too short."""
    flat = amount.reshape(len(amount), math.prod(amount.shape[1:]))
    if missing := matrix.shape[1] - len(amount):
        flat = np.concatenate([flat, np.zeros((missing, flat.shape[1]))])
    return (matrix @ flat).reshape(matrix.shape[0], *amount.shape[1:])


class _Submatrix(NamedTuple):
    """A link between two nodes, given by their positions, and what its weights are multiplied by."""

    source: int
    target: int
    link: ModeLink
    factor: float


class GeneratorMatrix:
    """Edges from the first `inside` nodes as matrices, with a column for each state of those nodes."""

    def __init__(self, sizes: tuple[int, ...], inside: int, edges: tuple[_Submatrix, ...]) -> None:
        self.offsets = [0, *accumulate(sizes)]
        size = self.offsets[inside]
        self.outcomes = list(dict.fromkeys(each for edge in edges for each in edge.link.outcomes))
        moves, counts = [], []
        for edge in edges:
            matrix, first = edge.link.matrix, self.offsets[edge.source]
            entries = np.diff(matrix.indptr[: sizes[edge.source] + 1])
            columns = np.repeat(np.arange(first, first + len(entries), dtype=np.int32), entries)
            weights, rows = matrix.data[: len(columns)] * edge.factor, matrix.indices[: len(columns)]
            moves.append((weights, rows + self.offsets[edge.target], columns))
            counts += [
                (weights, np.full_like(columns, self.outcomes.index(o)), columns) for o in edge.link.outcomes
            ]
        self.moves = _assemble(moves, (self.offsets[-1], size))
        self.counts = _assemble(counts, (len(self.outcomes), size))
        """How often each of `outcomes` comes about."""

    @cached_property
    def exits(self) -> sparse.csr_array:
        """The moves to the nodes outside."""
        return self.moves[self.moves.shape[1] :]

    @cached_property
    def uniformised(self) -> Uniformisation:
        """The process among the nodes inside."""
        return Uniformisation(self.moves[: self.moves.shape[1]], self.exits.sum(axis=0))


def _assemble(parts: list[tuple[Array, Array, Array]], shape: tuple[int, int]) -> sparse.csr_array:
    if not parts:
        return sparse.csr_array(shape)
    weights, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.coo_array((weights, (rows, columns)), shape).tocsr()  # sums duplicates in every SciPy


class Subchain(NamedTuple):
    """Nodes, their numbers of states, the nodes outside that they lead to, and the operator."""

    nodes: list[TimedMode]
    sizes: list[int]
    beyond: list[TimedMode]
    operator: GeneratorMatrix

    def gather(self, mass: Mapping[TimedMode, Array]) -> Array:
        """The probabilities of the nodes as one array."""
        shapes = [each.shape[1:] for each in mass.values()]
        whole = np.zeros((self.operator.moves.shape[1], *np.max(shapes, axis=0)))
        for node, offset in zip(self.nodes, self.operator.offsets, strict=False):
            if node in mass:
                whole[offset:][tuple(map(slice, mass[node].shape))] = mass[node]
        return whole

    def scatter(self, whole: Array) -> Mass:
        """The probabilities by node."""
        parts = np.split(whole, self.operator.offsets[1 : len(self.nodes)])
        return {node: part for node, part in zip(self.nodes, parts, strict=True) if part.any()}

    def leaving(self, whole: Array) -> Iterator[tuple[TimedMode, Array]]:
        """What the operator takes to each node outside."""
        offsets = np.array(self.operator.offsets[len(self.nodes) :])
        parts = np.split(apply(self.operator.exits, whole), offsets[1:] - offsets[0])
        return zip(self.beyond, parts, strict=False)


class Subchains:
    """Builds chains. A timetable that repeats itself meets the same operators again."""

    def __init__(self, space: Space) -> None:
        self.space, self.clocks = space, PhaseClocks(space.system)
        self._operator = lru_cache(maxsize=32)(GeneratorMatrix)

    def around(self, seeds: Iterable[TimedMode], inside: Callable[[TimedMode], bool]) -> Subchain:
        """The chain of all nodes that random events lead to from the seeds, as long as they are `inside`."""
        nodes = list(seeds)
        known, sizes = set(nodes), list[int]()
        arrows: list[Arrow] = []
        # A node may add states to a mode that was looked at before it.
        while sizes != (sizes := [len(node.states.table) for node in nodes]):
            arrows.clear()
            for node in nodes:
                for event, rate in [(CHANGE, 1.0), *self.clocks.random_ends(node)]:
                    for link in self.space.links(node.states, event):
                        target = self.clocks.after(node, event, link.target, None)
                        arrows.append((node, target, link, rate))
                        if target not in known and inside(target):
                            known.add(target)
                            nodes.append(target)
        return self._chain(nodes, sizes, arrows)

    def across(self, chain: Subchain, event: Callable[[TimedMode], ClockEvent | None]) -> Subchain:
        """The jump that a chain's nodes make when a clock rings that was set at a random moment."""
        arrows = [
            (node, self.clocks.after(node, rung, link.target, None), link, 1.0)
            for node in chain.nodes
            if (rung := event(node))
            for link in self.space.links(node.states, rung)
        ]
        return self._chain(chain.nodes, chain.sizes, arrows)

    def _chain(self, nodes: list[TimedMode], sizes: list[int], arrows: list[Arrow]) -> Subchain:
        at = {node: index for index, node in enumerate(dict.fromkeys([*nodes, *(a[1] for a in arrows)]))}
        beyond = list(at)[len(nodes) :]
        edges = tuple(_Submatrix(at[source], at[target], link, rate) for source, target, link, rate in arrows)
        operator = self._operator((*sizes, *(len(node.states.table) for node in beyond)), len(nodes), edges)
        return Subchain(nodes, sizes, beyond, operator)
