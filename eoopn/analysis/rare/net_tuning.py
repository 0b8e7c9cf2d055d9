"""Tuning the runs of a net for one goal.

Each route to the goal gets a policy of its own, and the main runs are played by all of them, so that a short
route cannot hide a long one that is likelier. One more policy is fitted to all the routes together. It also
forces every other rare firing that has a say in the goal.
"""

from __future__ import annotations

import math

import numpy as np

from eoopn.analysis.collecting import Effort
from eoopn.analysis.rare import hints, tuning
from eoopn.analysis.rare.gauges import Gauges
from eoopn.analysis.rare.items import Items
from eoopn.analysis.rare.net_factors import GoalStatistics
from eoopn.analysis.rare.policies import Policy
from eoopn.engine.compiled import CompiledEngine, Job
from eoopn.engine.kernel import biasing
from eoopn.engine.unfolding import Unfolding
from eoopn.laws import Fixed, Law
from eoopn.petri.transitions import Delay

PILOT_RUNS, PILOT_STEPS = 4000, 1_000_000
COMMON = 0.1
"""A goal that this share of plain runs reach needs no bias."""


def tune_goal(
    engine: CompiledEngine, gauges: Gauges, tally: int, seed: int, effort: Effort
) -> tuple[Job, Job | None]:
    """The jobs for plain runs and for the main ones; None for these if no way to the goal was found.

    `tally` scores the goal. The pilots end early if the `effort` has no time left.
    """
    items, leads = Items(engine, gauges), _lead_times(engine.unfolding)
    plain: Job = {**items.job, "gauged": 0, "focus": tally, "visit_room": 0}
    statistics = GoalStatistics(items.among(gauges.whole.helpers), gauges.whole.length)
    settings = plain | {
        "gauged": 1,
        "target": math.inf,
        "plain_share": biasing.PLAIN * statistics.defence,
        "scored": np.array([tally]),
        "scored_count": 1,
        "lead_times": np.array(leads),
        "lead_count": len(leads),
    }
    pilots = tuning.Pilots(engine, seed, settings, statistics, PILOT_STEPS)
    pilots.wanted = PILOT_RUNS
    if pilots.look(plain).sums[0, tally] >= COMMON * pilots.runs:
        return plain, plain
    found = []
    for route in gauges.routes:
        pilots.runs = tuning.PLAIN_RUNS
        if (policy := Policy(route, items, pilots, effort.is_late)).follow():
            policy.fit()
            found.append(policy)
    if not found:
        return plain, None
    if len(gauges.routes) == 1 and not found[0].statistics.leaves_rare_items():
        return plain, found[0].job()
    whole = Policy(gauges.whole, items, pilots, effort.is_late, found)
    whole.statistics.forces_others = True
    whole.fit()
    return plain, whole.job()


def _lead_times(unfolding: Unfolding) -> list[float]:
    """As for the phases of a model, where there are fixed delays."""
    laws = {mode.timing()[0] for mode in unfolding.modes if isinstance(mode.node.transition, Delay)}
    means = {law: law.expectation() for law in laws if isinstance(law, Law)}
    longest = max(
        (mean for law, mean in means.items() if isinstance(law, Fixed) and mean < math.inf), default=0
    )
    brief = [mean for mean in means.values() if 0 < mean < longest / 2]
    if not brief:
        return []
    # A delay that is to outlast a fixed one is best left alone at first, since most need not.
    early = [longest - times * max(brief) for times in (1, 2, 3, 5, 8) if 2 * times * max(brief) < longest]
    return early + hints.leads_between(brief, longest)
