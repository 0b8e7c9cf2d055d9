"""Success-state sampling, after Lu, Wu, Liu and Lundteigen (2015).

The discrete-time availability is the chance that the logic holds at every point of a grid. From one point
to the next the components move independently, each by its own small matrix; at each point the states that
do not succeed are struck out. This misses outages that fall between two points, so it overstates the
reliability, by a power series in the step. Grids with ever smaller steps are extrapolated to step 0.

Invariant: each grid divides every step of the first by the same number, or the series would not hold.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, reduce

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.modular.figures import ModuleAnswer, refine
from eoopn.exact.modular.timeline import Stage, StageSequence
from eoopn.exact.semantics.laws import rate_of, short_crews
from eoopn.exact.semantics.missions import runs_once
from eoopn.exact.semantics.truth import evaluate
from eoopn.laws import Chance, Exponential
from eoopn.model.features import supports
from eoopn.model.logic import Logic, has_negation, names
from eoopn.model.system import ResolvedComponent, System
from eoopn.numerics import Floats, Mask
from eoopn.numerics.quadrature import extrapolated

METHOD = "sampling"
TOLERANCE = 1e-8
DIVISIONS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32)
"""Of the first grid's step."""
MAX_STATES = 2**24
MAX_WORK = 3e9
"""In states times steps: about a minute."""
_OVERHEAD = 1500
"""What a step costs besides its states, in the same unit."""
_ROUNDING = 1e-15
"""The relative error that one step can add, once extrapolated."""
_BLOCK = 32
"""Components' matrices are multiplied out up to this size."""
UP, DOWN = 0, 1
"""A third state is for a component that rests until the next phase."""
Rates = tuple[tuple[float, float], ...]
"""Of failure and of repair, for each component."""
SUPPORTS = supports(
    """
    component.repair component.reuse=next_phase phase.repair phase.renew
    mission.start mission.probability phase.repeat
    """,
    inert="mission.every component.spares component.crew law=fixed law=continuous",
)


def solve(system: System, tolerance: float | None) -> ModuleAnswer:
    """The losses of one module."""
    timeline = StageSequence(system)
    if cause := _obstacle(system):
        raise Unsupported(f"{cause}, and this method needs independent components with constant rates")
    return refine(_Sampler(timeline).answers(), tolerance, TOLERANCE)


def note(answers: list[ModuleAnswer]) -> str:
    """How far the finest grids of all the modules are from the extrapolated reliability."""
    error, available = 0.0, 1.0
    for answer in answers:
        error = error * (1 - answer.figures.total) + available * answer.details["discretisation_error"]
        available *= answer.details["discrete_time_availability"]
    if not error:
        return "No outage can end between two points in time, so sampling has no discretisation error."
    points = max(answer.details["points"] for answer in answers)
    return (
        f"The discrete-time availability at up to {points:,} points is {available:.9g}. Its discretisation "
        f"error, {error:.2g}, was taken out by extrapolation to step 0."
    )


def _obstacle(system: System) -> str | None:
    if not runs_once(system):
        return "there is more than one occurrence of a mission"
    if cause := SUPPORTS.refusal(system):
        return cause
    for crew in short_crews(system):
        return f"the crew {crew!r} ties components together"
    for name, component in system.components.items():
        if system.repairable(name) and component.spares is not None:
            return f"{name!r} has a limited number of spares"
        repairs = system.repair_laws(name) if system.repairable(name) else ()
        for law in sorted((*system.failure_laws(name), *repairs), key=str):
            if not isinstance(law, Exponential | Chance):
                return f"{name!r} has the law {law}"
    return None


