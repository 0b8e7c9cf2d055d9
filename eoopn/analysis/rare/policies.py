"""Learning the factors for one route to a net's goal, by the multi-level cross-entropy method.

While too few runs of a pilot reach the goal, the factors are fitted to those that came nearest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from eoopn.analysis.rare import tuning
from eoopn.analysis.rare.factors import Floats, Ints
from eoopn.analysis.rare.gauges import LEVELS, Route
from eoopn.analysis.rare.items import Items
from eoopn.analysis.rare.net_factors import PEAK, GoalStatistics
from eoopn.engine.compiled import Job
from eoopn.engine.reference import Batch

ELITE, LEAST_ELITE = 0.05, 20
"""The share of a pilot's runs, and their least number, that are fitted to."""
MOST_FOLLOWING, MOST_FITTING = 40, 16
LEAST_PILOTS, MOST_STEPS = 8, 30_000_000
"""Following and fitting each end once they have had so many pilots and so many steps."""
OUTDATED = 0.1
"""What was learnt for a lower target keeps this share of its say."""
SETTLED, USABLE = 0.2, 0.05
"""Fitting ends once two pilots in a row have so many effective runs per run, or fewer and gain no more."""
KEPT_RUNS = 1000
"""The views of the marking are made coarser until the visits of so many runs find room."""
EXPLORING = ((1.0, 1.0), (1.0, 1.0), (1.5, 0.1), *tuning.FURTHER)
"""Tried in turn while the runs come no nearer: first from the furthest level on, and then at all levels."""
PATIENCE = 3
"""After so many pilots without a gain, a detour is ended, or else items off the route are forced too."""
OWN_SHARE = 0.5
"""Of the runs, where a policy has companions."""


class Policy:
    """A table of factors. Its `companions` are settled policies that play some of the runs."""

    def __init__(
        self,
        route: Route,
        items: Items,
        pilots: tuning.Pilots,
        is_late: Callable[[], bool],
        companions: Sequence[Policy] = (),
    ) -> None:
        self.route, self.items, self.pilots, self.is_late = route, items, pilots, is_late
        self.statistics = GoalStatistics(items.among(route.detour_helpers or route.helpers), route.length)
        self._tally, self._view = pilots.settings["focus"], 0
        self._others = [(each.table(), each._gauges()) for each in companions]

    def table(self, exploring: tuple[float, float] | None = None) -> tuple[Ints, Floats]:
        """Its keys and factors as they are now."""
        return self.statistics.factors(exploring)

    def _gauges(self) -> list[int]:
        views = self.items.views
        return [self.items.observer[self.route.level], views[max(self._view, 1)], views[self._view]]

    def job(self, exploring: tuple[float, float] | None = None) -> Job:
        """Beside companions, it plays no run until it has learnt something."""
        tables, gauges = zip((self.table(exploring), self._gauges()), *self._others, strict=True)
        own = OWN_SHARE * bool(self.statistics.tiers) if self._others else 1.0
        shares = [own, *((1 - own) / len(self._others) for _ in self._others)]
        return self.pilots.settings | tuning.policies(tables, shares) | {"gauges": np.ravel(gauges)}

    def follow(self) -> bool:
        """Bring the runs to the goal. Returns whether any got there."""
        pilots, statistics, first_step = self.pilots, self.statistics, self.pilots.steps
        best, stalls, has_arrived, is_aside = float(LEVELS), 0, False, bool(self.route.detour_helpers)
        for played in range(1, MOST_FOLLOWING + 1):
            statistics.frontier = EXPLORING[stalls % len(EXPLORING)]
            batch = pilots.look(job := self.job(statistics.frontier if stalls >= len(EXPLORING) else None))
            has_arrived |= bool(batch.sums[0, self._tally])
            target = _target(peaks := self._peaks(batch), best)
            if target > best and np.count_nonzero(peaks >= target) >= LEAST_ELITE:
                best, stalls = target, 0
                self._aim_at(target, job, batch)
            else:
                stalls += 1
                self._learn(batch)
            if is_aside and best == LEVELS and stalls >= PATIENCE:
                return False
            if is_aside and (best >= self.route.detour_end or stalls >= PATIENCE):
                is_aside, stalls = False, 0
                statistics.favoured = statistics.favoured | self.items.among(self.route.helpers)
            statistics.forces_others |= stalls >= PATIENCE
            if best == math.inf or stalls == 2 * len(EXPLORING) or self._is_spent(played, first_step):
                break
        return has_arrived and bool(statistics.tiers)

    def _aim_at(self, target: float, job: Job, batch: Batch) -> None:
        """Learn from a pilot as if its goal had been a level, by playing it again up to there."""
        if target < math.inf:
            if target >= self._peaks(batch).max():  # no run got further, so that level is still to explore
                self.statistics.add(self.statistics.rows(batch.visits), fade=False)
            batch = self.pilots.look(job | {"target": target})
        for tier in self.statistics.tiers:
            tier.fade(OUTDATED)
        self._learn(batch)

    def fit(self) -> None:
        """Fit the factors to the runs that reach the goal, until they settle."""
        first_step, best, settled = self.pilots.steps, 0.0, 0
        for played in range(1, MOST_FITTING + 1):
            self._learn(batch := self.pilots.look(self.job()))
            share = tuning.effective_runs(batch, self._tally) / batch.runs
            settled = settled + 1 if share >= SETTLED or USABLE <= share < 1.2 * best else 0
            best = max(best, share)
            if settled >= 2 or self._is_spent(played, first_step):
                break

    def _is_spent(self, played: int, first_step: int) -> bool:
        return self.is_late() or (played >= LEAST_PILOTS and self.pilots.steps - first_step > MOST_STEPS)

    def _peaks(self, batch: Batch) -> Floats:
        """The highest level of each run that left visits; infinite if it reached the goal."""
        rows = self.statistics.rows(batch.visits)
        rows = rows[np.diff(rows[:, 0], prepend=-1) != 0]
        return np.where(rows[:, PEAK - 1] > 0, math.inf, rows[:, PEAK])

    def _learn(self, batch: Batch) -> None:
        self.pilots.statistics = self.statistics
        self.pilots.learn(batch, fade=True)
        rows = self.statistics.rows(batch.visits)
        if rows.size * KEPT_RUNS >= tuning.VISIT_ROOM * len(self._peaks(batch)):
            self._view = min(self._view + 1, len(self.items.views) - 1)


def _target(peaks: Floats, best: float) -> float:
    """The level that the elite reach. If that is no gain, the level that the fewest to learn from do."""
    ranked = np.sort(peaks)[::-1]
    elite, fewest = (ranked[:count].min(initial=math.inf) for count in (int(ELITE * len(peaks)), LEAST_ELITE))
    return min(elite, fewest) if elite > best else fewest
