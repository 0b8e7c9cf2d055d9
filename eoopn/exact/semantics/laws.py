"""The law in force: how each component fails and is repaired, and each shock comes, while some phases run."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from eoopn.laws import NEVER, Chance, Exponential, Fixed, Law
from eoopn.model.system import Failure, ResolvedPhase, Shock, System


class LawsInForce:
    """The laws while some phases hold some components.

    A component that is held follows the entries of the highest-ranking phase that holds it. One that is idle,
    and any shock, follows the highest-ranking running phase that has an entry for it. Without an entry, each
    follows its own law.

    Args:
        system: The model.
        holdings: The running phases in rank order, each with the components and blocks that it holds.

    Attributes:
        holders: For each component that is held, the position of its holder in `holdings`.
    """

    def __init__(
        self, system: System, holdings: Sequence[tuple[ResolvedPhase, Collection[str]]] = ()
    ) -> None:
        self._system, self._running = system, [phase for phase, _ in holdings]
        ranked, parts = reversed(list(enumerate(holdings))), system.parts
        self.holders = {part: at for at, (_, held) in ranked for name in held for part in parts[name]}

    def failure(self, name: str, serving: bool = True) -> tuple[Failure, float]:
        """A component's failure law, and its duty: the speed at which it ages under that law.

        A standby unit that waits is not `serving`.
        """
        part = self._system.components[name]
        if name not in self.holders:
            return self._entry(name, part.idle_law(part.failure)), 1.0
        phase = self._running[self.holders[name]]
        law = phase.failure.get(name, part.failure)
        return (law, phase.duty.get(name, 1.0)) if serving else (part.idle_law(law), 1.0)

    def demand(self, name: str) -> float:
        """The chance that a component fails as it is taken up, by a phase or by a switch-over."""
        return chance_of(self.failure(name)[0]) if name in self.holders else 0.0

    def shock(self, name: str) -> Failure:
        """The law of a shock."""
        return self._entry(name, self._system.shocks[name].failure)

    def repair(self, name: str) -> Law:
        """A component's repair law."""
        phases = [self._running[self.holders[name]]] if name in self.holders else self._running
        return next(
            (p.repair[name] for p in phases if name in p.repair), self._system.components[name].repair
        )

    def _entry(self, name: str, otherwise: Failure) -> Failure:
        for phase in self._running:
            if name in phase.failure:
                return phase.failure[name]
        return otherwise


def shock_demand(shock: Shock, phase: ResolvedPhase) -> float:
    """The chance that a shock strikes as a phase starts. Each draws by its own entry, whatever its rank."""
    return chance_of(phase.failure.get(shock.name, shock.failure))


def in_time(law: Failure) -> Law:
    """What a law does as time passes. A failure on demand does nothing."""
    return NEVER if isinstance(law, Chance) else law


def rate_of(law: Failure) -> float:
    """The rate of an exponential law; 0 for any other."""
    return law.rate if isinstance(law, Exponential) else 0.0


def chance_of(law: Failure) -> float:
    """The chance of a failure on demand; 0 for any other law."""
    return law.probability if isinstance(law, Chance) else 0.0


def carried_age(age: Any, old: Law, new: Law, ceiling: float) -> Any:
    """The age under a new law by the rule `ageing: carry`, which is the cumulative exposure model.

    It is the age with the same cumulative hazard or, between fixed times, the same share of the time.

    Args:
        age: Under the old law; a number or an array.
        old: The law until now.
        new: The law from now on.
        ceiling: The cumulative hazard that the caller takes nothing to outlast. It keeps the age finite.
    """
    if isinstance(old, Fixed) and isinstance(new, Fixed):
        return age * new.value / old.value if old.value else 0.0 * age
    used = old.cumulative_hazard(age)
    if isinstance(age, float):  # over one number, NumPy would take longer than the laws do
        return new.inverse(min(used, ceiling)) if used else 0.0
    return np.where(used > 0, new.inverse(np.minimum(used, ceiling)), 0.0)


def short_crews(system: System) -> dict[str, list[str]]:
    """The crews for which a repair can have to wait, each with the components that it repairs."""
    served = [part for name, part in system.components.items() if part.crew and system.repairable(name)]
    crews = {crew: [part.name for part in served if part.crew == crew] for crew in system.crews}
    return {crew: members for crew, members in crews.items() if len(members) > system.crews[crew]}
