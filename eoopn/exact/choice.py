"""Which solver takes a model, and what to say when none does."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact import bdd
from eoopn.exact.semantics.missions import runs_once
from eoopn.model import Model
from eoopn.model.advice import cautions
from eoopn.model.system import System
from eoopn.numerics.limits import DiagramTooLarge
from eoopn.results import Result

METHODS = ("auto", "bdd", "markov", "sampling", "semi-markov")
SIMULATE_INSTEAD = "Estimate its reliability with `eoopn run`."
_WHOLE_CHAIN = 12
"""Up to so many components, one Markov chain for the whole model is small, and goes before modules."""
_BY_MODULES = "module by module"
_SUITS = {
    "bdd": "any laws without repair",
    "markov": "exponential laws",
    "sampling": "many phases with repair",
    "semi-markov": "standby and repair with any laws",
}


class NoExactMethod(Unsupported):
    """The method that was asked for does not apply or, under "auto", none does.

    Attributes:
        method: What was asked for, one of `METHODS`.
        reasons: Why each method that was tried declined, in the order of trying.
        summary: One line, with no full stop.
        explanation: The message without its advice on what to use instead.
    """

    def __init__(self, method: str, reasons: dict[str, str]) -> None:
        self.method, self.reasons = method, reasons
        if method == "auto":
            self.summary = "no exact method applies to this model"
            self.explanation, advice = f"{self.summary}:{_lines(reasons)}", SIMULATE_INSTEAD
        else:
            self.summary = f"the {method} method does not apply: {reasons[method]}"
            others = _lines({name: suits for name, suits in _SUITS.items() if name != method})
            self.explanation = f"{self.summary}."
            advice = f"`eoopn run` takes any model, and `--method auto` also tries:{others}"
        super().__init__(f"{self.explanation}\n{advice}")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.method, self.reasons), vars(self)


def _lines(by_method: dict[str, str]) -> str:
    return "".join(f"\n  {name}: {text}" for name, text in by_method.items())


@checked
def solve(
    model: Model, *, method: str = "auto", tolerance: float | None = None, over_time: bool = True
) -> Result:
    """The model's reliability, with error bounds in place of an interval.

    Args:
        model: What to solve.
        method: "bdd", "markov", "sampling" or "semi-markov"; or "auto", for the first that applies.
        tolerance: The error to aim for, as a share of the unreliability. By default it is 1e-8, and 1e-6 for
            "semi-markov". "bdd" has no error but rounding.
        over_time: Whether to work out the reliability curve too. False saves its cost.

    Returns:
        The result. Its `method` says what solved the model, and `details["passed_over"]` why any methods
        before that one declined.

    Raises:
        ModelError: The method is unknown, or the tolerance is not between 0 and 1.
        Unsupported: The model cannot be solved so. The message gives each method's reason.

    Example:
        >>> from eoopn import Model, solve
        >>> model = Model(
        ...     components={"pump": {"failure": {"probability": 0.25}}},
        ...     phases=[{"name": "start", "duration": 1, "works": "pump"}],
        ... )
        >>> result = solve(model)
        >>> result.method, round(result.reliability.value, 12)
        ('bdd', 0.75)
    """
    if method not in METHODS:
        raise ModelError(f"unknown method {method!r}{suggest(method, METHODS)}")
    if tolerance is not None and not 0 < tolerance < 1:
        raise ModelError(f"the tolerance must be above 0 and below 1, got {tolerance!r}")
    result = solve_system(model.system, method, tolerance, over_time and model.system.valid_at is None)
    return replace(result, notes=[*result.notes, *cautions(model.system)])


def solve_system(system: System, method: str, tolerance: float | None, over_time: bool) -> Result:
    """`solve` without the model's `cautions`, which a study gives once and not for each of its variants."""
    reasons: dict[str, str] = {}
    for name in _candidates(system) if method == "auto" else [method]:
        try:
            result = _solve_by(name, system, tolerance, over_time)
        except Unsupported as refusal:
            reasons[name] = refusal.cause
            if isinstance(
                refusal, DiagramTooLarge
            ):  # the other methods need more room still for the same logic
                break
        else:
            return replace(result, details={**result.details, "passed_over": reasons}) if reasons else result
    raise NoExactMethod(method, reasons)


def _candidates(system: System) -> Iterator[str]:
    """Best first. The modular solver tries a chain itself on each module, even if there is only one."""
    yield "bdd"
    from eoopn.exact.modular.timeline import why_no_timetable

    splits = runs_once(system) and why_no_timetable(system) is None
    if not splits or len(system.components) <= _WHOLE_CHAIN:
        yield "markov"
    yield _BY_MODULES if splits else "semi-markov"


def _solve_by(method: str, system: System, tolerance: float | None, over_time: bool) -> Result:
    if method == "bdd":
        return bdd.solve(system, over_time=over_time)
    from eoopn.exact import markov, modular  # loads SciPy

    if method == "markov" and len(system.components) <= _WHOLE_CHAIN:
        return markov.solve(system, tolerance=tolerance, over_time=over_time)
    asked = "auto" if method == _BY_MODULES else method
    return modular.solve(system, asked, tolerance=tolerance, over_time=over_time)
