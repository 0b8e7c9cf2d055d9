"""Importance sampling: play with hazard rates and weights multiplied, and carry the likelihood ratio.

A sojourn is the time from one firing to the next, or to a lead time. Against a plain sojourn, one with a
clock's hazard rate multiplied by f is exp(-(f - 1) H) times as likely while the clock runs up a cumulative
hazard H, and f times as likely if it fires. Every biased draw must enter `log_weight`: then estimates are
unbiased for any factors, which `contexts.py` looks up. No clock races here: all are in the heap.

With several policies, a run is played by one, drawn at random, and weighed against their mixture. Its weight
is then small if any of them is likely to play it.
"""

from __future__ import annotations

import math

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.clocks import PER_RECORD, age_now, due_time, schedule
from eoopn.engine.kernel.contexts import (
    EVENTS,
    EXPOSURE,
    MOST_POLICIES,
    NATURAL,
    ContextFields,
    add_to_visit,
    context,
    enter,
    enter_plain,
    is_running,
    item_of,
)
from eoopn.engine.kernel.intrinsics import exp, log
from eoopn.engine.kernel.laws import cumulative_hazard, inverse
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.marking_cache import EDGE, EDGE_MODE, MarkingCacheFields
from eoopn.engine.kernel.random_numbers import uniform
from eoopn.engine.kernel.struct import Floats, sized

PLAIN = 0.05
"""By default, this share of sojourns and choices is played without bias (a defensive mixture), which bounds
what any one can add to a weight."""
BRIEF = 1e-9
"""So is a sojourn shorter than this share of the time: a firing forced into it would tie with its end."""


class BiasingFields(ContextFields, MarkingCacheFields):
    """The job sets the first four."""

    plain_share: float = PLAIN
    policy_share: Floats = sized(0)
    lead_count: int
    lead_times: Floats = sized(0)  # falling; the context changes so long before a fixed clock is due

    policy: int  # of this run
    log_weight: Floats = sized(MOST_POLICIES)  # had it been the only policy
    log_likelihood: Floats = sized(MOST_POLICIES)  # of the sojourn
    clock_mark: Floats = PER_RECORD  # the cumulative hazard at the start of the sojourn


@compiled
def is_biased(k: BiasingFields) -> bool:
    return k.watched_count + k.gauged > 0


@compiled_apart
def begin_run(k: BiasingFields) -> None:
    k.peak, k.policy, point = 0.0, 0, uniform(k, 0) if k.policy_count > 1 else 0.0
    for policy in range(k.policy_count):
        k.log_weight[policy] = 0.0
        if point >= 0:
            k.policy = policy
        point -= k.policy_share[policy]


@compiled_apart
def run_weight(k: BiasingFields) -> float:
    if k.policy_count == 1:
        return exp(k.log_weight[0])
    likelihood = 0.0
    for policy in range(k.policy_count):
        if k.policy_share[policy]:
            likelihood += k.policy_share[policy] * exp(-k.log_weight[policy])
    return 1 / likelihood


@compiled
def _is_random(k: BiasingFields, clock: int) -> bool:
    return is_running(k, clock) and k.law_kind[k.clock_law[clock]] != c.FIXED


@compiled_apart
def is_fixed_due(k: BiasingFields) -> bool:
    """Whether a clock is due at once. When a random one is due tells nothing until it has been drawn anew."""
    for at in range(k.heap_size):
        if k.heap_due[at] <= k.now * (1 + SAME_INSTANT) and not _is_random(k, k.heap[at]):
            return True
    return False


