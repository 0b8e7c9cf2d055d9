"""Simulating any net."""

from __future__ import annotations

import math
import secrets
from collections import Counter
from collections.abc import Collection, Mapping
from functools import reduce
from numbers import Integral
from operator import add
from typing import Any

from eoopn.analysis import estimates
from eoopn.analysis.cluster import connected
from eoopn.analysis.workers import Engine, chunks
from eoopn.calls import checked
from eoopn.engine import measures as m
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.limits import Limits
from eoopn.engine.lint import check_measures, check_net
from eoopn.engine.plan import Plan
from eoopn.engine.reference import Batch, ReferenceEngine
from eoopn.errors import ModelError, Unsupported, suggest, warn
from eoopn.petri.net import Net
from eoopn.petri.wiring import BuiltNet
from eoopn.results import Estimate

ENGINES = ("compiled", "reference")
DEFAULT_RUNS = {"compiled": 1_000_000, "reference": 1_000}


@checked
def measure(
    net: Net | BuiltNet,
    measures: Mapping[str, m.Public],
    *,
    until: float = math.inf,
    runs: int | None = None,
    seed: int | None = None,
    engine: str = "compiled",
    workers: int | None = None,
    scheduler: Any = None,
    limits: Limits | None = None,
) -> dict[str, Estimate]:
    """Estimate measures of any net, over runs that end when it stops, is dead, or reaches a time.

    A net that cannot be compiled says why, in a warning, and runs on the reference engine.

    Args:
        net: The net.
        measures: By name: `Reached`, `Tokens`, `TokenTime`, `Firings` or `Arrivals`, from `eoopn.engine`.
        until: The time at which a run ends at the latest.
        runs: By default a million, or a thousand on the reference engine.
        seed: Makes the estimates repeatable.
        engine: "compiled" or "reference".
        workers: The cores to use; all by default.
        scheduler: A Dask client, or the address of its scheduler.
        limits: Past which a run counts as endless.

    Returns:
        An estimate with its 95 % interval, under each measure's name.

    Raises:
        ModelError: An option is wrong.
        NetError: The net is badly wired, or a measure names what it does not have.
        RunawayError: A run does not end.

    Example:
        >>> import eoopn
        >>> from eoopn.engine import Firings
        >>> from eoopn.petri import Delay, Net
        >>> calls = Net().add(Delay("call", law=eoopn.Exponential(0.5)))
        >>> found = eoopn.measure(calls, {"calls": Firings("call")}, until=10, runs=100_000, seed=1)
        >>> print(f"{found['calls']:.1f}")
        5.0
    """
    check_counts(runs=runs, workers=workers)
    if not until > 0:
        raise ModelError(f"until must be above 0, got {until!r}")
    m.check_public(measures)
    plan = Plan(net.build(), measures.values())
    player = make_engine(plan, engine, until=until, limits=limits)
    check_measures(plan.net, measures, player.unfolding if isinstance(player, CompiledEngine) else None)
    with connected(scheduler) as client:
        parts = chunks(
            player, choose_seed(seed), 0, runs or DEFAULT_RUNS[player.name], workers=workers, client=client
        )
        batch = reduce(add, parts)
    most_put = _most_put(plan.net)
    return {name: _estimate(plan, batch, each, most_put) for name, each in measures.items()}


def _estimate(plan: Plan, batch: Batch, measure: m.Public, most_put: Mapping[int, int]) -> Estimate:
    tally = plan.numbers[measure]
    if isinstance(measure, m.Reached):
        return estimates.share(plan, batch, tally)
    if isinstance(measure, m.Firings):
        return estimates.mean(plan, batch, tally)
    # What has never been seen is taken to be one firing's tokens, which stay for a whole run.
    each = measure.weight if isinstance(measure, m.Arrivals) else float(batch.sums[0, 0]) / batch.runs
    return estimates.mean(plan, batch, tally, unseen=each * most_put.get(plan.net.place(measure.place), 1))


def _most_put(net: BuiltNet) -> dict[int, int]:
    """By place, the most tokens that one firing puts there."""
    most: Counter[int] = Counter()
    for node in net.nodes:
        for branch in node.branches or [[]]:
            put: Counter[int] = Counter()
            for arc, place in node.puts + branch:
                put[place] += arc.count
            for place, count in put.items():
                most[place] = max(most[place], count)
    return most


def make_engine(
    plan: Plan,
    name: str,
    *,
    until: float = math.inf,
    limits: Limits | None = None,
    disable: Collection[str] = (),
) -> Engine:
    """The engine asked for, or the reference engine if the net cannot be compiled."""
    if name not in ENGINES:
        raise ModelError(f"unknown engine {name!r}{suggest(name, ENGINES)}")
    if name == "compiled":
        try:
            engine = CompiledEngine(plan, until=until, limits=limits, disable=disable)
        except Unsupported as error:
            warn(f"{error}. So the net cannot be compiled, and runs on the reference engine, far more slowly")
        else:
            check_net(plan.net, engine.unfolding)  # the reference engine's token game does so itself
            return engine
    return ReferenceEngine(plan, until=until, limits=limits)


def choose_seed(seed: int | None) -> int:
    """The seed given, or a fresh one that is short enough to type."""
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed < 2**63):
        raise ModelError(f"a seed is a whole number from 0 to 2**63 - 1, got {seed!r}")
    return secrets.randbelow(10**9) if seed is None else int(seed)


def check_counts(**counts: int | None) -> None:
    """Each must be None or a whole number above 0."""
    for name, count in counts.items():
        if count is not None and not (isinstance(count, Integral) and count > 0):
            raise ModelError(f"{name} must be a whole number above 0, got {count!r}")
