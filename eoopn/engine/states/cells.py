"""A marking as a row of counters: one cell for each colour that each place can hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from eoopn.engine.unfolding import Unfolding
from eoopn.errors import Unsupported
from eoopn.expressions.terms import Term, apply, is_constant
from eoopn.petri.arcs import Inhibit, Input
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Moves
from eoopn.petri.nodes import Link
from eoopn.petri.tokens import Match, Token

MAX_TOKENS = 10**15


class Test(NamedTuple):
    """The cells hold `bound` tokens or more between them or, if `fewer`, they do not."""

    cells: tuple[int, ...]
    bound: int
    fewer: bool = False

    def holds(self, values: Sequence[int]) -> bool:
        """In a marking with these values."""
        return (sum(values[cell] for cell in self.cells) >= self.bound) != self.fewer

    def opposite(self) -> Test:
        """The test that holds where this one does not."""
        return self._replace(fewer=not self.fewer)


class CellChange(NamedTuple):
    """A cell gains `amount`, after it has been emptied if it is `reset`. That may be a term over cells."""

    cell: int
    reset: bool
    amount: Term


class MarkingVector:
    """A queue, which is a place that keeps several colours in order, has further cells after the counters:
    one for the number of its present order, and one for each colour, which is 1 while that is the oldest.
    """

    def __init__(self, unfolding: Unfolding) -> None:
        self.unfolding, self.places = unfolding, unfolding.net.places
        self.colours = [(place, token) for place, each in enumerate(unfolding.colours) for token in each]
        self.number = {colour: cell for cell, colour in enumerate(self.colours)}
        self.room = [
            1 if self._single(place) else min(self.places[place].capacity or 2**62, 2**62)
            for place, _ in self.colours
        ]
        """What is put in a cell beyond this is lost."""
        self.queues: dict[int, int] = {}
        self._oldest: dict[tuple[int, Token], int] = {}
        self._orders: list[tuple[Token, ...]] = [()]
        self._order_numbers: dict[tuple[Token, ...], int] = {(): 0}
        for number, (place, colours) in enumerate(zip(self.places, unfolding.colours, strict=True)):
            if sum(count for _, count in place.tokens) > MAX_TOKENS:
                raise Unsupported(f"place {place.name!r} starts with more than {MAX_TOKENS:,} tokens")
            if (place.capacity or 0) > 1 and len(colours) > 1:
                self.queues[number] = len(self.room)
                self._oldest |= {(number, t): len(self.room) + at for at, t in enumerate(colours, 1)}
                self.room += [2**62] + [1] * len(colours)

    def _single(self, place: int) -> bool:
        return self.places[place].kind == "broadcast" or self.places[place].capacity == 1

    def initial(self) -> list[int]:
        """The value of each cell at the start."""
        puts = [(number, *each) for number, place in enumerate(self.places) for each in place.tokens]
        values = [0] * len(self.room)
        for change in (*self.changes([], [], puts), *self.queue_changes(values, [], [], puts)):
            values[change.cell] = change.amount
        return values

    def matching(self, place: int, match: Match) -> tuple[int, ...]:
        """The cells that count the tokens which match."""
        return tuple(self.number[place, token] for token in self.unfolding.matching(place, match))

    def counting(self, tokens: TokenCount) -> list[int]:
        """The cells that add up to a term's leaf."""
        place = tokens.place
        return [self.number[place, token] for token in self.unfolding.colours[place] if tokens.counts(token)]

    def oldest(self, place: int, tokens: Iterable[Token]) -> tuple[int, ...]:
        """Cells that are all 0 unless one of these colours is the oldest in the place."""
        cells = self._oldest if place in self.queues else self.number
        return tuple(cells[place, token] for token in tokens)

    def test(self, link: Link[Input]) -> Test:
        """What an arc asks of the marking."""
        arc, place = link
        if arc.oldest:
            tokens = self.unfolding.matching(place, arc.match)
            return Test(self.oldest(place, tokens), 1, isinstance(arc, Inhibit))
        return Test(self.matching(place, arc.match), arc.count, isinstance(arc, Inhibit))

    def changes(self, takes: Moves, clears: Iterable[int], puts: Moves) -> list[CellChange]:
        """What a firing does outside the queues, as far as that does not depend on their order."""
        if not all(is_constant(count) for _, _, count in (*takes, *puts)):
            return self._new_values(takes, clears, puts)
        found: dict[tuple[int, Token], tuple[bool, int]] = {}

        def add(place: int, token: Token, count: int) -> None:
            reset, amount = found.get((place, token), (False, 0))
            found[place, token] = reset, amount + count

        for place, token, count in takes:
            add(place, token, -count)
        for place in clears:
            found |= {(place, token): (True, 0) for token in self.unfolding.colours[place]}
        for place, token, count in puts:
            if self._single(place):
                found |= {(place, rival): (True, 0) for rival in self.rivals(place, token)}
            add(place, token, 1 if self._single(place) else count)
        return [
            CellChange(self.number[colour], reset, amount)
            for colour, (reset, amount) in found.items()
            if (reset or amount) and colour[0] not in self.queues
        ]

    def _new_values(self, takes: Moves, clears: Iterable[int], puts: Moves) -> list[CellChange]:
        """Where counts vary, each cell that may change is set to a term over the marking before."""
        found: dict[tuple[int, Token], Term] = {}

        def value(place: int, token: Token) -> Term:
            return found.get((place, token), TokenCount(place, token))

        for place, token, count in takes:
            found[place, token] = apply("+", value(place, token), -count)
        for place in clears:
            found |= {(place, token): 0.0 for token in self.unfolding.colours[place]}
        for place, token, count in puts:
            for rival in self.rivals(place, token):
                found[place, rival] = apply("if", count, float(rival is token), value(place, rival))
            if not self._single(place):
                found[place, token] = apply("+", value(place, token), count)
        return [
            CellChange(self.number[colour], True, int(term) if is_constant(term) else term)
            for colour, term in found.items()
            if colour[0] not in self.queues
        ]

    def rivals(self, place: int, token: Token) -> list[Token]:
        """The colours, itself among them, of which a place holds only one token at a time; or none."""
        if self.places[place].kind == "broadcast":
            return self.unfolding.by_id[place, token.id]
        return self.unfolding.colours[place] if self._single(place) else []

    def queue_changes(
        self, values: Sequence[int] | Mapping[int, int], takes: Moves, clears: Sequence[int], puts: Moves
    ) -> list[CellChange]:
        """What a firing does to the queues, in a marking with these values."""
        changes = []
        for place in self.queues.keys() & {*clears, *(move[0] for move in (*takes, *puts))}:
            order = list(self._orders[values[self.queues[place]]])
            for token in [token for at, token, count in takes if at == place for _ in range(count)]:
                order.remove(token)
            capacity = self.places[place].capacity or 0
            added = [token for at, token, count in puts if at == place for _ in range(min(count, capacity))]
            kept = tuple([*([] if place in clears else order), *added][-capacity:])
            if (number := self._order_numbers.setdefault(kept, len(self._orders))) == len(self._orders):
                self._orders.append(kept)
            changes.append(CellChange(self.queues[place], True, number))
            for token in self.unfolding.colours[place]:
                changes.append(CellChange(self.number[place, token], True, kept.count(token)))
                changes.append(CellChange(self._oldest[place, token], True, int(token in kept[:1])))
        return changes
