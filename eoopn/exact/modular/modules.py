"""Finding the parts of a system that fail independently of each other in every phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from scipy.cluster.hierarchy import DisjointSet

from eoopn.exact.modular.figures import missions_of
from eoopn.model.features import supports
from eoopn.model.logic import FALSE, TRUE, Logic, all_of, names, negation
from eoopn.model.system import Phase, System

T = TypeVar("T")
SUPPORTS = supports(
    """
    component.repair component.reuse=next_phase component.spares component.crew phase.repair phase.renew
    system.standby standby.need standby.switch system.priority_and system.shocks system.dependencies
    component.fails_after mission.start mission.probability mission.every phase.repeat
    law=fixed law=continuous
    """
)
"""Of splitting: `coupled` knows how each of these ties components together, and `restricted` keeps it."""


def coupled(system: System) -> DisjointSet:
    """Components, blocks, shocks and dependencies, in sets that act on each other whatever the logic."""
    SUPPORTS.check(system)
    sets = DisjointSet([*system.parts, *system.shocks, *system.dependencies])
    for name, parts in system.parts.items():
        _join(sets, [name, *parts])
    for name, shock in system.shocks.items():
        _join(sets, [name, *shock.hits])
    for name, dependency in system.dependencies.items():
        _join(sets, [name, *dependency.hits, *names(dependency.support)])
    for name, component in system.components.items():
        if component.fails_after is not None:
            _join(sets, [name, *names(component.fails_after)])
    for members in queues(system).values():
        _join(sets, members)
    return sets


def queues(system: System) -> dict[str, list[str]]:
    """The crews that can be too few, each with the components that it repairs."""
    members = defaultdict(list)
    for name, component in system.components.items():
        if component.crew is not None and system.repairable(name):
            members[component.crew].append(name)
    return {crew: each for crew, each in members.items() if len(each) > system.crews[crew]}


def in_series(system: System) -> list[System]:
    """Independent systems that must all succeed for the one occurrence of the one mission to.

    Each keeps all the phases. What cannot affect any phase's logic is in none of them.
    """
    (mission,) = missions_of(system)
    sets = coupled(system)
    terms = [[(term, names(term)) for term in _terms(phase.logic)] for phase in mission.phases]
    if any(phase.logic is FALSE for phase in mission.phases) or not any(terms):
        return [system]
    for phase_terms in terms:
        for _, used in phase_terms:
            _join(sets, used)
    needs: dict[str, list[list[Logic]]] = defaultdict(lambda: [[] for _ in terms])
    for at, phase_terms in enumerate(terms):
        for term, used in phase_terms:
            needs[sets[used[0]]][at].append(term)
    return [restricted(system, sets.subset(root), list(map(all_of, each))) for root, each in needs.items()]


def restricted(system: System, members: Collection[str], logic: Sequence[Logic]) -> System:
    """The one mission with nothing but `members`, and other logic for its phases."""

    def kept(entries: Mapping[str, T]) -> dict[str, T]:
        return {name: each for name, each in entries.items() if name in members}

    def narrowed(phase: Phase, works: Logic) -> Phase:
        return replace(
            phase,
            logic=works,
            named=tuple(name for name in phase.named if name in members),
            failure=kept(phase.failure),
            repair=kept(phase.repair),
            duty=kept(phase.duty),
            renew=tuple(name for name in phase.renew if name in members),
        )

    (mission,) = missions_of(system)
    return replace(
        system,
        components=kept(system.components),
        missions={mission.name: replace(mission, phases=tuple(map(narrowed, mission.phases, logic)))},
        blocks={},
        standby=kept(system.standby),
        priority_and=kept(system.priority_and),
        shocks=kept(system.shocks),
        dependencies=kept(system.dependencies),
    )


def _terms(logic: Logic) -> Iterator[Logic]:
    """The inputs of the topmost AND, through any ANDs below it."""
    stack, seen = [logic], {TRUE}
    while stack:
        if (node := stack.pop()) in seen:
            continue
        seen.add(node)
        if node.inputs and node.need == len(node.inputs):
            stack += reversed(node.inputs)
        elif node.negated and node.inputs[0].need == 1:
            stack += map(negation, reversed(node.inputs[0].inputs))
        else:
            yield node


def _join(sets: DisjointSet, members: Iterable[str]) -> None:
    first, *rest = members
    for each in rest:
        sets.merge(first, each)
