"""From a Galileo file to components, blocks, standby blocks and dependencies."""

from __future__ import annotations

import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from eoopn.errors import suggest
from eoopn.files import PathLike
from eoopn.formats.draft import Origin
from eoopn.formats.text import read_text
from eoopn.formats.trees.galileo.graph import DynamicTree
from eoopn.formats.trees.galileo.laws import check_coverage, failure_law
from eoopn.formats.trees.galileo.spares import SpareGates
from eoopn.formats.trees.galileo.syntax import ORDERED, PLAIN, GalileoElement, parse
from eoopn.formats.trees.tree import ALWAYS, MISSION_TIME, NEVER, TreeDraft, TreeOptions
from eoopn.model.graphs import reach
from eoopn.model.syntax import mentioned, quote


def read_galileo(path: PathLike, request: TreeOptions) -> TreeDraft:
    """The tree whose unreliability is the chance that the top event has occurred by the mission time."""
    text = read_text(path)
    toplevel, elements = parse(text, str(path), request.parameters)
    origin = toplevel.origin if toplevel else Origin(str(path), 1)
    top = request.top or (toplevel.inputs[0] if toplevel else None)
    if top is None:
        raise origin.error('the file names no top event; add a line such as: toplevel "System";')
    if top not in elements:
        raise origin.error(f"unknown top event {top!r}{suggest(top, elements)}")
    noted = re.search(rf"^// {MISSION_TIME}: (\S+)$", text, re.MULTILINE)
    tree = TreeDraft(origin, request, elements, noted[1] if noted else None)
    tree.data["name"] = Path(path).stem
    try:
        _GalileoReader(DynamicTree(elements, top, tree), tree).read()
    except RecursionError:
        raise origin.error("the spare gates nest too deeply") from None
    return tree


