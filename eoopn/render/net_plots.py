"""The plots of a net's result: curves for the measures that have them, and bars for all other figures."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.render.axes import MAX_BARS, band, bar_rows, columns, in_units, magnify, short
from eoopn.render.figures import COLOURS, INK, new_figure
from eoopn.results.estimate import estimate_text
from eoopn.results.net_figures import GROUPS, FigureRow, FigureTable
from eoopn.results.nets import NetResult, figure_tables

NET_PLOTS = ("over-time", *GROUPS)
MAX_CURVES = 8
_EXACT: dict[str, Any] = {
    "color": COLOURS[1],
    "marker": "D",
    "markersize": 4.5,
    "linestyle": "",
    "clip_on": False,
    "zorder": 4,
}


class _Panel(NamedTuple):
    """A part of a figure across its whole width, with its height in inches."""

    height: float
    draw: Callable[[SubFigure], None]


def net_plot(result: NetResult, kind: str | None = None) -> Figure:
    """One of the `NET_PLOTS`. By default all the measures and, if none has a curve, the other figures too."""
    if kind is not None and kind not in NET_PLOTS:
        raise ModelError(f"unknown plot {kind!r} for a net{suggest(kind, NET_PLOTS)}")
    tables = {each.group: each for each in figure_tables(result)}
    measures = tables["measures"].rows if "measures" in tables else []
    curves = [row for row in measures if row.name in result.curves] if kind in (None, "over-time") else []
    if kind is not None:
        tables = {kind: tables[kind]} if kind in tables else {}
    elif curves:
        others = [row for row in measures if row.name not in result.curves and (row.estimate or row.exact)]
        tables = {"measures": tables["measures"]._replace(rows=others, total=len(others))} if others else {}
    panels = [_curves(result, curves)] if curves else []
    if not (panels := panels + [_bars(result, each) for each in tables.values()]):
        what = "curves, which at_end and reached have when a time is given" if kind == "over-time" else kind
        raise Unsupported(f"this result has no {what or 'figures'}")
    heights = [panel.height for panel in panels]
    figure, _ = new_figure(height=sum(heights))
    figure.clear()
    parts = figure.subfigures(len(panels), height_ratios=heights, squeeze=False)
    for panel, part in zip(panels, parts.flat, strict=True):
        panel.draw(part)
    return figure


def _curves(result: NetResult, rows: list[FigureRow]) -> _Panel:
    """Each has axes of its own, since measures have different units."""
    shown = rows[:MAX_CURVES]
    across = 1 if len(shown) == 1 else 2
    down = math.ceil(len(shown) / across)

    def draw(part: SubFigure) -> None:
        for at, row in enumerate(shown, 1):
            _curve(part.add_subplot(down, across, at), result, row, room=72 // across)
        if len(shown) < len(rows):
            part.suptitle(f"The first {len(shown)} of {len(rows)} curves", x=0.01, ha="left")

    return _Panel(3.2 if across == 1 else 2.6 * down, draw)


def _curve(axes: Axes, result: NetResult, row: FigureRow, room: int) -> None:
    curve = result.curves[row.name]
    factor = magnify(axes, curve.times)
    times = np.multiply(curve.times, factor)
    band(axes, times, curve.values, curve.low, curve.high, label="simulated")
    if row.exact:
        if exact := result.details["exact"].get("curves", {}).get(row.name):
            axes.plot(
                np.multiply(exact["times"], factor), exact["values"], "--", color=COLOURS[1], linewidth=1.1
            )
        axes.plot(times[-1], row.exact.value, label=f"exact: {row.exact.value:.6g} at the end", **_EXACT)
        axes.legend(fontsize=8)
    kind, _, text = row.definition.partition(": ")
    label = {"reached": f"Chance that {text} has held", "at_end": f"Mean of {text}"}.get(kind, "")
    axes.set(title=short(row.name, room), xlabel=in_units("Time", result.time_unit), xmargin=0)
    axes.set_ylabel(short(label, 34))
    axes.yaxis.set_major_formatter("{x:.6g}")


def _bars(result: NetResult, table: FigureTable) -> _Panel:
    """Each bar has its figures beside it, since the bars of small ones say little."""
    apart = table.group == "measures"  # they have different units, so each has a scale of its own
    rows = table.rows[:MAX_BARS] if apart else table.largest(MAX_BARS).rows
    title = "Measures" if apart else table.title
    title += f", {short(result.span, 40)}"
    title += f": the {'first' if apart else 'largest'} {len(rows)} of {table.total:,}" * (
        len(rows) < table.total
    )

    def draw(part: SubFigure) -> None:
        groups = [[row] for row in rows] if apart else [rows]
        for axes, group in zip(part.subplots(len(groups), squeeze=False).flat, groups, strict=True):
            _bars_on_one_scale(axes, result, group)
        part.suptitle(title, x=0.01, ha="left", fontsize=10, fontweight="bold")

    return _Panel(0.45 + 0.58 * len(rows) if apart else 0.75 + 0.23 * max(len(rows), 1.5), draw)


def _bars_on_one_scale(axes: Axes, result: NetResult, rows: Sequence[FigureRow]) -> None:
    at = range(len(rows))
    bar_rows(axes, [short(row.name, 26) for row in rows])
    values, low, high = columns([row.estimate for row in rows])
    axes.barh(at, np.nan_to_num(values, posinf=0, neginf=0), 0.62, color=COLOURS[0])
    if (result.runs or 0) > 1:
        axes.hlines(at, low, high, color=INK, linewidth=1)
    if any(row.exact for row in rows):
        axes.plot(columns([row.exact for row in rows])[0], at, **_EXACT)
    beside = axes.secondary_yaxis("right")
    beside.set_ticks(at, [_figures_text(row) for row in rows], fontsize=8)
    beside.tick_params(length=0)
    beside.spines["right"].set_visible(False)
    axes.locator_params(axis="x", nbins=5)
    axes.xaxis.set_visible(any(row.estimate or row.exact for row in rows))


def _figures_text(row: FigureRow) -> str:
    text = estimate_text(row.estimate, 0 if row.estimate.stderr else 6) if row.estimate else "no value"
    return f"{text}   ◆ exact {row.exact.value:.6g}" if row.exact else text
