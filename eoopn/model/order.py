"""Where a figure may depend on the order of failures that happen at one instant.

That order can show only at a priority gate, at standby blocks, or at a trigger with a negation, which is
what a Galileo mutex becomes. The test is one of structure: it may find a case whose orders happen to give
one figure, as in a symmetric tree.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from eoopn.errors import listed
from eoopn.laws import Chance
from eoopn.model import logic
from eoopn.model.cascades import Cascade, Cascades
from eoopn.model.logic import Logic
from eoopn.model.system import PriorityAnd, ResolvedStandby, System


class _Race(NamedTuple):
    """Order matters to `names` if a cascade has members in `left` and in `right`, and a pair `counts`."""

    names: tuple[str, ...]
    left: set[str]
    right: set[str]
    counts: Callable[[Cascade, str, str], bool]


def order_notes(system: System) -> list[str]:
    """A note that names the gates where the order of failures may matter, and says which order is taken."""
    if not (system.priority_and or system.standby or system.dependencies):
        return []
    graph = Cascades(system)
    races: dict[str, list[_Race]] = defaultdict(list)
    for race in _races(graph):
        for name in race.left:
            races[name].append(race)
    gates: dict[str, None] = {}
    causes: dict[str, None] = {}
    for cascade in graph if races else ():
        for race in {id(each): each for name in cascade.members for each in races.get(name, ())}.values():
            if any(name not in gates for name in race.names) and _happens(race, cascade):
                gates |= dict.fromkeys(race.names)
                causes |= dict.fromkeys(_causes(system, race, cascade))
    if not gates:
        return []
    return [
        f"The answer may depend on the order of failures that happen at one instant, through "
        f"{listed(causes)}, and reach {listed(gates)}. The order taken: a trigger fails first; all that one "
        "dependency (fdep), shock or demand fails goes down together, which a priority gate counts as in "
        "order; and dependencies strike, and spares are claimed, in file order. Another order may give "
        "another figure."
    ]


def _happens(race: _Race, cascade: Cascade) -> bool:
    left, right = ([name for name in side if name in cascade.members] for side in (race.left, race.right))
    return any(race.counts(cascade, a, b) for a in left for b in right) and not cascade.is_fatal


def _causes(system: System, race: _Race, cascade: Cascade) -> list[str]:
    """The shocks and dependencies that strike in a race, or else the first failures."""
    inputs = race.left | race.right
    causes = (system.shocks.get(name) or system.dependencies.get(name) for name in cascade.members)
    striking = [each.name for each in causes if each and not inputs.isdisjoint(each.hits)]
    return sorted(striking) or [name for name in cascade.firsts if name in inputs] or cascade.firsts


def _races(graph: Cascades) -> Iterator[_Race]:
    system = graph.system
    conditions = [each.support for each in system.dependencies.values()]
    conditions += [each.fails_after for each in system.components.values() if each.fails_after is not None]
    used = {*(name for phase in system.phases for name in phase.named), *logic.names(*conditions)}
    for name, gate in reversed(list(system.priority_and.items())):
        if name in used:
            used.update(logic.names(*gate.inputs))
            yield from _priority_races(graph, gate)
    for name, dependency in system.dependencies.items():
        yield _negation_race(graph, name, dependency.support)
    watched = graph.parts(*conditions)
    owners: dict[str, list[ResolvedStandby]] = defaultdict(list)
    for block in system.standby.values():
        yield from _switching_races(graph, block, watched) if block.name in used else ()
        for unit in block.units:
            owners[unit].append(block)
    for spare, blocks in owners.items():
        if len(blocks) > 1 and any(block.name in used for block in blocks):
            yield _claiming_race(graph, spare, blocks)


def _priority_races(graph: Cascades, gate: PriorityAnd) -> Iterator[_Race]:
    """Together counts as in order, so order is sure only where the earlier input brings about the later."""
    for earlier, later in pairwise(gate.inputs):
        rivals = [later]
        if earlier in later.inputs and later.need == len(later.inputs):  # a priority OR
            rivals = [each for each in later.inputs if each is not earlier]
        yield _Race(
            (gate.name,),
            graph.parts(earlier),
            graph.parts(*rivals),
            lambda cascade, a, b: a != b and not cascade.precedes(a, b),
        )
    yield from (_negation_race(graph, gate.name, each) for each in gate.inputs)


def _negation_race(graph: Cascades, name: str, works: Logic) -> _Race:
    """Logic that one failure makes false and another true may or may not be false in between."""
    failing, saving = graph.signs(works)
    return _Race((name,), saving, failing, lambda _, a, b: a != b)


def _claiming_race(graph: Cascades, spare: str, blocks: list[ResolvedStandby]) -> _Race:
    """Two blocks lose different units at once, and both want the same spare."""
    owners: dict[str, set[str]] = defaultdict(set)
    units: dict[str, set[str]] = defaultdict(set)
    for block in blocks:
        for unit in block.units.keys() - {spare}:
            for part in graph.parts(block.units[unit]):
                owners[part].add(block.name)
                units[part].add(unit)

    def counts(cascade: Cascade, a: str, b: str) -> bool:
        apart = len(units[a] | units[b]) > 1 and len(owners[a] | owners[b]) > 1
        return apart and not cascade.fails(blocks[0].units[spare])

    return _Race(tuple(block.name for block in blocks), set(units), set(units), counts)


def _switching_races(graph: Cascades, block: ResolvedStandby, watched: set[str]) -> Iterator[_Race]:
    """A spare that fails just after the unit in service has taken over first, if that can be told.

    It can if switch-overs may fail, or if taking over draws a failure on demand that is `watched` elsewhere.
    """
    units = list(block.units.values())
    for at, spare in enumerate(units[block.need :], block.need):
        parts = graph.parts(spare)
        laws = (law for part in parts & watched for law in graph.system.failure_laws(part))
        if block.switch < 1 or any(isinstance(law, Chance) for law in laws):
            yield _Race((block.name,), graph.parts(*units[:at]), parts, lambda _, a, b: a != b)
