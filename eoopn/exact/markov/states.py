"""Many states at once, as the columns of an array, and a table that numbers them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.markov.limits import MAX_OUTCOMES
from eoopn.numerics import Array


@dataclass
class States:
    """`cells[:, i]` is a state that is reached from state `origin[i]` at the rate or chance `weight[i]`."""

    cells: Array
    origin: Array
    weight: Array

    @classmethod
    def certain(cls, cells: Array, first: int = 0) -> States:
        """A copy of states that are numbered from `first`, each reached from itself."""
        count = cells.shape[1]
        return cls(cells.copy(), np.arange(first, first + count, dtype=np.int32), np.ones(count))

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, which: Array) -> States:
        """A copy of those that a mask or a list of positions picks."""
        at = np.flatnonzero(which) if which.dtype == bool else which
        return States(self.cells.take(at, axis=1), self.origin[at], self.weight[at])

    def fork(self, where: Array, chance: float) -> tuple[Array, Array]:
        """Make a draw in some states, adding a state for each second outcome.

        Returns where the draw came true, and the position that each state had before.
        """
        before = np.arange(len(self))
        if chance in (0, 1) or not where.any():
            return where & (chance == 1), before
        at = np.flatnonzero(where)
        if len(self) + len(at) > MAX_OUTCOMES:
            raise Unsupported(f"the draws at one instant have more than {MAX_OUTCOMES:,} outcomes")
        parents = np.concatenate([before, at])
        grown = self.take(parents)
        grown.weight[at] *= 1 - chance
        grown.weight[len(before) :] *= chance
        self.cells, self.origin, self.weight = grown.cells, grown.origin, grown.weight
        return np.arange(len(self)) >= len(before), parents


class StateIndex:
    """Distinct states, numbered in the order in which they were found. Cell `i` is below `sizes[i]`."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._sizes = sizes
        self.cells: Array = np.empty((len(sizes), 0), np.min_scalar_type(max(sizes)))
        self._keys = self._encode(self.cells)
        self._numbers: Array = np.empty(0, np.int32)

    def __len__(self) -> int:
        return self.cells.shape[1]

    def number(self, cells: Array) -> Array:
        """The numbers of these states, which are added if they are new."""
        keys, first, inverse = np.unique(self._encode(cells), return_index=True, return_inverse=True)
        at = np.searchsorted(self._keys, keys)
        known = at < len(self)
        known[known] = self._keys[at[known]] == keys[known]
        numbers = np.empty(len(keys), np.int32)
        numbers[known] = self._numbers[at[known]]
        if (new := ~known).any():
            numbers[new] = len(self) + np.arange(new.sum())
            self._keys = np.insert(self._keys, at[new], keys[new])
            self._numbers = np.insert(self._numbers, at[new], numbers[new])
            self.cells = np.concatenate([self.cells, cells[:, first[new]]], axis=1)
        return numbers[inverse]

    def _encode(self, cells: Array) -> Array:
        if math.prod(self._sizes) >= 2**63:
            return np.ascontiguousarray(cells.T).view(f"V{len(cells) * cells.itemsize}").ravel()
        keys = np.zeros(cells.shape[1], np.int64)
        for row, size in zip(cells, self._sizes, strict=True):
            keys *= size
            keys += row.astype(np.int64)
        return keys
