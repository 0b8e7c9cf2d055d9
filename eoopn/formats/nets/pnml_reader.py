"""Reading PNML: the place/transition nets of ISO/IEC 15909-2, and what PIPE, Storm, ProM and TAPAAL add."""

from __future__ import annotations

import math
from pathlib import Path

from eoopn.errors import suggest
from eoopn.formats.nets import stochastic
from eoopn.formats.nets.labels import Numbers, Remarks, children, flag, label
from eoopn.formats.nets.plain import UNTIMED, Counts, PlainArc, PlainNet, PlainPlace, PlainTransition
from eoopn.formats.safe_xml import Element, attribute, error, file_of, tag
from eoopn.laws import Exponential, Uniform

OWN_TOOL = "eoopn"
ARC_KINDS = {
    **dict.fromkeys(("normal", "regular", "timed"), "take"),
    **dict.fromkeys(("inhibitor", "inhibition", "inhibit", "tapninhibitor"), "inhibit"),
    **dict.fromkeys(("read", "test"), "read"),
    "reset": "clear",
}
_ARCS = ("arc", "inputArc", "outputArc", "inhibitorArc")
_REFERENCES = ("referencePlace", "referenceTransition")
_DECORATION = ("name", "graphics", "toolspecific")
_ON_A_PAGE = (*_DECORATION, "page", "place", "transition", *_ARCS, *_REFERENCES, "definition", "token")
_ANNOTATIONS = ("labels", "note", "tokenclass", "stategroup", "finalmarkings")
_KNOWN_TOOLS = (OWN_TOOL, stochastic.TOOL, "PIPE", "ProM", "nupn", "WoPeD", "org.pnml.tool")
_HIGH_LEVEL = ("hlinitialMarking", "hlinscription", "condition", "declaration")
_INTERVALS = "time intervals are not supported"
_REFUSED = {
    **dict.fromkeys(_HIGH_LEVEL, "high-level nets are not supported; unfold it to a place/transition net"),
    **dict.fromkeys(("delay", "transportArc"), _INTERVALS),
    **dict.fromkeys(("module", "instance", "include"), "modules are not supported; flatten the net"),
    "guard": "guards are not supported",
}


def read_pnml(root: Element) -> PlainNet:
    """The one net under a <pnml> element."""
    for each in root.iter():
        if tag(each) in _REFUSED and not any(tag(above) == "toolspecific" for above in each.iterancestors()):
            raise error(each, f"<{tag(each)}>: {_REFUSED[tag(each)]}")
    nets = children(root, "net")
    if len(nets) != 1:
        raise error(root, f"the file must hold one <net>, and holds {len(nets)}")
    return _Reader(root, nets[0]).net


