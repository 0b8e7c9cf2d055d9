"""Reading arcs, and choosing the colour of a put that names none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from eoopn.errors import NetError
from eoopn.petri.arcs import MAX_COUNT, Arc, Clear, Copy, Inhibit, Put, Read, Take
from eoopn.petri.language.colours import (
    ZERO,
    as_written,
    blamed,
    fields_of,
    named,
    read_fields,
    read_match,
    read_token,
    several,
    whole,
)
from eoopn.petri.language.per_colour import is_table, read_table
from eoopn.petri.tokens import Match, Token
from eoopn.reading.values import Value

ARCS: dict[str, Any] = {"take": Take, "read": Read, "inhibit": Inhibit, "put": Put, "clear": Clear}
INPUTS = ("take", "read", "inhibit")
ARC_KEYS = {
    "take": ("count", "match", "name", "oldest"),
    "read": ("count", "match", "name", "oldest"),
    "inhibit": ("count", "match", "oldest"),
    "put": ("count", "token", "copy", "with", "set", "table"),
}
FIRST_TAKEN = "first taken"
"""After `copy`: whichever token a firing takes first, as a `Put` without a token has it."""
_FIELDS = ("id", "state", "priority")
_INPUT_HINTS = {
    **{name: f"a field goes in a pattern, as in match: {{{name}: …}}" for name in _FIELDS},
    **dict.fromkeys(("token", "colour", "color", "where"), "write match"),
    **dict.fromkeys(("as", "bind"), "write name"),
    "name": "an inhibitor binds no token",
}
_PUT_HINTS = {
    **{name: f"write token: {{{name}: …}} for a new token, or with: {{{name}: …}}" for name in _FIELDS},
    **dict.fromkeys(("match", "colour", "color"), "write token"),
}


def unnamed(binding: object) -> None:
    """Stands for the token of a put that names none, until all that its transition takes is known."""


def read_arcs(given: Mapping[str, Value], kinds: Collection[str] = ARCS) -> list[Arc]:
    """Those under the keys of a transition, in the order in which they are written. See `with_colours`."""
    arcs: list[Arc] = []
    for key, value in given.items():
        if key == "arcs":
            arcs += read_group(value, kinds)
        elif key in kinds:
            arcs += [_arc(key, place, each) for place, each in _entries(value)]
    return arcs


def read_group(value: Value, kinds: Collection[str]) -> list[Arc]:
    """Arcs of some kinds, as `{take: …, read: …}` or a list of such mappings."""
    for each in (parts := several(value)):
        if not isinstance(each.data, Mapping):
            raise each.expected("arcs, as in {take: [a, b]} or [{read: a}, {take: b}]")
    return [arc for each in parts for arc in read_arcs(each.keys(kinds), kinds)]


def _entries(value: Value) -> Iterator[tuple[str, Value | None]]:
    """Each place, and what is said of its arc."""
    if value.data is None:
        raise value.expected("a place, a list of places, or a mapping from place to count")
    seen = set()
    for each in several(value):
        if isinstance(each.data, Mapping):
            yield from named(each)
        elif (place := each.name()) in seen:
            raise each.error(f"{place!r} is listed twice; for two tokens, write {{{place}: 2}}")
        else:
            seen.add(place)
            yield place, None


def _arc(kind: str, place: str, value: Value | None) -> Arc:
    if value is None:
        return Put(place, unnamed) if kind == "put" else ARCS[kind](place)
    if kind == "clear":
        raise value.error("clear empties a place, so it takes a place or a list of places, and no more")
    if value.data is None:
        raise value.error(f"its count is missing; write {place}: 1, or list the places in [ ]")
    if isinstance(value.data, Mapping):
        given = value.keys(ARC_KEYS[kind], hints=_PUT_HINTS if kind == "put" else _INPUT_HINTS)
    else:
        is_colour = isinstance(value.data, Token | Copy if kind == "put" else Match)
        given = {("token" if kind == "put" else "match") if is_colour else "count": value}
    options: dict[str, Any] = {
        "count": (whole(given["count"], 0, MAX_COUNT) or ZERO) if "count" in given else 1
    }
    if kind == "put":
        options |= _output(value, given)
    readers = {"match": read_match, "name": Value.name, "oldest": Value.flag}
    options |= {key: read(given[key]) for key, read in readers.items() if key in given}
    with blamed(value):
        return ARCS[kind](place, **options)


def _output(value: Value, given: Mapping[str, Value]) -> dict[str, Any]:
    if len(sources := [key for key in ("token", "copy", "table") if key in given]) > 1:
        raise value.error(f"both {sources[0]} and {sources[1]} say which token is put; keep one")
    changes = read_fields(given["with"]) if "with" in given else {}
    worked_out = {name: as_written(each) for name, each in fields_of(given["set"])} if "set" in given else {}
    for name in changes.keys() & worked_out.keys():
        raise value.error(f"both with and set give the {name}; keep one")
    token: Any = unnamed
    if "token" in given:
        token = given["token"].data if callable(given["token"].data) else read_token(given["token"])
    elif is_table(value):
        token = read_table(given["table"], lambda each: None if each.data is None else read_token(each))
    elif "copy" in given:
        token = None if given["copy"].is_word(FIRST_TAKEN) else Copy(given["copy"].name(), **changes)
    if changes and token is unnamed:
        token = _Changed("", **changes)
    elif changes and not (isinstance(token, Copy) and "copy" in given):
        raise given["with"].error("it changes a bound token, so it goes with copy: NAME, or alone")
    return {"token": token, "set": worked_out or None}


class _Changed(Copy):
    """As `unnamed`, with other values for some fields."""


def is_unnamed(arc: Put) -> bool:
    """Whether a put, as it was read, does not say which token it puts."""
    return arc.token is unnamed or isinstance(arc.token, _Changed)


def with_colours(
    arcs: Sequence[Arc], others: Sequence[Arc] = (), votes: Sequence[Arc] = (), joins: bool = False
) -> list[Arc]:
    """With a token for each put that names none.

    A token goes back to the place that it was taken from. Other places get the first that does not go back,
    or else the first taken. `others` are further arcs that fire with these, as a branch has them. Where
    `votes` take, or `connect` `joins` these to a transition, the first token taken is not known here.
    """
    every = [*others, *arcs]
    takes, put_to = [a for a in every if isinstance(a, Take)], {a.place for a in every if isinstance(a, Put)}
    is_open = joins or any(isinstance(arc, Take) for arc in votes)
    first = takes[0] if takes and not is_open else None
    passed = None if is_open else next((each for each in takes if each.place not in put_to), first)
    found, turns = list[Arc](), Counter[str]()
    for arc in arcs:
        if isinstance(arc, Put) and is_unnamed(arc):
            # Where two arcs take from a place and two put back, each token goes back in its turn.
            back = [each for each in takes if each.place == arc.place]
            source = back[turns[arc.place] % len(back)] if back else passed
            turns[arc.place] += 1
            token: Token | Copy | None
            if isinstance(arc.token, _Changed):
                if is_open and not source:
                    raise NetError(f"which token goes to {arc.place!r} varies; say it with copy, or use set")
                token = Copy(source.binds, **arc.token.changes) if source else Token(**arc.token.changes)
            elif source is None or (source is first and (not back or len(takes) == 1 or source.count == 1)):
                token = None
            else:
                token = Copy(source.binds)
            arc = replace(arc, token=token)
        found.append(arc)
    return found
