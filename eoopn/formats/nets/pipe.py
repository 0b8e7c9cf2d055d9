"""Timing as the labels of PIPE and Storm give it: <timed>, <rate>, <priority> and <infiniteServer>."""

from __future__ import annotations

import math
from collections.abc import Mapping

from eoopn.formats.nets.labels import LabelNumbers, added_by, flag, label
from eoopn.formats.nets.plain import PlainNet, PlainTransition
from eoopn.formats.safe_xml import Element, error, tag
from eoopn.laws import Exponential

_LABELS = ("timed", "rate", "priority", "weight", "infiniteServer")


def has_timing(element: Element, from_tapaal: bool) -> bool:
    """Whether a transition has any of these labels. Of their attributes, only `timed` is never TAPAAL's."""
    added = added_by(element, "PIPE")
    return bool(
        any(tag(each) in _LABELS for each in element)
        or element.get("timed")
        or (element.get("rate") and not from_tapaal)
        or (added is not None and added.get("rateDefinition"))
    )


def definition(element: Element, key: str, numbers: LabelNumbers) -> str | None:
    """The constant that a node names in the attribute `key` of PIPE's <toolspecific>."""
    added = added_by(element, "PIPE")
    name = None if added is None else added.get(key)
    if name and name not in numbers:
        raise error(added, f"{key} names {name[:60]!r}, which has no <definition>")
    return name


def _rate(element: Element, numbers: LabelNumbers) -> str | None:
    """PIPE prefers a constant to the <rate>."""
    return definition(element, "rateDefinition", numbers) or label(element, "rate")


def read_timing(element: Element, transition: PlainTransition, numbers: LabelNumbers) -> None:
    """The <rate> of an immediate transition is its weight. A transition with no label is immediate."""
    rate, timed = _rate(element, numbers), flag(element, "timed")
    transition.priority = numbers.real(element, "a priority", label(element, "priority") or "1", signed=True)
    weight = label(element, "weight")
    if timed or (timed is None and rate):
        if not rate:
            raise error(element, "a timed transition needs a <rate>")
        transition.law = Exponential(value := numbers.real(element, "a rate", rate))
        if weight and numbers.real(element, "a weight", weight) not in (1, value):
            raise error(element, "timed transitions race by their <rate>, and cannot have a <weight> too")
    else:
        transition.law = None
        transition.weight = numbers.positive(element, "a weight", weight or rate or "1")
        if rate and numbers.real(element, "a rate", rate) not in (1, transition.weight):
            raise error(element, "the <rate> of an immediate transition is its weight, but <weight> differs")


def check_agreement(element: Element, transition: PlainTransition, numbers: LabelNumbers) -> None:
    """The labels of a transition that was timed by other means must say the same."""
    law = transition.law
    rate = transition.weight if law is None else law.rate if isinstance(law, Exponential) else math.nan
    differing = ["timed"] if flag(element, "timed") is (law is None) else []
    for name, value in (("rate", rate), ("priority", transition.priority), ("weight", transition.weight)):
        text = _rate(element, numbers) if name == "rate" else label(element, name)
        if text and not math.isclose(numbers.real(element, f"a {name}", text, signed=True), value):
            differing.append(name)
    if differing:
        raise error(element, f"<{differing[0]}> contradicts the transition's <toolspecific>; remove one")


def read_servers(element: Element, transition: PlainTransition) -> None:
    """A transition has one server, unless <infiniteServer> is true."""
    if flag(element, "infiniteServer") and transition.law is not None:
        if transition.ages:
            raise error(element, "<infiniteServer> needs an exponential law")
        transition.servers = math.inf


def check_priorities(net: PlainNet, elements: Mapping[str, Element]) -> None:
    """For a file that may be Storm's: a priority that is left out is 1 to PIPE, but 0 to Storm."""
    immediate = {id: each for id, each in net.transitions.items() if each.law is None}
    unstated = {id for id in immediate if label(elements[id], "priority") is None}
    low = {id for id, each in immediate.items() if id not in unstated and 0 <= each.priority <= 1}
    for pair in net.rivals() if unstated and low else ():
        for one, other in (pair, pair[::-1]):
            if one in unstated and other in low:
                raise error(
                    elements[one],
                    f"{one!r} has no <priority>, though its rival {other!r} has; "
                    "PIPE would take 1 and Storm 0, so give it one",
                )
