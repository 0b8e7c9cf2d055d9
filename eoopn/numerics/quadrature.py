"""Gauss-Legendre quadrature, and Richardson extrapolation to a step of 0 by Neville's scheme.

Invariant: the weights of a rule are positive, so that an integral of probabilities keeps its digits.
"""

from collections.abc import Sequence

from numpy.polynomial.legendre import leggauss

from eoopn.numerics import Floats


def gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """The points and the weights on the interval from 0 to 1. Exact up to the degree 2 × `points` - 1."""
    roots, weights = leggauss(points)
    return (roots + 1) / 2, weights / 2


def extrapolated(above: Sequence[Floats], value: Floats, divisions: Sequence[int]) -> list[Floats]:
    """The next row of Neville's table, for an error that is a power series in the step.

    Args:
        above: The row before; empty for the first.
        value: The approximation with the next step.
        divisions: By row, what the first step is divided by.

    Returns:
        `value`, and then `value` with one more power of the step taken out each time. The last is the best.
    """
    row, at = [value], len(above)
    for back, coarser in enumerate(above, 1):
        row.append(row[-1] + (row[-1] - coarser) / (divisions[at] / divisions[at - back] - 1))
    return row
