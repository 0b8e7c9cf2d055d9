"""The cumulative hazard of each component and shock along a timetable, under the laws in force."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from eoopn.exact.bdd.elements import CERTAIN
from eoopn.exact.bdd.timetable import Interval
from eoopn.exact.semantics.laws import carried_age, chance_of, in_time, shock_demand
from eoopn.laws import NEVER, Exponential, Fixed, Law
from eoopn.model.system import SAME_INSTANT, Shock, System
from eoopn.numerics import Floats

Times = Sequence[Sequence[float]]


class _Life:
    """Adds up hazard interval by interval, and notes it at the given times into each."""

    def __init__(self, ageing: str, memoryless: bool) -> None:
        self.ageing, self.carries = ageing, ageing == "carry" and not memoryless
        self.noted: list[float] = []
        self.renew()

    def renew(self) -> None:
        self.hazard, self.age = 0.0, 0.0
        self.law: Law = NEVER

    def draw(self, chance: float) -> None:
        self.hazard += -math.log1p(-chance) if chance < 1 else CERTAIN

    def live(self, law: Law, duty: float, times: Sequence[float]) -> None:
        """The last of `times` is the interval's length."""
        if law == NEVER and self.ageing == "carry":
            self.noted += [self.hazard] * len(times)
            return
        if self.carries and self.age and law != self.law:
            self.age = float(carried_age(self.age, self.law, law, CERTAIN))
        self.law = law
        spans = times if duty == 1 else [time * duty for time in times]
        self.noted += [self.hazard + each for each in _growth(law, self.age, spans)]
        self.hazard, self.age = self.noted[-1], self.age + times[-1] * duty


def _growth(law: Law, age: float, spans: Sequence[float]) -> Iterable[float]:
    """The hazard gained from an age over each span."""
    if isinstance(law, Exponential):
        return [min(law.rate * span, CERTAIN) for span in spans]
    if isinstance(law, Fixed):  # a failure that is due as a phase ends comes after the end
        return [CERTAIN * (span > 0 and age + span > law.value * (1 + SAME_INSTANT)) for span in spans]
    ages = np.array([age] + [age + span for span in spans])
    before, *after = np.asarray(law.cumulative_hazard(ages)).tolist()
    return [
        min(max(each - before, 0.0), CERTAIN) if before < math.inf else CERTAIN * (span > 0)
        for each, span in zip(after, spans, strict=True)
    ]


def hazards_along(system: System, name: str, intervals: Sequence[Interval], times: Times) -> Floats:
    """The hazard of a component or a shock, at the given times into each interval.

    A component's is by its own laws since it was last new, and a shock's is that of its first strike.
    """
    memoryless = system.memoryless(name)
    if name in system.shocks:
        return _of_shock(system.shocks[name], _Life("carry", memoryless), intervals, times)
    return _of_component(name, _Life(system.components[name].ageing, memoryless), intervals, times)


def _of_component(name: str, life: _Life, intervals: Sequence[Interval], times: Times) -> Floats:
    before = None
    for interval, own_times in zip(intervals, times, strict=True):
        if name in interval.renewed:
            life.renew()
        laws, user, restarts = interval.laws, None, interval.due
        law, duty = laws.failure(name)
        if name in laws.holders:
            user, restarts = interval.running[laws.holders[name]].occurrence, False
            for _, taken_up in interval.starting:
                if name in taken_up:
                    life.draw(chance_of(law))
                    restarts = True
        if life.ageing == "restart" and (restarts or (law, duty, user) != before):
            life.age = 0.0
        life.live(in_time(law), duty, own_times)
        before = law, duty, user
    return np.array(life.noted)


def _of_shock(shock: Shock, life: _Life, intervals: Sequence[Interval], times: Times) -> Floats:
    for interval, own_times in zip(intervals, times, strict=True):
        for phase, _ in interval.starting:
            life.draw(shock_demand(shock, phase))
        life.live(in_time(interval.laws.shock(shock.name)), 1.0, own_times)
    return np.array(life.noted)
