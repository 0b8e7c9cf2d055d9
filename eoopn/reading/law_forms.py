"""The sets of numbers by which each kind of law may be given, and the keys for them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import cache
from typing import Literal

from eoopn.errors import ModelError
from eoopn.expressions.terms import Term, apply, is_constant
from eoopn.laws import KINDS

Role = Literal["failure", "repair", "duration", "parameter"]
"""What a law is the law of."""
Form = tuple[str, ...]

TYPE_NAMES = {"exp": "exponential", "log_normal": "lognormal", "gaussian": "normal", "deterministic": "fixed"}
ROLE_KEYS: dict[str, tuple[Role, str]] = {
    "mtbf": ("failure", "mean"),
    "mttf": ("failure", "mean"),
    "failure_rate": ("failure", "rate"),
    "fit": ("failure", "rate"),
    "mttr": ("repair", "mean"),
    "repair_rate": ("repair", "rate"),
}
"""Keys that say what the law is for, and the number that each gives."""
CHANCES = ("probability", "reliability", "unreliability")

_SD = dict.fromkeys(("std", "stdev", "stddev", "standard_deviation"), "sd")
_SYNONYMS = {
    "exponential": {"lambda": "rate", "λ": "rate"},
    "weibull": {"beta": "shape", "β": "shape", "eta": "scale", "η": "scale", "characteristic_life": "scale"},
    "lognormal": {"μ": "mu", "σ": "sigma", "ef": "error_factor", **_SD},
    "gamma": {"k": "shape", "theta": "scale", "θ": "scale", **_SD},
    "normal": {"mu": "mean", "μ": "mean", "sigma": "sd", "σ": "sd", **_SD},
    "uniform": {"min": "low", "max": "high"},
}
_Z95 = 1.6448536269514722
"""The standard normal law's 95th percentile."""


def _log(term: Term) -> Term:
    return apply("log", term)


def _sigma(error_factor: Term) -> Term:
    if is_constant(error_factor) and error_factor <= 1:
        raise ModelError(
            f"an error factor (95th percentile over median) must be above 1, got {error_factor:g}"
        )
    return _log(error_factor) / _Z95


def _lognormal_of_mean(mean: Term, sigma: Term) -> tuple[Term, Term]:
    return _log(mean) - sigma**2 / 2, sigma


_OTHER_FORMS: dict[str, dict[Form, Callable[..., tuple[Term, ...]]]] = {
    "exponential": {("mean",): lambda mean: (1 / mean,)},
    "weibull": {("shape", "mean"): lambda shape, mean: (shape, mean / apply("gamma", 1 + 1 / shape))},
    "lognormal": {
        ("mean", "sd"): lambda mean, sd: _lognormal_of_mean(
            mean, apply("sqrt", apply("log1p", (sd / mean) ** 2))
        ),
        ("median", "error_factor"): lambda median, factor: (_log(median), _sigma(factor)),
        ("mean", "error_factor"): lambda mean, factor: _lognormal_of_mean(mean, _sigma(factor)),
        ("median", "sigma"): lambda median, sigma: (_log(median), sigma),
    },
    "gamma": {
        ("shape", "rate"): lambda shape, rate: (shape, 1 / rate),
        ("shape", "mean"): lambda shape, mean: (shape, mean / shape),
        ("mean", "sd"): lambda mean, sd: ((mean / sd) ** 2, sd**2 / mean),
    },
}


@cache
def forms(kind: str) -> dict[Form, Callable[..., tuple[Term, ...]]]:
    """What gives the class's own numbers from each set of terms. Its own come first; others are positive."""
    own = tuple(each.name for each in fields(KINDS[kind]))  # type: ignore[arg-type]
    return {own: lambda *numbers: numbers, **_OTHER_FORMS.get(kind, {})}


def spellings(kind: str, role: Role) -> dict[str, str]:
    """The keys that a kind of law takes, and the number that each gives."""
    numbers = {number: number for form in forms(kind) for number in form}
    # Only an exponential law has one failure rate, and a normal law's mean shifts when it is cut off at 0.
    named = ("mean", "rate") if kind == "exponential" else () if kind == "normal" else ("mean",)
    by_role = {
        key: n for key, (owner, n) in ROLE_KEYS.items() if owner == role and n in named and n in numbers
    }
    return {**numbers, **_SYNONYMS.get(kind, {}), **by_role}


def described(choices: Iterable[Form]) -> str:
    """Some forms, for a message."""
    return "; or ".join(" and ".join(form) for form in choices)
