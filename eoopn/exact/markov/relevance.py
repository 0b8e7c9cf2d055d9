"""Merging states that differ only in what can no longer matter.

A node of the logic is *dead* when it is false for good. Whatever bears on the phases still to come only
through dead nodes, or not at all, is put into one fixed state, from which it makes no more moves.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from eoopn.exact.markov.encoding import GONE, IN_ORDER, RESTING, UP, Encoding, StateBatch
from eoopn.exact.semantics.truth import vote
from eoopn.model.graphs import reach
from eoopn.model.logic import Logic, leaf, walk
from eoopn.numerics import Array


class Relevance:
    """What bears on some success logic.

    The graph's nodes are logic, and the names of standby blocks and dependencies: these act on components,
    and so can matter even when their own value does not.
    """

    def __init__(self, at: Encoding, roots: Iterable[Logic]) -> None:
        self._at, self._system, self._roots = at, at.system, tuple(roots)
        renewed = {name for phase in at.system.phases for name in phase.renew}
        self._mortal = {
            n for n in at.health if n not in renewed and (n not in at.repairable or n in at.spares)
        }
        nodes: dict[Any, None] = reach(self._roots, self._bearing_on)
        self._causes = {node: self._bearing_on(node) for node in nodes}
        # Blocks come after the logic inside them, and gates after their inputs.
        inside = [each for block in at.system.standby.values() for each in block.units.values()]
        inside += [each for block in at.system.priority_and.values() for each in block.inputs]
        logic = [node for node in self._causes if isinstance(node, Logic)]
        self._upward = [node for node in walk(*inside, *logic) if node in self._causes]
        self._downward = [*reversed(self._upward), *(node for node in self._causes if isinstance(node, str))]
        self._can_die = bool(at.broken) or any(leaf(name) in self._causes for name in self._mortal)

    def _bearing_on(self, node: Any) -> Sequence[Hashable]:
        system, at = self._system, self._at
        if node in system.standby:
            return list(system.standby[node].units.values())
        if node in system.dependencies:
            return [system.dependencies[node].support]
        if (name := node.name) is None:
            return node.inputs
        if name in system.standby:
            return [name]
        if name in system.priority_and:
            return system.priority_and[name].inputs
        component = system.components[name]
        return [
            *at.switching.units_of.get(name, ()),
            *(each.name for each in system.dependencies.values() if name in each.hits),
            *map(leaf, at.crews.get(component.crew or "", ())),
            *([component.fails_after] if component.fails_after else []),
        ]

    def merge(self, cells: Array) -> None:
        """Put what does not matter into its fixed state."""
        at = self._at
        matters = self._matters(cells) if self._can_die else dict.fromkeys(self._causes, np.True_)

        def fix(node: Hashable, values: Iterable[tuple[int | None, int]]) -> None:
            if (idle := ~matters.get(node, np.False_)).any():
                for row, value in values:
                    if row is not None:
                        np.copyto(cells[row], value, where=idle)

        for name, row in at.health.items():
            fix(leaf(name), [(row, GONE), (at.repairs.get(name), 0)])
        for name, rows in at.serving.items():
            fix(name, [(at.broken[name], 1), (at.short[name], 1), *((row, 0) for row in rows.values())])
        for name, order in at.order.items():
            fix(leaf(name), [(row, IN_ORDER) for row in order])
        for name, row in at.armed.items():
            fix(name, [(row, 0)])

    def _matters(self, cells: Array) -> dict[Hashable, Any]:
        """Where each node is alive, and bears on a root through living nodes."""
        alive = self._alive(cells)
        matters: dict[Hashable, Any] = {root: alive[root] for root in self._roots}
        pending = set(matters)
        while pending:
            for node in self._downward:
                if node in pending:
                    pending.remove(node)
                    for cause in self._causes[node]:
                        old = matters.get(cause, np.False_)
                        matters[cause] = old | (matters[node] & alive.get(cause, np.True_))
                        if (matters[cause] != old).any():
                            pending.add(cause)
        return matters

    def _alive(self, cells: Array) -> dict[Hashable, Any]:
        at, now = self._at, StateBatch(self._at, cells)
        alive: dict[Hashable, Any] = {}
        for node in self._upward:
            name = node.name
            if name is None:
                alive[node] = np.True_ if node.negated else vote(node.need, [alive[i] for i in node.inputs])
            elif name in at.broken:
                block = self._system.standby[name]
                enough = vote(block.need, [alive[unit] for unit in block.units.values()])
                alive[node] = enough & (cells[at.broken[name]] == 0)
            elif name in at.order:
                alive[node] = now.up(name) | vote(1, [alive[each] for each in self._causes[node]])
            elif name in self._mortal:
                health = cells[at.health[name]]
                alive[node] = (health == UP) | (health == RESTING) | now.awaits_repair(name)
            else:
                alive[node] = np.True_
        return alive
