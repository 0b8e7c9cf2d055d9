"""The steady state of an irreducible Markov chain, by GTH state reduction.

States are eliminated as by Grassmann, Taksar and Heyman (1985). What stays too large to be held as a dense
matrix is left to Gauss-Seidel iteration.

Invariant: nothing is subtracted, so that rare states keep their digits however stiff the rates are.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from eoopn.errors import Unsupported
from eoopn.jit import cached
from eoopn.numerics import Floats
from eoopn.numerics.limits import MAX_DENSE, MAX_PRODUCTS
from eoopn.numerics.rates import Matrix, bypass, independent

TOLERANCE = 1e-10
"""Of the iteration, as a share of each probability."""


def steady_state(rates: Matrix) -> Floats:
    """The long-run share of time in each state of an irreducible chain.

    Args:
        rates: By source row and target column, with no diagonal.

    Raises:
        Unsupported: The chain is too large for elimination, and the iteration does not settle.

    Example:
        >>> steady_state(Matrix([[0, 1.0], [3.0, 0]])).round(9).tolist()
        [0.75, 0.25]
    """
    steps, most = [], max(rates.nnz + 1, 1_000_000)
    while rates.shape[0] > 200 and rates.nnz < most:
        gone = independent(rates, rates.sum(axis=1) > 1e-100)
        if gone.mean() < 0.02:
            break
        try:
            rates, visits = bypass(rates, gone, most)
        except Unsupported:
            break
        steps.append((gone, visits))
    shares = _dense_steady_state(rates.toarray()) if rates.shape[0] <= MAX_DENSE else None
    if shares is None:
        shares = _iterated(rates)
    for gone, visits in reversed(steps):
        kept, shares = shares, np.empty(len(gone))
        shares[~gone], shares[gone] = kept, kept @ visits
        shares /= shares.sum()
    return shares


def _dense_steady_state(rates: Floats) -> Floats | None:
    """From the times spent between two visits of one state; None if it is so rare that they overflow."""
    shares, home = np.ones(len(rates)), int(np.argmin(rates.sum(axis=1)))
    if (away := np.arange(len(rates)) != home).any():
        with np.errstate(all="ignore"):
            shares[away] = rates[home, away] @ _sojourns(rates[away][:, away], rates[away, home])
    return shares / shares.sum() if np.isfinite(shares.sum()) else None


def _sojourns(rates: Floats, exits: Floats) -> Floats:
    """From each state, the time spent in each before an exit. Half of the states are eliminated at a time."""
    if len(rates) == 1:
        return 1 / exits[:, None]
    half = len(rates) // 2
    there, back = rates[:half, half:], rates[half:, :half]
    first = _sojourns(rates[:half, :half], exits[:half] + there.sum(axis=1))
    visits, arrivals = back @ first, first @ there
    second = _sojourns(rates[half:, half:] + visits @ there, exits[half:] + visits @ exits[:half])
    across = arrivals @ second
    return np.block([[first + across @ visits, across], [second @ visits, second]])


def _iterated(rates: Matrix) -> Floats:
    """Gauss-Seidel sweeps, until the changes still to come, judged by how fast they shrink, are small."""
    incoming, exits = rates.tocsc(), np.maximum(rates.sum(axis=1), 1e-300)
    shares, change = np.full(len(exits), 1 / len(exits)), 0.0
    for _ in range(int(MAX_PRODUCTS / 20 / (rates.nnz + 1000))):
        before, last = shares.copy(), change
        _sweep(incoming.indptr.astype(np.int64), incoming.indices, incoming.data, exits, shares, 20)
        shares /= shares.sum()
        change = float(np.max(np.abs(shares - before) / np.maximum(shares, 1e-100)))
        if change < 1e-14 or (change < 1e-12 and change * last < TOLERANCE * (last - change)):
            return shares
    raise Unsupported(
        f"the long run of {len(exits):,} states does not settle, since its rates lie too far apart"
    )


@partial(cached, error_model="numpy", _nrt=False)
def _sweep(starts: Any, sources: Any, rates: Floats, exits: Floats, shares: Floats, sweeps: int) -> None:
    for _ in range(sweeps):
        for state in range(len(shares)):
            inflow = 0.0
            for at in range(starts[state], starts[state + 1]):
                inflow += shares[sources[at]] * rates[at]
            # Damped, or a cycle would swing.
            shares[state] = 0.05 * shares[state] + 0.95 * inflow / exits[state]
