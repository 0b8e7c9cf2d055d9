"""One self-contained, printable page about a model or a net."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, overload

from markupsafe import Markup

from eoopn.analysis.findings import Findings, complete
from eoopn.analysis.simulation import simulate
from eoopn.calls import checked
from eoopn.errors import EoopnError, ModelError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.formats.model_file import model_yaml
from eoopn.model import Model
from eoopn.model.system import System
from eoopn.petri import Net
from eoopn.render.figures import figure_svg
from eoopn.render.net_report import net_report
from eoopn.render.page import fill
from eoopn.render.plots import PLOTS, plot
from eoopn.render.printable import TIME_LIMIT, check_report, printable
from eoopn.results import Result
from eoopn.results.nets import NetResult

MAX_PHASE_DIAGRAMS, MAX_BLOCKS = 8, 40
"""So many phases are drawn, if they name at most so many components: more would not be legible on paper."""
MAX_TIMELINE_PHASES = 16


@overload
def report(model: Model, path: PathLike, **options: Any) -> Result: ...
@overload
def report(model: Net, path: PathLike, **options: Any) -> NetResult: ...
@checked  # type: ignore[misc]
def report(
    model: Model | Net,
    path: PathLike,
    *,
    until: float | str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
    time_limit: float = TIME_LIMIT,
) -> Result | NetResult:
    """Simulate a model or a net, and write its report as one self-contained, printable page.

    Args:
        model: The model or net.
        path: The file to write, which ends in .html.
        until: For a net, the time that its measures are for, as `measure` takes it.
        runs: The number of runs, by default as for `simulate` or `measure`.
        seed: Repeats the runs. If left out, one is drawn, and the page gives it.
        workers: The number of cores to use, by default all.
        rare: Whether to make failures likelier and weight the runs, for very reliable systems.
        time_limit: Seconds for the exact value, and as many for a model's importance ranking or a net's
            structure. What does not apply, or would take longer, is left out, and the page says why.

    Returns:
        The simulation's result. A net's has any exact values, as under `verify`.

    Raises:
        ModelError: An option is wrong, or the file cannot be written.
        Unsupported: The model or net cannot be simulated as asked.
        RunawayError: A run does not end.

    Example:
        >>> import eoopn
        >>> eoopn.report(eoopn.example("bridge"), "report.html", runs=1000, seed=1, time_limit=0).runs
        1000
    """
    if isinstance(model, Net):
        settings: dict[str, Any] = {"runs": runs, "seed": seed, "workers": workers, "rare": rare}
        return net_report(
            model, path, until=math.inf if until is None else until, time_limit=time_limit, **settings
        )
    if until is not None:
        raise ModelError("until is for a net; a model runs until its missions are decided")
    check_report(path, time_limit)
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
    yield (timeline := printable(model, "the schedule", view="timeline", until=until))
    if until is not None and isinstance(timeline, Markup):
        yield "The timeline shows only the start of the schedule."
    for phase in chosen if len(chosen) < count else [None]:
        subject = f"the blocks of {phase or 'all phases'}"
        yield printable(model, subject, view="blocks", phase=phase, legend=not phase)
    yield printable(model, "the net", view="overview")
    if len(chosen) < count:
        yield f"Block diagrams are left out for {count - len(chosen)} of {count} phases; see eoopn draw."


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
