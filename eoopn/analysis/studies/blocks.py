"""Simulating a variant in blocks of runs, from which its correlation with another variant is read."""

from __future__ import annotations

import logging
import math
from concurrent.futures import ThreadPoolExecutor

from eoopn.analysis.workers import Engine, Job, all_cores
from eoopn.engine.compiled import RunAborted
from eoopn.engine.kernel.loop import prepare
from eoopn.engine.reference import Batch, ReferenceEngine

BLOCKS = 100
OWN_STREAMS = ("race",)
"""With this optimisation off, every clock draws from a stream of its own, keyed by its name."""
progress = logging.getLogger("eoopn.studies")


def prepare_kernel() -> None:
    """Load the kernel, and say so if it must be compiled first."""
    prepare(lambda: progress.info("Compiling the kernel, which is done once"))


def play_blocks(
    engine: Engine,
    seed: int,
    first: int,
    runs: int,
    workers: int | None,
    *,
    job: Job | None = None,
    count: int | None = None,
) -> list[Batch]:
    """Unlike `workers.chunks`, this cuts the runs of every net alike: by default in at most `BLOCKS`."""
    count = min(count or min(BLOCKS, 3 * math.isqrt(runs)), runs)
    edges = [first + runs * at // count for at in range(count + 1)]
    if isinstance(engine, ReferenceEngine):
        return list(map(lambda a, b: engine.play(seed, a, b - a), edges, edges[1:]))
    pool = ThreadPoolExecutor(workers or all_cores())
    try:
        return list(pool.map(lambda a, b: engine.player.play(seed, a, b - a, job), edges, edges[1:]))
    except RunAborted as fault:
        raise engine.explain(fault, job) from None
    finally:
        pool.shutdown(cancel_futures=True)
