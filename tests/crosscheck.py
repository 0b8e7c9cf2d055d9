"""Every way to a model's result, and where two of them disagree."""

import copy
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from scipy.special import rel_entr

from eoopn import Model, simulate
from eoopn.errors import ModelError, Unsupported
from eoopn.exact.choice import METHODS, solve

ENGINES = ("compiled", "reference")
SURPRISE = 18.0
"""By Chernoff's bound, chance alone makes a figure this surprising less than 3 times in 10⁸."""


class Figure(NamedTuple):
    """A chance: a solver's bounds, or a simulation's value twice with at least so many trials behind it."""

    low: float
    high: float
    trials: float | None


def results(model, ways, runs, seed):
    """By engine or method, of those that apply. `runs` is by engine."""
    found = {}
    for way in ways:
        if way in ENGINES:
            found[way] = simulate(model, runs=runs[way], seed=seed, workers=1, engine=way)
        else:
            with suppress(Unsupported):
                found[way] = solve(model, method=way)
    return found


def all_results(model, runs, seed):
    """By both engines and every solver that applies."""
    return results(model, [*ENGINES, *METHODS], runs, seed)


def figures(model, result):
    """All that a result says about losses, by name."""
    found = {}

    def add(name, value, low, high, share):
        found[name] = Figure(value, value, result.runs * share) if result.runs else Figure(low, high, None)

    def add_curve(name, curve, share):
        for at in range(0, len(curve.times) if curve else 0, 5):
            add(f"{name} at {curve.times[at]:.6g}", curve.values[at], curve.low[at], curve.high[at], share)

    missions, loss = model.system.missions, result.unreliability
    if loss.high - loss.low == 1:  # no mission took place in any run
        return found
    likeliest = max(mission.probability for mission in missions.values())
    add("unreliability", loss.value, loss.low, loss.high, likeliest)
    for name, mission in result.missions.items():
        share, width = missions[name].probability, mission.unreliability.high - mission.unreliability.low
        for phase, each in mission.phases.items():
            add(f"{name} lost in {phase}", each.failure.value, each.failure.low, each.failure.high, share)
        for cause, value in mission.failures.items():
            add(f"{name} lost by {cause}", value, value - width, value + width, share)
        add_curve(f"{name} completed", mission.completion, share)
    add_curve("reliability", result.over_time, likeliest)
    return found


def differ(a, b):
    """Whether two figures are further apart than their errors or chance can explain."""
    if a.low > b.low:
        a, b = b, a
    lower, upper = min(a.high + 1e-10, 1), max(b.low - 1e-10, 0)
    if lower >= upper or (a.trials is None and b.trials is None):
        return lower < upper
    if a.trials is None or b.trials is None:
        truth = lower if a.trials is None else upper
    else:
        truth = (a.trials * lower + b.trials * upper) / (a.trials + b.trials)
    sides = ((a.trials or 0, lower), (b.trials or 0, upper))
    return sum(n * (rel_entr(p, truth) + rel_entr(1 - p, 1 - truth)) for n, p in sides) > SURPRISE


def disagreements(model, found):
    """For each pair of ways that disagree, the first figure on which they do."""
    said = {way: figures(model, result) for way, result in found.items()}
    faults = {}
    for one, other in combinations(said, 2):
        for name, a in said[one].items():
            if (b := said[other].get(name)) and differ(a, b):
                faults.setdefault((one, other), f"{name}: {one} {a.low:.9g}, {other} {b.low:.9g}")
    return faults


def reduce(data, pair, runs, seed):
    """Leave out whatever can be left out of a model while the pair still disagrees on it."""

    def still_disagree(smaller):
        try:
            model = Model.from_dict(smaller)
        except ModelError:
            return False
        return bool(disagreements(model, results(model, pair, runs, seed)))

    while True:
        before = data
        for path in reversed(list(_paths(data))):
            if (smaller := _without(data, path)) and still_disagree(smaller):
                data = smaller
        if data is before:
            return data


def _paths(data, path=()):
    """The keys that lead to each part, those of a part's own parts first."""
    for key in data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield from _paths(data[key], (*path, key))
        yield (*path, key)


def _without(data, path):
    holder = smaller = copy.deepcopy(data)
    try:
        for key in path[:-1]:
            holder = holder[key]
        del holder[path[-1]]
    except LookupError:
        return None
    return smaller
