"""Writing a net, unfolded, as PNML."""

from __future__ import annotations

import math
from itertools import count

from lxml import etree

from eoopn.errors import listed, warn
from eoopn.formats.nets import stochastic
from eoopn.formats.nets.omissions import warn_of_omissions
from eoopn.formats.nets.plain import UNIT_RATE, UNTIMED, PlainArc, PlainNet, PlainTransition
from eoopn.formats.nets.pnml_vocabulary import OWN_TOOL
from eoopn.formats.nets.unfolded import unfolded
from eoopn.formats.safe_xml import Element, writable, xml_bytes
from eoopn.laws import Exponential
from eoopn.petri import Net

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_ARC_TYPES = {"inhibit": "inhibitor", "read": "read", "clear": "reset"}
_SPACING = 90
_DIALECT = " Delays race. Their parameters are as PM4Py has them, not ProM: EXPONENTIAL is a rate. "


def net_pnml(net: Net) -> bytes:
    """Timing goes in PIPE's labels and, if some law is not exponential, in PM4Py's too."""
    plain = unfolded(net)
    warn_of_omissions(net, "PNML")
    transitions = plain.transitions.values()
    untimed = plain.kind == UNTIMED and all(
        each.law == UNIT_RATE and each.servers == 1 for each in transitions
    )
    general = not all(each.law is None or isinstance(each.law, Exponential) for each in transitions)
    root = etree.Element(f"{{{_GRAMMAR}/pnml}}pnml", nsmap={None: f"{_GRAMMAR}/pnml"})
    top = _add(root, "net", id="net", type=f"{_GRAMMAR}/ptnet")
    _label(top, "name", plain.name)
    if general:
        top.append(etree.Comment(_DIALECT))
        if served := [each.name for each in transitions if each.servers > 1]:
            warn(f"PM4Py will not see the infinite servers of {listed(served)}, though eoopn reads them back")
    if plain.timing_refusal:
        warn(f"other tools will not see that only this net's markings can be trusted: {plain.timing_refusal}")
    if general or plain.stop or plain.timing_refusal or plain.kind not in ("", UNTIMED):
        _add_own(top, plain)
    pipe = not (untimed or general)
    page, arc_numbers = _add(top, "page", id="page"), count()
    columns = math.isqrt(len(plain.places) + len(transitions)) + 1
    for id, place in plain.places.items():
        element = _node(page, "place", id, place.name, columns)
        if tokens := sum(place.tokens.values()):
            _add_count(element, "initialMarking", tokens, pipe)
    for id, transition in plain.transitions.items():
        element = _node(page, "transition", id, transition.name, columns)
        if not untimed:
            _add_timing(element, transition, general)
    for id, transition in plain.transitions.items():
        for arc in transition.arcs:
            _add_arc(page, f"a{next(arc_numbers)}", id, arc, pipe)
    return xml_bytes(root)


def _add(parent: Element, name: str, /, **attributes: str) -> Element:
    return etree.SubElement(parent, f"{{{_GRAMMAR}/pnml}}{name}", attributes)


def _label(parent: Element, name: str, text: str, inner: str = "text") -> None:
    _add(_add(parent, name), inner).text = writable(text)


def _add_count(parent: Element, name: str, tokens: int, pipe: bool) -> None:
    """The tools that read PIPE's timing look for a count in <value>, and all others in <text>."""
    _label(parent, name, str(tokens))
    if pipe:
        _add(parent[-1], "value").text = f"Default,{tokens}"


def _add_own(top: Element, plain: PlainNet) -> None:
    """Other tools can do without these: inhibitor arcs halt the net where it stops."""
    own = _add(top, "toolspecific", tool=OWN_TOOL, version="1")
    _label(own, "kind", "" if plain.kind == UNTIMED else plain.kind)
    if plain.timing_refusal:
        _label(own, "timingRefusal", plain.timing_refusal)
    if plain.stop:
        _add(own, "stop", place=plain.stop[0], count=str(plain.stop[1]))


def _node(page: Element, kind: str, id: str, name: str, columns: int) -> Element:
    """Nodes stand on a grid, as some editors will not open a net without positions.

    The steps of a path are joined by dots, and what `node_name` escaped is restored.
    """
    element = _add(page, kind, id=id)
    row, column = divmod(int(id[1:]), columns)
    y = 2 * row + (1 if kind == "place" else 2)
    _label(element, "name", name.replace("/", ".").replace("%2F", "/").replace("%252F", "%2F"))
    _add(_add(element, "graphics"), "position", x=str(_SPACING * (column + 1)), y=str(_SPACING * y))
    return element


def _add_timing(element: Element, transition: PlainTransition, general: bool) -> None:
    law = transition.law
    _label(element, "timed", "false" if law is None else "true", "value")
    if law is None or isinstance(law, Exponential):
        _label(element, "rate", repr(transition.weight if law is None else law.rate), "value")
        _label(element, "infiniteServer", "true" if transition.servers > 1 else "false", "value")
    _label(element, "priority", str(transition.priority), "value")
    if general:
        extension = _add(element, "toolspecific", tool=stochastic.TOOL, version="0.2")
        for key, value in stochastic.properties(transition).items():
            _add(extension, "property", key=key).text = value


def _add_arc(page: Element, id: str, transition: str, arc: PlainArc, pipe: bool) -> None:
    source, target = (transition, arc.place) if arc.kind == "put" else (arc.place, transition)
    element = _add(page, "arc", id=id, source=source, target=target)
    if (weight := sum(arc.counts.values())) > 1:
        _add_count(element, "inscription", weight, pipe)
    if word := _ARC_TYPES.get(arc.kind):  # tools look for the type in different places, so give it in each
        element.set("type", word)
        _add(element, "type", value=word)
        _label(element, "arctype", word)
