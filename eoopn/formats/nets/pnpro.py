"""Reading the uncoloured stochastic nets in a project of the GreatSPN editor."""

from __future__ import annotations

import math
import re

from eoopn.errors import suggest
from eoopn.formats.nets.labels import Numbers, Remarks, children
from eoopn.formats.nets.plain import PlainArc, PlainNet, PlainPlace, PlainTransition
from eoopn.formats.safe_xml import Element, attribute, error, tag
from eoopn.laws import Exponential, Fixed

_ARC_KINDS = {"INPUT": "take", "OUTPUT": "put", "INHIBITOR": "inhibit"}


def read_pnpro(root: Element) -> PlainNet:
    """The one net under a <project> element."""
    pages = children(root, "gspn")
    if len(pages) != 1:
        raise error(root, f"the project must hold one <gspn>, and holds {len(pages)}")
    page, remarks = pages[0], Remarks()
    remarks.unknown(root, ("gspn", "measures"))
    remarks.unknown(page, ("nodes", "edges"))
    nodes = _inside(page, "nodes", remarks, "place", "transition", "constant", "text-box")
    numbers = Numbers({attribute(e, "name"): attribute(e, "value") for e in nodes if tag(e) == "constant"})
    net = PlainNet(page.get("name") or "net")
    for node in (each for each in nodes if tag(each) in ("place", "transition")):
        if (name := attribute(node, "name")) in net.places or name in net.transitions:
            raise error(node, f"the name {name!r} is used twice")
        if tag(node) == "transition":
            net.transitions[name] = _transition(node, numbers)
        elif node.get("domain") or node.get("type", "DISCRETE") != "DISCRETE":
            raise error(node, "coloured and fluid places are not supported")
        else:
            net.places[name] = PlainPlace(
                name, {"": numbers.whole(node, "a marking", node.get("marking") or "0")}
            )
    for arc in _inside(page, "edges", remarks, "arc"):
        _add_arc(net, arc, numbers)
    return net


def _inside(page: Element, name: str, remarks: Remarks, *known: str) -> list[Element]:
    groups = children(page, name)
    for group in groups:
        remarks.unknown(group, known)
    return [each for group in groups for each in group if tag(each) in known]


def _transition(element: Element, numbers: Numbers) -> PlainTransition:
    if element.get("guard", "True").strip() not in ("True", ""):
        raise error(element, "guards are not supported")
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


def _add_arc(net: PlainNet, element: Element, numbers: Numbers) -> None:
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
