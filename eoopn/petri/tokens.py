"""Coloured tokens, and the patterns that arcs select them by."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType
from typing import Any, ClassVar
from weakref import WeakValueDictionary

from eoopn.errors import NetError

_FIELDS = ("id", "state", "priority")


class Token:
    """An immutable token. Tokens with equal fields are one colour, and one object.

    >>> token = Token("pump", "busy", occupant="A")
    >>> token["occupant"], token.replace(state="free").state
    ('A', 'free')
    """

    __slots__ = ("__weakref__", "attributes", "id", "order", "priority", "state")
    _colours: ClassVar[WeakValueDictionary[tuple[Any, ...], Token]] = WeakValueDictionary()
    id: str
    state: str
    priority: float
    attributes: Mapping[str, Any]
    order: tuple[Any, ...]
    """Sorts the token that fires first to the front: highest priority, then by id, state and attributes."""

    def __new__(cls, id: str = "", state: str = "", priority: float = 0, **attributes: Hashable) -> Token:
        if not (isinstance(id, str) and isinstance(state, str)):
            raise NetError(f"a token's id and state are text, got {id!r} and {state!r}")
        if not (isinstance(priority, Real) and math.isfinite(priority)):
            raise NetError(f"a token's priority is a finite number, got {priority!r}")
        items = tuple(sorted(attributes.items()))
        try:
            token = cls._colours.get(key := (id, state, priority, items))
        except TypeError:
            raise NetError(f"a token's attributes must be hashable, got {attributes!r}") from None
        if token is None:
            token = super().__new__(cls)
            values = {
                "id": id,
                "state": state,
                "priority": priority,
                "attributes": MappingProxyType(dict(items)),
            }
            values["order"] = (-priority, id, state, [(name, _sortable(value)) for name, value in items])
            for name, value in values.items():
                object.__setattr__(token, name, value)
            token = cls._colours.setdefault(key, token)
        return token

    def get(self, field: str) -> Any:
        """The id, state, priority or an attribute; None if there is no such attribute."""
        return getattr(self, field) if field in _FIELDS else self.attributes.get(field)

    def __getitem__(self, attribute: str) -> Any:
        return self.attributes[attribute]

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make this token."""
        return {"id": self.id, "state": self.state, "priority": self.priority, **self.attributes}

    def replace(self, **changes: Any) -> Token:
        """A token with some fields changed."""
        return Token(**{**self.to_dict(), **changes})

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("tokens are immutable; use replace()")

    def __reduce__(self) -> tuple[Any, ...]:
        return _token, (self.to_dict(),)

    def __repr__(self) -> str:
        given = self.to_dict().items()
        return f"Token({', '.join(f'{k}={v!r}' for k, v in given if v or k not in _FIELDS)})"

    def __str__(self) -> str:
        words = [self.id, self.state, *(f"{name}={value}" for name, value in self.attributes.items())]
        return " ".join(word for word in words if word) or "•"


def _token(fields: dict[str, Any]) -> Token:
    return Token(**fields)


def _sortable(value: Any) -> tuple[int, Any]:
    return (0, value) if isinstance(value, Real) else (1, repr(value))


PLAIN = Token()
"""The token without a colour."""


class Except:
    """In a `Match`: any value but these."""

    def __init__(self, *values: Hashable) -> None:
        self.values = values


@dataclass(frozen=True, slots=True)
class Condition:
    """A token's `field` is among `values`, or, if `negated`, is not."""

    field: str
    values: frozenset[Any]
    negated: bool = False

    def __str__(self) -> str:
        values = sorted(map(str, self.values))
        shown = "|".join(values if len(values) <= 4 else [*values[:3], "…"])
        if self.field in ("id", "state"):
            return f"not {shown}" if self.negated else shown
        return f"{self.field}{'≠' if self.negated else '='}{shown}"


class Match:
    """A pattern of tokens. Each field is a value, a list or set of them, or `Except(...)`; `|` joins two.

    >>> pattern = Match(id=["a", "b"], state="failed") | Match(state="held", occupant=Except("A"))
    >>> pattern(Token("a", "failed")), pattern(Token("c", "held", occupant="A"))
    (True, False)
    """

    __slots__ = ("_hash", "alternatives", "ids")
    alternatives: tuple[tuple[Condition, ...], ...]
    """A token matches if it meets all the conditions of any one of these."""
    ids: frozenset[str] | None
    """The only ids that can match, where the pattern limits them. It spares a search of large places."""

    def __init__(self, **fields: Any) -> None:
        self._fill([tuple(_condition(field, value) for field, value in fields.items())])

    @classmethod
    def of(cls, alternatives: Iterable[tuple[Condition, ...]]) -> Match:
        """The pattern with these `alternatives`. With none, no token matches."""
        match = cls.__new__(cls)
        match._fill(alternatives)
        return match

    @classmethod
    def union(cls, patterns: Iterable[Match]) -> Match:
        """The tokens that match any of the patterns."""
        return cls.of(each for pattern in patterns for each in pattern.alternatives)

    def _fill(self, alternatives: Iterable[tuple[Condition, ...]]) -> None:
        self.alternatives = tuple(dict.fromkeys(alternatives))
        self._hash = hash(self.alternatives)
        ids = [[c.values for c in each if c.field == "id" and not c.negated] for each in self.alternatives]
        self.ids = frozenset().union(*(each[0] for each in ids)) if all(ids) else None

    def __call__(self, token: Token) -> bool:
        for conditions in self.alternatives:
            for condition in conditions:
                if (token.get(condition.field) in condition.values) == condition.negated:
                    break
            else:
                return True
        return False

    def __or__(self, other: Match) -> Match:
        return Match.union((self, other))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Match) and self.alternatives == other.alternatives

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Match.of, (self.alternatives,)

    def __str__(self) -> str:
        return " or ".join(" ".join(map(str, each)) for each in self.alternatives)

    def __repr__(self) -> str:
        return f"Match({self})"


def _condition(field: str, value: Any) -> Condition:
    if isinstance(value, Except):
        return Condition(field, frozenset(value.values), negated=True)
    return Condition(field, frozenset(value if isinstance(value, list | set | frozenset) else [value]))


ANY = Match()
"""Matches every token."""
