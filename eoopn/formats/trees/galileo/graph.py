"""The elements of a dynamic fault tree that bear on its top event, and how they hang together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from eoopn.errors import listed, suggest
from eoopn.formats.trees.galileo.syntax import ORDERED, PLAIN, RULES, SPARES, GalileoElement
from eoopn.formats.trees.tree import TreeDraft, inputs_first
from eoopn.model.graphs import reach


class DynamicTree:
    """`elements` in the order of the file, with replicas written out and rules taken out of gates' inputs."""

    def __init__(self, elements: dict[str, GalileoElement], top: str, tree: TreeDraft) -> None:
        self.elements, self.top = dict(elements), top
        for gate in elements.values():
            for name in (name for name in gate.inputs if name not in elements):
                raise gate.origin.error(f"unknown input {name!r}{suggest(name, elements)}")
        self._replicate(tree)
        for element in list(self.elements.values()):
            self._check(element)
        for element in list(self.elements.values()):
            self._drop_rules(element, tree)
        if self.elements[top].kind in RULES:
            self.top = self._as_gate(self.elements[top], tree)
        self._reserve_primaries()
        gates = {name: each.inputs for name, each in self.elements.items()}
        self.order = inputs_first(gates, lambda name: self.elements[name].origin)
        self.parents: dict[str, list[GalileoElement]] = defaultdict(list)
        for element in self.elements.values():
            for name in element.inputs:
                self.parents[name].append(element)
        self.modules: dict[str, dict[str, None]] = {}
        """For each element, those joined to it by gates other than spares: they are dormant as one."""
        for name in self.elements:
            if name not in self.modules:
                module = reach([name], self._joined)
                self.modules.update(dict.fromkeys(module, module))
        self._governors = self._find_governors()
        self.relevant = reach([self.top], self._influences)
        idle = [each for name, each in self.elements.items() if name not in self.relevant]
        if idle and tree.request.top is None:
            idle[0].origin.warn(f"{listed(each.name for each in idle)}: no effect on {top!r}, and left out")

    def beneath(self, name: str) -> dict[str, None]:
        """An element and all that lie under it."""
        return reach([name], lambda each: self.elements[each].inputs)

    def users(self, name: str, kinds: tuple[str, ...]) -> list[GalileoElement]:
        """The gates of some kinds that have an element as an input."""
        return [parent for parent in self.parents[name] if parent.kind in kinds]

    def _joined(self, name: str) -> list[str]:
        kinds = (*PLAIN, *ORDERED)
        below = self.elements[name].inputs if self.elements[name].kind in kinds else []
        return [*below, *(parent.name for parent in self.users(name, kinds))]

    def _influences(self, name: str) -> Iterable[str]:
        element = self.elements[name]
        yield from element.inputs[:1] if element.kind == "fdep" else element.inputs
        if element.kind != "event":
            return
        yield from (each.name for each in self.users(name, ("fdep",)) if name in each.inputs[1:])
        yield from self._governors[name]

    def _find_governors(self) -> dict[str, set[str]]:
        """For each element, the spare gates that wake its module, and the spare gates and rules above it."""
        found: dict[str, set[str]] = {name: set() for name in self.elements}
        for gate in (each for each in self.elements.values() if each.kind in SPARES):
            for module in (self.modules[unit] for unit in gate.inputs):
                for name in () if self.top in module else module:
                    found[name].add(gate.name)
        for name in reversed(self.order):
            for parent in (each for each in self.parents[name] if each.kind != "fdep"):
                found[name] |= found[parent.name]
                found[name].update([parent.name] if parent.kind in (*RULES, *SPARES) else [])
        return found

    def _replicate(self, tree: TreeDraft) -> None:
        copies: dict[str, list[str]] = {}
        for name, event in list(self.elements.items()):
            if (count := int(event.numbers.get("repl", 1))) > 1:
                if name == self.top:
                    raise event.origin.error("the top event cannot have repl=")
                copies[name] = [tree.fresh(f"{name}#{number + 1}") for number in range(count)]
                del self.elements[name]
                self.elements.update({copy: replace(event, name=copy) for copy in copies[name]})
        for gate in self.elements.values():
            fixed = (
                [] if gate.kind in (*PLAIN, *SPARES) else gate.inputs[: 1 if gate.kind == "fdep" else None]
            )
            if any(name in copies for name in fixed):
                raise gate.origin.error(
                    f"an event with repl= cannot stand here, in the {gate.kind} {gate.name!r}"
                )
            written = len(gate.inputs)
            gate.inputs = [copy for name in gate.inputs for copy in copies.get(name, [name])]
            if gate.out_of not in (None, written, len(gate.inputs)):
                raise gate.origin.error(
                    f"{gate.name!r} is {gate.need}of{gate.out_of}, but has {written} inputs"
                )

    def _check(self, gate: GalileoElement) -> None:
        least = 0 if gate.kind == "event" else 2 if gate.kind == "fdep" else 1
        if len(gate.inputs) < least:
            raise gate.origin.error(f"the {gate.kind} {gate.name!r} has too few inputs")
        if gate.kind not in (*PLAIN, "fdep") and len(set(gate.inputs)) < len(gate.inputs):
            raise gate.origin.error(f"the {gate.kind} {gate.name!r} has an input twice")
        for name in gate.inputs[1:] if gate.kind == "fdep" else ():
            if self.elements[name].kind != "event":
                raise gate.origin.error(f"an fdep fails basic events, and {name!r} is a gate")

    def _drop_rules(self, gate: GalileoElement, tree: TreeDraft) -> None:
        rules = [self.elements[name] for name in gate.inputs if self.elements[name].kind in RULES]
        if rules and gate.kind in RULES:
            raise gate.origin.error(
                f"the {rules[0].kind} {rules[0].name!r} cannot be an input of a {gate.kind}"
            )
        gate.inputs = [name for name in gate.inputs if self.elements[name].kind not in RULES]
        sequences = [rule for rule in rules if rule.kind == "seq"]
        if rules and not gate.inputs:
            gate.inputs = [self._as_gate(rule, tree) for rule in sequences or rules]
        elif sequences:
            gate.origin.warn(
                f"the seq {sequences[0].name!r} only orders its inputs, as in Storm, and is no input of "
                f"{gate.name!r}; other tools read it as an 'and' as well"
            )
        if gate.kind == "vot" and not 1 <= gate.need <= len(gate.inputs):
            raise gate.origin.error(f"{gate.name!r} needs {gate.need} of its {len(gate.inputs)} inputs")

    def _reserve_primaries(self) -> None:
        """A primary serves its own gate until it fails, so no other gate can ever claim it."""
        gates = [each for each in self.elements.values() if each.kind in SPARES]
        owners: dict[str, GalileoElement] = {}
        for gate in gates:
            if (owner := owners.setdefault(gate.inputs[0], gate)) is not gate:
                raise gate.origin.error(f"{gate.inputs[0]!r} is already the primary of {owner.name!r}")
        for gate in gates:
            gate.inputs = [name for name in gate.inputs if owners.get(name, gate) is gate]

    def _as_gate(self, rule: GalileoElement, tree: TreeDraft) -> str:
        """Where nothing else could be meant, a seq is also the AND of its inputs."""
        if rule.kind != "seq":
            raise rule.origin.error(
                f"the {rule.kind} {rule.name!r} cannot fail, so it cannot stand alone as an event"
            )
        rule.origin.warn(f"the seq {rule.name!r} stands alone as an event, so it is read as an 'and' as well")
        name = tree.fresh(f"{rule.name} complete")
        self.elements[name] = replace(rule, name=name, kind="and")
        return name
