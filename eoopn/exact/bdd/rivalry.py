"""Which path a starting phase takes from the running ones, found on diagrams without listing any paths."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from eoopn.errors import Unsupported
from eoopn.exact.bdd.diagrams import FALSE, Store
from eoopn.exact.bdd.ordering import orders
from eoopn.exact.bdd.timetable import Booking
from eoopn.model.system import Phase, System

_MAX_STATES = 100_000
_SAME_LOSS = 1e-12
State = tuple[int, tuple[int, ...]]
"""The paths that the starter has still to choose from, and what each rival has left."""


class Choice(NamedTuple):
    """A minimal path, and the running phases that it leaves without one."""

    path: frozenset[str]
    losers: list[Booking]


class Rivalry:
    """The logic of all phases in one store, where common phases are one function."""

    def __init__(self, system: System) -> None:
        logics = list(dict.fromkeys(phase.logic for phase in system.phases))
        self._order = next(orders(logics))
        self._store = store = Store(len(self._order))
        leaves = {name: store.variable(level) for level, name in enumerate(self._order)}
        self._functions = {logic: store.build(logic, leaves) for logic in logics}
        self._paths = {f: store.minimal_sets(f) for f in self._functions.values()}
        # Of two minimal paths, the first in component order has the larger sum of these.
        self._bit = {name: 1 << at for at, name in enumerate(reversed(list(system.components)))}

    def family(self, phase: Phase) -> int:
        """A number that phases with the same minimal paths share."""
        return self._functions[phase.logic]

    def choose(
        self, starter: Booking, rivals: Sequence[Booking], owners: Mapping[str, object]
    ) -> Choice | None:
        """The allowed path that loses the least importance, then takes the fewest, then comes first."""
        ends = self._search(starter, rivals, owners)
        losers = {
            left: [rival for rival, rest in zip(rivals, left, strict=True) if rest == FALSE]
            for _, left in ends
        }
        loss = {left: math.fsum(map(_importance, lost)) for left, lost in losers.items()}
        least = min(loss.values(), default=0.0) * (1 + _SAME_LOSS)
        tied = [(cost, left) for (_, left), cost in ends.items() if loss[left] <= least]
        if not tied:
            return None
        (_, bits), left = min(tied)
        return Choice(frozenset(name for name, bit in self._bit.items() if -bits & bit), losers[left])

    def _search(
        self, starter: Booking, rivals: Sequence[Booking], owners: Mapping[str, object]
    ) -> dict[State, tuple[int, int]]:
        """Decide one component after another, keeping the cheapest way to each state: (taken, minus bits)."""
        paths, given = self._paths[self.family(starter.phase)], self._store.given
        protected = [at for at, rival in enumerate(rivals) if _importance(rival) >= _importance(starter)]
        best = {(paths.root, tuple(self.family(rival.phase) for rival in rivals)): (0, 0)}
        for level, name in enumerate(self._order):
            owned = [owners.get(name) == rival.family for rival in rivals]
            following: dict[State, tuple[int, int]] = {}
            for (row, left), (taken, bits) in best.items():
                decides, without, within = paths.table[row].tolist()
                options = [(row, False)] if decides != level else [(without, False), (within, True)]
                for rest, takes in options:
                    after = tuple(
                        given(f, level, own and not takes) for f, own in zip(left, owned, strict=True)
                    )
                    if rest != FALSE and all(after[at] != FALSE for at in protected):
                        cost = (taken + any(owned), bits - self._bit[name]) if takes else (taken, bits)
                        following[rest, after] = min(cost, following.get((rest, after), cost))
            best = following
            if len(best) > _MAX_STATES:
                raise Unsupported(
                    f"phase {starter.phase.name!r} has too many ways to take components from others"
                )
        return best


def _importance(booking: Booking) -> float:
    return booking.occurrence.mission.importance