class _GalileoReader:
    def __init__(self, graph: DynamicTree, tree: TreeDraft) -> None:
        self.graph, self.tree = graph, tree
        self.elements = [each for name, each in graph.elements.items() if name in graph.relevant]
        self.spares = SpareGates(graph, tree, self.name)
        self.allowed: dict[str, list[str]] = {each.name: [] for each in self.elements}
        """By event, the logic that must hold for a seq or mutex to let it fail."""
        self.struck: dict[str, str] = {}
        """By event, the component that an fdep fails."""

    def read(self) -> None:
        check_coverage(self.of_kind("event"))
        for rule in self.of_kind("seq", "mutex"):
            self.restrict(rule)
        for event in self.of_kind("event"):
            self.event(event)
        for gate in self.of_kind(*PLAIN, *ORDERED):
            self.tree.add(
                "blocks", self.name(gate.name), self.gate(gate, self.logic(gate.inputs)), gate.origin
            )
        for rule in self.of_kind("fdep"):
            self.dependency(rule)
        self.tree.fails = self.with_all_in_use(quote(self.name(self.graph.top)))

    def of_kind(self, *kinds: str) -> list[GalileoElement]:
        return [each for each in self.elements if each.kind in kinds]

    def name(self, name: str) -> str:
        return name if self.graph.elements[name].kind == "event" else self.tree.request.prefix + name

    def logic(self, names: list[str]) -> list[str]:
        return [quote(self.name(name)) for name in names]

    def helper(self, section: str, owner: GalileoElement, role: str, value: dict[str, Any]) -> str:
        return self.tree.add_fresh(section, f"{self.name(owner.name)} {role}", value, owner.origin)

    def gate(self, gate: GalileoElement, inputs: list[str]) -> dict[str, Any]:
        if gate.kind == "vot":
            return {"fails": f"atleast({gate.need}, {', '.join(inputs)})"}
        if gate.kind in PLAIN or len(inputs) == 1:
            return {"fails": (" & " if gate.kind == "and" else " | ").join(inputs)}
        # A priority OR has occurred if its first input came no later than the first of all its inputs.
        return {"priority_and": inputs if gate.kind == "pand" else [inputs[0], " | ".join(inputs)]}

    def restrict(self, rule: GalileoElement) -> None:
        """An event may fail only if the rule would still be kept afterwards."""
        beneath = {name: self.graph.beneath(name) for name in rule.inputs}
        bound = rule.inputs[1:] if rule.kind == "seq" else rule.inputs
        for event in dict.fromkeys(each for name in bound for each in beneath[name]):
            if self.graph.elements[event].kind != "event":
                continue
            after = {name: self.supposing(event, name, rule) for name in rule.inputs}
            if rule.kind == "mutex":
                conditions = [f"not atleast(2, {', '.join(after.values())})"] if len(after) > 1 else []
            else:
                conditions = [
                    after[earlier] if later == event else f"({after[earlier]} | not {after[later]})"
                    for earlier, later in pairwise(rule.inputs)
                    if event in beneath[later]
                ]
            self.allowed[event] += conditions

    def supposing(self, event: str, name: str, rule: GalileoElement) -> str:
        """The logic of an element, were an event to fail now."""
        beneath, changed = self.graph.beneath(name), {event: ALWAYS}
        for gate in (self.graph.elements[each] for each in self.graph.order if each in beneath):
            if any(each in changed for each in gate.inputs):
                if gate.kind not in PLAIN:
                    raise rule.origin.error(f"a {rule.kind} cannot hold back the {gate.kind} {gate.name!r}")
                inputs = [changed.get(each) or quote(self.name(each)) for each in gate.inputs]
                changed[gate.name] = quote(
                    self.helper("blocks", gate, f"after {event}", self.gate(gate, inputs))
                )
        return changed.get(name) or quote(self.name(name))

    def event(self, event: GalileoElement) -> None:
        name, law, dormancy = event.name, failure_law(event), event.numbers.get("dorm", 1)
        waits, awake, allowed = name in self.spares.waiting, self.spares.awake(name), self.allowed[name]
        if name in self.spares.always_active:
            dormancy = 1
        self.struck[name] = name
        self.tree.timed |= "probability" not in law
        keys: dict[str, Any] = {"failure": law}
        if "probability" in law:
            if waits or allowed:  # it is drawn at time 0, and not when it takes over or is let go
                keys = {}
                drawn = self.helper("components", event, "at start", {"failure": law})
                self.strike(event, quote(drawn), [name])
        elif awake and 0 < dormancy < 1:
            self.split(event, dormancy, [*awake, *allowed])
            return
        else:
            if waits and dormancy:
                keys["idle_failure"] = "same" if dormancy == 1 else failure_law(event, dormancy)
            keys |= _after([*(awake if dormancy == 0 else ()), *allowed])
        self.tree.add("components", name, keys | self.repair(event), event.origin)

    def split(self, event: GalileoElement, dormancy: float, awake: list[str]) -> None:
        """A warm event in a dormant module: part of its rate always acts, and the rest once it wakes."""
        if "rate" not in failure_law(event):
            raise event.origin.error(
                f"{event.name!r} lies in a nested spare, where dorm= needs a constant rate"
            )
        self.repair(event)
        hot = {
            "failure": failure_law(event, dormancy),
            "idle_failure": "same",
            **_after(self.allowed[event.name]),
        }
        cold = {"failure": failure_law(event, 1 - dormancy), **_after(awake)}
        shares = [
            self.helper("components", event, role, keys) for role, keys in (("hot", hot), ("cold", cold))
        ]
        self.struck[event.name] = shares[0]
        self.tree.add("blocks", event.name, {"fails": " | ".join(map(quote, shares))}, event.origin)

    def repair(self, event: GalileoElement) -> dict[str, Any]:
        if not event.numbers.get("repair"):
            return {}
        if dynamic := [each for each in self.elements if each.kind not in (*PLAIN, "event")]:
            raise event.origin.error(
                f"repair= is not supported beside the {dynamic[0].kind} {dynamic[0].name!r}, as tools "
                "differ on what it means there; convert the tree without it, and add repair to the model"
            )
        return {"repair": {"rate": event.numbers["repair"]}}

    def dependency(self, rule: GalileoElement) -> None:
        (trigger,) = self.logic(rule.inputs[:1])
        if (chance := rule.numbers.get("pdep", 1)) < 1:
            trigger += " & " + quote(
                self.helper("components", rule, "acts", {"failure": {"probability": chance}})
            )
        self.strike(rule, trigger, [name for name in dict.fromkeys(rule.inputs[1:]) if name in self.struck])

    def strike(self, owner: GalileoElement, trigger: str, events: list[str]) -> None:
        """An event that a rule holds back is struck as soon as the rule lets it fail."""
        if free := [self.struck[name] for name in events if not self.allowed[name]]:
            own = self.name(owner.name) if owner.kind == "fdep" else self.tree.fresh(f"{owner.name} fails")
            self.tree.add("dependencies", own, {"trigger": trigger, "hits": free}, owner.origin)
        for name in (name for name in events if self.allowed[name]):
            held = " & ".join([trigger, *self.allowed[name]])
            self.helper("dependencies", owner, f"on {name}", {"trigger": held, "hits": [self.struck[name]]})

    def with_all_in_use(self, top: str) -> str:
        """A phase stresses only what it names, so name what acts on the top event from outside its logic."""
        data = self.tree.data
        known = {name for section in ("components", "blocks", "standby") for name in data.get(section, ())}

        def uses(name: str) -> list[str]:
            if name in data.get("standby", ()):
                return list(data["standby"][name]["units"])
            (body,) = data.get("blocks", {}).get(name, {"": ""}).values()
            return mentioned(body if isinstance(body, str) else " | ".join(body), known)

        ordered = [name for name, block in data.get("blocks", {}).items() if "priority_and" in block]
        named = reach(mentioned(top, known), uses)
        outside = [name for name in (*data.get("standby", ()), *ordered) if name not in named]
        named |= reach(outside, uses)
        outside += [name for name in data["components"] if name not in named]
        return f"{top} | {NEVER} & all({', '.join(map(quote, outside))})" if outside else top


def _after(conditions: list[str]) -> dict[str, str]:
    return {"fails_after": " & ".join(conditions)} if conditions else {}
