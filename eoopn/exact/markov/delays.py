"""Probability that arrives at random times, as arrays by state, tick and column.

An entry at tick k under the shift s arrives at the time s plus that of the k-th tick of a Poisson process.
A fixed duration adds to the shift, and any other stay adds ticks. What is in a stage at a given time is what
would be there if its clock never rang, less what has become of the part that was there when it did ring.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc

from eoopn.exact.markov.generator import Mass, Subchain, apply, deposit, padded_sum
from eoopn.exact.markov.modes import Ending
from eoopn.exact.markov.rewards import Rewards
from eoopn.exact.semantics.missions import reached
from eoopn.numerics import Array
from eoopn.numerics.limits import CALL
from eoopn.numerics.poisson import Accuracy, at_least, poisson


class TimedStage(NamedTuple):
    """The nodes that one clock times, if any does."""

    chain: Subchain
    late: tuple[int, int] | None
    """The mission and the phase that are lost if the deadline falls in this stage."""
    length: float = math.inf
    counting: Array = np.empty(0, bool)
    """In which states the clock runs."""
    jumps: Sequence[Subchain] = ()
    """What its ringing does; and then the same where another occurrence is due at that instant."""


class Delays:
    """Follows stages for `length` from `start`, and enters their outcomes in the curves and the `totals`."""

    def __init__(
        self,
        stages: list[TimedStage],
        rewards: Rewards,
        accuracy: Accuracy,
        start: float,
        length: float,
        totals: bool = True,
    ) -> None:
        self._stages, self._rewards, self._accuracy = stages, rewards, accuracy
        self._start, self._length, self._totals = start, length, totals
        self._rate = max(stage.chain.operator.uniformised.fastest for stage in stages) or 1 / (length or 1)
        self._arriving: dict[float, Mass] = {}
        self._rounding = accuracy.relative

    def run(self, mass: Mass, carry_on: bool) -> Mass:
        """Returns the probabilities at the end, if they are needed to `carry_on`."""
        self._arriving = {0.0: {node: amount[:, None] for node, amount in mass.items()}}
        left: Mass = {}
        for stage in self._stages:
            chain, operator = stage.chain, stage.chain.operator
            entering = {}
            for shift, arriving in self._arriving.items():
                if here := {node: arriving.pop(node) for node in chain.nodes if node in arriving}:
                    entering[shift] = chain.gather(here)
            net = dict(entering)
            for shift, amount in entering.items():
                if stage.jumps and (ringing := self._ring(stage, shift, amount)):
                    later, rung = ringing
                    net[later] = padded_sum(net[later], -rung) if later in net else -rung
            if carry_on or chain.beyond or operator.outcomes or (stage.late and not stage.jumps):
                for shift, amount in net.items():
                    end = self._stay(stage, shift, amount)
                    if stage.late and not stage.jumps:
                        self._lose(stage.late, end.sum(axis=0))
                    if stage.late or not chain.nodes[0].clocks:
                        for node, part in chain.scatter(end).items():
                            deposit(left, node, part)
                    elif self._totals and not stage.jumps:
                        self._accuracy.cut += abs(float(end.sum()))
        return left

    def _mean(self, shift: float) -> float:
        """The mean number of ticks from a shift to the end."""
        return self._rate * max(self._length - shift, 0.0)

    def _too_late(self, shift: float, amount: Array) -> Array:
        """By column, how much arrives after the end."""
        return gammaincc(np.arange(1, amount.shape[1]), self._mean(shift)) @ amount[:, 1:].sum(axis=0)

    def _lose(self, late: tuple[int, int], amount: Array) -> None:
        self._rewards.enter(
            self._start + self._length, [Ending(*late, "deadline")], np.maximum(amount, 0.0)[None]
        )

    def _ring(self, stage: TimedStage, shift: float, amount: Array) -> tuple[float, Array] | None:
        """Pass on what is there when the clock rings. Returns its shift and amount, unless it is too late."""
        end, later = self._start + self._length, shift + stage.length
        if not reached(self._start + later, end):
            if stage.late:
                self._lose(stage.late, at_least(amount.shape[1], self._mean(shift)) @ amount.sum(axis=0))
            return None
        later = next((s for s in self._arriving if math.isclose(s, later, rel_tol=1e-14)), later)
        count = self._accuracy.ticks(self._mean(later)) + 1
        if stage.late:
            rung, beyond = self._pause(stage, amount, count)
            self._lose(stage.late, beyond + self._too_late(later, rung) - self._too_late(shift, amount))
        else:
            flat = amount[:, :count].reshape(len(amount), -1)
            rung = stage.chain.operator.uniformised.advance(flat, stage.length, self._accuracy).end
            rung = rung.reshape(len(amount), -1, amount.shape[2])
        self._leave(stage.jumps[-1 if reached(end, self._start + later) else 0], later, rung)
        return later, rung

    def _pause(self, stage: TimedStage, amount: Array, count: int) -> tuple[Array, Array]:
        """Run a clock that pauses. Returns what is there when it rings, and what needs `count` ticks first.

        Steps in a pause come at the common ticks. Steps while it runs come at those of a Poisson process in
        up-time. Both kinds are taken together: after n steps, what is at tick k has made n - k of the latter.
        """
        uniformised, accuracy, counting = stage.chain.operator.uniformised, self._accuracy, stage.counting
        rate = float(uniformised.rates[counting].max(initial=0.0)) or self._rate
        own = accuracy.ticks(rate * stage.length) + 1
        chances = poisson(own, rate * stage.length)
        while_running = uniformised.step(rate)[:, counting]
        while_paused = uniformised.step(self._rate)[:, ~counting]
        columns = amount.shape[2]
        accuracy.budget.compute(
            own * count * columns * 2 * uniformised.cost + (own + count) * 8 * CALL,
            len(amount) * count * columns,
        )
        accuracy.rounded(own + count, uniformised.terms)
        now, rung = np.zeros((2, len(amount), count + 1, columns))
        beyond = amount[:, count:].sum(axis=(0, 1))
        needed = at_least(own, rate * stage.length)
        for step in range(own + count - 1):
            if step < min(count, amount.shape[1]):
                now[:, step] += amount[:, step]
            low, high = max(step - own + 1, 0), min(step + 1, count)
            running, paused = now[counting, low:high], now[~counting, low:high]
            rung[counting, low:high] += running * chances[step - np.arange(low, high), None]
            now[:, low:high] = apply(while_running, running)
            now[:, low + 1 : high + 1] += apply(while_paused, paused)
            if high == count:
                beyond = beyond + needed[step - count + 1] * now[:, count].sum(axis=0)
                now[:, count] = 0
        return rung[:, :count], beyond

    def _stay(self, stage: TimedStage, shift: float, amount: Array) -> Array:
        """Let arrivals stay as if no clock rang, and pass on those that leave. Returns the rest."""
        operator, accuracy = stage.chain.operator, self._accuracy
        count, uniformised = accuracy.ticks(self._mean(shift)) + 1, operator.uniformised
        size, columns = operator.moves.shape[0], amount.shape[2]
        accuracy.budget.compute(
            count * (columns * (uniformised.cost + 4 * size) + CALL), size * count * columns
        )
        accuracy.rounded(count, uniformised.terms)
        step, states = uniformised.step(self._rate), np.zeros((len(amount), count + 1, columns))
        now = np.zeros_like(amount[:, 0])
        for tick in range(count):
            now = step @ now + amount[:, tick] if tick < amount.shape[1] else step @ now
            states[:, tick + 1] = now
        self._leave(stage.chain, shift, states[:, :count] / self._rate)
        if stage.late or not stage.chain.nodes[0].clocks:
            self._noise(amount)
        return np.einsum("k,skc->sc", poisson(count, self._mean(shift)), states[:, 1:])

    def _leave(self, chain: Subchain, shift: float, amount: Array) -> None:
        """Take probability along a chain's exits, and enter the outcomes on the way."""
        rewards, operator, count = self._rewards, chain.operator, amount.shape[1]
        for node, moved in chain.leaving(amount):
            deposit(self._arriving.setdefault(shift, {}), node, moved)
        if not operator.outcomes:
            return
        counts, begin = apply(operator.counts, amount), self._start + shift
        times = rewards.times(begin, self._start + self._length)
        self._accuracy.budget.compute((len(times) + 1) * (100 * count + CALL))
        means = [*(self._rate * np.maximum(times - begin, 0.0)), self._mean(shift)]
        sums = np.einsum("tk,okc->toc", np.array([at_least(count, mean) for mean in means]), counts)
        rewards.plot(begin, rewards.watch(operator.outcomes) @ sums)
        if self._totals:
            rewards.count(operator.outcomes, sums[-1])
        self._noise(counts[[each.cause is not None for each in operator.outcomes]])

    def _noise(self, amount: Array) -> None:
        """Allow for rounding in what is taken away again: it may not be small beside what is left."""
        self._accuracy.noise -= (
            2 * float(amount[amount < 0].sum()) * (self._accuracy.relative - self._rounding)
        )
