"""Importance sampling: play with hazard rates and weights multiplied, and carry the likelihood ratio.

A sojourn is the time from one firing to the next, or to a lead time. Against a plain sojourn, one with a
clock's hazard rate multiplied by f is exp(-(f - 1) H) times as likely while the clock runs up a cumulative
hazard H, and f times as likely if it fires. Every biased draw must enter `log_weight`: then estimates are
unbiased for any factors. No clock races here: all are in the heap.

The biasing factors depend on the context, which has three keys, each finer than the last: twice the number of
watched tallies above 0, plus 1 if a scored one is; which of them are; and that together with the running
clocks and the time left to the next fixed one. The finest key that has a row of factors applies.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.clocks import PER_RECORD, age_now, due_time, schedule
from eoopn.engine.kernel.intrinsics import exp, log
from eoopn.engine.kernel.laws import cumulative_hazard, inverse
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.marking_cache import EDGE, EDGE_MODE, MarkingCacheFields
from eoopn.engine.kernel.random_numbers import mix, uniform
from eoopn.engine.kernel.struct import Floats, Ints, Longs, sized

PLAIN = 0.05
"""This share of sojourns and choices is played without bias (a defensive mixture), which bounds what any one
can add to a weight."""
BRIEF = 1e-9
"""So is a sojourn shorter than this share of the time: a firing forced into it would tie with its end."""
KEY_BITS = (1 << 52) - 1
"""Keys fit a float, in which visits hold them."""
TIERS = 3
EVENTS, EXPOSURE, NATURAL = range(3)
"""A visit is the record of one pilot run in one context: the run's number, the keys, the scored tallies times
the run's weight, the watched ones, and for each item its firings, the cumulative hazard that it ran up, and
that which plain sojourns would have run up."""


class BiasingFields(MarkingCacheFields):
    """The items that have factors are the clocks, then the modes that are chosen at random."""

    bias_items: int
    mode_item: Ints

    # The job sets these.
    watched_count: int  # 0 in plain runs
    watched: Ints = sized(0)  # LEVEL tallies
    scored_count: int
    scored: Ints = sized(0)  # COUNT tallies
    by_clocks: int  # 1 if the running clocks are part of the context
    lead_count: int
    lead_times: Floats = sized(0)  # falling; the context changes so long before a fixed clock is due
    context_count: int
    context_keys: Longs = sized(0)  # sorted
    bias: Floats = sized(0)  # a row of ones, then a row of factors for each key
    visit_room: int  # above 0, visits are recorded

    bias_row: int
    log_weight: float
    clock_mark: Floats = PER_RECORD  # the cumulative hazard at the start of the sojourn
    visits: Floats = sized(0)
    visits_start: int  # those of this run
    visits_end: int
    visit: int  # where the present context's items begin, or -1


@compiled
def _is_running(k: BiasingFields, clock: int) -> bool:
    return k.clock_run[clock] == k.run and k.clock_speed[clock] > 0


@compiled
def _is_random(k: BiasingFields, clock: int) -> bool:
    return _is_running(k, clock) and k.law_kind[k.clock_law[clock]] != c.FIXED


@compiled
def _context(k: BiasingFields) -> tuple[int, int, int, float]:
    """The two coarser keys, a hash of the running clocks, and when the next fixed one is due."""
    count, which, running, horizon = 0, 0, 0, math.inf
    for at in range(k.watched_count):
        if k.level[k.watched[at]] > 0:
            count, which = count + 2, which ^ mix(at + 2)
    for at in range(k.scored_count):
        if k.value[k.scored[at]] > 0:
            count, which = count | 1, which ^ mix(-1 - at)
    for clock in range(k.records_used):
        if _is_running(k, clock):
            running ^= mix(-1 - k.clock_mode[clock])
            if k.law_kind[k.clock_law[clock]] == c.FIXED:
                horizon = min(horizon, k.heap_due[k.clock_position[clock]])
    return count, mix(which + 1) & KEY_BITS, running * k.by_clocks, horizon


@compiled
def _find_row(k: BiasingFields, key: int) -> int:
    """Where the factors for a key begin, or 0, where they are all 1."""
    low, high = 0, k.context_count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if k.context_keys[middle] < key else (low, middle)
    return (low + 1) * k.bias_items if low < k.context_count and k.context_keys[low] == key else 0


@compiled
def _enter(k: BiasingFields, count: int, which: int, detail: int) -> None:
    """Take up a context's factors. A count that has none borrows those of the next lower one."""
    full = mix(which ^ detail) & KEY_BITS
    k.bias_row = _find_row(k, full) or _find_row(k, which)
    for lower in range(0, count + 1, 2):
        if k.bias_row:
            break
        k.bias_row = _find_row(k, count - lower)
    k.visit = _find_visit(k, count, which, full) if k.visit_room else -1


