"""Choosing the warm-up and the length of runs, for the long run by replication and deletion.

Each run drops its warm-up and gives one mean, and the runs are independent. So their spread gives a true
interval, even where they end up in different classes of markings. What is left to get right is the bias,
which more runs do not lessen: the warm-up must be long beside the time that the net takes to forget.

Pilot runs are cut into windows, and made twice as long until, from the second window on and for every figure,
no window differs from the others, there is no drift, and a run's windows are all but uncorrelated. A window
is then several times the net's relaxation time, and the warm-up is nine windows.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from eoopn.analysis.nets.pilots import PilotRuns
from eoopn.analysis.nets.questions import Key, place_figures
from eoopn.analysis.nets.tallying import tallied
from eoopn.engine import measures as m
from eoopn.engine.plan import Course
from eoopn.engine.unfolding import unfold_partly
from eoopn.errors import listed
from eoopn.expressions.terms import Term, apply, is_constant
from eoopn.laws import Law
from eoopn.numerics import Floats, Mask
from eoopn.petri.formulas import places_in
from eoopn.petri.modes import Mode
from eoopn.petri.rewards import Reward
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import enabling, rate_of

WINDOWS = 32
LEAST_WARM_UP, JITTER, MEASURED = 6, 6, 12
"""In windows. Each end of the measured time is later by half the jitter, on average."""
MOST_CORRELATION = 0.12
ENOUGH_FIRINGS = 50
"""Of a delay in all the pilot runs, for its effect to show."""
RUNAWAY_TOKENS = 100_000
_MOST_DOUBLINGS = 200


@dataclass
class WarmUp:
    """What the pilot runs have shown.

    Attributes:
        window: The width that they ended with.
        failure: Why the net has not settled, as sentences; nothing if it has.
        growing: Figures that count what piles up in places that no transition reads.
        event_sizes: By figure, a run's skewness times its standard deviation: how much a rare event adds to
            it.
    """

    window: float
    failure: str = ""
    growing: list[Key] = field(default_factory=list)
    event_sizes: dict[Key, float] = field(default_factory=dict)

    @property
    def course(self) -> Course:
        """Of the runs that count."""
        marks = LEAST_WARM_UP * self.window, (LEAST_WARM_UP + MEASURED) * self.window
        return Course(marks=marks, jitter=JITTER * self.window)

    @property
    def lengths(self) -> dict[str, float]:
        """The mean times that a run drops, and measures."""
        return {"warm_up": (LEAST_WARM_UP + JITTER / 2) * self.window, "run_length": MEASURED * self.window}


def find_warm_up(pilots: PilotRuns, wanted: Mapping[Key, Reward], share: float) -> WarmUp:
    """For some long-run figures, within a `share` of the pilots' budget."""
    net = pilots.net
    figures = place_figures(net) | dict(wanted)
    keys, measures = list(figures), [tallied(net, each, math.inf, long_run=True) for each in figures.values()]
    engine = pilots.engine(measures)
    columns = [engine.plan.numbers[each] for each in measures]
    read = {place for node in net.nodes for place in (*node.places_read(), *node.clears)}
    counts_sink = np.array([not places_in(each.term) <= read for each in figures.values()], bool)
    counts_tokens = np.array([group == "tokens" for group, _ in keys], bool)
    window, runs, before = (
        _rounded(pilots.first_horizon / WINDOWS),
        64 if engine.name == "compiled" else 32,
        0.0,
    )
    for _ in range(_MOST_DOUBLINGS):
        marks = tuple(window * np.arange(1, WINDOWS + 1))
        batch = pilots.play(engine, Course(marks=marks, jitter=window, keeps_windows=True), runs)
        assert batch.windows is not None
        amounts = batch.windows[:, 1:, columns]
        means = amounts / batch.windows[:, 1:, :1]
        moving = _is_moving(means)
        if restless := [keys[at] for at in np.flatnonzero(moving & ~counts_sink)]:
            failure = _still_moving(restless, window * WINDOWS)
        else:
            fired = dict(zip(keys, amounts.sum(axis=(0, 1)), strict=True))
            failure = _unseen_delays(pilots, fired, window, runs) or _exit_to_come(pilots, window, runs)
        if not failure:
            sizes = dict(zip(keys, _event_sizes(means, window).tolist(), strict=True))
            growing = [keys[at] for at in np.flatnonzero(moving)]
            return WarmUp(window, "", growing, {key: size for key, size in sizes.items() if size})
        fullest = means[:, -1, counts_tokens & ~counts_sink].mean(axis=0).max(initial=0)
        runs, steps = (32 if batch.steps > 5_000_000 else runs), 2 * batch.steps / runs
        if fullest > 1.8 * before > RUNAWAY_TOKENS or not pilots.can_afford(steps * runs, share):
            break
        window, before = 2 * window, fullest
    return WarmUp(window, failure)


