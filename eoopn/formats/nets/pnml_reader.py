"""Reading PNML: the place/transition nets of ISO/IEC 15909-2, and what PIPE, Storm, ProM and TAPAAL add."""

from __future__ import annotations

from pathlib import Path

from eoopn.errors import ModelError, suggest
from eoopn.formats.nets import pipe, stochastic, tapaal
from eoopn.formats.nets.labels import LabelNumbers, added_by, flag, label, spellings, title
from eoopn.formats.nets.plain import Counts, PlainArc, PlainNet, PlainPlace, PlainTransition
from eoopn.formats.nets.pnml_vocabulary import ARCS, INTERVALS, OWN_TOOL, PNML, REFERENCES
from eoopn.formats.safe_xml import Element, attribute, children, error, file_of, origin, single, tag

ARC_KINDS = {
    **dict.fromkeys(("normal", "regular", "timed"), "take"),
    **dict.fromkeys(("inhibitor", "inhibition", "inhibit", "tapninhibitor"), "inhibit"),
    **dict.fromkeys(("read", "test"), "read"),
    "reset": "clear",
}


def read_pnml(root: Element, dialect: str | None = None) -> PlainNet:
    """The one net under a <pnml> element. `dialect` is that of its StochasticPetriNet extension, if known."""
    PNML(root)
    nets = children(root, "net")
    if len(nets) != 1:
        raise error(root, f"the file must hold one <net>, and holds {len(nets)}")
    return _PnmlReader(root, nets[0], dialect).net


def needless_dialect(file: str) -> ModelError:
    """The refusal of a dialect for a file that has none."""
    cause = (
        f"a dialect applies only to PNML with the {stochastic.TOOL} extension, which this file does not have"
    )
    return ModelError(f"{cause}; leave it out", file=file)


def _contents(page: Element) -> list[tuple[str, Element]]:
    """What is on a page and the pages in it, after its tag."""
    return [e for each in page for e in (_contents(each) if tag(each) == "page" else [(tag(each), each)])]


