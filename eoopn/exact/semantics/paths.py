"""Minimal path sets, listed one by one, for the phases that compete for components.

`bdd/path_search.py` finds the same paths on a decision diagram, where a billion are no obstacle. Listing
stays beside it because `adaptive` allocation needs every path, and because loading the diagrams' compiled
code takes longer than most Markov chains take to solve. Neither chooses a path: `allocation.py` does.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from eoopn.errors import Unsupported
from eoopn.exact.semantics.structure import independent_groups
from eoopn.model.logic import Logic, all_of, any_of, fold, leaf, names
from eoopn.model.system import ResolvedPhase

Names = frozenset[str]
MAX_PATHS = 5_000


class Contender(NamedTuple):
    """A phase, its mission's importance, and the components and blocks that it holds."""

    phase: ResolvedPhase
    importance: float
    held: Names = frozenset()


class MinimalPaths:
    """Answers about minimal paths, each worked out once. Raises `Unsupported` past `MAX_PATHS`."""

    def __init__(self) -> None:
        self.of, self.same, self.together = cache(_minimal_paths), cache(self._same), cache(self._together)

    def candidates(self, starter: Contender, rivals: Sequence[Contender]) -> Iterable[Names]:
        """Minimal paths of a starting phase, among which is the one that it is to take: here, all."""
        return self.of(starter.phase.logic)

    def _same(self, a: Logic, b: Logic) -> bool:
        """Whether both have the same minimal paths, which makes their phases *common*."""
        return a is b or (not set(names(a)).isdisjoint(names(b)) and self.of(a) == self.of(b))

    def _together(self, logics: tuple[Logic, ...]) -> Logic:
        """True while these have disjoint minimal paths of working components. Common ones count once."""
        return all_of(
            [self._competing(each) if len(each) > 1 else each[0] for each in independent_groups(logics)]
        )

    def _competing(self, logics: Sequence[Logic]) -> Logic:
        unions = frozenset([Names()])
        for paths in dict.fromkeys(map(self.of, logics)):
            _check(len(unions) * len(paths) / 100)
            unions = _minimal(a | b for a in unions for b in paths if a.isdisjoint(b))
        return any_of(all_of([leaf(name) for name in sorted(union)]) for union in unions)


def _minimal_paths(logic: Logic) -> frozenset[Names]:
    def at_least(need: int, inputs: list[frozenset[Names]]) -> frozenset[Names]:
        ways = {0: frozenset([Names()])}
        for done, paths in enumerate(inputs, start=1):
            _check(max(map(len, ways.values())) * len(paths) / 100)
            ways = {
                count: _minimal(
                    [*ways.get(count, ()), *(a | b for a in ways.get(count - 1, ()) for b in paths)]
                )
                for count in range(max(need - len(inputs) + done, 0), min(done, need) + 1)
            }
        return ways.get(need, frozenset())

    def refuse(_: frozenset[Names]) -> frozenset[Names]:
        raise Unsupported("logic with 'not' has no minimal paths")

    return fold(logic, lambda name: frozenset([Names([name])]), at_least, refuse)


def _minimal(sets: Iterable[Names]) -> frozenset[Names]:
    kept: list[Names] = []
    for each in sorted(set(sets), key=len):
        if not any(map(each.issuperset, kept)):
            kept.append(each)
            _check(len(kept))
    return frozenset(kept)


def _check(paths: float) -> None:
    if paths > MAX_PATHS:
        raise Unsupported(f"phases that overlap have more than {MAX_PATHS:,} minimal paths")
