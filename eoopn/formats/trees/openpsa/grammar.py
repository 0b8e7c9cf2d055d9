"""What each Open-PSA element may hold. Anything else is refused, whether or not the top event needs it."""

from __future__ import annotations

from eoopn.formats.trees.openpsa.functions import FUNCTIONS
from eoopn.formats.trees.openpsa.units import UNITS
from eoopn.formats.xml_rules import Holds, Rule, each, ignored

EVENTS = ("gate", "basic-event", "house-event")
REFERENCES = ("event", *EVENTS)
NEGATING = ("not", "nand", "nor", "xor", "iff", "imply", "cardinality")
CONNECTIVES = ("and", "or", "atleast", *NEGATING)
NOTES = ("label", "attributes")
"""These describe an element, and the standard gives them no bearing on a probability."""
CONTAINERS = ("opsa-mef", "model-data", "define-fault-tree", "define-component")
NOT_ANALYSED = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group", "define-rule"),
    *("define-consequence", "define-consequence-group", "define-extern-library", "define-extern-function"),
)
"""Event trees and what serves them. They use fault trees, and change no top event's own probability."""
_REMARKS = "label description comment"
"""Attributes that are not in the standard, but can only describe."""
_NAMED = f"name role {_REMARKS}"
_CHOICES = {"role": ("private", "public"), "unit": UNITS}
_NOTES: dict[str, Rule] = {"label": Holds(text=True)}
_NOTES["attributes"] = Holds("", {"attribute": Holds("name value type", _NOTES)})


def _rule(
    attributes: str = "", holds: dict[str, Rule] = _NOTES, kind: str = "", **words: tuple[str, ...]
) -> Rule:
    return Holds(attributes, holds, choices=_CHOICES | words, kind=kind)


def _formula(attributes: str = "") -> Rule:
    return _rule(attributes, _FORMULAS, "formula")


def _expression(attributes: str = "") -> Rule:
    return _rule(attributes, _EXPRESSIONS, "expression")


_CONSTANT = {"constant": _rule("value"), **_NOTES}
_FORMULAS = {**dict.fromkeys(EVENTS, _rule("name")), "event": _rule("name type", type=EVENTS), **_CONSTANT}
_FORMULAS |= dict.fromkeys(CONNECTIVES, _formula())
_FORMULAS |= {"atleast": _formula("min"), "cardinality": _formula("min max")}
_EXPRESSIONS = {
    **each("float int bool", _rule("value")),
    "parameter": _rule("name unit"),
    "system-mission-time": _rule("unit"),
    "test-initiating-event": _rule("name"),
    "test-functional-event": _rule("name state"),
    **_NOTES,
}
_CASES, _BINS = {"case": _expression()}, {"bin": _expression()}
_EXPRESSIONS |= {**dict.fromkeys(FUNCTIONS, _expression()), "extern-function": _expression("name")}
_EXPRESSIONS |= {"switch": _rule("", _CASES, "expression"), "histogram": _rule("", _BINS, "expression")}
_CASES |= _EXPRESSIONS
_BINS |= _EXPRESSIONS
_FACTOR = {"factor": _expression("level"), **_NOTES}
_MEMBERS = _rule("", {"basic-event": _rule("name"), **_NOTES})
_GROUP = {"members": _MEMBERS, "distribution": _expression(), "factors": _rule("", _FACTOR), **_FACTOR}
# The direction is along the sequences of an event tree, and means nothing in an alignment.
_SET_HOUSE = _rule("name direction", _CONSTANT, direction=("forward", "backward", "both"))
_PHASE = _rule(f"name time-fraction {_REMARKS}", {"set-house-event": _SET_HOUSE, **_NOTES}, "instruction")
_CONTENTS = dict(_NOTES)
DEFINITIONS: dict[str, Rule] = {
    "opsa-mef": _rule(f"{_NAMED} version author", _CONTENTS, "element"),
    **dict.fromkeys(CONTAINERS[1:], _rule(_NAMED, _CONTENTS, "element")),
    "define-gate": _formula(_NAMED),
    "define-house-event": _rule(_NAMED, _CONSTANT),
    "define-basic-event": _expression(_NAMED),
    "define-parameter": _expression(f"{_NAMED} unit"),
    "define-CCF-group": _rule(f"{_NAMED} model", _GROUP),
    "define-substitution": _rule(
        f"name type {_REMARKS}",
        each("hypothesis source target", _formula()) | _NOTES,
        type=("delete-terms", "recovery-rule", "exchange-event"),
    ),
    "define-alignment": _rule(f"name {_REMARKS}", {"define-phase": _PHASE, **_NOTES}),
    # A fallback is for a file that is missing, which is an error here.
    "include": Holds("file href xpointer parse encoding", {"fallback": ignored}),
    **dict.fromkeys(NOT_ANALYSED, ignored),
}
"""The rule for each element that may stand in a container. That of a container does not enter these."""
_CONTENTS |= dict.fromkeys(DEFINITIONS, ignored)
