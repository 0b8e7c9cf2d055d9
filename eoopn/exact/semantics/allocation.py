"""Allocation: which phase holds which component while missions overlap.

This is what the comparison transition of Wu and Wu (2017) decides. Phases come in rank order, which is that
of `System.ranked` and, within a mission, the earlier occurrence first. Common phases share what they hold,
and any other two are *rivals*. A solver keeps its own clocks and decides when to ask.

`on_demand` and `planned` both follow `hand_out` and `start`; `planned` does so as if nothing ever failed.
`adaptive` follows `precedence` and `fits`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from eoopn.exact.semantics.paths import Contender, MinimalPaths, Names
from eoopn.model.logic import FALSE, Logic, holds
from eoopn.model.system import System

_SAME_LOSS = 1e-12
"""Sums of importance that differ by less than this share are equal, so that 0.1 + 0.2 meets 0.3."""


class Allocator:
    """The rules of allocation for one system. `paths` is the means of finding minimal paths."""

    def __init__(self, system: System, paths: MinimalPaths) -> None:
        self._system, self._paths = system, paths
        place = {name: at for at, name in enumerate(system.components)}
        # A block stands in component order where its first component does.
        order = sorted(system.parts, key=lambda name: min((place[p] for p in system.parts[name]), default=0))
        self._place = {name: at for at, name in enumerate(order)}

    def hand_out(self, running: Sequence[Contender]) -> list[Names]:
        """What each running phase holds, once the free components have gone to the first that names them."""
        after = list(running)
        for at, each in enumerate(running):
            after[at] = each._replace(held=_free(each, self._rivals(each, after)))
        return [each.held for each in after]

    def start(
        self, starter: Contender, running: Sequence[Contender]
    ) -> tuple[Names, list[Names | None]] | None:
        """A phase takes the free components that it names, and the rest of one minimal path from its rivals.

        Returns:
            What it then holds, and what each running phase has left: None if that is no complete path.
            None in place of both if it may take no path.
        """
        system, logic, rivals = self._system, starter.phase.logic, self._rivals(starter, running)
        if logic is FALSE and system.overlapping and system.allocation != "adaptive":
            return None
        free = _free(starter, rivals)
        if free.issuperset(starter.phase.named) or holds(logic, free):
            return free, [each.held for each in running]
        if (path := self._best_path(starter, rivals, free)) is None:
            return None
        return free | path, [_left(each, path - free) for each in running]

    def _best_path(self, starter: Contender, rivals: Sequence[Contender], free: Names) -> Names | None:
        """Of the paths that end only less important phases: least loss, then fewest taken, then the first."""
        losses = {}
        for path in self._paths.candidates(starter, rivals):
            lost = [rival.importance for rival in rivals if _left(rival, path) is None]
            if all(importance < starter.importance for importance in lost):
                losses[path] = math.fsum(lost)
        least = min(losses.values(), default=0.0) * (1 + _SAME_LOSS)
        tied = (path for path, loss in losses.items() if loss <= least)
        return min(tied, key=lambda p: (len(p - free), sorted(map(self._place.__getitem__, p))), default=None)

    def _rivals(self, own: Contender, running: Sequence[Contender]) -> list[Contender]:
        return [each for each in running if not self._paths.same(own.phase.logic, each.phase.logic)]

    def fits(self, kept: Sequence[Logic], logic: Logic) -> Logic:
        """True where a phase can go on under `adaptive`, beside those that were kept before it."""
        return self._paths.together((*kept, logic))


def precedence(importance: float, running: bool) -> tuple[float, bool]:
    """The order in which `adaptive` considers phases. Rank breaks its ties."""
    return -importance, not running


def _free(own: Contender, rivals: Sequence[Contender]) -> Names:
    return frozenset(own.phase.named).difference(*(rival.held for rival in rivals))


def _left(holding: Contender, taken: Names) -> Names | None:
    rest = holding.held - taken
    return rest if rest == holding.held or holds(holding.phase.logic, rest) else None
