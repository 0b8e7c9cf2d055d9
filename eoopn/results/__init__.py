"""What a simulation or a solver answers: plain, immutable values that print, and turn into JSON and back."""

from eoopn.results.estimate import Estimate
from eoopn.results.parts import CAUSES, CURVE_STEPS, ComponentResult, Curve, MissionResult, PhaseResult
from eoopn.results.result import FORMAT, Result

__all__ = [
    "CAUSES", "CURVE_STEPS", "FORMAT", "ComponentResult", "Curve", "Estimate", "MissionResult", "PhaseResult",
    "Result",
]  # fmt: skip
