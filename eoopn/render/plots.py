"""The plots of a result."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.files import PathLike
from eoopn.render.axes import MAX_BARS, band, bar_rows, columns, in_units, magnify, short
from eoopn.render.figures import COLOURS, INK, new_figure, saved, styled
from eoopn.render.net_plots import net_plot
from eoopn.results import CAUSES, Result
from eoopn.results.nets import NetResult

NEARLY_CERTAIN = 1e-4
"""Below this unreliability, a plot over time shows the unreliability, which has the digits."""


@styled
@checked
def plot(result: Result | NetResult, kind: str | None = None, path: PathLike | None = None) -> Figure:
    """Plot a result.

    Args:
        result: From `simulate` or `solve`; or a net's, from `measure` or `solve_net`.
        kind: For a model, "over-time" (the reliability; the default), "phases" (the share lost in each),
            "causes" (of each mission's losses) or, for a simulation, "components" (what was down at the
            losses), "convergence" or "completion" (the share completed by each time). For a net, "over-time"
            (the curves of `at_end` and `reached`), "measures", "tokens" or "firings". By default it is all
            the measures and, if none has a curve, the tokens and firings too.
        path: A file to save the plot in: .svg, .png or .pdf.

    Returns:
        A matplotlib figure, which pyplot does not know of.

    Raises:
        ModelError: The kind is unknown, or the file cannot be written.
        Unsupported: The result has nothing to show for this kind.

    Example:
        >>> import eoopn
        >>> figure = eoopn.plot(eoopn.solve(eoopn.example("bridge")), "causes", "causes.svg")
        >>> figure.axes[0].get_title("left")
        'Why missions are lost'
    """
    if isinstance(result, NetResult):
        return saved(net_plot(result, kind), path)
    if (kind := "over-time" if kind is None else kind) not in PLOTS:
        raise ModelError(f"unknown plot {kind!r}{suggest(kind, PLOTS)}")
    return saved(PLOTS[kind](result), path)


def _over_time(result: Result) -> Figure:
    if (curve := result.over_time) is None:
        why = [note for note in result.notes if "curve" in note]
        raise Unsupported(". ".join(["this result has no reliability over time", *why]))
    if 0 < result.unreliability.value < 1e-13:
        raise Unsupported("the reliability is too near 1 for its curve to hold any digits of the loss")
    figure, axes = new_figure()
    label, chances = "Reliability", np.array([curve.values, curve.low, curve.high])
    if 0 < result.unreliability.value < NEARLY_CERTAIN:
        label, chances = "Unreliability", 1 - chances[[0, 2, 1]]
        axes.yaxis.set_major_formatter("{x:.3g}")
    band(axes, np.multiply(curve.times, magnify(axes, curve.times)), *chances)
    axes.set(title=f"{label} over time", xlabel=in_units("Time", result.time_unit), ylabel=label, xmargin=0)
    return figure


def _phases(result: Result) -> Figure:
    several = len(result.missions) > 1
    bars = [
        (f"{short(name, 16)} · {short(step, 22)}" if several else short(step), phase.failure, at)
        for at, (name, mission) in enumerate(_with_losses(result).missions.items())
        for step, phase in mission.phases.items()
    ]
    title = "Where missions are lost"
    if len(bars) > MAX_BARS:
        title += f": the worst {MAX_BARS} of {len(bars)} phases"
        bars = sorted(bars, key=lambda bar: -bar[1].value)[:MAX_BARS]
    labels, losses, missions = zip(*bars, strict=True)
    (figure, axes), (values, low, high) = _rows(labels), columns(losses)
    axes.barh(range(len(bars)), values, 0.62, color=_by_mission(result, missions))
    if result.runs:
        axes.hlines(range(len(bars)), low, high, color=INK, linewidth=1)
    axes.set(title=title, xlabel="Share of the mission's occurrences lost in the phase")
    return figure


def _causes(result: Result) -> Figure:
    missions = list(_with_losses(result).missions.items())
    title = "Why missions are lost"
    if len(missions) > MAX_BARS:
        title += f": the worst {MAX_BARS} of {len(missions)}"
        missions = sorted(missions, key=lambda item: -item[1].unreliability.value)[:MAX_BARS]
    figure, axes = _rows([short(name) for name, _ in missions])
    left = np.zeros(len(missions))
    for cause, colour in zip(CAUSES, COLOURS, strict=False):
        if any(shares := [mission.failures[cause] for _, mission in missions]):
            axes.barh(range(len(missions)), shares, 0.62, left=left, color=colour, label=cause)
            left += shares
    figure.legend(loc="outside right center")
    axes.set(title=title, xlabel="Share of the mission's occurrences lost")
    return figure


def _components(result: Result) -> Figure:
    several = len(result.missions) > 1
    bars = [
        (share, f"{short(part, 22)} in {short(name, 16)}" if several else short(part), at)
        for at, (name, mission) in enumerate(result.missions.items())
        for part, share in mission.down_at_loss.items()
    ]
    if not bars:
        raise Unsupported("this result does not know of any component that was down at a loss")
    shares, labels, missions = zip(*sorted(bars, key=lambda bar: -bar[0])[:MAX_BARS], strict=True)
    figure, axes = _rows(labels)
    axes.barh(range(len(shares)), shares, 0.62, color=_by_mission(result, missions))
    title = "What was down at the loss" + (f": the top {MAX_BARS}" if len(bars) > MAX_BARS else "")
    axes.set(title=title, xlabel="Share of the lost occurrences")
    axes.xaxis.set_major_formatter(lambda share, _: f"{share * 100:g} %")
    return figure


def _convergence(result: Result) -> Figure:
    if len(result.convergence) < 2:
        raise Unsupported("only a simulation of more than a few runs shows convergence")
    runs, losses = zip(*result.convergence, strict=True)
    values, low, high = columns(losses)
    figure, axes = new_figure()
    axes.set(xscale="log", xmargin=0)
    band(axes, runs, values, low, high)
    axes.axhline(values[-1], color=INK, linewidth=0.8, linestyle=":")
    if values[-1]:  # the first few runs' intervals would flatten all the rest
        reach = 14 * (high[-1] - low[-1])
        axes.set_ylim(max(values[-1] - reach, 0), min(values[-1] + reach, max(high) * 1.02))
    else:
        axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:.4g}")
    axes.set(title="Convergence, with the 95 % interval", xlabel="Runs", ylabel="Unreliability")
    return figure


def _completion(result: Result) -> Figure:
    curves = {name: mission.completion for name, mission in result.missions.items() if mission.completion}
    if not curves:
        raise Unsupported("completion times are measured by simulation, for missions whose length varies")
    figure, axes = new_figure(height=max(3.2, 0.2 * len(curves)))
    factor = magnify(axes, [curve.times[-1] for curve in curves.values()])
    for at, curve in enumerate(curves.values()):
        dashes = ("-", "--", ":")[at // len(COLOURS) % 3]
        band(axes, np.multiply(curve.times, factor), curve.values, curve.low, curve.high, linestyle=dashes)
    if len(result.missions) > 1:
        legend = figure.legend(axes.lines, ["mission"] * len(curves), loc="outside right upper")
        for text, name in zip(legend.texts, curves, strict=True):
            text.set_text(short(name, 20))  # as a label, a name that starts with "_" would be dropped
    time = in_units("Time from the mission's start", result.time_unit)
    axes.set(title="Completion time", xlabel=time, xmargin=0, ylabel="Share completed", ylim=(0, None))
    return figure


PLOTS: dict[str, Callable[[Result], Figure]] = {
    "over-time": _over_time,
    "phases": _phases,
    "causes": _causes,
    "components": _components,
    "convergence": _convergence,
    "completion": _completion,
}


def _with_losses(result: Result) -> Result:
    if not any(mission.unreliability.value for mission in result.missions.values()):
        raise Unsupported("no mission was lost, so there are no losses to plot")
    return result


def _by_mission(result: Result, numbers: Sequence[int]) -> list[str]:
    """A colour for each of a few missions. With more, colours would only distract from the labels."""
    return [COLOURS[at if len(result.missions) <= 4 else 0] for at in numbers]


def _rows(labels: Sequence[str]) -> tuple[Figure, Axes]:
    """Axes for horizontal bars, the first at the top."""
    figure, axes = new_figure(height=1.05 + 0.23 * max(len(labels), 2))
    bar_rows(axes, labels)
    return figure, axes
