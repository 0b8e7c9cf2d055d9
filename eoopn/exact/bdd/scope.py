"""Which models the method solves exactly. It assumes that failures change nothing but the logic's value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain, product

from eoopn.errors import Unsupported
from eoopn.exact.semantics.causes import with_causes
from eoopn.exact.semantics.missions import occurring, runs_once
from eoopn.laws import NEVER, Chance
from eoopn.model.features import LAWS, REPAIR, SCHEDULE, supports
from eoopn.model.logic import has_negation, names, walk
from eoopn.model.system import SAME_INSTANT, ResolvedMission, System

MAX_WORK = 5_000_000
"""In units of one component through one phase, which takes a few microseconds."""
SUPPORTS = supports(
    SCHEDULE,
    LAWS,
    partly="mission.every mission.occurrences phase.renew phase.wait system.shocks system.dependencies",
    inert=f"{REPAIR} component.fails_after system.priority_and",
)


def check_scope(system: System) -> tuple[str, ...]:
    """The components and shocks that the result depends on. Raises `Unsupported` if it cannot be exact."""
    SUPPORTS.check(system)
    missions = occurring(system)
    seen = {
        mission.name: names(*(with_causes(system, logic) for logic in {p.logic: 0 for p in mission.phases}))
        for mission in missions
    }
    relevant = tuple(dict.fromkeys(name for each in seen.values() for name in each))
    found = chain(_dynamics(system, relevant), _timing(system, missions), _coupling(system, missions, seen))
    if reason := next(found, None):
        raise Unsupported(reason)
    _check_size(missions, len(relevant))
    return relevant


def _dynamics(system: System, relevant: tuple[str, ...]) -> Iterator[str]:
    yield from (f"{name!r} is a priority AND" for name in relevant if name in system.priority_and)
    renewed = {name for phase in system.phases for name in phase.renew}
    for name in relevant:
        if name in system.shocks:
            if not system.memoryless(name) and renewed.intersection(system.shocks[name].hits):
                yield f"the shock {name!r} ages, and can strike again after a renewal"
        elif system.repairable(name):
            yield f"{name!r} is repairable"
        elif system.components[name].fails_after is not None:
            yield f"{name!r} can fail only after others have"
    for name, dependency in system.dependencies.items():
        involved = {*dependency.hits, *names(dependency.support)}
        if has_negation(dependency.support) or renewed & involved:
            yield f"the dependency {name!r} has 'not' in its trigger, or a component that is renewed"


def _timing(system: System, missions: list[ResolvedMission]) -> Iterator[str]:
    if system.allocation != "planned":
        yield from (f"phase {p.name!r} waits for its logic" for m in missions for p in m.phases if p.wait)


def _coupling(
    system: System, missions: list[ResolvedMission], seen: Mapping[str, tuple[str, ...]]
) -> Iterator[str]:
    """Unless it is `planned`, a lost mission stops, and the timetable holds only if no other can tell."""
    if system.allocation == "planned" or runs_once(system):
        return
    named = {mission.name: {name for p in mission.phases for name in p.named} for mission in missions}
    affected = {mission.name: _affected(system, mission) for mission in missions}
    for a, b in product(missions, repeat=2):
        if (a is b and a.occurrences == 1) or (a is not b and not _starts_before_end(system, a, b)):
            continue
        meet = a.overlaps_itself if a is b else system.overlapping and _starts_before_end(system, b, a)
        if meet and named[a.name] & named[b.name]:
            who = f"occurrences of {a.name!r}" if a is b else f"missions {a.name!r} and {b.name!r}"
            yield f"{who} compete for components, and allocation is {system.allocation}, not planned"
        shared = next((name for name in seen[b.name] if name in affected[a.name]), None)
        if shared is not None and not _implies_loss(system, a, b):
            yield (
                f"the loss of {a.name!r} changes the stress on {shared!r}, which {b.name!r} goes on to need, "
                f"since allocation is {system.allocation}, not planned"
            )


def _starts_before_end(system: System, a: ResolvedMission, b: ResolvedMission) -> bool:
    """An end and a start at one instant are in that order, unless a phase of no length is left to run."""
    end = b.starts[-1] + b.length()
    if system.overlapping and not b.phases[-1].duration.expectation():
        return a.start <= end * (1 + SAME_INSTANT)
    return a.start < end * (1 - SAME_INSTANT) or a.start < b.starts[-1]


def _affected(system: System, mission: ResolvedMission) -> set[str]:
    """The components and shocks whose fate depends on whether the mission is running."""
    found = {name for name, shock in system.shocks.items() if isinstance(shock.failure, Chance)}
    named: set[str] = set()
    for phase in mission.phases:
        found.update(phase.failure, phase.renew, (n for n in phase.named if phase.duty.get(n, 1.0) != 1))
        named.update(phase.named)
    for name, part in system.components.items():
        idle = part.idle_law(part.failure)
        if name in named and part.failure != idle:
            found.add(name)
        if part.ageing == "restart" and not system.memoryless(name):
            ages_idle = idle != NEVER or any(name in p.failure and name not in p.named for p in system.phases)
            found.update([name] if name in named or ages_idle else [])
    return found


def _implies_loss(system: System, a: ResolvedMission, b: ResolvedMission) -> bool:
    """Whether the loss of `a` is for good, and leaves `b` lost as soon as it starts."""
    logic = b.phases[0].logic
    lasting = not has_negation(logic) and not any(phase.renew for phase in system.phases)
    return lasting and all(phase.logic is logic for phase in a.phases)


def _check_size(missions: list[ResolvedMission], elements: int) -> None:
    work = 0
    for mission in missions:
        gates = sum(1 for _ in walk(*(phase.logic for phase in mission.phases)))
        copies = sum(phase.repeat for phase in mission.phases)
        work += mission.occurrences * (copies * (elements + 10) + 20 * gates + 300)
    uncertain = sum(mission.occurrences for mission in missions if mission.probability < 1)
    if work > MAX_WORK:
        raise Unsupported("there are too many phases and occurrences to follow every component through them")
    if work << uncertain > MAX_WORK:
        raise Unsupported(
            f"{uncertain:,} occurrences may or may not take place, which makes too many timetables"
        )
