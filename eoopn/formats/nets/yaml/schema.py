"""A JSON Schema of the net file, for editors. Its keys come from the lists that the reader checks."""

from __future__ import annotations

from collections.abc import Iterable

from eoopn.formats.nets.yaml.reader import FILE_KEYS, FORMAT
from eoopn.formats.schema_parts import Schema, by_name, either, laws, list_of, record, ref, whole_schema
from eoopn.petri.comparison import RULES
from eoopn.petri.language.arcs import ARC_KEYS, ARCS, INPUTS
from eoopn.petri.language.contests import CONTEST_KEYS
from eoopn.petri.language.definitions import NET_KEYS, SUBNET_KEYS
from eoopn.petri.language.places import PLACE_KEYS, PLACE_KINDS
from eoopn.petri.language.transitions import TIMED_KEYS, TRANSITION_KEYS, VOTING_KEYS
from eoopn.petri.rewards import MEASURE_KINDS
from eoopn.petri.transitions import MEMORIES

_NAME, _NUMBER, _SHARE, _WHOLE, _TOKEN, _NEED = map(
    ref, ("name", "number", "share", "whole", "token", "need")
)
_SIGNED, _TEXT = {"type": ["number", "string"]}, {"type": "string"}
_CONDITION = {"type": ["number", "string", "boolean"]}
_FLAG = {"enum": [True, False, "true", "false", "yes", "no"]}
_NAMES, _FIELD = either(_NAME, list_of(_NAME, 0)), ref("field")


def _one_or_list(item: Schema) -> Schema:
    return either(item, list_of(item, 0))


def _mapping(value: Schema) -> Schema:
    return {**by_name(value), "type": "object"}


def _pair(first: Schema, second: Schema) -> Schema:
    return {"type": "array", "prefixItems": [first, second], "minItems": 2, "maxItems": 2}


def _rows(value: Schema) -> Schema:
    return list_of(_pair(_mapping(_TOKEN), value), 0)


def _per_colour(value: Schema) -> Schema:
    values = either(_mapping(value), list_of(_pair(_FIELD, value), 0))
    by = record({"by": _NAME, "of": _NAME, "values": values}, "by", "values")
    return either(value, by, record({"table": _rows(value)}, "table"))


_SET = by_name(_CONDITION)
_INITIAL = either(
    record({"token": _TOKEN, "count": _WHOLE, "set": _SET}, "token"),
    _TOKEN,
    {"type": "object", "properties": {"set": _SET}, "required": ["set"], "additionalProperties": _FIELD},
)
_TOKENS = either(_WHOLE, list_of(_INITIAL, 0))
_VOTES = _one_or_list(record({kind: ref(kind) for kind in INPUTS}))
_CLAIM = record({"need": _NEED, "wants": _NAMES}, "need")

