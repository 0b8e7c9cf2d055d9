"""Searching for the value of a parameter at which a figure crosses a limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from scipy.optimize import brentq

from eoopn.results import Estimate

FIRST_POINTS = 5
SOLVED_TOLERANCE, SIMULATED_TOLERANCE = 1e-7, 1e-3
ROUNDING = 1e-12
"""A figure this share above the limit still keeps it, so that 0.1 × 0.1 meets 99 %."""
EDGE_STEPS = 8
"""Halvings of the way to a value at which the figure has none."""
LONGEST_GAP = 100
"""Between whole values that are valid, as where n / 12 is a count."""


def _alike(a: Estimate, b: Estimate) -> bool:
    return math.isclose(a.value, b.value, rel_tol=SOLVED_TOLERANCE)


class ThresholdSearch:
    """For a figure that must be at most a limit, and is taken to move one way between the values tried.

    Where the figure has no value, the target does not count as met.

    Attributes:
        tried: The figure at each value so far.
    """

    def __init__(
        self,
        figure: Callable[[float], Estimate | None],
        limit: float,
        accepts: Callable[[float], bool],
        *,
        whole: bool,
        simulated: bool,
    ) -> None:
        self._figure, self._accepts, self._whole = figure, accepts, whole
        self._limit = limit * (1 + math.copysign(ROUNDING, limit))
        self._tolerance = SIMULATED_TOLERANCE if simulated else SOLVED_TOLERANCE
        self.tried: dict[float, Estimate | None] = {}

    def _at(self, value: float) -> Estimate | None:
        if value not in self.tried:
            self.tried[value] = self._figure(value)
        return self.tried[value]

    @property
    def known(self) -> dict[float, Estimate]:
        """The figure where it has a value, in order."""
        return {value: found for value in sorted(self.tried) if (found := self.tried[value])}

    def verdicts(self) -> list[bool]:
        """Whether each of the `known` figures keeps the limit."""
        return [each.value <= self._limit for each in self.known.values()]

    def _between(self, low: float, high: float, share: float) -> float:
        """In proportion where the range spans decades."""
        value = low * (high / low) ** share if 0 < 10 * low < high else low + (high - low) * share
        return round(value) if self._whole else value

    def _inside(self, low: float, high: float, share: float) -> float:
        """The same, but a whole value is one that is valid. It is `low` if there is none."""
        value = self._between(low, high, share)
        if not self._whole:
            return value
        nearby = (value + side * step for step in range(LONGEST_GAP) for side in (1, -1))
        return next((each for each in nearby if low <= each <= high and self._accepts(each)), low)

    def _middle(self, a: float, b: float) -> float | None:
        """A value between two others, if there is one."""
        low, high = sorted((a, b))
        return next(
            (x for share in (0.5, 0.25, 0.75) if low < (x := self._inside(low, high, share)) < high), None
        )

    def scan(self, low: float, high: float) -> None:
        """Try the ends of a range, and a few values in it."""
        for value in (
            low,
            high,
            *(self._inside(low, high, at / FIRST_POINTS) for at in range(1, FIRST_POINTS)),
        ):
            self._at(value)
        self._approach_edge()

    def widen(self, start: float, factors: Sequence[float]) -> None:
        """Go up and down from the start, until that leads away from the target or levels off."""
        first, scale = self._at(start), abs(start) or 1.0
        ways = [
            [start + scale * (f - 1) for f in factors],
            [*(start - scale * (1 - 1 / f) for f in factors), 0],
        ]
        last = [start, start]
        while any(ways) and len(set(self.verdicts())) < 2:
            for at, way in enumerate(ways):
                if way:
                    wanted = self._nearest_valid(way.pop(0))
                    before, last[at] = self._at(last[at]), self._furthest(last[at], wanted)
                    found = self._at(last[at])
                    first = first or found
                    if last[at] != wanted or self._leads_nowhere(first, before, found):
                        way.clear()
        self._approach_edge()

    def _leads_nowhere(self, first: Estimate | None, before: Estimate | None, found: Estimate | None) -> bool:
        if first is None or found is None:
            return first is not None
        astray = found.high < first.low if first.value <= self._limit else found.low > first.high
        return astray or (before is not None and _alike(found, before) and not _alike(found, first))

    def _nearest_valid(self, value: float) -> float:
        if not self._whole:
            return value
        value = round(value)
        # Only a gap is stepped over: past the end of the valid values, `_furthest` finds that end.
        above, below = (
            next((x for step in range(LONGEST_GAP) if self._accepts(x := value + side * step)), None)
            for side in (1, -1)
        )
        return value if above is None or below is None else above

    def _furthest(self, good: float, wanted: float) -> float:
        """The value wanted, or else nearly the last on the way to it that is valid."""
        if self._accepts(wanted):
            return wanted
        for _ in range(30):
            middle = self._between(min(good, wanted), max(good, wanted), 0.5)
            good, wanted = (middle, wanted) if self._accepts(middle) else (good, middle)
        return good

    def _approach_edge(self) -> None:
        """If nothing meets the target yet, it may be met just short of a value that gives no figure."""
        for _ in range(EDGE_STEPS):
            if not self.known or any(self.verdicts()):
                return
            best = min(self.known.items(), key=lambda each: each[1].value)[0]
            for a, b in pairwise(sorted(self.tried)):
                at_edge = best in (a, b) and not (self.tried[a] and self.tried[b])
                if at_edge and (middle := self._middle(a, b)) is not None:
                    self._at(middle)

    @property
    def rising(self) -> bool:
        """Whether greater values are the ones that meet the target."""
        verdicts, figures = self.verdicts(), list(self.known.values())
        if len(set(verdicts)) > 1:
            return not verdicts[0]
        if len(figures) == 1 < len(self.tried) and verdicts[0]:
            return self.tried[min(self.tried)] is None
        return not figures or figures[-1].value <= figures[0].value

    def _bracket(self, excess: Callable[[float], float]) -> tuple[float | None, float | None]:
        """The first value tried that has no excess, after the one before it."""
        before = None
        for value in sorted(self.tried, reverse=not self.rising):
            if excess(value) <= 0:
                return before, value
            before = value
        return before, None

    def threshold(self, side: str) -> float | None:
        """The first value at which the "value", "low" or "high" of the figure keeps the limit."""

        def excess(value: float) -> float:
            return getattr(found, side) - self._limit if (found := self._at(value)) else math.inf

        bad, good = self._bracket(excess)
        if bad is None or good is None:
            return good
        least = abs(good - bad) * 1e-15
        while abs(good - bad) > (1 if self._whole else self._tolerance * abs(good) + least):
            low, high = sorted((bad, good))
            if self._whole or not 0 < high < 10 * low or excess(bad) == math.inf:
                if (middle := self._middle(low, high)) is not None:
                    self._at(middle)
            else:  # its trials close the bracket
                brentq(excess, low, high, xtol=self._tolerance * low / 2, disp=False)
            found = self._bracket(excess)
            if found[0] is None or found[1] is None or found == (bad, good):
                break
            bad, good = found[0], found[1]
        return good

    def crosses_twice(self) -> bool:
        """Whether the intervals show more than one crossing."""
        limit = self._limit
        clear = [each.high <= limit for each in self.known.values() if not each.low <= limit < each.high]
        return sum(a != b for a, b in pairwise(clear)) > 1

    def is_sure(self) -> bool:
        """Whether the whole of some interval keeps the limit."""
        return any(each.high <= self._limit for each in self.known.values())
