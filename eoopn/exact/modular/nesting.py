"""Dynamic modules below any gate, as in Li, Huang and Li's modularised fault tree.

A module that stays down once it is down acts like one component with a law of its own. The semi-Markov method
finds that law at every mark of the timeline, and decision diagrams solve the static system that is left.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact import bdd
from eoopn.exact.modular import semi_markov
from eoopn.exact.modular.figures import LossFigures, ModuleAnswer, refine
from eoopn.exact.modular.modules import coupled, restricted
from eoopn.exact.modular.timeline import Stage, StageSequence
from eoopn.exact.semantics.missions import occurring, runs_once
from eoopn.exact.semantics.structure import with_inputs
from eoopn.laws import Chance, Law
from eoopn.model.logic import TRUE, Logic, all_of, has_negation, leaf, walk
from eoopn.model.system import Failure, ResolvedComponent, ResolvedPhase, System
from eoopn.numerics import Floats

METHOD = "semi-markov and bdd"
_ROUNDING = 3e-16
"""Of a curve that comes as reliabilities, near 1."""


@dataclass(frozen=True)
class _TabulatedLaw(Law):
    """A cumulative hazard that is known at the only times that matter."""

    ages: tuple[float, ...]
    hazards: tuple[float, ...]
    kind = "table"

    def cumulative_hazard(self, time: Any) -> Any:
        return np.interp(time, self.ages, self.hazards)

    def inverse(self, hazard: Any) -> Any:
        return np.interp(hazard, self.hazards, self.ages, right=np.inf)

    def expectation(self) -> float:
        return np.inf


def solve(system: System, tolerance: float | None) -> ModuleAnswer:
    """The losses of a system that has such modules, and no repair."""
    timeline, tops = StageSequence(system), dict(_dynamic_modules(system))
    if not tops or any({phase.logic for phase in system.phases} <= {top, TRUE} for top in tops):
        raise Unsupported("no dynamic module lies below a gate")
    phases = occurring(system)[0].phases
    goal = (tolerance or semi_markov.TOLERANCE) / (4 * len(tops))
    static = _Static(timeline, tops)
    marks = sum(len(stage.stops) + 1 for stage in timeline.stages)
    static.figures([np.zeros(marks)] * len(tops))  # refuses, if it will, before the modules are solved
    processes = [
        semi_markov.SemiMarkovProcess(StageSequence(restricted(system, members, [top] * len(phases))))
        for top, members in tops.items()
    ]
    answers = [refine(process.answers(goal, patient=bool(tolerance)), None, goal) for process in processes]
    lost = [(np.cumsum(answer.at_marks), answer.figures.error) for answer in answers]
    # The logic is coherent, so the modules' bounds give the system's.
    figures, *bounds = (static.figures([each + side * error for each, error in lost]) for side in (0, -1, 1))
    figures = replace(figures, error=max(figures.distance(each, rounding=_ROUNDING) for each in bounds))
    inner = [
        {"components": list(process.timeline.system.components), **answer.details}
        for process, answer in zip(processes, answers, strict=True)
    ]
    answer = ModuleAnswer(METHOD, figures, {"dynamic_modules": inner})
    return refine([answer], tolerance, semi_markov.TOLERANCE)


def _dynamic_modules(system: System) -> Iterator[tuple[Logic, frozenset[str]]]:
    """Each one's members, after the one piece of logic through which the phases see them."""
    roots = [phase.logic for phase in occurring(system)[0].phases]
    inner = [each for block in system.standby.values() for each in block.units.values()]
    inner += [each for gate in system.priority_and.values() for each in gate.inputs]
    if not runs_once(system) or any(map(has_negation, roots + inner)):
        raise Unsupported("a module can be replaced only in one occurrence of one mission, without 'not'")
    gated = {name for name, part in system.components.items() if part.fails_after is not None}
    renewed = {name for phase in system.phases for name in phase.renew}
    for members in coupled(system):
        if members.isdisjoint([*system.standby, *system.priority_and, *gated]):
            continue
        parts = [name for name in system.components if name in members]
        if back := [name for name in parts if name in renewed or system.repairable(name)]:
            raise Unsupported(f"{back[0]!r} can come back up")
        tops = _tops(roots, members)
        if len(tops) > 1:
            raise Unsupported(f"the phases see the module of {parts[0]!r} through more than one gate")
        yield from ((top, members) for top in tops)


def _tops(roots: Sequence[Logic], members: Collection[str]) -> set[Logic]:
    """The largest pieces of logic that name only members."""
    within: set[Logic] = set()
    seen = set(roots)
    for node in walk(*roots):
        if node.name in members or (node.inputs and within.issuperset(node.inputs)):
            within.add(node)
        else:
            seen.update(node.inputs)
    return within & seen


class _Static:
    """The system with two components for each module: one for losses in a phase, one for its start."""

    def __init__(self, timeline: StageSequence, tops: dict[Logic, frozenset[str]]) -> None:
        self.timeline, system = timeline, timeline.system
        taken = set().union(*tops.values())
        rest = {*system.parts, *system.shocks, *system.dependencies} - taken
        prefix = "#" * (1 + max(map(len, taken | rest)))  # longer than any name in use
        self.pairs = [(f"{prefix}{at} running", f"{prefix}{at} starting") for at in range(len(tops))]
        roots = [phase.logic for phase in occurring(system)[0].phases]
        logic = {top: all_of(list(map(leaf, pair))) for top, pair in zip(tops, self.pairs, strict=True)}
        for node in walk(*roots):
            if node not in logic:
                logic[node] = with_inputs(node, [logic[each] for each in node.inputs])
        self.system = restricted(system, rest, [logic[root] for root in roots])

    def figures(self, lost_by_mark: list[Floats]) -> LossFigures:
        """Given each module's chance of being down by each mark."""
        (mission,) = self.system.missions.values()
        chances = [np.maximum.accumulate(np.clip(each, 0, 1 - 1e-16)) for each in lost_by_mark]
        hazards = [-np.log1p(-np.append(0.0, each)) for each in chances]
        added = [name for pair in self.pairs for name in pair]
        phases: list[ResolvedPhase] = []
        slots, mark, before = [], 1, 0
        for stage in self.timeline.stages:
            last = mark + len(stage.stops)
            if stage.phase:
                phase = mission.phases[stage.slot]
                laws = dict(phase.failure)
                for pair, hazard in zip(self.pairs, hazards, strict=True):
                    laws |= zip(pair, _laws(stage, hazard[mark : last + 1] - hazard[before]), strict=True)
                named = (*phase.named, *added)
                phases.append(replace(phase, name=str(len(phases)), named=named, failure=laws, repeat=1))
                slots.append(stage.slot)
                before = last
            mark = last + 1
        components = {
            **self.system.components,
            **{name: ResolvedComponent(name, ageing="restart") for name in added},
        }
        missions = {mission.name: replace(mission, phases=tuple(phases))}
        figures = LossFigures.of(bdd.solve(replace(self.system, components=components, missions=missions)))
        return replace(figures, in_phase=np.bincount(slots, figures.in_phase).astype(float))


def _laws(stage: Stage, gained: Floats) -> tuple[Failure, Failure]:
    return _TabulatedLaw((0.0, *stage.stops), tuple(gained - gained[0])), Chance(-float(np.expm1(-gained[0])))
