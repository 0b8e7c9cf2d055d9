"""Which of a net's clocks and branches share a biasing factor, and where the kernel finds the gauges."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

from eoopn.analysis.rare.gaps import Outcome
from eoopn.analysis.rare.gauges import STAGES, Gauges
from eoopn.engine.compiled import CompiledEngine, Job
from eoopn.engine.kernel.observers import GAUGE


class Items:
    """For an engine whose plan has the measures of the gauges. Item 0 is all that has no say in the goal.

    Attributes:
        observer: The number of each gauge, by its term.
        views: Those of the views.
        job: What tells the kernel of the items and gauges.
    """

    def __init__(self, engine: CompiledEngine, gauges: Gauges) -> None:
        plan, program, self._gauges = engine.plan, engine.program, gauges
        observers = {each.tally: at for at, each in enumerate(plan.observers)}
        self.observer = {each.term: observers[plan.numbers[each]] for each in gauges.measures}
        self.views = [self.observer[each] for each in gauges.views]
        self._outcomes: list[set[Outcome]] = [set()]
        self._firsts: dict[Hashable, int] = {}
        clock_item, clock_gauge = [], []
        for clock in program.clocks:
            outcomes = [(x.mode, branch) for x in clock.rows if x.mode for branch in x.mode.chances()]
            stage = next((gauges.stages[each] for each in outcomes if each in gauges.stages), None)
            clock_item.append(self._number(outcomes, "clock", 1 if stage is None else 1 + STAGES))
            clock_gauge.append(self.observer[stage] if clock_item[-1] and stage is not None else -1)
        mode_item = np.full(len(program.rows), -1, np.int32)
        for row in program.choices:
            mode_item[row.number] = self._number([(row.mode, row.branch)] if row.mode else [], "choice", 1)
        observer_kind = np.array([each.kind for each in plan.observers], np.int32)
        observer_kind[list(self.observer.values())] = GAUGE
        self.job: Job = {
            "bias_items": len(self._outcomes),
            "clock_item": np.array(clock_item, np.int32),
            "clock_gauge": np.array(clock_gauge, np.int32),
            "mode_item": mode_item,
            "observer_kind": observer_kind,
        }

    def _number(self, outcomes: list[Outcome], role: str, width: int) -> int:
        """The first of so many items, which all that are alike share."""
        if not (kinds := frozenset(map(self._gauges.kind, outcomes)) - {None}):
            return 0
        if (first := self._firsts.setdefault((role, kinds, width), len(self._outcomes))) == len(
            self._outcomes
        ):
            self._outcomes += [set[Outcome]()] * width
        self._outcomes[first].update(outcomes)
        return first

    def among(self, outcomes: Iterable[Outcome]) -> NDArray[np.bool_]:
        """For each item, whether it stands for any of some outcomes."""
        wanted = set(outcomes)
        return np.array([not each.isdisjoint(wanted) for each in self._outcomes])
