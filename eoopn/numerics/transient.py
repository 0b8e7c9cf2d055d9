"""Transient probabilities of a Markov chain that is followed once, and that no probability leaves.

Unlike `Uniformisation.advance`, this keeps nothing for a next call, so that squaring takes one matrix product
for each doubling of the time and not two. It does not look for a steady decay, whose error grows with time.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse import csgraph

from eoopn.errors import Unsupported
from eoopn.numerics import Floats
from eoopn.numerics.limits import MAX_DENSE, MAX_PRODUCTS
from eoopn.numerics.poisson import poisson, quantile
from eoopn.numerics.rates import Matrix
from eoopn.numerics.uniformisation import Uniformisation, flushed


def transient(rates: Matrix, start: Floats, time: float) -> tuple[Floats, Floats]:
    """The chance of each state at a time, and the time spent in each until then.

    Args:
        rates: By source row and target column.
        start: The chance of each state at time 0; or several such, as columns.
        time: Finite, and 0 or more.

    Raises:
        Unsupported: The chain is too large to be squared, and too stiff to be followed tick by tick.

    Example:
        >>> chances, spent = transient(Matrix([[0, 2.0], [0, 0]]), np.array([1.0, 0]), 100)
        >>> spent.round(9).tolist()
        [0.5, 99.5]
    """
    return sampled(rates, start, time, 1, np.empty((0, len(start))))[:2]


def sampled(
    rates: Matrix, start: Floats, time: float, steps: int, watch: Floats
) -> tuple[Floats, Floats, Floats]:
    """What `transient` gives, and `watch @ chances` at time 0 and after each of so many equal steps."""
    size, now = len(start), start.reshape(len(start), -1)
    if not (rates.nnz and time):
        return start, start * time, np.array([watch @ start] * (steps + 1))
    chain = Uniformisation(rates.T.tocsr(), np.zeros(size))
    by_ticks, by_squares = _costs(rates, chain.fastest, time, steps, now.shape[1])
    if by_squares < by_ticks:
        end, spent, seen = _by_squares(chain, now, time / steps, steps, watch)
    elif by_ticks <= MAX_PRODUCTS:
        end, spent, seen = _by_ticks(chain, now, time, steps, watch, _depth(rates, now))
    else:
        raise Unsupported(
            f"{size:,} states with rates up to {chain.fastest:g} take too many steps to reach time {time:g}"
        )
    return end.reshape(start.shape), spent.reshape(start.shape), seen if start.ndim > 1 else seen[..., 0]


def cost(rates: Matrix, time: float, columns: int = 1) -> float:
    """About how many sparse multiplications `transient` takes, for so many columns."""
    fastest = float(rates.sum(axis=1).max()) if rates.nnz else 0.0
    return min(_costs(rates, fastest, time, 1, columns)) if fastest and time else rates.shape[0] * columns


def _costs(rates: Matrix, fastest: float, time: float, steps: int, columns: int) -> tuple[float, float]:
    size, entries = rates.shape[0], rates.nnz + rates.shape[0]
    by_ticks = (fastest * time + 100) * (entries * columns + 10_000)
    products = (_doublings(fastest, time / steps) + 3) * (size + columns) + 20 * steps * columns
    by_squares = products * size**2 / 20 + 100 * (size * entries + 10_000)
    return by_ticks, by_squares if size <= MAX_DENSE else math.inf


def _doublings(fastest: float, time: float) -> int:
    return max(math.ceil(math.log2(fastest) + math.log2(time)), 0)


def _depth(rates: Matrix, start: Floats) -> int:
    """No state is more moves than this from where the chain starts."""
    if start.shape[1] > 1 or len(start) < 100:
        return len(start)
    moves = csgraph.dijkstra(
        _for_csgraph(rates), indices=np.flatnonzero(start), unweighted=True, min_only=True
    )
    return int(moves[moves < math.inf].max(initial=0))


def _for_csgraph(rates: Matrix) -> Matrix:
    """Its shortest paths take only 32-bit indices."""
    return Matrix((rates.data, rates.indices.astype(np.int32), rates.indptr.astype(np.int32)), rates.shape)


def _series(
    chain: Uniformisation, now: Floats, time: float, depth: int, watch: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """However short the time, it goes on until states that are `depth` moves away have their digits."""
    mean = chain.fastest * time
    count = min(math.ceil(mean + 12 * math.sqrt(mean) + 30) + depth, quantile(mean, 1e-300) + 1)
    end, spent, seen = chain.series(now, count, mean, watch)
    scale = now.sum(axis=0) / np.maximum(end.sum(axis=0), 1e-308)  # cancels the weights' common rounding
    return end * scale, spent, seen


def _by_ticks(
    chain: Uniformisation, start: Floats, time: float, steps: int, watch: Floats, depth: int
) -> tuple[Floats, Floats, Floats]:
    if not len(watch):
        return *_series(chain, start, time, depth)[:2], np.empty((steps + 1, 0, start.shape[1]))
    end, spent, by_tick = _series(chain, start, time, depth, watch)
    weights = (poisson(len(by_tick), mean) for mean in np.linspace(0, chain.fastest * time, steps + 1))
    return end, spent, np.array([np.tensordot(each / each.sum(), by_tick, 1) for each in weights])


def _by_squares(
    chain: Uniformisation, now: Floats, step: float, steps: int, watch: Floats
) -> tuple[Floats, Floats, Floats]:
    """The stays in a step commute with the moves, so those of the first step give the later ones."""
    doublings = _doublings(chain.fastest, step)
    moves, stay, _ = _series(chain, np.eye(len(now)), math.ldexp(step, -doublings), len(now))
    moves, stay = flushed(moves), stay @ now
    for _ in range(doublings):
        stay, moves = stay + moves @ stay, moves @ moves
        moves = flushed(moves / moves.sum(axis=0))  # or rounding would double with each step
    spent, seen = np.zeros_like(now), [watch @ now]
    for _ in range(steps):
        spent, now, stay = spent + stay, moves @ now, moves @ stay
        seen.append(watch @ now)
    return now, spent, np.array(seen)
