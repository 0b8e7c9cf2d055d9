"""Uniformisation (Jensen's method, or randomisation): transient probabilities of a Markov chain.

The chain takes a step at each tick of a Poisson process as fast as its fastest state (Jensen, 1953). Where
that makes too many ticks, a small chain's matrix is squared again and again instead, and a large chain is
followed only until all its probabilities decay at one rate, if they come to do so (quasi-stationarity).

Invariant: every result is a sum of positive terms, so that small probabilities keep their digits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import exprel

from eoopn.numerics import Array
from eoopn.numerics.limits import CALL
from eoopn.numerics.poisson import EPSILON, Accuracy, more_than, poisson, quantile

_MAX_SQUARED = 4_200
_KEEP_DENSE = 200
_FIRST_LOOK = 500
_DENSE_SPEED = 25
"""How many times as fast dense products are as sparse ones, per operation."""


class Transient(NamedTuple):
    """What becomes of probabilities in a given time."""

    end: Array
    stay: Array
    """The mean time spent in each state that can be left."""
    watched: Array
    """For each time asked for, the watched rates summed over the time until then."""


class Uniformisation:
    """A chain that is followed many times, and that probability may leave.

    `moves[j, i]` is the rate from state i to state j, and `leaks[i]` that from i out of the chain.
    """

    def __init__(self, moves: sparse.csr_array, leaks: Array) -> None:
        self._moves = moves - sparse.diags_array(moves.diagonal())
        self._leaks = leaks
        self.rates: Array = self._moves.sum(axis=0) + leaks
        """At which each state is left."""
        self.terms = int(np.diff(self._moves.indptr)[self.rates > 0].max(initial=0)) + 1
        """The longest sum in one step, of those whose errors are passed on."""
        self.cost = self._moves.nnz + 4 * len(leaks)
        """The operations in one step of one vector."""
        self.fastest = float(self.rates.max())
        """The rate of the ticks."""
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
    ) -> Transient:
        """Follow the columns of `start`. The rows of `watch` are rates by state, summed until `times`."""
        size, columns = start.shape
        watch = np.empty((0, size)) if watch is None else watch
        times = np.empty(0) if times is None else np.clip(times, 0, time)
        if not self.fastest * time:
            return Transient(start, start * time, times[:, None, None] * (watch @ start))
        mean = self.fastest * time
        tick = self.cost * columns + 50 * len(times) + CALL
        ticking = (quantile(mean, accuracy.tail) + 1) * tick
        levels, terms = math.log2(mean + 2), quantile(1.0, accuracy.tail / (mean + 1))
        products = levels * size**2 * (size + columns * (len(times) + 1)) * 4 / _DENSE_SPEED
        squaring = products + terms * (self.cost * (size + columns) + 3 * CALL) + levels * 6 * CALL
        squaring = squaring if size <= _MAX_SQUARED else math.inf
        # Looking for a steady decay may take a small part of what it would save.
        trial = min(ticking, squaring, accuracy.budget.operations) / 8 / tick
        if _FIRST_LOOK < trial < mean and (
            solution := self._decay(start, time, accuracy, watch, times, trial, tick)
        ):
            return solution
        if ticking < squaring:
            accuracy.budget.compute(ticking, max(start.size, mean * len(watch) * columns * bool(len(times))))
            return self._tick(start, time, accuracy, watch, times)
        accuracy.budget.compute(squaring, start.size * (len(times) + 1))
        return self._square(start, time, accuracy, watch, times)

    def _decay(
        self,
        start: Array,
        time: float,
        accuracy: Accuracy,
        watch: Array,
        times: Array,
        trial: float,
        tick: float,
    ) -> Transient | None:
        """Within `trial` ticks, find a time after which the probabilities keep their ratios.

        If all change at relative rates from a to b, each stays from exp(a t) to exp(b t) times its value.
        """
        moving = self.rates > 0
        leaks = (self._leaks + self._moves[~moving].sum(axis=0))[moving]
        now, ticks, before = 0.0, _FIRST_LOOK, Transient(start, 0 * start, np.zeros((len(times), 1, 1)))
        while now * self.fastest + ticks < trial:
            accuracy.budget.compute(ticks * tick)
            span = ticks / self.fastest
            part = self._tick(before.end, span, accuracy, watch, np.clip(times - now, 0, span))
            before = Transient(part.end, before.stay + part.stay, before.watched + part.watched)
            now, ticks, there = now + span, 2 * ticks, before.end * moving[:, None]
            decay = float((leaks @ there[moving]).sum() / (there.sum() or 1))
            imbalance = np.abs(self._moves @ there - (self.rates - decay)[:, None] * there)[moving]
            slack = 4 * self.terms * EPSILON * self.fastest
            if (imbalance <= slack * there[moving] + 1e-300).all():
                accuracy.relative += math.expm1(min(2 * slack * (time - now), 1.0))
                rest = np.maximum(np.append(times, time) - now, 0)
                stays = rest * exprel(-decay * rest)
                end = np.where(
                    moving[:, None],
                    there * math.exp(-decay * rest[-1]),
                    before.end + self._moves @ there * stays[-1],
                )
                watched = before.watched + stays[:-1, None, None] * (watch @ there)
                return Transient(end, before.stay + stays[-1] * there, watched)
        return None

    def series(
        self, now: Array, count: int, means: Array | float, watch: Array | None = None
    ) -> tuple[Array, Array, Array]:
        """The first `count` terms of the Poisson series, for one mean number of ticks or for several.

        Returns the probabilities and the stays, with a first axis for several `means`, and `watch @ now` by
        tick.
        """
        step, shape = self.step(self.fastest), (count, -1, 1, 1) if np.ndim(means) else (count,)
        chances = poisson(count, means).T.reshape(shape)
        stays = more_than(count, means).T.reshape(shape) / self.fastest
        first = int(chances.reshape(count, -1).any(axis=1).argmax())  # the chances before it underflow to 0
        end, stay = (np.zeros(np.shape(means) + now.shape) for _ in range(2))
        seen = np.empty(0 if watch is None else (count, len(watch), now.shape[1]))
        for tick in range(count):
            if tick >= first:
                end += chances[tick] * now
            stay += stays[tick] * now
            if watch is not None:
                seen[tick] = watch @ now
            now = step @ now
        return end, stay, seen

    def _tick(self, start: Array, time: float, accuracy: Accuracy, watch: Array, times: Array) -> Transient:
        rate = self.fastest
        count = accuracy.ticks(rate * time) + 1
        accuracy.rounded(count, self.terms)
        accuracy.rounded(1, len(start))
        end, stay, seen = self.series(start, count, rate * time, watch if len(times) else None)
        watched = [np.tensordot(more_than(count, rate * each) / rate, seen, 1) for each in times]
        return Transient(end, stay, np.reshape(watched, (len(times), len(watch), start.shape[1])))

    def _square(self, start: Array, time: float, accuracy: Accuracy, watch: Array, times: Array) -> Transient:
        """Each time is a fraction of a tick's time, and a whole number of them that is taken bit by bit."""
        rate = self.fastest
        fractions, wholes = np.modf(rate * np.append(times, time))
        count = quantile(1.0, accuracy.tail / (rate * time + 1)) + 1
        levels = int(wholes[-1]).bit_length()
        accuracy.cut += 2 * accuracy.tail
        accuracy.rounded(count + 2 * levels, len(start))
        ends, stays, _ = self.series(start, count, fractions)
        for level, (end, stay) in zip(range(levels), self._powers(count), strict=False):
            for at in np.flatnonzero(np.floor(wholes / 2.0**level) % 2):
                stays[at] += stay @ ends[at]
                ends[at] = end @ ends[at]
        return Transient(ends[-1], stays[-1], watch @ stays[:-1])

    def _powers(self, count: int) -> Iterator[tuple[Array, Array]]:
        """Where each state leads and stays, in the time of 1, 2, 4, … ticks."""
        kept = self._squares.setdefault(count, [])
        yield from kept
        if kept:
            end, stay = self._doubled(*kept[-1])
        else:
            end, stay, _ = self.series(np.eye(len(self.rates)), count, 1.0)
        while True:
            if len(end) <= _KEEP_DENSE:
                kept.append((end, stay))
            yield end, stay
            end, stay = self._doubled(end, stay)

    def _doubled(self, end: Array, stay: Array) -> tuple[Array, Array]:
        end, stay = end @ end, stay + stay @ end
        # Rounding would make or lose probability, and each squaring would double that.
        total = end.sum(axis=0) + self._leaks @ stay
        return flushed(end / total), flushed(stay / total)


def flushed(matrix: Array) -> Array:
    """Without the numbers that have lost their digits, which are also slow to multiply."""
    matrix[matrix < 1e-300] = 0.0
    return matrix
