"""How pages write numbers and schedules. These are the templates' filters."""

from __future__ import annotations

import math

from eoopn.laws import Fixed
from eoopn.model.system import Mission, Phase
from eoopn.results import Estimate


def number(value: float) -> str:
    """Four significant digits, or a large number whole."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}".replace("inf", "∞")


def figures(estimate: Estimate) -> tuple[str, str]:
    """A probability and its interval, to the digits that matter. Bounds too tight to show are left out."""
    value, low, high = estimate.value, estimate.low, estimate.high
    if high - low <= 1e-7 * min(value, 1 - value) + 1e-15 * value:
        nines = -math.floor(math.log10(1 - value)) if 0 < value < 1 else 0
        return f"{value:.{min(max(nines + 3, 7), 16)}g}", ""
    decimals = 1 - math.floor(math.log10(min(high - low, 4 * estimate.stderr or math.inf)))
    if high >= 1e-3:
        shown = [f"{each:.{min(decimals, 16)}f}" for each in (value, low, high)]
    else:
        digits = max(decimals + math.floor(math.log10(high)), 1)
        shown = [f"{each:.{digits}e}" if each else "0" for each in (value, low, high)]
    return shown[0], f"{shown[1]} to {shown[2]}"


def spread(estimate: Estimate | None) -> str:
    """A value, with the reach of its interval if it was simulated."""
    if estimate is None:
        return "–"
    reach = max(estimate.high - estimate.value, estimate.value - estimate.low)
    if not math.isfinite(estimate.high) and math.isfinite(estimate.low):
        return f"over {estimate.low:.3g}"
    return f"{estimate.value:.3g} ± {reach:.2g}" if estimate.stderr else number(estimate.value)


def duration(phase: Phase) -> str:
    """A time or a law, and how often the phase is repeated."""
    once = number(phase.duration.value) if isinstance(phase.duration, Fixed) else str(phase.duration)
    return f"{phase.repeat} × {once}" if phase.repeat > 1 else once


def schedule(mission: Mission) -> str:
    """Those of a mission's keys that are not at their defaults."""
    defaults = Mission(mission.name, ())
    keys = ("importance", "probability", "start", "every", "deadline")
    return ", ".join(
        f"{k} {number(getattr(mission, k))}" for k in keys if getattr(mission, k) != getattr(defaults, k)
    )


FILTERS = {each.__name__: each for each in (number, figures, spread, duration, schedule)}
