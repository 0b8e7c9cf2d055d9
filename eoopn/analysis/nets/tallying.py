"""The tallies that a figure of a net needs, and its estimate from their sums."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import astuple, replace
from functools import cached_property

import numpy as np

from eoopn.analysis import estimates
from eoopn.analysis.nets.questions import PASSAGES, Key, Questions
from eoopn.engine import measures as m
from eoopn.engine.plan import Plan
from eoopn.engine.reference import Batch
from eoopn.expressions.terms import COMPARISONS, Operation, Term, is_constant
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount
from eoopn.petri.rewards import Reward
from eoopn.petri.tokens import Match
from eoopn.results import CURVE_STEPS, Curve, Estimate


def tallied(net: BuiltNet, figure: Reward | m.Public, until: float, long_run: bool) -> m.Measure:
    """What the engines are to add up for a figure."""
    if not isinstance(figure, Reward):
        return figure
    term, steps = figure.term, CURVE_STEPS * (until < math.inf)
    if figure.kind == "firings":
        return m.Throughput(figure.nodes, averaged=long_run)
    if figure.kind in PASSAGES:
        return m.FirstTime(term, until, steps)
    if figure.kind == "at_end":
        return m.Sampled(term, until, steps)
    if isinstance(term, TokenCount) and isinstance(term.where, Match):  # the kernel has that at hand
        return (m.Tokens if figure.kind == "mean" else m.TokenTime)(net.places[term.place].name, term.where)
    return m.Integral(term, averaged=figure.kind == "mean")


class NetTallies:
    """The plan for some questions. `decided` has, for passages, conditions that end the wait for them.

    Attributes:
        event_sizes: For some means, how much one rare event adds to a run, where pilot runs have shown it.
    """

    def __init__(self, questions: Questions, decided: Mapping[Key, Term] | None = None) -> None:
        self.questions, net, long_run = questions, questions.net, questions.span == "long run"
        self.measures = {
            key: tallied(net, x, questions.until, long_run) for key, x in questions.figures.items()
        }
        self._decided = {key: m.FirstTime(term) for key, term in (decided or {}).items()}
        self.plan = Plan(net, [*self.measures.values(), *self._decided.values()])
        self.awaited = tuple(self.plan.numbers[each] for each in self._decided.values())
        self.event_sizes: Mapping[Key, float] = {}

    def undecided(self, batch: Batch, key: Key) -> int:
        """The runs that were cut off while a condition might still have come to hold."""
        return int(batch.sums[0, self.plan.numbers[self._decided[key]] + 2]) if key in self._decided else 0

    def missed(self, batch: Batch, key: Key) -> int:
        """The runs in which a condition never held."""
        return batch.runs - int(batch.sums[0, self.plan.numbers[self.measures[key]]])

    def estimate(self, batch: Batch, key: Key) -> Estimate | None:
        """None for a mean time that some run did not show."""
        plan, measure, figure = self.plan, self.measures[key], self.questions.figures[key]
        tally = plan.numbers[measure]
        if isinstance(figure, Reward) and figure.kind == "time_to":
            return None if self.missed(batch, key) else estimates.mean(plan, batch, tally + 1)
        if isinstance(measure, m.Reached | m.FirstTime):
            share = estimates.share(plan, batch, tally)
            return replace(share, high=min(share.high + self.undecided(batch, key) / batch.runs, 1.0))
        if isinstance(measure, m.Sampled):
            return self._sample(batch, tally + measure.steps, measure.term)
        # What has never been seen is taken to be one firing's tokens, which stay for a whole run.
        unseen, signed = float(batch.sums[0, 0]) / batch.runs, False
        if isinstance(measure, m.Integral):
            signed = _may_be_negative(measure.term)
        elif isinstance(measure, m.Firings | m.Throughput):
            unseen = 1.0
        elif isinstance(measure, m.Arrivals | m.Tokens | m.TokenTime):
            each = measure.weight if isinstance(measure, m.Arrivals) else unseen
            unseen = each * self._most_put.get(plan.net.place(measure.place), 1)
        found = estimates.mean(
            plan, batch, tally, unseen=unseen, signed=signed, event=self.event_sizes.get(key)
        )
        is_share = isinstance(measure, m.Integral) and measure.averaged and _is_condition(measure.term)
        return estimates.clipped(found) if is_share else found

    def _sample(self, batch: Batch, tally: int, term: Term) -> Estimate:
        if _is_condition(term):
            return estimates.share(self.plan, batch, tally)
        return estimates.mean(self.plan, batch, tally, signed=_may_be_negative(term))

    def curve(self, batch: Batch, key: Key) -> Curve | None:
        """For `at_end` and `reached`, where there is a time."""
        measure = self.measures[key]
        if not isinstance(measure, m.Sampled | m.FirstTime) or not measure.steps:
            return None
        tally, count = self.plan.numbers[measure], measure.steps + 1
        if isinstance(measure, m.Sampled):
            points = [self._sample(batch, tally + at, measure.term) for at in range(count)]
        else:
            by_then = np.cumsum(batch.sums[0, tally + 3 : tally + 3 + count])
            points = [estimates.wilson(float(each) / batch.runs, batch.runs) for each in by_then]
        values, _, low, high = map(list, zip(*map(astuple, points), strict=True))
        return Curve(np.linspace(0, measure.end, count).tolist(), values, low, high)

    @cached_property
    def _most_put(self) -> dict[int, int]:
        """By place, the most tokens that one firing puts there. A count that varies is taken for 1."""
        most: Counter[int] = Counter()
        for node in self.plan.net.nodes:
            for branch in node.branches or [[]]:
                put: Counter[int] = Counter()
                for arc, place in node.puts + branch:
                    put[place] += arc.count if is_constant(arc.count) else 1
                for place, count in put.items():
                    most[place] = max(most[place], count)
        return most


def _is_condition(term: Term) -> bool:
    if isinstance(term, Operation) and term.name == "number":
        return _is_condition(term.operands[0])
    return isinstance(term, Operation) and term.name in (*COMPARISONS, "and", "or", "not")


def _may_be_negative(term: Term) -> bool:
    if not isinstance(term, Operation):
        return is_constant(term) and term < 0
    if _is_condition(term) or term.name in ("abs", "exp", "sqrt"):
        return False
    signs = map(_may_be_negative, term.operands[term.name == "if" :])
    return term.name in ("negative", "log") or (all if term.name == "max" else any)(signs)
