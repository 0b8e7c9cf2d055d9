"""Minimal cut sets and minimal path sets, on a zero-suppressed diagram, where billions can be counted."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact.bdd.fault_tree import as_fault_tree
from eoopn.exact.bdd.unrolling import owner_of
from eoopn.exact.semantics import structure
from eoopn.exact.semantics.causes import with_causes
from eoopn.exact.semantics.standby import as_votes
from eoopn.model import Model, logic
from eoopn.model.features import ANY_TIMING, DYNAMIC, REPAIR, SCHEDULE, supports
from eoopn.model.system import ResolvedPhase, System

if TYPE_CHECKING:
    from eoopn.numerics.decision_diagrams import DecisionDiagram
SUPPORTS = supports(REPAIR, DYNAMIC, SCHEDULE, ANY_TIMING, "mission.deadline phase.wait")
"""The sets are those of the logic, which most features leave alone. Notes tell of the others."""


@dataclass(frozen=True, eq=False)
class MinimalSets:
    """Sets of components and common causes. Iterating gives them as tuples of names, the smallest first.

    `cut_sets` and `path_sets` return one. `count` and `by_order` are quick even for billions of sets.

    Attributes:
        probabilities: For the cut sets of a model that is one fault tree, each event's chance by the end of
            the mission; otherwise None.
        notes: What the sets leave out, such as negated events or the order of failures.
    """

    _diagram: DecisionDiagram
    _levels: Sequence[str]
    _rank: Mapping[str, int]
    probabilities: Mapping[str, float] | None = None
    notes: list[str] = field(default_factory=list)

    @cached_property
    def count(self) -> int:
        """How many sets there are."""
        return self._ways(0)

    @cached_property
    def by_order(self) -> dict[int, int]:
        """How many sets there are of each order, which is the number of their members."""
        bits = self.count.bit_length()
        packed = self._ways(bits)
        digits = (
            (size, packed >> (bits * size) & ((1 << bits) - 1)) for size in range(len(self._levels) + 1)
        )
        return {size: number for size, number in digits if number}

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return self.listed()

    def __repr__(self) -> str:
        return f"<MinimalSets: {self.count:,}>"

    def listed(self, *, max_order: int | None = None, likeliest: bool = False) -> Iterator[tuple[str, ...]]:
        """The sets one by one, each found only when it is asked for.

        Args:
            max_order: The most members that a set may have; None for any number.
            likeliest: Whether the likeliest come first. Otherwise the smallest do.

        Returns:
            An iterator over tuples of names, each in the model's order.

        Raises:
            Unsupported: `likeliest` is asked for, and there are no `probabilities`.

        Example:
            >>> import eoopn
            >>> next(eoopn.cut_sets(eoopn.example("bridge")).listed(likeliest=True))
            ('r3', 'r4')
        """
        costs = [1.0] * len(self._levels)
        if likeliest:
            if self.probabilities is None:
                raise Unsupported(
                    "only the cut sets of a single fault tree without repair have probabilities"
                )
            costs = [-math.log(self.probabilities[name] or math.ulp(0)) for name in self._levels]
        return self._cheapest_first(costs, len(self._levels) if max_order is None else max_order)

    def _ways(self, shift: int) -> int:
        """The sum over all sets of 2 ** (shift × size). With a wide shift, each digit counts one size."""
        table = self._diagram.table
        ways: dict[int, int] = defaultdict(int, {self._diagram.root: 1})
        rows = np.argsort(table[2:, 0], kind="stable") + 2
        for row, (_, without, within) in zip(rows.tolist(), table[rows].tolist(), strict=True):
            here = ways.pop(row)
            ways[without] += here
            ways[within] += here << shift
        return ways[1]

    def _cheapest_first(self, costs: Sequence[float], max_order: int) -> Iterator[tuple[str, ...]]:
        """A best-first search that knows the cheapest way down from each node, and so never strays."""
        table = self._diagram.table.tolist()
        least, fewest = [math.inf, 0.0], [math.inf, 0.0]
        for level, without, within in table[2:]:
            least.append(min(least[without], least[within] + costs[level]))
            fewest.append(min(fewest[without], fewest[within] + 1))
        later: list[tuple[float, int, float, int, tuple[str, ...]]] = []
        serial = count(step=-1)

        def leave(spent: float, row: int, members: tuple[str, ...]) -> None:
            if len(members) + fewest[row] <= max_order:
                heapq.heappush(later, (round(spent + least[row], 9), next(serial), spent, row, members))

        leave(0.0, self._diagram.root, ())
        while later:
            *_, spent, row, members = heapq.heappop(later)
            if row == 1:
                yield tuple(sorted(members, key=self._rank.__getitem__))
            else:
                level, without, within = table[row]
                leave(spent, without, members)
                leave(spent + costs[level], within, (*members, self._levels[level]))


@checked
def cut_sets(model: Model, *, mission: str | None = None, phase: str | None = None) -> MinimalSets:
    """The minimal cut sets: the least sets of failures that make a phase's logic false.

    A cut set of a whole mission makes the logic of some phase false.

    Args:
        model: The model. Its laws do not affect the sets.
        mission: The mission's name. It is needed unless `phase` or the model leaves only one.
        phase: The phase's name; None for the whole mission.

    Returns:
        The sets, of components and common causes. They are counted without being listed.

    Raises:
        ModelError: The mission or phase is unknown, or more than one mission fits.
        Unsupported: The logic is too large for a decision diagram, or the model has a feature that the sets
            do not allow for.

    Example:
        >>> from eoopn import Model, cut_sets
        >>> model = Model(
        ...     components={"a": {}, "b": {}, "c": {}},
        ...     phases=[{"name": "run", "duration": 1, "works": "a & (b | c)"}],
        ... )
        >>> sorted(cut_sets(model))
        [('a',), ('b', 'c')]
    """
    return system_cut_sets(model.system, mission=mission, phase=phase)


def system_cut_sets(system: System, *, mission: str | None = None, phase: str | None = None) -> MinimalSets:
    """`cut_sets` for a resolved model, such as a study's variant of one."""
    works = event_logic(system, phases_of(system, mission, phase))
    fails = logic.fold(
        works, logic.leaf, lambda need, each: logic.at_least(len(each) - need + 1, each), logic.negation
    )
    sets = minimal_sets(system, fails)
    with suppress(Unsupported):
        if len(system.phases) == 1:
            hazards = as_fault_tree(system)[1]
            return replace(
                sets, probabilities={owner_of(name): -math.expm1(-h) for name, h in hazards.items()}
            )
    return sets


