"""The plot of each kind of study."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoopn.analysis.studies.comparison import Comparison
from eoopn.analysis.studies.importance import Importance
from eoopn.analysis.studies.study import Study
from eoopn.analysis.studies.sweeps import Sweep
from eoopn.analysis.studies.targets import Target
from eoopn.analysis.studies.uncertainty import Uncertainty
from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.render.axes import band, columns, label_rows, magnify, short
from eoopn.render.figures import COLOURS, INK, new_figure, saved, styled
from eoopn.results import Estimate

MAX_ROWS = 20
NEARLY_CERTAIN = 1e-3
"""Where unreliabilities go below this, they are shown: the reliabilities would all look like 1."""
_LOG_LIMIT = 1e250
"""The margin of a logarithmic axis that reached further might overflow."""


@styled
@checked
def plot_study(study: Study, path: PathLike | None = None) -> Figure:
    """Plot a study.

    Args:
        study: From `importance`, `sweep`, `find_target`, `compare` or `uncertainty`.
        path: A file to save the plot in: .svg, .png or .pdf.

    Returns:
        A matplotlib figure, which pyplot does not know of.

    Raises:
        ModelError: It is no such study, or the file cannot be written.

    Example:
        >>> import eoopn
        >>> figure = eoopn.plot_study(eoopn.importance(eoopn.example("bridge")), "importance.svg")
        >>> [axes.get_title("left") for axes in figure.axes]
        ['Birnbaum', 'Structural', 'Criticality']
    """
    return saved(_plot(study), path)


@singledispatch
def _plot(study: Study) -> Figure:
    raise ModelError(f"expected the result of a study, such as a sweep, got {type(study).__name__}")


def _panels(count: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    figure, only = new_figure(height, width=8.4)
    only.remove()
    return figure, figure.subplots(1, count, squeeze=False, **sharing)[0]


def _scope(name: str | None) -> str:
    return "System" if name is None else f"Mission {short(name, 20)}"


@_plot.register
def _importance(study: Importance) -> Figure:
    names, rankings = list(study.components)[:MAX_ROWS], list(study.rankings().items())[:4]
    titles = {"birnbaum": "Birnbaum", "structural": "Structural", "criticality": "Criticality"}
    if all(each.structural is None for each in study.components.values()):
        del titles["structural"]
    figure, panels = _panels(len(titles), 1.2 + len(names) * (0.16 + 0.06 * len(rankings)), sharey=True)
    thickness = 0.76 / len(rankings)
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for at, (scope, ranking) in enumerate(rankings):
            rows = np.arange(len(names)) + (at - (len(rankings) - 1) / 2) * thickness
            values, low, high = columns([getattr(ranking.components[name], measure) for name in names])
            axes.barh(rows, values, thickness, color=COLOURS[at], label=_scope(scope))
            if study.runs:
                axes.hlines(rows, low, high, color=INK, linewidth=0.8)
        axes.set_title(title)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(4))
        axes.xaxis.set_major_formatter("{x:.3g}")
        axes.grid(axis="y", visible=False)
    label_rows(panels[0], [short(name, 24) for name in names])
    if len(names) < len(study.components):
        panels[0].set_ylabel(f"The first {len(names)} of {len(study.components)}")
    if len(rankings) > 1:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _frame(study: Sweep, losses: Sequence[Estimate]) -> tuple[Figure, Axes, bool, float]:
    """Axes over the first parameter, whether they show unreliability, and the factor from `magnify`."""
    name, small = study.parameters[0], any(0 < loss.value < NEARLY_CERTAIN for loss in losses)
    xs = sorted({point.values[name] for point in study.points})
    figure, axes = new_figure(3.8)
    label = "Unreliability" if small else "Reliability"
    axes.set(title=f"{label} against {short(name)}", xlabel=short(name), ylabel=label)
    if small:
        axes.set_yscale("log", nonpositive="mask")
    if 0 < 30 * xs[0] < xs[-1] < _LOG_LIMIT and np.median(xs) < xs[-1] / 4:
        axes.set_xscale("log")
    elif all(x.is_integer() for x in xs):
        axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    return figure, axes, small, magnify(axes, xs)


def _line(axes: Axes, xs: Sequence[float], estimates: Sequence[Estimate | None], **style: Any) -> None:
    band(axes, xs, *columns(estimates), marker="o" if len(xs) <= 40 else None, markersize=3.5, **style)


@_plot.register
def _sweep(study: Sweep) -> Figure:
    figure, axes, small, factor = _frame(study, [point.unreliability for point in study.points])
    first, *second = study.parameters
    points = sorted(study.points, key=lambda point: point.values[first])
    levels = sorted({point.values[name] for point in points for name in second})
    for at, level in enumerate(levels or [0.0]):
        chosen = [point for point in points if not second or point.values[second[0]] == level]
        xs = [point.values[first] * factor for point in chosen]
        ys = [point.unreliability if small else point.reliability for point in chosen]
        colour = colormaps["viridis"](0.88 * at / max(len(levels) - 1, 1)) if second else COLOURS[0]
        label = (None if at % -(-len(levels) // 12) else f"{level:.4g}") if second else "System"
        _line(axes, xs, ys, color=colour, label=label)
    if not second:
        parts = [point.breakdown() for point in points]
        for label, colour in zip(dict.fromkeys(k for each in parts for k in each), COLOURS[1:], strict=False):
            found = [each.get(label) for each in parts]
            shown = [each and each.complement() for each in found] if small else found
            _line(axes, xs, shown, color=colour, label=short(label, 24), linestyle="--", linewidth=1.2)
    if second or len(axes.lines) > 1:
        figure.legend(loc="outside right upper", title=short(second[0], 16) if second else None)
    return figure


@_plot.register
def _target(study: Target) -> Figure:
    (name,) = study.parameters
    losses = [point.scopes()[study.mission].unreliability for point in study.points]
    figure, axes, small, factor = _frame(study, [Estimate.bounded(1 - study.target)])
    xs = [point.values[name] * factor for point in study.points]
    _line(axes, xs, losses if small else [loss.complement() for loss in losses], label=_scope(study.mission))
    level = 1 - study.target if small else study.target
    axes.axhline(level, color=INK, linewidth=1, linestyle=":", label=f"Target {level:.6g}")
    if study.value is not None:
        found = f"{short(name, 16)} = {study.value:.4g}"
        axes.axvline(study.value * factor, color=COLOURS[1], linewidth=1.2, label=found)
    figure.legend(loc="outside right upper")
    return figure


@_plot.register
def _comparison(study: Comparison) -> Figure:
    contrasts = dict(list(study.contrasts().items())[:MAX_ROWS])
    figure, (sides, difference) = _panels(2, 1.7 + 0.45 * len(contrasts), sharey=True)
    rows = np.arange(len(contrasts))
    for at, (side, label) in enumerate(zip(("first", "second"), study.labels, strict=True)):
        values, low, high = columns([getattr(each, side).unreliability for each in contrasts.values()])
        sides.barh(rows + 0.34 * at - 0.17, values, 0.34, label=f"{side.title()}: {short(label, 40)}")
        sides.hlines(rows + 0.34 * at - 0.17, low, high, color=INK, linewidth=1)
    values, low, high = columns([each.difference for each in contrasts.values()])
    difference.axvline(0, color=INK, linewidth=1, linestyle=":")
    difference.hlines(rows, low, high, color=COLOURS[2])
    difference.plot(values, rows, "o", color=COLOURS[2], markersize=5)
    for axes, title in ((sides, "Unreliability"), (difference, "Reliability, second less first")):
        axes.set_title(title)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(5))
        axes.xaxis.set_major_formatter("{x:.3g}")
    label_rows(sides, [short(_scope(name), 24) for name in contrasts])
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@_plot.register
def _uncertainty(study: Uncertainty) -> Figure:
    figure, (spread, drivers) = _panels(2, 3.6, width_ratios=(2, 1))
    losses = np.array([each.unreliability.value for each in study.samples])
    small = 0 < np.median(losses) < NEARLY_CERTAIN
    marks = study.unreliability_percentiles if small else study.percentiles
    values, count = losses if small else 1 - losses, min(max(int(len(losses) ** 0.5) + 4, 5), 60)
    if small and 0 < 30 * losses.min() < losses.max():
        spread.set_xscale("log")
        spread.hist(values, np.geomspace(losses.min(), losses.max(), count), color=COLOURS[0])
    else:
        spread.hist(values, count if np.ptp(values) > 1e-12 * values.max() else 1, color=COLOURS[0])
        spread.xaxis.set_major_locator(ticker.MaxNLocator(6))
    spread.axvspan(marks["5"], marks["95"], color=COLOURS[1], alpha=0.15, lw=0, zorder=0, label="5 to 95 %")
    spread.axvline(float(values.mean()), color=INK, linewidth=1.2, label="Mean")
    label = "Unreliability" if small else "Reliability"
    spread.set(title=f"{label} over the parameters' laws", xlabel=label, ylabel="Samples")
    spread.legend()
    ranked = sorted(study.correlations, key=lambda name: -abs(study.correlations[name] or 0))[:12]
    drivers.barh(
        range(len(ranked)), [study.correlations[name] or 0 for name in ranked], 0.6, color=COLOURS[2]
    )
    drivers.set(title="What drives it", xlabel="Rank correlation with reliability", xlim=(-1, 1))
    label_rows(drivers, [short(name, 24) for name in ranked])
    drivers.set_ylim(max(len(ranked), 4) - 0.5, -0.5)
    return figure
