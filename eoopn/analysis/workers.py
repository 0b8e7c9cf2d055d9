"""Spreading runs over threads or a Dask cluster.

Runs are cut into chunks whose sizes depend on the net and the seed alone, and their sums are added in order.
So the result is the same to the last digit however many workers there are, and wherever they run.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from eoopn.analysis.cluster import submitter
from eoopn.engine.compiled import CompiledEngine, Job, RunAborted
from eoopn.engine.reference import Batch, ReferenceEngine
from eoopn.errors import Unsupported

Engine = CompiledEngine | ReferenceEngine
FIRST_CHUNK = 16


def all_cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chunks(
    engine: Engine,
    seed: int,
    start: int,
    end: int,
    *,
    workers: int | None = None,
    client: Any = None,
    job: Job | None = None,
) -> Generator[Batch, None, None]:
    """The runs numbered from `start` up to `end`, chunk by chunk. Close the iterator to stop early."""
    try:
        probe = play_runs(engine, seed, 0, min(FIRST_CHUNK, end), job)
        if start == 0:
            yield probe
        largest = max(engine.chunk_steps * probe.runs // max(probe.steps, 1), FIRST_CHUNK)
        with _pool(engine, workers or all_cores(), client) as (submit, depth):
            waiting: deque[Any] = deque()
            first = start or probe.runs
            while first < end or waiting:
                while first < end and len(waiting) < depth:
                    size = min(max(first // 2, FIRST_CHUNK), largest, end - first)
                    waiting.append(submit(seed, first, size, job))
                    first += size
                yield waiting.popleft().result()
    except RunAborted as fault:
        assert isinstance(engine, CompiledEngine)
        raise engine.explain(fault, job) from None


def play_runs(engine: Engine, seed: int, first: int, runs: int, job: Job | None = None) -> Batch:
    """One chunk, in the calling thread."""
    if isinstance(engine, ReferenceEngine):
        return engine.play(seed, first, runs)
    return engine.player.play(seed, first, runs, job)


class _Deferred:
    """A future that does its work when asked, in the asking thread."""

    def __init__(self, *arguments: Any) -> None:
        self.result = lambda: play_runs(*arguments)


@contextmanager
def _pool(engine: Engine, workers: int, client: Any) -> Iterator[tuple[Callable[..., Any], int]]:
    """A way to submit a chunk, and how many to keep submitted."""
    if client is not None:
        if not isinstance(engine, CompiledEngine):
            raise Unsupported("only the compiled engine runs on a cluster")
        yield submitter(client, engine.player)
    elif workers == 1 or isinstance(engine, ReferenceEngine):
        yield (lambda *chunk: _Deferred(engine, *chunk)), 1
    else:
        pool = ThreadPoolExecutor(workers)
        try:
            yield (lambda *chunk: pool.submit(play_runs, engine, *chunk)), 3 * workers
        finally:
            pool.shutdown(cancel_futures=True)