@compiled
def _draw(k: BiasingFields, end: float) -> None:
    """Draw what is left of each random clock's budget anew, for a sojourn that lasts until `end` at most."""
    row, plain_length = k.bias_row[k.policy] if uniform(k, 0) > k.plain_share else 0, end - k.now
    for clock in range(k.records_used):
        if _is_random(k, clock):
            law, age, hazard = k.clock_law[clock], age_now(k, clock), -log(uniform(k, k.clock_owner[clock]))
            k.clock_mark[clock] = cumulative_hazard(k, law, age)
            k.clock_budget[clock] = k.clock_mark[clock] + hazard / k.bias[row + item_of(k, clock)]
            schedule(k, clock, due_time(k, clock))
            if k.visit >= 0:
                life = inverse(k, law, k.clock_mark[clock] + hazard)
                plain_length = min(plain_length, (life - age) / k.clock_speed[clock])
    if k.visit >= 0 and 0 < plain_length < math.inf:
        for clock in range(k.records_used):
            if _is_random(k, clock):
                age = age_now(k, clock) + plain_length * k.clock_speed[clock]
                hazard = cumulative_hazard(k, k.clock_law[clock], age) - k.clock_mark[clock]
                add_to_visit(k, NATURAL, item_of(k, clock), max(hazard, 0.0))


@compiled_apart
def redraw(k: BiasingFields) -> None:
    """Begin the sojourn in which the next clock fires. Time moves on past any lead times before it."""
    count, which, running, horizon = context(k)
    for stage in range(k.lead_count + 1):
        last = stage == k.lead_count or horizon == math.inf
        end = horizon if last else min(horizon - k.lead_times[stage], k.until)
        if last and end * (1 - BRIEF) <= k.now:
            enter_plain(k)
        elif end > k.now:
            enter(k, count, which, running + stage)
        else:
            continue
        _draw(k, end)
        if last or k.heap_due[0] <= end:
            return
        k.now = end
        account(k, -1)


@compiled_apart
def account(k: BiasingFields, fired: int) -> None:
    """Weigh the sojourn, which has ended with the firing of a clock, or of none (-1)."""
    for clock in range(k.records_used):
        if _is_random(k, clock):
            item, reached = item_of(k, clock), k.clock_budget[clock]
            if clock == fired:
                add_to_visit(k, EVENTS, item, 1.0)
            else:
                reached = min(cumulative_hazard(k, k.clock_law[clock], age_now(k, clock)), reached)
            add_to_visit(k, EXPOSURE, item, reached - k.clock_mark[clock])
            for policy in range(k.policy_count):
                factor = k.bias[k.bias_row[policy] + item]
                if clock == fired:
                    k.log_likelihood[policy] += log(factor)
                k.log_likelihood[policy] -= (factor - 1) * (reached - k.clock_mark[clock])
    for policy in range(k.policy_count):
        if k.log_likelihood[policy]:
            k.log_weight[policy] -= log(k.plain_share + (1 - k.plain_share) * exp(k.log_likelihood[policy]))
        k.log_likelihood[policy] = 0.0


@compiled
def _edge_item(k: BiasingFields, edge: int) -> int:
    return k.mode_item[k.edges[EDGE * edge + EDGE_MODE]]


@compiled_apart
def _total_weight(k: BiasingFields, first: int, end: int, row: int) -> float:
    total = 0.0
    for edge in range(first, end):
        total += k.edge_weight[edge] * k.bias[row + _edge_item(k, edge)]
    return total


@compiled
def _ratio(k: BiasingFields, row: int, edge: int, plain: float, biased: float) -> float:
    """Of an edge's biased chance to its plain one, given the totals of the weights."""
    return k.plain_share + (1 - k.plain_share) * k.bias[row + _edge_item(k, edge)] * plain / biased


@compiled_apart
def choose(k: BiasingFields, first: int, end: int, point: float) -> int:
    """One of the edges of a random choice, for a point between 0 and 1."""
    count, which, running, _ = context(k)
    enter(k, count, which, running - 1)
    chosen, row = first, k.bias_row[k.policy]
    plain, biased = _total_weight(k, first, end, 0), _total_weight(k, first, end, row)
    for edge in range(first, end):
        probability = k.edge_weight[edge] / plain
        if point >= 0:
            chosen = edge
        point -= probability * _ratio(k, row, edge, plain, biased)
        add_to_visit(k, EXPOSURE, _edge_item(k, edge), probability)
        add_to_visit(k, NATURAL, _edge_item(k, edge), probability)
    for policy in range(k.policy_count):
        row = k.bias_row[policy]
        k.log_weight[policy] -= log(_ratio(k, row, chosen, plain, _total_weight(k, first, end, row)))
    add_to_visit(k, EVENTS, _edge_item(k, chosen), 1.0)
    return chosen
