"""Measures broken down into tallies: numbered per-run values, which both engines add up in the same way.

Over many runs each tally has three sums: of its value, of its square, and of its product with its partner's.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from eoopn.engine import measures as m
from eoopn.errors import NetError
from eoopn.expressions.terms import Term
from eoopn.petri.arcs import Input, Read
from eoopn.petri.built import BuiltNet
from eoopn.petri.modes import Moves
from eoopn.petri.nodes import Link
from eoopn.petri.tokens import Match

COUNT, LEVEL, STAMP, BINS, POOLED_COUNT, POOLED_LEVEL = range(6)
"""What is done with an increment: add it; add it to a level that is integrated over time; keep the time; add
it to one of the COUNT tallies that follow, by the time. Of a pooled tally only the first sum is kept."""
INTEGRAL, SAMPLED, FIRST_TIME = range(3)
NONE = -1
ON_THE_STEP = 1e-7
"""An event this little past a step of a histogram, as a share of a step, is rounding and counts as on it."""


@dataclass
class Tally:
    """At the end of a run its value is divided by that of `divisor`, if it has one."""

    kind: int = COUNT
    divisor: int = NONE
    partner: int = NONE
    since: int = 0
    """A STAMP tally, or 0, whose stamp stays at time 0."""
    width: float = 1.0
    steps: int = 0


class Observer(NamedTuple):
    """Feeds tallies, from `tally` on, with a term's values in the markings in which time passes."""

    kind: int
    term: Term
    tally: int
    steps: int = 0
    width: float = math.inf


@dataclass(frozen=True)
class Course:
    """How far runs go, and the windows that they are cut into.

    With `marks` or `awaited` conditions, a run ends as soon as it has passed all the marks and all those have
    held. A tally that counts or integrates then has only its value in the last window.

    Attributes:
        until: When a run ends at the latest.
        marks: The times at which windows end. The first begins at 0.
        jitter: In each run, each mark is later by a random share of this, so as not to keep step with a
            cycle. The share is the mean of four uniform numbers, which leaves little trace of any period.
        awaited: `FirstTime` measures, by their tallies.
        keeps_windows: Whether to return every window of every run.
    """

    until: float = math.inf
    marks: tuple[float, ...] = ()
    jitter: float = 0.0
    awaited: tuple[int, ...] = ()
    keeps_windows: bool = False


def _is_level(measure: m.Measure) -> bool:
    of = measure.of if isinstance(measure, m.Mean) else measure
    return isinstance(of, m.Tokens | m.TokenTime | m.Integral)


