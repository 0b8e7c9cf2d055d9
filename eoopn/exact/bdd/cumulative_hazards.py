"""The cumulative hazard of each component and shock along a timetable, under the laws in force."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from eoopn.exact.bdd.elements import CERTAIN
from eoopn.exact.bdd.timetable import Interval
from eoopn.exact.semantics.laws import carried_age, in_time, shock_demand
from eoopn.laws import NEVER, Exponential, Fixed, Law
from eoopn.model.system import SAME_INSTANT, Component, Shock
from eoopn.numerics import Floats


class _Life:
    """Adds up hazard interval by interval, and notes it at the given times into each."""

    def __init__(self, ageing: str) -> None:
        self.ageing = ageing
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
        if law != self.law and self.age and self.ageing == "carry":
            self.age = float(carried_age(self.age, self.law, law, CERTAIN))
        self.law = law
        self.noted += [self.hazard + each for each in _growth(law, self.age, [t * duty for t in times])]
        self.hazard, self.age = self.noted[-1], self.age + times[-1] * duty


def _growth(law: Law, age: float, spans: list[float]) -> Iterable[float]:
    """The hazard gained from an age over each span."""
    if isinstance(law, Exponential):
        return [min(law.rate * span, CERTAIN) for span in spans]
    if isinstance(law, Fixed):  # a failure that is due as a phase ends comes after the end
        return [CERTAIN * (span > 0 and age + span > law.value * (1 + SAME_INSTANT)) for span in spans]
    before, *after = np.asarray(law.cumulative_hazard(age + np.array([0.0, *spans]))).tolist()
    return [
        min(max(each - before, 0.0), CERTAIN) if before < math.inf else CERTAIN * (span > 0)
        for each, span in zip(after, spans, strict=True)
    ]


def component_hazards(
    part: Component, intervals: Sequence[Interval], times: Sequence[Sequence[float]]
) -> Floats:
    """Its hazard by its own laws since it was last new, at the given times into each interval."""
    name, life, before = part.name, _Life(part.ageing), None
    for interval, own_times in zip(intervals, times, strict=True):
        if name in interval.renewed:
            life.renew()
        laws, user, restarts = interval.laws, None, interval.due
        law, duty = laws.failure(name)
        if name in laws.holders:
            user, restarts = interval.running[laws.holders[name]].occurrence, False
            for _, taken_up in interval.starting:
                if name in taken_up:
                    life.draw(laws.demand(name))
                    restarts = True
        if part.ageing == "restart" and (restarts or (law, duty, user) != before):
            life.age = 0.0
        life.live(in_time(law), duty, own_times)
        before = law, duty, user
    return np.array(life.noted)


def shock_hazards(shock: Shock, intervals: Sequence[Interval], times: Sequence[Sequence[float]]) -> Floats:
    """The hazard of its first strike, at the given times into each interval."""
    life = _Life("carry")
    for interval, own_times in zip(intervals, times, strict=True):
        for phase, _ in interval.starting:
            life.draw(shock_demand(shock, phase))
        life.live(in_time(interval.laws.shock(shock.name)), 1.0, own_times)
    return np.array(life.noted)
