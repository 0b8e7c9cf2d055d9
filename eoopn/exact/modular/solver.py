"""Which method takes each module, and the answer for the whole."""

from __future__ import annotations

from collections import Counter
from functools import reduce

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact import bdd, markov
from eoopn.exact.modular import nesting, sampling, semi_markov
from eoopn.exact.modular.figures import LossFigures, ModuleAnswer
from eoopn.exact.modular.modules import in_series
from eoopn.exact.modular.timeline import why_no_timetable
from eoopn.exact.semantics.missions import runs_once
from eoopn.model.system import System
from eoopn.results import Result

_CROWDED = 1000
"""With more modules times phases than this, sampling goes first: a chain takes longer to set up."""
_SMALL = 10
"""A module with more components than this has too many states to list, if there is another way."""
_BY_STAGES = {each.METHOD: each.solve for each in (sampling, nesting, semi_markov)}


def solve(system: System, method: str, *, tolerance: float | None = None, over_time: bool = True) -> Result:
    """Solve by `method`: "auto", "markov", "sampling" or "semi-markov". Raises `Unsupported`.

    `tolerance` is the error allowed, as a share of the unreliability. `Result.details["modules"]` says what
    solved each module; under "auto", `Result.method` is "modular" if that was not the same for all.
    """
    splits = runs_once(system) and why_no_timetable(system) is None
    if not splits and method == "markov":
        return markov.solve(system, tolerance=tolerance, over_time=over_time)
    modules = in_series(system) if splits else [system]
    # The largest come first, since they are the likeliest to be refused.
    modules.sort(key=lambda module: -len(module.components))
    crowded = len(modules) > 1 and len(modules) * len(system.phases) > _CROWDED
    answers = [
        _answer(
            module, _methods(module, method, splits, crowded), tolerance, over_time, alone=len(modules) == 1
        )
        for module in modules
    ]
    counts = Counter(answer.method for answer in answers)
    notes = list(dict.fromkeys(note for answer in answers for note in answer.notes))
    if len(modules) > 1:
        listed = ", ".join(f"{count} by {name}" for name, count in counts.items())
        notes.insert(0, f"Solved as {len(modules)} independent modules: {listed}.")
    elif method not in ("auto", answers[0].method):
        notes.insert(0, f"Solved by {answers[0].method}.")
    if method == "auto":
        method = answers[0].method if len(counts) == 1 and answers[0].method != nesting.METHOD else "modular"
    details = [
        {
            "components": list(module.components),
            "method": answer.method,
            "unreliability": answer.figures.total if splits else None,
            "error": answer.figures.error,
            **answer.details,
        }
        for module, answer in zip(modules, answers, strict=True)
    ]
    figures = reduce(LossFigures.in_series, (answer.figures for answer in answers))
    if method == sampling.METHOD:
        notes.append(sampling.note(answers))
    curve = over_time and all(np.isfinite(answer.figures.by_time).all() for answer in answers)
    return figures.result(system, method, curve, details={"modules": details}, notes=notes)


def _methods(module: System, method: str, splits: bool, crowded: bool) -> list[str]:
    """Best first."""
    small = len(module.components) <= _SMALL
    if method == "auto":
        if not splits:
            return ["semi-markov"]
        chains = ["sampling", "markov"] if crowded else ["markov", "sampling"]
        return ["bdd", *([*chains, nesting.METHOD] if small else [nesting.METHOD, *chains]), "semi-markov"]
    if method == "semi-markov" and splits:  # which leaves static logic to decision diagrams, as in the paper
        return [nesting.METHOD, method, "bdd"] if small else [nesting.METHOD, "bdd", method]
    return [method]


def _answer(
    module: System, methods: list[str], tolerance: float | None, over_time: bool, *, alone: bool
) -> ModuleAnswer:
    reasons = {}
    for method in methods:
        try:
            return _solve_by(method, module, tolerance, over_time)
        except Unsupported as refusal:
            reasons[method] = refusal.cause
    if "markov" not in reasons and "semi-markov" in reasons:
        cause = reasons["semi-markov"]
    elif len(reasons) == 1:
        (cause,) = reasons.values()
    else:
        cause = "; ".join(f"for {name}, {reasons[name]}" for name in ("markov", "sampling", "semi-markov"))
    names = list(module.components)
    listed = ", ".join(names[:4]) + ", …" * (len(names) > 4)
    raise Unsupported(cause if alone else f"in the module of {listed}: {cause}")


def _solve_by(method: str, module: System, tolerance: float | None, over_time: bool) -> ModuleAnswer:
    if method == "bdd":
        result = bdd.solve(module, over_time=over_time)
    elif method == "markov":
        result = markov.solve(module, tolerance=tolerance, over_time=over_time)
    else:
        return _BY_STAGES[method](module, tolerance)
    return ModuleAnswer(result.method, LossFigures.of(result), result.details, tuple(result.notes))
