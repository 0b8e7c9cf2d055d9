"""Time spent in the states of a Markov chain.

A chain is a sparse matrix of rates without a diagonal. States are eliminated as Grassmann, Taksar and Heyman
do, without subtraction, so that rare states keep their digits however stiff the rates are.
"""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import pdtrc

from eoopn.engine.states.kernel import jit
from eoopn.errors import Unsupported

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Matrix: TypeAlias = sparse.csr_array
MAX_DENSE = 3000
MAX_ENTRIES = 30_000_000
MAX_WORK = 2e10
"""Multiplications in the steps of an iteration: up to a minute."""
TOLERANCE = 1e-10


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


def stationary(rates: Matrix) -> Floats:
    """The long-run share of time in each state of an irreducible chain."""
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
    shares = _dense_stationary(rates.toarray()) if rates.shape[0] <= MAX_DENSE else None
    if shares is None:
        shares = _iterated(rates)
    for gone, visits in reversed(steps):
        kept, shares = shares, np.empty(len(gone))
        shares[~gone], shares[gone] = kept, kept @ visits
        shares /= shares.sum()
    return shares


def _dense_stationary(rates: Floats) -> Floats | None:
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
    for _ in range(int(MAX_WORK / 20 / (rates.nnz + 1000))):
        before, last = shares.copy(), change
        _sweep(incoming.indptr.astype(np.int64), incoming.indices, incoming.data, exits, shares, 20)
        shares /= shares.sum()
        change = float(np.max(np.abs(shares - before) / np.maximum(shares, 1e-100)))
        if change < 1e-14 or (change < 1e-12 and change * last < TOLERANCE * (last - change)):
            return shares
    raise Unsupported(
        f"the long run of {len(exits):,} states does not settle, since its rates lie too far apart"
    )


@jit
def _sweep(starts: Any, sources: Any, rates: Floats, exits: Floats, shares: Floats, sweeps: int) -> None:
    for _ in range(sweeps):
        for state in range(len(shares)):
            inflow = 0.0
            for at in range(starts[state], starts[state + 1]):
                inflow += shares[sources[at]] * rates[at]
            shares[state] = (
                0.05 * shares[state] + 0.95 * inflow / exits[state]
            )  # damped, or a cycle would swing


def transient(rates: Matrix, start: Floats, time: float) -> tuple[Floats, Floats]:
    """The chance of each state at a time, and the time spent in each until then."""
    exits, size = rates.sum(axis=1), len(start)
    if not (fastest := float(exits.max())) or not time:
        return start, start * time
    step = Matrix((rates + sparse.diags_array(fastest - exits)).T / fastest)
    jumps = fastest * time
    doublings = max(math.ceil(math.log2(fastest) + math.log2(time)), 0)
    by_steps, by_doubling = (
        (jumps + 100) * (step.nnz + 10_000),
        (doublings + 3) * size**3 / 20 + 100 * size * step.nnz,
    )
    if size <= MAX_DENSE and doublings and by_doubling < by_steps:
        short = math.ldexp(time, -doublings)
        moves, spent = _uniformised(step, np.eye(size), fastest * short)
        spent = spent @ start / fastest
        for _ in range(doublings):
            spent, moves = spent + moves @ spent, moves @ moves
            moves /= moves.sum(axis=0)  # or rounding would double with each step
        return moves @ start, spent
    if by_steps > MAX_WORK:
        raise Unsupported(
            f"{size:,} states with rates up to {fastest:g} take too many steps to reach time {time:g}"
        )
    chances, spent = _uniformised(step, start, jumps)
    return chances, spent / fastest


def _uniformised(step: Matrix, now: Floats, jumps: float) -> tuple[Floats, Floats]:
    """The state after a Poisson number of steps, and the sum of the states before each step."""
    counts = np.arange(math.ceil(jumps + 12 * math.sqrt(jumps) + 30))
    # Products of ratios, outwards from the likeliest count, keep more digits than the formula does.
    likeliest = int(jumps)
    below, above = np.cumprod(counts[likeliest:0:-1] / jumps), np.cumprod(jumps / counts[likeliest + 1 :])
    weights = np.concatenate([below[::-1], [1.0], above])
    end, spent = np.zeros_like(now), np.zeros_like(now)
    for weight, more in zip(weights / weights.sum(), pdtrc(counts, jumps), strict=True):
        end += weight * now
        spent += more * now
        now = step @ now
    return end, spent