class _Reader:
    def __init__(self, root: Element, top: Element) -> None:
        self.remarks = Remarks()
        self.remarks.unknown(root, ("net", *_DECORATION))
        self.net = PlainNet(label(top, "name") or top.get("id") or Path(file_of(top)).stem)
        elements = self._contents(top)
        definitions = [each for each in elements if tag(each) == "definition"]
        self.numbers = Numbers({e.get("name", e.get("id")): e.get("expression", "") for e in definitions})
        self.own = _tool(top, OWN_TOOL)
        self.nodes: dict[str, Element] = {}
        for each in (each for each in elements if tag(each) in ("place", "transition", *_REFERENCES)):
            if self.nodes.setdefault(id := attribute(each, "id"), each) is not each:
                raise error(each, f"the id {id!r} is used twice")
        self.net.places = {id: self._place(e) for id, e in self.nodes.items() if tag(e) == "place"}
        self._add_transitions({id: e for id, e in self.nodes.items() if tag(e) == "transition"})
        for each in elements:
            if tag(each) in _ARCS:
                self._add_arc(each)
        for own in self.own:
            self._read_own(own)

    def _contents(self, page: Element) -> list[Element]:
        """What is on a page and the pages in it."""
        self._check(page, *_ON_A_PAGE, *_ANNOTATIONS)
        return [e for each in page for e in (self._contents(each) if tag(each) == "page" else [each])]

    def _check(self, element: Element, *known: str) -> None:
        self.remarks.unknown(element, (*_DECORATION, *known))
        for each in children(element, "toolspecific"):
            if (tool := each.get("tool")) not in _KNOWN_TOOLS:
                self.remarks.once(each, f"what the tool {tool!r} added is not read")
            elif tool == "WoPeD" and children(each, "operator"):
                self.remarks.once(each, "WoPeD's operators are read as the transitions that they stand for")
            elif tool == stochastic.TOOL and tag(element) != "transition":
                self.remarks.once(each, "the time unit and firing policies are not read")

    def _counts(self, element: Element, what: str, text: str) -> Counts:
        """A number, or pairs of a colour and a number, as in "Default,1,Red,2"."""
        parts = [part.strip() for part in text.split(",")] if "," in text else ["", text]
        if len(parts) % 2 or any(colour.isdigit() for colour in parts[::2]):
            raise error(element, f"{what} must be a number, or pairs such as 'Default,1'; got {text[:60]!r}")
        counts: Counts = {}
        for name, count in zip(parts[::2], parts[1::2], strict=True):
            colour = "" if name == "Default" else name
            counts[colour] = counts.get(colour, 0) + self.numbers.whole(element, what, count or "0")
        return {colour: count for colour, count in counts.items() if count}

    def _place(self, element: Element) -> PlainPlace:
        self._check(element, "initialMarking", "capacity")
        if element.get("invariant", "<inf").replace(" ", "") != "<inf":
            raise error(element, f"the invariant {element.get('invariant')!r}: {_INTERVALS}")
        tokens = self._counts(element, "a marking", label(element, "initialMarking") or "0")
        capacity = sum(self._counts(element, "a capacity", label(element, "capacity") or "0").values())
        if 0 < capacity < sum(tokens.values()):
            raise error(element, f"the place starts with more tokens than its capacity of {capacity}")
        return PlainPlace(label(element, "name") or "", tokens, capacity)

    def _add_transitions(self, elements: dict[str, Element]) -> None:
        timing = ("timed", "rate", "priority", "weight", "infiniteServer")
        timed = any(
            _tool(each, stochastic.TOOL) or each.get("rate") or any(children(each, name) for name in timing)
            for each in elements.values()
        )
        self.net.kind = "" if timed else UNTIMED
        for id, element in elements.items():
            self._check(element, *timing, "orientation")
            if element.get("distribution", "exponential") != "exponential":
                self.remarks.once(element, "the attribute 'distribution' is not supported, and is left out")
            self.net.transitions[id] = transition = PlainTransition(label(element, "name") or "")
            if extension := _tool(element, stochastic.TOOL):
                stochastic.read_timing(extension[0], transition, self.numbers, self.remarks)
                if not self.own and isinstance(transition.law, Uniform):
                    self.remarks.once(element, "UNIFORM is read as start;width, as PM4Py writes it")
            elif timed:
                self._read_timing(element, transition)
            if flag(element, "infiniteServer") and transition.law is not None:
                if not isinstance(transition.law, Exponential):
                    raise error(element, "an infinite server needs an exponential law")
                transition.servers = math.inf

    def _read_timing(self, element: Element, transition: PlainTransition) -> None:
        """PIPE's labels. The <rate> of an immediate transition is its weight."""
        rate, timed, numbers = label(element, "rate"), flag(element, "timed"), self.numbers
        transition.priority = numbers.real(
            element, "a priority", label(element, "priority") or "1", signed=True
        )
        if timed or (timed is None and rate):
            if not rate:
                raise error(element, "a timed transition needs a <rate>")
            transition.law = Exponential(numbers.real(element, "a rate", rate))
        else:
            transition.law = None
            transition.weight = numbers.positive(element, "a weight", label(element, "weight") or rate or "1")

    def _end(self, element: Element, name: str) -> str:
        """The id of the place or transition that an attribute names, through any references."""
        id, passed = attribute(element, name), set()
        while id in self.nodes and tag(self.nodes[id]) in _REFERENCES:
            if id in passed:
                raise error(self.nodes[id], f"the reference {id!r} leads back to itself")
            passed.add(id)
            id = attribute(self.nodes[id], "ref")
        if id not in self.nodes:
            raise error(element, f"there is no place or transition {id!r}{suggest(id, self.nodes)}")
        return id

    def _add_arc(self, element: Element) -> None:
        self._check(element, "inscription", "type", "arctype", "arcpath", "tagged")
        source, target = self._end(element, "source"), self._end(element, "target")
        if (source in self.net.places) == (target in self.net.places):
            raise error(element, f"an arc joins a place and a transition, not {source!r} and {target!r}")
        if flag(element, "tagged"):
            self.remarks.once(element, "tagged arcs are read as ordinary arcs")
        kind, counts = _kind(element), self._weight(element)
        if source in self.net.places:
            place, transition = source, target
        elif kind in ("inhibit", "read"):
            raise error(element, "an inhibitor or read arc must run from a place to a transition")
        else:
            place, transition, kind = target, source, "put" if kind == "take" else kind
        if not counts and kind == "inhibit":
            self.remarks.once(element, "an inhibitor arc of weight 0 is read as one of weight 1")
            counts = {"": 1}
        elif not counts and kind != "clear":
            self.remarks.once(element, "arcs of weight 0 do nothing, and are left out")
        self.net.transitions[transition].arcs.append(PlainArc(kind, place, counts))

    def _weight(self, element: Element) -> Counts:
        text = label(element, "inscription") or ""
        if text.startswith(("[", "(")):  # TAPAAL gives the ages of the tokens here, and the weight apart
            if text.replace(" ", "") != "[0,inf)":
                raise error(element, f"the inscription {text[:60]!r}: {_INTERVALS}")
            text = ""
        return self._counts(element, "an arc's weight", element.get("weight") or text or "1")

    def _read_own(self, element: Element) -> None:
        self.net.kind = label(element, "kind") or self.net.kind
        for stop in children(element, "stop"):
            count = self.numbers.whole(stop, "a count", attribute(stop, "count"))
            if (place := self._end(stop, "place")) not in self.net.places or not count:
                raise error(stop, "<stop> needs a place, and a count above 0")
            self.net.stop = place, count


def _tool(element: Element, name: str) -> list[Element]:
    return [each for each in children(element, "toolspecific") if each.get("tool") == name]


def _kind(arc: Element) -> str:
    given = [arc.get("type"), label(arc, "type"), label(arc, "arctype")]
    kinds = {"inhibit"} if tag(arc) == "inhibitorArc" else set()
    for word in (each.strip().lower() for each in given if each):
        if word not in ARC_KINDS:
            raise error(arc, f"arcs of the type {word[:60]!r} are not supported{suggest(word, ARC_KINDS)}")
        kinds.add(ARC_KINDS[word])
    if len(kinds) > 1:
        raise error(arc, "the arc is given two different types")
    return kinds.pop() if kinds else "take"
