"""Finding the parts of a system that fail independently of each other in every phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from eoopn.exact.semantics.laws import short_crews
from eoopn.exact.semantics.missions import occurring
from eoopn.exact.semantics.structure import conjuncts
from eoopn.model.features import DYNAMIC, LAWS, REPAIR, SCHEDULE, supports
from eoopn.model.graphs import connected
from eoopn.model.logic import FALSE, Logic, all_of, names
from eoopn.model.system import ResolvedPhase, System

T = TypeVar("T")
SUPPORTS = supports(REPAIR, DYNAMIC, SCHEDULE, LAWS)
"""Of splitting: `coupled` knows how each of these ties components together, and `restricted` keeps it."""


def coupled(system: System, also: Iterable[Sequence[str]] = ()) -> list[frozenset[str]]:
    """Components, blocks, shocks and dependencies, in sets that act on each other whatever the logic.

    The names in each entry of `also` are kept together too.
    """
    SUPPORTS.check(system)
    ties = [*also, *short_crews(system).values()]
    ties += [(name, *parts) for name, parts in system.parts.items()]
    ties += [(name, *shock.hits) for name, shock in system.shocks.items()]
    ties += [(name, *each.hits, *names(each.support)) for name, each in system.dependencies.items()]
    ties += [(name, *names(part.fails_after)) for name, part in system.components.items() if part.fails_after]
    links = (pair for tie in ties for pair in pairwise(tie))
    return list(map(frozenset, connected([*system.parts, *system.shocks, *system.dependencies], links)))


def in_series(system: System) -> list[System]:
    """Independent systems that must all succeed for the one occurrence of the one mission to.

    Each keeps all the phases. What cannot affect any phase's logic is in none of them.
    """
    (mission,) = occurring(system)
    terms = [[(term, names(term)) for term in conjuncts(phase.logic)] for phase in mission.phases]
    sets = coupled(system, (used for phase_terms in terms for _, used in phase_terms))
    if any(phase.logic is FALSE for phase in mission.phases) or not any(terms):
        return [system]
    set_of = {name: members for members in sets for name in members}
    needs: dict[frozenset[str], list[list[Logic]]] = defaultdict(lambda: [[] for _ in terms])
    for at, phase_terms in enumerate(terms):
        for term, used in phase_terms:
            needs[set_of[used[0]]][at].append(term)
    return [restricted(system, members, list(map(all_of, each))) for members, each in needs.items()]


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
