"""The fixed keys of each part of a model, and the search for one that is unknown."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, fields
from typing import Any, cast, get_args

from eoopn.errors import ModelError
from eoopn.model import parts
from eoopn.reading.law_forms import CHANCES, ROLE_KEYS, Role
from eoopn.reading.laws import law_keys
from eoopn.reading.values import UnknownKey, Value, spelled_key

BLOCK_KINDS = ("works", "fails", "network", "priority_and")
SHORT_KEYS = {**{key: role for key, (role, _) in ROLE_KEYS.items()}, "lambda": "failure", "λ": "failure"}
"""A component's keys that give an exponential law by one number, and the key that each is short for."""

_CLASSES = {
    "component": parts.Component,
    "phase": parts.Phase,
    "mission": parts.Mission,
    "standby": parts.Standby,
    "common_cause": parts.CommonCause,
    "dependency": parts.Dependency,
}
KNOWN = {part: tuple(each.name for each in fields(made)) for part, made in _CLASSES.items()}
KNOWN["component"] += ("lambda", "λ")
KNOWN["block"] = (*BLOCK_KINDS, "description")
KNOWN["network"] = ("from", "to", "links", "directed", "description")
REQUIRED = {
    part: tuple(f.name for f in fields(made) if f.default is MISSING) for part, made in _CLASSES.items()
}
REQUIRED |= {"block": (), "network": ("from", "to", "links")}

_HINTS = {
    "component": {
        **{key: f"for a failure on demand, write failure: {{{key}: …}}" for key in CHANCES},
        **dict.fromkeys(
            ("rate", "mean", "type", "shape", "scale", "beta", "eta"),
            "a law's keys go inside it, under 'failure' or 'repair'",
        ),
        **dict.fromkeys(("availability", "unavailability"), "give the mtbf and mttr from which it follows"),
    },
    "phase": {key: f"write {law}: {{NAME: {{{key}: …}}}}" for key, law in SHORT_KEYS.items()},
}
_INSIDE = {
    "model": {
        "parameters": "each parameter",
        "defaults": "component",
        "components": "each component",
        "blocks": "each block",
        "standby": "each standby",
        "common_cause": "each common_cause",
        "dependencies": "each dependency",
        "phases": "each phase",
        "missions": "each mission",
    },
    "component": {"failure": "failure", "idle_failure": "failure", "repair": "repair"},
    "phase": {"duration": "duration", "failure": "each failure", "repair": "each repair"},
    "mission": {"phases": "each phase"},
    "common_cause": {"failure": "failure"},
    "block": {"network": "network"},
}
"""For each part, its keys that hold other parts or laws."""


def keys_of(part: str, value: Value) -> dict[str, Value]:
    """The entries of a part, such as a phase, but for its description, which is only checked."""
    given = value.keys(KNOWN[part], REQUIRED[part], _HINTS.get(part))
    if (description := given.pop("description", None)) and description.data is not None:
        description.text()
    return given


@contextmanager
def unknown_keys_first(data: Mapping[str, Any], top: Collection[str]) -> Iterator[None]:
    """Replaces an error raised inside by one for the model's first unknown key, if it has any."""
    try:
        yield
    except ModelError:
        try:
            _search("model", Value(data), top)
        except UnknownKey as unknown:
            raise ModelError(unknown.cause, path=unknown.path) from None
        raise


def _search(part: str, value: Value, top: Collection[str] = ()) -> None:
    """Raise `UnknownKey` for the first one as they are written, and pass over other faults."""
    try:
        if part.startswith("each "):
            is_list = isinstance(value.data, list | tuple)
            for each in value.elements() if is_list else [each for _, each in value.items()]:
                _search(part.removeprefix("each "), each)
        elif isinstance(value.data, Mapping) and part in get_args(Role):
            law_keys(value, cast(Role, part))
        elif isinstance(value.data, Mapping):
            for name, each in value.items():
                if spelled_key(name) not in (top or KNOWN[part]):
                    value.keys(top or KNOWN[part], hints=_HINTS.get(part))
                if inside := _INSIDE.get(part, {}).get(spelled_key(name)):
                    _search(inside, each)
    except ModelError as error:
        if isinstance(error, UnknownKey):
            raise
