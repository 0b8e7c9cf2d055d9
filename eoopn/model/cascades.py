"""Cascades: what may fail at one instant, through shocks and dependencies, from the same first failures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

from eoopn.laws import NEVER, Chance
from eoopn.model import logic
from eoopn.model.graphs import reach
from eoopn.model.logic import Logic
from eoopn.model.system import System


class Cascades:
    """The graph of what can strike what. Its nodes are components, shocks and dependencies."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.strikes: dict[str, list[str]] = defaultdict(list)
        for name, shock in system.shocks.items():
            self.strikes[name] += shock.hits
        for name, dependency in system.dependencies.items():
            self.strikes[name] += dependency.hits
            failing, mending = self.signs(dependency.support)
            for part in (*failing, *filter(system.repairable, mending)):
                self.strikes[part].append(name)

    def __iter__(self) -> Iterator[Cascade]:
        """One for each thing that can fail by itself, and one for all that are drawn on demand together."""
        system = self.system
        laws = {name: system.failure_laws(name) for name in (*system.components, *system.shocks)}
        firsts = [name for name in laws if laws[name] - {NEVER, Chance(0)} or self._is_mended(name)]
        for name in firsts:
            yield Cascade(self, [name], reach([name], self.struck_by))
        waiting = {
            part
            for block in system.standby.values()
            for part in logic.names(*list(block.units.values())[block.need :])
        }
        drawn = [
            name
            for name in firsts
            if name not in waiting and any(isinstance(law, Chance) and law.probability for law in laws[name])
        ]
        if len(drawn) > 1:
            # At the start of the only phase nothing else is down, so a trigger must occur by these alone.
            members = self.spread(drawn, sure=False) if self.one_phase else reach(drawn, self.struck_by)
            yield Cascade(self, drawn, members)

    def _is_mended(self, name: str) -> bool:
        return name in self.system.components and name in self.strikes and self.system.repairable(name)

    @cached_property
    def one_phase(self) -> bool:
        """Whether there is just one phase, which starts at 0 and is lost as soon as its logic is false."""
        mission, phase = self.system.ranked[0], self.system.phases[0]
        once = len(self.system.phases) == mission.occurrences == phase.repeat == 1
        return once and not (mission.start or phase.wait) and mission.deadline is None

    def struck_by(self, name: str) -> list[str]:
        """The dependencies that a component may set off, or the components that a cause hits."""
        return self.strikes.get(name, [])

    def parts(self, *nodes: Logic) -> set[str]:
        """The components beneath some logic."""
        return {part for name in logic.names(*nodes) for part in self.system.parts[name]}

    def signs(self, works: Logic) -> tuple[set[str], set[str]]:
        """The components whose failure can make some logic false, and those whose can make it true."""

        def inputs(signed: tuple[Logic, bool]) -> list[tuple[Logic, bool]]:
            node, negated = signed
            gate = self.system.priority_and.get(node.name or "")
            return [(each, negated != node.negated) for each in (gate.inputs if gate else node.inputs)]

        found: tuple[set[str], set[str]] = (set(), set())
        for node, negated in reach([(works, False)], inputs):
            if node.name is not None and node.name not in self.system.priority_and:
                found[negated].update(self.system.parts[node.name])
        return found

    def is_false(self, works: Logic, down: Collection[str], *, sure: bool) -> bool:
        """Whether logic is `sure` to be false once those components are down, or else may be so."""
        system = self.system

        def leaf(name: str) -> bool:
            if name in system.standby and sure:
                return not all(self.is_false(u, down, sure=True) for u in system.standby[name].units.values())
            return (sure and name in system.priority_and) or not any(p in down for p in system.parts[name])

        return not logic.fold(works, leaf, lambda need, inputs: sum(inputs) >= need, lambda _: sure)

    def spread(self, firsts: Collection[str], *, sure: bool) -> dict[str, None]:
        """What is `sure` to follow some failures, or else what may follow from them alone."""
        down, waiting = dict.fromkeys(firsts), list(firsts)
        while waiting:
            for name in self.struck_by(waiting.pop()):
                dependency = self.system.dependencies.get(name)
                if name not in down and (
                    not dependency or self.is_false(dependency.support, down, sure=sure)
                ):
                    down[name] = None
                    waiting.append(name)
        return down


class Cascade:
    """`members` may fail or strike at one instant, starting with `firsts`."""

    def __init__(self, graph: Cascades, firsts: list[str], members: dict[str, None]) -> None:
        self._graph, self.firsts, self.members = graph, firsts, members
        self._without: dict[str, dict[str, None]] = {}

    def precedes(self, one: str, other: str) -> bool:
        """Whether `other` can fail here only as a result of `one`."""
        if one not in self._without:
            self._without[one] = reach(self.firsts, lambda name: [] if name == one else self._next(name))
        return other not in self._without[one]

    def _next(self, name: str) -> list[str]:
        return [each for each in self._graph.struck_by(name) if each in self.members]

    @cached_property
    def _sure(self) -> Collection[str]:
        # With repair, a dependency may have struck before, and what it hit be up again.
        system = self._graph.system
        mended = any(system.repairable(name) for name in self.members if name in system.components)
        if len(self.firsts) > 1:
            return ()
        if mended or any(phase.renew for phase in system.phases):
            shock = system.shocks.get(self.firsts[0])
            return shock.hits if shock else ()
        return self._graph.spread(self.firsts, sure=True)

    def fails(self, works: Logic) -> bool:
        """Whether some logic is sure to be false afterwards."""
        return self._graph.is_false(works, self._sure, sure=True)

    @cached_property
    def is_fatal(self) -> bool:
        """Whether the only mission is sure to be lost, in whatever order the members fail."""
        return self._graph.one_phase and self.fails(self._graph.system.phases[0].logic)
