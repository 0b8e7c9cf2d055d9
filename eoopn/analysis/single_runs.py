"""Runs one by one: each run's loss, and a single run replayed token by token."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from eoopn.analysis.scoring import Scoring
from eoopn.analysis.workers import chunks
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.game import TokenGame
from eoopn.errors import Unsupported
from eoopn.model import Model

MAX_SEARCH = 20_000_000


def _losses(
    scoring: Scoring, engine: CompiledEngine, seed: int, runs: int, workers: int | None
) -> Iterator[NDArray[np.float64]]:
    job = {"focus": scoring.tally["loss"], "recording": 1}
    with closing(chunks(engine, seed, 0, runs, workers=workers, job=job)) as parts:
        yield from (part.record for part in parts if part.record is not None)


def run_losses(model: Model, *, runs: int, seed: int, workers: int | None = None) -> NDArray[np.float64]:
    """Each run's lost share of importance; NaN where no mission took place.

    Every clock has its own stream of random numbers, keyed by its name. So two models share the numbers of
    the components that they share, which sharpens their difference.
    """
    scoring = Scoring(model)
    return np.concatenate(
        list(_losses(scoring, CompiledEngine(scoring.plan, disable=["race"]), seed, runs, workers))
    )


def replay(engine: CompiledEngine, seed: int, run: int) -> TokenGame:
    """One of the kernel's runs, made again on the reference engine, which refuses any illegal firing."""
    game = TokenGame(engine.plan.net)
    for time, mode, branch in engine.log(seed, run):
        game.fire(mode, branch=branch, at=time)
    return game


def failing_run(model: Model, *, seed: int, workers: int | None = None) -> TokenGame:
    """The first run of the seed's simulation that loses a mission."""
    scoring = Scoring(model)
    engine, first = CompiledEngine(scoring.plan), 0
    for losses in _losses(scoring, engine, seed, MAX_SEARCH, workers):
        if (found := np.flatnonzero(losses > 0)).size:
            return replay(engine, seed, first + int(found[0]))
        first += len(losses)
    raise Unsupported(
        f"none of {MAX_SEARCH:,} runs was lost; raise a failure rate with --set to see how one would be"
    )
