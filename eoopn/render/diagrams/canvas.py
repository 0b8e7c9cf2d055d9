"""A drawing as shapes and strokes at fixed positions. Units are points, and y grows downwards."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from eoopn.render.diagrams.text import INK, Line, extent

Point = complex
"""x + yj, so that points add and scale."""
Style = Mapping[str, str | float]
"""Graphviz attributes."""


@dataclass(eq=False)
class Shape:
    """A Graphviz node. `role` and `data` become its class and its data attributes in SVG."""

    width: float
    height: float
    style: Style
    lines: Sequence[Line] = ()
    at: Point = 0j
    """Its centre."""
    role: str = ""
    data: Mapping[str, str | int] = field(default_factory=dict)
    tip: str = ""
    hidden: bool = False
    justify: str = ""
    name: str = ""
    """What a user who restyles the graph calls it."""

    @property
    def corner(self) -> Point:
        """Top left."""
        return self.at - complex(self.width, self.height) / 2

    def is_near(self, other: Shape, gap: float = 16) -> bool:
        """Whether their boxes are less than `gap` apart."""
        apart, width, height = self.at - other.at, self.width + other.width, self.height + other.height
        return abs(apart.real) < width / 2 + gap and abs(apart.imag) < height / 2 + gap


Ends = tuple[Shape, Shape]
"""The tail and the head of an edge."""


@dataclass(eq=False)
class Stroke:
    """A Graphviz edge, or without `ends` a mere line."""

    style: Style
    ends: Ends | None = None
    curve: list[Point] = field(default_factory=list)
    """The control points of a cubic spline."""
    tips: dict[str, Point] = field(default_factory=dict)
    """Where the arrowheads point: "s" at the start, and "e" at the end."""
    lines: Sequence[Line] = ()
    label_at: Point = 0j
    data: Mapping[str, str | int] = field(default_factory=dict)
    tip: str = ""
    upwards: bool = False
    """Asks the layout to have it run against the flow."""
    back: Stroke | None = None
    """Asks the layout to have this other stroke run back beside it."""

    @property
    def joins(self) -> Ends:
        """The ends of a stroke that has them."""
        assert self.ends is not None
        return self.ends


@dataclass(eq=False)
class Canvas:
    """Later shapes cover earlier ones, and strokes cover all. The top left corner is 0."""

    width: float = 0.0
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)
    legend_top: float = math.inf

    def add(self, shape: Shape, at: Point) -> Shape:
        """Put a shape's centre somewhere."""
        shape.at = at
        self.shapes.append(shape)
        self.cover(at + complex(shape.width, shape.height) / 2)
        return shape

    def write(self, lines: Sequence[Line], at: Point, align: float = 0.5) -> None:
        """Text centred on a point; with `align` 0 it starts there, and with 1 it ends there."""
        if lines:
            text = Shape(*extent(lines), {"shape": "none"}, lines, justify={0.0: "l", 1: "r"}.get(align, ""))
            self.add(text, at + (0.5 - align) * text.width)

    def line(self, *points: Point, ends: Ends | None = None, **style: str | float) -> Stroke:
        """Straight pieces through the points."""
        controls = [points[0], *(point for a, b in pairwise(points) for point in (a, b, b))]
        return self.curve(controls, ends=ends, **style)

    def arrow(self, start: Point, end: Point, **style: str | float) -> None:
        """A straight line with an arrowhead."""
        stroke = self.line(start, end - 7 * (end - start) / abs(end - start))
        stroke.style = {**stroke.style, "dir": "forward", **style}
        stroke.tips["e"] = end

    def curve(self, controls: Sequence[Point], ends: Ends | None = None, **style: str | float) -> Stroke:
        """A cubic spline."""
        self.strokes.append(Stroke({"dir": "none", "color": INK, **style}, ends, list(controls)))
        for point in controls:
            self.cover(point)
        return self.strokes[-1]

    def paste(self, other: Canvas, corner: Point) -> None:
        """Move all of another canvas onto this one."""
        for shape in other.shapes:
            shape.at += corner
        for stroke in other.strokes:
            stroke.curve = [point + corner for point in stroke.curve]
            stroke.tips = {end: point + corner for end, point in stroke.tips.items()}
            stroke.label_at += corner
        self.shapes += other.shapes
        self.strokes += other.strokes
        self.cover(corner + complex(other.width, other.height))

    def cover(self, point: Point) -> None:
        """Grow to hold a point."""
        self.width, self.height = max(self.width, point.real), max(self.height, point.imag)


def alone(shape: Shape, *inside: tuple[Canvas, Point]) -> Canvas:
    """A canvas that one shape fills, with any others on it at their corners."""
    canvas = Canvas()
    canvas.add(shape, complex(shape.width, shape.height) / 2)
    for other, corner in inside:
        canvas.paste(other, corner)
    return canvas


def fitted(lines: Sequence[Line], style: Style, padding: Point, least: float = 0, name: str = "") -> Shape:
    """A shape that is so much wider and taller than its text, and at `least` so wide."""
    width, height = extent(lines)
    return Shape(max(least, width + padding.real), height + padding.imag, style, lines, name=name)


def caption(lines: Sequence[Line]) -> Canvas:
    """A canvas of text, flush left."""
    canvas = Canvas()
    for line in lines:
        canvas.write([line], 1j * (canvas.height + line.height / 2), align=0)
    return canvas


def in_rows(canvases: Iterable[Canvas], width: float, gap: float) -> list[list[Canvas]]:
    """The canvases in order, as many to a row as fit."""
    rows: list[list[Canvas]] = []
    used = math.inf
    for canvas in canvases:
        used += gap + canvas.width
        if used > width:
            rows.append([])
            used = canvas.width
        rows[-1].append(canvas)
    return rows


def tiled(canvases: Sequence[Canvas], gap: float, width: float | None = None, *, least: float = 0) -> Canvas:
    """The canvases in rows of some `width`: by default one that gives a landscape page, or else `least`."""
    if width is None:
        area = sum((each.width + gap) * (each.height + gap) for each in canvases)
        width = max(least, math.sqrt(2 * area), *(each.width for each in canvases))
    page = Canvas()
    for row in in_rows(canvases, width, gap):
        corner = 1j * (page.height + gap if page.height else 0)
        for canvas in row:
            page.paste(canvas, corner)
            corner += canvas.width + gap
    return page


def stacked(canvases: Sequence[Canvas], gap: float) -> Canvas:
    """One under another."""
    return tiled([each for each in canvases if each.height], gap, 0)
