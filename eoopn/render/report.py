"""One self-contained, printable page about a model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from markupsafe import Markup

from eoopn.analysis.findings import Findings, complete
from eoopn.analysis.simulation import simulate
from eoopn.calls import checked
from eoopn.errors import EoopnError, ModelError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.formats.model_file import model_yaml
from eoopn.model import Model
from eoopn.model.system import System
from eoopn.render.diagrams import draw
from eoopn.render.figures import figure_svg
from eoopn.render.page import fill
from eoopn.render.plots import PLOTS, plot
from eoopn.results import Result

TIME_LIMIT = 30.0
MAX_PHASE_DIAGRAMS, MAX_BLOCKS = 8, 40
"""So many phases are drawn, if they name at most so many components: more would not be legible on paper."""
MAX_TIMELINE_PHASES = 16
MAX_WIDTH = 1600
"""In points. A wider picture would be printed at less than a third of its size."""


@checked
def report(
    model: Model,
    path: PathLike,
    *,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
    time_limit: float = TIME_LIMIT,
) -> Result:
    """Simulate a model, and write its report as one self-contained, printable page.

    Args:
        model: The model.
        path: The file to write, which ends in .html.
        runs: The number of runs, by default as for `simulate`.
        seed: Repeats the runs. If left out, one is drawn, and the page gives it.
        workers: The number of cores to use, by default all.
        rare: Whether to make failures likelier and weight the runs, for very reliable systems.
        time_limit: Seconds for the exact value, and as many for the importance ranking. What does not apply,
            or would take longer, is left out, and the page says why.

    Returns:
        The simulation's result.

    Raises:
        ModelError: An option is wrong, or the file cannot be written.
        Unsupported: The model cannot be simulated as asked.
        RunawayError: A run does not end.

    Example:
        >>> import eoopn
        >>> eoopn.report(eoopn.example("bridge"), "report.html", runs=1000, seed=1, time_limit=0).runs
        1000
    """
    if not time_limit >= 0:
        raise ModelError(f"time_limit must be a number of seconds, at least 0; got {time_limit!r}")
    if (suffix := Path(path).suffix.lower()) not in (".html", ".htm"):
        cause = f"a report is written as .html, which a browser prints or saves as PDF; got {suffix!r}"
        raise ModelError(cause, file=str(path))
    if not Path(path).parent.is_dir():
        raise ModelError("cannot write the file: there is no such folder", file=str(path))
    result = simulate(model, runs=runs, seed=seed, workers=workers, rare=rare)
    findings = complete(model, result, time_limit=time_limit, workers=workers)
    pictures = {"plots": _plots(findings), "diagrams": list(_diagrams(model, result))}
    page = fill(
        "report.html", **vars(findings), **pictures, system=model.system, model_text=_model_text(model)
    )
    write_atomically(path, page)
    return result


def _plots(findings: Findings) -> dict[str, Markup]:
    """The plots that have anything to show. Where the runs saw no loss, the solver's figures serve."""
    result, plots = findings.result, {}
    losses = findings.exact if findings.exact and not result.unreliability.value else result
    for kind in PLOTS:
        with suppress(Unsupported):
            figure = plot(losses if kind in ("over-time", "phases") else result, kind)
            plots[kind] = Markup(figure_svg(figure))
    return plots


def _diagrams(model: Model, result: Result) -> Iterator[Markup | str]:
    """Pictures, or in the place of one that cannot be made, a sentence that says why."""
    chosen, count = _phases_to_draw(model, result), len(model.system.phases)
    until = _timeline_end(model.system)
    yield (timeline := _picture(model, "the schedule", view="timeline", until=until))
    if until is not None and isinstance(timeline, Markup):
        yield "The timeline shows only the start of the schedule."
    for phase in chosen if len(chosen) < count else [None]:
        subject = f"the blocks of {phase or 'all phases'}"
        yield _picture(model, subject, view="blocks", phase=phase, legend=not phase)
    yield _picture(model, "the net", view="overview")
    if len(chosen) < count:
        yield f"Block diagrams are left out for {count - len(chosen)} of {count} phases; see eoopn draw."


def _picture(model: Model, subject: str, **options: Any) -> Markup | str:
    try:
        svg = draw(model, **options).svg
    except EoopnError as error:
        return f"There is no picture of {subject}: {error.cause}."
    _, _, width, height = map(float, svg.partition('viewBox="')[2].partition('"')[0].split())
    if width > MAX_WIDTH or height > 1.5 * MAX_WIDTH:
        return f"The picture of {subject} is too large to read on a page; see eoopn draw."
    return Markup(svg)


def _timeline_end(system: System) -> float | None:
    """When about as many phases have run as fit across a page; None if all fit."""
    count = sum(m.occurrences * sum(phase.repeat for phase in m.phases) for m in system.missions.values())
    first = min(mission.start for mission in system.missions.values())
    end = first + (system.span - first) * MAX_TIMELINE_PHASES / count
    return end if 0 < end < system.span else None


def _phases_to_draw(model: Model, result: Result) -> list[str]:
    """Of the phases that would be legible, those that lose most."""
    losses = {
        f"{name}/{phase.name}": result.missions[name].phases[phase.name].failure.value
        for name in result.missions
        for phase in model.system.missions[name].phases
        if len(phase.named) <= MAX_BLOCKS
    }
    worst = sorted(losses, key=lambda name: -losses[name])[:MAX_PHASE_DIAGRAMS]
    return [name for name in losses if name in worst]


def _model_text(model: Model) -> str | None:
    """None for a model that only Python can hold, such as one with a SciPy law."""
    with suppress(EoopnError):
        return model_yaml(model)
    return None
