"""The value of a parameter that just meets a target."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from scipy.optimize import brentq

from eoopn.analysis.studies.answers import Evaluator, conduct
from eoopn.analysis.studies.study import accepts, heading, must_be_whole, with_values
from eoopn.analysis.studies.sweeps import Point, Sweep
from eoopn.calls import checked
from eoopn.errors import ModelError, suggest
from eoopn.model import Model
from eoopn.model.parts import Number
from eoopn.results import Estimate

FIRST_POINTS = 5
WIDENINGS = (2, 4, 16, 64, 1e3, 1e6)
"""Without a range, the model's own value is multiplied and divided by these in turn."""
SOLVED_TOLERANCE, SIMULATED_TOLERANCE = 1e-7, 1e-3
ROUNDING = 1e-12
"""An unreliability this share above the one allowed still meets it, so that 0.1 × 0.1 meets 99 %."""


@dataclass(frozen=True, kw_only=True)
class Target(Sweep):
    """The value of a parameter that just meets a target. Its `points` are all the values that were tried.

    Attributes:
        target, mission, whole: As they were asked for, or found to be needed.
        value: It just meets the target; None if nothing does.
        side: "at least" or "at most": which values meet it.
        low, high: Bounds on the true threshold, by the 95 % intervals or the solver's error. An end is None
            where no value tried is good enough.
        reliability: At `value`.
    """

    kind = "target"
    target: float
    mission: str | None
    whole: bool
    value: float | None
    side: str
    low: float | None
    high: float | None
    reliability: Estimate | None


@checked
def find_target(
    model: Model,
    parameter: str,
    target: float,
    *,
    between: tuple[Number, Number] | None = None,
    mission: str | None = None,
    whole: bool = False,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
) -> Target:
    """The least demanding value of a parameter at which the system, or a mission, meets a target.

    Args:
        model: The model.
        parameter: The name of one of its parameters.
        target: The reliability to reach, above 0 and below 1.
        between: The lowest and highest value. Without it, the search widens from the model's own value.
        mission: The target is for this mission, and not for the system.
        whole: Keep the value a whole number, as that of a count such as spares is anyway.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; 100,000 by default.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.

    Returns:
        The value, bounds on the true threshold, and the points that were tried.

    Raises:
        ModelError: A name, the target or the range is wrong.
        Unsupported: The solver that was asked for does not apply.

    Example:
        >>> import eoopn
        >>> model = eoopn.Model(
        ...     parameters={"hours": 100},
        ...     components={"pump": {"mtbf": 1000}},
        ...     phases=[{"name": "run", "duration": "hours", "works": "pump"}],
        ... )
        >>> found = eoopn.find_target(model, "hours", 0.99)
        >>> found.side, round(found.value, 2)
        ('at most', 10.05)
    """
    if not 0 < target < 1:
        raise ModelError(f"a target is a reliability above 0 and below 1, got {target!r}")
    if mission is not None and mission not in model.system.missions:
        raise ModelError(f"unknown mission {mission!r}{suggest(mission, model.system.missions)}")
    if between is not None and len(between) != 2:
        raise ModelError(f"between is the lowest and the highest value, got {between!r}")
    given = between or [model.system.parameters.get(parameter, 0.0)]
    ends = sorted(with_values(model, {parameter: each}).system.parameters[parameter] for each in given)
    whole = whole or must_be_whole(model, parameter, ends[0])
    if whole:
        ends = [math.ceil(ends[0]), *map(math.floor, ends[1:])]
    if between and ends[0] >= ends[1]:
        raise ModelError(f"the range from {between[0]} to {between[1]} leaves nothing to search")

    def study(answer: Evaluator) -> Target:
        search = _Search(model, parameter, mission, 1 - target, whole, answer)
        search.scan(*ends) if between else search.widen(ends[0])
        value, notes = search.threshold("value"), search.notes()
        bounds = search.threshold("low"), search.threshold("high")
        low, high = bounds if search.rising else bounds[::-1]
        if whole and value is not None and low != high:
            notes.append(
                "A neighbouring value cannot be ruled out: its interval, or this one's, holds the target."
            )
        return Target(
            **heading(model, answer, notes, varied=[parameter]),
            parameters=[parameter],
            points=[search.points[each] for each in sorted(search.points)],
            target=float(target),
            mission=mission,
            whole=whole,
            value=value,
            side="at least" if search.rising else "at most",
            low=low,
            high=high,
            reliability=None if value is None else search.points[value].scopes()[mission].reliability,
        )

    return conduct(study, method, runs, seed, workers, rare)


def _alike(a: Estimate, b: Estimate) -> bool:
    return math.isclose(a.value, b.value, rel_tol=SOLVED_TOLERANCE)


