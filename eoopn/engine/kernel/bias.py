"""Importance sampling: play with hazards and weights multiplied, and carry the likelihood ratio.

A clock whose hazard is multiplied by f adds (f - 1) H to the logarithm of the ratio while it runs up a
cumulative hazard H, and -ln f when it fires. No clock races here: all are in the heap.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.chance import cumulative, uniform
from eoopn.engine.kernel.clocks import age_now, due_time, schedule
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled


@compiled
def _row(k: Machine) -> int:
    return min(int(k.level[k.bias_tally]), k.bias_levels - 1) * k.bias_items


@compiled
def _is_random(k: Machine, clock: int) -> bool:
    return (
        k.clock_run[clock] == k.run and k.clock_speed[clock] > 0 and k.law_kind[k.clock_law[clock]] != m.FIXED
    )


@compiled
def redraw(k: Machine) -> None:
    """Draw what is left of each running clock's budget anew, at the factors now in force."""
    row = _row(k)
    for clock in range(k.clock_count):
        if _is_random(k, clock):
            k.clock_mark[clock] = cumulative(k, k.clock_law[clock], age_now(k, clock))
            k.clock_budget[clock] = k.clock_mark[clock] - math.log(uniform(k, clock)) / k.bias[row + clock]
            schedule(k, clock, due_time(k, clock))


@compiled
def account(k: Machine, fired: int) -> None:
    """Weigh the time since `redraw`, which ended with the firing of a clock, or of none (-1)."""
    row = _row(k)
    for clock in range(k.clock_count):
        if _is_random(k, clock):
            reached = k.clock_budget[clock]
            if clock == fired:
                k.log_weight -= math.log(k.bias[row + clock])
                k.run_events[row + clock] += 1
            else:
                reached = min(cumulative(k, k.clock_law[clock], age_now(k, clock)), reached)
            k.log_weight += (k.bias[row + clock] - 1) * (reached - k.clock_mark[clock])
            k.run_exposure[row + clock] += reached - k.clock_mark[clock]


@compiled
def choose(k: Machine, first: int, end: int, point: float) -> int:
    """One of the edges of a random choice, for a point between 0 and 1."""
    row, plain, biased = _row(k), 0.0, 0.0
    for edge in range(first, end):
        mode = k.edges[m.EDGE * edge + m.EDGE_MODE]
        plain += k.mode_weight[mode]
        biased += k.mode_weight[mode] * k.bias[row + k.mode_item[mode]]
    chosen, left = first, point * biased
    for edge in range(first, end):
        mode = k.edges[m.EDGE * edge + m.EDGE_MODE]
        k.run_exposure[row + k.mode_item[mode]] += k.mode_weight[mode] / plain
        if left >= 0:
            chosen = edge
        left -= k.mode_weight[mode] * k.bias[row + k.mode_item[mode]]
    item = row + k.mode_item[k.edges[m.EDGE * chosen + m.EDGE_MODE]]
    k.log_weight += math.log(biased / plain / k.bias[item])
    k.run_events[item] += 1
    return chosen


@compiled
def learn(k: Machine, score: float) -> None:
    """Add the run to four tables: events and exposure weighted by its score, exposure, and runs exposed."""
    size = k.bias_levels * k.bias_items
    for item in range(size):
        if k.run_exposure[item] > 0:
            k.lessons[item] += score * k.run_events[item]
            k.lessons[size + item] += score * k.run_exposure[item]
            k.lessons[2 * size + item] += k.run_exposure[item]
            k.lessons[3 * size + item] += 1
        k.run_events[item] = k.run_exposure[item] = 0.0
