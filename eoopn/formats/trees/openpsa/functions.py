"""The operations, built-ins and deviates of Open-PSA expressions, as functions of numbers.

A function raises ValueError for arguments outside its range. A deviate gives its mean, unless it is `drawn`.
"""

from __future__ import annotations

import bisect
import math
import operator
from collections.abc import Callable, Container
from functools import reduce
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import numpy as np


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(what)


def _exponential(*arguments: float) -> float:
    if len(arguments) == 4:
        return _glm(*arguments)
    rate, time = arguments
    _require(rate >= 0 and time >= 0, "the rate and the time must not be negative")
    return -math.expm1(-rate * time)


def _glm(demand: float, rate: float, repair: float, time: float) -> float:
    _require(0 <= demand <= 1, "the probability on demand must be from 0 to 1")
    _require(min(rate, repair, time) >= 0, "the rates and the time must not be negative")
    total = rate + repair
    return demand * math.exp(-total * time) - (rate / total * math.expm1(-total * time) if total else 0)


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    _require(scale > 0 and shape > 0, "the scale and the shape must be above 0")
    _require(shift >= 0 and time >= 0, "the shift and the time must not be negative")
    return -math.expm1(-((max(time - shift, 0) / scale) ** shape))


def _periodic_test(*arguments: float) -> float:
    _require(min(arguments) >= 0, "no argument may be negative")
    if len(arguments) == 11:
        return min(max(_tested(*arguments), 0), 1)  # rounding may take it just outside
    rate, *repair, period, first, time = arguments
    if repair:
        return _periodic_test(rate, rate, repair[0], period, first, 0, 0, 1, 1, 0, time)
    _require(period > 0, "the time between tests must be above 0")
    return _exponential(rate, time if time <= first else (time - first) % period or period)


def _tested(*arguments: float) -> float:
    """The unavailability of a chain over (up, failed unseen, in repair) that is tested once a period."""
    from scipy.linalg import expm

    rate, rate_in_test, repair, period, first, shock, length, available, cover, botched, time = arguments
    _require(period > 0 and length <= period, "the time between tests must be above 0, and hold the test")
    _require(max(shock, cover, botched) <= 1, "the probabilities must be from 0 to 1")
    flow = np.array([[-rate, rate, 0], [0, 0, 0], [repair * (1 - botched), repair * botched, -repair]])

    def test(span: float) -> Any:
        lost = shock + (1 - shock) * _exponential(rate_in_test, span)
        found = np.array([0, 1 - cover, cover])
        return np.array([lost * found + [1 - lost, 0, 0], found, expm(flow * span)[2]])

    if time <= first:
        return _exponential(rate, time)
    periods, rest = divmod(time - first, period)
    cycle = test(length) @ expm(flow * (period - length))
    state = expm(flow * first)[0] @ np.linalg.matrix_power(cycle, int(periods))
    if rest > length:
        return float((state @ test(length) @ expm(flow * (rest - length)))[1:].sum())
    out_for_test = 0 if available else state[0] * test(rest)[0, 0]
    return float((state @ test(rest))[1:].sum() + out_for_test)


def deviate_law(kind: str, arguments: list[float]) -> dict[str, Any] | None:
    """A deviate as a law of the model file with the same mean, if there is one."""
    first, second, *_ = arguments
    if kind == "lognormal-deviate":
        mu, sigma = _mu_and_sigma(*arguments)
        return {"type": "lognormal", "mu": mu, "sigma": sigma} if sigma else None
    if kind == "gamma-deviate":
        return {"type": "gamma", "shape": first, "scale": second}
    if kind == "uniform-deviate" and 0 <= first < second:
        return {"type": "uniform", "low": first, "high": second}
    if kind == "normal-deviate" and first > 8 * second > 0:  # ours is cut off at 0, which moves a low mean
        return {"type": "normal", "mean": first, "sd": second}
    return None


def _mu_and_sigma(first: float, second: float, level: float | None = None) -> tuple[float, float]:
    if level is None:
        return first, second
    sigma = math.log(second) / NormalDist().inv_cdf(level)
    return math.log(first) - sigma**2 / 2, sigma


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    if level is None:
        _require(second >= 0, "sigma must not be negative")
        return math.exp(first + second**2 / 2)
    _require(first > 0 and second >= 1, "the mean must be above 0, and the error factor 1 or more")
    _require(0.5 < level < 1, "the confidence level must lie between 0.5 and 1")
    return first


