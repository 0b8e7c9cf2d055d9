"""The plots of studies of measures. Each measure has a scale of its own, and so a panel or row of its own."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoopn.analysis.studies.contrasts import MeasureComparison
from eoopn.analysis.studies.study import MeasureStudy
from eoopn.analysis.studies.sweeps import MeasureSweep
from eoopn.analysis.studies.targets import MeasureTarget
from eoopn.analysis.studies.uncertainty import MeasureUncertainty
from eoopn.render import study_axes
from eoopn.render.axes import short
from eoopn.render.figures import COLOURS, FAINT, new_figure
from eoopn.results import Estimate

MOST_PANELS, MOST_ROWS = 12, 8
DECADES = 3
"""Values that span so many get a logarithmic axis."""


def sweep_plot(study: MeasureSweep) -> Figure:
    """Each measure against the first parameter. Crosses on the axis mark where it has no value."""
    first, *second = study.parameters
    every = _with_values(
        {name: [p.measures[name] for p in study.points] for name in study.points[0].measures}
    )
    names = every[:MOST_PANELS]
    across = 1 if len(names) == 1 else 2 if len(names) in (2, 4) else 3
    down = -(-len(names) // across)
    figure, grid = _grid(study, names, every, down, across, 3.6 if across == 1 else 2.5)
    for axes in grid.flat[len(names) :]:
        axes.remove()
    for axes, name in zip(grid.flat, names, strict=False):
        factor = study_axes.parameter_axis(axes, first, study.points)
        axes.set_xlabel(short(study.label(first)))
        study_axes.sweep_lines(axes, study.points, factor, lambda p, name=name: p.measures[name], None)  # type: ignore[misc]
        _title(axes, study, name, 90 // across)
        values = [found.value for point in study.points if (found := point.measures[name])]
        if _spans_decades(values):
            axes.set_yscale("log", nonpositive="mask")
        if gaps := [point.values[first] * factor for point in study.points if point.measures[name] is None]:
            style: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
            axes.plot(gaps, [0] * len(gaps), "x", color=COLOURS[3], label="No value", **style)
            axes.update_datalim([(x, 0) for x in gaps], updatey=False)
        if not values:
            _say_none(axes, keep_x=True)
        if isinstance(study, MeasureTarget):
            study_axes.mark_target(axes, study.target, first, study.value, factor)
    _legend(figure, loc="outside right center", title=short(study.label(second[0]), 16) if second else None)
    return figure


def comparison_plot(study: MeasureComparison) -> Figure:
    """For each measure, its two values and their difference."""
    every = _with_values({name: [each.first, each.second] for name, each in study.measures.items()})
    figure, grid = _grid(study, names := every[:MOST_ROWS], every, len(names), 2, 1.15)
    for (sides, difference), name in zip(grid, names, strict=True):
        contrast = study.measures[name]
        study_axes.paired_bars(sides, [(contrast.first, contrast.second)], study.labels)
        study_axes.differences(difference, [contrast.difference])
        _title(sides, study, name, 45)
        difference.set_title("Second less first")
        for axes in (sides, difference):
            axes.set(yticks=[], ylim=(0.5, -0.5))
        for at, side in enumerate((contrast.first, contrast.second)):
            if side is None:
                where = sides.get_yaxis_transform()
                sides.text(0.01, 0.34 * at - 0.17, "No value", color=FAINT, va="center", transform=where)
        if contrast.difference is None:
            difference.clear()
            _say_none(difference)
    _legend(figure, loc="outside lower center", ncols=2)
    return figure


def uncertainty_plot(study: MeasureUncertainty) -> Figure:
    """For each measure, its samples and the parameters that drive it."""
    every = _with_values({name: [each.measures[name] for each in study.samples] for name in study.measures})
    names = every[:MOST_ROWS]
    height = 3.2 if len(names) == 1 else 2.0
    figure, grid = _grid(study, names, every, len(names), 2, height, width_ratios=(2, 1))
    for (samples, drivers), name in zip(grid, names, strict=True):
        spread = study.measures[name]
        values = np.array([found.value for each in study.samples if (found := each.measures[name])])
        _title(samples, study, name, 60)
        if len(values):
            study_axes.histogram(
                samples, values, spread.percentiles if spread else None, _spans_decades(values)
            )
        else:
            _say_none(samples)
        if spread:
            study_axes.drivers(drivers, spread.correlations, 12 if len(names) == 1 else 6)
            drivers.set_xlabel("Rank correlation")
        else:
            samples.set_xlabel(f"{len(values):,} of {len(study.samples):,} samples have a value")
            drivers.remove()
    _legend(figure, loc="outside lower center", ncols=2)
    return figure


def _with_values(figures: Mapping[str, Sequence[Estimate | None]]) -> list[str]:
    """The measures that have a value somewhere; if none has, all of them."""
    return [name for name, each in figures.items() if any(each)] or list(figures)


def _grid(
    study: MeasureStudy,
    shown: Collection[str],
    names: Collection[str],
    down: int,
    across: int,
    height: float,
    **layout: Any,
) -> tuple[Figure, Any]:
    figure, only = new_figure(0.6 + height * down, width=8.4)
    only.remove()
    cut = f"the first {len(shown)} of {len(names)} measures" * (len(shown) < len(names))
    figure.suptitle(", ".join(filter(None, (short(study.name, 50), study.span, cut))), fontsize=10)
    return figure, figure.subplots(down, across, squeeze=False, **layout)


def _title(axes: Axes, study: MeasureStudy, name: str, room: int) -> None:
    """With the measure's definition, where its name does not say as much and there is room."""
    definition = study.definitions.get(name) if ":" not in name else None
    fits = definition and len(name) + len(definition) + 3 <= room
    axes.set_title(short(f"{name} ({definition})" if fits else name, room))


def _spans_decades(values: Sequence[float] | Any) -> bool:
    return len(values) > 0 and 0 < min(values) * 10**DECADES < max(values)


def _say_none(axes: Axes, keep_x: bool = False) -> None:
    axes.text(0.5, 0.5, "No value", color=FAINT, ha="center", va="center", transform=axes.transAxes)
    axes.set_yticks([])
    if not keep_x:
        axes.set_xticks([])


def _legend(figure: Figure, **where: Any) -> None:
    """Each label once, whichever panels have it."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        handles |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    if handles:
        figure.legend(handles.values(), handles, **where)
