"""A JSON Schema of the model file, for editors. Its keys come from the classes that the checker reads."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from eoopn.laws import KINDS, Exponential
from eoopn.model import parts
from eoopn.model.model import FORMAT, KEYS
from eoopn.model.resolve import AGEING, ALLOCATIONS, REUSE

Schema = dict[str, Any]


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _either(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}


def _object(keys: dict[str, Schema], *required: str) -> Schema:
    return {"type": "object", "properties": keys, "required": list(required), "additionalProperties": False}


def _by_name(value: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": value}


def _list(item: Schema, least: int = 1) -> Schema:
    return {"type": "array", "items": item, "minItems": least}


_NAME, _NUMBER, _SHARE, _WHOLE, _LAW, _FAILURE = map(
    _ref, ("name", "number", "share", "whole", "law", "failure")
)
_NAMES, _NULL, _TEXT = _either(_NAME, _list(_NAME)), {"type": "null"}, {"type": "string"}
_SIGNED = {"type": ["number", "string"]}
_TREE = _either(
    _NAME, _object({"file": _NAMES, "top": _NAME, "time": _NUMBER, "set": {"type": "object"}}, "file")
)
_LINK = {**_list(_NAME, 2), "maxItems": 2}
_NETWORK = _object({"from": _NAME, "to": _NAME, "links": _by_name(_LINK)}, "from", "to", "links")
_BLOCKS = {"works": _NAME, "fails": _TREE, "network": _NETWORK, "priority_and": _list(_NAME, 2)}
_SHEET = {"file": _TEXT, "sheet": _NAME}
_BY_PHASE = _either(_TEXT, _object({**_SHEET, "values": _TEXT, "scale": _NUMBER}, "file"))
_TABLES = {"components": _either(_TEXT, _object(_SHEET, "file")), "failure": _BY_PHASE, "repair": _BY_PHASE}

_KEYS: dict[str, tuple[Schema, str]] = {
    "format": ({"type": "integer", "minimum": 1, "maximum": FORMAT}, "The version of the file format."),
    "name": (_NAME, "The name shown in results."),
    "time_unit": (_TEXT, "With ms, s, min, h, day, week or year, times may carry units."),
    "allocation": ({"enum": list(ALLOCATIONS)}, "How overlapping missions share components."),
    "horizon": (_NUMBER, "Occurrences of missions start before this time."),
    "parameters": (_by_name(_either(_SIGNED, _LAW, _NULL)), "Named numbers, or laws for uncertain ones."),
    "crews": (_by_name(_WHOLE), "How many repairs each crew can make at once."),
    "defaults": (_ref("component"), "Keys that every component inherits."),
    "components": (_either(_by_name(_ref("component")), _TEXT), "Components by name, or a spreadsheet."),
    "groups": (_by_name(_list(_NAME)), "Named lists of components."),
    "blocks": (
        _by_name(_either(_NAME, *(_object({key: value}, key) for key, value in _BLOCKS.items()))),
        "Named logic.",
    ),
    "standby": (_by_name(_ref("standby")), "Blocks whose waiting units take over in order."),
    "common_cause": (_by_name(_ref("common_cause")), "Shocks and beta-factor groups."),
    "dependencies": (_by_name(_ref("dependency")), "Triggers that fail components."),
    "phases": (_list(_ref("phase")), "The phases of a mission, in order."),
    "missions": (_by_name(_ref("mission")), "Missions by name."),
    "tables": (_object(_TABLES), "CSV or xlsx files of components, and of their laws by phase."),
    "failure": (_FAILURE, "The law of failure in use, or of a shock."),
    "idle_failure": (_either(_LAW, {"const": "same"}), "The law of failure while not in use."),
    "repair": (_LAW, "The law of the time to repair."),
    "ageing": ({"enum": list(AGEING)}, "What becomes of a component's age when its law changes."),
    "reuse": ({"enum": list(REUSE)}, "When a repaired component counts again."),
    "spares": (_either(_WHOLE, _NULL), "At most so many repairs."),
    "crew": (_either(_NAME, _NULL), "The crew that repairs it."),
    "fails_after": (_either(_NAME, _NULL), "A fault tree that must occur before it can fail."),
    "duration": (_either(_NUMBER, _LAW), "A time, or the law of one."),
    "works": (_NAME, "Success logic: a name means 'is up'."),
    "fails": (_TREE, "A fault tree, as logic or in a file: a name means 'is down'."),
    "Phase.failure": (_by_name(_FAILURE), "Failure laws in this phase, by component, group or shock."),
    "Phase.repair": (_by_name(_LAW), "Repair laws in this phase, by component or group."),
    "duty": (_either(_NUMBER, _by_name(_NUMBER)), "The speed at which components age in this phase."),
    "renew": (_NAMES, "Components that are as good as new when the phase completes."),
    "wait": (_NUMBER, "How long the phase may wait to start."),
    "repeat": (_WHOLE, "So many copies of the phase in a row."),
    "importance": (_NUMBER, "The mission's weight, and its rank in a conflict."),
    "probability": (_SHARE, "The chance that an occurrence takes place."),
    "start": (_NUMBER, "When the first occurrence starts."),
    "every": (_NUMBER, "The period of a recurring mission."),
    "deadline": (_NUMBER, "The time allowed; durations then count up-time only."),
    "units": (_NAMES, "Components or blocks, in the order in which they enter service."),
    "need": (_WHOLE, "How many units must be in service."),
    "switch": (_SHARE, "The chance that a switch-over succeeds."),
    "hits": (_NAMES, "The components that it fails."),
    "beta": (_SHARE, "The share of the members' failures that is common."),
    "trigger": (_NAME, "A fault tree."),
}


def _keys(names: Iterable[str], owner: str = "") -> dict[str, Schema]:
    found = {name: _KEYS.get(f"{owner}.{name}") or _KEYS[name] for name in names}
    return {name: {**shape, "description": about} for name, (shape, about) in found.items()}


def _part(part: type, *required: str) -> Schema:
    return _object(_keys((each.name for each in fields(part)), part.__name__), *required)


def _laws() -> Schema:
    exponential = [_object({"type": {"const": "exponential"}, key: _NUMBER}, key) for key in ("rate", "mean")]
    others = []
    for name, kind in KINDS.items():
        if kind is not Exponential:
            keys = {each.name: _SIGNED if each.name == "mu" else _NUMBER for each in fields(kind)}  # type: ignore[arg-type]
            others.append(_object({"type": {"const": name}, **keys}, "type", *keys))
    return _either({"const": "never"}, *exponential, *others)


def schema() -> Schema:
    """It checks keys, in lower case, and shapes. `eoopn check` also checks names and logic."""
    definitions = {
        "name": {"type": ["string", "number"]},
        "number": {**_SIGNED, "minimum": 0},
        "share": {**_SIGNED, "minimum": 0, "maximum": 1},
        "whole": {"type": ["integer", "string"], "minimum": 0},
        "law": _laws(),
        "failure": _either(_LAW, _object({"probability": _SHARE}, "probability")),
        "component": {**_part(parts.Component), "type": ["object", "null"]},
        "phase": _part(parts.Phase, "name", "duration"),
        "mission": _part(parts.Mission, "phases"),
        "standby": _part(parts.Standby, "units"),
        "common_cause": _part(parts.CommonCause, "hits"),
        "dependency": _part(parts.Dependency, "trigger", "hits"),
    }
    return copy.deepcopy(
        {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": f"eoopn model, format {FORMAT}",
            **_object(_keys(("format", *KEYS, "tables"))),
            "oneOf": [{"required": ["phases"]}, {"required": ["missions"]}],
            "$defs": definitions,
        }
    )
