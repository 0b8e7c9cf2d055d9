"""The course of time: a Markov chain from each instant of the timetable to the next, and a jump at each."""

from __future__ import annotations

import math

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.markov.chain import Chains, Mass, apply, deposit
from eoopn.exact.markov.clocks import Node, reached
from eoopn.exact.markov.drift import Drift, drifts
from eoopn.exact.markov.flow import Accuracy
from eoopn.exact.markov.ledger import Ledger, timetable
from eoopn.exact.markov.limits import CALL
from eoopn.exact.markov.modes import Event
from eoopn.exact.markov.space import CHANGE
from eoopn.exact.markov.states import Array

_NODE = 20 * CALL
"""What it costs to take one node past one instant, in operations."""


class Course:
    """Takes the probabilities from time 0 until every occurrence is decided, and fills the ledger."""

    def __init__(self, chains: Chains, ledger: Ledger, accuracy: Accuracy) -> None:
        self._chains, self._ledger, self._accuracy = chains, ledger, accuracy
        self._system, self._clocks = chains.space.system, chains.clocks
        self._mass: Mass = {}
        self._now = 0.0

    def run(self) -> None:
        """Go through the timetable."""
        system, instants = self._system, timetable(self._system)
        phases = sum(m.occurrences * p.repeat for m in system.ranked if m.probability for p in m.phases)
        self._accuracy.budget.compute(phases * _NODE)
        last = {rank: at for at, (_, ranks) in enumerate(instants) for rank in ranks}
        start = Node(self._chains.space.start)
        self._jump(self._mass, start, Event(coming=start.sheet.mode.coming), np.ones((1, 1)))
        for at, (time, ranks) in enumerate(instants):
            self._until(time)
            self._begin(ranks, frozenset(rank for rank in last if last[rank] > at))
            if not system.overlapping and drifts(system, mission := system.ranked[ranks[0]]):
                drift = Drift(self._chains, self._ledger, self._accuracy, mission, time)
                following = instants[at + 1][0] if at + 1 < len(instants) else None
                self._mass, self._now = drift.follow(self._mass, following)
        while self._under_way() > self._accuracy.tail:
            alarm = min(node.alarm() for node in self._mass)
            self._advance(alarm if alarm < math.inf else self._now + 4 * system.span)
            self._ring()
        self._accuracy.cut += self._under_way()

    def _under_way(self) -> float:
        return sum(float(amount.sum()) for node, amount in self._mass.items() if node.clocks)

    def _until(self, time: float) -> None:
        """Go to an instant, but leave the clocks that ring then."""
        while not reached(time, alarm := min((node.alarm() for node in self._mass), default=math.inf)):
            self._advance(alarm)
            self._ring()
        self._advance(time)

    def _advance(self, time: float) -> None:
        if reached(time, self._now):
            return
        chain = self._chains.around(self._mass, self._on_timetable)
        operator, ledger, start = chain.operator, self._ledger, self._now
        watch, times = ledger.watch(operator.outcomes) @ operator.counts, ledger.times(start, time)
        passage = operator.flow.advance(
            chain.gather(self._mass), time - start, self._accuracy, watch, times - start
        )
        ledger.count(operator.outcomes, operator.counts @ passage.stay)
        ledger.plot(start, np.concatenate([passage.watched, [watch @ passage.stay]]))
        self._mass, self._now = chain.scatter(passage.end), time

    def _on_timetable(self, node: Node) -> bool:
        self._accuracy.budget.compute(_NODE)
        for run, clock in node.runs():
            if clock.due is None:
                name = self._clocks.mission(run).phases[run.phase].name
                what = "fixed duration" if clock.started else "wait"
                raise Unsupported(f"missions overlap, and the {what} of {name!r} can begin at a random time")
        return True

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
            columns.next()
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