@compiled
def _find_visit(k: BiasingFields, count: int, which: int, full: int) -> int:
    """Where the items of this run's visit to a context begin. A run that finds no room leaves no visits."""
    head = 1 + TIERS + k.scored_count + k.watched_count
    size = head + 3 * k.bias_items
    for at in range(k.visits_end - size, k.visits_start - 1, -size):
        if k.visits[at + TIERS] == full:
            return at + head
    at = k.visits_end
    if at + size > k.visit_room:
        k.visits_end, k.visit_room = k.visits_start, 0
        return -1
    k.visits[at], k.visits[at + 1], k.visits[at + 2], k.visits[at + 3] = k.run, count, which, full
    for each in range(k.watched_count):
        k.visits[at + head - k.watched_count + each] = k.level[k.watched[each]]
    k.visits_end += size
    return at + head


@compiled
def _add_to_visit(k: BiasingFields, kind: int, item: int, amount: float) -> None:
    if k.visit >= 0:
        k.visits[k.visit + kind * k.bias_items + item] += amount


@compiled
def _draw(k: BiasingFields, end: float) -> None:
    """Draw what is left of each random clock's budget anew, for a sojourn that lasts until `end` at most."""
    row, plain_length = k.bias_row if uniform(k, 0) > PLAIN else 0, end - k.now
    for clock in range(k.records_used):
        if _is_random(k, clock):
            law, age, hazard = k.clock_law[clock], age_now(k, clock), -log(uniform(k, k.clock_owner[clock]))
            k.clock_mark[clock] = cumulative_hazard(k, law, age)
            k.clock_budget[clock] = k.clock_mark[clock] + hazard / k.bias[row + k.clock_owner[clock]]
            schedule(k, clock, due_time(k, clock))
            if k.visit >= 0:
                life = inverse(k, law, k.clock_mark[clock] + hazard)
                plain_length = min(plain_length, (life - age) / k.clock_speed[clock])
    if k.visit >= 0 and 0 < plain_length < math.inf:
        for clock in range(k.records_used):
            if _is_random(k, clock):
                age = age_now(k, clock) + plain_length * k.clock_speed[clock]
                hazard = cumulative_hazard(k, k.clock_law[clock], age) - k.clock_mark[clock]
                _add_to_visit(k, NATURAL, k.clock_owner[clock], max(hazard, 0.0))


@compiled_apart
def redraw(k: BiasingFields) -> None:
    """Begin the sojourn in which the next clock fires. Time moves on past any lead times before it."""
    count, which, running, horizon = _context(k)
    for stage in range(k.lead_count + 1):
        last = stage == k.lead_count or horizon == math.inf
        end = horizon if last else min(horizon - k.lead_times[stage], k.until)
        if last and end * (1 - BRIEF) <= k.now:
            k.bias_row, k.visit = 0, -1
        elif end > k.now:
            _enter(k, count, which, running + stage)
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
    log_likelihood = 0.0
    for clock in range(k.records_used):
        if _is_random(k, clock):
            reached, factor = k.clock_budget[clock], k.bias[k.bias_row + k.clock_owner[clock]]
            if clock == fired:
                log_likelihood += log(factor)
                _add_to_visit(k, EVENTS, k.clock_owner[clock], 1.0)
            else:
                reached = min(cumulative_hazard(k, k.clock_law[clock], age_now(k, clock)), reached)
            log_likelihood -= (factor - 1) * (reached - k.clock_mark[clock])
            _add_to_visit(k, EXPOSURE, k.clock_owner[clock], reached - k.clock_mark[clock])
    if log_likelihood:
        k.log_weight -= log(PLAIN + (1 - PLAIN) * exp(log_likelihood))


@compiled_apart
def choose(k: BiasingFields, first: int, end: int, point: float) -> int:
    """One of the edges of a random choice, for a point between 0 and 1."""
    count, which, running, _ = _context(k)
    _enter(k, count, which, running - 1)
    plain, biased = 0.0, 0.0
    for edge in range(first, end):
        mode = k.edges[EDGE * edge + EDGE_MODE]
        plain += k.edge_weight[edge]
        biased += k.edge_weight[edge] * k.bias[k.bias_row + k.mode_item[mode]]
    chosen, likelihood = first, 1.0
    for edge in range(first, end):
        mode = k.edges[EDGE * edge + EDGE_MODE]
        probability, item = k.edge_weight[edge] / plain, k.mode_item[mode]
        ratio = PLAIN + (1 - PLAIN) * k.bias[k.bias_row + item] * plain / biased
        if point >= 0:
            chosen, likelihood = edge, ratio
        point -= probability * ratio
        _add_to_visit(k, EXPOSURE, item, probability)
        _add_to_visit(k, NATURAL, item, probability)
    k.log_weight -= log(likelihood)
    _add_to_visit(k, EVENTS, k.mode_item[k.edges[EDGE * chosen + EDGE_MODE]], 1.0)
    return chosen


@compiled
def score_visits(k: BiasingFields, weight: float) -> None:
    """Give the run's visits its scores."""
    size = 1 + TIERS + k.scored_count + k.watched_count + 3 * k.bias_items
    for at in range(k.visits_start, k.visits_end, size):
        for score in range(k.scored_count):
            k.visits[at + 1 + TIERS + score] = weight * k.value[k.scored[score]]
    k.visits_start = k.visits_end
