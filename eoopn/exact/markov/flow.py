"""Transient probabilities of a Markov chain, from sums of positive terms, so that small ones keep their digits.

The chain is uniformized: it takes steps at the ticks of a Poisson process that is as fast as its fastest state.
Where that makes too many ticks, the matrix for one tick's time is squared again and again instead.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import gammainc, gammaln, xlogy

from eoopn.exact.markov.limits import CALL, Budget
from eoopn.exact.markov.states import Array

EPSILON = float(np.finfo(float).eps)
_MAX_DENSE = 4_200
_KEEP_DENSE = 200
_DENSE_SPEED = 25
"""How many times as fast dense products are as sparse ones, per operation."""


@dataclass
class Accuracy:
    """Where series are cut off, what that and rounding have cost so far, and the work that is left."""

    tail: float
    budget: Budget = field(default_factory=Budget)
    cut: float = 0.0
    """The probability that has been cut off."""
    relative: float = 0.0
    """Rounding errors, as a share of each result."""
    noise: float = 0.0
    """Rounding errors that are left where amounts cancel."""

    def ticks(self, mean: float) -> int:
        """A number of ticks that a Poisson process with this mean exceeds with a chance below `tail`."""
        self.cut += self.tail * (mean > 0)
        return _quantile(mean, self.tail)

    def rounded(self, steps: float, terms: float) -> None:
        """Allow for so many steps in a row, each a sum of so many positive terms and a Poisson weight."""
        self.relative += steps * (terms + 16) * EPSILON

    def cancelled(self, amount: float, roundings: int) -> None:
        """Allow for an amount that is added and taken away again, with so many more roundings."""
        self.relative += roundings * EPSILON
        self.noise += 2 * amount * self.relative


@lru_cache(maxsize=1024)
def _quantile(mean: float, tail: float) -> int:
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
    return np.concatenate([[1.0], gammainc(np.arange(1, count), mean)])


class Passage(NamedTuple):
    """What becomes of probabilities in a given time."""

    end: Array
    stay: Array
    """The mean time spent in each state."""
    watched: Array
    """For each time asked for, the watched rates summed over the time until then."""


class Flow:
    """`moves[j, i]` is the rate from state i to state j, and `leaks[i]` the rate at which i is left for good."""

    def __init__(self, moves: sparse.csr_array, leaks: Array) -> None:
        self._moves = moves - sparse.diags_array(moves.diagonal())
        self._leaks = leaks
        self.rates: Array = self._moves.sum(axis=0) + leaks
        """At which each state is left."""
        self.terms = int(np.diff(self._moves.indptr).max()) + 1
        self.cost = self._moves.nnz + 4 * len(leaks)
        """The operations in one step of one vector."""
        self._rate = float(self.rates.max())
        self._steps: dict[float, sparse.csr_array] = {}
        self._squares: dict[float, list[tuple[Array, Array]]] = {}

    def step(self, rate: float) -> sparse.csr_array:
        """The chances of the moves at one tick, if ticks come at this rate."""
        if rate not in self._steps:
            self._steps[rate] = ((self._moves + sparse.diags_array(rate - self.rates)) / rate).tocsr()
        return self._steps[rate]

    def advance(
        self,
        start: Array,
        time: float,
        accuracy: Accuracy,
        watch: Array | None = None,
        times: Array | None = None,
    ) -> Passage:
        """Follow the columns of `start`. The rows of `watch` are rates by state, to be summed until `times`."""
        size, columns = start.shape
        watch = np.empty((0, size)) if watch is None else watch
        times = np.empty(0) if times is None else np.clip(times, 0, time)
        if not self._rate * time:
            return Passage(start, start * time, times[:, None, None] * (watch @ start))
        mean = self._rate * time
        ticking = (_quantile(mean, accuracy.tail) + 1) * (self.cost * columns + 50 * len(times) + CALL)
        levels, terms = math.log2(mean + 2), _quantile(1.0, accuracy.tail / (mean + 1))
        products = levels * size**2 * (size + columns * (len(times) + 1)) * 4 / _DENSE_SPEED
        squaring = products + terms * (self.cost * (size + columns) + 3 * CALL) + levels * 6 * CALL
        if size > _MAX_DENSE or ticking < squaring:
            accuracy.budget.compute(ticking, max(start.size, mean * len(watch) * columns))
            return self._tick(start, time, accuracy, watch, times)
        accuracy.budget.compute(squaring, start.size * (len(times) + 1))
        return self._square(start, time, accuracy, watch, times)

    def _tick(self, start: Array, time: float, accuracy: Accuracy, watch: Array, times: Array) -> Passage:
        rate, step = self._rate, self.step(self._rate)
        count = accuracy.ticks(rate * time) + 1
        accuracy.rounded(count, self.terms)
        chances, stays = poisson(count, rate * time), at_least(count + 1, rate * time)[1:] / rate
        end, stay, now = np.zeros_like(start), np.zeros_like(start), start
        seen = np.empty((count if len(times) else 0, len(watch), start.shape[1]))
        for tick in range(count):
            if chances[tick]:
                end += chances[tick] * now
            stay += stays[tick] * now
            if len(times):
                seen[tick] = watch @ now
            now = step @ now
        watched = [np.tensordot(at_least(count + 1, rate * each)[1:] / rate, seen, 1) for each in times]
        return Passage(end, stay, np.reshape(watched, (len(times), *seen.shape[1:])))

    def _square(self, start: Array, time: float, accuracy: Accuracy, watch: Array, times: Array) -> Passage:
        """Each time is a fraction of a tick's time, and a whole number of them that is taken bit by bit."""
        rate, step = self._rate, self.step(self._rate)
        fractions, wholes = np.modf(rate * np.append(times, time))
        count = _quantile(1.0, accuracy.tail / (rate * time + 1)) + 1
        levels = int(wholes[-1]).bit_length()
        accuracy.cut += 2 * accuracy.tail
        accuracy.rounded(count + 2 * levels, len(start))
        ends, stays = _series(step, start, count, fractions, rate)
        for level, (end, stay) in zip(range(levels), self._powers(count), strict=False):
            for at in np.flatnonzero(np.floor(wholes / 2.0**level) % 2):
                stays[at] += stay @ ends[at]
                ends[at] = end @ ends[at]
        return Passage(ends[-1], stays[-1], watch @ stays[:-1])

    def _powers(self, count: int) -> Iterator[tuple[Array, Array]]:
        """Where each state leads and stays, in the time of 1, 2, 4, … ticks."""
        kept = self._squares.setdefault(count, [])
        yield from kept
        if kept:
            end, stay = self._doubled(*kept[-1])
        else:
            (end,), (stay,) = _series(
                self.step(self._rate), np.eye(len(self.rates)), count, np.ones(1), self._rate
            )
        while True:
            if len(end) <= _KEEP_DENSE:
                kept.append((end, stay))
            yield end, stay
            end, stay = self._doubled(end, stay)

    def _doubled(self, end: Array, stay: Array) -> tuple[Array, Array]:
        end, stay = end @ end, stay + stay @ end
        # Rounding would make or lose probability, and each squaring would double that.
        total = end.sum(axis=0) + self._leaks @ stay
        return _flushed(end / total), _flushed(stay / total)


def _flushed(matrix: Array) -> Array:
    """Without the numbers that have lost their digits, which are also slow to multiply."""
    matrix[matrix < 1e-300] = 0.0
    return matrix


def _series(
    step: sparse.csr_array, start: Array, count: int, means: Array, rate: float
) -> tuple[Array, Array]:
    """The probabilities and the stays after each of some mean numbers of ticks."""
    chances = poisson(count, means)
    beyond = gammainc(np.arange(1, count + 1), means[:, None]) / rate
    ends, stays = np.zeros((2, len(means), *start.shape))
    for tick in range(count):
        ends += chances[:, tick, None, None] * start
        stays += beyond[:, tick, None, None] * start
        start = step @ start
    return ends, stays
