"""Sets of runs, made one after another, that share a time limit, a count of progress and a checkpoint."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from eoopn.analysis.checkpoint import Checkpoint, History
from eoopn.analysis.collecting import Effort
from eoopn.engine.plan import Course
from eoopn.engine.reference import Batch


class Stages:
    """Hands out what each of `count` stages needs, in their order."""

    def __init__(self, effort: Effort, saved: Checkpoint | None, count: int) -> None:
        self._effort, self._saved, self._left = effort, saved, count
        self._batches = _split(saved, count) if saved else []
        self._runs_before = self._runs = 0

    def next(self) -> tuple[Effort, Checkpoint | None]:
        """The next stage has an equal share of the time that is left."""
        effort, left, now = self._effort, self._left, time.monotonic()
        self._left, self._runs_before = left - 1, self._runs

        def progress(runs: int, planned: int | None) -> None:
            self._runs = self._runs_before + runs
            if effort.progress:
                effort.progress(self._runs, planned and self._runs_before + planned * left)

        effort.is_late()
        own = replace(effort, progress=progress, _deadline=now + ((effort._deadline or now) - now) / left)
        return own, self._saved and _StageCheckpoint(self._saved, self._batches, len(self._batches) - left)


class _StageCheckpoint(Checkpoint):
    """One stage's part of a checkpoint."""

    def __init__(self, whole: Checkpoint, batches: list[Batch], stage: int) -> None:
        self._whole, self._batches, self._stage = whole, batches, stage
        self.path, self.history, self.batch = whole.path, [], batches[stage] if batches[stage].runs else None

    def check_course(self, course: Course) -> None:
        self._whole.check_course(course)

    def save(self, seed: int, batch: Batch, history: History, *, now: bool = False) -> None:
        self._batches[self._stage] = batch
        self._whole.save(seed, _joined(self._batches), [], now=now)


def _joined(batches: list[Batch]) -> Batch:
    """Side by side, each behind two columns that give its size and its other numbers."""
    parts = [np.c_[[x.sums.shape[1], 0, 0], [x.runs, x.steps, x.heaviest], x.sums] for x in batches]
    return Batch(sum(x.runs for x in batches), np.hstack(parts), sum(x.steps for x in batches))


def _split(saved: Checkpoint, count: int) -> list[Batch]:
    if saved.batch is None:
        return [Batch(0, np.zeros((3, 0)), 0)] * count
    rest, batches = saved.batch.sums, []
    try:
        for _ in range(count):
            end, (runs, steps, heaviest) = 2 + int(rest[0, 0]), rest[:, 1]
            batches.append(Batch(int(runs), rest[:, 2:end], int(steps), float(heaviest)))
            rest = rest[:, end:]
    except (IndexError, ValueError, OverflowError):
        raise saved.error("the checkpoint's sums are damaged, and it was left as it is") from None
    return batches
