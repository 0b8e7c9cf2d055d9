"""A JSON Schema of the model file, for editors. Its keys come from the classes that the checker reads."""

from __future__ import annotations

from collections.abc import Iterable

from eoopn.expressions.units import TIME_UNITS
from eoopn.formats.schema_parts import Schema, by_name, either, laws, list_of, record, ref, whole_schema
from eoopn.model.keys import KNOWN, REQUIRED
from eoopn.model.model import FORMAT, KEYS
from eoopn.model.resolve import AGEING, ALLOCATIONS, REUSE
from eoopn.reading.law_forms import CHANCES

_NAME, _NUMBER, _SHARE, _WHOLE = map(ref, ("name", "number", "share", "whole"))
_LAW, _LIFE, _REPAIR, _FAILURE = map(ref, ("law", "life", "repair", "failure"))
_NAMES, _NULL, _TEXT = either(_NAME, list_of(_NAME)), {"type": "null"}, {"type": "string"}
_SIGNED = {"type": ["number", "string"]}
_TREE = either(
    _NAME, record({"file": _NAMES, "top": _NAME, "time": _NUMBER, "set": {"type": "object"}}, "file")
)
_LINK = {**list_of(_NAME, 2), "maxItems": 2}
_BLOCKS = {"works": _NAME, "fails": _TREE, "network": ref("network"), "priority_and": list_of(_NAME, 2)}
_ABOUT = either(_NAME, _NULL)
_FLAG = {"enum": [True, False, "true", "false", "yes", "no"]}
_SHEET = {"file": _TEXT, "sheet": _NAME, "ignore": _NAMES}
_BY_PHASE = either(_TEXT, record({**_SHEET, "values": _TEXT, "scale": _NUMBER}, "file"))
_TABLES = {"components": either(_TEXT, record(_SHEET, "file")), "failure": _BY_PHASE, "repair": _BY_PHASE}

_KEYS: dict[str, tuple[Schema, str]] = {
    "format": ({"type": "integer", "minimum": 1, "maximum": FORMAT}, "The version of the file format."),
    "name": (_NAME, "The name shown in results."),
    "description": (_ABOUT, "Free text for the reader."),
    "time_unit": (_TEXT, f"With {TIME_UNITS}, times and rates may carry units."),
    "allocation": ({"enum": list(ALLOCATIONS)}, "How overlapping missions share components."),
    "horizon": (_NUMBER, "Occurrences of missions start before this time."),
    "valid_at": (_NUMBER, "The one mission time for which the probabilities hold."),
    "parameters": (by_name(either(_SIGNED, _LAW, _NULL)), "Named numbers, or laws for uncertain ones."),
    "crews": (by_name(_WHOLE), "How many repairs each crew can make at once."),
    "defaults": (ref("component"), "Keys that every component inherits."),
    "components": (either(by_name(ref("component")), _TEXT), "Components by name, or a spreadsheet."),
    "groups": (by_name(list_of(_NAME)), "Named lists of components."),
    "blocks": (
        by_name(
            either(
                _NAME, *(record({key: value, "description": _ABOUT}, key) for key, value in _BLOCKS.items())
            )
        ),
        "Named logic.",
    ),
    "standby": (by_name(ref("standby")), "Blocks whose waiting units take over in order."),
    "common_cause": (by_name(ref("common_cause")), "Shocks and beta-factor groups."),
    "dependencies": (by_name(ref("dependency")), "Triggers that fail components."),
    "phases": (list_of(ref("phase")), "The phases of a mission, in order."),
    "missions": (by_name(ref("mission")), "Missions by name."),
    "tables": (record(_TABLES), "CSV or xlsx files of components, and of their laws by phase."),
    "failure": (_FAILURE, "The law of failure in use, or of a shock."),
    "idle_failure": (either(_LIFE, {"const": "same"}), "The law of failure while not in use."),
    "repair": (_REPAIR, "The law of the time to repair."),
    **dict.fromkeys(("mtbf", "mttf"), (_NUMBER, "The mean time to failure, at a constant rate.")),
    **dict.fromkeys(("failure_rate", "lambda", "λ"), (_NUMBER, "A constant rate of failure.")),
    "fit": (_NUMBER, "Failures in 10⁹ hours."),
    "mttr": (_NUMBER, "The mean time to repair, at a constant rate."),
    "repair_rate": (_NUMBER, "A constant rate of repair."),
    "ageing": ({"enum": list(AGEING)}, "What becomes of a component's age when its law changes."),
    "reuse": ({"enum": list(REUSE)}, "When a repaired component counts again."),
    "spares": (either(_WHOLE, _NULL), "At most so many repairs."),
    "crew": (either(_NAME, _NULL), "The crew that repairs it."),
    "fails_after": (either(_NAME, _NULL), "A fault tree that must occur before it can fail."),
    "duration": (either(_NUMBER, _LAW), "A time, or the law of one."),
    "works": (_NAME, "Success logic: a name means 'is up'."),
    "fails": (_TREE, "A fault tree, as logic or in a file: a name means 'is down'."),
    "phase.failure": (by_name(_FAILURE), "Failure laws in this phase, by component, group or shock."),
    "phase.repair": (by_name(_REPAIR), "Repair laws in this phase, by component or group."),
    "duty": (either(_NUMBER, by_name(_NUMBER)), "The speed at which components age in this phase."),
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
    "from": (_NAME, "The node at which the network begins."),
    "to": (_NAME, "The node at which it ends."),
    "links": (by_name(_LINK), "The two nodes that each component or block joins."),
    "directed": (_FLAG, "Whether links carry only from their first node to their second."),
}


_UNDESCRIBED: tuple[Schema, str] = ({}, "")
"""A new key of the model is accepted in any shape until it has an entry above."""


def _keys(names: Iterable[str], owner: str = "") -> dict[str, Schema]:
    found = {name: _KEYS.get(f"{owner}.{name}") or _KEYS.get(name, _UNDESCRIBED) for name in names}
    return {name: {**shape, "description": about} for name, (shape, about) in found.items()}


def _part(part: str) -> Schema:
    return record(_keys(KNOWN[part], part), *REQUIRED[part])


def schema() -> Schema:
    """A JSON Schema of the model file, for editors.

    It checks keys, in lower case, and the shapes of values. `eoopn check` also checks names and logic.

    Returns:
        The schema, in draft 2020-12, as a new dictionary that `json.dump` can write.

    Example:
        >>> from eoopn.formats import schema
        >>> "components" in schema()["properties"]
        True
    """
    definitions = {
        "law": laws("duration"),
        "life": laws("failure"),
        "repair": laws("repair"),
        "failure": either(_LIFE, *(record({key: _SHARE}, key) for key in CHANCES)),
        **{part: _part(part) for part in KNOWN if part != "block"},
        "component": {**_part("component"), "type": ["object", "null"]},
    }
    either_form = {"oneOf": [{"required": ["phases"]}, {"required": ["missions"]}]}
    body = record(_keys(("format", *KEYS, "tables"))) | either_form
    return whole_schema(f"eoopn model, format {FORMAT}", body, definitions)


def net_schema() -> Schema:
    """A JSON Schema of `NAME.net.yaml`, for editors. Like `schema`, it checks keys and the shapes of values.

    Returns:
        The schema, in draft 2020-12, as a new dictionary that `json.dump` can write.

    Example:
        >>> from eoopn.formats import net_schema
        >>> "transitions" in net_schema()["properties"]
        True
    """
    from eoopn.formats.nets.yaml.schema import net_file_schema  # reading a model does without it

    return net_file_schema()
