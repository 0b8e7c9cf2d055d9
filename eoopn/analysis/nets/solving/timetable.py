"""The states of a net with fixed delays: a marking, and the ages of the fixed clocks at the last instant.

Markings are explored only as the clocks allow, since their lengths may rule out all but a few.
"""

from __future__ import annotations

import heapq
import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from eoopn.analysis.nets.solving import clocks
from eoopn.analysis.nets.solving.clocks import OffTimetable, Servers, Unreadable, rational
from eoopn.analysis.nets.solving.process import NO_END, Goal, Process
from eoopn.analysis.nets.solving.readings import ClockReader, Reading
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.engine.states.pumping import find_pumps
from eoopn.engine.states.store import TooManyMarkings
from eoopn.errors import Unsupported, listed
from eoopn.numerics.timetable import SLACK

MAX_STATES = 200_000
MAX_KINDS_OF_PERIOD = 10_000
_FIRST_LOOK = 3000
_INSTANT = -1
"""In place of a period."""
_NO_ROW = -1


class _Arrival(NamedTuple):
    """What the clocks are in a new marking, by the numbers of their settings."""

    passing: int
    due: int | None
    """The mode that fires, of the delays, if no time passes."""
    resting: int | OffTimetable | None
    """If time passes."""


class TimetableSearch:
    """Explores the states, earliest first, that can be reached by a time.

    A *setting* is a period, or `_INSTANT`, with the servers of the fixed clocks.

    Raises:
        Unsupported: A delay is not fixed or keeps no timetable, or there are too many states.
    """

    def __init__(
        self, flat: FlatNet, limit: int, caps: Mapping[int, int], goal: Goal | None, time: float
    ) -> None:
        self._flat, self._goal = flat, goal
        self._graph = ReachabilityGraph(
            flat, timed=True, limit=limit, keep_edges=True, strict=False, caps=caps, explore=False
        )
        self._reader = ClockReader(self._graph, goal.term if goal else 0.0)
        self._time = rational(time) if time < math.inf else math.inf
        self._settings: list[tuple[int, Servers]] = []
        self._setting_numbers: dict[tuple[int, Servers], int] = {}
        self._lengths, self._period_numbers = [Fraction(0)], dict[Servers, int]()
        self._arrivals: dict[tuple[int, int, int], _Arrival] = {}
        self._aged: dict[int, int] = {}
        self._states: list[tuple[int, int, int, int | None]] = []
        """Each one's marking, setting, kind and due mode."""
        self._numbers: dict[tuple[int, int], int] = {}
        self._reached: dict[int, int] = {}
        self._fresh: deque[int] = deque()
        self._edges: list[int] = []
        self._ends: dict[int, int] = {}

    def process(self) -> Process:
        """Explore them all."""
        self._enter(0, self._setting(_INSTANT, ()), _NO_ROW)
        now, waiting = Fraction(0), list[tuple[Fraction, int, list[int]]]()
        while True:
            for period, states in self._explore(has_time=now < self._time).items():
                if (end := now + self._lengths[period]) <= self._time * (1 + SLACK):
                    heapq.heappush(waiting, (end, states[0], states))
            if not waiting:
                return self._process()
            now, _, states = heapq.heappop(waiting)
            for state in states:
                marking, setting, _, _ = self._states[state]
                if self._reached.get(self._settings[setting][0]) == state:
                    self._ends[state] = self._goal_state(marking, 0)
                else:
                    self._ends[state] = self._enter(marking, self._at_end(setting), _NO_ROW)

    def _explore(self, has_time: bool) -> dict[int, list[int]]:
        """Follow the firings from the new states. Returns those that rest in a period, by period."""
        resting: dict[int, list[int]] = {}
        edges = self._edges
        while self._fresh:
            marking, setting, kind, due = self._states[state := self._fresh.popleft()]
            if kind != k.VANISHING and (period := self._settings[setting][0]):
                resting.setdefault(period, []).append(state)
            if kind == k.VANISHING or (kind != k.STOPPED and has_time):
                for target, row in self._reader.firings(marking, due):
                    edges += state, self._enter(target, setting, row), row
            if state == _FIRST_LOOK and not self._goal:
                self._refuse_if_unbounded()
            if len(self._states) > MAX_STATES:
                raise self._graph.too_large(
                    f"with the ages of its fixed clocks it has more than {MAX_STATES:,} states"
                )
        return resting

    def _refuse_if_unbounded(self) -> None:
        """States take long to find, so this is asked before their limit is."""
        for pump in find_pumps(self._graph, timed=True):
            if pump.is_quick or self._time == math.inf:
                raise TooManyMarkings(str(pump))

    def _enter(self, marking: int, setting: int, row: int) -> int:
        """The state after the firing of a row, from a setting of the clocks."""
        (reading, kind, is_goal), period = self._reader.read(marking), self._settings[setting][0]
        if is_goal and self._goal and self._goal.briefly:
            return self._goal_state(marking, period)
        key = setting, self._reader.effect_of[row], reading
        if (arrival := self._arrivals.get(key)) is None:
            try:
                arrival = self._arrivals[key] = self._arrival(*key)
            except Unreadable as fault:
                self._reader.blame(fault, marking)
        setting, due, resting = arrival
        if resting is not None:
            if is_goal != 0:
                if is_goal is None and self._goal:
                    self._graph.blame(self._goal.term, None, marking)
                return self._goal_state(marking, period)
            if isinstance(resting, OffTimetable):
                raise self._reader.refusal(resting, row)
            setting = resting
        if (number := self._numbers.get((marking, setting))) is None:
            kind = k.VANISHING if resting is None else kind
            number = self._numbers[marking, setting] = self._add(marking, setting, kind, due)
        return number

    def _goal_state(self, marking: int, period: int) -> int:
        """One state in each period does for all that meet the goal."""
        if (period := max(period, 0)) not in self._reached:
            self._reached[period] = self._add(marking, self._setting(period, ()), k.STOPPED, None)
        return self._reached[period]

    def _add(self, marking: int, setting: int, kind: int, due: int | None) -> int:
        self._fresh.append(len(self._states))
        self._states.append((marking, setting, kind, due))
        return self._fresh[-1]

    def _arrival(self, setting: int, effect: int, number: int) -> _Arrival:
        reader, (period, servers) = self._reader, self._settings[setting]
        reading: Reading = reader.readings[number]
        if reading.kind == k.STOPPED:
            return _Arrival(stopped := self._setting(max(period, 0), ()), None, stopped)
        servers = clocks.spent(servers, *reader.effects[effect])
        servers = clocks.updated(servers, reading.enabled, reader.memories)
        due = (
            None if reading.kind == k.VANISHING else min((x.mode for x in servers if x.is_due), default=None)
        )
        if reading.kind == k.VANISHING or due is not None:
            return _Arrival(self._setting(period, servers), due, None)
        try:
            if reading.other_law is not None:
                raise OffTimetable(reading.other_law, "")
            length = None if period == _INSTANT else self._lengths[period] if period else math.inf
            servers = clocks.at_rest(servers, length)
        except OffTimetable as fault:
            return _Arrival(setting, None, fault)
        return _Arrival(
            setting, None, self._setting(self._period(servers) if length is None else period, servers)
        )

    def _setting(self, period: int, servers: Servers) -> int:
        number = self._setting_numbers.setdefault((period, servers), len(self._settings))
        if number == len(self._settings):
            self._settings.append((period, servers))
        return number

    def _period(self, servers: Servers) -> int:
        """The one that begins with these servers."""
        if (length := min((each.left for each in servers), default=math.inf)) == math.inf:
            return 0
        if (number := self._period_numbers.setdefault(servers, len(self._lengths))) == len(self._lengths):
            self._lengths.append(Fraction(length))
        if number > MAX_KINDS_OF_PERIOD:
            names = listed(dict.fromkeys(self._reader.modes[each.mode].node.path for each in servers))
            mend = "Give a shorter time" if self._time < math.inf else "Give a time with --time (until=)"
            raise Unsupported(
                f"the timetable of {names} has more than {MAX_KINDS_OF_PERIOD:,} different periods between "
                f"firings. {mend}, or delays with a small common multiple"
            )
        return number

    def _at_end(self, setting: int) -> int:
        if setting not in self._aged:
            period, servers = self._settings[setting]
            self._aged[setting] = self._setting(_INSTANT, clocks.aged(servers, self._lengths[period]))
        return self._aged[setting]

    def _process(self) -> Process:
        markings, settings, kinds = np.array([each[:3] for each in self._states]).T
        sources, targets, rows = np.array(self._edges, int).reshape(-1, 3).T
        periods = np.maximum(np.array([period for period, _ in self._settings]), 0)[settings]
        reached, ends = np.zeros(len(kinds), bool), np.full(len(kinds), NO_END)
        reached[list(self._reached.values())] = True
        ends[list(self._ends)] = list(self._ends.values())
        return Process(
            self._graph, markings, kinds, reached, sources, targets, rows, periods, ends, self._lengths
        )
