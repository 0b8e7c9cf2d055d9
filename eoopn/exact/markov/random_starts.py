"""One occurrence whose phases begin at random times: it waits, pauses, or mixes random and fixed durations.

It passes through *stages*, each timed by one clock: a phase's wait, or its duration. `delays.py` works with
the times at which they are entered.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.markov.clocks import TimedMode
from eoopn.exact.markov.delays import Delays, TimedStage
from eoopn.exact.markov.generator import Mass, Subchain, Subchains, deposit
from eoopn.exact.markov.modes import ClockEvent, Status
from eoopn.exact.markov.rewards import Rewards
from eoopn.exact.semantics.missions import reached
from eoopn.laws import Fixed
from eoopn.model.logic import has_negation
from eoopn.model.system import ResolvedMission, System
from eoopn.numerics.limits import MAX_OPERATIONS, WorkBudget
from eoopn.numerics.poisson import Accuracy

_IDLE = (math.inf, 0, False)


def has_random_starts(system: System, mission: ResolvedMission) -> bool:
    """Whether a fixed time of the mission can begin, or go on, at a random moment."""
    fixed = [isinstance(phase.duration, Fixed) for phase in mission.phases]
    waits = any(phase.wait for phase in mission.phases)
    if not all(fixed):
        return any(fixed) or waits
    logics = [phase.logic for phase in mission.phases]
    logics += [each for gate in system.priority_and.values() for each in gate.inputs]
    recovers = any(map(system.repairable, system.components)) or any(map(has_negation, logics))
    return mission.deadline is not None or (waits and recovers and system.allocation != "planned")


def _place(node: TimedMode) -> tuple[float, int, bool]:
    """Which stage a node is in. Stages are passed in the order of their places."""
    return next(((run.phase, clock.copy, clock.started) for run, clock in node.runs()), _IDLE)


def _is_at(place: tuple[float, int, bool], node: TimedMode) -> bool:
    return _place(node) == place


class RandomStarts:
    """Follows one occurrence that begins at `start`, while no other is under way."""

    def __init__(
        self, chains: Subchains, rewards: Rewards, accuracy: Accuracy, mission: ResolvedMission, start: float
    ) -> None:
        self._chains, self._rewards, self._accuracy = chains, rewards, accuracy
        self._mission, self._start = mission, start

    def follow(self, mass: Mass, following: float | None) -> tuple[Mass, float]:
        """The probabilities once the occurrence is over, and that time. The next is due at `following`."""
        mass = {node.unset(): amount for node, amount in mass.items()}
        mission, start, accuracy = self._mission, self._start, self._accuracy
        if following is None and mission.deadline is None:
            stages = list(self._stages(mass, crowded=False))
            self._totals(stages, dict(mass))
            self._curves(stages, mass)
            return {}, start
        length = mission.length(-math.log(accuracy.tail))
        crowded = following is not None and reached(following, start + length)
        if following is not None and crowded:
            length = following - start
        stages = list(self._stages(mass, crowded))
        delays = Delays(stages, self._rewards, accuracy, start, length)
        left = delays.run(mass, carry_on=following is not None)
        return self._overdue(left, crowded), start + length

    def _stages(self, mass: Mass, crowded: bool) -> Iterator[TimedStage]:
        """In order. The occurrence is `crowded` if it can end just as the next is due."""
        chains, pending = self._chains, dict.fromkeys(mass)
        while pending:
            place = min(map(_place, pending))
            seeds = [node for node in pending if _place(node) == place]
            chain = chains.around(seeds, partial(_is_at, place))
            stage = self._stage(chain, crowded)
            yield stage
            following = [*pending, *chain.beyond, *(node for jump in stage.jumps for node in jump.beyond)]
            pending = {node: None for node in following if _place(node) > place}

    def _stage(self, chain: Subchain, crowded: bool) -> TimedStage:
        clocks, first = self._chains.clocks, next(chain.nodes[0].runs(), None)
        if first is None:
            return TimedStage(chain, None)
        run, clock = first
        late = (run.key[0], run.phase) if self._mission.deadline is not None else None
        if (length := clocks.length(run, clock.started)) == math.inf:
            return TimedStage(chain, late)

        def counting(node: TimedMode) -> bool:
            return late is None or node.states.mode.runs[0].status is Status.RUNNING

        def jump(passing: bool) -> Subchain:
            def event(node: TimedMode) -> ClockEvent | None:
                return clocks.event(list(node.runs()))._replace(passing=passing) if counting(node) else None

            return self._chains.across(chain, event)

        runs = np.repeat([counting(node) for node in chain.nodes], chain.sizes)
        return TimedStage(chain, late, length, runs, [jump(False), *([jump(True)] if crowded else [])])

    def _totals(self, stages: list[TimedStage], mass: Mass) -> None:
        """Count the outcomes of a last occurrence with no deadline, whose times do not matter."""
        accuracy = self._accuracy
        for stage in stages:
            chain = stage.chain
            here = {node: mass.pop(node) for node in chain.nodes if node in mass}
            if not here or not chain.nodes[0].clocks:
                continue
            time = stage.length
            if not stage.jumps:
                run = chain.nodes[0].states.mode.runs[0]
                time = self._mission.phases[run.phase].duration.inverse(-math.log(accuracy.tail))
                accuracy.cut += accuracy.tail
            solution = chain.operator.uniformised.advance(chain.gather(here), time, accuracy)
            for way, amount in [(chain, solution.stay), *((jump, solution.end) for jump in stage.jumps)]:
                self._rewards.count(way.operator.outcomes, way.operator.counts @ amount)
                for node, moved in way.leaving(amount):
                    deposit(mass, node, moved)

    def _curves(self, stages: list[TimedStage], mass: Mass) -> None:
        """Add such an occurrence to the curves. They cost far more, and are left out if need be."""
        rewards = self._rewards
        if not rewards.curves:
            return
        with suppress(Unsupported):
            rough = replace(self._accuracy, budget=WorkBudget(MAX_OPERATIONS / 6))
            length = float(rewards.times(self._start, math.inf)[-1]) - self._start
            Delays(stages, rewards, rough, self._start, length, totals=False).run(mass, carry_on=False)
            rewards.curve_error = rough.cut + rough.noise
            return
        rewards.curves = False

    def _overdue(self, left: Mass, crowded: bool) -> Mass:
        """End what is still under way at the deadline. The losses have been counted."""
        mass: Mass = {}
        for node, amount in left.items():
            if not node.clocks:
                deposit(mass, node, amount)
            elif self._mission.deadline is not None:
                event = ClockEvent(overdue=(node.states.mode.runs[0].key,), passing=crowded)
                for link in self._chains.space.links(node.states, event):
                    deposit(mass, TimedMode(link.target), link.matrix[:, : len(amount)] @ amount)
        return {node: np.maximum(amount, 0.0) for node, amount in mass.items()}
