"""What the structure of a net proves, where its markings are too many to visit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.invariants import place_invariants
from eoopn.engine.states.ranges import MANY, MarkingRange, Range
from eoopn.petri.nodes import Node

_FULL = MANY / 1000


def _most_tokens(flat: FlatNet) -> list[float]:
    """For each place, a bound by its capacity, by an invariant, or because nothing is put there."""
    places, colours = flat.net.places, flat.cells.unfolding.colours
    initial = [sum(count for _, count in place.tokens) for place in places]
    filled = {place for row in flat.rows for place, _, _ in row.puts}
    most = [
        len(own) if place.kind == "broadcast" else (place.capacity or MANY) if at in filled else initial[at]
        for at, (place, own) in enumerate(zip(places, colours, strict=True))
    ]
    for weights in place_invariants(flat, 0.2) or ():
        tokens = sum(weight * initial[place] for place, weight in weights.items())
        for place, weight in weights.items():
            most[place] = min(most[place], tokens // weight)
    return most


def _held(flat: FlatNet, most: list[float], full: int | None, cells: Sequence[int]) -> Range:
    """The range of some cells' sum, if the place `full` holds more than any guard would name."""
    colours, own = flat.cells.colours, flat.cells.unfolding.colours
    places = [colours[cell][0] for cell in cells if cell < len(colours)]
    is_full = full is not None and 0 < len(own[full]) == places.count(full)
    return _FULL * is_full, float(sum(most[place] for place in set(places)) + len(cells) - len(places))


def not_proved_bounded(flat: FlatNet) -> list[str]:
    """The paths of the places that neither `_most_tokens` bounds, nor the guards of what fills them."""
    most, fillers = _most_tokens(flat), defaultdict[int, list[FlatMode]](list)
    for row in flat.rows:
        for place in {place for place, _, _ in row.puts}:
            fillers[place].append(row)

    def is_kept(place: int, row: FlatMode) -> bool:
        anywhere, full = (MarkingRange(flat, partial(_held, flat, most, x)) for x in (None, place))
        put = sum(anywhere.of(count)[1] for at, _, count in row.puts if at == place)
        taken = sum(anywhere.of(count)[0] for at, _, count in row.mode.takes() if at == place)
        is_shut = place in row.mode.node.clears or full.enables(row) is False or full.holds(row.pace) is False
        return bool(put <= max(taken, 0) or (put < _FULL and is_shut))

    return [
        place.name
        for number, place in enumerate(flat.net.places)
        if most[number] >= MANY and not all(is_kept(number, row) for row in fillers[number])
    ]


def may_fire(flat: FlatNet) -> set[Node]:
    """The transitions that the bounds allow, and whose tokens some other such transition can bring."""
    most, cells = _most_tokens(flat), flat.cells
    marked = {cell for cell, value in enumerate(cells.initial()) if value}
    marked |= {cell for cell, (at, _) in enumerate(cells.colours) if cells.places[at].kind == "broadcast"}
    marked |= set(range(len(cells.colours), len(cells.room)))
    there = MarkingRange(flat, lambda own: _held(flat, most, None, [x for x in own if x in marked]))
    found, left = set[Node](), flat.rows
    for _ in range(1_000_000 // (len(left) + 1) + 1):
        waiting = []
        for row in left:
            if there.enables(row) is False or there.holds(row.pace) is False:
                waiting.append(row)
            else:
                found.add(row.mode.node)
                marked.update(cells.number[place, token] for place, token, _ in row.puts)
        if len(left) == len(left := waiting):
            return found
    return found | {row.mode.node for row in left}
