"""One self-contained, printable page about a model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from markupsafe import Markup

from eoopn.analysis.findings import Findings, check_time_limit, complete
from eoopn.analysis.simulation import simulate
from eoopn.errors import EoopnError, ModelError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.formats.model_file import model_yaml
from eoopn.model import Model
from eoopn.render.diagrams import draw
from eoopn.render.page import fill
from eoopn.render.plots import PLOTS, figure_svg, plot
from eoopn.results import Result

TIME_LIMIT = 20.0
MAX_PHASE_DIAGRAMS, MAX_BLOCKS = 8, 40
"""So many phases are drawn, if they name at most so many components: more would not be legible on paper."""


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
    """Simulate the model, write its report as an HTML file, and return the simulation's result.

    The exact value and the importance ranking each get `time_limit` seconds. What does not apply, or would
    take longer, is left out, and the page says why.
    """
    check_time_limit(time_limit)
    if (suffix := Path(path).suffix.lower()) not in (".html", ".htm"):
        cause = f"a report is written as .html, which a browser prints or saves as PDF; got {suffix!r}"
        raise ModelError(cause, file=str(path))
    if not Path(path).parent.is_dir():
        raise ModelError("cannot write the file: there is no such folder", file=str(path))
    result = simulate(model, runs=runs, seed=seed, workers=workers, rare=rare)
    findings = complete(model, result, time_limit=time_limit, workers=workers)
    page = fill(
        "report.html",
        **vars(findings),
        system=model.system,
        plots=_plots(findings),
        diagrams=list(_diagrams(model, result)),
        model_text=_model_text(model),
    )
    write_atomically(path, page)
    return result


def _plots(findings: Findings) -> dict[str, Markup]:
    """The plots that have anything to show. Where the runs saw no loss, the solver's figures serve."""
    result, plots = findings.result, {}
    losses = findings.exact if findings.exact and not result.unreliability.value else result
    for kind in PLOTS:
        with suppress(Unsupported):
            plots[kind] = Markup(
                figure_svg(plot(losses if kind in ("over-time", "phases") else result, kind))
            )
    return plots


def _diagrams(model: Model, result: Result) -> Iterator[Markup | str]:
    """Pictures, or in the place of one that cannot be made, a sentence that says why."""
    phases = [(mission, phase) for mission in model.system.missions.values() for phase in mission.phases]
    losses = {
        (name, step): phase.failure.value
        for name, mission in result.missions.items()
        for step, phase in mission.phases.items()
    }
    legible = [(mission.name, phase.name) for mission, phase in phases if 0 < len(phase.named) <= MAX_BLOCKS]
    worst = sorted(legible, key=lambda names: -losses.get(names, 0.0))[:MAX_PHASE_DIAGRAMS]
    views = [("timeline", None), *(("blocks", "/".join(each)) for each in legible if each in worst)]
    for view, phase in (*views, ("overview", None)):
        try:
            yield Markup(draw(model, view=view, phase=phase).svg)
        except EoopnError as error:
            yield f"The {view} view{f' of {phase}' if phase else ''} is left out: {error.cause}."
    if len(worst) < len(phases):
        yield (
            f"Block diagrams are shown for {len(worst)} of {len(phases)} phases: those that lose most, "
            "of the ones small enough to read on a page. eoopn draw --view blocks draws any phase."
        )


def _model_text(model: Model) -> str | None:
    """None for a model that only Python can hold, such as one with a SciPy law."""
    try:
        return model_yaml(model)
    except EoopnError:
        return None
