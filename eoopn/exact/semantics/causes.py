"""Shocks and dependencies written into the logic, which holds as long as nothing is repaired."""

from __future__ import annotations

from eoopn.model.logic import Logic, all_of, leaf, substitute
from eoopn.model.system import System


def with_dependencies(system: System, logic: Logic) -> Logic:
    """The logic in which a name means only that nothing but a dependency has failed it."""
    needs: dict[str, Logic] = {}
    for _ in system.dependencies:  # each round follows the chains of triggers one link further
        supports: dict[str, list[Logic]] = {}
        for dependency in system.dependencies.values():
            support = substitute(dependency.support, needs)
            for name in dependency.hits:
                supports.setdefault(name, [leaf(name)]).append(support)
        before, needs = needs, {name: all_of(each) for name, each in supports.items()}
        if needs == before:
            break
    return substitute(logic, needs) if needs else logic


def shocks_on(system: System) -> dict[str, list[str]]:
    """For each component that shocks hit, their names."""
    found: dict[str, list[str]] = {}
    for shock in system.shocks.values():
        for name in shock.hits:
            found.setdefault(name, []).append(shock.name)
    return found


def with_causes(system: System, logic: Logic) -> Logic:
    """The logic over independent events: components failing by their own laws, and shocks."""
    struck = {name: all_of([*map(leaf, [name, *shocks])]) for name, shocks in shocks_on(system).items()}
    logic = with_dependencies(system, logic)
    return substitute(logic, struck) if struck else logic