class _Search:
    """The values tried so far. Between them, reliability is taken to move one way with the parameter."""

    def __init__(
        self,
        model: Model,
        parameter: str,
        mission: str | None,
        allowed: float,
        whole: bool,
        answer: Evaluator,
    ) -> None:
        self.model, self.parameter, self.mission, self.whole, self.answer = (
            model,
            parameter,
            mission,
            whole,
            answer,
        )
        self.allowed = allowed * (1 + ROUNDING)
        self.points: dict[float, Point] = {}

    def loss(self, value: float) -> Estimate:
        if value not in self.points:
            result = self.answer(with_values(self.model, {self.parameter: value}).system).result
            if self.mission is not None and self.mission not in result.missions:
                raise ModelError(
                    f"mission {self.mission!r} never takes place with {self.parameter} = {value:g}"
                )
            self.points[value] = Point.of(result, [self.parameter])
        return self.points[value].scopes()[self.mission].unreliability

    def _verdicts(self) -> list[bool]:
        return [self.loss(value).value <= self.allowed for value in sorted(self.points)]

    def _between(self, low: float, high: float, share: float) -> float:
        """In proportion where the range spans decades."""
        value = low * (high / low) ** share if 0 < 10 * low < high else low + (high - low) * share
        return round(value) if self.whole else value

    def scan(self, low: float, high: float) -> None:
        for value in (
            low,
            high,
            *(self._between(low, high, at / FIRST_POINTS) for at in range(1, FIRST_POINTS)),
        ):
            self.loss(value)

    def widen(self, start: float) -> None:
        """Go up and down from the start, until that leads away from the target or levels off."""
        first, scale = self.loss(start), abs(start) or 1.0
        met = first.value <= self.allowed
        ways = [
            [start + scale * (f - 1) for f in WIDENINGS],
            [*(start - scale * (1 - 1 / f) for f in WIDENINGS), 0],
        ]
        last = [start, start]
        while any(ways) and len(set(self._verdicts())) == 1:
            for at, way in enumerate(ways):
                if way:
                    wanted = round(way.pop(0)) if self.whole else way.pop(0)
                    before, last[at] = self.loss(last[at]), self._furthest(last[at], wanted)
                    loss = self.loss(last[at])
                    astray = loss.high < first.low if met else loss.low > first.high
                    if last[at] != wanted or astray or (_alike(loss, before) and not _alike(loss, first)):
                        way.clear()

    def _furthest(self, good: float, wanted: float) -> float:
        """The value wanted, or else nearly the last on the way to it that the model accepts."""
        if accepts(self.model, self.parameter, wanted):
            return wanted
        for _ in range(30):
            middle = self._between(min(good, wanted), max(good, wanted), 0.5)
            good, wanted = (middle, wanted) if accepts(self.model, self.parameter, middle) else (good, middle)
        return good

    @property
    def rising(self) -> bool:
        """Whether greater values are the ones that meet the target."""
        verdicts = self._verdicts()
        if len(set(verdicts)) > 1:
            return not verdicts[0]
        return self.loss(max(self.points)).value <= self.loss(min(self.points)).value

    def _bracket(self, excess: Callable[[float], float]) -> tuple[float | None, float | None]:
        """The first value tried that has no excess, after the one before it."""
        before = None
        for value in sorted(self.points, reverse=not self.rising):
            if excess(value) <= 0:
                return before, value
            before = value
        return before, None

    def threshold(self, side: str) -> float | None:
        """The first value at which the "value", "low" or "high" of the unreliability meets the target."""

        def excess(value: float) -> float:
            return getattr(self.loss(value), side) - self.allowed

        tolerance = SIMULATED_TOLERANCE if self.answer.simulates else SOLVED_TOLERANCE
        bad, good = self._bracket(excess)
        if bad is None or good is None:
            return good
        least = abs(good - bad) * 1e-15
        while abs(good - bad) > (1 if self.whole else tolerance * abs(good) + least):
            low, high = sorted((bad, good))
            if self.whole or not 0 < high < 10 * low:
                self.loss(self._between(low, high, 0.5))
            else:  # its trials close the bracket
                brentq(excess, low, high, xtol=tolerance * low / 2, disp=False)
            found = self._bracket(excess)
            if found[0] is None or found[1] is None or found == (bad, good):
                break
            bad, good = found[0], found[1]
        return good

    def notes(self) -> list[str]:
        verdicts = self._verdicts()
        tried = f"{self.parameter} from {min(self.points):g} to {max(self.points):g}"
        losses = [self.loss(value) for value in sorted(self.points)]
        if not any(verdicts):
            best = min(losses, key=float).complement()
            return [f"No value tried meets the target: with {tried}, the best reliability is {best}."]
        if all(verdicts):
            return [
                f"Every value tried meets the target ({tried}), so the answer is only the end of that range."
            ]
        clear = [loss.high <= self.allowed for loss in losses if not loss.low <= self.allowed < loss.high]
        if sum(a != b for a, b in pairwise(clear)) > 1:
            return [
                f"With {tried}, reliability crosses the target more than once. This is the lowest crossing."
            ]
        if min(loss.high for loss in losses) > self.allowed:
            return ["No value is sure to meet the target. Make more runs, or use --rare (rare=True)."]
        return []