def _rounded(time: float) -> float:
    return float(f"{time:.1e}")


def _is_moving(means: Floats) -> Mask:
    """Which figures have not settled, given their means by run, window and figure."""
    runs, windows, _ = means.shape
    offs = means - means.mean(axis=1, keepdims=True)
    variance = (offs**2).mean(axis=(0, 1))
    varies = variance > (1e-9 * np.abs(means).mean(axis=(0, 1))) ** 2
    offs /= np.sqrt(np.where(varies, variance, 1.0))

    def is_above(by_run: Floats, errors: float) -> Mask:
        return by_run.mean(axis=0) > errors * by_run.std(axis=0, ddof=1) / math.sqrt(runs)

    # Taking out each run's mean leaves independent windows this much below 0.
    near, far = ((offs[:, lag:] * offs[:, :-lag]).mean(axis=1) + 1 / (windows - 1) for lag in (1, 2))
    # One brief event can straddle two windows, so for neighbours many runs must agree.
    correlated = (near.mean(axis=0) > MOST_CORRELATION) & is_above(near, 3) | (
        far.mean(axis=0) > MOST_CORRELATION
    )
    drift = offs[:, -windows // 3 :].mean(axis=1) - offs[:, : windows // 3].mean(axis=1)
    # By analysis of variance: a start that has not been forgotten, or a cycle that all runs keep together.
    in_step = runs * (offs.mean(axis=0) ** 2).mean(axis=0) > 3
    return varies & (correlated | in_step | is_above(drift, 5) | is_above(-drift, 5))


def _event_sizes(means: Floats, window: float) -> Floats:
    """The third moment over the second is the same for a window as for a sum of independent ones."""
    offs = (means - means.mean(axis=(0, 1))) * window
    second = (offs**2).mean(axis=(0, 1))
    seen = second > (1e-9 * window * np.abs(means).mean(axis=(0, 1))) ** 2
    sizes = (offs**3).mean(axis=(0, 1)) / np.where(seen, second, 1.0)
    between_runs = means.mean(axis=1).std(axis=0) * window * MEASURED
    # Runs that stay apart are in different classes, and a rare class is no brief event.
    return np.where(seen & (between_runs < MEASURED / 2 * np.sqrt(second)), sizes, 0.0)


def _still_moving(keys: list[Key], horizon: float) -> str:
    group = next(each for each in ("tokens", "measures", "firings") if any(key[0] == each for key in keys))
    what = {"tokens": "tokens in", "measures": "values of", "firings": "firings of"}[group]
    names = listed([name for each, name in keys if each == group], 4)
    return (
        f"The net does not settle, as far as pilot runs to time {horizon:.3g} show: the {what} {names} were "
        "still growing or drifting."
    )


def _unseen_delays(pilots: PilotRuns, fired: Mapping[Key, float], window: float, runs: int) -> str:
    """A slow delay can change everything, and yet leave no sign in runs that are short beside it."""
    delays = {node for node in pilots.net.nodes if isinstance(node.transition, Delay)}
    suspects: dict[str, list[Term]] = {}
    for mode in unfold_partly(pilots.net).modes:
        if mode.node in delays and _needs_longer(mode, fired["firings", mode.node.path], window):
            suspects.setdefault(mode.node.path, []).append(enabling(mode))
    if not suspects:
        return ""
    shares = {path: m.Integral(apply("or", *terms), averaged=True) for path, terms in suspects.items()}
    engine = pilots.engine(shares.values())
    sums = pilots.play(engine, Course(marks=(window, window * WINDOWS), jitter=window), runs).sums[0]
    waiting = [path for path, each in shares.items() if sums[engine.plan.numbers[each]] > 0.01 * sums[0]]
    return (
        f"The net may not have settled: in pilot runs to time {window * WINDOWS:.3g}, {listed(waiting, 4)} "
        "was often enabled, but is too slow to have shown its effect."
    ) * bool(waiting)


def _exit_to_come(pilots: PilotRuns, window: float, runs: int) -> str:
    """Runs can look settled for ages in markings that a rare firing will end."""
    if (path := pilots.exit_to_come(LEAST_WARM_UP / 2 * window, runs)) is None:
        return ""
    return (
        f"The net has not settled by time {window * WINDOWS:.3g}: sooner or later {path!r} takes it out of "
        "the markings in which pilot runs stay, for good."
    )


def _needs_longer(mode: Mode, firings: float, window: float) -> bool:
    """A delay that is not exponential may be a time-out that never comes, and need only have had time."""
    law, speed = mode.timing()
    if firings >= ENOUGH_FIRINGS or rate_of(law) is not None:
        return firings < ENOUGH_FIRINGS
    return isinstance(law, Law) and law.expectation() > window * (speed if is_constant(speed) else 1.0)
