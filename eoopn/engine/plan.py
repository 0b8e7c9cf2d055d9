"""Measures broken down into tallies: numbered per-run values, which both engines add up in the same way.

Over many runs each tally has three sums: of its value, of its square, and of its product with its partner's.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from eoopn.engine import measures as m
from eoopn.errors import NetError
from eoopn.petri.arcs import Input, Read
from eoopn.petri.modes import Moves
from eoopn.petri.tokens import Match
from eoopn.petri.wiring import BuiltNet, Link

COUNT, LEVEL, STAMP, BINS, POOLED_COUNT, POOLED_LEVEL = range(6)
"""What is done with an increment: add it; add it to a level that is integrated over time; keep the time; add
it to one of the COUNT tallies that follow, by the time. Of a pooled tally only the first sum is kept."""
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


def _is_level(measure: m.Measure) -> bool:
    return isinstance(measure.of if isinstance(measure, m.Mean) else measure, m.Tokens | m.TokenTime)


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
        ordered = sorted(dict.fromkeys(measures), key=lambda each: not _is_level(each))
        self.numbers = {measure: self._add(measure) for measure in ordered}

    def increments(self, node: int, puts: Moves) -> dict[int, float]:
        """The amounts that a firing adds, by tally."""
        found = dict.fromkeys(self._by_node.get(node, ()), 1.0)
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
                number = self._new(Tally(LEVEL, partner=0 if isinstance(measure, m.Tokens) else NONE))
                self.levels[number] = self.net.link(Read(place, match))
                if isinstance(measure, m.Tokens):
                    self.tallies[0].kind = LEVEL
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
