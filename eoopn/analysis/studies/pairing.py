"""Differences and ratios of figures that may come from the same random numbers.

Intervals are recovered from those of the two sides and their correlation (the method of variance estimates
recovery). They stay sound where few runs were lost, and for a solver they add up its error bounds.
"""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from eoopn.results import Estimate

ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Paired:
    """An estimate that can be set against another variant's.

    If simulated, `noise` is its error in each block of runs, scaled to length 1. Without that, the two errors
    are taken to add up.
    """

    estimate: Estimate
    noise: NDArray[np.float64] | None = None
    grain: float = 0.0
    """What one more run that differs, such as a lost one, would add to it."""

    def scaled(self, factor: float) -> Paired:
        """This one times a number above 0."""
        return Paired(
            Estimate(*(factor * each for each in astuple(self.estimate))), self.noise, factor * self.grain
        )

    def complement(self) -> Paired:
        """One minus this one."""
        return Paired(self.estimate.complement(), None if self.noise is None else -self.noise, self.grain)

    def minus(self, other: Paired) -> Estimate:
        """This one less the other."""
        a, b = self._beside(other)
        value, (seen, assumed) = a.value - b.value, self._correlations(other)
        low = value - _apart(a.value - a.low, b.high - b.value, assumed)
        high = value + _apart(a.high - a.value, b.value - b.low, assumed)
        return Estimate(value, _apart(a.stderr, b.stderr, seen), low, high)

    def over(self, other: Paired) -> Estimate | None:
        """This one divided by the other: infinite if only the other is 0, and None if both are.

        Neither may be negative.
        """
        a, b = self._beside(other)
        if not (a.value or b.value):
            return None
        value, (seen, assumed) = _divided(a.value, b.value), self._correlations(other)
        stderr = value * _apart(a.stderr / a.value, b.stderr / b.value, seen) if a.value and b.value else 0.0
        if not (a.low and b.low) or self.noise is None:
            return Estimate(value, stderr, _divided(a.low, b.high), _divided(a.high, b.low))
        below = _apart(math.log(a.value / a.low), math.log(b.high / b.value), assumed)
        above = _apart(math.log(a.high / a.value), math.log(b.value / b.low), assumed)
        return Estimate(value, stderr, value * math.exp(-below), value * math.exp(above))

    def _beside(self, other: Paired) -> tuple[Estimate, Estimate]:
        """Both estimates, made equal where only rounding parts them."""
        a, b = self.estimate, other.estimate
        return (a, a) if self.noise is None and math.isclose(a.value, b.value, rel_tol=ROUNDING) else (a, b)

    def _correlations(self, other: Paired) -> tuple[float, float]:
        """As the runs show it, and as if a few more had differed: runs that all agree prove no identity."""
        if self.noise is None or other.noise is None:
            return 0.0, -1.0
        seen = assumed = float(self.noise @ other.noise)
        for each in (self, other):
            assumed *= each.estimate.stderr / (math.hypot(each.estimate.stderr, 2**0.5 * each.grain) or 1.0)
        return seen, assumed


def _apart(a: float, b: float, correlation: float) -> float:
    """The spread of a difference, from the spreads of its sides."""
    return math.hypot(a - b, math.sqrt(max(2 * (1 - correlation) * a, 0.0)) * math.sqrt(max(b, 0.0)))


def _divided(a: float, b: float) -> float:
    return a / b if b else math.inf
