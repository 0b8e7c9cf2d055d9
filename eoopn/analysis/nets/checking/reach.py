"""The states that a short search finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph

from eoopn.analysis.nets.solving.process import NO_END, Process
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.engine.states.pumping import takes_any_time
from eoopn.engine.states.store import TooManyMarkings
from eoopn.errors import NetError
from eoopn.numerics import Array, Mask
from eoopn.numerics.rates import matrix

Error = tuple[int, str]
"""A state, and what would end a run there."""
OPEN = -1
"""The kind of a state whose firings were not all followed."""
_MOST_WORK, _MOST_CONSULTS, _MOST_EDGES = 200_000_000, 20_000, 4_000_000
"""Rows and cells looked at, decisions asked of Python, and firings kept: each a second or two."""


@dataclass
class Reach(Process):
    """States in breadth-first order, with no periods.

    Attributes:
        doubtful: For each firing, whether the lengths of the delays may rule it out.
        errors: For each term that has no value in a state, the state and the message.
    """

    doubtful: Mask = field(kw_only=True)
    errors: list[Error] = field(kw_only=True)

    @property
    def is_whole(self) -> bool:
        """Whether runs can come to no others."""
        return not (self.errors or (self.kinds == OPEN).any())

    def reachable(self, firings: Mask) -> Mask:
        """Whether some of the firings lead to each state."""
        links = matrix(np.ones(firings.sum()), self.sources[firings], self.targets[firings], (len(self),) * 2)
        found = np.zeros(len(self), bool)
        found[csgraph.breadth_first_order(links, 0, return_predecessors=False)] = True
        return found

    @cached_property
    def sure(self) -> Mask:
        """Whether runs are sure to be able to come to each state."""
        return self.reachable(~self.doubtful) if self.doubtful.any() else np.ones(len(self), bool)

    def surely(self) -> Reach:
        """With only the firings that are sure to be possible."""
        kept = self.sure[self.sources] & ~self.doubtful
        sources, targets, rows = self.sources[kept], self.targets[kept], self.rows[kept]
        return replace(self, sources=sources, targets=targets, rows=rows, doubtful=self.doubtful[kept])

    def first(self, states: Array) -> int:
        """Of some states, the first that is sure, or else the first."""
        return int(states[np.argmax(self.sure[states])])

    @cached_property
    def _entries(self) -> Array:
        """The first firing that leads to each state."""
        entries, (states, firsts) = np.zeros(len(self), int), np.unique(self.targets, return_index=True)
        entries[states] = firsts
        return entries

    def trail(self, state: int) -> list[tuple[int, FlatMode]]:
        """As `ReachabilityGraph.trail`."""
        steps = []
        while state:
            state, row = self.sources[self._entries[state]], self.rows[self._entries[state]]
            steps.append((int(self.markings[state]), self.graph.flat.rows[row]))
        return steps[::-1]


def states_reached(
    graph: ReachabilityGraph, markings: Array, kinds: Array, edges: Array, doubtful: Mask, errors: list[Error]
) -> Reach:
    """`edges` has a source, a target and a row for each firing."""
    none, (sources, targets, rows) = np.zeros(len(kinds), np.int8), edges.T
    parts = graph, markings, kinds, none > 0, sources, targets, rows, none, none + NO_END
    return Reach(*parts, doubtful=doubtful, errors=errors)


def is_limited(row: FlatMode) -> bool:
    """Whether it is a delay that cannot be as short or as long as need be."""
    return bool(row.law) and not row.idle and not takes_any_time(row)


def reach_markings(flat: FlatNet, limit: int, caps: Mapping[int, int]) -> Reach:
    """The states are the markings, and any running clock may be the first to run out."""
    graph = ReachabilityGraph(
        flat, timed=True, limit=limit, keep_edges=True, strict=False, caps=caps, explore=False
    )
    most, errors = _MOST_WORK // (len(flat.rows) + len(flat.cells.room) + 1) + 1, []
    try:
        while not graph.explore(min(graph.explored + 2000, most)) and graph.explored < most:
            if graph.faults or graph.consults > _MOST_CONSULTS or graph.edge_count > _MOST_EDGES:
                break
    except TooManyMarkings:
        pass
    except NetError as error:
        errors.append((graph.explored, error.cause))
    for fault in graph.faults.values():
        try:
            graph.blame(*fault)
        except NetError as error:
            errors.append((fault.marking, error.cause))
    kinds = graph.kinds.copy()
    kinds[graph.explored :] = OPEN
    kinds[[fault.marking for fault in graph.faults.values()]] = OPEN
    kinds[(kinds == k.DEAD) & bool(errors)] = OPEN  # a firing may have been left out there
    return states_reached(graph, np.arange(len(graph)), kinds, graph.edges, _doubtful(graph), errors)


def _doubtful(graph: ReachabilityGraph) -> Mask:
    """A limited delay is sure to be able to fire only if no other runs; any other, unless one may be due."""
    all_rows, (sources, _, rows) = graph.flat.rows, graph.edges.T
    limited = np.array([is_limited(row) for row in all_rows], bool)
    if not limited.any():
        return np.zeros(len(rows), bool)
    has_own_pace = np.array([row.ages and not row.mode.node.varies for row in all_rows], bool)
    rivals = np.bincount(sources, limited[rows], len(graph))[sources]
    sudden = np.bincount(sources, (limited & ~has_own_pace)[rows], len(graph))[sources]
    return np.where(limited[rows], rivals > 1, sudden > 0)
