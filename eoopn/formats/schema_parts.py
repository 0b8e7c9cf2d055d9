"""What the JSON Schemas of model files and net files share. Wherever a number belongs, so does text."""

from __future__ import annotations

import copy
from typing import Any

from eoopn.laws import KINDS
from eoopn.reading.law_forms import TYPE_NAMES, Role, forms, spellings

Schema = dict[str, Any]


def ref(name: str) -> Schema:
    """One of the definitions."""
    return {"$ref": f"#/$defs/{name}"}


def either(*choices: Schema) -> Schema:
    """Any of some shapes."""
    return {"anyOf": list(choices)}


def record(keys: dict[str, Schema], *required: str) -> Schema:
    """A mapping with fixed keys."""
    return {"type": "object", "properties": keys, "required": list(required), "additionalProperties": False}


def by_name(value: Schema) -> Schema:
    """A mapping whose keys are the user's names."""
    return {"type": ["object", "null"], "additionalProperties": value}


def list_of(item: Schema, least: int = 1) -> Schema:
    """A list."""
    return {"type": "array", "items": item, "minItems": least}


_SIGNED, _NUMBER = {"type": ["number", "string"]}, ref("number")
_RATE = {"type": "string", "pattern": r"^[0-9.].*([*/⁻]|[Pp]er|[Ff][Ii][Tt]|fpmh|FPMH|-1)"}


def laws(role: Role) -> Schema:
    """A law in any of its forms."""
    choices: list[Schema] = [{"const": "never"}, _RATE]
    for kind in KINDS:
        names = {"enum": [kind, *(name for name, meant in TYPE_NAMES.items() if meant == kind)]}
        for form in forms(kind):
            keys = {key: number for key, number in spellings(kind, role).items() if number in form}
            shapes = {key: _SIGNED if number == "mu" else _NUMBER for key, number in keys.items()}
            needs = [
                {"oneOf": [{"required": [key]} for key in keys if keys[key] == number]} for number in form
            ]
            if kind != "exponential":  # eta alone says that a law is Weibull's
                needs.append(either(*({"required": [key]} for key in ("type", "eta", "η"))))
            choices.append({**record({"type": names, **shapes}), "allOf": needs})
    return either(*choices)


def whole_schema(title: str, body: Schema, definitions: dict[str, Schema]) -> Schema:
    """A new dictionary, with the definitions of names and numbers too."""
    basic = {
        "name": {"type": ["string", "number"]},
        "number": {**_SIGNED, "minimum": 0},
        "share": {**_SIGNED, "minimum": 0, "maximum": 1},
        "whole": {"type": ["integer", "string"], "minimum": 0},
    }
    draft = "https://json-schema.org/draft/2020-12/schema"
    return copy.deepcopy({"$schema": draft, "title": title, **body, "$defs": basic | definitions})
