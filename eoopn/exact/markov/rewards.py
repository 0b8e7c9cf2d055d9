"""Accumulated rewards: what is lost, and when.

A run's score divides by the importance of the occurrences that take place. So probabilities are kept in
columns, one for each sum that the uncertain occurrences so far can give. Those to come depend on nothing
before them, so the mean of one over the final sum is known for each column.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from eoopn.exact.markov.modes import Ending
from eoopn.exact.outcome import curve_times
from eoopn.laws import Fixed
from eoopn.model.system import SAME_INSTANT, ResolvedMission, System
from eoopn.numerics import Array
from eoopn.numerics.limits import WorkBudget
from eoopn.results import CURVE_STEPS

_MAX_COMPLETIONS = 1_000
"""The most occurrences of which a completion curve is made."""


def timetable(system: System) -> list[tuple[float, list[int]]]:
    """The instants at which occurrences are due, with their missions' ranks."""
    due = sorted((at, rank) for rank, m in enumerate(system.ranked) if m.probability for at in m.starts)
    instants: list[tuple[float, list[int]]] = []
    for time, group in groupby(due, key=lambda each: each[0]):
        if not instants or time > instants[-1][0] * (1 + SAME_INSTANT):
            instants.append((time, []))
        instants[-1][1].extend(rank for _, rank in group)
    return [(time, sorted(ranks)) for time, ranks in instants]


class ImportanceSums:
    """The columns, as the uncertain occurrences come one by one."""

    def __init__(self, system: System, budget: WorkBudget) -> None:
        missions = [system.ranked[rank] for _, ranks in timetable(system) for rank in ranks]
        uncertain = [mission for mission in missions if mission.probability < 1]
        sums = np.array([math.fsum(m.importance for m in missions if m.probability == 1)])
        self._successors: list[Array] = []
        for mission in uncertain:
            budget.compute(200 * len(sums), 2 * len(sums) * len(uncertain))
            both = np.concatenate([sums, sums + mission.importance])
            steps = np.round(np.log(both, where=both > 0, out=np.full_like(both, -math.inf)), 13)
            _, first, successors = np.unique(steps, return_index=True, return_inverse=True)
            sums = both[first]
            self._successors.append(successors.reshape(2, -1))
        with np.errstate(divide="ignore"):
            none = sum(np.log1p(-mission.probability) for mission in missions)
        self.any_occurs = -math.expm1(none)
        self._shares = [np.divide(1 / self.any_occurs, sums, where=sums > 0, out=np.zeros_like(sums))]
        for mission, successors in zip(uncertain[::-1], self._successors[::-1], strict=True):
            chances = np.array([1 - mission.probability, mission.probability])
            self._shares.append(chances @ self._shares[-1][successors])
        self.passed = 0
        """How many uncertain occurrences have been due."""

    @property
    def shares(self) -> Array:
        """By column, what the loss of a unit of importance adds to the unreliability."""
        return self._shares[-1 - self.passed]

    def moved(self, amount: Array, occurs: bool) -> Array:
        """Probabilities from before the latest uncertain occurrence, in the columns after it."""
        moved = np.zeros((len(amount), len(self.shares)))
        np.add.at(moved.T, self._successors[self.passed - 1][int(occurs)], amount.T)
        return moved


class Rewards:
    """Totals, and curves if they are wanted: first the unreliability, then each mission's successes."""

    def __init__(self, system: System, budget: WorkBudget, curves: bool) -> None:
        self._system = system
        self.columns = ImportanceSums(system, budget)
        self.counts: dict[Ending, float] = defaultdict(float)
        self.unreliability = 0.0
        self.curves = curves
        self.curve_error = 0.0
        """What the curves may be off by, beyond the error of the totals."""
        self._completions = {
            rank: _completion_times(mission)
            for rank, mission in enumerate(system.ranked)
            if mission.probability and mission.length_varies and not mission.overlaps_itself
            if mission.occurrences <= _MAX_COMPLETIONS
        }
        wanted = [np.array(curve_times(system)), *(each.ravel() for each in self._completions.values())]
        self._times = np.unique(np.concatenate(wanted))
        self._reach = self._times * (1 + SAME_INSTANT)
        self._steps = np.zeros((len(self._times) + 1, 1 + len(self._completions)))

    def count(self, outcomes: Sequence[Ending], amounts: Array) -> None:
        """Add to the totals. `amounts` is by outcome and column."""
        for outcome, amount in zip(outcomes, amounts.sum(axis=1).tolist(), strict=True):
            self.counts[outcome] += amount
        self.unreliability += float(self.watch(outcomes)[0] @ amounts @ self.columns.shares)

    def watch(self, outcomes: Sequence[Ending]) -> Array:
        """What each outcome adds to each curve."""
        rows = [[self._system.ranked[each.mission].importance * bool(each.cause) for each in outcomes]]
        rows += [[each.mission == rank and not each.cause for each in outcomes] for rank in self._completions]
        return np.array(rows, float)

    def times(self, start: float, end: float) -> Array:
        """The times of the curves that come before `end`, but not before `start`."""
        first, last = np.searchsorted(self._reach, [start, end])
        return self._times[first : last if self.curves else first]

    def plot(self, start: float, sums: Array) -> None:
        """Add to the curves. `sums` is by time (`times(start, end)`, then `end`), curve and column."""
        values = sums.sum(axis=2)
        values[:, 0] = sums[:, 0] @ self.columns.shares
        first = np.searchsorted(self._reach, start)
        self._steps[first : first + len(values)] += np.diff(values, axis=0, prepend=0)

    def enter(self, time: float, outcomes: Sequence[Ending], amounts: Array) -> None:
        """Add what happens at one instant to the totals and the curves."""
        self.count(outcomes, amounts)
        self.plot(time, (self.watch(outcomes) @ amounts)[None])

    def lost(self, rank: int) -> float:
        """The mean number of a mission's occurrences that are lost."""
        return sum(count for each, count in self.counts.items() if each.cause and each.mission == rank)

    def distance(self, other: Rewards) -> tuple[float, float]:
        """How far apart two solutions are: in their losses all together, and anywhere on their curves."""
        losses = {each for each in (*self.counts, *other.counts) if each.cause}
        totals = math.fsum(abs(self.counts.get(each, 0) - other.counts.get(each, 0)) for each in losses)
        return totals, float(np.abs((self._steps - other._steps).cumsum(axis=0)).max())

    def lost_by(self) -> Array | None:
        """The curve of the unreliability."""
        return self._curve(0, np.array(curve_times(self._system))) if self.curves else None

    def completion(self, rank: int) -> Array | None:
        """The mean number of a mission's occurrences that succeed within each time from their start."""
        if not self.curves or rank not in self._completions:
            return None
        done = self._curve(1 + list(self._completions).index(rank), self._completions[rank])
        return (done[:, 1:] - done[:, :1]).sum(axis=0)

    def _curve(self, number: int, times: Array) -> Array:
        return self._steps[:, number].cumsum()[np.searchsorted(self._times, times)]


def completion_grid(mission: ResolvedMission) -> Array:
    """The times of a mission's completion curve, the same as a simulation's."""
    return np.linspace(0, mission.longest, CURVE_STEPS + 1)


def _completion_times(mission: ResolvedMission) -> Array:
    """By occurrence: the last time at which a success is an earlier one's, then the times of the curve."""
    starts = np.array(mission.starts)[:, None]
    instant = all(phase.duration == Fixed(0.0) for phase in mission.phases)
    before = starts * (1 - 3 * SAME_INSTANT) - 1e-300 if instant else starts
    return np.hstack([before, starts + completion_grid(mission)])