class _Sampler:
    def __init__(self, timeline: StageSequence) -> None:
        self.timeline, self.parts = timeline, list(timeline.system.components.values())
        resting = [p.reuse == "next_phase" and timeline.system.repairable(p.name) for p in self.parts]
        self.shape = tuple(2 + each for each in resting)
        self.size = math.prod(self.shape)
        if self.size > MAX_STATES:
            raise Unsupported(
                f"{len(self.parts)} components do not split into modules, "
                f"and have more than {MAX_STATES:,} states"
            )
        self.rates = [tuple(_rates(stage, part) for part in self.parts) for stage in timeline.stages]
        self.failing = lru_cache(maxsize=2**28 // self.size)(self._failing)
        self.moves = lru_cache(maxsize=1024)(self._moves)
        self.paces = list(map(self._pace, timeline.stages, self.rates))

    def _pace(self, stage: Stage, rates: Rates) -> float:
        """Points per unit of time on the first grid; 0 where an outage cannot end, so that none is missed."""
        watched = set(names(stage.logic))
        own = [each for part, each in zip(self.parts, rates, strict=True) if part.name in watched]
        repair = max((mends for _, mends in own), default=0.0)
        return repair + sum(fails for fails, _ in own) if repair or has_negation(stage.logic) else 0.0

    def _grid(self, division: int) -> list[list[tuple[float, int]]]:
        """For each stage, the length and the number of steps up to each stop."""
        return [
            [(gap, max(math.ceil(gap * pace) * division, 1)) for gap in stage.gaps]
            for stage, pace in zip(self.timeline.stages, self.paces, strict=True)
        ]

    def _costs(self, steps: int) -> tuple[float, float]:
        """The work of taking the steps one by one, and by squaring the matrix of one step."""
        return steps * (self.size + _OVERHEAD), math.log2(2 * steps) * (self.size**3 / 200 + _OVERHEAD)

    def answers(self) -> Iterator[ModuleAnswer]:
        """Ever finer, by Neville's scheme."""
        grids = [self._grid(division) for division in (DIVISIONS if any(self.paces) else DIVISIONS[:1])]
        work = np.cumsum([sum(min(self._costs(n)) for stage in grid for _, n in stage) for grid in grids])
        if work[:4][-1] > MAX_WORK:
            steps = sum(n for stage in grids[0] for _, n in stage)
            raise Unsupported(f"{self.size:,} states at {steps:,} points in time or more are too much work")
        row: list[Floats] = []
        for at, grid in enumerate(grids[: np.searchsorted(work, MAX_WORK, "right")]):
            above, row = row, extrapolated(row, self._sample(grid), DIVISIONS)
            if at < 2 and len(grids) > 1:
                continue
            figures, sampled = self.timeline.figures(row[-1]), float(row[0].sum())
            points = sum(n for stage in grid for _, n in stage)
            if above:
                rounding = _ROUNDING * points * figures.total
                figures = replace(
                    figures, error=figures.distance(self.timeline.figures(above[-1])) + rounding
                )
            details = {
                "states": self.size,
                "points": points,
                "discrete_time_availability": 1 - sampled,
                "discretisation_error": figures.total - sampled if above else 0.0,
            }
            yield ModuleAnswer(METHOD, figures, details)

    def _sample(self, grid: list[list[tuple[float, int]]]) -> Floats:
        """The chance that each mark is the first to follow a point without success."""
        chances = np.zeros(self.size)
        chances[0] = 1.0
        lost: list[float] = []
        renewed: tuple[str, ...] = ()
        for stage, rates, gaps in zip(self.timeline.stages, self.rates, grid, strict=True):
            failing = self.failing(stage.logic)
            if stage.phase:
                starts = [_start(stage, p, n, renewed) for p, n in zip(self.parts, self.shape, strict=True)]
                if any(each is not None for each in starts):
                    moves = [np.eye(n) if m is None else m for m, n in zip(starts, self.shape, strict=True)]
                    chances = _moved(chances, _blocks(moves))
                renewed = stage.phase.renew
            lost.append(float(chances @ failing))
            chances *= ~failing
            for gap, steps in gaps:
                chances, more = self._steps(chances, self.moves(rates, gap / steps), failing, steps)
                lost.append(more)
        return np.array(lost)

    def _moves(self, rates: Rates, step: float) -> list[Floats]:
        return _blocks([_move(*each, step, states) for each, states in zip(rates, self.shape, strict=True)])

    def _failing(self, logic: Logic) -> Mask:
        grids = np.indices(self.shape, sparse=True)
        up = {part.name: grid == UP for part, grid in zip(self.parts, grids, strict=True)}
        works = evaluate(logic, up.__getitem__)
        return ~np.broadcast_to(works, self.shape).ravel()

    def _steps(
        self, chances: Floats, blocks: list[Floats], failing: Mask, steps: int
    ) -> tuple[Floats, float]:
        one_by_one, by_squaring = self._costs(steps)
        if by_squaring < one_by_one:
            move, step = reduce(_kron, blocks), np.eye(self.size + 1)
            step[:-1, :-1], step[:-1, -1] = move * ~failing, move @ failing
            after = chances @ np.linalg.matrix_power(step, steps)[:-1]
            return after[:-1], after[-1]
        lost, struck = 0.0, failing.astype(float)
        kept = 1 - struck
        for _ in range(steps):
            chances = _moved(chances, blocks)
            lost += chances @ struck
            chances *= kept
        return chances, lost


def _rates(stage: Stage, part: ResolvedComponent) -> tuple[float, float]:
    law, duty = stage.laws.failure(part.name)
    return rate_of(law) * duty, rate_of(stage.laws.repair(part.name)) if part.spares != 0 else 0.0


def _start(stage: Stage, part: ResolvedComponent, states: int, renewed: tuple[str, ...]) -> Floats | None:
    """What the start of a phase does to a component, if anything: renewal, return from rest, and a draw."""
    chance = stage.laws.demand(part.name)
    if not chance and states == 2 and part.name not in renewed:
        return None
    matrix = np.zeros((states, states))
    matrix[:, UP], matrix[:, DOWN] = 1 - chance, chance
    if part.name not in renewed:
        matrix[DOWN, UP], matrix[DOWN, DOWN] = 0.0, 1.0
    return matrix


def _move(fails: float, mends: float, step: float, states: int) -> Floats:
    """One component's chances of going from each state to each in one step."""
    if states == 2:
        both = fails + mends
        share = -math.expm1(-both * step) / both if both else 0.0
        return np.array([[1 - fails * share, fails * share], [mends * share, 1 - mends * share]])
    failed, mended, apart = -math.expm1(-fails * step), -math.expm1(-mends * step), abs(fails - mends)
    down = (
        fails * math.exp(-min(fails, mends) * step) * (-math.expm1(-apart * step) / apart if apart else step)
    )
    return np.array([[1 - failed, down, failed - down], [0, 1 - mended, mended], [0, 0, 1]])


def _kron(a: Floats, b: Floats) -> Floats:
    return (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1)


def _blocks(moves: list[Floats]) -> list[Floats]:
    blocks = [np.ones((1, 1))]
    for move in moves:
        if len(blocks[-1]) * len(move) <= _BLOCK:
            blocks[-1] = _kron(blocks[-1], move)
        else:
            blocks.append(move)
    return blocks


def _moved(chances: Floats, blocks: list[Floats]) -> Floats:
    """Times the Kronecker product of the blocks. Each turn moves one axis from the front to the back."""
    for block in blocks:
        chances = chances.reshape(len(block), -1).T @ block
    return chances.ravel()
