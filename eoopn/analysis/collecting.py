"""Adding up runs until there are enough, with progress, a time limit, a checkpoint and Ctrl-C."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from eoopn.analysis.checkpoint import Checkpoint, History
from eoopn.analysis.cluster import connected
from eoopn.analysis.engines import check_counts
from eoopn.analysis.workers import Engine, chunks
from eoopn.engine.compiled import Job
from eoopn.engine.reference import Batch
from eoopn.errors import ModelError
from eoopn.results import Estimate

UNLIMITED = 2**62
OUT_OF_REACH = 1e13
"""Runs. With no time limit, a precision that needs more is not waited for."""


@dataclass
class Effort:
    """How many runs a user asks for, and where they are made: the options of `simulate` of these names."""

    runs: int | None = None
    precision: float | None = None
    max_time: float | None = None
    workers: int | None = None
    scheduler: Any = None
    progress: Callable[[int, int | None], None] | None = None
    _deadline: float | None = None

    def __post_init__(self) -> None:
        check_counts(runs=self.runs, workers=self.workers)
        for name, bound in (("precision", self.precision), ("max_time", self.max_time)):
            if bound is not None and not 0 < bound < math.inf:
                raise ModelError(f"{name} must be a finite number above 0, got {bound!r}")

    def is_late(self) -> bool:
        """Whether `max_time` has passed since this was first asked."""
        self._deadline = self._deadline or time.monotonic() + (self.max_time or math.inf)
        return time.monotonic() >= self._deadline


@dataclass
class RunCollection:
    """The sums of a simulation as it goes.

    Attributes:
        estimates: Those that `precision` applies to. The first is kept in the `history`.
        default_runs: How many to make, if the effort does not say.
        default_work: Fewer are then made, once there are so many runs and so many steps.
    """

    engine: Engine
    seed: int
    effort: Effort
    estimates: Callable[[Batch], Sequence[Estimate]]
    default_runs: int
    default_work: tuple[int, float]
    saved: Checkpoint | None = None
    job: Job | None = None
    batch: Batch | None = None
    history: History = field(default_factory=list)
    partial: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def runs(self) -> int:
        """So far."""
        return self.batch.runs if self.batch else 0

    def collect(self) -> Batch:
        """Make the runs, and return their sums."""
        effort = self.effort
        limit = effort.runs or (UNLIMITED if effort.precision or effort.max_time else self.default_runs)
        if self.saved:
            self._resume(self.saved, limit)
        try:
            self._play(limit)
        except KeyboardInterrupt:
            if self.batch is None:
                raise
            self.partial = True
            self.notes.append("Interrupted: this is the estimate so far.")
        assert self.batch is not None
        if self.saved:
            self.saved.save(self.seed, self.batch, self.history, now=True)
        widths = (each.high - each.low for each in self.estimates(self.batch))
        if effort.precision and (self.runs < 100 or any(width > effort.precision for width in widths)):
            self.notes.append(f"The interval is still wider than the {effort.precision:g} asked for.")
        return self.batch

    def _resume(self, saved: Checkpoint, limit: int) -> None:
        self.batch, self.history = saved.batch, saved.history
        if saved.batch and saved.batch.sums.shape != (3, len(self.engine.plan.tallies)):
            raise saved.error("the checkpoint's sums are damaged, and it was left as it is")
        if self.runs > limit:
            raise saved.error(
                f"the checkpoint already holds {self.runs:,} runs, more than the {limit:,} asked for"
            )

    def _play(self, limit: int) -> None:
        effort = self.effort
        effort.is_late()
        with connected(effort.scheduler) as client:
            where = {"workers": effort.workers, "client": client, "job": self.job}
            with closing(chunks(self.engine, self.seed, self.runs, limit, **where)) as parts:
                while not self._is_enough() and (part := next(parts, None)) is not None:
                    self._add(part)
                    if effort.progress:
                        effort.progress(self.runs, None if limit == UNLIMITED else limit)
                    if effort.is_late() and self.runs < limit and not self._is_enough():
                        self.partial = bool(effort.runs or effort.precision)
                        self.notes.append(f"Stopped at the time limit of {effort.max_time:g} s.")
                        return

    def _add(self, part: Batch) -> None:
        self.batch = part if self.batch is None else self.batch + part
        if not self.history or self.runs >= 1.3 * self.history[-1][0]:
            self.history += [(self.runs, each) for each in self.estimates(self.batch)[:1]]
        if self.saved:
            self.saved.save(self.seed, self.batch, self.history)

    def _is_done(self, estimate: Estimate, precision: float) -> bool:
        """Narrow enough, or never to be, as a time in years is beside a small chance."""
        if estimate.high - estimate.low <= precision:
            return True
        # The first intervals of biased runs say little of those to come.
        is_known = self.runs >= 1000 and self.job is None and not self.effort.max_time
        return is_known and 4 * estimate.stderr / precision > math.sqrt(OUT_OF_REACH / self.runs)

    def _is_enough(self) -> bool:
        effort, (least_runs, most_steps) = self.effort, self.default_work
        if self.batch is None:
            return False
        if precision := effort.precision:
            return self.runs >= 100 and all(self._is_done(x, precision) for x in self.estimates(self.batch))
        worked = self.runs >= least_runs and self.batch.steps >= most_steps
        return effort.runs is None and not effort.max_time and worked
