"""Reduced ordered binary decision diagrams (BDD), and zero-suppressed ones (ZDD) for families of sets.

After Bryant (1986), with complement edges, and Minato (1993). Minimal sets are Rauzy's (1993).

Invariant: within one store, equal functions have the same number.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eoopn.numerics import Floats
from eoopn.numerics import diagram_kernel as kernel
from eoopn.numerics.limits import DiagramTooLarge

FALSE, TRUE = 0, 1
MAX_NODES = 1 << 25
"""With their tables, about 0.8 GB."""
MAX_STEPS = 36_000_000
_MAX_MEMO = 1 << 22
_VALUES_AT_ONCE = 1 << 24


@dataclass(frozen=True)
class DecisionDiagram:
    """One function or family. `table` has a row (level, low row, high row) per node, children first.

    Rows 0 and 1 are false and true; in a family, no set and the empty set.
    """

    table: Any
    root: int

    def chances(self, true: Floats, false: Floats) -> tuple[Floats, Floats]:
        """That the function is true, and that it is false, from the same by level and case.

        Each is a sum of products with no subtraction, so it keeps its digits however small it is.
        """
        cases = true.shape[1]
        width = min(max(_VALUES_AT_ONCE // (2 * len(self.table)), 1), cases, 32)
        values, found = np.empty((len(self.table), 2 * width)), np.empty((2, cases))
        values[:2] = np.repeat([[0.0, 1.0], [1.0, 0.0]], width, axis=1)
        for first in range(0, cases, width):
            block = np.minimum(np.arange(first, first + width), cases - 1)
            twice = np.tile(block, 2)
            kernel.evaluate(self.table, true.take(twice, axis=1), false.take(twice, axis=1), values)
            found[:, block] = values[self.root].reshape(2, width)
        return found[0], found[1]


class DiagramStore:
    """Functions, each known by a number. Equal functions have the same one, and `f ^ 1` negates f."""

    def __init__(self, levels: int, steps: int = MAX_STEPS) -> None:
        self.levels = levels
        self._nodes = np.zeros((levels + 1, 4), np.int32)
        self._nodes[:, kernel.LEVEL] = [levels, *range(levels)]
        self._nodes[1:, kernel.HIGH] = TRUE
        self._counts = np.array([levels + 1, steps])
        self._stack = np.empty((levels + 1, kernel.FRAME), np.int64)
        self._resize(min(1 << (levels.bit_length() + 6), MAX_NODES))

    @property
    def size(self) -> int:
        """How many nodes have been made."""
        return int(self._counts[kernel.USED])

    def allow(self, steps: int) -> None:
        """Set the number of further steps after which operations raise `DiagramTooLarge`."""
        self._counts[kernel.STEPS_LEFT] = steps

    def variable(self, level: int) -> int:
        """The function that is true when this variable is. Level 0 is tested first."""
        return 2 * (level + 1)

    def both(self, f: int, g: int) -> int:
        """f and g."""
        return self._run(kernel.conjoin, f, g)

    def at_least(self, need: int, inputs: Sequence[int]) -> int:
        """True when `need` or more of the inputs are."""
        met = [TRUE] + [FALSE] * need
        # From the last level up, a variable adds nodes only at the top of the diagram.
        for done, each in enumerate(sorted(inputs, key=self._level, reverse=True), 1):
            for count in range(min(done, need), max(need - len(inputs) + done, 1) - 1, -1):
                met[count] = self.both(met[count] ^ 1, self.both(each, met[count - 1]) ^ 1) ^ 1
        return met[need]

    def given(self, f: int, level: int, value: bool) -> int:
        """f with one variable fixed. It must not depend on any of a lower level."""
        if self._level(f) != level:
            return f
        return int(self._nodes[f >> 1, kernel.HIGH if value else kernel.LOW]) ^ (f & 1)

    def diagram(self, f: int) -> DecisionDiagram:
        """The function on its own, with no negating edges."""
        reached = np.zeros(max(f + 1, 2), np.bool_)
        reached[[FALSE, TRUE, f]] = True
        kernel.mark(self._nodes, reached)
        edges = np.flatnonzero(reached).astype(np.int32)
        rows = np.empty(len(reached), np.int32)
        rows[edges] = np.arange(len(edges))
        table = np.ascontiguousarray(self._nodes[edges >> 1, : kernel.NEXT])
        for side in (kernel.LOW, kernel.HIGH):
            table[:, side] = rows[table[:, side] ^ (edges & 1)]
        return DecisionDiagram(table, int(rows[f]))

    def minimal_sets(self, f: int) -> DecisionDiagram:
        """The least sets of variables that make f true when all others are false."""
        if f in (FALSE, TRUE):
            return self.diagram(f)
        self.allow(MAX_STEPS)
        table = self.diagram(f).table
        families = np.full(len(table), kernel.STOPPED, np.int32)
        families[:2] = FALSE, TRUE
        return self.diagram(self._run(kernel.minimal_sets, table, families))

    def _level(self, f: int) -> int:
        return self._nodes.item(f >> 1, kernel.LEVEL)

    def _run(self, operation: Callable[..., int], *arguments: Any) -> int:
        while True:
            edge = operation(self._nodes, self._buckets, self._memo, self._stack, self._counts, *arguments)
            if edge != kernel.STOPPED:
                return edge
            if self._counts[kernel.STEPS_LEFT] < 0 or self.size >= MAX_NODES:
                raise DiagramTooLarge
            self._resize(min(4 * len(self._nodes), MAX_NODES))

    def _resize(self, capacity: int) -> None:
        nodes = np.empty((capacity, 4), np.int32)
        nodes[: self.size] = self._nodes[: self.size]
        self._nodes, self._buckets = nodes, np.zeros(capacity, np.int32)
        self._memo = np.zeros((min(capacity, _MAX_MEMO), 4), np.int32)
        kernel.rehash(self._nodes, self._buckets, self.size)
