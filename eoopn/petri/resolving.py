"""Working out the expressions of a place, arc or transition, in the scope of the subnet that has it.

What depends on parameters alone becomes a number, so a net that has nothing else runs as if it had been
written with those numbers. The rest become terms. An error's keys are those of a net file.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import NoneType
from typing import Any

from eoopn.expressions.terms import is_constant
from eoopn.petri.arcs import MAX_COUNT, Arc, Clear, Copy, Input, Put, Take
from eoopn.petri.inscriptions import colour_of, inscription
from eoopn.petri.instances import Instance
from eoopn.petri.places import Place, TokenRecipe
from eoopn.petri.tokens import PLAIN, Token
from eoopn.petri.transitions import Branch, By, Delay, Transition
from eoopn.reading.laws import read_delay
from eoopn.reading.values import Value

_PLAIN = frozenset({int, float, NoneType})


def resolved_place(place: Place, instance: Instance) -> Place:
    """With numbers for its initial tokens and capacity."""

    def number(given: Any, least: int) -> Any:
        return instance.value(given).whole(least, 10**15) if isinstance(given, str) else given

    def colour(given: Token | TokenRecipe) -> Token:
        if isinstance(given, Token):
            return given
        fields = {name: instance.value(data).expression()[0] for name, data in given.set}
        whole = {
            k: int(x) for k, x in fields.items() if isinstance(x, float) and x.is_integer() and abs(x) < 1e15
        }
        return given.token.replace(**fields | whole)

    tokens = tuple((colour(token), count) for token, given in place.tokens if (count := number(given, 0)))
    place = replace(place, tokens=tokens, capacity=number(place.capacity, 1))
    place.check()
    return place


def resolved_arc(arc: Any, instance: Instance) -> Any:
    """With a number or term for its count, and terms for the fields that it sets. None if its count is 0."""
    if isinstance(arc, Clear) or not (isinstance(arc.count, str) or getattr(arc, "set", None)):
        return arc
    keys, changes = (type(arc).__name__.lower(), arc.place), dict[str, Any]()
    if isinstance(arc, Put) and arc.set:
        changes["set"] = {
            name: value.expression()[0] for name, value in instance.value(arc.set, *keys).items()
        }
    if isinstance(arc.count, str):
        value = instance.value(arc.count, *keys)
        count = inscription(value, "whole", f"its count at {arc.place!r}, ")
        if count == 0:
            return None
        if is_constant(count):
            count = value.whole(most=MAX_COUNT) if count > MAX_COUNT else int(count)
        elif not isinstance(arc, Put) and arc.name:
            raise value.error(f"the arc from {arc.place!r} has a count that varies, so it binds no name")
        elif isinstance(arc, Take):
            with value.blamed():
                colour_of(arc.match)
        changes["count"] = count
    arc = copy.copy(arc)
    for name, change in changes.items():
        object.__setattr__(arc, name, change)
    return arc


def resolved_copy(arc: Arc, arcs: Sequence[Arc], instance: Instance) -> Arc:
    """A take whose count varies, or is 0, binds nothing. A copy of its token is then its one colour."""
    if not (isinstance(arc, Put) and type(arc.token) is Copy):
        return arc
    sources = [each for each in arcs if isinstance(each, Input) and each.binds == arc.token.name]
    if not sources or not all(isinstance(each, Take) and isinstance(each.count, str) for each in sources):
        return arc
    counts = [getattr(resolved_arc(each, instance), "count", None) for each in sources]
    if any(isinstance(count, int) for count in counts):
        return arc
    colour = PLAIN if counts[0] is None else colour_of(sources[0].match)
    return replace(arc, token=colour.replace(**arc.token.changes))


def resolved_transition(transition: Transition, instance: Instance) -> Transition:
    """With numbers or terms for all its expressions but those of its arcs."""
    readers = _DELAY_READERS if isinstance(transition, Delay) else _READERS
    changes = {
        name: _per_colour(given, read, instance, "delay" if name == "law" else name)
        for name, read in readers.items()
        if type(given := getattr(transition, name)) not in _PLAIN and _has_text(given)
    }
    if transition.branches and any(_has_text(branch.chance) for branch in transition.branches):
        read = partial(inscription, check="chance", label="its chance ")
        changes["branches"] = tuple(
            Branch(_per_colour(branch.chance, read, instance, "branches", at, "chance"), *branch.arcs)
            for at, branch in enumerate(transition.branches)
        )
    if changes:
        vars(transition := copy.copy(transition)).update(changes)
    return transition


def _has_text(given: Any) -> bool:
    if type(given) is By:
        return any(map(_has_text, given.values.values()))
    return given is not None and isinstance(given, str | Mapping)


def _per_colour(given: Any, read: Callable[[Value], Any], instance: Instance, *keys: str | int) -> Any:
    if type(given) is By:
        values = {key: _per_colour(each, read, instance, *keys) for key, each in given.values.items()}
        return By(given.field, values, of=given.of)
    return read(instance.value(given, *keys)) if _has_text(given) else given


def _servers(value: Value) -> Any:
    if value.is_word("inf") and not value.scope.named("inf"):
        return math.inf
    servers = inscription(value, "whole", "its number of servers ")
    return int(servers) if is_constant(servers) else servers


_READERS: dict[str, Callable[[Value], Any]] = {
    "guard": partial(inscription, check="number", label="its guard "),
    "priority": partial(Value.number, signed=True),
    "weight": partial(inscription, check="not negative", label="its weight ", any_unit=True),
}
_DELAY_READERS: dict[str, Callable[[Value], Any]] = _READERS | {
    "law": read_delay,
    "speed": partial(inscription, check="not negative", label="its speed "),
    "servers": _servers,
}
