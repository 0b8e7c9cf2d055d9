"""What the plots of studies of reliability and of measures both put on their axes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes

from eoopn.analysis.studies.sweeps import MeasurePoint, Point
from eoopn.render.axes import band, columns, label_rows, magnify, short
from eoopn.render.figures import COLOURS, INK
from eoopn.results import Estimate

P = TypeVar("P", Point, MeasurePoint)
_LOG_LIMIT = 1e250
"""The margin of a logarithmic axis that reached further might overflow."""


def parameter_axis(axes: Axes, name: str, points: Sequence[Point | MeasurePoint]) -> float:
    """Scales the x axis for a parameter's values. Returns the factor from `magnify`."""
    xs = sorted({point.values[name] for point in points})
    axes.set_xlabel(short(name))
    if 0 < 30 * xs[0] < xs[-1] < _LOG_LIMIT and np.median(xs) < xs[-1] / 4:
        axes.set_xscale("log")
    elif all(x.is_integer() for x in xs):
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    return magnify(axes, xs)


def line(axes: Axes, xs: Sequence[float], estimates: Sequence[Estimate | None], **style: Any) -> None:
    """In the band of its intervals, and with gaps where there is no estimate."""
    band(axes, xs, *columns(estimates), marker="o" if len(xs) <= 40 else None, markersize=3.5, **style)


def sweep_lines(
    axes: Axes, points: Sequence[P], factor: float, figure: Callable[[P], Estimate | None], label: str | None
) -> None:
    """A line over the first parameter, or one for each value of the second."""
    first, *second = points[0].values
    points = sorted(points, key=lambda point: point.values[first])
    levels = sorted({point.values[name] for point in points for name in second})
    for at, level in enumerate(levels or [0.0]):
        chosen = [point for point in points if not second or point.values[second[0]] == level]
        colour = colormaps["viridis"](0.88 * at / max(len(levels) - 1, 1)) if second else COLOURS[0]
        name = (None if at % -(-len(levels) // 12) else f"{level:.4g}") if second else label
        xs = [point.values[first] * factor for point in chosen]
        line(axes, xs, list(map(figure, chosen)), color=colour, label=name)


def mark_target(axes: Axes, level: float, parameter: str, value: float | None, factor: float) -> None:
    """The target, and the value that meets it."""
    axes.axhline(level, color=INK, linewidth=1, linestyle=":", label=f"Target {level:.6g}")
    if value is not None:
        found = f"{short(parameter, 16)} = {value:.4g}"
        axes.axvline(value * factor, color=COLOURS[1], linewidth=1.2, label=found)


def paired_bars(axes: Axes, pairs: Sequence[Sequence[Estimate | None]], labels: Sequence[str]) -> None:
    """A row for each pair, with a bar for its first and for its second."""
    for at, (side, label) in enumerate(zip(("First", "Second"), labels, strict=True)):
        values, low, high = columns([each[at] for each in pairs])
        rows = np.arange(len(pairs)) + 0.34 * at - 0.17
        axes.barh(rows, values, 0.34, label=f"{side}: {short(label, 40)}")
        axes.hlines(rows, low, high, color=INK, linewidth=1)
    _few_ticks(axes)


def differences(axes: Axes, estimates: Sequence[Estimate | None]) -> None:
    """A row for each, with its interval, beside a line at 0."""
    (values, low, high), rows = columns(estimates), np.arange(len(estimates))
    axes.axvline(0, color=INK, linewidth=1, linestyle=":")
    axes.hlines(rows, low, high, color=COLOURS[2])
    axes.plot(values, rows, "o", color=COLOURS[2], markersize=5)
    _few_ticks(axes)


def _few_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5))
    axes.xaxis.set_major_formatter("{x:.3g}")


def histogram(axes: Axes, values: Any, percentiles: Mapping[str, float] | None, log: bool) -> None:
    """Of some samples, with their mean and middle 90 % if there are percentiles."""
    count = min(max(int(len(values) ** 0.5) + 4, 5), 60)
    if log:
        axes.set_xscale("log")
        axes.hist(values, np.geomspace(values.min(), values.max(), count).tolist(), color=COLOURS[0])
    else:
        axes.hist(values, count if np.ptp(values) > 1e-12 * np.abs(values).max() else 1, color=COLOURS[0])
        axes.xaxis.set_major_locator(ticker.MaxNLocator(6))
    axes.set_ylabel("Samples")
    if percentiles:
        ends = percentiles["5"], percentiles["95"]
        axes.axvspan(*ends, color=COLOURS[1], alpha=0.15, lw=0, zorder=0, label="5 to 95 %")
        axes.axvline(float(values.mean()), color=INK, linewidth=1.2, label="Mean")


def drivers(axes: Axes, correlations: Mapping[str, float | None], most: int) -> None:
    """Bars for the parameters that correlate most."""
    ranked = sorted(correlations, key=lambda name: -abs(correlations[name] or 0))[:most]
    axes.barh(range(len(ranked)), [correlations[name] or 0 for name in ranked], 0.6, color=COLOURS[2])
    axes.set(title="What drives it", xlim=(-1, 1))
    label_rows(axes, [short(name, 24) for name in ranked])
    axes.set_ylim(max(len(ranked), 4) - 0.5, -0.5)
