"""Finding one run among the compiled engine's, and replaying it token by token."""

from __future__ import annotations

import math
from contextlib import closing
from typing import NamedTuple

import numpy as np

from eoopn.analysis.rare import tuning
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.workers import Job, chunks
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.game import TokenGame
from eoopn.errors import Unsupported
from eoopn.model import Model

SEARCH_RUNS, SEARCH_STEPS = 2_000_000, 20_000_000
"""A search for a lost run gives up after so many runs or, where they are long, so many steps."""


class LostRun(NamedTuple):
    """A run played to its end, its number from 0, and whether failures were made likelier to find it."""

    game: TokenGame
    number: int
    biased: bool


def replay(
    engine: CompiledEngine, seed: int, run: int, job: Job | None = None, most: int | None = None
) -> TokenGame:
    """One of the kernel's runs, made again on the reference engine, which refuses any illegal firing.

    With `most`, only so many of its firings are made.
    """
    game = TokenGame(engine.plan.net)
    for time, mode, branch in engine.log(seed, run, job)[:most]:
        game.fire(mode, branch=branch, at=time)
    return game


def failing_run(model: Model, *, seed: int, until: float = math.inf, workers: int | None = None) -> LostRun:
    """The first run of the seed's simulation that loses a mission by the time `until`.

    Where losses are too rare to be met that way, it is the first lost run of a rare-event simulation.
    """
    for biased in (False, True):
        scoring = Scoring(model, weighted=biased)
        engine = CompiledEngine(scoring.plan, until=until, disable=["race"] if biased else [])
        job = tuning.tune(scoring, engine, seed) if biased else {}
        recording = {**job, "focus": scoring.tally["loss"], "recording": 1}
        if (number := _first_loss(engine, seed, recording, workers)) is not None:
            return LostRun(replay(engine, seed, number, job), number, biased)
    when = "" if until == math.inf else f" by time {until:g}"
    raise Unsupported(f"no run lost a mission{when}, even with failures made far likelier")


def _first_loss(engine: CompiledEngine, seed: int, job: Job, workers: int | None) -> int | None:
    first = steps = 0
    with closing(chunks(engine, seed, 0, SEARCH_RUNS, workers=workers, job=job)) as parts:
        while steps < SEARCH_STEPS and (part := next(parts, None)) is not None:
            assert part.record is not None
            if (found := np.flatnonzero(part.record > 0)).size:
                return first + int(found[0])
            first, steps = first + part.runs, steps + part.steps
    return None
