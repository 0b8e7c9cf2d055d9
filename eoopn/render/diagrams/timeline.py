"""The missions over time: their phases, who holds which component, and where they conflict."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from eoopn.model import Model
from eoopn.render.diagrams.axis import IDLE, Axis
from eoopn.render.diagrams.canvas import Canvas, Point, Shape, alone
from eoopn.render.diagrams.notation import Picture, filled
from eoopn.render.diagrams.schedule import Period, schedule
from eoopn.render.diagrams.text import INK, MUTED, Line, extent, listed, small, wrapped

_COLOURS = (
    "#9cc3e8", "#f6c878", "#9fd6b0", "#cdb4e6", "#8fd8dc", "#d9d27e",
    "#c9b3a1", "#b4bdc8", "#f3b6d4", "#7fa6f0", "#b9e36e", "#f5a66e",
)  # fmt: skip
_CONFLICT = "#c62828"
_LANE, _ROW = 24, 16
_WAITING = {"color": MUTED, "style": "filled,dashed"}
_NOTE = "One run of the net in which no component fails, every mission occurs, and durations are their means."


def timeline(model: Model, until: float | None = None) -> Picture:
    """The schedule of a run in which nothing fails."""
    chart = _Chart(model, math.inf if until is None else until)
    note = _NOTE + (f" It is cut off at {chart.plan.end:g}." if chart.plan.cut_off else "")
    title = "Timeline" + (f": {model.system.name}" if model.system.name else "")
    if model.system.overlapping:
        note += f" Allocation is {model.system.allocation}."
    return Picture(chart.canvas(), title, chart.legend(), note)


class _Chart:
    def __init__(self, model: Model, until: float) -> None:
        self.system, self.plan = model.system, (plan := schedule(model, until))
        self.colours = dict(zip(self.system.missions, cycle(_COLOURS)))
        lost = {loss.lane for loss in plan.losses}
        self.lanes = [lane for lane in plan.missions if lane in lost or plan.steps[lane] or not plan.cut_off]
        alike: dict[tuple[Period, ...], list[str]] = defaultdict(list)
        for name in self.system.components:
            alike[tuple(plan.uses[name])].append(name)
        self.rows = [
            (small(", ".join(listed(names, 8)), 16, colour=INK), spans) for spans, names in alike.items()
        ]
        self.titles = {lane: wrapped(lane, 13, bold=True, most=2) for lane in self.lanes}
        labels = [*self.titles.values(), *(lines for lines, _ in self.rows)]
        self.left = max(extent(lines)[0] for lines in labels) + 12
        bars = [(span.start, span.end) for spans in plan.steps.values() for span in spans]
        self.axis = Axis(bars, plan.end, self.left)
        self.marks = Canvas()
        self.used = {"idle"} if self.axis.squeezed else set()

    def canvas(self) -> Canvas:
        top = 4.0
        for lane in self.lanes:
            top = self.lane(lane, top) + 8
        top += 10
        for lines, spans in self.rows:
            height = max(_ROW, extent(lines)[1])
            self.marks.write(lines, complex(self.left - 8, top + height / 2), align=1)
            for span in sorted(spans, key=lambda span: bool(span.value.denied)):  # outlines go on top
                self.use(span, top + (height - _ROW) / 2)
            top += height + 5
        canvas = self.axis.canvas(top, self.system.time_unit)
        canvas.paste(self.marks, 0)
        return canvas

    def bar(
        self, span: Period, top: float, height: float, colour: str, tip: str, **style: str | float
    ) -> Shape:
        width = max(1.0, self.axis.x(span.end) - self.axis.x(span.start))
        edge = "#ffffff" if width > 4 else colour
        shape = Shape(width, height, {**filled("box", colour, color=edge, penwidth=0.5), **style})
        shape.tip = f"{tip}, from {span.start:g} to {span.end:g}"
        return self.marks.add(shape, complex(self.axis.x(span.start) + width / 2, top + height / 2))

    def lane(self, lane: str, top: float) -> float:
        """A mission's phases and losses. Returns its lower edge."""
        colour = self.colours[self.plan.missions[lane]]
        self.marks.write(self.titles[lane], complex(self.left - 8, top + _LANE / 2), align=1)
        for span in self.plan.steps[lane]:
            phase, waiting, _ = span.value
            if waiting:
                self.used.add("waiting")
                bar = self.bar(span, top, _LANE, "#ffffff", f"{phase} waits", **_WAITING)
            else:
                bar = self.bar(span, top, _LANE, colour, phase, penwidth=1.5)
            bar.name, bar.lines = phase, _clipped(phase, bar.width - 4)
        bottom, free = top + _LANE, -math.inf
        for loss in (loss for loss in self.plan.losses if loss.lane == lane):
            self.used.add("lost")
            _cross(self.marks, complex(self.axis.x(loss.time), top + _LANE / 2))
            phase = wrapped(loss.phase, 14, most=1)[0].text
            lines = [Line(f"{phase} lost by {loss.cause} at {loss.time:g}", 9, _CONFLICT)]
            start = max(0, min(self.axis.x(loss.time) - 6, self.axis.right - lines[0].width))
            if start > free:
                self.marks.write(lines, complex(start, top + _LANE + 8), align=0)
                bottom, free = top + _LANE + 12, start + lines[0].width + 8
        return bottom

    def use(self, span: Period, top: float) -> None:
        holders, denied = span.value
        tip = f"held by {', '.join(holders)}" + (f", denied to {', '.join(denied)}" if denied else "")
        stripe = _ROW / len(holders)
        self.used |= {"shared"} if len(holders) > 1 else set()
        for number, lane in enumerate(holders):
            bar = self.bar(span, top + number * stripe, stripe, self.colours[self.plan.missions[lane]], tip)
        if denied:
            self.used.add("denied")
            bar = self.bar(span, top, _ROW, "transparent", tip, color=_CONFLICT, penwidth=1.3)
        if len(holders) == 1 and len(self.lanes) > 1:
            text = holders[0] + (f", not {', '.join(denied)}" if denied else "")
            bar.lines = _clipped(text, bar.width - 4, 9)

    def legend(self) -> list[tuple[Canvas, str]]:
        def swatch(colour: str, height: float = 14, **style: str | float) -> Shape:
            return Shape(26, height, {**filled("box", colour, color=colour), **style})

        named = list(self.colours.items()) if len(self.colours) <= len(_COLOURS) else []
        entries = [(alone(swatch(colour)), f"held by {mission}") for mission, colour in named]
        shared, lost = alone(swatch(_COLOURS[0], 7)), Canvas()
        shared.add(swatch(_COLOURS[1], 7), 13 + 10.5j)
        _cross(lost, 6 + 6j)
        others = {
            "shared": (shared, "shared by common phases"),
            "denied": (alone(swatch("#ffffff", color=_CONFLICT)), "conflict: another mission names it too"),
            "waiting": (alone(swatch("#ffffff", color=MUTED, style="dashed")), "waits for components"),
            "idle": (alone(Shape(8, 18, IDLE)), "no mission is under way; not to scale"),
            "lost": (lost, "mission lost"),
        }
        return entries + [entry for kind, entry in others.items() if kind in self.used]


def _cross(canvas: Canvas, at: Point) -> None:
    for arm in (6 + 6j, 6 - 6j):
        canvas.line(at - arm, at + arm, color=_CONFLICT, penwidth=2.5)


def _clipped(text: str, room: float, size: float = 10) -> Sequence[Line]:
    """As much of the text as a bar has room for."""
    cuts = (text, *(text[:length] + "…" for length in range(min(len(text) - 1, 120), 2, -1)))
    return next(([line] for cut in cuts if (line := Line(cut, size)).width <= room), [])
