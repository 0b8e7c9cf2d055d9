"""The chances of loss that a method finds: how they are refined, how modules combine, and the `Result`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.outcome import Losses, build_result
from eoopn.exact.semantics.missions import occurring
from eoopn.model.system import System
from eoopn.numerics import Floats
from eoopn.results import CURVE_STEPS, Result

_USEFUL, _HARMLESS = 1e-2, 1e-7
"""No answer is given unless its error is within that share of the unreliability, or that small in itself."""


@dataclass(frozen=True)
class LossFigures:
    """Chances of loss, which keep their digits where those of success would not."""

    in_phase: Floats
    """For the phases of all missions in a row, the share of the mission's occurrences lost there."""
    by_time: Floats
    """At the times of the reliability curve."""
    error: float = 0.0
    """Of any of these, and of any mission's loss up to a phase."""

    @classmethod
    def of(cls, result: Result) -> LossFigures:
        """Another solver's answer for one mission. Without a curve, `by_time` is not a number."""
        (mission,) = result.missions.values()
        loss, curve = mission.unreliability, result.over_time
        return cls(
            np.array([phase.failure.value for phase in mission.phases.values()]),
            1 - np.array(curve.values) if curve else np.full(CURVE_STEPS + 1, np.nan),
            max(loss.high - loss.value, loss.value - loss.low),
        )

    @property
    def total(self) -> float:
        """The sum over the phases."""
        return float(self.in_phase.sum())

    def in_series(self, other: LossFigures) -> LossFigures:
        """The losses of one occurrence that needs two independent modules."""
        lost, others_lost_before = np.cumsum(self.in_phase), np.cumsum(other.in_phase) - other.in_phase
        return LossFigures(
            self.in_phase * (1 - others_lost_before) + other.in_phase * (1 - lost),
            self.by_time + other.by_time * (1 - self.by_time),
            self.error + other.error,
        )

    def distance(self, other: LossFigures, rounding: float = 0.0) -> float:
        """The largest difference from another approximation, beyond the rounding of their curves."""
        in_phase, by_time = self.in_phase - other.in_phase, self.by_time - other.by_time
        return float(max(abs(in_phase).sum(), abs(by_time).max() - rounding))

    def result(self, system: System, method: str, over_time: bool, **fields: Any) -> Result:
        """As a solver's answer."""
        lost = iter(self.in_phase.tolist())
        missions = {m.name: Losses([next(lost) for _ in m.phases]) for m in occurring(system)}
        curve = self.by_time.tolist() if over_time else None
        return build_result(system, method, missions, lost_by=curve, error=self.error, **fields)


@dataclass(frozen=True)
class ModuleAnswer:
    """What one method found for one module."""

    method: str
    figures: LossFigures
    details: dict[str, Any]
    notes: tuple[str, ...] = ()
    at_marks: Floats = field(default_factory=lambda: np.empty(0))
    """The chance of a loss at each mark of the timeline, where the method keeps it."""


def refine(answers: Iterable[ModuleAnswer], tolerance: float | None, default: float) -> ModuleAnswer:
    """The first of ever finer answers whose error is within the tolerance, a share of the unreliability.

    If they run out, the best one is given with a note, unless a tolerance was asked for.
    """
    best = None
    for answer in answers:
        if answer.figures.error <= (tolerance or default) * answer.figures.total:
            return answer
        if best is None or answer.figures.error < best.figures.error:
            best = answer
    if best is None or not best.figures.error <= max(_USEFUL * best.figures.total, _HARMLESS):
        raise Unsupported("the approximations do not settle within the limit on work")
    reached = f"an error of {best.figures.error:.1e} in an unreliability of {max(best.figures.total, 0):.1e}"
    if tolerance:
        raise Unsupported(f"the tolerance {tolerance:g} is out of reach: refinement ends at {reached}")
    return replace(best, notes=(*best.notes, f"Refinement met its limit on work at {reached}."))
