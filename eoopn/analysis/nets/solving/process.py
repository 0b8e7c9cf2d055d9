"""A net's states, and the firings between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.engine.states.pumping import explore_if_bounded
from eoopn.expressions.terms import Term
from eoopn.numerics import Array, Floats, Mask
from eoopn.numerics.absorption import communicating_classes
from eoopn.numerics.rates import matrix
from eoopn.petri.formulas import TokenCount

Amounts = Mapping[int, Term]
"""What a firing adds to a count, by its row in the flat net."""
NO_END = -1


class Goal(NamedTuple):
    """A condition at which runs end. Unless it is met `briefly` too, vanishing states do not count."""

    term: Term
    briefly: bool = False


@dataclass
class Process:
    """State 0 is the initial one. Where all delays are exponential, the states are the markings.

    Attributes:
        graph: The markings.
        markings, kinds: Each state's. One that meets the goal has stopped.
        reached: Whether it meets the goal.
        sources, targets, rows: Each firing's.
        periods: Each state's, as `numerics.timetable` has them.
        ends: The state that it turns into when its period is over, or NO_END.
        lengths: Each period's.
    """

    graph: ReachabilityGraph
    markings: Array
    kinds: Array
    reached: Mask
    sources: Array
    targets: Array
    rows: Array
    periods: Array
    ends: Array
    lengths: Sequence[Fraction] = (Fraction(0),)

    def __len__(self) -> int:
        return len(self.markings)

    @cached_property
    def _by_row(self) -> list[Array]:
        counts = np.bincount(self.rows, minlength=len(self.graph.flat.rows))
        return np.split(np.argsort(self.rows, kind="stable"), np.cumsum(counts)[:-1])

    def firings_of(self, row: int) -> Array:
        """The numbers of a row's firings."""
        return self._by_row[row]

    def by_firing(self, amounts: Amounts) -> tuple[Array, Floats]:
        """The firings of some rows, and the value of the row's term before each."""
        firings, values = [np.zeros(0, int)], [np.zeros(0)]
        for row, term in amounts.items():
            if len(own := self._by_row[row]):
                node = self.graph.flat.rows[row].mode.node
                firings.append(own)
                values.append(self.graph.evaluate(term, self.markings[self.sources[own]], node))
        return np.concatenate(firings), np.concatenate(values)

    @cached_property
    def rates(self) -> Floats:
        """Each firing's rate or, from a vanishing state, its weight."""
        rows, rates = self.graph.flat.rows, np.zeros(len(self.rows))
        firings, values = self.by_firing({row: rows[row].pace for row in np.unique(self.rows).tolist()})
        rates[firings] = values
        return rates

    def values(self, term: Term, states: Array) -> Floats:
        """A term's value in some states."""
        if isinstance(term, TokenCount):
            return self.graph.total(self.graph.flat.cells.counting(term), self.markings[states]).astype(float)
        return self.graph.evaluate(term, self.markings[states])

    @cached_property
    def _on_cycle(self) -> Mask:
        ending = np.flatnonzero(self.ends != NO_END)
        sources, targets = np.append(self.sources, ending), np.append(self.targets, self.ends[ending])
        labels, _ = communicating_classes(matrix(np.ones(len(sources)), sources, targets, (len(self),) * 2))
        return labels[self.sources] == labels[self.targets]

    def is_unbounded(self, amounts: Amounts) -> bool:
        """Whether a count can grow on a cycle of states."""
        firings, values = self.by_firing(amounts)
        return bool(len(firings) and (self._on_cycle[firings] & (values > 0)).any())

    def tagged(self, amounts: Amounts, chance: float) -> Process:
        """Twice the states. Each unit of a count takes the run to the second half, with a tiny chance."""
        size, (firings, values) = len(self), self.by_firing(amounts)
        firings, values = firings[values > 0], values[values > 0]
        sources = np.concatenate([self.sources, self.sources + size, self.sources[firings]])
        targets = np.concatenate([self.targets, self.targets + size, self.targets[firings] + size])
        doubled = replace(
            self,
            markings=np.tile(self.markings, 2),
            kinds=np.tile(self.kinds, 2),
            reached=np.tile(self.reached, 2),
            periods=np.tile(self.periods, 2),
            sources=sources,
            targets=targets,
            rows=np.concatenate([self.rows, self.rows, self.rows[firings]]),
            ends=np.append(self.ends, np.where(self.ends == NO_END, NO_END, self.ends + size)),
        )
        doubled.rates = np.concatenate([self.rates, self.rates, self.rates[firings] * values * chance])
        return doubled


def marking_process(flat: FlatNet, limit: int, caps: Mapping[int, int], goal: Goal | None) -> Process:
    """For a net whose delays are all exponential. The markings that meet the goal are made one state."""
    term = goal.term if goal else None
    graph = ReachabilityGraph(
        flat, timed=True, limit=limit, keep_edges=True, goal=term, caps=caps, explore=False
    )
    if goal:
        graph.explore()
    else:
        explore_if_bounded(graph, timed=True)
    size, (sources, targets, rows) = len(graph), graph.edges.T
    kinds, reached = graph.kinds, np.zeros(size, bool)
    if goal:
        looked_at = np.flatnonzero((kinds != k.VANISHING) | goal.briefly)
        reached[looked_at] = graph.evaluate(goal.term, looked_at) != 0
        kinds, live = np.where(reached, k.STOPPED, kinds), ~reached[sources]
        sources, targets, rows = sources[live], targets[live], rows[live]
        targets = np.where(reached[targets], np.argmax(reached), targets)
    periods, ends = np.zeros(size, np.int32), np.full(size, NO_END, np.int32)
    return Process(graph, np.arange(size), kinds, reached, sources, targets, rows, periods, ends)
