"""Place invariants, by Farkas's algorithm (Martínez and Silva, 1982): sums of tokens that no firing changes.

Firings are eliminated one at a time. Throughout, the tableau holds just the sums of minimal support that none
of those eliminated changes.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import product

from eoopn.engine.states.flat import FlatNet
from eoopn.expressions.terms import Operation, Term, is_constant

MAX_WORK = 30_000_000
"""A net can have exponentially many minimal invariants. This many steps take a few seconds."""


@dataclass(eq=False, slots=True)
class _Sum:
    weights: dict[int, int]
    effects: dict[int, int]
    """By how much each firing changes it."""
    support: int
    """A bit for each of its places."""


class _Tableau:
    """The sums that no firing so far changes and, for each firing left, those that it raises and lowers."""

    def __init__(self) -> None:
        self.sums: set[_Sum] = set()
        self.changed: dict[int, tuple[set[_Sum], set[_Sum]]] = defaultdict(lambda: (set(), set()))

    def add(self, new: _Sum) -> None:
        self.sums.add(new)
        for firing, effect in new.effects.items():
            self.changed[firing][effect < 0].add(new)

    def growth(self, firing: int) -> int:
        rising, falling = map(len, self.changed[firing])
        return rising * falling - rising - falling

    def eliminate(self, firing: int) -> None:
        """Two sums combine into a minimal one unless a third lies within their places."""
        rising, falling = self.changed[firing]
        supports, combined = [each.support for each in self.sums] if rising and falling else [], []
        for up, down in product(rising, falling):
            both = up.support | down.support
            if [support | both for support in supports].count(both) == 2:
                combined.append(_cancelled(up, down, firing))
        for old in rising | falling:
            self.sums.remove(old)
            for each, effect in old.effects.items():
                self.changed[each][effect < 0].remove(old)
        del self.changed[firing]
        for new in combined:
            self.add(new)


def place_invariants(flat: FlatNet, share: float = 1.0) -> list[dict[int, int]] | None:
    """The minimal invariants without negative weights, by Farkas's algorithm; None if they are too many.

    Colours are counted together. A place whose tokens can be replaced or cleared takes no part. The search
    may do this `share` of `MAX_WORK`.
    """
    tableau, work = _Tableau(), 0
    for each in _single_places(flat):
        tableau.add(each)
    while firings := tableau.changed:
        shrinking = (firing for firing in firings if tableau.growth(firing) < 0)
        if (firing := next(shrinking, None)) is None:
            firing, work = min(firings, key=tableau.growth), work + 10 * len(firings)
        if (
            work := work + math.prod(map(len, firings[firing])) * (len(tableau.sums) + 100)
        ) > share * MAX_WORK:
            return None
        tableau.eliminate(firing)
    return sorted((dict(sorted(each.weights.items())) for each in tableau.sums), key=list)


def _single_places(flat: FlatNet) -> list[_Sum]:
    places = flat.net.places
    lossy = {place for row in flat.rows for place in row.mode.node.clears}
    lossy |= {number for number, place in enumerate(places) if place.kind == "broadcast"}
    firings: dict[frozenset[tuple[int, int]], None] = {}
    for row in flat.rows:
        # Each count that varies must balance by itself, as if it were a firing of its own.
        parts: dict[Term, Counter[int]] = defaultdict(Counter)
        for sign, moves in ((-1, row.mode.takes()), (1, row.puts)):
            for place, _, count in moves:
                key, times = (1, count) if is_constant(count) else (_unlabelled(count), 1)
                parts[key][place] += sign * times
        for effects in parts.values():
            lossy |= {place for place, effect in effects.items() if effect > 0 and places[place].capacity}
            firings[frozenset(item for item in effects.items() if item[1])] = None
    sums = [_Sum({place: 1}, {}, 1 << place) for place in range(len(places))]
    for number, changes in enumerate(firings):
        for place, effect in changes:
            sums[place].effects[number] = effect
    return [each for place, each in enumerate(sums) if place not in lossy]


def _unlabelled(count: Term) -> Term:
    return count.operands[0] if isinstance(count, Operation) and count.label else count


def _cancelled(up: _Sum, down: _Sum, firing: int) -> _Sum:
    """The least mix of two sums that the firing does not change."""

    def mixed(a: dict[int, int], b: dict[int, int]) -> dict[int, int]:
        of_a, of_b = -down.effects[firing], up.effects[firing]
        return {key: n for key in a.keys() | b.keys() if (n := of_a * a.get(key, 0) + of_b * b.get(key, 0))}

    weights, effects = mixed(up.weights, down.weights), mixed(up.effects, down.effects)
    common = math.gcd(*weights.values())
    weights, effects = ({key: n // common for key, n in each.items()} for each in (weights, effects))
    return _Sum(weights, effects, up.support | down.support)
