"""One style for every matplotlib figure. Nothing here touches pyplot, and no text is read as mathtext."""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eoopn.errors import ModelError, warn
from eoopn.files import PathLike, write_atomically

COLOURS = ["#2563a8", "#d9822b", "#2f8f6b", "#c2413b", "#7b5ea7", "#8a6d4b", "#c76fa3", "#64748b"]
INK, FAINT = "#1f2937", "#9aa4b2"
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}
_CJK_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC",
    "Hiragino Sans GB", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "SimHei", "Arial Unicode MS",
)  # fmt: skip
_INSTALLED = {font.name for font in font_manager.fontManager.ttflist}
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "font.family": ["DejaVu Sans", *(name for name in _CJK_FONTS if name in _INSTALLED), "sans-serif"],
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ebef",
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "savefig.dpi": 160,
    "svg.fonttype": "none",
    "svg.hashsalt": "eoopn",
    "pdf.fonttype": 42,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), FAINT),
}
styled = matplotlib.rc_context(_STYLE)
"""Decorates a function that makes or draws a figure."""


class _PlainLog(ticker.LogFormatter):
    """Labels the ticks that matplotlib would, without mathtext."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        return f"{x:,.0f}" if 1000 <= x < 1e10 else f"{x:.4g}"


class _StyledFigure(Figure):
    """Keeps the style when it is drawn later, as ticks are made only then, and shows itself in notebooks."""

    @styled
    def draw(self, renderer: Any) -> None:
        for axis in (axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)):
            for ticks in (axis.major, axis.minor):
                if isinstance(ticks.formatter, ticker.LogFormatterMathtext):
                    ticks.formatter = _PlainLog()
                    ticks.formatter.set_axis(axis)
        super().draw(renderer)

    def _repr_svg_(self) -> str:
        return figure_svg(self)


@styled
def new_figure(height: float = 3.2, width: float = 7.2) -> tuple[Figure, Axes]:
    """A figure with one pair of axes. Sizes are in inches."""
    figure = _StyledFigure(figsize=(width, height), layout="constrained")
    return figure, figure.add_subplot()


def saved(figure: Figure, path: PathLike | None) -> Figure:
    """The figure, after writing it to any `path` as SVG, PNG or PDF, by the file's suffix."""
    if path is not None:
        if (suffix := Path(path).suffix.lower())[1:] not in _UNDATED:
            raise ModelError(f"a plot is saved as .svg, .png or .pdf; got {suffix!r}", file=str(path))
        write_atomically(path, _rendered(figure, suffix[1:]))
    return figure


def figure_svg(figure: Figure) -> str:
    """The figure as an `<svg>` element that can share a page: it has no style sheet, and no ids on groups."""
    text = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", _rendered(figure, "svg").decode())
    return '<svg stroke-linejoin="round"' + text.partition("<svg")[2]


@styled
def _rendered(figure: Figure, kind: str) -> bytes:
    """Gives one warning, if any, in place of matplotlib's one for each letter that its fonts lack."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", r"Glyph \d+ .*missing from")
        figure.savefig(stream := io.BytesIO(), format=kind, metadata=_UNDATED[kind])
    others = [each for each in caught if not str(each.message).startswith("Glyph")]
    for each in others:
        warnings.warn(each.message, stacklevel=2)
    if len(others) < len(caught) and kind != "svg":  # an SVG's viewer brings its own fonts
        message = "no installed font has all the letters of these names; save the plot as SVG to keep them"
        warn(message)
    return stream.getvalue()
