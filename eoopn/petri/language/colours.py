"""Reading tokens and patterns, and the values of their fields."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from eoopn.calls import CallError
from eoopn.errors import ModelError, NetError
from eoopn.expressions.quantities import read_quantity, split_quantity
from eoopn.expressions.scope import Scope
from eoopn.expressions.syntax import names_in, parse
from eoopn.petri.tokens import Condition, Match, Token
from eoopn.reading.values import Value

ZERO = "0.0"
"""For a count or weight, which the classes take as 0 only from an expression. "0" may name a place."""
_TEXT_FIELDS = ("id", "state")
_TEST = re.compile(r"\s*([<>≤≥≠]|[=!]=)")


@dataclass
class KnownNames(Scope):
    """What a net's expressions could name. No value is known yet, so this only tells them from plain text."""

    numbers: Collection[str] = field(default_factory=set)
    """The parameters."""
    bound: Collection[str] = field(default_factory=set)
    """The names under which a transition binds tokens."""

    def is_expression(self, text: str) -> bool:
        """Whether some text, given as it stands, was more likely meant to be worked out."""
        if _TEST.match(text) or text in self.numbers:
            return True
        if (self.numbers and not text.isidentifier()) or (self.bound and "." in text):
            with suppress(ModelError):
                names = [each.text.partition(".") for each in names_in(parse(text))]
                known = [first in (self.bound if dot else self.numbers) for first, dot, _ in names]
                return bool(known) and all(known)
        return False


def is_quantity(text: str) -> bool:
    """Whether some text is a number with a unit, as "2 days" and "80 %" are."""
    number, unit = split_quantity(text)
    with suppress(ModelError):
        return number is not None and bool(unit) and bool(read_quantity(text, "h"))
    return False


@contextmanager
def blamed(value: Value) -> Iterator[None]:
    """Makes what the classes of a net refuse point at a value."""
    try:
        yield
    except (NetError, CallError) as error:
        raise value.error(
            re.sub(r"^transition (['\"]).*?\1: ", "", getattr(error, "cause", str(error)))
        ) from None


def is_list(value: Value) -> bool:
    """Whether this is a list."""
    return isinstance(value.data, list | tuple)


def several(value: Value) -> list[Value]:
    """The elements of a list, which may be empty; or else this one value."""
    return (value.elements() if value.data else []) if is_list(value) else [value]


def named(value: Value) -> list[tuple[str, Value]]:
    """The entries of a mapping whose keys are names that the user chose."""
    for key in value.data if isinstance(value.data, Mapping) else ():
        if isinstance(getattr(key, "literal", key), bool | None):
            cause = f"YAML does not read {key} as a name; choose another, or put it in quotes everywhere"
            raise ModelError(cause, path=(*value.path, key))
    return value.items()


def as_written(value: Value, what: str = "a number or an expression") -> Any:
    """A finite number, or an expression that is worked out when the net is built."""
    if isinstance(value.data, str) and value.data.strip():
        return value.text()
    if isinstance(value.data, bool) or not isinstance(value.data, Real):
        raise value.expected(what)
    number = value.number(signed=True)
    return int(value.data) if isinstance(value.data, Integral) else number


def whole(value: Value, least: int, most: int) -> int | str:
    """A whole number, or an expression for one."""
    given = as_written(value, "a whole number or an expression")
    return given if isinstance(given, str) else value.whole(least, most)


def field_value(name: str, value: Value) -> Any:
    """What a token's field holds: text, a number, true, false, null, or {text: …}, {tuple: …} or {set: …}."""
    data = value.data
    if isinstance(data, Mapping):
        if len(given := value.keys(("text", "tuple", "set"))) != 1:
            raise value.expected("text or a number, or one of {text: …}, {tuple: […]} and {set: […]}")
        ((kind, inner),) = given.items()
        if kind == "text":
            return inner.data if isinstance(inner.data, str) else inner.text()
        if name in (*_TEXT_FIELDS, "priority"):
            raise value.error(f"a token's {name} cannot be a {kind}")
        return (tuple if kind == "tuple" else frozenset)(field_value(name, each) for each in several(inner))
    if (
        isinstance(data, str)
        and isinstance(value.scope, KnownNames)
        and (value.scope.is_expression(data) or (name not in _TEXT_FIELDS and is_quantity(data)))
    ):
        mend = f"give it as set: {{{name}: {data}}}, in an initial token or a put"
        if _TEST.match(data) or "match" in value.path:
            mend = "test a field in a guard"
        raise value.error(
            f"{data!r} would be taken as text here, and not worked out; {mend}. "
            f"If the text is meant, write {{text: {data!r}}}"
        )
    if name in _TEXT_FIELDS:
        return data if isinstance(data, str) else value.text(f"a token's {name}, which is text")
    if name == "priority" and not (isinstance(data, Real) and abs(float(data)) < 1e308):
        raise value.expected("a token's priority, which is a finite number")
    if isinstance(data, list):
        raise value.error("a field holds one value; for several in one, write {tuple: […]}")
    if data != data:
        raise value.expected("a value that is equal to itself")
    return float(data) if isinstance(data, float) else data


def read_fields(value: Value) -> dict[str, Any]:
    """Some fields of a token, with their values."""
    return {name: field_value(name, each) for name, each in fields_of(value)}


def fields_of(value: Value) -> list[tuple[str, Value]]:
    """The entries of a mapping whose keys are fields."""
    if not isinstance(value.data, Mapping):
        raise value.expected("a mapping from a token's fields to values")
    for name, each in (found := named(value)):
        if name in ("cls", "self"):
            raise each.error(f"a token's field cannot be called {name!r}")
    return found


def read_token(value: Value) -> Token:
    """A token, by its id or by its fields."""
    if isinstance(value.data, Token):
        return value.data
    with blamed(value):
        return (
            Token(**read_fields(value))
            if isinstance(value.data, Mapping)
            else Token(field_value("id", value))
        )


def read_match(value: Value) -> Match:
    """A pattern: an id, the values that fields may have, or a list of such alternatives."""
    if isinstance(value.data, Match):
        return value.data
    parts = several(value)
    if parts and not any(isinstance(each.data, Mapping) for each in parts):
        return Match.of([(_condition("id", value),)])
    return Match.of(
        tuple(_condition(*each) for each in fields_of(part))
        if isinstance(part.data, Mapping)
        else (_condition("id", part),)
        for part in parts
    )


def _condition(name: str, value: Value) -> Condition:
    negated = isinstance(value.data, Mapping) and value.data.keys() == {"not"}
    if negated:
        value = replace(value, data=value.data["not"], path=(*value.path, "not"))
    elif isinstance(value.data, Mapping) and not value.data.keys() <= {"text", "tuple", "set"}:
        raise value.error("write a value, a list of values or {not: …}; other tests go in the guard")
    values = [field_value(name, each) for each in several(value)]
    try:
        return Condition(name, frozenset(values), negated)
    except TypeError:
        raise value.expected("values that a token's field can hold") from None
