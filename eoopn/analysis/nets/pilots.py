"""Pilot runs, which show how long the runs of a net must be. They take no part in any estimate."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cached_property, reduce
from operator import add

import numpy as np

from eoopn.analysis.collecting import Effort
from eoopn.analysis.engines import make_engine
from eoopn.analysis.nets.classes import TransientMarkings, transient_markings
from eoopn.analysis.workers import Engine, chunks, play_runs
from eoopn.engine import measures as m
from eoopn.engine.game import TokenGame
from eoopn.engine.limits import Limits
from eoopn.engine.plan import Course, Plan
from eoopn.engine.reference import Batch
from eoopn.errors import EoopnWarning
from eoopn.petri.built import BuiltNet
from eoopn.petri.transitions import Delay

MOST_STEPS = {"compiled": 600_000_000, "reference": 600_000}
"""Of all the pilot runs that look for one thing."""
_FIRST_FIRINGS = 100
_WORTH_THREADS = 1_000_000


class PilotRuns:
    """Their random numbers follow from the seed, but are not those of the runs that count."""

    def __init__(self, net: BuiltNet, engine: str, seed: int, limits: Limits, effort: Effort) -> None:
        self.net, self.engine_name, self.limits, self._effort = net, engine, limits, effort
        self._seed = seed ^ 0x5DEECE66D1234567
        self.steps = 0

    @cached_property
    def first_horizon(self) -> float:
        """How long one run takes for its first timed firings."""
        with warnings.catch_warnings(action="ignore", category=EoopnWarning):
            game = TokenGame(self.net, seed=self._seed, limits=self.limits)
        timed = 0
        while timed < _FIRST_FIRINGS and (firing := game.step()):
            timed += isinstance(firing.mode.node.transition, Delay) and firing.time > 0
        return game.time or 1.0

    def engine(self, measures: Iterable[m.Measure]) -> Engine:
        """Quietly, since the engine of the runs that count gives any warning."""
        with warnings.catch_warnings(action="ignore", category=EoopnWarning):
            engine = make_engine(Plan(self.net, measures), self.engine_name, limits=self.limits)
        self.engine_name = engine.name
        return engine

    def play(self, engine: Engine, course: Course, runs: int) -> Batch:
        """Some runs, with their windows if the course keeps them."""
        self._effort.is_late()
        engine.course = course
        workers = self._effort.workers if self.steps > _WORTH_THREADS else 1
        parts = list(chunks(engine, self._seed, 0, runs, workers=workers))
        batch = reduce(add, parts)
        if course.keeps_windows:
            batch.windows = np.concatenate([np.asarray(part.windows) for part in parts])
        self.steps += batch.steps
        return batch

    def exit_to_come(self, time: float, runs: int) -> str | None:
        """A transition that is yet to take one of the runs out of its class of markings, for good."""
        if self._transient is None:
            return None
        engine = self.engine([m.Sampled(self._transient.signature)])
        engine.course = Course(time)
        for run in range(runs):
            batch = play_runs(engine, self._seed, run, 1)
            self.steps += batch.steps
            if path := self._transient.exits.get(float(batch.sums[0, 1])):
                return path
        return None

    @cached_property
    def _transient(self) -> TransientMarkings | None:
        return transient_markings(self.net)

    def can_afford(self, steps: float, share: float = 1.0) -> bool:
        """Whether so many more steps keep within a share of the budget, and there is time left."""
        return self.steps + steps <= share * MOST_STEPS[self.engine_name] and not self._effort.is_late()
