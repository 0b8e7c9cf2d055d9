"""What a notebook shows for a net, a model, a result, a trace or a study."""

from __future__ import annotations

from typing import Any

from eoopn.analysis.studies.study import Study
from eoopn.analysis.traces.tracing import Trace
from eoopn.errors import EoopnError
from eoopn.render.diagrams import draw
from eoopn.render.page import fill
from eoopn.render.player import player_frame
from eoopn.results import Result
from eoopn.results.nets import NetResult, figure_tables


def mimebundle(subject: Any) -> dict[str, str]:
    """Its picture or page, and its plain text, by media type."""
    try:
        return {**_shown(subject), "text/plain": repr(subject)}
    except EoopnError as error:  # a net that is still being built, or one too large to draw
        return {"text/plain": f"{subject!r}\nNot drawn: {error}"}


def _shown(subject: Any) -> dict[str, str]:
    if isinstance(subject, Result):
        return {"text/html": fill("summary.html", result=subject)}
    if isinstance(subject, NetResult):
        return {"text/html": fill("summary.html", result=subject, tables=list(figure_tables(subject)))}
    if isinstance(subject, Trace):
        return {"text/html": player_frame(subject)}
    if isinstance(subject, Study):  # only these need matplotlib, which is slow to load
        from eoopn.render.figures import figure_svg
        from eoopn.render.study_plots import plot_study

        return {"image/svg+xml": figure_svg(plot_study(subject))}
    return {"image/svg+xml": draw(subject).svg}
