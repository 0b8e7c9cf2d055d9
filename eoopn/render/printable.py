"""What the reports of models and of nets share: the check of their options, and pictures that fit a page."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from markupsafe import Markup

from eoopn.errors import EoopnError, ModelError
from eoopn.files import PathLike
from eoopn.model import Model
from eoopn.petri import Net
from eoopn.render.diagrams import draw

TIME_LIMIT = 30.0
MAX_WIDTH = 1600
"""In points. A wider picture would be printed at less than a third of its size."""


def check_report(path: PathLike, time_limit: float) -> None:
    """Raises `ModelError` before the work starts, if its page could not be written."""
    if not time_limit >= 0:
        raise ModelError(f"time_limit must be a number of seconds, at least 0; got {time_limit!r}")
    if (suffix := Path(path).suffix.lower()) not in (".html", ".htm"):
        cause = f"a report is written as .html, which a browser prints or saves as PDF; got {suffix!r}"
        raise ModelError(cause, file=str(path))
    if not Path(path).parent.is_dir():
        raise ModelError("cannot write the file: there is no such folder", file=str(path))


def printable(drawn: Model | Net, subject: str, **options: Any) -> Markup | str:
    """What `draw` gives with these options or, in its place, a sentence on why the `subject` is not shown."""
    try:
        svg = draw(drawn, **options).svg
    except EoopnError as error:
        return f"There is no picture of {subject}: {error.cause}."
    _, _, width, height = map(float, svg.partition('viewBox="')[2].partition('"')[0].split())
    if width > MAX_WIDTH or height > 1.5 * MAX_WIDTH:
        return f"The picture of {subject} is too large to read on a page; see eoopn draw."
    return Markup(svg)
