"""The places of a SNAKES net made from ours, and the functions that its expressions call."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from eoopn.engine.comparison import decide
from eoopn.errors import Unsupported
from eoopn.petri import Contest, Match, Take, Token
from eoopn.petri.built import BuiltNet
from eoopn.petri.net import Place
from eoopn.petri.tokens import PLAIN


def import_snakes() -> ModuleType:
    """The module `snakes.nets`."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it is written for older Pythons
            import snakes.nets
    except ImportError:
        raise Unsupported('SNAKES is not installed; install it with: pip install ".[snakes]"') from None
    return snakes.nets


class SnakesPlaces:
    """Inside the SNAKES net a plain token is `dot`; `inner` and `outer` translate."""

    def __init__(self, built: BuiltNet, sn: ModuleType) -> None:
        self.built, self.sn, self.net = built, sn, sn.PetriNet(built.name)
        self._constants = 0
        self.ordered = {number for number, place in enumerate(built.places) if (place.capacity or 0) > 1}
        for number, place in enumerate(built.places):
            tokens = self.outer(token for token, count in place.tokens for _ in range(count))
            self.net.add_place(sn.Place(place.name, tokens))
            if number in self.ordered:
                self.net.add_place(sn.Place(f"{place.name}//order", [tuple(tokens)]))
        for function in (self.inner, self.count, self.emit, self.after, self.verdict):
            self.net.globals[function.__name__] = function
        self.net.globals["dot"] = sn.dot
        self.plain = self._plain_places()

    def _plain_places(self) -> set[int]:
        """Those that can hold only plain tokens, and so need no variables."""
        places = self.built.places
        plain = {
            n for n, p in enumerate(places) if p.kind != "broadcast" and all(t is PLAIN for t, _ in p.tokens)
        }
        while True:
            coloured = {
                place
                for node in self.built.nodes
                for arc, place in (*node.puts, *(link for branch in node.branches for link in branch))
                if arc.token is not PLAIN
                and (
                    arc.token
                    or any(isinstance(a, Take) and p not in plain for a, p in node.inputs + node.votes)
                )
            }
            if plain.isdisjoint(coloured):
                return plain
            plain -= coloured

    def constant(self, value: object) -> str:
        """The name by which expressions know a value."""
        self._constants += 1
        self.net.globals[name := f"c{self._constants}"] = value
        return name

    def outer(self, tokens: Iterable[Token]) -> list[Any]:
        return [self.sn.dot if token is PLAIN else token for token in tokens]

    def inner(self, token: Any) -> Token:
        return token if isinstance(token, Token) else PLAIN

    def count(self, tokens: Iterable[Any], match: Match) -> int:
        return sum(match(self.inner(token)) for token in tokens)

    def emit(self, token: Token | None, count: int) -> list[Any]:
        return [] if token is None else self.outer([token]) * count

    def after(self, place: Place, before: Iterable[Any], taken: list[Any], put: list[Any]) -> list[Any]:
        """What a place holds, oldest first, when new tokens may replace old ones."""
        tokens = list(before)
        for token in taken:
            tokens.remove(token)
        if place.kind == "broadcast":
            return list({self.inner(token).id: token for token in tokens + put}.values())
        return (tokens + put)[-(place.capacity or 0) :]

    def verdict(self, contest: Contest, board: Iterable[Any]) -> list[Any]:
        latest = {token.id: token for token in map(self.inner, board)}
        return self.outer(decide(contest, latest, lambda match: any(map(match, latest.values()))))
