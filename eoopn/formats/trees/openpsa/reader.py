"""From Open-PSA files to the components and blocks beneath one top event."""

from __future__ import annotations

from collections.abc import Sequence

from eoopn.errors import listed, suggest
from eoopn.files import PathLike
from eoopn.formats.safe_xml import Element, attribute, children, error, origin, tag, warn
from eoopn.formats.trees.openpsa import formulas
from eoopn.formats.trees.openpsa.common_cause import joint_failures
from eoopn.formats.trees.openpsa.document import Definition, Definitions, boolean, content, only, parts
from eoopn.formats.trees.openpsa.expressions import Expressions
from eoopn.formats.trees.openpsa.grammar import NEGATING
from eoopn.formats.trees.openpsa.parameters import LawArgument, keep_parameters
from eoopn.formats.trees.openpsa.settings import Settings
from eoopn.formats.trees.tree import ALWAYS, MISSION_TIME, NEVER, TreeDraft, TreeOptions, inputs_first
from eoopn.model.syntax import quote


def read_openpsa(paths: Sequence[PathLike], request: TreeOptions) -> TreeDraft:
    """The tree whose unreliability is the probability that the top event holds at the mission time."""
    return _OpenPsaReader(Definitions(paths), request).read()


class _OpenPsaReader:
    def __init__(self, document: Definitions, request: TreeOptions) -> None:
        self.document, self.request = document, request
        self.root = document.roots[0]
        notes = (note for child in children(self.root, "attributes") for note in child)
        noted = next((each.get("value") for each in notes if each.get("name") == MISSION_TIME), None)
        self.tree = TreeDraft(origin(self.root), request, document.events, noted, time_unit="h")
        self.settings = Settings(document, self.tree)
        self.expressions = Expressions(document, self.tree, self.settings.parameters)
        self.needed: dict[str, Definition] = {}
        self.waiting: list[Definition] = []
        self.coherent = True
        self.frozen: list[Definition] = []

    def read(self) -> TreeDraft:
        top = self.top()
        self.tree.data["name"] = self.root.get("name") or top.name
        self.tree.fails = " & ".join(
            [self.need(top), *(self.constraint(*each) for each in self.document.substitutions)]
        )
        while self.waiting:
            if (event := self.waiting.pop()).kind == "gate":
                self.block(event.name, only(event.element, "formula"), event.scope)
        self.settings.check_alignments(self.needed)
        groups: set[Element] = set()
        for event in {**self.document.events, **self.needed}.values():  # in the order of the file
            if event.name not in self.needed or event.kind == "gate" or event.name in self.request.supplied:
                continue
            if event.kind == "house-event":
                self.house_event(event)
            elif event.group is None:
                self.basic_event(event)
            elif event.group not in groups:
                groups.add(event.group)
                self.common_cause(event.group, event.scope)
        found = self.expressions
        keep_parameters(self.tree, found.uses, found.calculated_with, self.document.parameters)
        if self.frozen:
            self.record_time()
        return self.tree

    def record_time(self) -> None:
        """Say that some probabilities hold for one time, both now and with every result of the model."""
        first = self.frozen[0].element
        warn(
            first,
            f"{listed(each.name for each in self.frozen)}: taken as the probability at time "
            f"{self.tree.time:g}, so results hold for that time only",
        )
        if not self.request.prefix:
            self.tree.put(("valid_at",), self.tree.time, origin(first))

    def top(self) -> Definition:
        events, asked = self.document.events, self.request.top
        if asked is not None and (found := self.document.find(asked, "")):
            return found
        gates = [each for each in events.values() if each.kind == "gate"]
        if asked is not None:
            gates = [gate for gate in gates if gate.scope.partition(".")[0] == asked]
            if not gates:
                raise error(self.root, f"unknown top event {asked!r}{suggest(asked, events)}")
        graph = {gate.name: self.inputs(gate) for gate in gates}
        inputs_first(graph, lambda name: origin(events[name].element))
        inputs = {name for names in graph.values() for name in names}
        tops = [gate for gate in gates if gate.name not in inputs] if gates else list(events.values())
        if not tops:
            raise error(self.root, "the file defines no gate and no event; only fault trees are read")
        if len(tops) > 1:
            how = "'top' beside 'file'" if self.request.prefix else "--top"
            names = listed((each.name for each in tops), most=20)
            raise error(self.root, f"there are {len(tops)} top events; choose with {how} from {names}")
        return tops[0]

    def inputs(self, gate: Definition) -> list[str]:
        names = (attribute(each, "name") for each in formulas.references(gate.element))
        return [found.name for name in names if (found := self.document.find(name, gate.scope))]

    def need(self, event: Definition) -> str:
        """An event's name in logic. It will be defined."""
        if event.name not in self.needed:
            self.needed[event.name] = event
            self.waiting.append(event)
        return quote(self.name(event))

    def name(self, event: Definition) -> str:
        own = event.kind == "basic-event" or (
            event.kind == "house-event" and event.name in self.request.supplied
        )
        return event.name if own else self.request.prefix + event.name

    def reference(self, element: Element, scope: str) -> str:
        name = attribute(element, "name")
        kind = element.get("type", "event").strip() if tag(element) == "event" else tag(element)
        event = self.document.find(name, scope)
        if event is None and kind in ("event", "basic-event"):  # these need no definition, only a probability
            event = Definition("basic-event", name, element, scope)
        if event is None:
            raise error(element, f"unknown {kind} {name!r}{suggest(name, self.document.events)}")
        if kind not in ("event", event.kind):
            raise error(element, f"{name!r} is a {event.kind}, not a {kind}")
        return self.need(event)

    def logic(self, owner: str, formula: Element, scope: str) -> str:
        def part(text: str) -> str:
            name = f"{self.request.prefix}{owner} part"
            return quote(self.tree.add_fresh("blocks", name, {"fails": text}, origin(formula)))

        self.coherent &= not any(tag(each) in NEGATING for each in formula.iter())
        return formulas.spell(formula, lambda element: self.reference(element, scope), part)

    def block(self, name: str, formula: Element, scope: str) -> None:
        text = self.logic(name, formula, scope)
        self.tree.add("blocks", self.request.prefix + name, {"fails": text}, origin(formula.getparent()))

    def constraint(self, element: Element, scope: str) -> str:
        """A substitution, as the condition that its hypothesis implies its target."""
        given = parts(element, "hypothesis", "target")
        name = element.get("name", "substitution")
        if "source" in given:
            raise error(
                element,
                f"the substitution {name!r} has a <source>: it edits cut sets, and has no exact probability",
            )
        if element.get("type", "").strip() == "exchange-event":
            raise error(element, f"the exchange-event {name!r} edits cut sets, and has no exact probability")
        self.coherent = False
        hypothesis, target = (
            self.logic(name, only(given[key], "formula"), scope) for key in ("hypothesis", "target")
        )
        return f"(not ({hypothesis}) | {target})"

    def house_event(self, event: Definition) -> None:
        given = parts(event.element)
        state = self.settings.house_events.get(event, "constant" in given and boolean(given["constant"]))
        logic = ALWAYS if state else NEVER
        self.tree.add("blocks", self.name(event), {"fails": logic}, origin(event.element))

    def basic_event(self, event: Definition) -> None:
        if not content(event.element):
            others = [name for name in self.document.events if name != event.name]
            near = suggest(event.name, others) if event.name not in self.document.events else ""
            mend = (
                "give it a law in the model" if self.request.prefix else "name the file that holds it as well"
            )
            raise error(
                event.element,
                f"the basic event {event.name!r} has no probability; {mend}{near if '?' in near else ''}",
            )
        expression = only(event.element, "expression")
        law = None
        # With a negation the top event can come and go, and a mission would count it from its first coming.
        if self.coherent or self.request.prefix:
            law = self.expressions.law_in_time(expression, event.scope, event.name)
            self.tree.timed |= law is not None
        if law is None:
            law, timed = self.expressions.chance(expression, event.scope, event.name)
            self.frozen += [event] if timed else []
        self.tree.add("components", event.name, {"failure": law}, origin(event.element))

    def common_cause(self, group: Element, scope: str) -> None:
        members = {each.name: each for each in self.document.events.values() if each.group is group}
        if supplied := [name for name in members if name in self.request.supplied]:
            raise error(
                group, f"{listed(supplied)}: defined by the model, and also by this common-cause group"
            )
        causes: dict[str, list[str]] = {name: [] for name in members if name in self.needed}
        timed = False
        for subset, chance in joint_failures(group, list(members), scope, self.expressions):
            if hit := [name for name in subset if name in causes]:
                law = {"probability": chance.value}
                name = self.tree.add_fresh(
                    "components", f"[{' '.join(subset)}]", {"failure": law}, origin(group)
                )
                self.expressions.uses.append(LawArgument(law, "probability", name, chance, group))
                for member in hit:
                    causes[member].append(quote(name))
                timed |= chance.timed
        self.frozen += [members[name] for name in causes if timed]
        for name, events in causes.items():
            self.tree.add("blocks", name, {"fails": " | ".join(events)}, origin(members[name].element))
