"""What the plots of results and of studies both put on their axes."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eoopn.results import Estimate

MAX_BARS = 15


def columns(estimates: Sequence[Estimate | None]) -> Any:
    """Values, lows and highs, with gaps where there is no estimate."""
    return np.array([(np.nan,) * 3 if e is None else (e.value, e.low, e.high) for e in estimates]).T


def band(axes: Axes, xs: Any, values: Any, low: Any, high: Any, **style: Any) -> None:
    """A line, in a paler band from `low` to `high`."""
    (line,) = axes.plot(xs, values, **style)
    axes.fill_between(xs, low, high, color=line.get_color(), alpha=0.18, linewidth=0)


def magnify(axes: Axes, xs: Sequence[float]) -> float:
    """The factor to plot these x values with: matplotlib takes the tiniest for 0. Ticks give true values."""
    if not 0 < max(map(abs, xs)) < 1e-250:
        return 1.0
    axes.xaxis.set_major_formatter(lambda x, _: f"{x / 1e300:.3g}")
    return 1e300


def label_rows(axes: Axes, labels: Sequence[str], margin: float = 0.5) -> None:
    """Name the rows of horizontal bars, the first at the top."""
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 1 + margin, -margin)


def bar_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Make axes ready for horizontal bars with these names."""
    label_rows(axes, labels, margin=0.6)
    axes.xaxis.set_major_formatter("{x:.3g}")
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False, axis="y")


def in_units(label: str, unit: str) -> str:
    """The label of an axis, with its unit if it has one."""
    return f"{label} ({short(unit)})" if unit else label


def short(name: str, room: int = 32) -> str:
    """A name on one line, cut in the middle if it is wider than `room` Latin letters."""
    text = "".join(char if char.isprintable() else " " for char in name)
    width = sum(1 + (unicodedata.east_asian_width(char) in "WF") for char in text)
    if width <= room:
        return text
    keep = max(len(text) * (room - 1) // width, 2)
    return f"{text[: keep - keep // 3]}…{text[len(text) - keep // 3 :]}"
