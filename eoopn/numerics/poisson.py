"""Poisson series: their weights, where they are cut off, and the errors that add up.

A *tick* is an event of the Poisson process at which a uniformised chain takes a step. Whatever cuts a series
off, or rounds, must record it in `Accuracy`: the bounds of a result are read from there.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammaln, xlogy

from eoopn.numerics import Array
from eoopn.numerics.limits import WorkBudget

EPSILON = float(np.finfo(float).eps)


@dataclass
class Accuracy:
    """Where series are cut off, what that and rounding have cost so far, and the work that is left."""

    tail: float
    budget: WorkBudget = field(default_factory=WorkBudget)
    cut: float = 0.0
    """The probability that has been cut off."""
    relative: float = 0.0
    """Rounding errors, as a share of each result."""
    noise: float = 0.0
    """Other errors: what rounding leaves where amounts cancel, and that of quadrature."""

    def ticks(self, mean: float) -> int:
        """The last tick of a series that is cut off at `tail`."""
        self.cut += self.tail * (mean > 0)
        return quantile(mean, self.tail)

    def rounded(self, steps: float, terms: float) -> None:
        """Allow for so many steps in a row, each a sum of so many positive terms and a Poisson weight."""
        self.relative += steps * (terms + 16) * EPSILON


@lru_cache(maxsize=1024)
def quantile(mean: float, tail: float) -> int:
    """The least number of ticks that a Poisson process with this mean exceeds with a chance below `tail`."""
    hazard = -math.log(tail)
    low, high = 0, math.ceil(mean + math.sqrt(2 * mean * hazard) + hazard)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if gammainc(middle + 1, mean) <= tail else (middle + 1, high)
    return low


def poisson(count: int, mean: Array | float) -> Array:
    """The chances of 0 to `count` - 1 ticks, along a new last axis."""
    ticks, means = np.arange(count), np.asarray(mean)[..., None]
    return np.exp(xlogy(ticks, means) - means - gammaln(ticks + 1))


def at_least(count: int, mean: float) -> Array:
    """The chances of at least 0 to `count` - 1 ticks."""
    return np.concatenate([[1.0], more_than(count - 1, mean)])


def more_than(count: int, mean: Array | float) -> Array:
    """The chances of more than 0 to `count` - 1 ticks, along a new last axis."""
    return gammainc(np.arange(1, count + 1), np.asarray(mean)[..., None])