def _uniform(low: float, high: float) -> float:
    _require(low <= high, "the lower bound must not be above the upper")
    return (low + high) / 2


def _normal(mean: float, deviation: float) -> float:
    _require(deviation >= 0, "the standard deviation must not be negative")
    return mean


def _gamma(shape: float, scale: float) -> float:
    _require(shape > 0 and scale > 0, "the shape and the scale must be above 0")
    return shape * scale


def _beta(alpha: float, beta: float) -> float:
    _require(alpha > 0 and beta > 0, "both shapes must be above 0")
    return alpha / (alpha + beta)


def _histogram(low: float, *bins: float) -> float:
    widths = [high - low for low, high in pairwise((low, *bins[::2]))]
    _require(min(widths) > 0, "the bounds must rise")
    return sum(width * value for width, value in zip(widths, bins[1::2], strict=True)) / sum(widths)


def _histogram_quantile(level: float, low: float, *bins: float) -> float:
    bounds = bins[::2]
    return bins[1::2][bisect.bisect_left(bounds[:-1], low + level * (bounds[-1] - low))]


def _lognormal_quantile(level: float, *arguments: float) -> float:
    mu, sigma = _mu_and_sigma(*arguments)
    return math.exp(mu + sigma * NormalDist().inv_cdf(level))


def _special(name: str, *arguments: float) -> float:
    from scipy import special

    return float(getattr(special, name)(*arguments))


def drawn(kind: str, arguments: list[float], level: float | None) -> float:
    """A function's value in one draw, where a deviate is at the quantile of some `level`."""
    if kind == "exponential" and len(arguments) == 2:
        return -math.expm1(-arguments[0] * arguments[1])  # below 0 for a negative rate, and clipped later
    value = float(FUNCTIONS[kind][0](*arguments))
    return value if level is None else QUANTILES[kind](level, *arguments)


def _chained(step: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *numbers: reduce(step, numbers)


_SOME = range(1, 2**31)
_OF_ONE = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
FUNCTIONS: dict[str, tuple[Callable[..., float], Container[int]]] = {
    **{name: (getattr(math, name), (1,)) for name in (*_OF_ONE, "ceil", "floor")},
    **{name: (getattr(operator, ours), (2,)) for name, ours in _COMPARISONS.items()},
    "pi": (lambda: math.pi, (0,)),
    "neg": (operator.neg, (1,)),
    "abs": (abs, (1,)),
    "add": (_chained(operator.add), _SOME),
    "sub": (_chained(operator.sub), _SOME),
    "mul": (_chained(operator.mul), _SOME),
    "div": (_chained(operator.truediv), _SOME),
    "min": (_chained(min), _SOME),
    "max": (_chained(max), _SOME),
    "mean": (lambda *numbers: math.fsum(numbers) / len(numbers), _SOME),
    "mod": (math.fmod, (2,)),
    "pow": (math.pow, (2,)),
    "not": (operator.not_, (1,)),
    "and": (lambda *numbers: all(numbers), _SOME),
    "or": (lambda *numbers: any(numbers), _SOME),
    "ite": (lambda holds, then, otherwise: then if holds else otherwise, (3,)),
    "exponential": (_exponential, (2, 4)),
    "GLM": (_glm, (4,)),
    "Weibull": (_weibull, (4,)),
    "periodic-test": (_periodic_test, (4, 5, 11)),
    "uniform-deviate": (_uniform, (2,)),
    "normal-deviate": (_normal, (2,)),
    "lognormal-deviate": (_lognormal, (2, 3)),
    "gamma-deviate": (_gamma, (2,)),
    "beta-deviate": (_beta, (2,)),
    "histogram": (_histogram, range(3, 2**31, 2)),
}
"""Each function, and the numbers of arguments that it takes. A histogram's bins are written out in a row."""
QUANTILES: dict[str, Callable[..., float]] = {
    "uniform-deviate": lambda level, low, high: low + level * (high - low),
    "normal-deviate": lambda level, mean, deviation: mean + deviation * NormalDist().inv_cdf(level),
    "lognormal-deviate": _lognormal_quantile,
    "gamma-deviate": lambda level, shape, scale: scale * _special("gammaincinv", shape, level),
    "beta-deviate": lambda level, alpha, beta: _special("betaincinv", alpha, beta, level),
    "histogram": _histogram_quantile,
}
"""Each deviate, as a function of a level between 0 and 1 and of its arguments."""
