"""The `reached` measures of a net by importance sampling, each from runs of its own."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import astuple, replace
from functools import reduce
from operator import add

import numpy as np

from eoopn.analysis import estimates
from eoopn.analysis.checkpoint import Checkpoint
from eoopn.analysis.collecting import Effort, RunCollection
from eoopn.analysis.nets.questions import Key, Questions
from eoopn.analysis.nets.stages import Stages
from eoopn.analysis.nets.tallying import tallied
from eoopn.analysis.rare import tuning
from eoopn.analysis.rare.gauges import Gauges
from eoopn.analysis.rare.net_tuning import tune_goal
from eoopn.analysis.workers import chunks
from eoopn.engine import measures as m
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.limits import Limits
from eoopn.engine.plan import Course, Plan
from eoopn.engine.reference import Batch
from eoopn.engine.unfolding import unfold
from eoopn.errors import Unsupported, listed
from eoopn.expressions.terms import Term, apply
from eoopn.petri.rewards import Reward
from eoopn.petri.varying import condition_of
from eoopn.results import Curve, Estimate

DEFAULT_RUNS, DEFAULT_WORK = 100_000, (2_000, 20_000_000)
"""For each measure. Fewer are made once there are so many runs and so many steps."""
BOUNDING_RUNS = 10_000
"""At most so many plain runs give the upper bound of an estimate that cannot be trusted."""
TRUSTED_POINT = 30
"""A point of a curve with fewer effective runs has only the upper bound of a later one."""


def goals_of(questions: Questions) -> dict[Key, Reward | m.Reached]:
    """The figures that are the chance of reaching something."""
    return {
        key: each
        for key, each in questions.figures.items()
        if isinstance(each, m.Reached) or (isinstance(each, Reward) and each.kind == "reached")
    }


class RareGoals:
    """Raises `Unsupported` if the questions cannot be answered so."""

    def __init__(self, questions: Questions, engine: str) -> None:
        self.questions = questions
        if not goals_of(questions):
            raise Unsupported(
                "--rare (rare=True) estimates the chance of a `reached` measure, and there is none; add one, "
                "as in measures: {lost: {reached: up == 0}}"
            )
        if engine != "compiled":
            raise Unsupported("rare events need the compiled engine")
        try:
            self.unfolding = unfold(questions.net)
        except Unsupported as error:
            raise Unsupported(f"rare events need the compiled engine, but {error}") from None
        self.goals: dict[Key, Reward | m.Reached] = {}

    def take_over(self) -> int:
        """Take the goals out of the figures that plain runs are to give. Returns how many there are."""
        self.goals = goals_of(self.questions)
        self.questions.figures = {
            key: x for key, x in self.questions.figures.items() if key not in self.goals
        }
        return len(self.goals)

    def run(self, decided: Mapping[Key, Term], seed: int, limits: Limits | None, stages: Stages) -> None:
        """Fill in the result. `decided` has conditions that end the wait for some goals."""
        result, counts = self.questions.result, dict[str, int]()
        result.details |= {"rare": True, "rare_runs": counts}
        try:
            for key, goal in self.goals.items():
                if not any(note.startswith("Interrupted") for note in result.notes):
                    runs = _GoalRuns(self, key, goal, decided.get(key), limits)
                    counts[key[1]] = runs.make(seed, *stages.next())
        except KeyboardInterrupt:
            if not (result.runs or counts):
                raise
            result.partial = True
        if left := [name for _, name in self.goals if name not in counts]:
            result.notes.append(f"Interrupted before any run for {listed(left)}.")
        result.runs = result.runs or max(counts.values(), default=0)


class _GoalRuns:
    """They end as soon as the goal holds, or can no longer come to."""

    def __init__(
        self,
        owner: RareGoals,
        key: Key,
        goal: Reward | m.Reached,
        decided: Term | None,
        limits: Limits | None,
    ) -> None:
        self.questions, self.key, net, until = (
            owner.questions,
            key,
            owner.questions.net,
            owner.questions.until,
        )
        tests = goal.tests if isinstance(goal, m.Reached) else ()
        term = (
            goal.term
            if isinstance(goal, Reward)
            else apply("and", *(condition_of(net.link(x)) for x in tests))
        )
        self.gauges, self.measure = Gauges(owner.unfolding, term), tallied(net, goal, until, False)
        awaited = self.measure if isinstance(goal, Reward) else m.FirstTime(term)
        awaited = awaited if decided is None else m.FirstTime(decided)
        self.plan = Plan(net, [self.measure, awaited, *self.gauges.measures])
        self.engine = CompiledEngine(self.plan, limits=limits, disable=["race"])
        self.engine.course = Course(until, awaited=(self.plan.numbers[awaited],))
        self.tally, self.is_weighted = self.plan.numbers[self.measure], False

    def make(self, seed: int, effort: Effort, saved: Checkpoint | None) -> int:
        """Tune, play, and put the figures in the result. Returns the number of runs."""
        result, name = self.questions.result, self.key[1]
        plain, job = tune_goal(self.engine, self.gauges, self.tally, seed, effort)
        self.is_weighted = bool(job and job["gauged"])
        default = DEFAULT_RUNS, DEFAULT_WORK
        runs = RunCollection(self.engine, seed, effort, self._watched, *default, saved, job or plain)
        if job is None:  # no number of plain runs would give the precision that is asked of a rare event
            runs.effort = replace(effort, precision=None)
        batch = runs.collect()
        found, doubt = self._estimate(batch, self.tally), self._doubt(batch)
        if doubt and self.is_weighted:
            count = min(batch.runs, BOUNDING_RUNS)
            unbiased = reduce(add, chunks(self.engine, seed, 0, count, workers=effort.workers, job=plain))
            bound = estimates.share(self.plan, unbiased, self.tally).high
            found = replace(found, low=0.0, high=max(found.high, bound))
        self.questions.answer(self.key, found)
        if isinstance(self.measure, m.FirstTime) and self.measure.steps:
            result.curves[name] = self._curve(batch, found, self.measure, bool(doubt))
        result.partial |= runs.partial
        result.notes += [note for note in (*runs.notes, doubt) if note and note not in result.notes]
        return batch.runs

    def _estimate(self, batch: Batch, tally: int) -> Estimate:
        if self.is_weighted:
            return estimates.clipped(estimates.mean(self.plan, batch, tally))
        return estimates.share(self.plan, batch, tally)

    def _watched(self, batch: Batch) -> list[Estimate]:
        """No precision counts as met while the weights are in doubt, unless more runs seem not to help."""
        if not self.is_weighted or not self._doubt(batch):
            return [self._estimate(batch, self.tally)]
        return [] if batch.runs >= DEFAULT_RUNS else [Estimate(0.0, math.inf, 0.0, math.inf)]

    def _doubt(self, batch: Batch) -> str:
        name, total = self.key[1], float(batch.sums[0, self.tally])
        if not total:
            return (
                f"Even biased runs never met the condition of {name!r}: it is impossible, or out of their "
                "reach. Its interval is that of plain sampling."
            )
        effective, heaviest = tuning.effective_runs(batch, self.tally), batch.heaviest / total
        least = max(tuning.TRUSTED_LOSSES, tuning.TRUSTED_YIELD * batch.runs)
        if not self.is_weighted or (effective >= least and heaviest <= tuning.TRUSTED_SHARE):
            return ""
        return (
            f"Do not trust the estimate of {name!r}: the weights of {batch.runs:,} runs amount to "
            f"{effective:,.0f} equal ones, and one run carries {heaviest:.1%} of it. So its interval is that "
            "of plain sampling. Check it with more runs, another seed or eoopn solve."
        )

    def _curve(self, batch: Batch, last: Estimate, measure: m.FirstTime, is_doubted: bool) -> Curve:
        """A run counts in one step of time only, so the squares add up over the steps as the values do."""
        steps = range(self.tally + 3, self.tally + 4 + measure.steps)
        by_then = replace(batch, sums=batch.sums.copy())
        by_then.sums[:, steps] = np.cumsum(batch.sums[:, steps], axis=1)
        points = [last]
        for tally in steps[-2::-1]:
            point = self._estimate(by_then, tally)
            if self.is_weighted and (is_doubted or tuning.effective_runs(by_then, tally) < TRUSTED_POINT):
                point = replace(point, low=0.0, high=points[-1].high)
            points.append(point)
        values, _, low, high = map(list, zip(*map(astuple, points[::-1]), strict=True))
        return Curve(np.linspace(0, measure.end, len(steps)).tolist(), values, low, high)
