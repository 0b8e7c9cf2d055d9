"""Reading places and their initial tokens."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from eoopn.errors import ModelError, NetError
from eoopn.petri.language.colours import (
    KnownNames,
    as_written,
    blamed,
    fields_of,
    is_list,
    read_token,
    several,
    whole,
)
from eoopn.petri.places import Place, TokenRecipe, counted
from eoopn.petri.tokens import PLAIN, Token
from eoopn.reading.values import Value

PLACE_KEYS = ("tokens", "kind", "keep_latest", "description")
PLACE_KINDS = ("simple", "information", "broadcast")
MAX_TOKENS, MAX_KEPT = 10**15, 1_000_000
_BOUND = (
    "to block a transition while the place is full, give it inhibit: {PLACE: N}; "
    "keep_latest: N lets a new token replace the oldest"
)
_HINTS = {
    **dict.fromkeys(("capacity", "bound", "limit", "max"), _BOUND),
    **dict.fromkeys(("id", "state", "priority", "token"), "coloured tokens go in a list, as in [{id: a}]"),
    **dict.fromkeys(("initial", "marking", "count"), "write tokens"),
    **{kind: f"write kind: {kind}" for kind in PLACE_KINDS},
}


def read_place(name: str, value: Value) -> Place:
    """A place, by its tokens alone or by its keys."""
    given = value.keys(PLACE_KEYS, hints=_HINTS) if isinstance(value.data, Mapping) else {"tokens": value}
    if "description" in given:
        given["description"].text()
    kind = given["kind"].choice(PLACE_KINDS) if "kind" in given else "simple"
    capacity: Any = 1 if kind == "information" else None
    if kept := given.get("keep_latest"):
        if kind == "broadcast":
            raise kept.error("a broadcast place keeps the latest token of each id, and takes no number")
        capacity = whole(kept, 1, MAX_KEPT)
    place = Place(name, kind, capacity, _tokens(given["tokens"]) if "tokens" in given else ())
    if not place.has_expression:
        if capacity and (held := sum(count for _, count in place.tokens)) > capacity:
            raise value.error(f"it keeps the latest {capacity}, and starts with {held}; raise keep_latest")
        with blamed(value):
            place.check()
    return place


def tokens_of(place: str, tokens: Any, parameters: Collection[str]) -> tuple[tuple[Any, Any], ...]:
    """Colours and counts from Python, where a list may spell its tokens as a file does. Raises `NetError`."""
    if not (isinstance(tokens, list | tuple) and any(isinstance(each, str | Mapping) for each in tokens)):
        return counted(place, tokens)
    try:
        return _tokens(Value(tokens, scope=KnownNames(numbers=parameters)))
    except ModelError as error:
        raise NetError(f"place {place!r}: {error.cause}") from None


def _tokens(value: Value) -> tuple[tuple[Any, Any], ...]:
    if value.data is None or isinstance(value.data, Mapping):
        raise value.expected("a number of tokens, such as 0, or a list such as [a, {id: b, size: 2}]")
    pairs = list(map(_counted, several(value))) if is_list(value) else [(PLAIN, whole(value, 0, MAX_TOKENS))]
    return tuple(pair for pair in pairs if pair[1])


def _counted(value: Value) -> tuple[Token | TokenRecipe, int | str]:
    if isinstance(value.data, int | float):
        raise value.error(
            f"{value.data} may be a count or a colour; write it without [ ] for so many plain tokens, "
            f"or as a field, as in {{size: {value.data}}}"
        )
    if not isinstance(value.data, Mapping) or value.data.keys().isdisjoint(("token", "count")):
        inner = value.data.get("set") if isinstance(value.data, Mapping) else None
        if not isinstance(inner, Mapping) or inner.keys() <= {"text", "tuple", "set"}:  # a field called set
            return read_token(value), 1
        rest = replace(value, data={key: each for key, each in value.data.items() if key != "set"})
        return _recipe(rest, dict(fields_of(value))["set"]), 1
    if "token" not in value.data:
        raise value.error(
            "count may be a field or a number of tokens; write {token: {…}, count: N} for N tokens, "
            "or {token: {count: N}} for the field"
        )
    given = value.keys(("token", "count", "set"))
    token = _recipe(given["token"], given["set"]) if "set" in given else read_token(given["token"])
    return token, whole(given["count"], 0, MAX_TOKENS) if "count" in given else 1


def _recipe(token: Value, fields: Value) -> TokenRecipe:
    worked_out = {name: as_written(each) for name, each in fields_of(fields)}
    for name in sorted(worked_out.keys() & token.data.keys()) if isinstance(token.data, Mapping) else ():
        raise fields.error(f"both the token and set give the {name}; keep one")
    return TokenRecipe(read_token(token), tuple(worked_out.items()))
