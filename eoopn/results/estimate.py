"""A value with its interval, and the one rule for the digits that it is written with."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % interval (from a simulation) or its error bounds (from a solver).

    `float()` and formats such as `.3f` take the value. `str()` adds the interval.

    Attributes:
        value: The estimate itself.
        stderr: Its standard error: 0 from a solver, and infinite where the runs say nothing of the spread,
            as one run does of a mean.
        low: The lower end of the interval.
        high: The upper end, which may be infinite.

    Example:
        >>> estimate = Estimate(0.62013, stderr=0.0004, low=0.61934, high=0.62092)
        >>> print(estimate, f"{estimate:.2f}")
        0.62013 [0.61934, 0.62092] 0.62
    """

    value: float
    stderr: float
    low: float
    high: float

    @classmethod
    def bounded(cls, value: float, error: float = 0.0) -> Estimate:
        """A solver's probability.

        Args:
            value: The probability.
            error: How far it may be from the truth.

        Returns:
            An estimate with `stderr` 0, whose value and bounds are clipped to lie from 0 to 1.
        """
        value = min(max(float(value), 0.0), 1.0)
        return cls(value, 0.0, max(value - float(error), 0.0), min(value + float(error), 1.0))

    def complement(self) -> Estimate:
        """One minus this probability. Take it from the small side, which holds the digits.

        Returns:
            An estimate with the same standard error, and the mirrored interval.
        """
        return Estimate(1 - self.value, self.stderr, 1 - self.high, 1 - self.low)

    def __float__(self) -> float:
        return self.value

    def __format__(self, form: str) -> str:
        return format(self.value, form) if form else str(self)

    def __str__(self) -> str:
        return estimate_text(self)


def rounded(estimate: Estimate, digits: int = 0, joint: str = ", ") -> tuple[str, str]:
    """The value and the interval as text. Every table and page gets them here.

    Value and bounds have the same significant digits: the fewest, from 4 up, that show about two digits of
    the interval's width. An interval of no width is left out, and the value then has `digits` digits, or 9.
    So are a solver's bounds, if `digits` is given and they do not reach that far.
    """
    value, low, high = estimate.value, estimate.low, estimate.high
    if low == high or (
        digits and not estimate.stderr and high - low <= abs(value) * 10.0**-digits < math.inf
    ):
        return f"{value:.{digits or 9}g}", ""
    if math.isinf(estimate.stderr):
        return f"{value:.6g}", "no interval"
    size = max((abs(end) for end in (low, high) if math.isfinite(end)), default=0)
    digits = next((n for n in range(4, 16) if high - low > size * 10.0 ** (2 - n)), max(digits, 12))
    return f"{value:.{digits}g}", f"{low:.{digits}g}{joint}{high:.{digits}g}"


def estimate_text(estimate: Estimate, digits: int = 0) -> str:
    """What `rounded` gives, as `value [low, high]`."""
    value, interval = rounded(estimate, digits)
    return f"{value} [{interval}]" if interval else value


def precision(value: float, digits: int) -> int:
    """So many significant digits, or near 1 as many as show three digits of the distance from it."""
    distance = abs(1 - value)
    return max(digits, min(3 + math.floor(-math.log10(distance)), 16)) if 0 < distance < 1 else digits
