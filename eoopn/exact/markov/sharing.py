"""How phases that overlap share components: minimal paths, and the choice among them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cache

from eoopn.errors import Unsupported
from eoopn.model.logic import FALSE, Logic, all_of, any_of, fold, holds, leaf, names
from eoopn.model.system import Phase, System

Names = frozenset[str]
MAX_PATHS = 5_000


class Sharing:
    """Answers about the minimal paths of a system's phases, each worked out once."""

    def __init__(self, system: System) -> None:
        place = {name: at for at, name in enumerate(system.components)}
        self._place = {
            name: min((place[p] for p in parts), default=0) for name, parts in system.parts.items()
        }
        self._overlapping = system.overlapping
        self.paths = cache(_minimal_paths)
        self.together = cache(self._together)

    def common(self, a: Phase, b: Phase) -> bool:
        """Whether two phases have the same minimal paths."""
        if a.logic is b.logic:
            return True
        shared = set(names(a.logic)) & set(names(b.logic))
        return bool(shared) and self.paths(a.logic) == self.paths(b.logic)

    def choose(
        self, phase: Phase, importance: float, rivals: Sequence[tuple[Phase, float, Names]]
    ) -> Names | None:
        """What a phase takes from rivals with these importances and holdings; None if it may not start."""
        if self._overlapping and phase.logic is FALSE:
            return None
        theirs = frozenset().union(*(held for _, _, held in rivals))
        if theirs.isdisjoint(phase.named) or holds(phase.logic, set(phase.named) - theirs):
            return frozenset()
        options = []
        for path in self.paths(phase.logic):
            lost = [w for rival, w, held in rivals if held & path and not holds(rival.logic, held - path)]
            if all(weight < importance for weight in lost):
                order = sorted(self._place[name] for name in path)
                options.append(((math.fsum(lost), len(path & theirs), order), path & theirs))
        return min(options, key=lambda option: option[0])[1] if options else None

    def _together(self, logics: tuple[Logic, ...]) -> Logic:
        """True while these have disjoint minimal paths of working components. Common ones count once."""
        groups: list[tuple[set[str], list[Logic]]] = []
        for logic in dict.fromkeys(logics):
            own = set(names(logic))
            near = [group for group in groups if group[0] & own]
            groups = [group for group in groups if not group[0] & own]
            groups.append((own.union(*(g[0] for g in near)), [*(each for g in near for each in g[1]), logic]))
        return all_of([self._competing(group) if len(group) > 1 else group[0] for _, group in groups])

    def _competing(self, logics: Sequence[Logic]) -> Logic:
        unions = frozenset([Names()])
        for paths in dict.fromkeys(map(self.paths, logics)):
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
