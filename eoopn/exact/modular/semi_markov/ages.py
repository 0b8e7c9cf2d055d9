"""A supplementary variable: the distribution of one clock's age, moved by a linear differential equation.

Ages are cut into cells, and in each the density is the law's survival function times a polynomial (a
discontinuous Galerkin scheme). It needs nothing but the cumulative hazard, so an infinite rate at age 0 or a
fixed time does no harm, and it keeps the total chance and the law's mean exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import schur

from eoopn.exact.modular.semi_markov.clocks import SPENT
from eoopn.laws import Fixed, Law
from eoopn.numerics import Floats
from eoopn.numerics.quadrature import gauss_legendre

_RATIO = 4.0
"""Of a cell's end to its start, at most."""
_ROOTS, _WEIGHTS = gauss_legendre(60)
# Cubed, to crowd towards a cell's start, where a hazard such as t ** 0.5 is not smooth.
_POINTS, _SHARES = _ROOTS**3, 3 * _WEIGHTS * _ROOTS**2


class Resolution(NamedTuple):
    """How fine the cells are."""

    degree: int
    shortest: float
    """A first cell need be no shorter than this,"""
    least_share: float
    """nor hold a smaller share of the hazard."""
    widest_share: float
    """No cell is wider than this share of all ages."""


class _Cell:
    """Its polynomials are orthonormal, and turned so that they move by a triangular matrix."""

    def __init__(self, law: Law, start: float, end: float, degree: int, last: bool) -> None:
        self.start, self.width, self.degree = start, end - start, degree
        self.points = start + self.width * _POINTS
        gained = law.cumulative_hazard(self.points) - law.cumulative_hazard(start)
        total = math.inf if last else float(law.cumulative_hazard(end) - law.cumulative_hazard(start))
        self.rate = total / self.width
        surviving = _SHARES * np.exp(-gained)
        self.weights = surviving / surviving.sum()
        plain = legendre.legvander(2 * _POINTS - 1, degree)
        basis = np.linalg.inv(np.linalg.qr(np.sqrt(self.weights)[:, None] * plain, mode="r"))
        slopes = legendre.legval(2 * _POINTS - 1, legendre.legder(basis)).T * 2
        first, final = legendre.legvander([-1.0, 1.0], degree) @ basis
        time = self.width * surviving.sum()
        advection = -(np.outer(first, first) + (surviving[:, None] * slopes).T @ plain @ basis) / time
        triangle, turn = schur(advection, output="complex")
        self.advection, self.basis = triangle.T, basis @ turn
        self.values = plain @ self.basis
        self.chance = self.weights @ self.values.conj()
        ends = -math.expm1(-total) * final + (_SHARES * np.expm1(-gained)) @ slopes
        self.ends, self.passes = (each @ turn.conj() / time for each in (ends, math.exp(-total) * final))

    def at(self, ages: Any) -> Any:
        """The polynomials' values, a row for each age. Older ages count as the cell's end."""
        return (
            legendre.legvander(np.minimum(2 * (ages - self.start) / self.width - 1, 1.0), self.degree)
            @ self.basis
        )


class Ages:
    """The distribution of one clock's age, as a column `x`.

    It moves by dx/dt = `advection` x, which is lower triangular. It holds the chance `chance` x, and the
    clock runs out at the rate `ends` x.
    """

    def __init__(self, law: Law, reach: float, resolution: Resolution) -> None:
        edges, complete = _edges(law, reach, resolution)
        self.starts = np.array(edges[:-1])
        self.cells = [
            _Cell(law, a, b, resolution.degree, complete and b == edges[-1]) for a, b in pairwise(edges)
        ]
        self.width = resolution.degree + 1
        self.size = len(self.cells) * self.width + (not complete)
        self.advection = np.zeros((self.size, self.size), complex)
        self.chance, self.ends = np.ones(self.size, complex), np.zeros(self.size, complex)
        for at, cell in enumerate(self.cells):
            own = self._own(at)
            self.advection[own, own] = cell.advection
            self.chance[own], self.ends[own] = cell.chance, cell.ends
            if at + 1 < len(self.cells):
                following = self.cells[at + 1]
                self.advection[self._own(at + 1), own] = np.outer(following.at(following.start), cell.passes)
            elif not complete:  # only what the scheme has smeared gets this far; it keeps the last rate
                self.advection[-1, own] = cell.passes
                self.advection[-1, -1], self.ends[-1] = -cell.rate, cell.rate

    def _own(self, cell: int) -> slice:
        return slice(cell * self.width, (cell + 1) * self.width)

    def at(self, ages: Floats) -> Any:
        """A column for each age, which stands for a clock of just that age."""
        columns = np.zeros((self.size, len(ages)), complex)
        cells = np.searchsorted(self.starts, ages, "right") - 1
        for at in np.unique(cells):
            columns[self._own(at), cells == at] = self.cells[at].at(ages[cells == at]).T
        return columns

    def onto(self, other: Ages, carried: Callable[[Floats], Floats]) -> Any:
        """The matrix that takes a distribution to another law, under which each age becomes `carried`."""
        matrix = np.zeros((other.size, self.size), complex)
        for at, cell in enumerate(self.cells):
            matrix[:, self._own(at)] = (other.at(carried(cell.points)) * cell.weights) @ cell.values.conj()
        if self.size > len(self.cells) * self.width:
            matrix[:, -1:] = other.at(carried(self.cells[-1].points[-1:]))
        return matrix


def _edges(law: Law, reach: float, resolution: Resolution) -> tuple[list[float], bool]:
    """The cells' bounds, and whether the clock is sure to run out within them."""
    limit = float(law.inverse(math.inf))
    bounded = math.isfinite(limit)
    spent = limit if bounded else float(law.inverse(SPENT))
    end = min(2 * reach, spent)
    reach = min(reach, end)
    lowest = float(law.inverse(0.0)) if bounded else 0.0
    small = float(law.inverse(resolution.least_share * min(float(law.cumulative_hazard(reach)), 1.0)))
    first = resolution.shortest if lowest or isinstance(law, Fixed) else max(resolution.shortest, small)
    edges = [0.0]
    while (start := edges[-1]) < end:
        step = max(start * _RATIO, first) if not lowest else end
        if start < reach:
            step = min(step, start + reach * resolution.widest_share)
        if not bounded:
            step = min(step, float(law.inverse(3 * law.cumulative_hazard(start) + 1)))
        stop = min(lowest, end) if start < lowest else end
        edges.append(stop if step > stop - (step - start) / 4 else step)
    return edges, end == spent
