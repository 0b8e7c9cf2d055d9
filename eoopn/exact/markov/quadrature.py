"""Clocks that are set at a random moment while missions overlap: Gauss's rule integrates over the moment.

What follows such a moment changes abruptly only where two clocks would ring together. All fixed times are
multiples of one unit, so that is where the moment is a whole number of units from 0, or from another clock.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.markov.clocks import PhaseClocks, TimedMode
from eoopn.exact.markov.generator import Mass, Subchain, apply
from eoopn.exact.semantics.missions import reached
from eoopn.laws import Fixed
from eoopn.model.system import System
from eoopn.numerics import Array
from eoopn.numerics.poisson import Accuracy
from eoopn.numerics.quadrature import gauss_legendre

MAX_MOMENTS = 1_500
_ROUGH = 75
"""A rule of n points may use n² times so many moments, so that a hopeless case is refused early."""


class Quadrature:
    """The rule with `points` points in each piece of time. `moments` counts those that have been used."""

    def __init__(self, system: System, points: int) -> None:
        self._system, self._clocks = system, PhaseClocks(system)
        self._shares, self._weights = gauss_legendre(points)
        self.moments = 0

    @cached_property
    def _unit(self) -> float:
        times = [time for m in self._system.ranked for time in (m.start, m.every or 0, m.deadline or 0)]
        times += [phase.wait for phase in self._system.phases]
        times += [phase.duration.value for phase in self._system.phases if isinstance(phase.duration, Fixed)]
        fractions = [Fraction(f"{time:.12g}") for time in times]
        return math.gcd(*(f.numerator for f in fractions)) / math.lcm(*(f.denominator for f in fractions))

    def _offset(self, time: float) -> float:
        """The share of a unit by which a time is past a whole number of them."""
        return round(time / self._unit % 1, 9) % 1 if time < math.inf else 0.0

    def on_grid(self, node: TimedMode) -> bool:
        """Whether all the node's clocks ring at whole numbers of units."""
        return not any(self._offset(clock.due or 0.0) for clock in node.clocks)

    def piece(self, nodes: Iterable[TimedMode], start: float, end: float) -> float:
        """The end of the first smooth piece of a stretch of time."""
        self._check((end - start) / self._unit * len(self._weights))
        offsets = {0.0, *(self._offset(clock.due or 0.0) for node in nodes for clock in node.clocks)}
        whole = math.floor(start / self._unit)
        cuts = ((whole + units + offset) * self._unit for units in range(3) for offset in offsets)
        cut = min(each for each in cuts if each > start + 1e-8 * self._unit)
        return end if reached(end, cut + 1e-8 * self._unit) else cut

    def departures(
        self, chain: Subchain, before: Array, stay: Array, start: float, end: float, accuracy: Accuracy
    ) -> Iterator[tuple[float, Mass]]:
        """What leaves a chain in one piece of time, as if it left at the rule's moments."""
        if not apply(chain.operator.exits, stay).any():
            return
        self.moments += len(self._weights)
        self._check(0)
        times = (end - start) * self._shares
        there = np.array([chain.operator.uniformised.advance(before, time, accuracy).end for time in times])
        # The time spent in each state is known exactly: the rule only shares it out.
        shares = self._weights[:, None, None] * (there + 1e-300)
        for time, share in zip(start + times, shares / shares.sum(axis=0), strict=True):
            leaving = chain.leaving(stay * share)
            yield time, {self._clocks.set(node, time): amount for node, amount in leaving if amount.any()}

    def _check(self, more: float) -> None:
        if self.moments + more > min(_ROUGH * len(self._weights) ** 2, MAX_MOMENTS):
            raise Unsupported("missions overlap, and their phases can begin at too many different times")
