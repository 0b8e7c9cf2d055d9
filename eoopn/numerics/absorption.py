"""Absorption in a Markov chain: the closed classes that it ends in, and the mean times on the way.

Runs are joined end to end into one irreducible chain, whose steady state gives those times, by the
renewal-reward theorem.

Invariant: no linear system is solved by subtraction, so a mean time of 1e30 keeps its digits.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from eoopn.numerics import Array, Floats, Mask
from eoopn.numerics.rates import Matrix
from eoopn.numerics.steady_state import steady_state


def communicating_classes(rates: Matrix) -> tuple[Array, Mask]:
    """The strongly connected class of each state, and whether that is never left."""
    count, labels = csgraph.connected_components(rates, connection="strong")
    entries, closed = rates.tocoo(), np.ones(count, bool)
    closed[labels[entries.row[labels[entries.row] != labels[entries.col]]]] = False
    return labels, closed[labels]


def absorption(rates: Matrix, start: Floats) -> tuple[Floats, Floats]:
    """The long-run chance of each state, and the mean time spent in each before a closed class is entered.

    Args:
        rates: By source row and target column, with no diagonal.
        start: The chance of each state at time 0. Every state must be reachable from these.

    Raises:
        Unsupported: As `steady_state` does.

    Example:
        >>> rates = Matrix([[0, 1.0, 3.0], [0, 0, 0], [0, 0, 0]])
        >>> [each.round(9).tolist() for each in absorption(rates, np.array([1.0, 0, 0]))]
        [[0.0, 0.25, 0.75], [0.25, 0.0, 0.0]]
    """
    labels, closed = communicating_classes(rates)
    spent = np.zeros(len(start))
    if (passing := ~closed).any():
        # Runs are joined end to end, through one more state, in which each then spends a unit of time.
        inner, exits = rates[passing][:, passing], rates[passing][:, closed].sum(axis=1)
        blocks = [[inner, Matrix(exits[:, None])], [Matrix(start[None, passing]), None]]
        shares = steady_state(sparse.block_array(blocks, format="csr"))
        spent[passing] = shares[:-1] / shares[-1]
    end = (start + spent @ rates) * closed
    for label in np.flatnonzero(np.bincount(labels[closed]) > 1):
        members = np.flatnonzero(labels == label)
        end[members] = end[members].sum() * steady_state(rates[members][:, members])
    return end, spent
