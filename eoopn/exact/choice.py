"""Which solver takes a model, and what to say when none does."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from numbers import Real

from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact import bdd
from eoopn.model import Model
from eoopn.model.system import System
from eoopn.results import Result

METHODS = ("auto", "bdd", "markov", "sampling", "semi-markov")
_WHOLE_CHAIN = 12
"""With more components than this, a chain for each module is tried before one for the whole model."""
_BY_MODULES = "module by module"
_SUITS = {
    "bdd": "any laws without repair",
    "markov": "exponential laws",
    "sampling": "many phases with repair",
    "semi-markov": "standby and repair with any laws",
}


def solve(
    model: Model, *, method: str = "auto", tolerance: float | None = None, over_time: bool = True
) -> Result:
    """The model's reliability, with error bounds in place of an interval.

    `method` is one of `METHODS`; "auto" takes the first that applies, and `Result.method` says which.
    `tolerance` is the error that the methods which discretise aim for. `over_time=False` saves the curve's cost.
    Raises `Unsupported`, with each method's reason, if the model cannot be solved so.

    >>> model = Model(
    ...     components={"pump": {"failure": {"probability": 0.25}}},
    ...     phases=[{"name": "start", "duration": 1, "works": "pump"}],
    ... )
    >>> round(solve(model).reliability.value, 12)
    0.75
    """
    if method not in METHODS:
        raise ModelError(f"unknown method {method!r}{suggest(method, METHODS)}")
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 < tolerance < 1):
        raise ModelError(f"the tolerance must be above 0 and below 1, got {tolerance!r}")
    reasons: dict[str, str] = {}
    for name, attempt in _attempts(model.system, method, tolerance, over_time).items():
        try:
            result = attempt()
        except Unsupported as refusal:
            reasons[name] = refusal.cause
        else:
            return replace(result, details={**result.details, "passed_over": reasons}) if reasons else result
    raise Unsupported(_refusal(method, reasons))


def _attempts(
    system: System, method: str, tolerance: float | None, over_time: bool
) -> dict[str, Callable[[], Result]]:
    """The solvers to try, best first. Those that need SciPy are imported when their turn comes."""

    def by_diagrams() -> Result:
        return bdd.solve(system, over_time=over_time)

    def by_one_chain() -> Result:
        from eoopn.exact import markov

        return markov.solve(system, tolerance=tolerance, over_time=over_time)

    def by_modules() -> Result:
        from eoopn.exact import modular

        result = modular.solve(
            system, "auto" if method == "markov" else method, tolerance=tolerance, over_time=over_time
        )
        if method == "markov" != result.method:
            raise Unsupported(f"the modules need the {result.method} method")
        return result

    if method not in ("auto", "markov"):
        return {method: by_diagrams if method == "bdd" else by_modules}
    chains = [("markov", by_one_chain), (_BY_MODULES, by_modules)]
    if len(system.components) > _WHOLE_CHAIN:
        chains.reverse()
    return dict([("bdd", by_diagrams), *chains] if method == "auto" else chains)


def _refusal(method: str, reasons: dict[str, str]) -> str:
    if method == "auto":
        listed = "".join(f"\n  {name}: {reason}" for name, reason in reasons.items())
        return f"no exact method applies to this model:{listed}\nEstimate its reliability with `eoopn run`."
    others = ", ".join(f"{name} ({suits})" for name, suits in _SUITS.items() if name != method)
    return (
        f"the {method} method does not apply: {reasons[method]}.\n"
        f"Use --method auto, which chooses among it and {others}; or `eoopn run`, which takes any model."
    )
