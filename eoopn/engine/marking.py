"""The reference engine's marking, and the rule for when a mode is enabled in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from eoopn.petri.arcs import Inhibit, Input
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Mode
from eoopn.petri.net import Place
from eoopn.petri.nodes import Link
from eoopn.petri.tokens import ANY, Match, Token


class Marking:
    """The tokens in every place. Places go by number."""

    def __init__(self, places: Sequence[Place]) -> None:
        self._places = places
        self._counts: list[dict[Token, int]] = [{} for _ in places]
        self._latest = {n: dict[str, Token]() for n, p in enumerate(places) if p.kind == "broadcast"}
        self._queues: dict[int, list[Token]] = {n: [] for n, p in enumerate(places) if p.capacity is not None}
        for number, place in enumerate(places):
            for token, count in place.tokens:
                self.put(number, token, count)

    def tokens(self, place: int) -> list[Token]:
        """Oldest first where there is a capacity, else in firing order."""
        if place in self._queues:
            return list(self._queues[place])
        return sorted(Counter(self._counts[place]).elements(), key=lambda token: token.order)

    def board(self, place: int) -> dict[str, Token]:
        """A broadcast place's latest token of each id."""
        return self._latest[place]

    def colours(self, place: int, match: Match = ANY, oldest: bool = False) -> Iterator[Token]:
        """The distinct tokens that match."""
        if oldest:
            return filter(match, self._queues[place][:1])
        if match.ids is not None and place in self._latest:
            return filter(match, filter(None, map(self._latest[place].get, match.ids)))
        return iter(self._counts[place]) if match is ANY else filter(match, self._counts[place])

    def count(self, place: int, match: Match = ANY, oldest: bool = False) -> int:
        """How many tokens match."""
        if not (counts := self._counts[place]):
            return 0
        if match is ANY and not oldest:
            return sum(counts.values())
        return sum([1 if oldest else counts[token] for token in self.colours(place, match, oldest)])

    def counted(self, tokens: TokenCount) -> int:
        """The value of a term's leaf."""
        counts = self._counts[tokens.place]
        if tokens.where is ANY and tokens.but is None:
            return sum(counts.values())
        return sum([count for token, count in counts.items() if tokens.counts(token)])

    def passes(self, link: Link[Input]) -> bool:
        """Whether an arc's test holds."""
        arc = link.arc
        return (self.count(link.place, arc.match, arc.oldest) >= arc.count) != isinstance(arc, Inhibit)

    def degree(self, mode: Mode) -> int:
        """How many times the mode could take its tokens; 0 if it is not enabled."""
        if not all(map(self.passes, mode.tests)) or sum(map(self.passes, mode.votes)) < mode.quorum:
            return 0
        needs = mode.needs()
        if any(self._counts[place].get(token, 0) < count for (place, token), count in needs.items()):
            return 0
        return min(
            (self._counts[p][token] // needs[p, token] for p, token, _ in mode.bound_takes()), default=1
        )

    def put(self, place: int, token: Token, count: int) -> None:
        """Add tokens, replacing the one of the same id in a broadcast place, and the oldest in a full one."""
        counts = self._counts[place]
        if place in self._latest:
            counts.pop(self._latest[place].get(token.id, token), None)
            self._latest[place][token.id], count = token, 1
        counts[token] = counts.get(token, 0) + count
        if (capacity := self._places[place].capacity) is not None:
            queue = self._queues[place]
            queue += [token] * count
            for oldest in queue[:-capacity]:
                self.take(place, oldest, 1)

    def take(self, place: int, token: Token, count: int) -> None:
        """Remove the oldest tokens of a colour."""
        counts = self._counts[place]
        counts[token] -= count
        if not counts[token]:
            del counts[token]
        for _ in range(count if place in self._queues else 0):
            self._queues[place].remove(token)

    def clear(self, place: int) -> None:
        """Remove all tokens."""
        self._counts[place].clear()
        self._queues.get(place, []).clear()

    def copy(self) -> Marking:
        """An independent marking with the same tokens."""
        twin = Marking(())
        twin._places, twin._counts = self._places, [counts.copy() for counts in self._counts]
        twin._latest = {place: latest.copy() for place, latest in self._latest.items()}
        twin._queues = {place: queue.copy() for place, queue in self._queues.items()}
        return twin
