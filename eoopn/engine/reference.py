"""Many runs of the reference token game, tallied."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from eoopn.engine.game import TokenGame
from eoopn.engine.limits import Limits
from eoopn.engine.observing import Watch
from eoopn.engine.plan import BINS, NONE, ON_THE_STEP, STAMP, Course, Plan
from eoopn.petri.arcs import Input
from eoopn.petri.nodes import Link

Floats = NDArray[np.float64]


@dataclass
class Batch:
    """What an engine returns for some runs: the three sums of each tally, a row each, and the steps made."""

    runs: int
    sums: Floats
    steps: int
    heaviest: float = 0.0
    """The largest weighted value of the tally in focus."""
    record: Floats | None = None
    """That tally run by run, if asked for. It is not kept in a sum of batches."""
    visits: Floats | None = None
    """The records of pilot runs that `kernel/contexts.py` describes, if asked for. Nor is this kept."""
    windows: Floats | None = None
    """By run, window and tally, if the `Course` asks for them. Nor are these kept."""

    def __add__(self, other: Batch) -> Batch:
        sums, heaviest = self.sums + other.sums, max(self.heaviest, other.heaviest)
        return Batch(self.runs + other.runs, sums, self.steps + other.steps, heaviest)


def run_seed(seed: int, run: int) -> int:
    """The seed of the `TokenGame` that plays one run of a simulation."""
    return seed << 64 | run


class ReferenceEngine:
    """Plays any net, a few thousand times more slowly than the compiled engine."""

    name = "reference"
    chunk_steps = 5_000

    def __init__(self, plan: Plan, *, until: float = math.inf, limits: Limits | None = None) -> None:
        self.plan, self.course = plan, Course(until)
        """Set it to play other runs of the same plan."""
        self._game = TokenGame(plan.net, limits=limits)

    def play(self, seed: int, first: int, runs: int) -> Batch:
        """The runs numbered from `first`."""
        tallies = self.plan.tallies
        divisors, partners = np.array([(each.divisor, each.partner) for each in tallies]).T
        batch = Batch(runs, np.zeros((3, len(tallies))), 0)
        windows = []
        for run in range(first, first + runs):
            raw, steps, own = self._one_run(run_seed(seed, run))
            windows.append(own)
            values = raw / np.where((divisors == NONE) | (raw[divisors] == 0), 1.0, raw[divisors])
            values[(divisors != NONE) & (raw[divisors] == 0)] = 0.0
            batch.sums += [values, values**2, values * np.where(partners == NONE, 0.0, values[partners])]
            batch.steps += steps
        batch.windows = np.array(windows) if self.course.keeps_windows else None
        return batch

    def _one_run(self, seed: int) -> tuple[Floats, int, list[Floats]]:
        game, plan, course = self._game, self.plan, self.course
        game.reset(seed=seed)
        values, stamps = np.zeros(len(plan.tallies)), np.zeros(len(plan.tallies))
        watched = [*plan.levels.items(), *(each for group in plan.snapshots.values() for each in group)]
        readers: dict[int, list[tuple[int, Link[Input]]]] = {}
        for each in watched:
            readers.setdefault(each[1].place, []).append(each)
        counts = np.zeros(len(plan.tallies))
        changed, levels, steps = set(readers), slice(0, plan.level_count), 0
        counts[0] = 1
        watch = Watch(
            plan, course, game, seed, (values, counts), partial(self._add, values=values, stamps=stamps)
        )
        while True:
            for tally, (arc, place) in (each for number in changed for each in readers.get(number, ())):
                counts[tally] = game.marking.count(place, arc.match)
            for tally, tests in plan.goals.items():
                values[tally] = values[tally] or all(map(game.marking.passes, tests))
            goes_on = not (plan.observers or course.marks) or watch.before_step()
            before, firing = game.time, game.step(course.until) if goes_on else None
            if game.time > before:
                values[levels] += counts[levels] * (game.time - before)
            if firing is None:
                watch.close()
                return values, steps, watch.windows
            game.trace.clear()
            steps += 1
            node, puts = firing.mode.node, firing.mode.puts(firing.branch)
            if not all(isinstance(count, int) for _, _, count in puts):
                puts = [(plan.net.place(path), token, count) for path, token, count in firing.put]
            changed = {plan.net.place(path) for path, _, _ in (*firing.taken, *firing.put)} | set(node.clears)
            for tally, amount in plan.increments(node.number, puts).items():
                for snapshot, _ in plan.snapshots.get(tally, ()):
                    values[snapshot] += counts[snapshot]
                self._add(tally, amount, values, stamps)

    def _add(self, number: int, amount: float, values: Floats, stamps: Floats) -> None:
        tally, now = self.plan.tallies[number], self._game.time
        if tally.kind == STAMP:
            stamps[number] = now
        elif tally.kind != BINS:
            values[number] += amount
        elif (step := math.ceil((now - stamps[tally.since]) / tally.width - ON_THE_STEP)) <= tally.steps:
            values[number + 1 + step] += amount
