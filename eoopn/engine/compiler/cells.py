"""The marking as cells: one counter for each set of colours that some arc tests, and what moves them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

from eoopn.engine.compiler.arrays import HUGE, Tables, joined, starts
from eoopn.engine.kernel import codes as c
from eoopn.engine.unfolding import Unfolding
from eoopn.errors import Unsupported
from eoopn.petri.arcs import Inhibit, Input
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Mode, Moves
from eoopn.petri.nodes import Link
from eoopn.petri.tokens import Match, Token

Test = tuple[int, int]
"""A cell and a bound."""
Op = tuple[int, int, int, float]
"""A code, a target, a value and an amount."""
NEVER, ALWAYS = 0, 1
"""The cells that hold 0 and 1."""


class CellAllocator:
    """Ask for every test first: `moves` must know all the cells that count a colour."""

    def __init__(self, unfolding: Unfolding, most_tokens: int) -> None:
        self.unfolding, self.places = unfolding, unfolding.net.places
        self.room, self.place_of = [HUGE, HUGE], [-1, -1]
        self._shared: dict[Hashable, int] = {}
        self._counters: dict[tuple[int, Token, bool], list[int]] = defaultdict(list)
        self._in_place: dict[int, list[int]] = defaultdict(list)
        self._registers: dict[tuple[int, str], int] = {}
        self._queues: dict[int, int] = {}
        self._queue_cells: list[int] = []
        self._colours: dict[tuple[int, Token], int] = {}
        self.colour_count = 1
        self._single = [place.kind == "broadcast" or place.capacity == 1 for place in self.places]
        for number, (place, colours) in enumerate(zip(self.places, unfolding.colours, strict=True)):
            if self._single[number] or not colours:
                continue
            if place.capacity is None:
                held = sum(count for _, count in place.tokens)
                self.room[self.counter(number, colours)] = min(max(most_tokens, held, 1), HUGE)
            elif len(colours) > 1:
                self._add_queue(number, place.capacity)

    def new(self, place: int = -1) -> int:
        """A cell that counts nothing by itself."""
        self.room.append(HUGE)
        self.place_of.append(place)
        return len(self.room) - 1

    def _add_queue(self, place: int, capacity: int) -> None:
        if capacity > c.MAX_QUEUE:
            name = self.places[place].name
            raise Unsupported(f"place {name!r} keeps more than {c.MAX_QUEUE:,} tokens in order")
        self._queues[place] = len(self._queue_cells)
        self._queue_cells.append([self.new(place) for _ in range(capacity + 2)][0])  # noqa: RUF015

    def counter(self, place: int, colours: Iterable[Token], oldest: bool = False, own: bool = False) -> int:
        """The cell that counts some colours; a new one if it must be the caller's `own`."""
        key = (place, frozenset(colours), oldest and place in self._queues)
        if not own and (not key[1] or key in self._shared):
            return self._shared.get(key, NEVER)
        cell = self.new(place)
        if not own:
            self._shared[key] = cell
        self._in_place[place].append(cell)
        for token in sorted(key[1], key=lambda token: token.order) if len(key[1]) > 1 else key[1]:
            self._counters[place, token, key[2]].append(cell)
            if self._single[place]:
                self.register(place, token.id)
        capacity = self.places[place].capacity
        if capacity and not self._single[place] and place not in self._queues:
            self.room[cell] = -min(capacity, HUGE)
        return cell

    def matching(self, place: int, match: Match, oldest: bool = False) -> int:
        """The cell that counts the tokens which match."""
        key = (place, match, oldest)
        if (cell := self._shared.get(key)) is None:
            cell = self._shared[key] = self.counter(place, self.unfolding.matching(place, match), oldest)
        return cell

    def counting(self, tokens: TokenCount) -> list[int]:
        """The cell for a term's leaf, or none if it is always 0."""
        cell = self.counter(tokens.place, filter(tokens.counts, self.unfolding.colours[tokens.place]))
        return [] if cell == NEVER else [cell]

    def test(self, link: Link[Input]) -> Test:
        """An arc that binds nothing."""
        arc, place = link
        bound = -arc.count if isinstance(arc, Inhibit) else arc.count
        return self.matching(place, arc.match, arc.oldest), bound

    def tests(self, mode: Mode) -> list[Test]:
        """All that a mode cannot do without, beginning with one test for each colour that it takes."""
        found = [(self.counter(place, [token]), count) for (place, token), count in mode.needs().items()]
        found += [
            (self.counter(link.place, tokens, True), 1) for link, tokens in mode.bound if link.arc.oldest
        ]
        return found + [test for test in map(self.test, mode.tests) if test[0] != NEVER or test[1] > 0]

    def _register_key(self, place: int, id: str) -> tuple[int, str]:
        return place, id if self.places[place].kind == "broadcast" else ""

    def register(self, place: int, id: str) -> int:
        """The cell that holds the one colour of a place, or of an id in a broadcast place."""
        key = self._register_key(place, id)
        if key not in self._registers:
            self._registers[key] = self.new(place)
        return self._registers[key]

    def colour(self, place: int, token: Token) -> int:
        """The number that registers and queues know a colour by."""
        if (place, token) not in self._colours:
            self._colours[place, token] = self.colour_count
            self.colour_count += 2 if place in self._queues else 1
        return self._colours[place, token]

    def moves(self, takes: Moves, clears: Iterable[int], puts: Moves) -> list[Op]:
        """The operations of a firing. A register that nothing reads is left out of the marking."""
        first: list[Op] = []
        deltas: dict[int, int] = {}
        sets: dict[tuple[int, str], int] = {}

        def move(place: int, token: Token, count: int) -> None:
            if self._single[place]:
                if (key := self._register_key(place, token.id)) in self._registers:
                    sets[key] = self.colour(place, token) if count > 0 else 0
            elif place in self._queues:
                op = (c.PUSH if count > 0 else c.PULL, self._queues[place], self.colour(place, token), 0.0)
                first.extend([op] * min(abs(count), c.MAX_QUEUE))
            else:
                for cell in self._counters[place, token, False]:
                    deltas[cell] = deltas.get(cell, 0) + count

        for place, token, count in takes:
            move(place, token, -count)
        for place in clears:
            if place in self._queues:
                first.append((c.EMPTY, self._queues[place], 0, 0.0))
            elif (place, "") in self._registers:
                sets[place, ""] = 0
            else:
                for cell in self._in_place[place]:
                    first.append((c.ZERO, cell, 0, 0.0))
                    deltas.pop(cell, None)
        for place, token, count in puts:
            move(place, token, count)
        first += [(c.ADD, cell, delta, 0.0) for cell, delta in deltas.items() if delta]
        return first + [(c.SET, self._registers[key], colour, 0.0) for key, colour in sets.items()]

    def tables(self) -> Tables:
        """Once all moves have been asked for."""
        counters: list[list[int]] = [[] for _ in range(self.colour_count)]
        for (place, token), number in self._colours.items():
            counters[number] = self._counters[place, token, False]
            if place in self._queues:
                counters[number + 1] = self._counters[place, token, True]
        return {
            "cell_count": len(self.room),
            "colour_start": starts(counters),
            "colour_cells": joined(counters),
            "queue_cell": self._queue_cells,
            "queue_capacity": [self.places[place].capacity for place in self._queues],
        }
