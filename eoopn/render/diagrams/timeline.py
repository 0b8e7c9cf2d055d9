"""The missions over time: their phases, who holds which component, and where they conflict."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from eoopn.model import Model
from eoopn.render.diagrams.notation import RULE, Figure, filled
from eoopn.render.diagrams.schedule import MAX_PHASES, Loss, Span, schedule
from eoopn.render.diagrams.sheet import Point, Shape, Sheet, alone
from eoopn.render.diagrams.text import INK, MUTED, Line, extent, listed, small, wrapped

_COLOURS = ("#9cc3e8", "#f6c878", "#9fd6b0", "#cdb4e6", "#8fd8dc", "#d9d27e", "#c9b3a1", "#b4bdc8")
_CONFLICT = "#c62828"
_LANE, _ROW = 24, 16


def timeline(model: Model) -> Figure:
    """The schedule of a run in which nothing fails."""
    chart = _Chart(model)
    note = (
        "One run of the net in which no component fails, every mission occurs, and durations are their means."
    )
    if chart.plan.cut_off:
        note += f" It is cut off after the first {MAX_PHASES} phases."
    title = "Timeline" + (f": {model.system.name}" if model.system.name else "")
    if model.system.overlapping:
        note += f" Allocation is {model.system.allocation}."
    return Figure(chart.sheet(), title, chart.legend(), note)


class _Chart:
    def __init__(self, model: Model) -> None:
        self.system, self.plan = model.system, (plan := schedule(model))
        self.colours = dict(zip(self.system.missions, cycle(_COLOURS)))
        lost = {loss.lane for loss in plan.losses}
        self.lanes = [lane for lane in plan.missions if lane in lost or plan.steps[lane] or not plan.cut_off]
        alike: dict[tuple[Span, ...], list[str]] = defaultdict(list)
        for name in self.system.components:
            alike[tuple(plan.uses[name])].append(name)
        self.rows = [
            (small(", ".join(listed(names, 8)), 16, colour=INK), spans) for spans, names in alike.items()
        ]
        self.titles = {lane: wrapped(lane, 13, bold=True, most=2) for lane in self.lanes}
        self.left = (
            max(extent(lines)[0] for lines in (*self.titles.values(), *(row[0] for row in self.rows))) + 12
        )
        self.width = min(2400, max(720, 30 * max(len(plan.steps[lane]) for lane in plan.missions)))
        self.marks = Sheet()
        self.used: set[str] = set()

    def x(self, time: float) -> float:
        return self.left + self.width * time / (self.plan.end or 1)

    def sheet(self) -> Sheet:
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
        sheet = self.axis(top)
        sheet.paste(self.marks, 0)
        return sheet

    def bar(
        self, span: Span, top: float, height: float, colour: str, tip: str, **style: str | float
    ) -> Shape:
        width = max(1.0, self.x(span.end) - self.x(span.start))
        shape = Shape(width, height, {**filled("box", colour, color="#ffffff", penwidth=0.5), **style})
        shape.tip = f"{tip}, from {span.start:g} to {span.end:g}"
        return self.marks.add(shape, complex(self.x(span.start) + width / 2, top + height / 2))

    def lane(self, lane: str, top: float) -> float:
        """A mission's phases and losses. Returns its lower edge."""
        colour = self.colours[self.plan.missions[lane]]
        self.marks.write(self.titles[lane], complex(self.left - 8, top + _LANE / 2), align=1)
        for span in self.plan.steps[lane]:
            phase, waiting, _ = span.value
            if waiting:
                self.used.add("waiting")
                bar = self.bar(
                    span, top, _LANE, "#ffffff", f"{phase} waits", color=MUTED, style="filled,dashed"
                )
            else:
                bar = self.bar(span, top, _LANE, colour, phase, penwidth=1.5)
            bar.lines = _fitted(phase, bar.width - 4)
        bottom, free = top + _LANE, -math.inf
        for loss in (loss for loss in self.plan.losses if loss.lane == lane):
            self.used.add("lost")
            _cross(self.marks, complex(self.x(loss.time), top + _LANE / 2))
            lines = [Line(_said(loss), 9, _CONFLICT)]
            start = max(0, min(self.x(loss.time) - 6, self.left + self.width - lines[0].width))
            if start > free:
                self.marks.write(lines, complex(start, top + _LANE + 8), align=0)
                bottom, free = top + _LANE + 12, start + lines[0].width + 8
        return bottom

    def use(self, span: Span, top: float) -> None:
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
            bar.lines = _fitted(
                holders[0] + (f", not {', '.join(denied)}" if denied else ""), bar.width - 4, 9
            )

    def axis(self, bottom: float) -> Sheet:
        """The grid is made of thin shapes, since strokes would cover the bars."""
        sheet, end = Sheet(), self.plan.end or 1
        rough = end / (self.width / 90)
        step = next(
            size * power
            for power in [10 ** math.floor(math.log10(rough))]
            for size in (1, 2, 5, 10)
            if size * power >= rough
        )
        for number in range(int(end / step + 1e-9) + 1):
            at = self.x(number * step)
            sheet.add(Shape(0.8, bottom + 4, filled("box", RULE, penwidth=0)), complex(at, bottom / 2 + 2))
            sheet.write(small(f"{number * step:.10g}"), complex(at, bottom + 12))
        sheet.line(complex(self.left, bottom), complex(self.left + self.width, bottom), color=MUTED)
        unit = f" ({self.system.time_unit})" if self.system.time_unit else ""
        sheet.write(small(f"time{unit}"), complex(self.left + self.width / 2, bottom + 26))
        return sheet

    def legend(self) -> list[tuple[Sheet, str]]:
        def swatch(colour: str, height: float = 14, **style: str | float) -> Shape:
            return Shape(26, height, {**filled("box", colour, color=colour), **style})

        named = list(self.colours.items()) if len(self.colours) <= len(_COLOURS) else []
        entries = [(alone(swatch(colour)), f"held by {mission}") for mission, colour in named]
        shared, lost = alone(swatch(_COLOURS[0], 7)), Sheet()
        shared.add(swatch(_COLOURS[1], 7), 13 + 10.5j)
        _cross(lost, 6 + 6j)
        others = {
            "shared": (shared, "shared by common phases"),
            "denied": (alone(swatch("#ffffff", color=_CONFLICT)), "conflict: another mission names it too"),
            "waiting": (alone(swatch("#ffffff", color=MUTED, style="dashed")), "waits for components"),
            "lost": (lost, "mission lost"),
        }
        return entries + [entry for kind, entry in others.items() if kind in self.used]


def _said(loss: Loss) -> str:
    return f"{wrapped(loss.phase, 14, most=1)[0].text} lost by {loss.cause} at {loss.time:g}"


def _cross(sheet: Sheet, at: Point) -> None:
    for arm in (6 + 6j, 6 - 6j):
        sheet.line(at - arm, at + arm, color=_CONFLICT, penwidth=2.5)


def _fitted(text: str, room: float, size: float = 10) -> Sequence[Line]:
    """As much of the text as a bar has room for."""
    cuts = (text, *(text[:length] + "…" for length in range(min(len(text) - 1, 120), 2, -1)))
    return next(([line] for cut in cuts if (line := Line(cut, size)).width <= room), [])
