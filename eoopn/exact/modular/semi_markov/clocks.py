"""Lives, repairs and shocks as clocks: how each runs in a state, and what a change of law does to its age."""

from __future__ import annotations

from typing import Any, NamedTuple

from eoopn.exact.modular.semi_markov.rules import LIFE, REPAIR, SHOCK, ClockName, DiscreteState, InstantRules
from eoopn.exact.modular.timeline import Stage, StageSequence
from eoopn.exact.semantics.laws import carried_age, in_time
from eoopn.laws import NEVER, Exponential, Law

SPENT = 36.0
"""The cumulative hazard that no clock is taken to outlast (a chance of 2e-16)."""


class Pace(NamedTuple):
    """How a clock runs. One that stands still has speed 0."""

    law: Law = NEVER
    speed: float = 0.0
    in_use: bool = False


class Clocks:
    """The clocks of a module that can ever run out."""

    def __init__(self, timeline: StageSequence, rules: InstantRules) -> None:
        self.timeline, self.system, self.rules = timeline, timeline.system, rules
        system = timeline.system
        given: dict[ClockName, Any] = {(LIFE, name): system.failure_laws(name) for name in system.components}
        given |= {(REPAIR, n): system.repair_laws(n) for n in system.components if system.repairable(n)}
        given |= {(SHOCK, name): system.failure_laws(name) for name in system.shocks}
        laws = {clock: {in_time(law) for law in each} - {NEVER} for clock, each in given.items()}
        self.all = [clock for clock in laws if laws[clock]]
        self.ageing = {
            (kind, name): system.components[name].ageing if kind == LIFE else "carry"
            for kind, name in self.all
            if not all(isinstance(law, Exponential) for law in laws[kind, name])
        }
        """For the clocks whose age matters."""

    def pace(self, clock: ClockName, stage: Stage, state: DiscreteState) -> Pace:
        """How the clock runs in this state."""
        (kind, name), rules = clock, self.rules
        stage = rules.in_force(stage, state)
        if kind == SHOCK:
            return self._pace(clock, stage)
        part = self.system.components[name]
        if kind == REPAIR:
            runs = name in state.failed and rules.has_spare(state, part) and rules.has_crew(state, part)
        else:
            runs = name not in state.failed and name not in state.resting and rules.exposed(state, part)
        return self._pace(clock, stage, rules.switching.in_service(state, name)) if runs else Pace()

    def _pace(self, clock: ClockName, stage: Stage, serving: bool = True) -> Pace:
        (kind, name), speed, in_use = clock, 1.0, False
        if kind == SHOCK:
            law = in_time(stage.laws.shock(name))
        elif kind == REPAIR:
            law = stage.laws.repair(name)
        else:
            failure, speed = stage.laws.failure(name, serving)
            law, in_use = in_time(failure), serving and name in stage.laws.holders
        return Pace(law, speed if law != NEVER or self.ageing.get(clock) == "calendar" else 0.0, in_use)

    def carried(self, clock: ClockName, age: Any, old: Law, new: Law) -> Any:
        """The age at which the clock enters a new law."""
        if old == new or self.ageing[clock] == "calendar":
            return age
        return carried_age(age, old, new, SPENT)

    def reach(self, clock: ClockName, law: Law) -> float:
        """An age under `law` that the clock cannot exceed."""
        ageing, oldest, calendar, idle = self.ageing[clock], {law: 0.0}, 0.0, self.timeline.idle
        for stage in self.timeline.stages:
            paces = [self._pace(clock, stage, False)] if clock[1] in self.rules.switching.units_of else []
            paces += [self._pace(clock, each) for each in ([stage] if stage.final else [stage, idle])]
            calendar += stage.duration * max(pace.speed for pace in paces)
            for each in dict.fromkeys(pace.law for pace in paces if pace.speed):
                gain = stage.duration * max(pace.speed for pace in paces if pace.law == each)
                if ageing == "restart":
                    age = oldest.get(each, 0.0)
                    oldest[each] = max(age, gain) if stage.final else age + gain
                else:
                    oldest[each] = gain + max(
                        float(self.carried(clock, a, old, each)) for old, a in oldest.items()
                    )
        if ageing != "carry":
            return oldest[law] if ageing == "restart" else calendar
        return max(float(self.carried(clock, age, old, law)) for old, age in oldest.items())
