"""The variants of a system that importance is read from. A part is a component or a common cause."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Container
from dataclasses import replace

from eoopn.exact.bdd.minimal_sets import system_cut_sets
from eoopn.laws import NEVER, Chance, Exponential, Fixed
from eoopn.model import logic
from eoopn.model.features import ANY_TIMING, DYNAMIC, REPAIR, SCHEDULE, supports
from eoopn.model.system import ResolvedComponent, ResolvedMission, ResolvedPhase, Shock, System

PRELUDE_IMPORTANCE = 1e-30
"""As a share of the least mission's: too little to show in any score."""
MAX_CUTS, MAX_CUT_PARTS = 1000, 100
Cuts = dict[logic.Logic, list[tuple[str, ...]]]
SUPPORTS = supports(REPAIR, DYNAMIC, SCHEDULE, ANY_TIMING, "mission.deadline phase.wait")
"""The features with which `perfect`, `failed` and `at_even_odds` do what they say."""
BY_CUT_SETS = supports(REPAIR, ANY_TIMING, "phase.repeat mission.start mission.probability mission.every")
"""With these, a component has a part in a loss only through its own cut sets, or a queue for a crew."""


def parts(system: System) -> list[str]:
    """All that can fail by a law of its own."""
    return [*system.components, *system.shocks]


def perfect(system: System, names: Collection[str]) -> System:
    """The parts never fail by their own laws."""
    components = {
        name: replace(part, failure=NEVER, idle_failure=NEVER, ageing="carry") if name in names else part
        for name, part in system.components.items()
    }
    shocks = {name: replace(s, failure=NEVER) if name in names else s for name, s in system.shocks.items()}
    return _with_phases(
        replace(system, components=components, shocks=shocks),
        lambda phase: replace(phase, failure={k: law for k, law in phase.failure.items() if k not in names}),
    )


def failed(system: System, name: str) -> System:
    """The component, or all that the common cause hits, is down from the start and stays down.

    A certain shock does it: editing the logic would also change which paths overlapping missions compete for.
    """
    hits = system.shocks[name].hits if name in system.shocks else (name,)
    system = _unrepaired(perfect(system, {name, *hits}), hits)
    shock = Shock(_unused(f"{name} is down", system.parts.keys() | system.shocks.keys()), Chance(1.0), hits)
    return replace(system, shocks={**system.shocks, shock.name: shock})


def at_even_odds(system: System) -> System:
    """Each component is down from the start with chance 1/2, and nothing else fails or is repaired.

    This is for structural importance. The draws are made in a mission of their own, before
    the others. It always takes place and never counts.
    """
    system = replace(_unrepaired(perfect(system, set(parts(system))), system.components), shocks={})
    odds = dict.fromkeys(system.components, Exponential(math.log(2)))
    prelude = ResolvedMission(
        _unused("prelude", system.missions),
        (ResolvedPhase("draw", Fixed(1.0), logic.TRUE, (), odds),),
        importance=PRELUDE_IMPORTANCE * min(mission.importance for mission in system.missions.values()),
    )
    later = {name: replace(mission, start=mission.start + 2) for name, mission in system.missions.items()}
    standby = {name: replace(block, switch=1.0) for name, block in system.standby.items()}
    return replace(system, missions={prelude.name: prelude, **later}, standby=standby)


def phase_cuts(system: System) -> Cuts | None:
    """The minimal cut sets of each phase, if they are few, and say all about how the mission is lost."""
    mission, *others = system.missions.values()
    members = Counter(part.crew for part in system.components.values() if part.crew)
    queues = any(count > system.crews[crew] for crew, count in members.items())
    if others or queues or BY_CUT_SETS.refusal(system) or len(system.components) > MAX_CUT_PARTS:
        return None
    found: Cuts = {}
    for works, phase in {phase.logic: phase for phase in mission.phases}.items():
        if logic.has_negation(works):
            return None
        sets = system_cut_sets(system, phase=phase.name)
        if sets.count + sum(map(len, found.values())) > MAX_CUTS:
            return None
        found[works] = list(sets)
    return found


def through(system: System, name: str, cuts: Cuts) -> System:
    """Only the minimal cut sets that hold the component can lose a phase."""
    narrowed = {
        works: logic.all_of([logic.any_of(map(logic.leaf, cut)) for cut in sets if name in cut])
        for works, sets in cuts.items()
    }
    return _with_phases(system, lambda phase: replace(phase, logic=narrowed[phase.logic]))


def _unrepaired(system: System, names: Container[str]) -> System:
    """For components that are already perfect."""
    components = {
        name: ResolvedComponent(name) if name in names else part for name, part in system.components.items()
    }
    return _with_phases(
        replace(system, components=components),
        lambda phase: replace(
            phase,
            repair={name: law for name, law in phase.repair.items() if name not in names},
            renew=tuple(name for name in phase.renew if name not in names),
        ),
    )


def _with_phases(system: System, change: Callable[[ResolvedPhase], ResolvedPhase]) -> System:
    missions = {name: replace(m, phases=tuple(map(change, m.phases))) for name, m in system.missions.items()}
    return replace(system, missions=missions)


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "'"
    return name
