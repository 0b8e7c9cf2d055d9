"""The transient solution along the timetable, as for a phased-mission Markov model.

Between two instants of the timetable the model is one Markov chain, which uniformisation solves. At each
instant the probabilities jump to the states of the next chain. Invariant: all probability is in some state,
counted in `Rewards`, or recorded in `Accuracy.cut`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from copy import copy

import numpy as np

from eoopn.exact.markov.clocks import TimedMode
from eoopn.exact.markov.generator import Mass, Subchains, apply, deposit
from eoopn.exact.markov.modes import ClockEvent
from eoopn.exact.markov.quadrature import Quadrature
from eoopn.exact.markov.random_starts import RandomStarts, has_random_starts
from eoopn.exact.markov.rewards import Rewards, timetable
from eoopn.exact.markov.space import CHANGE
from eoopn.exact.semantics.missions import occurring, reached
from eoopn.numerics import Array
from eoopn.numerics.limits import CALL
from eoopn.numerics.poisson import Accuracy

_NODE = 20 * CALL
"""What it costs to take one node past one instant, in operations."""


class TransientSolution:
    """Takes the probabilities from time 0 until every occurrence is decided, and fills the `Rewards`.

    A copy of this object follows whatever sets a clock at a random moment, until it is back on the timetable.
    """

    def __init__(self, chains: Subchains, rewards: Rewards, accuracy: Accuracy, gauss: Quadrature) -> None:
        self._chains, self._rewards, self._accuracy, self._quadrature = chains, rewards, accuracy, gauss
        self._system, self._clocks = chains.space.system, chains.clocks
        self._instants = timetable(self._system)
        self._last = {rank: at for at, (_, ranks) in enumerate(self._instants) for rank in ranks}
        self._returned: dict[int, Mass] = defaultdict(dict)
        """What the copies have brought back, by instant."""
        self._mass: Mass = {}
        self._now, self._next, self._is_copy = 0.0, 0, False

    def run(self) -> None:
        """Go through the timetable."""
        missions = occurring(self._system)
        self._accuracy.budget.compute(
            _NODE * sum(m.occurrences * p.repeat for m in missions for p in m.phases)
        )
        start = TimedMode(self._chains.space.start)
        self._jump(self._mass, start, ClockEvent(coming=start.states.mode.coming), np.ones((1, 1)))
        self._go_on()

    def _go_on(self) -> None:
        system, instants = self._system, self._instants
        while self._next < len(instants):
            time, ranks = instants[self._next]
            self._until(time)
            self._meet()
            if not self._mass:
                return
            self._next += 1
            self._begin(ranks, frozenset(rank for rank, last in self._last.items() if last >= self._next))
            if not system.overlapping and has_random_starts(system, mission := system.ranked[ranks[0]]):
                occurrence = RandomStarts(self._chains, self._rewards, self._accuracy, mission, time)
                following = instants[self._next][0] if self._next < len(instants) else None
                self._mass, self._now = occurrence.follow(self._mass, following)
        while self._under_way() > self._accuracy.tail:
            alarm = self._alarm()
            self._advance(alarm if alarm < math.inf else self._now + 4 * system.span)
            self._ring()
        self._accuracy.cut += self._under_way()

    def _meet(self) -> None:
        """At an instant of the timetable, the copies hand back what they can."""
        if self._is_copy:
            for node in list(filter(self._quadrature.on_grid, self._mass)):
                deposit(self._returned[self._next], node, self._mass.pop(node))
        else:
            for node, amount in self._returned.pop(self._next, {}).items():
                deposit(self._mass, node, amount)

    def _under_way(self) -> float:
        return sum(float(amount.sum()) for node, amount in self._mass.items() if node.clocks)

    def _alarm(self) -> float:
        return min((node.alarm() for node in self._mass), default=math.inf)

    def _until(self, time: float) -> None:
        """Go to an instant, but leave the clocks that ring then."""
        while not reached(time, alarm := self._alarm()):
            self._advance(alarm)
            self._ring()
        self._advance(time)

    def _advance(self, time: float) -> None:
        rewards, accuracy = self._rewards, self._accuracy
        while self._mass and not reached(time, start := self._now):
            chain = self._chains.around(self._mass, self._is_set)
            end = self._quadrature.piece(self._mass, start, time) if chain.beyond else time
            operator, before, times = chain.operator, chain.gather(self._mass), rewards.times(start, end)
            watch = rewards.watch(operator.outcomes) @ operator.counts
            solution = operator.uniformised.advance(before, end - start, accuracy, watch, times - start)
            rewards.count(operator.outcomes, operator.counts @ solution.stay)
            rewards.plot(start, np.concatenate([solution.watched, [watch @ solution.stay]]))
            for moment, mass in self._quadrature.departures(
                chain, before, solution.stay, start, end, accuracy
            ):
                branch, passed = copy(self), rewards.columns.passed
                branch._mass, branch._now, branch._is_copy = mass, moment, True
                branch._go_on()
                rewards.columns.passed = passed
            self._mass, self._now = chain.scatter(solution.end), end
        self._now = max(self._now, time)

    def _is_set(self, node: TimedMode) -> bool:
        self._accuracy.budget.compute(_NODE)
        return all(clock.due is not None for clock in node.clocks)

    def _ring(self, passing: bool = False) -> None:
        """Let the clocks ring that are due now, and then those of the phases that take no time."""
        while any(reached(node.alarm(), self._now) for node in self._mass):
            mass: Mass = {}
            for node, amount in self._mass.items():
                if (event := self._clocks.ringing(node, self._now)) == CHANGE:
                    deposit(mass, node, amount)
                else:
                    self._jump(mass, node, event._replace(passing=passing), amount)
            self._mass = mass

    def _begin(self, ranks: list[int], coming: frozenset[int]) -> None:
        if not self._system.overlapping:
            # A random duration may outlast the gap to the next occurrence, with a chance too small to follow.
            self._ring(passing=True)
            self._accuracy.cut += self._under_way()
            self._mass = {node: amount for node, amount in self._mass.items() if not node.clocks}
        cases = [(node, tuple[int, ...](), amount) for node, amount in self._mass.items()]
        columns = self._rewards.columns
        for rank in ranks:
            if (chance := self._system.ranked[rank].probability) == 1:
                cases = [(node, (*begins, rank), amount) for node, begins, amount in cases]
                continue
            columns.passed += 1
            size = 2 * sum(len(amount) for _, _, amount in cases) * len(columns.shares)
            self._accuracy.budget.compute(2 * len(cases) * _NODE, size)
            cases = [
                (node, begins + (rank,) * occurs, columns.moved(amount * weight, occurs))
                for node, begins, amount in cases
                for occurs, weight in ((False, 1 - chance), (True, chance))
            ]
        self._mass = {}
        for node, begins, amount in cases:
            event = self._clocks.ringing(node, self._now)._replace(begins=begins, coming=coming)
            self._jump(self._mass, node, event, amount)

    def _jump(self, mass: Mass, node: TimedMode, event: ClockEvent, amount: Array) -> None:
        self._accuracy.budget.compute(_NODE + 10 * amount.size)
        self._accuracy.rounded(1, len(self._system.components))
        for link in self._chains.space.links(node.states, event):
            moved = apply(link.matrix, amount)
            deposit(mass, self._clocks.after(node, event, link.target, self._now), moved)
            if link.outcomes:
                self._rewards.enter(
                    self._now, link.outcomes, np.tile(moved.sum(axis=0), (len(link.outcomes), 1))
                )
