"""The reference engine's measures of terms, and its windows. `kernel/observers.py` is the compiled twin."""

from __future__ import annotations

import math
import random
from collections.abc import Callable

import numpy as np

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.game import TokenGame
from eoopn.engine.plan import FIRST_TIME, INTEGRAL, ON_THE_STEP, SAMPLED, Course, Plan
from eoopn.numerics import Floats


class Watch:
    """Over one run. `tallies` are its values and levels, and `add` adds to one at the present time."""

    def __init__(
        self,
        plan: Plan,
        course: Course,
        game: TokenGame,
        seed: int,
        tallies: tuple[Floats, Floats],
        add: Callable[[int, float], None],
    ) -> None:
        self.plan, self.game, (self.values, self.levels), self.add = plan, game, tallies, add
        draw = random.Random(f"marks {seed}") if course.marks else None
        self.marks = (
            [mark + course.jitter * sum(draw.random() for _ in range(4)) / 4 for mark in course.marks]
            if draw
            else []
        )
        self.undecided, self.waits = set(course.awaited), bool(course.awaited or course.marks)
        self.windows: list[Floats] = []
        self._held, self._next_point = [0.0] * len(plan.observers), [0] * len(plan.observers)

    def before_step(self) -> bool:
        """Look at the marking, if time passes in it or the run ends. Returns whether the run goes on."""
        game = self.game
        if (then := game.next_time) <= game.time * (1 + SAME_INSTANT):
            return True
        for number, (kind, term, tally, steps, width) in enumerate(self.plan.observers):
            if kind == FIRST_TIME and self.values[tally]:
                continue
            value = game.evaluate(term)
            if kind == INTEGRAL:
                self.levels[tally] = value
            elif kind == SAMPLED:
                self._sample(number, min(math.ceil(game.time / width - ON_THE_STEP), steps))
                self._held[number] = value
            elif value:
                self.values[tally : tally + 2] = 1.0, game.time
                self.add(tally + 2, float(steps > 0))
                self.undecided.discard(tally)
        while self.marks and self.marks[0] < then:
            count = self.plan.windowed_count
            is_level = np.arange(count) < self.plan.level_count
            self.windows.append(
                self.values[:count] + is_level * self.levels[:count] * (self.marks.pop(0) - game.time)
            )
            self.values[:count] -= self.windows[-1]
        return not self.waits or bool(self.marks or self.undecided)

    def _sample(self, number: int, end: int) -> None:
        tally = self.plan.observers[number].tally
        self.values[tally + self._next_point[number] : tally + end] = self._held[number]
        self._next_point[number] = max(self._next_point[number], end)

    def close(self) -> None:
        """At the end of the run."""
        for number, observer in enumerate(self.plan.observers):
            if observer.kind == SAMPLED:
                self._sample(number, observer.steps + 1)
            elif observer.kind == FIRST_TIME and not observer.steps and not self.values[observer.tally]:
                self.values[observer.tally + 2] = self.game.next_time < math.inf
        if self.windows:
            self.values[: self.plan.windowed_count] = self.windows[-1]
