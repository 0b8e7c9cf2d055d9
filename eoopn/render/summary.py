"""A result in a notebook."""

from __future__ import annotations

from eoopn.render.page import fill
from eoopn.results import Result


def result_html(result: Result) -> str:
    """The answer, the missions and phases, and the causes of loss, as an HTML fragment."""
    return fill("summary.html", result=result)
