"""How long runs must wait for conditions, where no time is given.

A run is decided once the condition has held, or can never hold: the net is dead, or has entered a class of
markings from which its state space shows no way there. Runs that merely go on for long prove nothing, so if
pilot runs stay undecided, the measure has no value.
"""

from __future__ import annotations

from eoopn.analysis.nets.classes import hopeless
from eoopn.analysis.nets.pilots import PilotRuns
from eoopn.analysis.nets.questions import Key, Questions
from eoopn.engine import measures as m
from eoopn.engine.plan import Course
from eoopn.expressions.terms import apply

PILOT_RUNS = 64
PATIENCE = 100
"""Runs that count may last so many times as long as the pilot runs needed."""
_FIRST_SHARE, _SHARE = 0.005, 0.25
"""Of the pilots' budget: before the state space is asked, and in all."""


class Passages:
    """Gives up the figures that it cannot decide.

    Attributes:
        decided: For each of the others, a condition that ends the wait for it.
        until: When runs are to be cut off.
    """

    def __init__(self, questions: Questions, pilots: PilotRuns) -> None:
        self._pilots, self._horizon = pilots, pilots.first_horizon
        self.decided = {key: figure.term for key, figure in questions.passages().items()}
        self.until, pilots.steps = 0.0, 0
        if waiting := self._wait(_FIRST_SHARE):
            for key in waiting:
                self.decided[key] = apply("or", self.decided[key], *hopeless(pilots.net, self.decided[key]))
            waiting = self._wait(_SHARE)
        for key, runs in waiting.items():
            del self.decided[key]
            questions.give_up(
                key,
                f"At time {self._horizon:.3g}, {runs} of {PILOT_RUNS} pilot runs were going on without "
                "having met its condition, and might yet. Ask whether it is `reached` by a --time (until=), "
                "with --rare if that is unlikely; or solve the net, if its delays allow.",
            )

    def _wait(self, share: float) -> dict[Key, int]:
        """Longer and longer runs. Returns how many stay undecided, for each figure that has any."""
        measures = {key: m.FirstTime(term) for key, term in self.decided.items()}
        engine, before = self._pilots.engine(measures.values()), len(measures)
        tallies = {key: engine.plan.numbers[each] for key, each in measures.items()}
        while True:
            course = Course(self._horizon, awaited=tuple(tallies.values()))
            batch = self._pilots.play(engine, course, PILOT_RUNS)
            waiting = {key: runs for key, tally in tallies.items() if (runs := int(batch.sums[0, tally + 2]))}
            if len(waiting) < before:
                self.until, before = PATIENCE * self._horizon, len(waiting)
            if not waiting or self._horizon > 1e250 or not self._pilots.can_afford(4 * batch.steps, share):
                return waiting
            self._horizon *= 4
