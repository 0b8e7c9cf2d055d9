"""The symbols of a net, after Wu & Wu (2017), section 3.1, and legends that explain symbols."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace
from typing import NamedTuple

from eoopn.render.diagrams.canvas import Canvas, Shape, Style, alone, caption, stacked, tiled
from eoopn.render.diagrams.text import INK, MUTED, Line, extent, small, wrapped

ARC, COUNTED, RULE = "#46525f", "#b4530a", "#c5ccd3"


def filled(shape: str, colour: str, style: str = "filled", **more: str | float) -> Style:
    """The style of a shape with a fill."""
    return {"shape": shape, "style": style, "fillcolor": colour, **more}


FRAME = filled("box", "#fafbfc", "filled,rounded", color=RULE)
COPY: Style = {"fillcolor": "#e9ebee", "color": MUTED}
NODES: dict[str, tuple[str, Style, float, float]] = {
    # What the legend says, the style, and how much wider and taller than its text the outline must be.
    "simple": ("place", filled("ellipse", "#ffffff"), 1.25, 1.3),
    "information": ("information place", filled("circle", "#e3f0fb"), 1, 1),
    "broadcast": ("broadcast place (local copy)", filled("circle", "#e9e2f7"), 1, 1),
    "port": ("port: a place of another subnet", filled("ellipse", "#ffffff", "filled,dashed"), 1.25, 1.3),
    "copy": ("grey: local copy of a place", {**filled("ellipse", ""), **COPY}, 1.25, 1.3),
    "delay": ("delay", filled("box", "#ffe9b8", penwidth=2), 1, 1),
    "and": ("AND", filled("box", "#dde3ea", "filled,rounded"), 1, 1),
    "or": ("OR", filled("trapezium", "#d8efdc"), 1.45, 1),
    "n-of-r": ("N of R", filled("hexagon", "#d2eeee"), 1.35, 1.1),
    "probability": ("probability", filled("diamond", "#fde0d2"), 1.6, 1.8),
    "comparison": ("comparison", filled("octagon", "#f8d9e6"), 1.2, 1.2),
}
ARCS: dict[str, tuple[str, Style]] = {
    "simple": ("arc", {"arrowhead": "normal"}),
    "read": ("information arc", {"arrowhead": "normal", "style": "dashed"}),
    "inhibit": ("inhibitor arc", {"arrowhead": "odot", "style": "dashed"}),
    "clear": ("reset arc", {"arrowhead": "odiamond", "style": "dotted"}),
    "expression": ("read by an expression", {"arrowhead": "vee", "style": "dotted", "color": "#2f6fb0"}),
    "counted": ("input that OR or N of R counts", {"arrowhead": "normal", "color": COUNTED}),
}
_PACKAGES = {
    "multi-mission": "#f3ecfa",
    "mission": "#e6effa",
    "phase": "#fff6e0",
    "phase logic": "#ffffff",
    "component": "#e7f4ea",
}


def node(kind: str, lines: Sequence[Line] = ()) -> Shape:
    """A place or transition, large enough for its text."""
    _, style, wider, taller = NODES[kind]
    width, height = extent(lines)
    if style["shape"] == "circle":
        across = max(20, abs(complex(width, height)) + 6)
        return Shape(across, across, style, lines)
    if not lines:
        return Shape(30, 18, style)
    width, height = max(44, width * wider + 14), max(26, height * taller + 8)
    if style["shape"] == "ellipse":
        width = max(width, 1.6 * height)  # a round one would pass for an information place
    return Shape(width, height, style, lines)


def add_bars(canvas: Canvas, place: Shape) -> None:
    """The two vertical bars of a broadcast place."""
    for side in (-3, 3):
        canvas.line(place.at + side - 9.5j, place.at + side + 9.5j)


def count(tokens: int) -> Shape:
    """The disc that says how many tokens a place holds."""
    text = Line(str(tokens), 9, "#ffffff", bold=True)
    return Shape(max(16, text.width + 8), 16, filled("ellipse", INK), [text])


def package_style(kind: str) -> Style:
    """A subnet's outline, tinted by its kind."""
    return filled("tab", _PACKAGES.get(kind, "#f4f1ec"), color=MUTED)


def net_legend(used: Container[str]) -> list[tuple[Canvas, str]]:
    """Samples of the symbols in use. Arcs go by "KIND arc"."""
    entries = []
    if "subnet" in used:
        entries.append((alone(Shape(30, 18, package_style(""))), "subnet"))
    for kind, (meaning, *_) in NODES.items():
        if kind in used:
            entries.append((sample := alone(node(kind)), meaning))
            if kind == "broadcast":
                add_bars(sample, sample.shapes[0])
    if "tokens" in used:
        entries.append((alone(count(1)), "tokens"))
    for kind, (meaning, style) in ARCS.items():
        if f"{kind} arc" in used:
            entries.append((sample := Canvas(34, 18), meaning))
            sample.arrow(9j, 34 + 9j, **{"color": ARC, **style})
    return entries


class Picture(NamedTuple):
    """A drawing, and what goes round it."""

    body: Canvas
    title: str
    legend: Sequence[tuple[Canvas, str]]
    """Samples of symbols, and what they mean."""
    note: str = ""

    def page(self, *, legend: bool) -> Canvas:
        """The drawing between its heading and its legend."""
        width = max(self.body.width, 480)
        heading = [
            *wrapped(self.title, width / 18, size=15, bold=True),
            *small(self.note, width / 10, most=6),
        ]
        entries = []
        for sample, meaning in self.legend if legend else ():
            entries.append(entry := Canvas(height=max(each.height for each, _ in self.legend)))
            entry.paste(sample, 1j * (entry.height - sample.height) / 2)
            entry.write(small(meaning, 40, colour=INK), complex(sample.width + 6, entry.height / 2), align=0)
            entry.width += 8
        foot = Canvas()
        if entries:
            foot.line(0j, complex(width), color=RULE)
            foot.paste(tiled(entries, 6, width), 8j)
        centred = Canvas()
        centred.paste(self.body, (width - self.body.width) / 2)
        page = stacked([caption(heading), centred, foot], 16)
        return replace(page, legend_top=page.height - foot.height) if entries else page
