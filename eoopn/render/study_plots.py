"""The plot of each kind of study."""

from __future__ import annotations

from collections.abc import Sequence
from functools import singledispatch
from operator import attrgetter
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoopn.analysis.studies.contrasts import Comparison, MeasureComparison
from eoopn.analysis.studies.importance import Importance
from eoopn.analysis.studies.study import Study
from eoopn.analysis.studies.sweeps import MeasureSweep, Sweep
from eoopn.analysis.studies.targets import Target
from eoopn.analysis.studies.uncertainty import MeasureUncertainty, Uncertainty
from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.render import measure_study_plots, study_axes
from eoopn.render.axes import columns, label_rows, short
from eoopn.render.figures import COLOURS, INK, new_figure, saved, styled
from eoopn.results import Estimate

MAX_ROWS = 20
NEARLY_CERTAIN = 1e-3
"""Where unreliabilities go below this, they are shown: the reliabilities would all look like 1."""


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
    figure, axes = new_figure(3.8)
    label = "Unreliability" if small else "Reliability"
    axes.set(title=f"{label} against {short(name)}", ylabel=label)
    if small:
        axes.set_yscale("log", nonpositive="mask")
    return figure, axes, small, study_axes.parameter_axis(axes, name, study.points)


@_plot.register
def _sweep(study: Sweep) -> Figure:
    figure, axes, small, factor = _frame(study, [point.unreliability for point in study.points])
    first, *second = study.parameters
    side = attrgetter("unreliability" if small else "reliability")
    study_axes.sweep_lines(axes, study.points, factor, side, "System")
    if not second:
        points = sorted(study.points, key=lambda point: point.values[first])
        xs, parts = [point.values[first] * factor for point in points], [each.breakdown() for each in points]
        for label, colour in zip(dict.fromkeys(k for each in parts for k in each), COLOURS[1:], strict=False):
            found = [each.get(label) for each in parts]
            shown = [each and each.complement() for each in found] if small else found
            study_axes.line(
                axes, xs, shown, color=colour, label=short(label, 24), linestyle="--", linewidth=1.2
            )
    if second or len(axes.lines) > 1:
        figure.legend(loc="outside right upper", title=short(second[0], 16) if second else None)
    return figure


@_plot.register
def _target(study: Target) -> Figure:
    (name,) = study.parameters
    losses = [point.scopes()[study.mission].unreliability for point in study.points]
    figure, axes, small, factor = _frame(study, [Estimate.bounded(1 - study.target)])
    xs = [point.values[name] * factor for point in study.points]
    shown = losses if small else [loss.complement() for loss in losses]
    study_axes.line(axes, xs, shown, label=_scope(study.mission))
    study_axes.mark_target(axes, 1 - study.target if small else study.target, name, study.value, factor)
    figure.legend(loc="outside right upper")
    return figure


@_plot.register
def _comparison(study: Comparison) -> Figure:
    contrasts = dict(list(study.contrasts().items())[:MAX_ROWS])
    figure, (sides, difference) = _panels(2, 1.7 + 0.45 * len(contrasts), sharey=True)
    pairs = [(each.first.unreliability, each.second.unreliability) for each in contrasts.values()]
    study_axes.paired_bars(sides, pairs, study.labels)
    study_axes.differences(difference, [each.difference for each in contrasts.values()])
    sides.set_title("Unreliability")
    difference.set_title("Reliability, second less first")
    label_rows(sides, [short(_scope(name), 24) for name in contrasts])
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@_plot.register
def _uncertainty(study: Uncertainty) -> Figure:
    figure, (spread, drivers) = _panels(2, 3.6, width_ratios=(2, 1))
    losses = np.array([each.unreliability.value for each in study.samples])
    small = 0 < np.median(losses) < NEARLY_CERTAIN
    marks = study.unreliability_percentiles if small else study.percentiles
    log = bool(small and 0 < 30 * losses.min() < losses.max())
    study_axes.histogram(spread, losses if small else 1 - losses, marks, log)
    label = "Unreliability" if small else "Reliability"
    spread.set(title=f"{label} over the parameters' laws", xlabel=label)
    spread.legend()
    study_axes.drivers(drivers, study.correlations, 12)
    drivers.set_xlabel("Rank correlation with reliability")
    return figure


_plot.register(MeasureSweep, measure_study_plots.sweep_plot)
_plot.register(MeasureComparison, measure_study_plots.comparison_plot)
_plot.register(MeasureUncertainty, measure_study_plots.uncertainty_plot)
