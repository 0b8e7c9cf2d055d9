"""How a study answers its models: all by a solver, or all from the same random numbers."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import TypeVar

import numpy as np

from eoopn.analysis.engines import check_counts, choose_seed
from eoopn.analysis.rare import tuning
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.studies.losses import Loss
from eoopn.analysis.workers import Job, all_cores
from eoopn.engine.compiled import CompiledEngine, RunAborted
from eoopn.engine.kernel.loop import prepare
from eoopn.engine.reference import Batch
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact.choice import METHODS as SOLVERS
from eoopn.exact.choice import solve_system
from eoopn.model.system import System
from eoopn.results import Estimate, Result

METHODS = (*SOLVERS, "exact", "simulation")
DEFAULT_RUNS = 100_000
BLOCKS = 100
"""Runs are summed in at most so many blocks, from which the correlation of two simulations is read."""
Scope = str | None
"""A mission's name, or None for the system."""
T = TypeVar("T")
progress = logging.getLogger("eoopn.studies")


@dataclass(frozen=True)
class Answer:
    """One model's result, and its unreliabilities in the form that can be compared."""

    result: Result
    losses: dict[Scope, Loss]


@dataclass
class Evaluator:
    """Answers models in one way, and keeps the methods and notes that came up."""

    method: str
    runs: int | None = None
    seed: int | None = None
    workers: int | None = None
    rare: bool = False
    answered: int = 0
    methods: dict[str, None] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    """By their words: of those that differ only in figures, the first is kept."""

    @property
    def simulates(self) -> bool:
        """Whether the answers have sampling error."""
        return self.method == "simulation"

    def __call__(self, system: System, stream: int = 0) -> Answer:
        """Simulations with the same `stream` share their random numbers, and others are independent."""
        answer = self._simulated(system, stream) if self.simulates else self._solved(system)
        self.methods[answer.result.method] = None
        for note in answer.result.notes:
            self.notes.setdefault(re.sub(r"[\d.,]+", "", note), note)
        self.answered += 1
        progress.info("Answered %d variants by %s", self.answered, answer.result.method)
        return answer

    def unseen(self, losses: Iterable[Estimate]) -> list[str]:
        """A note if plain runs saw no loss at all for one of these."""
        if self.simulates and not self.rare and not all(loss.value for loss in losses):
            return [
                "Where no run was lost, only the interval tells anything. For more, use --rare (rare=True)."
            ]
        return []

    def _solved(self, system: System) -> Answer:
        method = self.method if self.method in SOLVERS else "auto"
        result = solve_system(system, method, tolerance=None, over_time=False)
        losses: dict[Scope, Loss] = {None: Loss(result.unreliability)}
        return Answer(result, losses | {name: Loss(m.unreliability) for name, m in result.missions.items()})

    def _simulated(self, system: System, stream: int) -> Answer:
        assert self.runs is not None
        assert self.seed is not None
        prepare(lambda: progress.info("Compiling the kernel, which is done once"))
        scoring = Scoring(system, weighted=self.rare)
        # Outside the race every clock draws from a stream of its own, keyed by its name.
        engine = CompiledEngine(scoring.plan, disable=["race"])
        job = tuning.tune(scoring, engine, self.seed) if self.rare else None
        blocks = _play(engine, self.seed, stream * self.runs, self.runs, self.workers, job)
        batch = reduce(add, blocks)
        notes = [f"For some variants: {each}" for each in tuning.doubts(scoring, batch)] if self.rare else []
        result = scoring.result(batch, seed=self.seed, engine=engine.name, notes=notes)
        sides = {None: (result.unreliability, scoring.tally["loss"])} | {
            m.name: (
                result.missions[m.name].unreliability,
                scoring.tally[m.name, "lost by", m.phases[-1].name],
            )
            for m in scoring.missions
        }
        losses = {}
        for scope, (estimate, tally) in sides.items():
            partner = scoring.plan.tallies[tally].partner
            lost = np.array([block.sums[0, tally] for block in blocks])
            trials = np.array([block.runs if self.rare else block.sums[0, partner] for block in blocks])
            noise = lost - trials * (lost.sum() / (trials.sum() or 1))
            grain = estimate.stderr**2 / (estimate.value or 1) if self.rare else 1 / (trials.sum() or 1)
            losses[scope] = Loss(estimate, noise / (np.linalg.norm(noise) or 1), float(grain))
        return Answer(result, losses)


def _play(
    engine: CompiledEngine, seed: int, first: int, runs: int, workers: int | None, job: Job | None
) -> list[Batch]:
    """Unlike `workers.chunks`, this cuts the runs of every net alike."""
    count = min(BLOCKS, 3 * math.isqrt(runs), runs)
    edges = [first + runs * at // count for at in range(count + 1)]
    pool = ThreadPoolExecutor(workers or all_cores())
    try:
        return list(pool.map(lambda a, b: engine.player.play(seed, a, b - a, job), edges, edges[1:]))
    except RunAborted as fault:
        raise engine.explain(fault, job) from None
    finally:
        pool.shutdown(cancel_futures=True)


def conduct(
    study: Callable[[Evaluator], T],
    method: str,
    runs: int | None,
    seed: int | None,
    workers: int | None,
    rare: bool,
) -> T:
    """Carry out a study with solvers if they can answer all of its models, and otherwise by simulation."""
    if method not in METHODS:
        raise ModelError(f"unknown method {method!r}{suggest(method, METHODS)}")
    if rare and method not in ("auto", "simulation"):
        raise ModelError(
            f"rare events are a way to simulate, so they cannot be combined with method {method!r}"
        )
    check_counts(runs=runs, workers=workers)
    simulating = Evaluator("simulation", runs or DEFAULT_RUNS, choose_seed(seed), workers, rare)
    if method == "simulation" or rare:
        return study(simulating)
    try:
        return study(Evaluator(method))
    except Unsupported:
        if method != "auto":
            raise
    return study(simulating)
