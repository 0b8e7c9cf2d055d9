"""Modules whose lives and repairs follow any law, after Li, Huang and Li (2018).

Their semi-Markov process starts every clock anew at each change of state, which is right while only one runs.
Here a state also keeps the ages of the clocks that go on, so the process is the one that the model describes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from eoopn.errors import Unsupported
from eoopn.exact.modular.figures import ModuleAnswer, refine
from eoopn.exact.modular.semi_markov.ages import Resolution
from eoopn.exact.modular.semi_markov.clocks import Clocks
from eoopn.exact.modular.semi_markov.equations import Axes, Equations
from eoopn.exact.modular.semi_markov.graph import Explorer
from eoopn.exact.modular.semi_markov.rules import InstantRules
from eoopn.exact.modular.timeline import StageSequence
from eoopn.model.features import DYNAMIC, LAWS, REPAIR, SCHEDULE, supports
from eoopn.model.system import System
from eoopn.numerics.limits import OutOfWork, WorkBudget

METHOD = "semi-markov"
TOLERANCE = 1e-6
LEVELS = 16
MAX_NONZEROS = 8_000_000
MAX_WORK = 1e10
"""In matrix entries swept: about half a minute."""
_FINEST = 1e-10
"""The accuracy of the steps, below which rounding would decide their size."""
SUPPORTS = supports(
    REPAIR, DYNAMIC, SCHEDULE, LAWS, partly="mission.probability mission.every mission.occurrences"
)


def solve(system: System, tolerance: float | None) -> ModuleAnswer:
    """The losses of one module."""
    process = SemiMarkovProcess(StageSequence(system))
    return refine(process.answers(tolerance or TOLERANCE, patient=bool(tolerance)), tolerance, TOLERANCE)


class SemiMarkovProcess:
    """A module's states in every stage. Raises `Unsupported` if they are too many."""

    def __init__(self, timeline: StageSequence) -> None:
        SUPPORTS.check(timeline.system)
        self.timeline = timeline
        self.clocks = Clocks(timeline, InstantRules(timeline))
        self.graphs = Explorer(self.clocks).graphs()
        self.axes = max((len(each) for graph in self.graphs for each in graph.axes), default=0)
        # It takes three levels to judge the error.
        if (nonzeros := max(each.nonzeros for each in self._equations(2))) > MAX_NONZEROS:
            raise Unsupported(
                f"with {self.axes} ages uncertain at once, the equations have {nonzeros:,} terms, "
                f"and the limit is {MAX_NONZEROS:,}"
            )

    def _equations(self, level: int) -> list[Equations]:
        system = self.timeline.system
        laws = {law for graph in self.graphs for axes in graph.axes for _, law, _ in axes}
        laws = laws.union(*(system.repair_laws(name) for name in system.components))
        times = [system.span / 10, *(stage.duration for stage in self.timeline.stages)]
        shortest = min(filter(None, [*times, *(float(law.inverse(1.0)) for law in laws)]), default=1.0)
        axes = Axes(self.clocks, Resolution(min(level + 1, 9), shortest / 2**level, 0.3**level, 0.75**level))
        stages: list[Equations] = []
        for graph in self.graphs:
            stages.append(Equations(graph, axes, stages[-1] if stages else None))
        return stages

    def answers(self, goal: float, *, patient: bool) -> Iterator[ModuleAnswer]:
        """Ever finer in both age and time, while the work allows.

        Unless `patient`, only a part of the work is spent on improving an answer that is good already.
        """
        from eoopn.exact.modular.semi_markov.stepping import losses  # loads Numba

        budget, work, nonzeros = WorkBudget(MAX_WORK), 0.0, 1
        last, floor, spare = None, 1.0, 0.0
        changes = [math.inf] * 2
        for level in range(LEVELS):
            stages = self._equations(level)
            growth = (size := sum(each.nonzeros for each in stages) + 1) / nonzeros
            before = budget.operations
            if max(each.nonzeros for each in stages) > MAX_NONZEROS or work * growth > before - spare:
                return
            accuracy = max(1e-3 / 20**level, goal / 10, _FINEST)
            try:
                lost = losses(stages, accuracy, floor, budget)
            except OutOfWork:
                return
            work, nonzeros, figures = before - budget.operations, size, self.timeline.figures(lost)
            changes.append(figures.distance(last) if last else math.inf)
            floor = max(abs(figures.total), changes[-1] if last else 0.0) or 1.0
            last = figures
            error = _remainder(*changes[-3:]) + accuracy * abs(figures.total)
            details = {
                "states": max(len(graph.nodes) for graph in self.graphs),
                "uncertain_ages": self.axes,
                "unknowns": max(int(each.offsets[-1]) for each in stages),
            }
            yield ModuleAnswer(METHOD, replace(figures, error=error), details, at_marks=lost)
            if not patient and error <= min(2e-7, 1e-4 * figures.total):
                spare = 0.85 * MAX_WORK


def _remainder(earliest: float, earlier: float, change: float) -> float:
    """Twice the sum of the changes from the last one on, at their present rate; more if it fell by luck."""
    rate = change / earlier if change < 0.8 * earlier else 0.8
    return max(2 * change / (1 - rate), earlier / 10, earliest / 1000 if earliest < math.inf else earlier)
