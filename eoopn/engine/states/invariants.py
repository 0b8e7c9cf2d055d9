"""Place invariants: weighted sums of tokens that no firing changes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from eoopn.engine.states.flat import FlatNet
from eoopn.petri.arcs import Take

MAX_WORK = 20_000_000
"""A net can have exponentially many minimal invariants. This many steps take a few seconds."""


class _Sum(NamedTuple):
    weights: dict[int, int]
    effects: dict[int, int]
    """By how much each firing changes it."""
    support: int


def place_invariants(flat: FlatNet) -> list[dict[int, int]] | None:
    """The minimal invariants without negative weights, by Farkas's algorithm; None if they are too many.

    Colours are counted together. A place whose tokens can be replaced or cleared takes no part.
    """
    sums, work = _single_places(flat), 0
    while True:
        rises, falls = Counter[int](), Counter[int]()
        for each in sums:
            work += 10 * len(each.effects)
            for firing, effect in each.effects.items():
                (rises if effect > 0 else falls)[firing] += 1
        if not (firings := rises.keys() | falls.keys()):
            return sorted((dict(sorted(each.weights.items())) for each in sums), key=list)
        firing = min(firings, key=lambda f: (rises[f] * falls[f] - rises[f] - falls[f], f))
        if (work := work + rises[firing] * falls[firing] * len(sums)) > MAX_WORK:
            return None
        sums = _unchanged_by(firing, sums)


def _single_places(flat: FlatNet) -> list[_Sum]:
    places = flat.net.places
    lossy = {place for row in flat.rows for place in row.mode.node.clears}
    lossy |= {number for number, place in enumerate(places) if place.kind == "broadcast"}
    firings: dict[frozenset[tuple[int, int]], None] = {}
    for effects in _effects(flat):
        lossy |= {place for place, effect in effects.items() if effect > 0 and places[place].capacity}
        firings[frozenset(item for item in effects.items() if item[1])] = None
    sums = [_Sum({place: 1}, {}, 1 << place) for place in range(len(places))]
    for number, changes in enumerate(firings):
        for place, effect in changes:
            sums[place].effects[number] = effect
    return [each for place, each in enumerate(sums) if place not in lossy]


def _effects(flat: FlatNet) -> Iterator[Counter[int]]:
    """Of each row on each place. A transition that no token reaches counts too, as in other tools."""
    moves = [
        ([(p, -n) for p, _, n in row.mode.takes()], [(p, n) for p, _, n in row.puts]) for row in flat.rows
    ]
    reached = {row.mode.node for row in flat.rows}
    for node in (node for node in flat.net.nodes if node not in reached):
        takes = [(place, -arc.count) for arc, place in node.inputs if isinstance(arc, Take)]
        moves.append((takes, [(place, arc.count) for arc, place in node.puts]))
    for takes, puts in moves:
        effects = Counter[int]()
        for place, count in (*takes, *puts):
            effects[place] += count
        yield effects


def _unchanged_by(firing: int, sums: list[_Sum]) -> list[_Sum]:
    """Two sums combine into a minimal one unless a third lies within their places."""
    kept = [each for each in sums if firing not in each.effects]
    falling = [each for each in sums if each.effects.get(firing, 0) < 0]
    for up in (each for each in sums if each.effects.get(firing, 0) > 0):
        for down in falling:
            support = up.support | down.support
            if any(o.support | support == support and o is not up and o is not down for o in sums):
                continue
            factors = -down.effects[firing], up.effects[firing]
            weights, effects = (
                _mix(up.weights, down.weights, *factors),
                _mix(up.effects, down.effects, *factors),
            )
            common = math.gcd(*weights.values())
            weights, effects = ({key: n // common for key, n in each.items()} for each in (weights, effects))
            kept.append(_Sum(weights, effects, support))
    return kept


def _mix(a: dict[int, int], b: dict[int, int], of_a: int, of_b: int) -> dict[int, int]:
    return {key: n for key in a.keys() | b.keys() if (n := of_a * a.get(key, 0) + of_b * b.get(key, 0))}
