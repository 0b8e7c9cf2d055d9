"""Unfolding: every colour that a place can hold, and every mode of every transition.

The colours are found by following outputs until no new one appears. Counts and inhibitors are not
considered, so some modes may never be enabled.
"""

from __future__ import annotations

import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from eoopn.errors import NetError, Unsupported
from eoopn.petri.arcs import Input
from eoopn.petri.built import BuiltNet
from eoopn.petri.comparison import CLAIM_STATES, Contest
from eoopn.petri.functions import FunctionError
from eoopn.petri.modes import Mode, Moves, allowed, candidates
from eoopn.petri.nodes import Link, Node
from eoopn.petri.tokens import ANY, Match, Token
from eoopn.petri.transitions import Compare

MAX_COLOURS = 20_000
"""In one place, or of one id in a broadcast place."""
MAX_MODES = 500_000


@dataclass
class Unfolding:
    """`colours` are by place number, and `modes` in firing order."""

    net: BuiltNet
    colours: list[list[Token]]
    modes: list[Mode] = field(default_factory=list)
    outcomes: dict[Mode, list[tuple[int | None, float, Moves]]] = field(default_factory=dict)
    """For each branch that a mode can follow: its number, its chance and the tokens put."""
    by_id: dict[tuple[int, str], list[Token]] = field(default_factory=dict)
    whole: bool = True
    """False if the search was given up, so that there may be more colours and modes."""

    def matching(self, place: int, match: Match) -> list[Token]:
        """The colours of a place that match."""
        if match is ANY:
            return list(self.colours[place])
        if match.ids is None:
            return list(filter(match, self.colours[place]))
        return [
            token for id in sorted(match.ids) for token in self.by_id.get((place, id), ()) if match(token)
        ]


def unfold(net: BuiltNet) -> Unfolding:
    """Raises `Unsupported`, saying why, if the colours are not finite or a function fails on one of them."""
    with for_all_colours():
        return _ColourSearch(net, MAX_COLOURS, MAX_MODES).finish()


def unfold_partly(net: BuiltNet) -> Unfolding:
    """The unfolding of any net, as far as a short search takes it."""
    unfolder = _ColourSearch(net, MAX_COLOURS // 20, MAX_MODES // 20)
    try:
        with for_all_colours():
            return unfolder.finish()
    except Unsupported:
        return replace(unfolder.found, whole=False)


@contextmanager
def for_all_colours() -> Iterator[None]:
    """An error for some colours is no fault of the net, if no run brings them together."""
    try:
        yield
    except FunctionError:
        raise
    except NetError as error:
        raise Unsupported(f"not every combination of colours can be worked out: {error}") from error


def _is_huge(value: object) -> bool:
    """A value that doubles in size at each firing would fill the memory long before `MAX_COLOURS`."""
    return sys.getsizeof(value) > (2**9 if isinstance(value, int) else 2**20)


class _ColourSearch:
    def __init__(self, net: BuiltNet, max_colours: int, max_modes: int) -> None:
        self.max_colours, self.max_modes = max_colours, max_modes
        self.found = Unfolding(net, [[] for _ in net.places])
        self.known: set[tuple[int, Token]] = set()
        self.tried: set[object] = set()
        self.fresh: deque[tuple[int, Token]] = deque()
        self.binders: dict[int, list[tuple[Node, Link[Input]]]] = defaultdict(list)
        self.contests: dict[tuple[int, str], Contest] = {}
        for number, place in enumerate(net.places):
            for token, _ in place.tokens:
                self.learn(number, token)
        for node in net.nodes:
            for link in (*node.inputs, *node.votes):
                if link.arc.binds is not None:
                    self.binders[link.place].append((node, link))
            if isinstance(node.transition, Compare) and node.board is not None:
                self.add_contest(node.board, node.transition.contest)

    def add_contest(self, board: int, contest: Contest) -> None:
        self.contests.update({(board, claimant.id): contest for claimant in contest.claimants})
        for resource in range(len(contest.resources)):
            self.learn(board, contest.resource_token(resource, None))
        for task in contest.tasks.values():
            for resource in sorted(task.wants):
                self.learn(board, contest.resource_token(resource, task))

    def finish(self) -> Unfolding:
        for node in self.found.net.nodes:
            self.expand(node)
        while self.fresh:
            place, token = self.fresh.popleft()
            for node, link in self.binders[place]:
                if link.arc.match(token):
                    self.expand(node, link if link.arc.count == 1 else None, token)
            if (contest := self.contests.get((place, token.id))) and contest.claim_of(token):
                for state in CLAIM_STATES:
                    self.learn(place, token.replace(state=state))
        self.found.modes.sort(key=lambda mode: mode.order)
        return self.found

    def expand(self, node: Node, fixed: Link[Input] | None = None, token: Token | None = None) -> None:
        """Add the transition's modes, or only those that bind `token` to the arc `fixed`."""

        def offered(link: Link[Input]) -> list[Token]:
            return [token] if token and link is fixed else self.found.matching(link.place, link.arc.match)

        for mode in candidates(node, offered):
            if mode.key in self.tried:
                continue
            self.tried.add(mode.key)
            if len(self.tried) > self.max_modes:
                raise Unsupported(
                    f"the net has more than {self.max_modes:,} modes; the last were of {node.path!r}"
                )
            if allowed(mode):
                outcomes = [(branch, chance, mode.puts(branch)) for branch, chance in mode.chances().items()]
                self.found.modes.append(mode)
                self.found.outcomes[mode] = outcomes
                for place, taken, _ in mode.takes() if node.counted else ():
                    self.learn(place, taken)  # it may take none, from a place that never holds any
                for _, _, puts in outcomes:
                    for place, put, _ in puts:
                        self.learn(place, put, node)

    def learn(self, place: int, token: Token, source: Node | None = None) -> None:
        if (place, token) in self.known:
            return
        self.known.add((place, token))
        self.fresh.append((place, token))
        self.found.colours[place].append(token)
        same_id = self.found.by_id.setdefault((place, token.id), [])
        same_id.append(token)
        holder = self.found.net.places[place]
        if source is None:
            return
        if any(map(_is_huge, (token.id, token.state, *token.attributes.values()))):
            raise Unsupported(f"transition {source.path!r} keeps making larger colours")
        if len(same_id if holder.kind == "broadcast" else self.found.colours[place]) > self.max_colours:
            raise Unsupported(
                f"transition {source.path!r} keeps making new colours: "
                f"place {holder.name!r} has passed {self.max_colours:,}"
            )
