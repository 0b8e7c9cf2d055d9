"""A phase as a fault tree, or as its mirror image, the success logic diagram of Jiang, Zhu and Li."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from eoopn.render.diagrams.canvas import Canvas, Point, Shape, alone, fitted, in_rows
from eoopn.render.diagrams.notation import filled
from eoopn.render.diagrams.structure import LogicNode
from eoopn.render.diagrams.text import Line, extent, small, wrapped

_GAP, _DROP, _ROW = 10, 12, 900
_GATE = 30
_DOME = [15 + 30j, 15 + 15j, 15 + 15j, 15 + 15j, 15 - 5j, -15 - 5j, -15 + 15j, -15 + 15j]
_DOME += [-15 + 30j, -15 + 30j, -15 + 30j, 15 + 30j, 15 + 30j]
_SHIELD = [-15 + 34j, -7 + 28.7j, 7 + 28.7j, 15 + 34j, 15 + 16j, 13 + 6j, 0j, -13 + 6j, -15 + 16j, -15 + 34j]
"""Outlines as cubic splines, from the gate's output at 0 down to its input."""
_MEANINGS = {
    # In a success logic diagram, and in a fault tree.
    "and": ("AND", "AND"),
    "or": ("OR", "OR"),
    "vote": ("at least k of n work", "at least k of n fail"),
    "not": ("NOT", "NOT"),
    "priority": ("works unless all fail, from left to right", "priority AND: all fail, from left to right"),
    "standby": ("standby: k of n are in service", "standby: fewer than k of n are in service"),
}


class _Subtree(NamedTuple):
    canvas: Canvas
    stem: float
    """How far from the left its top is."""
    top: Shape


