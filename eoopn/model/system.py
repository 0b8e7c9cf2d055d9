"""A model with everything worked out: numbers for parameters, members for groups, parsed logic.

Templates and solvers read this form and no other. `docs/model-file.md` gives its meaning.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from eoopn.laws import NEVER, Chance, Exponential, Fixed, Law
from eoopn.model.logic import Logic, names

Failure = Law | Chance
SAME_INSTANT = 1e-12
"""Times that differ by less than this share are one instant, so that 0.1 + 0.2 meets 0.3."""
_NEGLIGIBLE = 35.0
"""The cumulative hazard past which a random duration is taken not to last (a chance of 6e-16)."""


@dataclass(frozen=True)
class ResolvedComponent:
    """Something that fails and may be repaired."""

    name: str
    failure: Failure = NEVER
    idle_failure: Law | None = NEVER
    """None stands for `same`."""
    repair: Law = NEVER
    ageing: str = "carry"
    reuse: str = "immediate"
    spares: int | None = None
    crew: str | None = None
    fails_after: Logic | None = None
    """Success logic. While it is true, the component neither ages nor fails by its own laws."""

    def idle_law(self, in_use: Failure) -> Law:
        """The law while idle, given the one that would apply in use."""
        if self.idle_failure is not None:
            return self.idle_failure
        return NEVER if isinstance(in_use, Chance) else in_use


@dataclass(frozen=True)
class ResolvedStandby:
    """`need` units in service, and the rest waiting."""

    name: str
    units: Mapping[str, Logic]
    """In order of entry: each unit's name and success logic (a leaf, unless the unit is a block)."""
    need: int = 1
    switch: float = 1.0


@dataclass(frozen=True)
class PriorityAnd:
    """Down while all its inputs are, if they went down in the listed order. Inputs are success logic."""

    name: str
    inputs: tuple[Logic, ...]


@dataclass(frozen=True)
class Shock:
    """A recurring event that fails all of `hits`. Beta-factor groups are worked out into these."""

    name: str
    failure: Failure
    hits: tuple[str, ...]


@dataclass(frozen=True)
class ResolvedDependency:
    """Fails all of `hits` each time the success logic `support` turns false."""

    name: str
    support: Logic
    hits: tuple[str, ...]


@dataclass(frozen=True)
class ResolvedPhase:
    """One step of a mission."""

    name: str
    duration: Law
    """`Fixed`, unless the duration is random."""
    logic: Logic
    """Success logic over components, standby blocks and priority-AND blocks."""
    named: tuple[str, ...]
    """The components and such blocks that it names, even where the logic does not depend on them."""
    failure: Mapping[str, Failure] = field(default_factory=dict)
    """By component or shock."""
    repair: Mapping[str, Law] = field(default_factory=dict)
    duty: Mapping[str, float] = field(default_factory=dict)
    """By component; 1 where there is no entry."""
    renew: tuple[str, ...] = ()
    wait: float = 0.0
    repeat: int = 1


@dataclass(frozen=True)
class ResolvedMission:
    """Phases in a row, once or periodically."""

    name: str
    phases: tuple[ResolvedPhase, ...]
    importance: float = 1.0
    probability: float = 1.0
    start: float = 0.0
    every: float | None = None
    occurrences: int = 1
    deadline: float | None = None

    @property
    def starts(self) -> list[float]:
        """When each occurrence is due."""
        return [self.start + index * (self.every or 0.0) for index in range(self.occurrences)]

    def length(self, hazard: float = _NEGLIGIBLE) -> float:
        """The longest that one occurrence lasts, with random durations taken at that cumulative hazard."""
        if self.deadline is not None:
            return self.deadline
        return math.fsum(p.repeat * (float(p.duration.inverse(hazard)) + p.wait) for p in self.phases)

    @property
    def longest(self) -> float:
        """Where its curves end: its length with random durations at their 99.9 % point."""
        return self.length(math.log(1000))

    @property
    def length_varies(self) -> bool:
        """Whether a successful occurrence can take more or less time."""
        varied = any(phase.wait or not isinstance(phase.duration, Fixed) for phase in self.phases)
        return varied or self.deadline is not None

    @property
    def overlaps_itself(self) -> bool:
        """Whether an occurrence can still be running when the next is due."""
        return self.occurrences > 1 and self.length() > (self.every or 0.0) * (1 + SAME_INSTANT)


