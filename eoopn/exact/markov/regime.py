"""The laws that apply while some phases hold some components."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

from eoopn.laws import Chance, Exponential
from eoopn.model.system import Failure, Phase, System


def rate_of(law: Failure) -> float:
    """The rate of an exponential law; 0 for any other."""
    return law.rate if isinstance(law, Exponential) else 0.0


def chance_of(law: Failure) -> float:
    """The chance of a failure on demand; 0 for any other law."""
    return law.probability if isinstance(law, Chance) else 0.0


class Regime:
    """`holdings` are the phases that have components, most important first, with the names they hold."""

    def __init__(self, system: System, holdings: Sequence[tuple[Phase, Collection[str]]] = ()) -> None:
        self._system = system
        self._running = [phase for phase, _ in holdings]
        self._holder = {
            part: phase for phase, held in reversed(holdings) for name in held for part in system.parts[name]
        }

    def failure_rates(self, name: str) -> tuple[float, float]:
        """A component's failure rate in service, and while it waits in a standby block."""
        component = self._system.components[name]
        if holder := self._holder.get(name):
            law = holder.failure.get(name, component.failure)
            return rate_of(law) * holder.duty.get(name, 1.0), rate_of(component.idle_law(law))
        rate = self._failure_entry(name, component.idle_law(component.failure))
        return rate, rate

    def demand(self, name: str) -> float:
        """The chance that a component fails when it is taken up."""
        holder = self._holder.get(name)
        return chance_of(holder.failure.get(name, self._system.components[name].failure)) if holder else 0.0

    def shock_rate(self, name: str) -> float:
        """How often a shock comes."""
        return self._failure_entry(name, self._system.shocks[name].failure)

    @cached_property
    def repair_rates(self) -> dict[str, float]:
        """By component."""
        rates = {}
        for name, component in self._system.components.items():
            phases = [self._holder[name]] if name in self._holder else self._running
            rates[name] = rate_of(
                next((p.repair[name] for p in phases if name in p.repair), component.repair)
            )
        return rates

    def _failure_entry(self, name: str, otherwise: Failure) -> float:
        return rate_of(next((p.failure[name] for p in self._running if name in p.failure), otherwise))