_KEYS: dict[str, tuple[Schema, str]] = {
    "format": ({"type": "integer", "minimum": 1, "maximum": FORMAT}, "The version of the file format."),
    "name": (_NAME, "The name shown in results."),
    "description": (either(_NAME, {"type": "null"}), "Free text for the reader."),
    "kind": (_NAME, "A label for pictures."),
    "time_unit": (_TEXT, "With one, times and rates may carry units."),
    "parameters": (by_name(either(_CONDITION, ref("law"))), "Named numbers, or laws for uncertain ones."),
    "templates": (by_name(either(_TEXT, ref("template"))), "Nets to include, written here or in a file."),
    "lends_parameters": (_FLAG, "Whether its subnets see its parameters, as they see a file's."),
    "ports": (_one_or_list(either(_NAME, by_name(ref("place")))), "Places that the outer net provides."),
    "places": (by_name(ref("place")), "Places by name, with their initial tokens."),
    "transitions": (by_name(ref("transition")), "Transitions by name."),
    "subnets": (by_name(ref("subnet")), "Copies of templates, by name."),
    "connect": (_one_or_list(ref("connection")), "More arcs for transitions inside subnets."),
    "measures": (by_name(ref("measure")), "What run and solve give, by name."),
    "stop_when": (either(_CONDITION, record({"read": ref("read")}, "read")), "A run ends when it holds."),
    "assembled": (
        record({"from": _mapping(_NAME), "changed": _NAMES}, "from"),
        "Which model the net was assembled from, and which transitions are not that model's own.",
    ),
    "timing_refusal": (_TEXT, "Why the delays are not those that an imported file meant."),
    "tokens": (_TOKENS, "A number of plain tokens, or a list of coloured ones."),
    "place.kind": ({"enum": list(PLACE_KINDS)}, "Information and broadcast places hold the latest tokens."),
    "keep_latest": (_WHOLE, "When it holds so many, a new token replaces the oldest. It blocks nothing."),
    "take": (ref("take"), "Tokens that a firing removes."),
    "read": (ref("read"), "Tokens that must be there, and stay."),
    "inhibit": (ref("inhibit"), "There must be fewer tokens than these."),
    "put": (ref("put"), "Tokens that a firing adds."),
    "clear": (_NAMES, "Places that are emptied before anything is put."),
    "arcs": (_one_or_list(record({**{k: ref(k) for k in ARC_KEYS}, "clear": _NAMES})), "Arcs in this order."),
    "guard": (
        either(_CONDITION, record({"table": _rows(_FLAG)}, "table")),
        "It fires only while this holds.",
    ),
    "delay": (
        _per_colour(either(_NUMBER, ref("law"))),
        "A law or a fixed time. Without one it is immediate.",
    ),
    "speed": (_per_colour(_NUMBER), "How fast the clock ages."),
    "memory": ({"enum": list(MEMORIES)}, "What an interrupted clock keeps."),
    "clock": (_NAME, "Transitions that name the same clock share their memory."),
    "servers": (either(_WHOLE, {"type": "number", "minimum": 1e308}), "How many it serves at once, or inf."),
    "priority": (_SIGNED, "The highest goes first."),
    "weight": (_NUMBER, "Its share among rivals of one priority; or 'by order'."),
    "restarts": (_NAMES, "Timed transitions whose clocks it sets back."),
    "branches": (
        list_of(record({"chance": _per_colour(_SHARE), "put": ref("put")})),
        "Outcomes drawn at random. One may leave out its chance, and gets the rest.",
    ),
    "any_of": (_VOTES, "Inputs of which one is needed."),
    "at_least": (_WHOLE, "How many of the inputs under 'of' are needed."),
    "of": (_VOTES, "The inputs that vote."),
    "contest": (ref("contest"), "What a comparison transition allocates."),
    "count": (_WHOLE, "How many."),
    "match": (_one_or_list(either(_NAME, _mapping(ref("values")))), "An id, a pattern, or alternatives."),
    "arc.name": (_NAME, "Under which expressions and puts see the token."),
    "oldest": (_FLAG, "See only the token that has been longest in a place with keep_latest."),
    "token": (_TOKEN, "A new token: its id, or its fields."),
    "copy": (_NAME, "The name of a bound token."),
    "with": (_mapping(_FIELD), "Other values for some fields, as they stand."),
    "set": (by_name(_CONDITION), "Values by name, worked out from expressions."),
    "table": (_rows(either(_TOKEN, {"type": "null"})), "The token to put, for each binding."),
    "template": (_NAME, "The name of a template."),
    "wires": (by_name(_NAME), "The place that a port stands for, if not its namesake."),
    "transition": (_NAME, "The path of a transition."),
    "place": (_NAME, "The broadcast place that the contest reads and writes."),
    "rule": ({"enum": list(RULES)}, "How resources are allocated."),
    "resources": (_NAMES, "Token ids, in the order that breaks ties."),
    "needs": (by_name(_NEED), "Needs that claims refer to by name."),
    "claimants": (by_name(record({"priority": _SIGNED, "tasks": by_name(_CLAIM)}, "tasks")), "By token id."),
    "usable": (by_name(ref("match")), "A resource counts only while some token matches its pattern."),
    "mean": (_CONDITION, "The average over time."),
    "total": (_CONDITION, "The integral over time."),
    "at_end": (_CONDITION, "The mean at the end, with its curve."),
    "reached": (_CONDITION, "The chance that a condition comes to hold."),
    "firings": (_NAME, "How often a transition fires."),
    "time_to": (_CONDITION, "The mean time until a condition first holds."),
}


def _keys(names: Iterable[str], owner: str = "", *required: str) -> Schema:
    found = {name: _KEYS.get(f"{owner}.{name}") or _KEYS[name] for name in names}
    return record(
        {name: {**shape, "description": about} for name, (shape, about) in found.items()}, *required
    )


def net_file_schema() -> Schema:
    """As `eoopn.formats.net_schema` gives it."""
    parts, values = list_of(_NEED, 0), _one_or_list(_FIELD)
    definitions = {
        "law": laws("duration"),
        "field": either(
            {"type": ["string", "number", "boolean", "null"]},
            *(
                record({key: shape}, key)
                for key, shape in (("text", _NAME), ("tuple", values), ("set", values))
            ),
        ),
        "values": either(values, record({"not": values}, "not")),
        "token": either(_NAME, _mapping(_FIELD)),
        "match": _KEYS["match"][0],
        "place": either(_TOKENS, _keys(PLACE_KEYS, "place")),
        **{
            kind: _one_or_list(either(_NAME, _mapping(either(_WHOLE, _keys(keys, "arc")))))
            for kind, keys in ARC_KEYS.items()
        },
        "transition": {
            **_keys(TRANSITION_KEYS),
            "dependentRequired": {key: ["delay"] for key in TIMED_KEYS}
            | {"at_least": ["of"], "of": ["at_least"]},
            "dependentSchemas": {
                key: {"not": {"required": ["delay"]}} for key in ("weight", "contest", *VOTING_KEYS)
            },
        },
        "contest": _keys(CONTEST_KEYS, "", "place", "rule", "resources", "claimants"),
        "need": either(
            _NAME,
            *(record({key: either(parts, _NAME)}, key) for key in ("all_of", "any_of")),
            record({"at_least": _WHOLE, "of": parts}, "at_least", "of"),
            record({"need": _NAME}, "need"),
        ),
        "subnet": _keys(SUBNET_KEYS, "", "template"),
        "connection": _keys(("transition", *ARCS, "arcs"), "", "transition"),
        "measure": {**_keys(MEASURE_KINDS), "minProperties": 1, "maxProperties": 1},
        "template": _keys((*NET_KEYS, "lends_parameters")),
    }
    return whole_schema(
        f"eoopn net, format {FORMAT}", _keys((*FILE_KEYS, *NET_KEYS, "stop_when")), definitions
    )
