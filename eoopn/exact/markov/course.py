"""The course of time: a Markov chain from each instant of the timetable to the next, and a jump at each."""

from __future__ import annotations

import math
from collections import defaultdict
from copy import copy

import numpy as np

from eoopn.exact.markov.accuracy import Accuracy
from eoopn.exact.markov.chain import Chains, Mass, apply, deposit
from eoopn.exact.markov.clocks import Node, reached
from eoopn.exact.markov.drift import Drift, drifts
from eoopn.exact.markov.ledger import Ledger, timetable
from eoopn.exact.markov.limits import CALL
from eoopn.exact.markov.modes import Event
from eoopn.exact.markov.quadrature import Quadrature
from eoopn.exact.markov.space import CHANGE
from eoopn.exact.markov.states import Array

_NODE = 20 * CALL
"""What it costs to take one node past one instant, in operations."""


class Course:
    """Takes the probabilities from time 0 until every occurrence is decided, and fills the ledger.

    A copy of the course follows whatever sets a clock at a random moment, until it is back on the timetable.
    """

    def __init__(self, chains: Chains, ledger: Ledger, accuracy: Accuracy, quadrature: Quadrature) -> None:
        self._chains, self._ledger, self._accuracy, self._quadrature = chains, ledger, accuracy, quadrature
        self._system, self._clocks = chains.space.system, chains.clocks
        self._instants = timetable(self._system)
        self._last = {rank: at for at, (_, ranks) in enumerate(self._instants) for rank in ranks}
        self._returned: dict[int, Mass] = defaultdict(dict)
        """What the copies have brought back, by instant."""
        self._mass: Mass = {}
        self._now, self._next, self._is_copy = 0.0, 0, False

    def run(self) -> None:
        """Go through the timetable."""
        missions = [mission for mission in self._system.ranked if mission.probability]
        self._accuracy.budget.compute(
            _NODE * sum(m.occurrences * p.repeat for m in missions for p in m.phases)
        )
        start = Node(self._chains.space.start)
        self._jump(self._mass, start, Event(coming=start.sheet.mode.coming), np.ones((1, 1)))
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
            if not system.overlapping and drifts(system, mission := system.ranked[ranks[0]]):
                drift = Drift(self._chains, self._ledger, self._accuracy, mission, time)
                following = instants[self._next][0] if self._next < len(instants) else None
                self._mass, self._now = drift.follow(self._mass, following)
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
        ledger, accuracy = self._ledger, self._accuracy
        while self._mass and not reached(time, start := self._now):
            chain = self._chains.around(self._mass, self._is_set)
            end = self._quadrature.piece(self._mass, start, time) if chain.beyond else time
            operator, before, times = chain.operator, chain.gather(self._mass), ledger.times(start, end)
            watch = ledger.watch(operator.outcomes) @ operator.counts
            passage = operator.flow.advance(before, end - start, accuracy, watch, times - start)
            ledger.count(operator.outcomes, operator.counts @ passage.stay)
            ledger.plot(start, np.concatenate([passage.watched, [watch @ passage.stay]]))
            for moment, mass in self._quadrature.departures(
                chain, before, passage.stay, start, end, accuracy
            ):
                branch, passed = copy(self), ledger.columns.passed
                branch._mass, branch._now, branch._is_copy = mass, moment, True
                branch._go_on()
                ledger.columns.passed = passed
            self._mass, self._now = chain.scatter(passage.end), end
        self._now = max(self._now, time)

    def _is_set(self, node: Node) -> bool:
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
        columns = self._ledger.columns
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

    def _jump(self, mass: Mass, node: Node, event: Event, amount: Array) -> None:
        self._accuracy.budget.compute(_NODE + 10 * amount.size)
        self._accuracy.rounded(1, len(self._system.components))
        for link in self._chains.space.links(node.sheet, event):
            moved = apply(link.matrix, amount)
            deposit(mass, self._clocks.after(node, event, link.target, self._now), moved)
            if link.outcomes:
                self._ledger.enter(
                    self._now, link.outcomes, np.tile(moved.sum(axis=0), (len(link.outcomes), 1))
                )
