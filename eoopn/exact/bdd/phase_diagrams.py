"""Phases in a row as decision diagrams, with each component split into one mini-component per phase.

This is the transformation of Esary and Ziehms (1975). Invariant: the variables are independent, so each holds
only the hazard gained since its component's variable before.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np

from eoopn.exact.bdd.elements import Hazards, hazard_of, up_and_down
from eoopn.exact.bdd.ordering import orders
from eoopn.model.logic import Logic, names, walk
from eoopn.numerics import Floats
from eoopn.numerics.decision_diagrams import MAX_STEPS, TRUE, DiagramStore
from eoopn.numerics.limits import DiagramTooLarge

_TRIAL_STEPS = 3_000_000
_MAX_SCANS = 5e9
"""Each root's diagram is sought among all nodes made so far."""


class PhaseDiagrams:
    """The diagrams of some roots, each joined by AND to all before it, in one order.

    A name has a variable for each root that holds it, true if it lasts from the root before to that one.
    It is up at a root if its variables so far are all true. There is no other dependence across roots.
    """

    def __init__(self, roots: Sequence[Logic], order: Sequence[str]) -> None:
        self.roots, self.order = roots, order
        self.functions: list[int] = []
        variables = Counter(name for root in self.roots for name in names(root))
        starts = [0, *accumulate(variables[name] for name in self.order)]
        self.store = DiagramStore(starts.pop())
        self._first = dict(zip(self.order, starts, strict=True))
        self._used: Counter[str] = Counter()
        self._settled_size = 0
        self._up: dict[str, int] = {}
        self._gates: dict[Logic, int] = {}

    @property
    def progress(self) -> tuple[int, int, int]:
        """The roots that are built, the gates of the next, and how few nodes the roots took."""
        return len(self.functions), len(self._gates), -self._settled_size

    def extend(self, steps: int) -> None:
        """Build on from where it had stopped. Raises `DiagramTooLarge` if the steps do not suffice."""
        store = self.store
        store.allow(steps)
        for at in range(len(self.functions), len(self.roots)):
            levels = {name: self._first[name] + self._used[name] for name in names(self.roots[at])}
            leaves = {
                n: store.both(self._up.get(n, TRUE), store.variable(level)) for n, level in levels.items()
            }
            own = function_of(store, self.roots[at], leaves, self._gates)
            self.functions.append(store.both(self.functions[-1] if at else TRUE, own))
            self._gates, self._settled_size = {}, store.size
            self._up |= leaves
            self._used.update(leaves.keys())
            if len(self.roots) * (store.size + 100 * store.levels) > _MAX_SCANS:
                raise DiagramTooLarge

    def hazards(self, columns: Sequence[list[int]], elements: Hazards) -> Floats:
        """The hazard of each function being false at each of its root's columns, in a row."""
        lasted = np.zeros(self.store.levels)
        seen = dict.fromkeys(self.order, 0.0)
        level = dict(self._first)
        found = []
        for root, function, own in zip(self.roots, self.functions, columns, strict=True):
            cases = np.repeat(lasted[:, None], len(own), axis=1)
            for name in names(root):
                cases[level[name]] = np.maximum(elements[name][own] - seen[name], 0.0)
                seen[name] = elements[name][own[-1]]
                level[name] += 1
            found.append(hazard_of(*self.store.diagram(function).chances(*up_and_down(cases))))
            lasted = cases[:, -1]
        return np.concatenate(found)


def function_of(store: DiagramStore, logic: Logic, leaves: Mapping[str, int], built: dict[Logic, int]) -> int:
    """The function of some logic. Gates in `built` are not built again, and new ones are added to it."""
    for node in walk(logic):
        if node in built:
            continue
        if node.name is not None:
            built[node] = leaves[node.name]
        elif node.negated:
            built[node] = built[node.inputs[0]] ^ 1
        else:
            built[node] = store.at_least(node.need, [built[each] for each in node.inputs])
    return built[logic]


def build_diagrams(roots: Sequence[Logic], steps: int | None = None) -> PhaseDiagrams:
    """Give each order a short trial, and the rest of the steps to the one that got furthest."""
    steps = MAX_STEPS if steps is None else min(steps, MAX_STEPS)
    trial, best = min(_TRIAL_STEPS, steps // 10), None
    for order in orders(roots):
        diagrams = PhaseDiagrams(roots, order)
        try:
            diagrams.extend(trial)
            return diagrams
        except DiagramTooLarge:
            steps -= trial
            best = diagrams if best is None or diagrams.progress > best.progress else best
    assert best is not None
    best.extend(steps)
    return best
