"""The places of a SNAKES net made from ours, and the functions that its expressions call."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any

from eoopn.engine.comparison import decide
from eoopn.errors import NetError, Unsupported
from eoopn.expressions.terms import NoValue, substitute
from eoopn.petri import Contest, Match, Take, Token
from eoopn.petri.arcs import Binding
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount, bind
from eoopn.petri.inscriptions import colour_of
from eoopn.petri.nodes import Node
from eoopn.petri.places import Place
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


def _takes_colours(node: Node, plain: set[int]) -> bool:
    """Whether the token that it puts by default may have a colour."""
    return any(
        isinstance(arc, Take) and place not in plain for arc, place in node.inputs + node.votes
    ) or any(isinstance(arc, Take) and colour_of(arc.match) is not PLAIN for arc, _ in node.counted)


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
        for function in (
            self.inner,
            self.count,
            self.emit,
            self.after,
            self.verdict,
            self.value,
            self.changed,
            self.has,
        ):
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
                for arc, place in node.outputs
                if arc.set or (arc.token is not PLAIN and (arc.token or _takes_colours(node, plain)))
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

    def value(
        self, node: Node | None, given: Any, binding: Binding, held: Mapping[int, Iterable[Any]]
    ) -> Any:
        """A term, or a function that may give one, where the places that it counts hold these tokens."""

        def count(leaf: TokenCount) -> int:
            return sum(leaf.counts(self.inner(token)) for token in held[leaf.place])

        try:
            term = given(binding) if callable(given) else given
            return substitute(bind(term, binding), lambda leaf: float(count(leaf)))
        except NoValue as error:
            raise (node.error(error.cause) if node else NetError(error.cause)) from None

    def changed(self, token: Any, fields: Mapping[str, Any]) -> Token | None:
        whole = {k: int(v) if isinstance(v, float) and v.is_integer() else v for k, v in fields.items()}
        return None if token is None else self.inner(token).replace(**whole)

    def has(self, tokens: Iterable[Any], wanted: list[Any]) -> bool:
        return Counter(wanted) <= Counter(iter(tokens))

    def verdict(self, contest: Contest, board: Iterable[Any]) -> list[Any]:
        latest = {token.id: token for token in map(self.inner, board)}
        return self.outer(decide(contest, latest, lambda match: any(map(match, latest.values()))))