@dataclass(frozen=True)
class System:
    """Components and missions, in file order."""

    components: Mapping[str, ResolvedComponent]
    missions: Mapping[str, ResolvedMission]
    name: str = ""
    time_unit: str = ""
    allocation: str = "on_demand"
    parameters: Mapping[str, float] = field(default_factory=dict)
    uncertain: Mapping[str, Law] = field(default_factory=dict)
    """The distributions of the parameters that have one; `parameters` holds their means."""
    blocks: Mapping[str, Logic] = field(default_factory=dict)
    """Named logic. It is already written out wherever it is used; the names serve as labels."""
    crews: Mapping[str, int] = field(default_factory=dict)
    standby: Mapping[str, ResolvedStandby] = field(default_factory=dict)
    priority_and: Mapping[str, PriorityAnd] = field(default_factory=dict)
    """Each comes after those that it uses."""
    shocks: Mapping[str, Shock] = field(default_factory=dict)
    dependencies: Mapping[str, ResolvedDependency] = field(default_factory=dict)
    valid_at: float | None = None
    """The mission time that its probabilities were worked out for, if they hold for no other."""

    @cached_property
    def parts(self) -> dict[str, tuple[str, ...]]:
        """For each name that logic can hold, the components that a phase uses by naming it."""
        found: dict[str, tuple[str, ...]] = {name: (name,) for name in self.components}
        for name, standby in self.standby.items():
            found[name] = names(*standby.units.values())
        for name, gate in self.priority_and.items():
            found[name] = tuple(dict.fromkeys(part for each in names(*gate.inputs) for part in found[each]))
        return found

    def used_by(self, phase: ResolvedPhase) -> tuple[str, ...]:
        """The components that a phase names, directly or through blocks."""
        return tuple(dict.fromkeys(part for name in phase.named for part in self.parts[name]))

    @cached_property
    def phases(self) -> tuple[ResolvedPhase, ...]:
        """The phases of all missions."""
        return tuple(phase for mission in self.missions.values() for phase in mission.phases)

    @cached_property
    def ranked(self) -> tuple[ResolvedMission, ...]:
        """The missions, most important first and then in file order."""
        return tuple(sorted(self.missions.values(), key=lambda mission: -mission.importance))

    @cached_property
    def overlapping(self) -> bool:
        """Whether two occurrences can ever be under way at once."""
        lengths = {name: mission.length() for name, mission in self.missions.items()}
        windows = sorted((s, s + lengths[name]) for name, m in self.missions.items() for s in m.starts)
        busy_until, last_start = -1.0, -1.0
        for start, end in windows:
            if busy_until > start * (1 + SAME_INSTANT) or last_start >= start * (1 - SAME_INSTANT):
                return True
            busy_until, last_start = max(busy_until, end), start
        return False

    @cached_property
    def span(self) -> float:
        """When the last mission ends at the latest, by `Mission.longest`."""
        return max(mission.starts[-1] + mission.longest for mission in self.missions.values())

    def failure_laws(self, name: str) -> set[Failure]:
        """Every failure law that the component or shock can come under."""
        entries = {phase.failure[name] for phase in self.phases if name in phase.failure}
        if name in self.shocks:
            return {self.shocks[name].failure, *entries}
        component = self.components[name]
        return {component.failure, component.idle_law(component.failure), *entries}

    def repair_laws(self, name: str) -> set[Law]:
        """Every repair law that the component can come under."""
        return {self.components[name].repair, *(p.repair[name] for p in self.phases if name in p.repair)}

    def repairable(self, name: str) -> bool:
        """Whether a repair of the component can ever end. Renewal in a maintenance phase is not counted."""
        return self.components[name].spares != 0 and self.repair_laws(name) != {NEVER}

    def memoryless(self, name: str) -> bool:
        """Whether the age of the component or shock never matters to its failure."""
        return all(isinstance(law, Exponential | Chance) for law in self.failure_laws(name))
