"""Spare gates as standby blocks, and when each basic event is dormant.

A standby block makes a waiting unit idle, which is all that a spare of plain logic needs. Any other spare
gets a stand-in as its unit: `lost` fails with the spare, and `claimed` fails as the stand-in takes over,
which wakes the spare's events.
"""

from __future__ import annotations

from collections.abc import Callable

from eoopn.errors import listed
from eoopn.formats.trees.galileo.graph import DynamicTree
from eoopn.formats.trees.galileo.syntax import PLAIN, SPARES, GalileoElement
from eoopn.formats.trees.tree import NEVER, TreeDraft
from eoopn.model.syntax import quote

Awake = tuple[str, ...]
"""Logic that must all have occurred for something to be active; empty if it is so from the start."""


class SpareGates:
    """Adds the standby blocks to the tree. `name` gives an element's name in the model."""

    def __init__(self, graph: DynamicTree, tree: TreeDraft, name: Callable[[str], str]) -> None:
        self._graph, self._tree, self._name = graph, tree, name
        self.waiting: set[str] = set()
        """The events that a standby block keeps idle until their unit takes over."""
        self.always_active = graph.modules[graph.top]
        self._units: dict[str, str] = {}
        self._claimed: dict[str, str] = {}
        self._awake: dict[str, Awake | None] = {}
        gates = [
            each for name, each in graph.elements.items() if each.kind in SPARES and name in graph.relevant
        ]
        for gate in gates:
            units = [self._unit(name, gate) for name in gate.inputs]
            tree.add("standby", name(gate.name), {"units": units}, gate.origin)
            self._warn_of_dormancy(gate)

    def awake(self, name: str) -> Awake:
        """When an element's module is active, apart from what its own standby block sees to."""
        module = self._graph.modules[name]
        if module is self.always_active:
            return ()
        key = next(iter(module))
        if key not in self._awake:
            self._awake[key] = None
            self._awake[key] = self._activation(module)
        if (found := self._awake[key]) is None:
            self._graph.elements[name].origin.warn(
                f"{name!r} lies in the module of its own input, so {listed(module)} stay dormant, as in Storm"
            )
        return (NEVER,) if found is None else found

    def _activation(self, module: dict[str, None]) -> Awake:
        ways = {
            (*self.awake(gate.name), *([self._claimed[unit]] if unit in self._claimed else [])): gate
            for unit in module
            for gate in self._graph.users(unit, SPARES)
        }
        if len(ways) > 1:
            gates = list(ways.values())
            raise gates[0].origin.error(
                f"{listed(dict.fromkeys(gate.name for gate in gates))}: spares that overlap, or that "
                "are shared by gates which wake at different times, are not supported"
            )
        return next(iter(ways), ())

    def _unit(self, name: str, gate: GalileoElement) -> str:
        if name in self._units:
            return self._units[name]
        graph, primary = self._graph, name == gate.inputs[0]
        beneath, active = graph.beneath(name), graph.modules[name] is self.always_active
        if active and not primary:
            gate.origin.warn(
                f"the spare {name!r} is also part of the top event's logic, so it is never dormant"
            )
        if self._fits_standby(name, beneath, wakes=not (primary or active)):
            self.waiting.update(() if primary else beneath)
            self._units[name] = self._name(name)
        else:
            self._units[name] = self._stand_in(name, gate, wakes=not (primary or active))
        return self._units[name]

    def _fits_standby(self, name: str, beneath: dict[str, None], wakes: bool) -> bool:
        """A standby block wakes only the unit's own events, and idles them again when the unit is lost."""
        graph, module = self._graph, self._graph.modules[name]
        if graph.elements[name].kind == "event" and not wakes:
            return True
        inner = [each for each in beneath if each != name]
        return (
            len(beneath) == len(module)
            and all(graph.elements[each].kind in (*PLAIN, "event") for each in beneath)
            and graph.top not in inner
            and not any(graph.users(each, (*SPARES, "seq", "mutex")) for each in inner)
            and not any(rule.inputs[0] == each for each in inner for rule in graph.users(each, ("fdep",)))
        )

    def _stand_in(self, name: str, gate: GalileoElement, wakes: bool) -> str:
        def add(section: str, role: str, value: dict[str, object]) -> str:
            return self._tree.add_fresh(section, f"{self._name(name)} {role}", value, gate.origin)

        lost = add("components", "lost", {})
        add("dependencies", "fails", {"trigger": quote(self._name(name)), "hits": [lost]})
        if not wakes:
            return lost
        self._claimed[name] = quote(add("components", "claimed", {"failure": {"probability": 1}}))
        return add("blocks", "unit", {"fails": f"{quote(lost)} | {quote(lost)} & {self._claimed[name]}"})

    def _warn_of_dormancy(self, gate: GalileoElement) -> None:
        if gate.kind not in ("csp", "hsp"):
            return
        word, implied = ("cold", 0) if gate.kind == "csp" else ("hot", 1)
        spares = [
            self._graph.elements[each] for name in gate.inputs[1:] for each in self._graph.beneath(name)
        ]
        timed = [each for each in spares if each.kind == "event" and "prob" not in each.numbers]
        if differing := [each.name for each in timed if each.numbers.get("dorm", 1) != implied]:
            gate.origin.warn(
                f"only dorm= counts here, as in Storm, and it is 1 if left out; other tools read the "
                f"{gate.kind} {gate.name!r} as {word}. For that, write dorm={implied} for {listed(differing)}"
            )
