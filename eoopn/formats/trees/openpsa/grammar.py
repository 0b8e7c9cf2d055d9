"""What each Open-PSA element may hold. Anything else is refused, whether or not the top event needs it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from eoopn.formats.safe_xml import Element, account_for, error, tag
from eoopn.formats.trees.openpsa.functions import FUNCTIONS
from eoopn.formats.trees.openpsa.units import UNITS
from eoopn.formats.trees.tree import alternatives

EVENTS = ("gate", "basic-event", "house-event")
REFERENCES = ("event", *EVENTS)
NEGATING = ("not", "nand", "nor", "xor", "iff", "imply", "cardinality")
CONNECTIVES = ("and", "or", "atleast", *NEGATING)
NOTES = ("label", "attributes")
"""These describe an element, and the standard gives them no bearing on a probability."""
CONTAINERS = ("opsa-mef", "model-data", "define-fault-tree", "define-component")
_REMARKS = ("label", "description", "comment")
"""Attributes that are not in the standard, but can only describe."""
_NAMED = ("name", "role", *_REMARKS)
_CHOICES: dict[tuple[str | None, str], Collection[str]] = {
    (None, "role"): ("private", "public"),
    (None, "unit"): UNITS,
    ("event", "type"): EVENTS,
    ("define-substitution", "type"): ("delete-terms", "recovery-rule", "exchange-event"),
    # The direction is along the sequences of an event tree, and means nothing in an alignment.
    ("set-house-event", "direction"): ("forward", "backward", "both"),
}
"""By element, or None for any, and attribute: the words that it may be."""


class _Rule(NamedTuple):
    attributes: tuple[str, ...] = ()
    holds: str = "nothing"
    """The key in `_RULES` of the elements that may stand inside."""


_RULES: dict[str, dict[str, _Rule]] = {
    "nothing": {},
    "note": {"label": _Rule(), "attributes": _Rule(holds="attribute")},
    "attribute": {"attribute": _Rule(("name", "value", "type"))},
    "definition": {
        "opsa-mef": _Rule((*_NAMED, "version", "author")),
        **dict.fromkeys(CONTAINERS[1:], _Rule(_NAMED)),
        "define-gate": _Rule(_NAMED, "formula"),
        "define-house-event": _Rule(_NAMED, "constant"),
        "define-basic-event": _Rule(_NAMED, "expression"),
        "define-parameter": _Rule((*_NAMED, "unit"), "expression"),
        "define-CCF-group": _Rule((*_NAMED, "model"), "part of a common-cause group"),
        "define-substitution": _Rule(("name", "type", *_REMARKS), "part of a substitution"),
        "define-alignment": _Rule(("name", *_REMARKS), "phase"),
    },
    "constant": {"constant": _Rule(("value",))},
    "formula": {
        **dict.fromkeys(CONNECTIVES, _Rule(holds="formula")),
        **dict.fromkeys(EVENTS, _Rule(("name",))),
        "atleast": _Rule(("min",), "formula"),
        "cardinality": _Rule(("min", "max"), "formula"),
        "event": _Rule(("name", "type")),
        "constant": _Rule(("value",)),
    },
    "expression": {
        **dict.fromkeys(("float", "int", "bool"), _Rule(("value",))),
        "parameter": _Rule(("name", "unit")),
        "system-mission-time": _Rule(("unit",)),
        **dict.fromkeys(FUNCTIONS, _Rule(holds="expression")),
        "switch": _Rule(holds="case or expression"),
        "histogram": _Rule(holds="bin or expression"),
        "extern-function": _Rule(("name",), "expression"),
        "test-initiating-event": _Rule(("name",)),
        "test-functional-event": _Rule(("name", "state")),
    },
    "part of a common-cause group": {
        "members": _Rule(holds="member"),
        "distribution": _Rule(holds="expression"),
        "factors": _Rule(holds="factor"),
        "factor": _Rule(("level",), "expression"),
    },
    "member": {"basic-event": _Rule(("name",))},
    "factor": {"factor": _Rule(("level",), "expression")},
    "part of a substitution": dict.fromkeys(("hypothesis", "source", "target"), _Rule(holds="formula")),
    "phase": {"define-phase": _Rule(("name", "time-fraction", *_REMARKS), "instruction")},
    "instruction": {"set-house-event": _Rule(("name", "direction"), "constant")},
}
_RULES |= {
    f"{pair} or expression": {pair: _Rule(holds="expression"), **_RULES["expression"]}
    for pair in ("case", "bin")
}
DEFINITIONS = tuple(_RULES["definition"])
"""The elements that may stand in a container, containers included."""


def check(element: Element, among: str = "definition") -> None:
    """Refuse what the standard does not put in a definition. Of a container, only the notes are entered."""
    kind = tag(element)
    rule = _RULES[among][kind]
    for name, word in element.attrib.items():
        choices = _CHOICES.get((kind, name)) or _CHOICES.get((None, name))
        if choices and name in rule.attributes and word.strip() not in choices:
            raise error(element, f"<{kind}> has the unknown {name} {word!r}{alternatives(word, choices)}")
    children = [tag(child) for child in element]
    account_for(element, rule.attributes, children, text=kind == "label")
    known = _RULES[rule.holds]
    for child, name in zip(element, children, strict=True):
        if name in known:
            check(child, rule.holds)
        elif name in NOTES and among != "note":
            check(child, "note")
        elif kind not in CONTAINERS:
            what = f"unknown {rule.holds}" if known else f"<{kind}> cannot hold the element"
            raise error(child, f"{what} <{name}>{alternatives(name, known)}")