@checked
def path_sets(model: Model, *, mission: str | None = None, phase: str | None = None) -> MinimalSets:
    """The minimal path sets: the least sets of components that keep a phase's logic true by working.

    A path of a whole mission keeps the logic of every phase true.

    Args:
        model: The model. Its laws do not affect the sets.
        mission: The mission's name. It is needed unless `phase` or the model leaves only one.
        phase: The phase's name; None for the whole mission.

    Returns:
        The sets. A common cause in a set is one that must not strike.

    Raises:
        ModelError: The mission or phase is unknown, or more than one mission fits.
        Unsupported: The logic is too large for a decision diagram, or the model has a feature that the sets
            do not allow for.

    Example:
        >>> from eoopn import Model, path_sets
        >>> model = Model(
        ...     components={"a": {}, "b": {}, "c": {}},
        ...     phases=[{"name": "run", "duration": 1, "works": "a & (b | c)"}],
        ... )
        >>> sorted(path_sets(model))
        [('a', 'b'), ('a', 'c')]
    """
    return minimal_sets(model.system, event_logic(model.system, phases_of(model.system, mission, phase)))


def select(system: System, mission: str | None, phase: str | None) -> dict[str, list[ResolvedPhase]]:
    """By mission, the phases that fit. None fits any name."""
    if mission is not None and mission not in system.missions:
        raise ModelError(f"unknown mission {mission!r}{suggest(mission, system.missions)}")
    missions = {name: each.phases for name, each in system.missions.items() if mission in (None, name)}
    known = [p.name for phases in missions.values() for p in phases]
    if phase is not None and phase not in known:
        raise ModelError(f"unknown phase {phase!r}{suggest(phase, dict.fromkeys(known))}")
    found = {name: [p for p in phases if phase in (None, p.name)] for name, phases in missions.items()}
    return {name: phases for name, phases in found.items() if phases}


def phases_of(system: System, mission: str | None, phase: str | None) -> list[ResolvedPhase]:
    """The phases that are meant, which must be of one mission."""
    found = select(system, mission, phase)
    if len(found) > 1:
        raise ModelError(f"name a mission: {', '.join(found)}")
    return found.popitem()[1]


def event_logic(system: System, phases: Sequence[ResolvedPhase]) -> logic.Logic:
    """The phases' success logic over single events. A standby block that is just a vote is written out."""
    SUPPORTS.check(system, ", which cut sets and paths do not allow for")
    votes = as_votes(system)
    supports = {
        n: replace(d, support=logic.substitute(d.support, votes)) for n, d in system.dependencies.items()
    }
    works = logic.substitute(logic.all_of([phase.logic for phase in phases]), votes)
    return with_causes(replace(system, dependencies=supports), works)


def minimal_sets(system: System, function: logic.Logic) -> MinimalSets:
    """The least sets of names that make some logic true."""
    from eoopn.exact.bdd.phase_diagrams import build_diagrams  # loads Numba

    diagrams = build_diagrams(structure.simplified([function]))
    rank = {name: at for at, name in enumerate([*system.parts, *system.shocks])}
    diagram = diagrams.store.minimal_sets(diagrams.functions[0])
    return MinimalSets(diagram, diagrams.order, rank, notes=list(_notes(system, function)))


def _notes(system: System, function: logic.Logic) -> Iterator[str]:
    if logic.has_negation(function):
        yield "The logic has 'not'. The sets leave out negated events, so they are not prime implicants."
    events = logic.names(function)
    if blocks := [name for name in events if name in system.standby or name in system.priority_and]:
        yield f"These blocks depend on the order of failures, and count as events: {', '.join(blocks)}."
    if late := [name for name in events if (part := system.components.get(name)) and part.fails_after]:
        yield f"The sets leave out what must fail before these can: {', '.join(late)}."
