"""Places, and the tokens that they start with."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from eoopn.errors import NetError
from eoopn.petri.tokens import PLAIN, Token

InitialTokens = int | str | Token | Iterable[Token | str | Mapping[str, Any]] | Mapping[Token, int | str]


@dataclass(frozen=True, slots=True)
class TokenRecipe:
    """An initial token, with expressions in parameters for some fields. Building its net works them out."""

    token: Token
    set: tuple[tuple[str, Any], ...]

    def __str__(self) -> str:
        return " ".join([str(self.token), *(f"{name}={given}" for name, given in self.set)])


@dataclass(frozen=True, slots=True)
class Place:
    """`kind` is "simple", "information" or "broadcast". `tokens` are colours and counts, oldest first.

    Until the net is built, a count or the capacity may be an expression, and a colour a `TokenRecipe`.
    """

    name: str
    kind: str = "simple"
    capacity: Any = None
    tokens: tuple[tuple[Any, Any], ...] = ()

    @property
    def has_expression(self) -> bool:
        """Whether a count, a field or the capacity is yet to be worked out."""
        return isinstance(self.capacity, str) or any(
            isinstance(count, str) or isinstance(token, TokenRecipe) for token, count in self.tokens
        )

    def check(self) -> None:
        """Raises `NetError` if it cannot hold its tokens."""
        capacity, held = self.capacity, sum(count for _, count in self.tokens)
        if capacity is not None and not (isinstance(capacity, int) and capacity >= max(held, 1)):
            raise NetError(
                f"place {self.name!r}: a capacity of {capacity!r} cannot hold {max(held, 1)} tokens"
            )
        if self.kind == "broadcast" and len({token.id for token, _ in self.tokens}) < held:
            raise NetError(f"broadcast place {self.name!r} holds one token per id")


def counted(place: str, tokens: InitialTokens) -> tuple[tuple[Token, Any], ...]:
    """Colours and counts, from any of the ways to give a place its tokens."""
    pairs: list[tuple[Any, Any]]
    if isinstance(tokens, int | str):
        pairs = [(PLAIN, tokens)]
    elif isinstance(tokens, Mapping):
        pairs = list(tokens.items())
    elif isinstance(tokens, Iterable) and not isinstance(tokens, Token):
        pairs = [(token, 1) for token in tokens]
    else:
        pairs = [(tokens, 1)]
    for token, count in pairs:
        if not (
            isinstance(token, Token) and (isinstance(count, str) or (isinstance(count, int) and count >= 0))
        ):
            raise NetError(f"place {place!r}: tokens are a count, a Token or several; got {tokens!r}")
    return tuple(pair for pair in pairs if pair[1])
