"""The cumulative hazard of each component and shock along a timetable."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from eoopn.exact.bdd.chances import CERTAIN, Floats
from eoopn.exact.bdd.timetable import Stretch
from eoopn.laws import NEVER, Chance, Exponential, Fixed, Law
from eoopn.model.system import SAME_INSTANT, Component, Failure, Shock


class _Stress(NamedTuple):
    law: Failure
    speed: float = 1.0
    user: object = None


class _Life:
    """Adds up hazard stretch by stretch, and notes it at the given times into each."""

    def __init__(self, ageing: str) -> None:
        self.ageing = ageing
        self.noted: list[float] = []
        self.renew()

    def renew(self) -> None:
        self.hazard, self.age = 0.0, 0.0
        self.law: Law = NEVER

    def draw(self, law: Failure) -> None:
        if isinstance(law, Chance):
            self.hazard += -math.log1p(-law.probability) if law.probability < 1 else CERTAIN

    def live(self, stress: _Stress, times: Sequence[float]) -> None:
        """The last of `times` is the stretch's length."""
        law = NEVER if isinstance(stress.law, Chance) else stress.law
        if law == NEVER and self.ageing == "carry":
            self.noted += [self.hazard] * len(times)
            return
        if law != self.law and self.age and self.ageing == "carry":
            self.age = _equivalent_age(self.law, self.age, law)
        self.law = law
        self.noted += [
            self.hazard + each for each in _growth(law, self.age, [t * stress.speed for t in times])
        ]
        self.hazard, self.age = self.noted[-1], self.age + times[-1] * stress.speed


def _equivalent_age(old: Law, age: float, new: Law) -> float:
    if isinstance(old, Fixed) and isinstance(new, Fixed):
        return age * new.value / old.value if old.value else 0.0
    used = min(float(old.cumulative_hazard(age)), CERTAIN)
    return float(new.inverse(used)) if used else 0.0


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


def _entry(name: str, stretch: Stretch, default: Failure) -> Failure:
    return next((b.phase.failure[name] for b in stretch.running if name in b.phase.failure), default)


def component_hazards(
    part: Component, stretches: Sequence[Stretch], times: Sequence[Sequence[float]]
) -> Floats:
    """Its hazard by its own laws since it was last new, at the given times into each stretch."""
    name, life, before = part.name, _Life(part.ageing), None
    for stretch, own_times in zip(stretches, times, strict=True):
        if name in stretch.renewed:
            life.renew()
        if holder := stretch.holders.get(name):
            phase = holder.phase
            stress = _Stress(
                phase.failure.get(name, part.failure), phase.duty.get(name, 1.0), holder.occurrence
            )
            takers = [b for b in stretch.starting if b.family == holder.family and name in b.names]
            for _ in takers:
                life.draw(stress.law)
            restarts = bool(takers)
        else:
            stress, restarts = _Stress(_entry(name, stretch, part.idle_law(part.failure))), stretch.due
        if part.ageing == "restart" and (restarts or stress != before):
            life.age = 0.0
        life.live(stress, own_times)
        before = stress
    return np.array(life.noted)


def shock_hazards(shock: Shock, stretches: Sequence[Stretch], times: Sequence[Sequence[float]]) -> Floats:
    """The hazard of its first strike, at the given times into each stretch."""
    life = _Life("carry")
    for stretch, own_times in zip(stretches, times, strict=True):
        for booking in stretch.starting:
            life.draw(booking.phase.failure.get(shock.name, shock.failure))
        life.live(_Stress(_entry(shock.name, stretch, shock.failure)), own_times)
    return np.array(life.noted)
