"""Following a stage's equations through time.

Repairs are quick and missions long, so the steps are implicit: the L-stable, diagonally implicit Runge-Kutta
method of order 4 in Hairer and Wanner, Solving Ordinary Differential Equations II. Its linear systems are
nearly triangular, and a few Gauss-Seidel sweeps solve them with no loss of digits in unlikely states.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from eoopn.exact.modular.semi_markov.equations import Equations
from eoopn.jit import cached
from eoopn.numerics import Floats
from eoopn.numerics.limits import WorkBudget

_GAMMA = 1 / 4
_TABLEAU = np.array(
    [
        [1 / 4, 0, 0, 0, 0],
        [1 / 2, 1 / 4, 0, 0, 0],
        [17 / 50, -1 / 25, 1 / 4, 0, 0],
        [371 / 1360, -137 / 2720, 15 / 544, 1 / 4, 0],
        [25 / 24, -49 / 48, 125 / 16, -85 / 12, 1 / 4],
    ]
)
_NODES = _TABLEAU.sum(axis=1)
_ERROR = _TABLEAU[-1] - [59 / 48, -17 / 96, 225 / 32, -85 / 12, 0]
_SLACK = 10.0
"""`_ERROR` measures a method of order 3, and so overstates the error by more than this."""
_MAX_SWEEPS = 60
_OVERHEAD = 50_000
"""What a step costs besides its sweeps, in entries swept."""


def losses(stages: list[Equations], accuracy: float, floor: float, budget: WorkBudget) -> Floats:
    """The chance of a loss at each mark of the timeline.

    Each step's error in a node's chance is within `accuracy` times that chance or `floor`, the greater.
    The budget is in matrix entries swept. Raises `OutOfWork`.
    """
    x, lost = np.ones(1, complex), []
    for equations in stages:
        x = equations.enter(x)
        lost.append(x[-1].real)
        lost += _Stepper(equations, accuracy, floor, budget).losses(x)
    return np.array(lost)


class _Stepper:
    def __init__(self, equations: Equations, accuracy: float, floor: float, budget: WorkBudget) -> None:
        self.equations, self.accuracy, self.floor, self.budget = equations, accuracy, floor, budget
        self.matrix, self.chances = equations.matrix(), equations.chances()
        duration = equations.graph.stage.duration
        self.hazards = [min(float(known.hazard(duration)), 1.0) for known in equations.known]

    def losses(self, x: Any) -> Iterator[float]:
        """The chance of a loss between each stop and the next. `x` is moved along in place."""
        time, size = 0.0, np.inf
        for stop in self.equations.graph.stage.stops:
            x[-1] = 0.0
            while time < stop:
                steps = max(np.ceil((stop - time) / size), 1.0)
                step = (stop - time) / steps
                after, excess = self._step(x, time, step)
                if excess <= 1:
                    x[:], time = after, stop if steps == 1 else time + step
                if steps > 1 or excess > 1:
                    size = step * min(max(0.85 * max(excess, 1e-9) ** -0.25, 0.1), 5.0)
                else:
                    size = max(size, step * 0.85 * max(excess, 1e-9) ** -0.25)
            yield x[-1].real

    def _step(self, x: Any, time: float, step: float) -> tuple[Any, float]:
        """The state after the step, and the error as a multiple of what is allowed."""
        self.budget.compute(_OVERHEAD * (1 + len(self.hazards)))
        rates, excess = self._rates(time, step)
        if excess > 1:
            return x, excess
        moves, offsets = np.zeros((len(_NODES), len(x)), complex), self.equations.offsets
        for at, row in enumerate(_TABLEAU):
            given = x + row[:at] @ moves[:at]
            after = given + _GAMMA * moves[at - 1]
            sweeps = _solve(
                *self.matrix,
                rates[at] * (_GAMMA * step),
                offsets,
                given,
                after,
                self.accuracy * 1e-3,
                self.floor,
            )
            self.budget.compute(sweeps * len(self.matrix.values))
            if sweeps == _MAX_SWEEPS:
                return x, 16.0
            moves[at] = (after - given) / _GAMMA
        error, chance = (
            abs(np.add.reduceat((self.chances * each).real, offsets[:-1])) for each in (_ERROR @ moves, after)
        )
        worst = float((error / np.maximum(chance, self.floor)).max()) / (_SLACK * self.accuracy)
        return after, max(worst, excess) if np.isfinite(worst) else np.inf

    def _rates(self, time: float, step: float) -> tuple[Floats, float]:
        """The known clocks' rates at the method's nodes, and by how much they miss the step's true hazard."""
        rates, excess = np.ones((len(_NODES), len(self.hazards) + 1)), 0.0
        times = time + step * _NODES
        for at, (known, whole) in enumerate(zip(self.equations.known, self.hazards, strict=True), 1):
            small = step / 256
            gained = known.hazard(np.append(times - small * np.arange(5)[:, None], time))
            rates[:, at] = [25, -48, 36, -16, 3] @ gained[:-1].reshape(5, -1) / (12 * small)
            missed = abs(step * _TABLEAU[-1] @ rates[:, at] - (gained[len(_NODES) - 1] - gained[-1]))
            if whole:
                excess = max(excess, float(missed * np.exp(-gained[-1])) / (0.1 * self.accuracy * whole))
        return rates, excess


def _sweeps(
    starts: Any, columns: Any, values: Any, kinds: Any, rates: Any, offsets: Any, given: Any, x: Any,
    accuracy: float, floor: float,
) -> int:  # fmt: skip
    """Solve x = given + matrix x in place, and say how many sweeps it took."""
    for sweep in range(1, _MAX_SWEEPS):
        settled = True
        for node in range(len(offsets) - 1):
            change = size = 0.0
            for row in range(np.uint32(offsets[node]), np.uint32(offsets[node + 1])):
                total, diagonal = given[row], 1.0 + 0j
                for at in range(starts[row], starts[row + 1]):
                    rate = rates[kinds[at]]
                    value = complex(values[at].real * rate, values[at].imag * rate)
                    if columns[at] == row:
                        diagonal -= value
                    else:
                        total += value * x[columns[at]]
                total *= diagonal.conjugate() * (1 / (diagonal.real**2 + diagonal.imag**2))
                change += abs(total.real - x[row].real) + abs(total.imag - x[row].imag)
                size += abs(total.real) + abs(total.imag)
                x[row] = total
            settled = settled and change <= accuracy * max(size, floor)
        if settled:
            return sweep
    return _MAX_SWEEPS


_solve = cached(_sweeps, fastmath={"reassoc", "contract"})
