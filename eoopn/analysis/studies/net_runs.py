"""Simulating the variants of a net from the same random numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from eoopn.analysis.collecting import Effort
from eoopn.analysis.nets.measuring import NetSimulation
from eoopn.analysis.nets.questions import Key
from eoopn.analysis.studies.blocks import OWN_STREAMS, play_blocks
from eoopn.analysis.studies.pairing import Paired
from eoopn.analysis.studies.subjects import NetSubject
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.reference import Batch
from eoopn.results import Estimate

DEFAULT_RUNS = {"compiled": (10_000, 1_000), "reference": (1_000, 30)}
"""Of each variant: with an end, and in the long run."""
PAIRED_BLOCKS = 400
MOST_STRETCH = 8
"""Runs are not made more than so many times longer for the sake of sharing another variant's windows."""


class NetRuns:
    """The runs of one variant. For the long run, making this plays the pilot runs."""

    def __init__(self, subject: NetSubject, seed: int, workers: int | None) -> None:
        self._seed, self._workers = seed, workers
        self._simulation = NetSimulation(subject.questions(), "compiled", seed, None, Effort(workers=workers))
        self.result, self.engine = self._simulation.questions.result, self._simulation.engine
        if isinstance(given := self.engine, CompiledEngine):
            self.engine = CompiledEngine(given.plan, limits=given.limits, disable=OWN_STREAMS)
            self.engine.course = given.course

    @property
    def default_runs(self) -> int:
        """How many to make if the user does not say."""
        return DEFAULT_RUNS[self.engine.name][self.result.steady_state]

    def share_windows(self, other: NetRuns) -> None:
        """Take another's warm-up and length, if they are greater. Only runs that overlap can correlate."""
        own, theirs = self.engine.course, other.engine.course
        if own.marks and theirs.marks and own.marks[-1] < theirs.marks[-1] <= MOST_STRETCH * own.marks[-1]:
            until = max(own.until, 2 * theirs.marks[-1])
            self.engine.course = replace(own, until=until, marks=theirs.marks, jitter=theirs.jitter)
            self._simulation.engine.course = self.engine.course
            self.result.details |= {key: other.result.details[key] for key in ("warm_up", "run_length")}

    def play(self, first: int, runs: int, paired: bool) -> dict[str, Paired | None]:
        """The measures. Unless `paired`, they are not made ready for differences."""
        simulation = self._simulation
        if not simulation.questions.figures:
            return dict.fromkeys(self.result)
        count = PAIRED_BLOCKS if paired else None
        blocks = play_blocks(self.engine, self._seed, first, runs, self._workers, count=count)
        simulation.read(whole := reduce(add, blocks))
        return {
            name: found
            and (self._paired(("measures", name), found, whole, blocks) if paired else Paired(found))
            for name, found in self.result.items()
        }

    def _paired(self, key: Key, found: Estimate, whole: Batch, blocks: Sequence[Batch]) -> Paired:
        """A block's error is what leaving it out would change, which serves for every kind of measure."""
        tallies = self._simulation.tallies
        if len(blocks) < 2 or tallies.undecided(whole, key):  # what cut-off runs hide need not cancel
            return Paired(found)
        rests = (Batch(whole.runs - each.runs, whole.sums - each.sums, 0) for each in blocks)
        noise = np.array([found.value - (tallies.estimate(rest, key) or found).value for rest in rests])
        noise /= np.linalg.norm(noise) or 1
        # One more run that differs is taken to do so by a typical value, but by no more than a block does.
        typical = (
            (found.value**2 / whole.runs + found.stderr**2) / abs(found.value) if found.value else math.inf
        )
        return Paired(found, noise, min(typical, found.stderr * math.sqrt((noise**4).sum())))
