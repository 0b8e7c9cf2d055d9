"""Finding the parts of a system that fail independently of each other in every phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from scipy.cluster.hierarchy import DisjointSet

from eoopn.exact.semantics.laws import short_crews
from eoopn.exact.semantics.missions import occurring
from eoopn.exact.semantics.structure import conjuncts
from eoopn.model.features import DYNAMIC, LAWS, REPAIR, SCHEDULE, supports
from eoopn.model.logic import FALSE, Logic, all_of, names
from eoopn.model.system import ResolvedPhase, System

T = TypeVar("T")
SUPPORTS = supports(REPAIR, DYNAMIC, SCHEDULE, LAWS)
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
    for members in short_crews(system).values():
        _join(sets, members)
    return sets


def in_series(system: System) -> list[System]:
    """Independent systems that must all succeed for the one occurrence of the one mission to.

    Each keeps all the phases. What cannot affect any phase's logic is in none of them.
    """
    (mission,) = occurring(system)
    sets = coupled(system)
    terms = [[(term, names(term)) for term in conjuncts(phase.logic)] for phase in mission.phases]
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

    def narrowed(phase: ResolvedPhase, works: Logic) -> ResolvedPhase:
        return replace(
            phase,
            logic=works,
            named=tuple(name for name in phase.named if name in members),
            failure=kept(phase.failure),
            repair=kept(phase.repair),
            duty=kept(phase.duty),
            renew=tuple(name for name in phase.renew if name in members),
        )

    (mission,) = occurring(system)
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


def _join(sets: DisjointSet, members: Iterable[str]) -> None:
    first, *rest = members
    for each in rest:
        sets.merge(first, each)
