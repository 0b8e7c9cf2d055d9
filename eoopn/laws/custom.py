"""Laws that users write: checked once, and never taken for the class that they derive from."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from eoopn.errors import ModelError
from eoopn.laws.builtin import KINDS, Law
from eoopn.laws.scipy_law import SciPyLaw, is_distribution

_METHODS = ("cumulative_hazard", "hazard", "inverse", "expectation", "cdf")
_TAIL = np.geomspace(1e-6, 1e-3, 16, endpoint=False)
_CHANCES = np.concatenate([_TAIL, np.linspace(1e-3, 1 - 1e-3, 999), 1 - _TAIL[::-1]])
"""The quantiles at which a law is checked."""
_TOLERANCE = 1e-3
"""As a share of the smaller tail's chance, which leaves room for an `inverse` that finds a root."""
_ROUNDING = 1e-9
_LATEST = 1e100
"""Stands in for the time of an event that never comes."""


def as_law(value: Any) -> Law | None:
    """A law or a `scipy.stats` distribution as a `Law` whose class says all about it; None for anything else.

    Raises `ModelError` for a user's law whose methods fail, or contradict one another.
    """
    if not isinstance(value, Law):
        return SciPyLaw(value) if is_distribution(value) else None
    if type(value).__module__.startswith("eoopn."):
        return value
    for parent in KINDS.values():
        if isinstance(value, parent) and all(_inherits(value, parent, name) for name in _METHODS):
            return parent(*(getattr(value, each.name) for each in fields(parent)))  # type: ignore[arg-type]
    return _checked(CustomLaw(value))


def _inherits(law: Law, parent: type, method: str) -> bool:
    return getattr(getattr(law, method), "__func__", None) is getattr(parent, method)


class CustomLaw(Law):
    """A copy of a user's law, behind methods that take arrays even where the user's take only numbers."""

    kind = "custom"

    def __init__(self, given: Law) -> None:
        self.given = given
        with suppress(Exception):  # it may hold something that cannot be copied, such as an open file
            self.given = copy.deepcopy(given)
        # The quantiles tell two laws apart that differ only in a global or a class attribute.
        probe = self.inverse(np.array([1e-3, 0.1, 0.7, 2.0, 7.0])).tobytes()
        self._key = (type(given), ascii(getattr(given, "__dict__", None)), probe)

    def cumulative_hazard(self, time: Any) -> Any:
        return self._apply(
            "hazard" if "hazard" in getattr(self.given, "__dict__", ()) else "cumulative_hazard", time
        )

    def inverse(self, hazard: Any) -> Any:
        return self._apply("inverse", hazard)

    def expectation(self) -> float:
        return self._mean

    @cached_property
    def continuous(self) -> bool:
        """Whether no single time has a chance of its own."""
        times = self.inverse(-np.log1p(-_CHANCES[len(_TAIL) : -len(_TAIL)]))
        return bool(self.cumulative_hazard(0.0) == 0 and np.all(np.diff(times[times < math.inf]) > 0))

    def error(self, cause: str) -> ModelError:
        """An error that names the user's class."""
        return ModelError(f"the law {type(self.given).__name__}: {cause}")

    def _apply(self, method: str, values: Any) -> Any:
        function, values = getattr(self.given, method), np.asarray(values, dtype=float)
        with np.errstate(all="ignore"):
            if values.ndim:
                with suppress(Exception):
                    if (found := np.asarray(function(values.copy()), dtype=float)).shape == values.shape:
                        return found
            found = np.array([self._one(method, function, each) for each in values.ravel().tolist()])
        return found.reshape(values.shape)[()]

    def _one(self, method: str, function: Callable[[float], Any], value: float) -> float:
        try:
            return float(function(value))
        except OverflowError:
            return math.inf
        except Exception as error:
            if isinstance(error, ValueError | ZeroDivisionError):
                # Formulas divide by 0, or take its logarithm, at the far ends of their range.
                if value < 1e-15:
                    return 0.0
                if value > 36 and method == "inverse":
                    return math.inf
            raise self.error(f"{method}({value:g}) raised {error!r}") from error

    @cached_property
    def _mean(self) -> float:
        """The user's if it agrees with the quantiles. A built-in parent's is that of another law."""
        logs = np.linspace(-36, math.log(30), 4001)
        hazards = np.exp(logs)
        with np.errstate(all="ignore"):
            terms = self.inverse(hazards) * hazards * np.exp(-hazards) * (logs[1] - logs[0])
        integral = float(terms.sum())
        settled = math.isinf(integral) or terms[hazards > 25].sum() <= 1e-6 * integral
        if any(_inherits(self.given, parent, "expectation") for parent in KINDS.values()):
            if not settled:
                raise self.error("its tail is too heavy for its mean to be worked out; give it expectation()")
            return integral
        try:
            stated = float(self.given.expectation())
        except Exception as error:
            raise self.error(f"expectation() raised {error!r}") from error
        if settled and integral < math.inf and not math.isclose(stated, integral, rel_tol=0.01):
            raise self.error(f"expectation() gives {stated:g}, but the mean of its times is {integral:g}")
        return stated

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CustomLaw) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __str__(self) -> str:
        own = type(self.given).__str__ not in [parent.__str__ for parent in KINDS.values()]
        return str(self.given) if own else Law.__str__(self.given)

    __repr__ = __str__


@lru_cache(maxsize=256)
def _checked(law: CustomLaw) -> CustomLaw:
    """Engines draw times by `inverse`, and solvers read `cumulative_hazard`. Both must be of one law."""
    hazards = -np.log1p(-_CHANCES)
    times = law.inverse(hazards)
    if (wrong := np.flatnonzero(~(times >= 0))).size:
        raise law.error(f"inverse({hazards[wrong[0]]:g}) gives {times[wrong[0]]:g}, which is no time")
    finite, slack = np.minimum(times, _LATEST), _TOLERANCE * np.minimum(_CHANCES, 1 - _CHANCES)
    # Just before and just after, so that a law with steps passes.
    before = np.where(times > 0, law.cdf(finite * (1 - _ROUNDING)), 0.0)
    after = np.where(times < math.inf, law.cdf(finite * (1 + _ROUNDING)), 1.0)
    if (wrong := np.flatnonzero(~((before <= _CHANCES + slack) & (after >= _CHANCES - slack)))).size:
        at = wrong[len(wrong) // 2]
        raise law.error(
            f"inverse({hazards[at]:.6g}) is {times[at]:.6g}, but cumulative_hazard there is "
            f"{law.cumulative_hazard(finite[at]):.6g}. That must be -ln P(T > t), not the hazard rate, "
            "and inverse must undo it; a subclass overrides both"
        )
    early = np.linspace(0, finite[0], 17)[:-1]
    if finite[0] and (wrong := np.flatnonzero(~(np.abs(law.cdf(early)) <= 2 * _CHANCES[0]))).size:
        raise law.error(
            f"cumulative_hazard({early[wrong[0]]:g}) gives {law.cumulative_hazard(early[wrong[0]]):g}; it "
            f"is 0 until the first time that inverse can give, here about {finite[0]:.4g}"
        )
    if not _inherits(law.given, Law, "cdf") and not np.allclose(
        law._apply("cdf", finite), law.cdf(finite), atol=_TOLERANCE
    ):
        raise law.error("its cdf disagrees; override cumulative_hazard and inverse, and cdf follows")
    return law