class _PnmlReader:
    def __init__(self, root: Element, top: Element, dialect: str | None) -> None:
        self.top, self.net = top, PlainNet(title(top) or top.get("id") or Path(file_of(top)).stem)
        self.elements = _contents(top)
        self.numbers = LabelNumbers(
            [(e, title(e) or attribute(e, "id"), e.get("expression", "")) for e in self._all("definition")]
            + [(e, attribute(e, "name"), attribute(e, "value")) for e in children(root, "constant")]
        )
        self.disabled = {e.get("id") for e in self._all("token", "tokenclass") if flag(e, "enabled") is False}
        self.nodes: dict[str, Element] = {}
        for each in self._all("place", "transition", *REFERENCES):
            if self.nodes.setdefault(id := attribute(each, "id"), each) is not each:
                raise error(each, f"the id {id!r} is used twice")
        self.references = {id for id, each in self.nodes.items() if tag(each) in REFERENCES}
        self.net.places = {id: self._place(e) for id, e in self.nodes.items() if tag(e) == "place"}
        transitions = {id: e for id, e in self.nodes.items() if tag(e) == "transition"}
        self.net.transitions = {id: PlainTransition(title(e)) for id, e in transitions.items()}
        for each in self._all(*REFERENCES):
            if tag(each) != f"reference{tag(self.nodes[self._end(each, 'ref')]).title()}":
                raise error(each, f"<{tag(each)}> refers to a node of the other kind")
        for each in self._all(*ARCS):
            self._add_arc(each)
        own = added_by(top, OWN_TOOL)
        self._add_timing(transitions, dialect, own is not None)
        if own is not None:
            self._read_own(own)

    def _all(self, *names: str) -> list[Element]:
        return [each for name, each in self.elements if name in names]

    def _counts(self, element: Element, what: str, text: str) -> Counts:
        """A number, or pairs of a colour and a number, as in "Default,1,Red,2"."""
        parts = [part.strip() for part in text.split(",")] if "," in text else ["", text]
        if len(parts) % 2 or any(colour.isdigit() for colour in parts[::2]):
            raise error(element, f"{what} must be a number, or pairs such as 'Default,1'; got {text[:60]!r}")
        counts: Counts = {}
        for name, count in zip(parts[::2], parts[1::2], strict=True):
            colour = "" if name == "Default" else name
            counts[colour] = counts.get(colour, 0) + self.numbers.whole(element, what, count or "0")
            if counts[colour] and name in self.disabled:
                raise error(element, f"{what} has tokens of {name!r}, whose <token> is not enabled")
        return {colour: count for colour, count in counts.items() if count}

    def _agreed(self, element: Element, what: str, texts: list[str], default: Counts) -> Counts:
        """The counts that each spelling of a label gives."""
        first, *others = [self._counts(element, what, text) for text in texts] or [default]
        if any(other != first for other in others):
            raise error(element, f"{what} is given different values: {' and '.join(texts):.80}")
        return first

    def _place(self, element: Element) -> PlainPlace:
        defined = pipe.definition(element, "markingDefinition", self.numbers)
        tokens = self._agreed(
            element, "a marking", [*spellings(element, "initialMarking"), *filter(None, [defined])], {}
        )
        tapaal.check_dots(element, "hlinitialMarking", sum(tokens.values()))
        limits = self._agreed(element, "a capacity", spellings(element, "capacity"), {})
        capacity = limits.pop("", 0)
        if limits:
            raise error(element, "a <capacity> for each colour is not supported; give one number for all")
        if 0 < capacity < sum(tokens.values()):
            raise error(element, f"the place starts with more tokens than its capacity of {capacity}")
        return PlainPlace(title(element), tokens, capacity)

    def _add_timing(self, elements: dict[str, Element], dialect: str | None, own: bool) -> None:
        """By PIPE's labels and the StochasticPetriNet extension, or else by TAPAAL's attributes."""
        net, numbers = self.net, self.numbers
        of_net = [each for each in self._all("toolspecific") if each.get("tool") == stochastic.TOOL]
        extended = {
            id: e for id, each in elements.items() if (e := added_by(each, stochastic.TOOL)) is not None
        }
        if dialect and not (of_net or extended):
            raise needless_dialect(file_of(self.top))
        marks = [(e, name) for e in elements.values() for name in e.attrib if name in tapaal.ATTRIBUTES]
        if not extended and not any(pipe.has_timing(each, bool(marks)) for each in elements.values()):
            tapaal.read_timing(net, elements, numbers)
        else:
            for element, name in marks:
                raise error(element, f"TAPAAL's attribute {name!r} cannot be mixed with other tools' timing")
            for id in (id for id in elements if id not in extended):
                pipe.read_timing(elements[id], net.transitions[id], numbers)
                if not pipe.has_timing(elements[id], from_tapaal=False):
                    cause = "Transitions that have no timing are immediate, since others have it."
                    net.notes.setdefault(cause, origin(elements[id]))
            if not (extended or self._all("token", "tokenclass") or self.top.get("type") == "P/T net"):
                pipe.check_priorities(net, elements)
        if of_net or extended:
            stochastic.read_timing(net, of_net, extended, numbers, dialect, own)
        for id, element in elements.items():
            if id in extended:
                pipe.check_agreement(element, net.transitions[id], numbers)
            pipe.read_servers(element, net.transitions[id])

    def _end(self, element: Element, name: str) -> str:
        """The id of the place or transition that an attribute names, through any references."""
        id, passed = attribute(element, name), set()
        while id in self.references:
            if id in passed:
                raise error(self.nodes[id], f"the reference {id!r} leads back to itself")
            passed.add(id)
            id = attribute(self.nodes[id], "ref")
        if id not in self.nodes:
            raise error(element, f"there is no place or transition {id!r}{suggest(id, self.nodes)}")
        return id

    def _add_arc(self, element: Element) -> None:
        source, target = self._end(element, "source"), self._end(element, "target")
        if (source in self.net.places) == (target in self.net.places):
            raise error(element, f"an arc joins a place and a transition, not {source!r} and {target!r}")
        kind, counts = _kind(element), self._weight(element)
        if source in self.net.places:
            place, transition = source, target
        elif kind in ("inhibit", "read"):
            raise error(element, "an inhibitor or read arc must run from a place to a transition")
        else:
            place, transition, kind = target, source, "put" if kind == "take" else kind
        if tag(element) in ("inputArc", "outputArc") and (tag(element) == "outputArc") != (place == target):
            raise error(element, f"<{tag(element)}> runs the wrong way; swap its source and target")
        if kind == "clear" and counts not in ({}, {"": 1}):
            raise error(element, "a reset arc empties its place, and cannot have a weight")
        if not counts and kind == "inhibit":
            cause = "An inhibitor arc of weight 0 is read as one of weight 1, as in PIPE 5."
            self.net.notes.setdefault(cause, origin(element))
            counts = {"": 1}
        elif not counts and kind != "clear":
            self.net.notes.setdefault("Arcs of weight 0 do nothing, and are left out.", origin(element))
        self.net.transitions[transition].arcs.append(PlainArc(kind, place, counts))

    def _weight(self, element: Element) -> Counts:
        """TAPAAL gives the weight apart, and as the inscription the ages of the tokens, or else just 1."""
        texts, apart = [], spellings(element, "weight")
        for text in spellings(element, "inscription"):
            if not text.startswith(("[", "(")):
                texts += [] if apart and text == element.get("inscription") == "1" else [text]
            elif text.replace(" ", "") != "[0,inf)":
                raise error(element, f"the inscription {text[:60]!r}: {INTERVALS}")
        counts = self._agreed(element, "an arc's weight", [*apart, *texts], {"": 1})
        tapaal.check_dots(element, "hlinscription", sum(counts.values()))
        return counts

    def _read_own(self, element: Element) -> None:
        self.net.kind = label(element, "kind") or self.net.kind
        self.net.timing_refusal = label(element, "timingRefusal") or self.net.timing_refusal
        if (stop := single(children(element, "stop"), "<stop>")) is not None:
            count = self.numbers.whole(stop, "a count", attribute(stop, "count"))
            if (place := self._end(stop, "place")) not in self.net.places or not count:
                raise error(stop, "<stop> needs a place, and a count above 0")
            self.net.stop = place, count


def _kind(arc: Element) -> str:
    kinds = {"inhibit"} if tag(arc) == "inhibitorArc" else set()
    for word in map(str.lower, spellings(arc, "type") + spellings(arc, "arctype")):
        if word not in ARC_KINDS:
            raise error(arc, f"arcs of the type {word[:60]!r} are not supported{suggest(word, ARC_KINDS)}")
        kinds.add(ARC_KINDS[word])
    if len(kinds) > 1:
        raise error(arc, "the arc is given two different types")
    return kinds.pop() if kinds else "take"
