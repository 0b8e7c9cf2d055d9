"""Sparse matrices of transition rates, by source row and with no diagonal, and the elimination of states.

Invariant: eliminating a state only adds, multiplies and divides, as in `steady_state`.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from eoopn.errors import Unsupported
from eoopn.numerics import Floats, Mask

Matrix: TypeAlias = sparse.csr_array
MAX_ENTRIES = 30_000_000


def matrix(values: Floats, rows: Any, columns: Any, shape: tuple[int, int]) -> Matrix:
    """The values at their rows and columns. Those at one position are summed.

    SciPy 1.13.0 does that only by way of `coo_array`, and its graph searches can hang on duplicates.
    """
    return sparse.coo_array((values, (rows, columns)), shape=shape).tocsr()


def without_loops(rates: Matrix) -> Matrix:
    """A jump to the same state changes nothing."""
    entries = rates.tocoo()
    keep = (entries.row != entries.col) & (entries.data > 0)
    return matrix(entries.data[keep], entries.row[keep], entries.col[keep], rates.shape)


def independent(rates: Matrix, allowed: Mask) -> Mask:
    """Allowed states of which no two are neighbours, preferring those whose removal adds the fewest rates."""
    entries, size = rates.tocoo(), rates.shape[0]
    cost = np.diff(rates.indptr) * np.bincount(entries.col, minlength=size).astype(float)
    cost += np.random.default_rng(0).random(size)
    both = allowed[entries.row] & allowed[entries.col]
    sources, targets = entries.row[both], entries.col[both]
    chosen = allowed.copy()
    chosen[np.where(cost[sources] > cost[targets], sources, targets)] = False
    return chosen


def bypass(rates: Matrix, gone: Mask, most: int = MAX_ENTRIES) -> tuple[Matrix, Matrix]:
    """The chain without some `independent` states, and the time in those per unit of time in the rest."""
    leaving, staying = rates[gone], rates[~gone]
    visits = Matrix(staying[:, gone] @ sparse.diags_array(1 / leaving.sum(axis=1)))
    if np.diff(leaving.indptr)[visits.indices].sum() > most:
        raise Unsupported(f"the chain has more than {most:,} rates")
    return without_loops(staying[:, ~gone] + visits @ leaving[:, ~gone]), visits
