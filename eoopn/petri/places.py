"""Places, and the tokens that they start with."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from eoopn.errors import NetError
from eoopn.petri.tokens import PLAIN, Token

InitialTokens = int | Token | Iterable[Token] | Mapping[Token, int]


@dataclass(frozen=True, slots=True)
class Place:
    """`kind` is "simple", "information" or "broadcast". `tokens` are colours and counts, oldest first."""

    name: str
    kind: str = "simple"
    capacity: int | None = None
    tokens: tuple[tuple[Token, int], ...] = ()


def counted(place: str, tokens: InitialTokens) -> tuple[tuple[Token, int], ...]:
    """Colours and counts, from any of the ways to give a place its tokens."""
    if isinstance(tokens, int):
        pairs = [(PLAIN, tokens)]
    elif isinstance(tokens, Mapping):
        pairs = list(tokens.items())
    elif isinstance(tokens, Iterable) and not isinstance(tokens, Token):
        pairs = [(token, 1) for token in tokens]
    else:
        pairs = [(tokens, 1)]
    for token, count in pairs:
        if not (isinstance(token, Token) and isinstance(count, int) and count >= 0):
            raise NetError(f"place {place!r}: tokens are a count, a Token or several; got {tokens!r}")
    return tuple(pair for pair in pairs if pair[1])