class Plan:
    """The tallies for some measures of a net. Levels come first; number 0 is the length of the run.

    `time_scale` is about as long as a run, to within a factor of a thousand.
    """

    def __init__(self, net: BuiltNet, measures: Iterable[m.Measure], time_scale: float = 1.0) -> None:
        net.check_timing()
        self.net, self.time_scale = net, time_scale
        self.tallies = [Tally(POOLED_LEVEL)]
        self.levels: dict[int, Link[Input]] = {}
        self.goals: dict[int, list[Link[Input]]] = {}
        """Tallies that become 1 when all the tests hold."""
        self.snapshots: dict[int, list[tuple[int, Link[Input]]]] = defaultdict(list)
        """For a tally, those that count some tokens whenever it is incremented."""
        self._by_node: dict[int, list[int]] = defaultdict(list)
        self._by_place: dict[int, list[tuple[int, Match, float]]] = defaultdict(list)
        self._shared: dict[Hashable, int] = {}
        self.observers: list[Observer] = []
        ordered = sorted(
            dict.fromkeys(measures), key=lambda x: (not _is_level(x), isinstance(x, m.FirstTime))
        )
        self.numbers = {measure: self._add(measure) for measure in ordered}
        self.level_count = 1 + sum(map(_is_level, ordered))
        passages = (each.tally for each in self.observers if each.kind == FIRST_TIME)
        self.windowed_count = min(passages, default=len(self.tallies))
        """Those of `FirstTime` come last, and windows do not apply to them."""

    def increments(self, node: int, puts: Moves) -> dict[int, Term]:
        """The amounts that a firing adds, by tally. They are terms where the counts are."""
        found: dict[int, Term] = dict.fromkeys(self._by_node.get(node, ()), 1.0)
        for place, token, count in puts:
            for tally, match, weight in self._by_place.get(place, ()):
                if weight and (match.ids is None or token.id in match.ids) and match(token):
                    found[tally] = found.get(tally, 0.0) + weight * count
        return found

    def _new(self, tally: Tally, fed_by: m.Count | None = None) -> int:
        number = len(self.tallies)
        self.tallies.append(tally)
        if isinstance(fed_by, m.Firings):
            self._by_node[self.net.node(fed_by.transition).number].append(number)
        elif fed_by is not None:
            for part in fed_by.parts if isinstance(fed_by, m.Total) else [fed_by]:
                self._by_place[self.net.place(part.place)].append((number, part.match, part.weight))
        return number

    def _per_time(self, kind: int, averaged: bool) -> int:
        """A new tally, which is partnered by the length of the run if it is `averaged`."""
        if averaged:
            self.tallies[0].kind = LEVEL
        return self._new(Tally(kind, partner=0 if averaged else NONE))

    def _count(self, count: m.Count) -> int:
        if count not in self._shared:
            self._shared[count] = self._new(Tally(), count)
        return self._shared[count]

    def _share_of(self, whole: m.Count) -> Tally:
        """Divided by `whole`, and partnered by a tally that is 1 where `whole` is not 0."""
        divisor = self._count(whole)
        if ("any", whole) not in self._shared:
            self._shared["any", whole] = self._new(Tally(divisor=divisor), whole)
        return Tally(divisor=divisor, partner=self._shared["any", whole])

    def _add(self, measure: m.Measure) -> int:
        match measure:
            case m.Tokens(place, match) | m.TokenTime(place, match):
                number = self._per_time(LEVEL, isinstance(measure, m.Tokens))
                self.levels[number] = self.net.link(Read(place, match))
            case m.Integral(term, averaged):
                number = self._per_time(LEVEL, averaged)
                self.observers.append(Observer(INTEGRAL, term, number))
            case m.Sampled(term, end, steps):
                number = self._new(Tally())
                self.tallies += [Tally()] * steps
                self.observers.append(Observer(SAMPLED, term, number, steps, end / (steps or 1)))
            case m.FirstTime(term, end, steps):
                number = self._new(Tally())
                self.tallies += [Tally(), Tally(BINS, width=end / steps, steps=steps) if steps else Tally()]
                self.tallies += [Tally()] * (steps and steps + 1)
                self.observers.append(Observer(FIRST_TIME, term, number, steps))
            case m.Throughput(nodes, averaged):
                number = self._per_time(COUNT, averaged)
                for node in nodes:
                    self._by_node[node].append(number)
            case m.Mean(m.Firings() | m.Arrivals() as count):
                number = self._new(Tally(POOLED_COUNT), count)
            case m.Mean(of):
                number = self._add(of)
                self.tallies[number].kind = POOLED_LEVEL if _is_level(of) else POOLED_COUNT
            case m.Firings() | m.Arrivals() | m.Total():
                number = self._count(measure)
            case m.Reached():
                number = self._new(Tally())
                self.goals[number] = [self.net.link(test) for test in measure.tests]
            case m.Ratio(part, whole):
                number = self._new(Tally(partner=self._count(whole)), part)
            case m.Share(part, whole):
                number = self._new(self._share_of(whole), part)
            case m.Snapshot(at, place, match):
                trigger, number = self._count(at), self._new(Tally())
                self.snapshots[trigger].append((number, self.net.link(Read(place, match))))
            case m.TimeHistogram(events, end, steps, since, whole):
                each = Tally() if whole is None else self._share_of(whole)
                stamp = 0 if since is None else self._new(Tally(STAMP), since)
                bins = Tally(BINS, since=stamp, width=end / steps or 1.0, steps=steps)
                number = self._new(bins, events) + 1
                self.tallies += [each] * (steps + 1)
            case _:
                raise NetError(f"expected a measure such as Reached, Tokens or Firings, got {measure!r}")
        return number
