"""What a simulation or a solver answers: plain, immutable values that turn into JSON and back."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from eoopn.calls import checked
from eoopn.display import Displayed, result_text
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.version import __version__

FORMAT = 1
CAUSES = ("component", "activation", "conflict", "deadline")
CURVE_STEPS = 100
"""Curves have this many equal steps, and so one point more."""


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % interval (simulation) or its error bounds and `stderr` 0 (solver).

    Where the runs say nothing of the spread, as one run does of a mean, `stderr` and a bound are infinite.
    """

    value: float
    stderr: float
    low: float
    high: float

    @classmethod
    def bounded(cls, value: float, error: float = 0.0) -> Estimate:
        """A solver's probability, known to within `error`."""
        value = min(max(float(value), 0.0), 1.0)
        return cls(value, 0.0, max(value - float(error), 0.0), min(value + float(error), 1.0))

    def complement(self) -> Estimate:
        """One minus this probability. Take it from the small side, which holds the digits."""
        return Estimate(1 - self.value, self.stderr, 1 - self.high, 1 - self.low)

    def __float__(self) -> float:
        return self.value

    def __format__(self, form: str) -> str:
        return format(self.value, form) if form else str(self)

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.value:.9g}"
        if math.isinf(self.stderr):
            return f"{self.value:.6g} [no interval]"
        digits = next((n for n in range(4, 16) if self.high - self.low > self.high * 10.0 ** (2 - n)), 12)
        return f"{self.value:.{digits}g} [{self.low:.{digits}g}, {self.high:.{digits}g}]"


@dataclass(frozen=True)
class Curve:
    """A probability over time, with a pointwise band."""

    times: list[float]
    values: list[float]
    low: list[float]
    high: list[float]


@dataclass(frozen=True)
class PhaseResult:
    """Shares of the mission's occurrences: that complete this phase, and that are lost in it."""

    reliability: Estimate
    failure: Estimate


@dataclass(frozen=True)
class MissionResult:
    """One mission. Every figure is a share of the occurrences that took place, unless it says otherwise."""

    reliability: Estimate
    unreliability: Estimate
    failures: dict[str, float]
    """Lost by each of `CAUSES`."""
    phases: dict[str, PhaseResult]
    down_at_loss: dict[str, float] = field(default_factory=dict)
    """Per component, the share of the *lost* occurrences in which it was down at the loss."""
    completion: Curve | None = None
    """Succeeded within each time from its start; for missions whose length varies."""


@dataclass(frozen=True)
class ComponentResult:
    """Means per run, up to the moment when the last mission is decided."""

    failures: float
    repairs: float
    down_time: float
    use_time: float


@dataclass(frozen=True, repr=False)
class Result(Displayed):
    """The reliability of a model. `method` is "simulation" or the name of a solver."""

    method: str
    reliability: Estimate
    unreliability: Estimate
    missions: dict[str, MissionResult]
    name: str = ""
    time_unit: str = ""
    allocation: str = "on_demand"
    parameters: dict[str, float] = field(default_factory=dict)
    over_time: Curve | None = None
    """Reliability when only the occurrences lost by each time count as lost."""
    components: dict[str, ComponentResult] = field(default_factory=dict)
    runs: int | None = None
    seed: int | None = None
    engine: str | None = None
    partial: bool = False
    """The simulation was interrupted before it had made all its runs."""
    convergence: list[tuple[int, Estimate]] = field(default_factory=list)
    """Unreliability after growing numbers of runs."""
    details: dict[str, Any] = field(default_factory=dict)
    """What is particular to the method, as plain JSON values."""
    notes: list[str] = field(default_factory=list)
    """What the reader must know to trust the figures."""
    version: str = __version__

    def __repr__(self) -> str:
        return f"<Result by {self.method}: reliability {self.reliability}>"

    def __str__(self) -> str:
        return result_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"format": FORMAT, **asdict(self)}

    @checked
    def save(self, path: PathLike) -> None:
        """Write the result as JSON."""
        write_atomically(path, json.dumps(self.to_dict(), indent=1) + "\n")

    @classmethod
    @checked
    def load(cls, path: PathLike) -> Result:
        """The result in a file that `save` or `--json` wrote."""
        try:
            return cls.from_dict(json.loads(Path(path).read_bytes()))
        except (OSError, ValueError, TypeError, RecursionError) as error:
            raise ModelError(f"cannot read a result: {error}", file=str(path)) from None

    @classmethod
    @checked
    def from_dict(cls, data: Mapping[str, Any]) -> Result:
        """The result that `to_dict`, `save` or `--json` wrote."""
        values = dict(data)
        if (found := values.pop("format", None)) != FORMAT:
            raise ModelError(f"result format {found!r} is not {FORMAT}, which this version of eoopn reads")
        try:
            values["missions"] = {name: _mission(each) for name, each in values["missions"].items()}
            values["components"] = {k: ComponentResult(**each) for k, each in values["components"].items()}
            values["convergence"] = [(runs, Estimate(**each)) for runs, each in values["convergence"]]
            return cls(**_revived(values))
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise ModelError(f"not an eoopn result: {error!r}") from None


def _mission(data: Mapping[str, Any]) -> MissionResult:
    phases = {name: PhaseResult(**_revived(each)) for name, each in data["phases"].items()}
    return MissionResult(**{**_revived(data), "phases": phases})


def _revived(data: Mapping[str, Any]) -> dict[str, Any]:
    kinds = {"reliability": Estimate, "unreliability": Estimate, "failure": Estimate}
    kinds_and_curves: dict[str, Any] = {**kinds, "over_time": Curve, "completion": Curve}
    return {
        key: kinds_and_curves[key](**value) if key in kinds_and_curves and value is not None else value
        for key, value in data.items()
    }
