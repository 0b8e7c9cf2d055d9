"""Reading the uncoloured stochastic nets in a project of the GreatSPN editor."""

from __future__ import annotations

import math
import re

from eoopn.errors import suggest
from eoopn.formats.nets.labels import LabelNumbers
from eoopn.formats.nets.plain import PlainArc, PlainNet, PlainPlace, PlainTransition
from eoopn.formats.safe_xml import Element, attribute, children, error, origin, tag
from eoopn.formats.xml_rules import Holds, Rule, each, ignored
from eoopn.laws import Exponential, Fixed

_ARC_KINDS = {"INPUT": "take", "OUTPUT": "put", "INHIBITOR": "inhibit"}
_USED = {"IMM": ("priority", "weight"), "EXP": ("delay", "nservers"), "GEN": ("delay",)}
"""The attributes that the editor reads for each type of transition."""
_TIMING = ("delay", "nservers", "priority", "weight")
_VALUES = ("marking", "mult", *_TIMING)


def _placed(*labels: str) -> str:
    """The attributes that say where labels are drawn."""
    return " ".join(f"{label}-x {label}-y" for label in labels)


# Tags matter only to a page that composes nets, partitions only to some solvers, and colours only to a place
# with a domain.
_NODE = "name x y width height rotation magnets shown-as alt-name-fn superposition-tags "
_NODE += _placed("label", "superpos")
_COLOURS = ("", "coloured nets are not supported; unfold the net in GreatSPN")
_NODES: dict[str, Rule] = {
    "place": Holds(
        f"{_NODE} marking partition {_placed('partition', 'marking', 'domain')}",
        only={"domain": _COLOURS, "type": ("DISCRETE", "fluid places are not supported")},
    ),
    "transition": Holds(
        f"{_NODE} type {' '.join(_TIMING)} {_placed(*_TIMING, 'guard')}",
        only={"guard": ("True|", "guards are not supported")},
    ),
    "constant": Holds(
        f"{_NODE} value", only={"domain": _COLOURS, "consttype": ("INTEGER|REAL", "not a number")}
    ),
    "template": Holds(f"{_NODE} type last-binding"),
    **each("text-box color-class color-var", ignored),
}
_ARC = Holds(
    f"head tail kind mult mult-k head-magnet tail-magnet broken {_placed('mult')}", {"point": Holds("x y")}
)
_PAGE = Holds(
    "name zoom show-timed-cmd show-color-cmd show-fluid-cmd "
    "view-rates view-guards view-priorities view-names view-superpos-tags",
    {"nodes": Holds("", _NODES), "edges": Holds("", {"arc": _ARC})},
)
PROJECT = Holds("name version", {"gspn": _PAGE, **each("measures dta resource-list", ignored)})
"""The rule for a whole file."""


def read_pnpro(root: Element) -> PlainNet:
    """The one net under a <project> element."""
    PROJECT(root)
    pages = children(root, "gspn")
    if len(pages) != 1:
        raise error(root, f"the project must hold one <gspn>, and holds {len(pages)}")
    nodes, arcs = ([e for group in children(pages[0], name) for e in group] for name in ("nodes", "edges"))
    _check_templates(nodes, arcs)
    numbers = LabelNumbers(
        (e, attribute(e, "name"), attribute(e, "value")) for e in nodes if tag(e) == "constant"
    )
    net = PlainNet(pages[0].get("name") or "net")
    for node in (node for node in nodes if tag(node) in ("place", "transition")):
        if (name := attribute(node, "name")) in net.places or name in net.transitions:
            raise error(node, f"the name {name!r} is used twice")
        if tag(node) == "transition":
            net.transitions[name] = _transition(node, numbers)
            _note_unused(net, node)
        else:
            net.places[name] = PlainPlace(
                name, {"": numbers.whole(node, "a marking", node.get("marking") or "0")}
            )
    for arc in arcs:
        _add_arc(net, arc, numbers)
    return net


def _check_templates(nodes: list[Element], arcs: list[Element]) -> None:
    """A template gets its value from each page of measures. One that only those use does no harm."""
    templates = {attribute(node, "name") for node in nodes if tag(node) == "template"}
    constants = {node.get("name"): node.get("value", "") for node in nodes if tag(node) == "constant"}
    for element in (*nodes, *arcs) if templates else ():
        words = re.findall(r"\w+", " ".join(element.get(name, "") for name in _VALUES))
        words += re.findall(r"\w+", " ".join(constants.get(word, "") for word in words))
        for word in (word for word in words if word in templates):
            raise error(element, f"{word!r} is a <template>, which has no value here; make it a constant")


def _note_unused(net: PlainNet, element: Element) -> None:
    kind = attribute(element, "type")
    for name in _TIMING:
        if element.get(name) is not None and name not in _USED[kind]:
            cause = f"The attribute {name!r} of {kind} transitions is not used, as in GreatSPN."
            net.notes.setdefault(cause, origin(element))


def _transition(element: Element, numbers: LabelNumbers) -> PlainTransition:
    kind, delay = attribute(element, "type"), element.get("delay", "1")
    if kind == "IMM":
        weight = numbers.positive(element, "a weight", element.get("weight", "1"))
        return PlainTransition(
            "", None, weight, numbers.real(element, "a priority", element.get("priority", "1"))
        )
    if kind == "EXP":
        given = element.get("nservers", "Infinite")
        servers = math.inf if given == "Infinite" else numbers.whole(element, "nservers", given)
        if not servers:
            raise error(element, "nservers must be above 0")
        return PlainTransition("", Exponential(numbers.real(element, "a rate", delay)), servers=servers)
    if kind == "GEN" and (impulse := re.fullmatch(r"\s*I\[(.*)\]\s*", delay)):
        return PlainTransition("", Fixed(numbers.real(element, "a delay", impulse[1])))
    raise error(
        element, f"{kind} with the delay {delay[:60]!r} is not supported; use IMM, EXP or GEN with I[time]"
    )


def _add_arc(net: PlainNet, element: Element, numbers: LabelNumbers) -> None:
    if (kind := attribute(element, "kind")) not in _ARC_KINDS:
        raise error(element, f"arcs of the kind {kind!r} are not supported{suggest(kind, _ARC_KINDS)}")
    tail, head = attribute(element, "tail"), attribute(element, "head")
    place, transition = (head, tail) if kind == "OUTPUT" else (tail, head)
    if place not in net.places:
        raise error(element, f"there is no place {place!r}{suggest(place, net.places)}")
    if transition not in net.transitions:
        raise error(element, f"there is no transition {transition!r}{suggest(transition, net.transitions)}")
    if not (count := numbers.whole(element, "an arc's weight", element.get("mult") or "1")):
        raise error(element, "an arc's weight must be above 0")
    net.transitions[transition].arcs.append(PlainArc(_ARC_KINDS[kind], place, {"": count}))
