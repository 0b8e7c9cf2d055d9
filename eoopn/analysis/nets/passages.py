"""How long runs must wait for conditions, where no time is given.

A run is decided once the condition has held, or can never hold: the net is dead, or has entered a class of
markings from which its state space shows no way there. Runs that merely go on for long prove nothing, so if
pilot runs stay undecided, the measure has no value.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from eoopn.analysis.nets.pilots import PilotRuns
from eoopn.analysis.nets.questions import Key, Questions
from eoopn.engine import measures as m
from eoopn.engine.plan import Course
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.errors import NetError, Unsupported
from eoopn.expressions.terms import Term, apply
from eoopn.numerics import Mask
from eoopn.petri.formulas import TokenCount

PILOT_RUNS = 64
PATIENCE = 100
"""Runs that count may last so many times as long as the pilot runs needed."""
MAX_MARKINGS, MAX_CLASSES = 200_000, 200
_FIRST_SHARE, _SHARE = 0.005, 0.25
"""Of the pilots' budget: before the state space is asked, and in all."""


class Passages:
    """Gives up the figures that it cannot decide.

    Attributes:
        decided: For each of the others, a condition that ends the wait for it.
        until: When runs are to be cut off.
    """

    def __init__(self, questions: Questions, pilots: PilotRuns) -> None:
        self._pilots, self._horizon = pilots, pilots.first_horizon
        self.decided = {key: figure.term for key, figure in questions.passages().items()}
        self.until, pilots.steps = 0.0, 0
        if waiting := self._wait(_FIRST_SHARE):
            for key in waiting:
                self.decided[key] = apply("or", self.decided[key], *self._hopeless(self.decided[key]))
            waiting = self._wait(_SHARE)
        for key, runs in waiting.items():
            del self.decided[key]
            questions.give_up(
                key,
                f"At time {self._horizon:.3g}, {runs} of {PILOT_RUNS} pilot runs were going on without "
                "having met "
                "its condition, and might yet. Give a time with --time (until=), or solve the net.",
            )

    def _wait(self, share: float) -> dict[Key, int]:
        """Longer and longer runs. Returns how many stay undecided, for each figure that has any."""
        measures = {key: m.FirstTime(term) for key, term in self.decided.items()}
        engine, before = self._pilots.engine(measures.values()), len(measures)
        tallies = {key: engine.plan.numbers[each] for key, each in measures.items()}
        while True:
            course = Course(self._horizon, awaited=tuple(tallies.values()))
            batch = self._pilots.play(engine, course, PILOT_RUNS)
            waiting = {key: runs for key, tally in tallies.items() if (runs := int(batch.sums[0, tally + 2]))}
            if len(waiting) < before:
                self.until, before = PATIENCE * self._horizon, len(waiting)
            if not waiting or self._horizon > 1e250 or not self._pilots.can_afford(4 * batch.steps, share):
                return waiting
            self._horizon *= 4

    @cached_property
    def _graph(self) -> ReachabilityGraph | None:
        with suppress(Unsupported, NetError):
            return ReachabilityGraph(
                FlatNet(self._pilots.net), timed=True, limit=MAX_MARKINGS, keep_edges=True
            )
        return None

    def _hopeless(self, goal: Term) -> list[Term]:
        """Conditions that hold only in markings from which the goal cannot be reached."""
        from scipy.sparse import csgraph

        from eoopn.numerics.absorption import communicating_classes
        from eoopn.numerics.rates import matrix

        if (graph := self._graph) is None:
            return []
        size, (sources, targets, _) = len(graph), graph.edges.T
        tangible = np.flatnonzero(graph.kinds != k.VANISHING)
        try:
            goals = tangible[graph.evaluate(goal, tangible) != 0]
        except NetError:  # in a marking that runs may never come to
            return []
        ends = np.append(targets, np.full(len(goals), size)), np.append(sources, goals)
        backwards = matrix(np.ones(len(ends[0])), *ends, (size + 1, size + 1))
        hopeful = np.zeros(size + 1, bool)
        hopeful[csgraph.breadth_first_order(backwards, size, return_predecessors=False)] = True
        labels, closed = communicating_classes(matrix(np.ones(len(sources)), sources, targets, (size, size)))
        rests = graph.kinds == k.TANGIBLE
        left, found = closed & ~hopeful[:size] & rests, list[Term]()
        while left.any() and len(found) < MAX_CLASSES:
            members = (labels == labels[np.argmax(left)]) & rests
            term = _telling_apart(graph, members, hopeful[:size] & (graph.kinds != k.VANISHING))
            left &= ~members & (graph.evaluate(term) == 0)
            found.append(term)
        return found


def _telling_apart(graph: ReachabilityGraph, members: Mask, others: Mask) -> Term:
    """Bounds on counts that all the members keep, and none of the others; 0 if there are no such bounds."""
    bounds, left = [], np.flatnonzero(others)
    for cell, colour in enumerate(graph.flat.cells.colours):
        inside, outside = graph.total([cell], members), graph.total([cell], left)
        for sign, bound, kept in (
            (">=", inside.min(), np.greater_equal),
            ("<=", inside.max(), np.less_equal),
        ):
            if not (keeps := kept(outside, bound)).all():
                bounds.append(apply(sign, TokenCount(*colour), float(bound)))
                left, outside = left[keeps], outside[keeps]
    return 0.0 if len(left) else apply("and", *bounds)
