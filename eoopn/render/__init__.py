"""Pictures and pages. Importing this package loads neither Graphviz nor matplotlib."""

from __future__ import annotations

from typing import Any

from eoopn.errors import EoopnError
from eoopn.results import Result


def mimebundle(subject: Any) -> dict[str, str]:
    """What a notebook shows for a net, a model, a result, a trace or a study, by media type."""
    try:
        return {**_shown(subject), "text/plain": repr(subject)}
    except EoopnError as error:  # a net that is still being built, or one too large to draw
        return {"text/plain": f"{subject!r}\nNot drawn: {error}"}


def _shown(subject: Any) -> dict[str, str]:
    from eoopn.analysis.studies.study import Study
    from eoopn.analysis.traces.tracing import Trace

    if isinstance(subject, Result):
        from eoopn.render.summary import result_html

        return {"text/html": result_html(subject)}
    if isinstance(subject, Trace):
        from eoopn.render.player import player_frame

        return {"text/html": player_frame(subject)}
    if isinstance(subject, Study):
        from eoopn.render.figures import figure_svg
        from eoopn.render.study_plots import plot_study

        return {"image/svg+xml": figure_svg(plot_study(subject))}
    from eoopn.render.diagrams import draw

    return {"image/svg+xml": draw(subject).svg}
