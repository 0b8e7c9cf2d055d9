"""Transient probabilities of a Markov chain, as sums of positive terms, so that small ones keep their digits.

The chain is uniformized: it takes a step at each tick of a Poisson process as fast as its fastest state.
Where that makes too many ticks, a small chain's matrix is squared again and again instead, and a large chain
is followed only until all its probabilities decay at one rate, if they come to do so.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import exprel, gammainc

from eoopn.exact.markov.accuracy import EPSILON, Accuracy, at_least, poisson, quantile
from eoopn.exact.markov.limits import CALL
from eoopn.exact.markov.states import Array

_MAX_DENSE = 4_200
_KEEP_DENSE = 200
_FIRST_LOOK = 500
_DENSE_SPEED = 25
"""How many times as fast dense products are as sparse ones, per operation."""


class Passage(NamedTuple):
    """What becomes of probabilities in a given time."""

    end: Array
    stay: Array
    """The mean time spent in each state that can be left."""
    watched: Array
    """For each time asked for, the watched rates summed over the time until then."""


class Flow:
    """`moves[j, i]` is the rate from state i to state j, and `leaks[i]` that from i out of the chain."""

    def __init__(self, moves: sparse.csr_array, leaks: Array) -> None:
        self._moves = moves - sparse.diags_array(moves.diagonal())
        self._leaks = leaks
        self.rates: Array = self._moves.sum(axis=0) + leaks
        """At which each state is left."""
        self.terms = int(np.diff(self._moves.indptr)[self.rates > 0].max(initial=0)) + 1
        """The longest sum in one step, of those whose errors are passed on."""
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
        """Follow the columns of `start`. The rows of `watch` are rates by state, summed until `times`."""
        size, columns = start.shape
        watch = np.empty((0, size)) if watch is None else watch
        times = np.empty(0) if times is None else np.clip(times, 0, time)
        if not self._rate * time:
            return Passage(start, start * time, times[:, None, None] * (watch @ start))
        mean = self._rate * time
        tick = self.cost * columns + 50 * len(times) + CALL
        ticking = (quantile(mean, accuracy.tail) + 1) * tick
        levels, terms = math.log2(mean + 2), quantile(1.0, accuracy.tail / (mean + 1))
        products = levels * size**2 * (size + columns * (len(times) + 1)) * 4 / _DENSE_SPEED
        squaring = products + terms * (self.cost * (size + columns) + 3 * CALL) + levels * 6 * CALL
        squaring = squaring if size <= _MAX_DENSE else math.inf
        # Looking for a steady decay may take a small part of what it would save.
        trial = min(ticking, squaring, accuracy.budget.operations) / 8 / tick
        if _FIRST_LOOK < trial < mean and (
            passage := self._decay(start, time, accuracy, watch, times, trial, tick)
        ):
            return passage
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
    ) -> Passage | None:
        """Within `trial` ticks, find a time after which the probabilities keep their ratios.

        If all change at relative rates from a to b, each stays from exp(a t) to exp(b t) times its value.
        """
        moving = self.rates > 0
        leaks = (self._leaks + self._moves[~moving].sum(axis=0))[moving]
        now, ticks, before = 0.0, _FIRST_LOOK, Passage(start, 0 * start, np.zeros((len(times), 1, 1)))
        while now * self._rate + ticks < trial:
            accuracy.budget.compute(ticks * tick)
            span = ticks / self._rate
            part = self._tick(before.end, span, accuracy, watch, np.clip(times - now, 0, span))
            before = Passage(part.end, before.stay + part.stay, before.watched + part.watched)
            now, ticks, there = now + span, 2 * ticks, before.end * moving[:, None]
            decay = float((leaks @ there[moving]).sum() / (there.sum() or 1))
            imbalance = np.abs(self._moves @ there - (self.rates - decay)[:, None] * there)[moving]
            slack = 4 * self.terms * EPSILON * self._rate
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
                return Passage(end, before.stay + stays[-1] * there, watched)
        return None

    def _tick(self, start: Array, time: float, accuracy: Accuracy, watch: Array, times: Array) -> Passage:
        rate, step = self._rate, self.step(self._rate)
        count = accuracy.ticks(rate * time) + 1
        accuracy.rounded(count, self.terms)
        accuracy.rounded(1, len(start))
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
        count = quantile(1.0, accuracy.tail / (rate * time + 1)) + 1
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
