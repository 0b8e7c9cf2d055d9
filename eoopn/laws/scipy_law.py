"""Distributions of `scipy.stats` as laws: the frozen ones, and the random variables of SciPy 1.15 on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from eoopn.errors import ModelError
from eoopn.laws.builtin import Law, hazard_of

_NEWER_NAMES = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}


def is_distribution(value: Any) -> bool:
    """Whether this comes from `scipy.stats`, told without the cost of importing it."""
    return not isinstance(value, type) and (hasattr(value, "ppf") or hasattr(value, "icdf"))


@dataclass(frozen=True)
class SciPyLaw(Law):
    """A continuous `scipy.stats` distribution that gives no negative times."""

    distribution: Any
    kind = "scipy"

    def __post_init__(self) -> None:
        given = self.distribution
        if hasattr(given, "freeze") and given.numargs:
            raise ModelError(f"{self} needs its arguments, as in scipy.stats.{given.name}({given.shapes})")
        if hasattr(given, "freeze") and type(given).__name__.endswith("_gen"):
            raise ModelError(f"{self} needs its arguments, as in scipy.stats.{given.name}(scale=100)")
        if not hasattr(given, "pdf") or any("Discrete" in each.__name__ for each in type(given).__mro__):
            raise ModelError(f"{self} is discrete; a law must be continuous, or Fixed")
        if not hasattr(given, "support"):
            raise ModelError(f"{self} is no distribution of scipy.stats; make it a subclass of eoopn.Law")
        if np.ndim(lowest := given.support()[0]) or np.ndim(self._call("ppf", 0.5)):
            raise ModelError(f"{self} is an array of distributions; give one")
        if math.isnan(lowest):
            raise ModelError(f"{self} has invalid arguments")
        if lowest < 0:
            mend = "scipy.stats.truncate(…, lb=0)" if hasattr(given, "icdf") else "scipy.stats.truncnorm"
            raise ModelError(f"{self} can give negative times; truncate it at 0, as {mend} does")

    def cumulative_hazard(self, time: Any) -> Any:
        return hazard_of(self._call("cdf", time), self._call("sf", time))

    def inverse(self, hazard: Any) -> Any:
        early, late = self._call("ppf", -np.expm1(-hazard)), self._call("isf", np.exp(-hazard))
        return np.where(hazard < 1, early, late)[()]

    def expectation(self) -> float:
        return float(self.distribution.mean())

    def _call(self, method: str, values: Any) -> Any:
        if hasattr(self.distribution, "icdf"):
            method = _NEWER_NAMES.get(method, method)
        with np.errstate(all="ignore"):
            return getattr(self.distribution, method)(values)

    def __str__(self) -> str:
        given = self.distribution
        if hasattr(given, "freeze"):
            return f"scipy.stats.{getattr(given, 'name', type(given).__name__)}"
        if not hasattr(given, "dist"):
            return f"scipy.stats: {' '.join(str(given).split())}"
        arguments = [*map(str, given.args), *(f"{key}={value}" for key, value in given.kwds.items())]
        return f"scipy.stats.{given.dist.name}({', '.join(arguments)})"

    __repr__ = __str__
