"""Rare events: failure biasing, tuned by the cross-entropy method.

Each clock's hazard, and each branch's chance, is multiplied by a factor that depends on how many components
are down. Pilot runs set the factors to the ratio of events to exposure in the runs that were lost, which makes
a biased run look like a typical lost one (Rubinstein and Kroese's cross-entropy method). Floors keep every
failure in play, including those that the pilots saw no use for. The estimate is unbiased for any factors,
and uses none of the pilot runs.
"""

from __future__ import annotations

from functools import reduce
from operator import add

import numpy as np
from numpy.typing import NDArray

from eoopn.analysis.scoring import Scoring
from eoopn.analysis.workers import Job, chunks
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.compiler.rows import Row
from eoopn.engine.reference import Batch
from eoopn.templates.protocol import causes_harm

MAX_LEVELS = 16
PILOT_RUNS, ROUNDS = 10_000, 6
EXPLORING, DEFENSIVE = 2.0, 0.25
"""Failures per visit to a level that the floors add up to: while no loss has been seen, and after."""
LEAST_FACTOR = 0.3
"""No event is made much rarer than it is, since a run that met it would then weigh too much."""
TRUSTED_LOSSES, TRUSTED_SHARE = 100, 0.05


def tune(scoring: Scoring, engine: CompiledEngine, seed: int, workers: int | None) -> Job:
    """The settings of the kernel for the main runs."""
    program = engine.program
    harmful = np.array(
        [_harms(clock.rows) for clock in program.clocks] + [_harms([row]) for row in program.choices]
    )
    levels = min(len(scoring.system.components) + 1, MAX_LEVELS)
    factors = np.ones((levels, len(harmful)))
    floors, lessons = np.zeros_like(factors), np.zeros((2, *factors.shape))
    job: Job = {"bias_tally": scoring.tally["down"], "bias_levels": levels, "focus": scoring.tally["loss"]}
    job |= {"run_events": np.zeros(factors.size), "run_exposure": np.zeros(factors.size)}
    rounds = 0
    for pilot in range(levels + ROUNDS + 4):
        asked = {**job, "bias": factors.ravel(), "learning": 1, "lessons": np.zeros(4 * factors.size)}
        # Pilots have seeds of their own, so that the factors are independent of the main runs.
        batch = reduce(
            add, chunks(engine, -1 - (seed * 64 + pilot) % 2**62, 0, PILOT_RUNS, workers=workers, job=asked)
        )
        assert batch.lessons is not None
        tables = batch.lessons.reshape(4, *factors.shape)
        floors = np.where(floors > 0, floors, _floors(tables[2], tables[3], harmful))
        total, squares = batch.sums[:2, scoring.tally["loss"]]
        if not squares:
            factors = np.maximum(EXPLORING * floors, 1.0)
            continue
        # Rounds count by their effective number of losses, and older ones fade.
        lessons = lessons / 2 + tables[:2] * total / squares
        factors = _factors(
            lessons, factors, np.where(harmful, np.maximum(DEFENSIVE * floors, 1.0), LEAST_FACTOR)
        )
        rounds += 1
        if rounds >= ROUNDS and total**2 / squares >= TRUSTED_LOSSES:
            break
    return {**job, "bias": factors.ravel(), "learning": 0}


def _harms(rows: list[Row]) -> bool:
    return any(causes_harm(token) for row in rows for _, token, _ in row.puts)


def _floors(
    exposure: NDArray[np.float64], visits: NDArray[np.float64], harmful: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Factors that would give one failure per visit to each level, shared equally among the ways to fail."""
    seen = harmful & (exposure > 0)
    wanted = visits / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    return np.divide(wanted, exposure, out=np.zeros_like(exposure), where=seen)


def _factors(
    lessons: NDArray[np.float64], old: NDArray[np.float64], least: NDArray[np.float64]
) -> NDArray[np.float64]:
    events, exposure = lessons
    # Two events' worth of the old factor steadies the items that few lost runs have met.
    return np.maximum((events + 2) / (exposure + 2 / old), least)


def doubts(scoring: Scoring, batch: Batch) -> list[str]:
    """Warnings, where the weights show that the estimate cannot be trusted."""
    total, squares = map(float, batch.sums[:2, scoring.tally["loss"]])
    if not squares:
        return ["Even biased runs saw no loss. The interval is only that of plain sampling."]
    if total**2 / squares < TRUSTED_LOSSES or batch.heaviest > TRUSTED_SHARE * total:
        return [
            f"Do not trust this estimate or its interval: the weights amount to {total**2 / squares:.0f} equal losses, "
            f"and one run carries {batch.heaviest / total:.0%} of it. Make more runs, or use eoopn solve."
        ]
    return []
