"""A drawing as shapes and strokes at fixed positions. Units are points, and y grows downwards."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from eoopn.render.diagrams.text import INK, Line, extent

Point = complex
"""x + yj, so that points add and scale."""


@dataclass(eq=False)
class Shape:
    """A Graphviz node. `role` and `data` become its class and its data attributes in SVG."""

    width: float
    height: float
    style: Mapping[str, str | float]
    lines: Sequence[Line] = ()
    at: Point = 0j
    """Its centre."""
    role: str = ""
    data: Mapping[str, str | int] = field(default_factory=dict)
    tip: str = ""
    hidden: bool = False
    justify: str = ""

    @property
    def corner(self) -> Point:
        """Top left."""
        return self.at - complex(self.width, self.height) / 2


@dataclass(eq=False)
class Stroke:
    """A Graphviz edge, or without `ends` a mere line."""

    style: Mapping[str, str | float]
    ends: tuple[Shape, Shape] | None = None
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
    def joins(self) -> tuple[Shape, Shape]:
        """The ends of a stroke that has them."""
        assert self.ends is not None
        return self.ends


@dataclass(eq=False)
class Sheet:
    """Later shapes cover earlier ones, and strokes cover all. The top left corner is 0."""

    width: float = 0.0
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)

    def add(self, shape: Shape, at: Point) -> Shape:
        """Put a shape's centre somewhere."""
        shape.at = at
        self.shapes.append(shape)
        self.cover(at + complex(shape.width, shape.height) / 2)
        return shape

    def write(self, lines: Sequence[Line], at: Point, align: float = 0.5) -> None:
        """Text centred on a point; with `align` 0 it starts there, and with 1 it ends there."""
        width, height = extent(lines)
        justify = "l" if align == 0 else "r" if align == 1 else ""
        if lines:
            self.add(
                Shape(width, height, {"shape": "none"}, lines, justify=justify), at + (0.5 - align) * width
            )

    def line(self, *points: Point, ends: tuple[Shape, Shape] | None = None, **style: str | float) -> Stroke:
        """Straight pieces through the points."""
        controls = [points[0], *(point for a, b in pairwise(points) for point in (a, b, b))]
        return self.curve(controls, ends=ends, **style)

    def arrow(self, start: Point, end: Point, **style: str | float) -> None:
        """A straight line with an arrowhead."""
        stroke = self.line(start, end - 7 * (end - start) / abs(end - start))
        stroke.style = {**stroke.style, "dir": "forward", **style}
        stroke.tips["e"] = end

    def curve(
        self, controls: Sequence[Point], ends: tuple[Shape, Shape] | None = None, **style: str | float
    ) -> Stroke:
        """A cubic spline."""
        self.strokes.append(Stroke({"dir": "none", "color": INK, **style}, ends, list(controls)))
        for point in controls:
            self.cover(point)
        return self.strokes[-1]

    def paste(self, other: Sheet, corner: Point) -> None:
        """Move all of another sheet onto this one."""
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


def alone(shape: Shape) -> Sheet:
    """A sheet that just holds one shape."""
    sheet = Sheet()
    sheet.add(shape, complex(shape.width, shape.height) / 2)
    return sheet


def caption(lines: Sequence[Line]) -> Sheet:
    """A sheet of text, flush left."""
    sheet = Sheet()
    for line in lines:
        sheet.write([line], 1j * (sheet.height + line.height / 2), align=0)
    return sheet


def in_rows(sheets: Iterable[Sheet], width: float, gap: float) -> list[list[Sheet]]:
    """The sheets in order, as many to a row as fit."""
    rows: list[list[Sheet]] = []
    used = math.inf
    for sheet in sheets:
        used += gap + sheet.width
        if used > width:
            rows.append([])
            used = sheet.width
        rows[-1].append(sheet)
    return rows


def tiled(sheets: Sequence[Sheet], gap: float, width: float | None = None, *, least: float = 0) -> Sheet:
    """The sheets in rows of some `width`: by default one that gives a landscape page, or else `least`."""
    if width is None:
        area = sum((each.width + gap) * (each.height + gap) for each in sheets)
        width = max(least, math.sqrt(2 * area), *(each.width for each in sheets))
    page = Sheet()
    for row in in_rows(sheets, width, gap):
        corner = 1j * (page.height + gap if page.height else 0)
        for sheet in row:
            page.paste(sheet, corner)
            corner += sheet.width + gap
    return page


def stacked(sheets: Sequence[Sheet], gap: float) -> Sheet:
    """One under another."""
    return tiled([each for each in sheets if each.height], gap, 0)
