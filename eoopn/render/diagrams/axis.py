"""The timeline's time axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from eoopn.render.diagrams.notation import RULE, filled
from eoopn.render.diagrams.sheet import Shape, Sheet
from eoopn.render.diagrams.text import MUTED, extent, small

_NARROWEST, _WIDEST, _BAR, _GAP = 720, 2400, 30, 8
IDLE = filled("box", "#e9ebee", penwidth=0)


class Axis:
    """Wide enough to label a usual bar. If missions run under half the time, the rest is `squeezed`."""

    def __init__(self, bars: Sequence[tuple[float, float]], end: float, left: float) -> None:
        self.left, self.end = left, end or 1
        busy = _merged(bars) or [(0, self.end)]
        self.squeezed = len(busy) > 1 and sum(b - a for a, b in busy) < self.end / 2
        self.stretches = busy if self.squeezed else [(0, self.end)]
        total = sum(b - a for a, b in self.stretches)
        usual = fmean([b - a for a, b in bars] or [total])
        scale = min(_WIDEST, max(_NARROWEST, _BAR * total / usual)) / total
        self._times, self._xs = [0.0], [left]
        for start, stop in self.stretches:
            begin = self._xs[-1] + (_GAP if start > self._times[-1] else 0)
            self._times += [start, stop]
            self._xs += [begin, begin + scale * (stop - start)]
        if self.end > self._times[-1]:
            self._times.append(self.end)
            self._xs.append(self._xs[-1] + _GAP)
        self.right = self._xs[-1]

    def x(self, time: float) -> float:
        """Where a time lies on the sheet."""
        return float(np.interp(time, self._times, self._xs))

    def sheet(self, bottom: float, unit: str) -> Sheet:
        """The grid is made of thin shapes, since strokes would cover the bars."""
        sheet, free = Sheet(), -math.inf
        for time in self._ticks():
            at, lines = self.x(time), small(f"{time:.6g}")
            if self.squeezed and time:
                sheet.add(Shape(_GAP, bottom, IDLE), complex(at - _GAP / 2, bottom / 2))
            if at - (half := extent(lines)[0] / 2) > free:
                sheet.add(
                    Shape(0.8, bottom + 4, filled("box", RULE, penwidth=0)), complex(at, bottom / 2 + 2)
                )
                sheet.write(lines, complex(at, bottom + 12))
                free = at + half + 6
        sheet.line(complex(self.left, bottom), complex(self.right, bottom), color=MUTED)
        sheet.write(
            small(f"time ({unit})" if unit else "time"), complex((self.left + self.right) / 2, bottom + 26)
        )
        return sheet

    def _ticks(self) -> list[float]:
        if self.squeezed:
            return [start for start, _ in self.stretches]
        rough = self.end * 90 / (self.right - self.left)
        power = 10 ** math.floor(math.log10(rough))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
        return [number * step for number in range(int(self.end / step + 1e-9) + 1)]


def _merged(bars: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for start, end in sorted(bars):
        if merged and start <= merged[-1][1]:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((start, end))
    return merged