class TreePainter:
    """Draws panels, and remembers their symbols for the legend."""

    def __init__(self, *, faults: bool) -> None:
        self.faults = faults
        self.tint = "#fdeceb" if faults else "#e7f4ea"
        self.used: set[str] = set()

    def panel(self, part: LogicNode, title: str) -> Canvas:
        """A part and all under it, headed by the phase's `title` unless it is drawn apart."""
        if part.apart:
            return self.under(self.transfer(), [self.gate(part)], _DROP / 2).canvas
        top = self.box(f"{title} {'fails' if self.faults else 'works'}", bold=True)
        return self.under(top, [self.gate(part) if part.inputs else self.branch(part)], _DROP / 2).canvas

    def legend(self) -> list[tuple[Canvas, str]]:
        """Samples of the symbols in use."""
        entries = [(alone(self.circle()), f"component {'is down' if self.faults else 'is up'}")]
        for kind, meaning in _MEANINGS.items():
            if kind in self.used:
                entries.append((self.symbol(kind, "k/n").canvas, meaning[self.faults]))
        if "transfer" in self.used:
            entries.append((self.transfer().canvas, "drawn apart, under this name"))
        return entries

    def branch(self, part: LogicNode) -> _Subtree:
        """An input of a gate."""
        if part.apart:
            return self.under(self.box(part.name), [self.transfer()], 2)
        if part.inputs:
            return self.gate(part)
        if part.kind == "constant":
            lines = [Line("always" if bool(part.need) == self.faults else "never", 9)]
            return _single(Shape(54, 30, filled("house", "#ffffff"), lines))
        lines = wrapped(part.name, 7, size=10)
        canvas = Canvas(max(26, extent(lines)[0]))
        event = canvas.add(self.circle(part.name), canvas.width / 2 + 10j)
        canvas.write(lines, canvas.width / 2 + 1j * (23 + extent(lines)[1] / 2))
        return _Subtree(canvas, canvas.width / 2, event)

    def gate(self, part: LogicNode) -> _Subtree:
        """A gate over its inputs, under its name if it has one."""
        kind, count = part.kind, len(part.inputs)
        need = count - part.need + 1 if self.faults and kind == "vote" else part.need
        if kind == "vote":
            kind = "and" if need == count else "or" if need == 1 else "vote"
        gate = self.under(self.symbol(kind, f"{need}/{count}"), [self.branch(each) for each in part.inputs])
        return self.under(self.box(part.name, part.note), [gate], _DROP / 2) if part.name else gate

    def under(self, head: _Subtree, branches: Sequence[_Subtree], drop: float = _DROP) -> _Subtree:
        """Hang branches from a head. Where one row would be too long, further rows hang from a spine."""
        by_canvas = {each.canvas: each for each in branches}
        rows = in_rows(by_canvas, _ROW if len(branches) > 5 else 2 * _ROW, _GAP)
        margin = 14 if len(rows) > 1 else 0
        below = Canvas()
        corners: list[list[tuple[_Subtree, Point]]] = []
        for row in rows:
            corner = complex(margin, below.height + (drop + 6 if corners else 0) + drop)
            corners.append([])
            for each in row:
                below.paste(each, corner)
                corners[-1].append((by_canvas[each], corner + by_canvas[each].stem))
                corner += each.width + _GAP
        stems = [point.real for _, point in corners[0]]
        middle = (stems[0] + stems[-1]) / 2
        middle = next((stem for stem in stems if abs(stem - middle) < 12), middle)
        below.line(complex(middle, -drop), complex(middle))
        for placed in corners:
            level = 1j * (placed[0][1].imag - drop)
            left = 0 if margin else min(stems[0], middle)
            below.line(level + left, level + max(placed[-1][1].real, 0 if level else middle))
            for branch, top in placed:
                below.line(top.real + level, top, ends=(head.top, branch.top))
        if margin:
            below.line(0j, level)
        stem = max(middle, head.stem)
        canvas, height = Canvas(), head.canvas.height
        canvas.paste(head.canvas, stem - head.stem)
        canvas.paste(below, complex(stem - middle, height + drop))
        return _Subtree(canvas, stem, head.top)

    def symbol(self, kind: str, votes: str) -> _Subtree:
        """A gate's symbol. `votes` is written in those that need it."""
        self.used.add(kind)
        lines = [Line(votes, 9)] if kind in ("vote", "standby") else []
        width = max(_GATE, extent(lines)[0] + 8)
        canvas, top = Canvas(), complex(width / 2)
        style = filled("box", "#ffffff") if kind == "standby" else {"shape": "none"}
        shape = canvas.add(Shape(width, _GATE, style, role="gate", data={"gate": kind}), top + _GATE / 2 * 1j)

        def at(*points: Point) -> list[Point]:
            return [top + complex(point.real * width / _GATE, point.imag) for point in points]

        if kind == "and" or (kind == "priority" and self.faults):
            canvas.curve(at(*_DOME), penwidth=1.3)
        elif kind in ("or", "vote", "priority"):
            canvas.curve(at(*_SHIELD), penwidth=1.3)
        if kind in ("priority", "standby"):
            bar = 24j if kind == "priority" else 7j
            canvas.line(*at(bar - 14.5, bar + 14.5))
        if kind == "not":
            canvas.line(*at(-13 + 30j, 13 + 30j, 8j, -13 + 30j), penwidth=1.3)
            canvas.add(Shape(8, 8, filled("circle", "#ffffff")), top + 4j)
        canvas.write(lines, top + 19j)
        canvas.height = _GATE
        return _Subtree(canvas, width / 2, shape)

    def box(self, name: str, note: str = "", *, bold: bool = False) -> _Subtree:
        """An event that has a name."""
        lines = [*wrapped(name, 16 if bold else 9, size=11 if bold else 10, bold=bold), *small(note)]
        return _single(fitted(lines, filled("box", self.tint), 14 + 10j, 36, name))

    def circle(self, name: str = "") -> Shape:
        """A basic event."""
        return Shape(20, 20, filled("circle", self.tint), name=name)

    def transfer(self) -> _Subtree:
        """The mark of a gate that is drawn apart."""
        self.used.add("transfer")
        mark = _single(Shape(22, 17, {"shape": "none"}))
        mark.canvas.line(11, 17j, 22 + 17j, 11)
        return mark


def _single(shape: Shape) -> _Subtree:
    return _Subtree(alone(shape), shape.width / 2, shape)
