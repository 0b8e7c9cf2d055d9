"""Coloured tokens, and the patterns that arcs select them by."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, KeysView, Mapping, ValuesView
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from types import MappingProxyType
from typing import Any, ClassVar
from weakref import WeakValueDictionary

from eoopn.errors import NetError

_FIELDS = ("id", "state", "priority")
MAX_VALUES = 100_000
"""Of a range or iterator in a pattern, which may have no end."""


class Token:
    """An immutable token. Tokens with equal fields are one colour, and one object.

    Args:
        id: What it stands for. A broadcast place holds one token of each id.
        state: Any text.
        priority: Of the tokens that an arc could bind, the highest goes first.
        attributes: Further fields, of any hashable values.

    Example:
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
            raise NetError(
                f"a token's id and state are text, got {id!r} and {state!r}; "
                "other values go in attributes, as in Token('part', number=1)"
            )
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

    def __init_subclass__(cls) -> None:
        _refuse_overrides(cls, Token, ("get", "__eq__", "__hash__"), "give the token an attribute instead")

    def get(self, field: str) -> Any:
        """The value of a `field`: the id, state, priority or an attribute; None if it has no such field."""
        return getattr(self, field) if field in _FIELDS else self.attributes.get(field)

    def __getitem__(self, attribute: str) -> Any:
        return self.attributes[attribute]

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make this token."""
        return {"id": self.id, "state": self.state, "priority": self.priority, **self.attributes}

    def replace(self, **changes: Any) -> Token:
        """A token like this one, but for the fields given as `changes`."""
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


def _refuse_overrides(subclass: type, parent: type, methods: Iterable[str], mend: str) -> None:
    """The compiler and the file writers read the data of tokens and patterns, and would miss new methods."""
    for name in methods:
        if getattr(subclass, name) is not getattr(parent, name):
            raise NetError(f"{subclass.__name__} cannot override {parent.__name__}.{name}; {mend}")


def _token(fields: dict[str, Any]) -> Token:
    return Token(**fields)


def _sortable(value: Any) -> tuple[int, Any]:
    return (0, value) if isinstance(value, Real) else (1, repr(value))


PLAIN = Token()
"""The token without a colour."""


class Except:
    """In a `Match`: any value but some.

    Args:
        values: Those that do not match, singly or in lists.
    """

    def __init__(self, *values: Any) -> None:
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
    """A pattern of tokens. Call it on a token to test that; `|` joins two patterns.

    Args:
        fields: For each field that is tested, a value, a list, set or range of values, or `Except(…)`. A
            tuple is one value where it is given for an attribute, which may hold tuples.

    Raises:
        NetError: A value could never match, as a number for an id could not.

    Example:
        >>> pattern = Match(id=["a", "b"], state="failed") | Match(state="held", occupant=Except("A"))
        >>> pattern(Token("a", "failed")), pattern(Token("c", "held", occupant="A"))
        (True, False)
    """

    __slots__ = ("_hash", "alternatives", "ids")
    alternatives: tuple[tuple[Condition, ...], ...]
    """A token matches if it meets all the conditions of any one of these."""
    ids: frozenset[str] | None
    """The only ids that can match, where the pattern limits them. It spares a search of large places."""

    def __init_subclass__(cls) -> None:
        _refuse_overrides(cls, Match, ("__call__",), "put the test in the transition's guard=")

    def __init__(self, /, *unnamed: Any, **fields: Any) -> None:
        if unnamed:
            raise NetError(f"Match takes its fields by name, as in Match(state='up'); got {unnamed[0]!r}")
        self._fill([tuple(_condition(field, value) for field, value in fields.items())])

    @classmethod
    def of(cls, alternatives: Iterable[tuple[Condition, ...]]) -> Match:
        """The pattern with these `alternatives`. With none, no token matches."""
        match = cls.__new__(cls)
        match._fill(alternatives)
        return match

    @classmethod
    def union(cls, patterns: Iterable[Match]) -> Match:
        """The tokens that match any of the `patterns`."""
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
        if not isinstance(other, Match):
            raise NetError(f"| joins a Match to another Match, got {other!r}")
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
        values = [each for given in value.values for each in _values(field, given, sets=field in _FIELDS)]
        return Condition(field, frozenset(values), negated=True)
    return Condition(field, frozenset(_values(field, value, sets=True)))


def _values(field: str, given: Any, sets: bool) -> list[Any]:
    """One value or several. A tuple, or without `sets` a frozen set, is one value of an attribute."""
    if isinstance(given, str) and field != "priority":
        return [given]
    values = [given]
    if isinstance(given, tuple | frozenset):
        values = list(given) if field in _FIELDS or (sets and isinstance(given, frozenset)) else values
    elif isinstance(given, range | Iterator):
        if len(values := list(islice(given, MAX_VALUES + 1))) > MAX_VALUES:
            raise NetError(f"Match({field}=…) lists more than {MAX_VALUES:,} values; use a guard")
    elif isinstance(given, list | set | KeysView | ValuesView) or bool(getattr(given, "ndim", False)):
        values = list(given)
    for value in values:
        if cause := _why_no_value(field, value):
            raise NetError(f"Match({field}=…) can never match {value!r}: {cause}")
    return values


def _why_no_value(field: str, value: Any) -> str | None:
    if field in ("id", "state") and isinstance(value, str):
        return None
    if callable(value) and not isinstance(value, type | Match):
        return "a pattern lists values. Put a function in guard=, as in guard=lambda b: b['place']['n'] > 5"
    if isinstance(value, Except | Match | slice):
        return "give a value, a list, set or range of values, or Except(…) around them; | joins patterns"
    if field in ("id", "state"):
        text = value.get(field) if isinstance(value, Token) else str(value)
        return f"a token's {field} is text, such as {text!r}"
    if field == "priority" and not isinstance(value, Real):
        return "a token's priority is a number"
    if isinstance(value, float) and math.isnan(value):
        return "it is equal to nothing"
    try:
        hash(value)
    except TypeError:
        return "a token's attributes are hashable"
    return None


ANY = Match()
"""Matches every token."""
