"""A stage's graph as sparse matrices, for one resolution of the ages."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.modular.semi_markov.ages import Ages, Resolution
from eoopn.exact.modular.semi_markov.clocks import SPENT, Clocks
from eoopn.exact.modular.semi_markov.graph import AgeChange, KnownAge, StageGraph, StateEdge
from eoopn.exact.modular.semi_markov.rules import ClockName
from eoopn.laws import Law


class _Sparse(NamedTuple):
    rows: Any
    columns: Any
    values: Any
    shape: tuple[int, ...]

    @classmethod
    def of(cls, dense: Any) -> _Sparse:
        rows, columns = np.nonzero(dense)
        return cls(rows.astype(np.int32), columns.astype(np.int32), dense[rows, columns], dense.shape)

    def kron(self, other: _Sparse) -> _Sparse:
        height, width = other.shape
        return _Sparse(
            np.add.outer(self.rows * height, other.rows).ravel(),
            np.add.outer(self.columns * width, other.columns).ravel(),
            np.multiply.outer(self.values, other.values).ravel(),
            (self.shape[0] * height, self.shape[1] * width),
        )


_ONE = _Sparse.of(np.ones((1, 1), complex))
_Term = tuple[int, int, float, list[_Sparse], KnownAge | None]
"""The first row and column, the weight, the Kronecker factors, and the clock whose rate multiplies them."""


class RowMatrix(NamedTuple):
    """By rows. An entry is multiplied by the rate of the known clock `kinds` - 1, where that is not -1."""

    starts: Any
    columns: Any
    values: Any
    kinds: Any


class Equations:
    """dx/dt = `matrix` x, where `x` has a slice for each node and then one number that counts the losses."""

    def __init__(self, graph: StageGraph, axes: Axes, before: Equations | None) -> None:
        self.graph, self._axes = graph, axes
        self._ages = [[axes.ages(clock, law) for clock, law, _ in each] for each in graph.axes]
        sizes = [math.prod(each.size for each in ages) for ages in self._ages]
        self.offsets = np.cumsum([0, *sizes, 1])
        self._entries = list(self._terms(graph.entries, before.offsets if before else [0]))
        self._edges = [*self._terms(graph.edges, self.offsets), *self._ageing()]
        self.known = list(dict.fromkeys(edge.known for edge in graph.edges if edge.known))
        self.nonzeros = sum(math.prod(len(f.values) for f in term[3]) for term in self._entries + self._edges)

    def _terms(self, edges: list[StateEdge], sources: Any) -> Iterable[_Term]:
        for source, target, weight, changes, known in edges:
            row = self.offsets[-2 if target is None else target]
            yield int(row), int(sources[source]), weight, list(map(self._axes.factor, changes)), known

    def _ageing(self) -> Iterable[_Term]:
        for offset, axes in zip(self.offsets.tolist(), self.graph.axes, strict=False):
            for clock, _, speed in axes:
                if speed:
                    factors = [self._axes.advection(each, law, each == clock) for each, law, _ in axes]
                    yield offset, offset, speed, factors, None

    def chances(self) -> Any:
        """The chance of each node is the sum over its slice of these times `x`."""
        each = [reduce(np.kron, [axis.chance for axis in ages], np.ones(1, complex)) for ages in self._ages]
        return np.concatenate([*each, [1.0]])

    def enter(self, before: Any) -> Any:
        """`x` at the stage's start, from that at the last one's end. Only the new losses are counted."""
        x = np.zeros(self.offsets[-1], complex)
        for row, column, weight, factors, _ in self._entries:
            block = reduce(_Sparse.kron, factors, _ONE)
            np.add.at(x, block.rows + row, weight * block.values * before[block.columns + column])
        return x

    def matrix(self) -> RowMatrix:
        """Nearly lower triangular: only events that lead back to an earlier node lie above the diagonal."""
        kind_of: dict[KnownAge | None, int] = {each: at for at, each in enumerate([None, *self.known])}
        parts = [(_ONE.rows[:0], _ONE.columns[:0], _ONE.values[:0], np.zeros(0, np.int32))]
        for row, column, weight, factors, known in self._edges:
            block = reduce(_Sparse.kron, factors, _ONE)
            kinds = np.full(len(block.rows), kind_of[known], np.int32)
            parts.append((block.rows + row, block.columns + column, weight * block.values, kinds))
        rows, columns, values, kinds = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(self.offsets[-1] + 1))
        # Unsigned, so that the compiled sweeps need not look out for negative indices.
        return RowMatrix(
            starts.astype(np.uint32),
            columns[order].view(np.uint32),
            values[order],
            kinds[order].view(np.uint32),
        )


class Axes:
    """The small matrices of single clocks, each made once."""

    def __init__(self, clocks: Clocks, resolution: Resolution) -> None:
        self.clocks, self.resolution = clocks, resolution
        self.ages, self.advection, self.factor = (
            cache(self._ages),
            cache(self._advection),
            cache(self._factor),
        )

    def _ages(self, clock: ClockName, law: Law) -> Ages:
        return Ages(law, self.clocks.reach(clock, law) or self.resolution.shortest, self.resolution)

    def _advection(self, clock: ClockName, law: Law, moves: bool) -> _Sparse:
        ages = self.ages(clock, law)
        return _Sparse.of(ages.advection if moves else np.eye(ages.size))

    def _factor(self, change: AgeChange) -> _Sparse:
        clock, old, law, reset, fires = change
        source = self.ages(clock, old.law) if old and old.age is None else None
        if old is None or law is None or reset:
            row = np.ones(1) if source is None else source.ends if fires else source.chance
            return _Sparse.of(np.outer(self.ages(clock, law).at(np.zeros(1)) if law else 1.0, row))
        if source and old.law == law:
            return self.advection(clock, law, False)
        if (
            self.clocks.ageing[clock] == "calendar"
            and law.cumulative_hazard(self.clocks.reach(clock, law)) > SPENT
        ):
            raise Unsupported(f"{clock[1]!r} can be too old for {law} when it comes under it")

        def carried(ages: Any) -> Any:
            return self.clocks.carried(clock, ages, old.law, law)

        target = self.ages(clock, law)
        return _Sparse.of(source.onto(target, carried) if source else target.at(carried(np.array([old.age]))))
