"""Arcs. Each names a place as its own subnet knows it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from eoopn.errors import NetError
from eoopn.petri.tokens import ANY, Match, Token

Binding = Mapping[str, Token]
"""The tokens that a firing binds, by the names of their arcs."""


@dataclass(frozen=True, slots=True)
class Input:
    """An arc from a place, about `count` of the tokens that `match`.

    With `oldest`, it sees only the token that has been longest in a place with a capacity.
    """

    place: str
    match: Match = ANY
    _: KW_ONLY
    count: int = 1
    name: str | None = None
    oldest: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.match, Match):
            raise NetError(f"the arc from {self.place!r} needs a Match, got {self.match!r}")
        _check_count(self)
        if self.oldest and self.count != 1:
            raise NetError(f"the arc from {self.place!r} sees only the oldest token, so its count must be 1")

    @property
    def binds(self) -> str | None:
        """The name under which guards and outputs see the arc's token; None if the arc only tests."""
        return self.name


class Take(Input):
    """A simple arc: the firing removes the tokens. It binds one as `name`, or else under the place's name."""

    __slots__ = ()

    @property
    def binds(self) -> str:
        return self.name or self.place


class Read(Input):
    """An information arc: the tokens must be there, and stay. It binds one only if it has a `name`."""

    __slots__ = ()


class Inhibit(Input):
    """An inhibitor arc: there must be fewer than `count` such tokens."""

    __slots__ = ()

    def __init__(self, place: str, match: Match = ANY, *, count: int = 1, oldest: bool = False) -> None:
        super().__init__(place, match, count=count, oldest=oldest)


class Copy:
    """As an output: the token bound as `name`, with some fields changed."""

    def __init__(self, name: str, /, **changes: Any) -> None:
        self.name, self.changes = name, changes

    def __call__(self, binding: Binding) -> Token:
        return binding[self.name].replace(**self.changes) if self.changes else binding[self.name]

    def __str__(self) -> str:
        return " ".join([self.name, *(f"{field}:={value}" for field, value in self.changes.items())])


@dataclass(frozen=True, slots=True)
class Put:
    """An arc to a place.

    `token` is a token, a `Copy`, or a function of the binding that gives a token or None. Left out, it is
    the first token taken, or a plain token if none is.
    """

    place: str
    token: Token | Callable[[Binding], Token | None] | None = None
    _: KW_ONLY
    count: int = 1

    def __post_init__(self) -> None:
        if not (self.token is None or isinstance(self.token, Token) or callable(self.token)):
            raise NetError(
                f"the arc to {self.place!r} needs a Token, a Copy or a function, got {self.token!r}"
            )
        _check_count(self)


@dataclass(frozen=True, slots=True)
class Clear:
    """A reset arc: the firing empties the place, before it puts any token."""

    place: str


Arc = Input | Put | Clear


def _check_count(arc: Input | Put) -> None:
    if not isinstance(arc.count, int) or not 1 <= arc.count <= 10**9:
        raise NetError(
            f"the count of the arc at {arc.place!r} must be a whole number above 0, got {arc.count!r}"
        )
