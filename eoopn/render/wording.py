"""How pages write numbers and schedules. These are the templates' filters."""

from __future__ import annotations

from eoopn.errors import listed
from eoopn.laws import NEVER, Fixed
from eoopn.model.system import Failure, ResolvedMission, ResolvedPhase
from eoopn.results.estimate import Estimate, precision, rounded
from eoopn.results.nets import NetResult


def number(value: float) -> str:
    """Four significant digits, or a large number whole."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}".replace("inf", "∞")


def figures(estimate: Estimate, digits: int = 7) -> tuple[str, str]:
    """A value and its interval. A solver's bounds are left out unless they reach so many digits."""
    value, interval = rounded(estimate, precision(estimate.low, digits), " to ")
    return value.replace("inf", "∞"), interval.replace("inf", "∞")


def duration(phase: ResolvedPhase) -> str:
    """A time or a law, and how often the phase is repeated."""
    once = number(phase.duration.value) if isinstance(phase.duration, Fixed) else str(phase.duration)
    return f"{phase.repeat} × {once}" if phase.repeat > 1 else once


def law(given: Failure | None) -> str:
    """A law of failure or repair. None is the idle law that is the same as the one in use."""
    return "as in use" if given is None else "never" if given == NEVER else str(given)


def schedule(mission: ResolvedMission) -> str:
    """Those of a mission's keys that are not at their defaults."""
    defaults = ResolvedMission(mission.name, ())
    keys = ("importance", "probability", "start", "every", "deadline")
    changed = (key for key in keys if getattr(mission, key) != getattr(defaults, key))
    return ", ".join(f"{key} {number(getattr(mission, key))}" for key in changed)


def meaning(kind: str, result: NetResult) -> str:
    """What a kind of measure is in this result, in words that lead up to its expression."""
    end = "the end" if result.time is None else f"time {result.time:g} {result.time_unit}".strip()
    words = {
        "mean": f"Average, up to {end}, of",
        "total": f"Integral, up to {end}, of",
        "at_end": f"Mean, at {end}, of",
        "reached": f"Chance that this has held by {end}:",
        "firings": f"Firings, up to {end}, of",
        "time_to": "Mean time until",
    }
    if result.steady_state:
        words |= {
            "mean": "Long-run average of",
            "total": "Integral of",
            "at_end": "Mean, at a given time, of",
            "reached": "Chance that this ever holds:",
            "firings": f"Long-run firings per {result.time_unit or 'unit of time'} of",
        }
    return words[kind]


FILTERS = {each.__name__: each for each in (number, figures, duration, law, schedule, meaning, listed)}
