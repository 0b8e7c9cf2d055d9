"""The timeline's time axis."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from decimal import Decimal
from statistics import fmean

from eoopn.render.diagrams.canvas import Canvas, Shape
from eoopn.render.diagrams.notation import RULE, filled
from eoopn.render.diagrams.text import MUTED, extent, small

_NARROWEST, _WIDEST, _BAR, _GAP = 720, 2400, 30, 8
IDLE, _GRID = filled("box", "#e9ebee", penwidth=0), filled("box", RULE, penwidth=0)


class Axis:
    """Wide enough to label a usual bar. If missions run under half the time, the rest is `squeezed`."""

    def __init__(self, bars: Sequence[tuple[float, float]], end: float, left: float) -> None:
        self.left, self.end = left, end or 1
        busy = _merged(bars) or [(0, self.end)]
        self.squeezed = len(busy) > 1 and sum(b - a for a, b in busy) < self.end / 2
        self.stretches = busy if self.squeezed else [(0, self.end)]
        total = sum(b - a for a, b in self.stretches)
        # Lengths are taken as shares of the total, since a scale would overflow for the tiniest times.
        usual = fmean([(b - a) / total for a, b in bars] or [1])
        width = min(_WIDEST, max(_NARROWEST, _BAR / usual))
        self._times, self._xs = [0.0], [left]
        for start, stop in self.stretches:
            begin = self._xs[-1] + (_GAP if start > self._times[-1] else 0)
            self._times += [start, stop]
            self._xs += [begin, begin + width * ((stop - start) / total)]
        if self.end > self._times[-1]:
            self._times.append(self.end)
            self._xs.append(self._xs[-1] + _GAP)
        self.right = self._xs[-1]

    def x(self, time: float) -> float:
        """Where a time lies on the canvas."""
        at = min(bisect_right(self._times, time), len(self._times) - 1)
        (start, stop), (left, right) = self._times[at - 1 : at + 1], self._xs[at - 1 : at + 1]
        return left + (right - left) * ((time - start) / (stop - start)) if time < stop else right

    def canvas(self, bottom: float, unit: str) -> Canvas:
        """The grid is made of thin shapes, since strokes would cover the bars."""
        canvas, free = Canvas(), -math.inf
        for time in self._ticks():
            at, lines = self.x(time), small(f"{time:.6g}")
            if self.squeezed and time:
                canvas.add(Shape(_GAP, bottom, IDLE), complex(at - _GAP / 2, bottom / 2))
            if at - (half := extent(lines)[0] / 2) > free:
                canvas.add(Shape(0.8, bottom + 4, _GRID), complex(at, bottom / 2 + 2))
                canvas.write(lines, complex(at, bottom + 12))
                free = at + half + 6
        canvas.line(complex(self.left, bottom), complex(self.right, bottom), color=MUTED)
        label = small(f"time ({unit})" if unit else "time")
        canvas.write(label, complex((self.left + self.right) / 2, bottom + 26))
        return canvas

    def _ticks(self) -> list[float]:
        if self.squeezed:
            return [start for start, _ in self.stretches]
        rough = Decimal(self.end) * 90 / Decimal(self.right - self.left)  # a float might underflow
        step = next(size for n in (1, 2, 5, 10) if (size := Decimal(n).scaleb(rough.adjusted())) >= rough)
        return [float(number * step) for number in range(int(float(Decimal(self.end) / step) + 1e-9) + 1)]


def _merged(bars: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for start, end in sorted(bars):
        if merged and start <= merged[-1][1]:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((start, end))
    return merged
