"""A model as the events and gates of one fault tree, for the writers. What no tree can hold is refused."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from eoopn.errors import Unsupported, listed
from eoopn.exact.semantics.laws import LawsInForce
from eoopn.formats.draft import fresh_name
from eoopn.formats.trees.openpsa.quantity import Calculated, warn_of_saving
from eoopn.laws import Chance, Exponential, Gamma, Lognormal, Weibull
from eoopn.laws.builtin import at_speed
from eoopn.model import logic
from eoopn.model.features import Supports
from eoopn.model.logic import Logic
from eoopn.model.system import Failure, System


@dataclass(frozen=True)
class Gate:
    """Occurs when `need` of `inputs` have; with `negated`, when its one input has not."""

    need: int
    inputs: list[str]
    negated: bool = False

    @property
    def kind(self) -> str | None:
        """`or` or `and`; None for a vote."""
        return "or" if self.need == 1 else "and" if self.need == len(self.inputs) else None


class Flat:
    """`laws` by event, and `gates` by name. `spell` gives the nearest name that the format allows."""

    def __init__(self, system: System, target: str, supported: Supports, spell: Callable[[str], str]) -> None:
        self.system, self._target, self._spell = system, target, spell
        self._check(supported)
        self.phase = system.phases[0]
        self.time = self.phase.duration.expectation()
        self.in_force = LawsInForce(system, [(self.phase, self.phase.named)])
        self.laws = {name: self._law(name) for name in system.components}
        self.laws |= {name: self.in_force.shock(name) for name in system.shocks}
        self.gates: dict[str, Gate] = {}
        self.names: dict[str, str] = {}
        self._taken: set[str] = set()
        own = [*self.laws, *system.standby, *system.priority_and, *system.dependencies, *system.blocks]
        for name in sorted(own, key=lambda each: spell(each) != each):  # those that fit keep their spelling
            self.names[name] = self.fresh(name)
        self._labels = {works: self.names[name] for name, works in reversed(list(system.blocks.items()))}
        self._nodes: dict[Logic, str] = {}

    def refuse(self, what: str) -> Unsupported:
        """The error for something that the format cannot hold."""
        return Unsupported(
            f"{self._target} cannot hold {what}; save the model as .yaml, or its net as .net.json"
        )

    def refuse_any(self, findings: dict[str, Iterable[str]]) -> None:
        """Refuse the first feature that some names have."""
        for what, names in findings.items():
            if names := list(names):
                raise self.refuse(f"{what} ({listed(names)})")

    def fresh(self, wish: str) -> str:
        """A name that the format allows, and that is not yet in use."""
        return fresh_name(wish, self._taken, "_", self._spell)

    def event(self, works: Logic, wish: str = "gate") -> str:
        """The name of the event that some success logic is false. Its gates are added."""
        for node in logic.walk(works):
            if node in self._nodes:
                continue
            if node.name is not None:
                self._nodes[node] = self.names[node.name]
                continue
            name = self._nodes[node] = self._labels.get(node) or self.fresh(
                wish if node is works else f"G{len(self.gates) + 1}"
            )
            inputs = [self._nodes[each] for each in node.inputs]
            self.gates[name] = Gate(len(inputs) - node.need + 1, inputs, node.negated)
        return self._nodes[works]

    def _law(self, name: str) -> Failure:
        """A component's law, at the speed at which it ages in the phase."""
        law, speed = self.in_force.failure(name)
        if isinstance(law, Chance) or speed == 1:
            return law
        if speed and not isinstance(law, Exponential | Weibull | Gamma | Lognormal):
            raise self.refuse(f"the law {law}")
        return at_speed(law, speed)

    def _check(self, supported: Supports) -> None:
        system = self.system
        if len(system.phases) > 1:
            raise self.refuse(f"more than one phase, and the model has {len(system.phases)}")
        if cause := supported.refusal(system):
            raise self.refuse(f"this model: {cause}")
        self.refuse_any({"repair": filter(system.repairable, system.components)})
        spread = [name for name, law in system.uncertain.items() if not isinstance(law, Calculated)]
        if spread:
            raise Unsupported(
                f"the distributions of {listed(spread)} would be lost; give each a value with --set"
            )
        if system.uncertain:
            warn_of_saving()
