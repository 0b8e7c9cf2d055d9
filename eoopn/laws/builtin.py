"""The base class of laws, and the laws that files can name.

A law is given by its cumulative hazard H(t) = -ln P(T > t) and the inverse of H, which keep their digits
where failure is very unlikely. Both take numbers or arrays. A dataclass listed in `KINDS` can be named in
files and runs on both engines with no other change.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, fields, replace
from numbers import Real
from typing import Any, ClassVar

import numpy as np

from eoopn.errors import ModelError, Unsupported


class Law(ABC):
    """The distribution of a time, given by its cumulative hazard H(t) = -ln P(T > t).

    A law of your own is a subclass with `cumulative_hazard`, `inverse` and `expectation`. They may take
    numbers only. A model or net checks them against one another, and refuses them if they disagree.

    Example:
        >>> class Rayleigh(Law):
        ...     def cumulative_hazard(self, time):
        ...         return (time / 100) ** 2
        ...     def inverse(self, hazard):
        ...         return 100 * hazard**0.5
        ...     def expectation(self):
        ...         return 50 * math.sqrt(math.pi)
        >>> print(f"{Rayleigh().cdf(100):.4f}")
        0.6321
    """

    kind: ClassVar[str]
    times: ClassVar[tuple[str, ...]] = ()
    """The fields that are times, and so may carry a unit in a file."""

    def __init_subclass__(cls, **options: Any) -> None:
        """A class that defines the cumulative hazard under either name has it under both."""
        super().__init_subclass__(**options)
        for name, other in (("hazard", "cumulative_hazard"), ("cumulative_hazard", "hazard")):
            owner = next(each for each in cls.__mro__ if name in vars(each) or other in vars(each))
            if owner is not Law and name in vars(owner) and other not in vars(owner):
                setattr(cls, other, vars(owner)[name])

    @abstractmethod
    def cumulative_hazard(self, time: Any) -> Any:
        """H(`time`) = -ln P(T > `time`): the integral of the hazard rate from 0, and not that rate."""

    def hazard(self, time: Any) -> Any:
        """The older name of `cumulative_hazard`, at `time`. It is not the hazard rate."""
        return self.cumulative_hazard(time)

    @abstractmethod
    def inverse(self, hazard: Any) -> Any:
        """The time at which the cumulative hazard reaches `hazard`, a number or an array."""

    @abstractmethod
    def expectation(self) -> float:
        """The mean time."""

    def cdf(self, time: Any) -> Any:
        """The chance that the time is at most `time`."""
        return -np.expm1(-self.cumulative_hazard(time))

    def to_dict(self) -> Any:
        """The law as a model file spells it. Raises `Unsupported` for one that only Python can hold."""
        if type(self) not in KINDS.values():
            raise Unsupported(f"{self} cannot be written to a file; use one of {', '.join(KINDS)}")
        return {"type": self.kind, **asdict(self)}  # type: ignore[call-overload]

    def __str__(self) -> str:
        numbers = [each for each in getattr(self, "__dict__", {}).items() if isinstance(each[1], Real)]
        name = self.kind if type(self) in KINDS.values() else type(self).__name__
        return f"{name}({', '.join(f'{key} {float(value):g}' for key, value in numbers)})"

    def _check(self, positive: tuple[str, ...] = (), signed: tuple[str, ...] = ()) -> None:
        """Checks the numbers of a built-in law, and leaves alone the fields that a subclass adds."""
        own = next((kind for kind in KINDS.values() if isinstance(self, kind)), self)
        for field in fields(own):  # type: ignore[arg-type]
            value = getattr(self, field.name)
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise ModelError(f"expected a finite number, got {value!r}", path=(field.name,))
            if field.name in positive and value <= 0:
                raise ModelError(f"must be above 0, got {value}", path=(field.name,))
            if field.name not in signed and value < 0:
                raise ModelError(f"must not be negative, got {value}", path=(field.name,))
            object.__setattr__(self, field.name, float(value))


@dataclass(frozen=True)
class Exponential(Law):
    """A constant hazard rate. `Exponential(0)` is `NEVER`.

    Args:
        rate: Events per unit of time: one over the mean.

    Raises:
        ModelError: A number is out of range.
    """

    rate: float
    kind = "exponential"

    def __post_init__(self) -> None:
        self._check()

    def cumulative_hazard(self, time: Any) -> Any:
        return self.rate * time if self.rate else np.zeros_like(time, dtype=float)[()]

    def inverse(self, hazard: Any) -> Any:
        return hazard / self.rate if self.rate else np.full_like(hazard, math.inf, dtype=float)[()]

    def expectation(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def to_dict(self) -> Any:
        rate = super().to_dict()["rate"]
        return {"rate": rate} if rate else "never"

    def __str__(self) -> str:
        return f"rate {self.rate:g}" if self.rate else "never"


@dataclass(frozen=True)
class Weibull(Law):
    """Weibull's law: H(t) = (t / scale) ** shape.

    Args:
        shape: Beta. Above 1 the hazard rate rises with age, and below 1 it falls.
        scale: Eta, the characteristic life, by which 63.2 % have failed.

    Raises:
        ModelError: A number is out of range.
    """

    shape: float
    scale: float
    kind = "weibull"
    times = ("scale",)

    def __post_init__(self) -> None:
        self._check(positive=("shape", "scale"))

    def cumulative_hazard(self, time: Any) -> Any:
        with np.errstate(over="ignore"):
            return np.power(time / self.scale, self.shape)

    def inverse(self, hazard: Any) -> Any:
        with np.errstate(over="ignore"):
            return self.scale * np.power(hazard, 1 / self.shape)

    def expectation(self) -> float:
        return self.scale * _exp(math.lgamma(1 + 1 / self.shape))


@dataclass(frozen=True)
class Lognormal(Law):
    """The logarithm of the time is normal.

    Args:
        mu, sigma: The mean and standard deviation of the logarithm, not of the time.

    Raises:
        ModelError: A number is out of range.
    """

    mu: float
    sigma: float
    kind = "lognormal"

    def __post_init__(self) -> None:
        self._check(positive=("sigma",), signed=("mu",))

    def cumulative_hazard(self, time: Any) -> Any:
        from scipy.special import log_ndtr

        with np.errstate(divide="ignore"):
            return -log_ndtr((self.mu - np.log(time)) / self.sigma)

    def inverse(self, hazard: Any) -> Any:
        from scipy.special import ndtri_exp

        with np.errstate(over="ignore"):
            return np.exp(self.mu - self.sigma * ndtri_exp(-hazard))

    def expectation(self) -> float:
        return _exp(self.mu + self.sigma**2 / 2)


@dataclass(frozen=True)
class Gamma(Law):
    """The gamma law, with mean `shape * scale`.

    Args:
        shape: A whole number gives Erlang's law of so many stages.
        scale: The mean of one stage.

    Raises:
        ModelError: A number is out of range.
    """

    shape: float
    scale: float
    kind = "gamma"
    times = ("scale",)

    def __post_init__(self) -> None:
        self._check(positive=("shape", "scale"))

    def cumulative_hazard(self, time: Any) -> Any:
        from scipy.special import gammainc, gammaincc

        return hazard_of(gammainc(self.shape, time / self.scale), gammaincc(self.shape, time / self.scale))

    def inverse(self, hazard: Any) -> Any:
        from scipy.special import gammainccinv, gammaincinv

        early, late = gammaincinv(self.shape, -np.expm1(-hazard)), gammainccinv(self.shape, np.exp(-hazard))
        return self.scale * np.where(hazard < 1, early, late)[()]

    def expectation(self) -> float:
        return self.shape * self.scale


@dataclass(frozen=True)
class Normal(Law):
    """A normal law cut off at 0: negative times are left out, and the rest scaled up.

    Args:
        mean, sd: The mean and standard deviation before the cut.

    Raises:
        ModelError: A number is out of range.
    """

    mean: float
    sd: float
    kind = "normal"
    times = ("mean", "sd")

    def __post_init__(self) -> None:
        self._check(positive=("sd",))

    def cumulative_hazard(self, time: Any) -> Any:
        from scipy.special import log_ndtr

        return log_ndtr(self.mean / self.sd) - log_ndtr((self.mean - time) / self.sd)

    def inverse(self, hazard: Any) -> Any:
        from scipy.special import log_ndtr, ndtri_exp

        return np.maximum(self.mean - self.sd * ndtri_exp(log_ndtr(self.mean / self.sd) - hazard), 0.0)

    def expectation(self) -> float:
        z = self.mean / self.sd
        return self.mean + self.sd * math.exp(-z * z / 2) * math.sqrt(2 / math.pi) / math.erfc(-z / 2**0.5)


@dataclass(frozen=True)
class Uniform(Law):
    """Any time in a range is as likely as another.

    Args:
        low, high: The ends of the range.

    Raises:
        ModelError: A number is out of range.
    """

    low: float
    high: float
    kind = "uniform"
    times = ("low", "high")

    def __post_init__(self) -> None:
        self._check()
        if self.high <= self.low:
            raise ModelError(
                f"must be above low ({self.low:g}); for one value use type fixed", path=("high",)
            )

    def cumulative_hazard(self, time: Any) -> Any:
        with np.errstate(divide="ignore"):
            return -np.log1p(-np.clip((time - self.low) / (self.high - self.low), 0.0, 1.0))

    def inverse(self, hazard: Any) -> Any:
        return self.low - (self.high - self.low) * np.expm1(-hazard)

    def expectation(self) -> float:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class Fixed(Law):
    """Always the same time.

    Args:
        value: That time.

    Raises:
        ModelError: A number is out of range.
    """

    value: float
    kind = "fixed"
    times = ("value",)

    def __post_init__(self) -> None:
        self._check()

    def cumulative_hazard(self, time: Any) -> Any:
        return np.where(np.asarray(time) < self.value, 0.0, math.inf)[()]

    def inverse(self, hazard: Any) -> Any:
        return np.full_like(hazard, self.value, dtype=float)[()]

    def expectation(self) -> float:
        return self.value


@dataclass(frozen=True)
class Chance:
    """Failure on demand: not a time, but a chance at the start of each phase that takes a component up.

    Args:
        probability: Of failure, from 0 to 1.

    Raises:
        ModelError: A number is out of range.
    """

    probability: float

    def __post_init__(self) -> None:
        if not (isinstance(self.probability, Real) and 0 <= self.probability <= 1):
            raise ModelError(f"must be from 0 to 1, got {self.probability!r}", path=("probability",))

    def to_dict(self) -> Any:
        """The law as a model file spells it."""
        return {"probability": self.probability}

    def __str__(self) -> str:
        return f"probability {self.probability:g}"


KINDS: dict[str, type[Law]] = {
    law.kind: law for law in (Exponential, Weibull, Lognormal, Gamma, Normal, Uniform, Fixed)
}
NEVER = Exponential(0.0)


def at_speed(law: Law, speed: float) -> Law:
    """One of the `KINDS`, for something that ages faster or slower."""
    if isinstance(law, Exponential) or not speed:
        return Exponential(getattr(law, "rate", 0.0) * speed)
    if isinstance(law, Lognormal):
        return replace(law, mu=law.mu - math.log(speed))
    return replace(law, **{field: getattr(law, field) / speed for field in law.times})  # type: ignore[type-var]


def hazard_of(below: Any, above: Any) -> Any:
    """The cumulative hazard from both tails' chances, taken from the smaller, which holds the digits."""
    with np.errstate(divide="ignore"):
        return np.where(below < 0.5, -np.log1p(-below), -np.log(above))[()]


def _exp(power: float) -> float:
    return math.exp(power) if power < 709 else math.inf
