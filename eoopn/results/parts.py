"""The figures of a result's missions, phases and components."""

from __future__ import annotations

from dataclasses import dataclass, field

from eoopn.results.estimate import Estimate

CAUSES = ("component", "activation", "conflict", "deadline")


@dataclass(frozen=True)
class Curve:
    """A probability over time, with a pointwise band.

    Attributes:
        times: Rising times, in the model's unit.
        values: The probability at each time.
        low: The lower end of its 95 % interval, or of a solver's error bounds.
        high: The upper end.
    """

    times: list[float]
    values: list[float]
    low: list[float]
    high: list[float]


@dataclass(frozen=True)
class PhaseResult:
    """The figures of one phase.

    Attributes:
        reliability: The share of the mission's occurrences that complete this phase.
        failure: The share that are lost in it.
    """

    reliability: Estimate
    failure: Estimate


@dataclass(frozen=True)
class MissionResult:
    """The figures of one mission. Shares are of the occurrences that took place, unless it says otherwise.

    Attributes:
        reliability: The share that succeed.
        unreliability: The share that are lost, with all its digits where that is tiny.
        failures: The share lost by each cause: "component", "activation", "conflict" and "deadline".
        phases: The figures of each phase, by name.
        down_at_loss: For each component, the share of the *lost* occurrences in which it was down at the
            loss. Only a simulation gives it.
        completion: The share that have succeeded within each time from their start. Only a simulation gives
            it, for missions whose length varies.
    """

    reliability: Estimate
    unreliability: Estimate
    failures: dict[str, float]
    phases: dict[str, PhaseResult]
    down_at_loss: dict[str, float] = field(default_factory=dict)
    completion: Curve | None = None


@dataclass(frozen=True)
class ComponentResult:
    """One component's means per run, up to the moment when the last mission is decided.

    Attributes:
        failures: How often it fails.
        repairs: How often it is repaired.
        down_time: How long it is down.
        use_time: How long it is in use.
    """

    failures: float
    repairs: float
    down_time: float
    use_time: float
