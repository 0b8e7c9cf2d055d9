"""Importance sampling: play with hazards and weights multiplied, and carry the likelihood ratio.

A spell is the time from one firing to the next, or to a lead time. Against a plain spell, one with a clock's
hazard multiplied by f is exp(-(f - 1) H) times as likely while the clock runs up a cumulative hazard H, and f
times as likely if it fires. No clock races here: all are in the heap.

The factors depend on the context, which has three keys, each finer than the last: twice the number of watched
tallies above 0, plus 1 if a scored one is; which of them are; and that together with the running clocks and
the time left to the next fixed one. The finest key that has a row of factors applies.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.chance import cumulative, inverse, mix, uniform
from eoopn.engine.kernel.clocks import age_now, due_time, schedule
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart

PLAIN = 0.05
"""This share of spells and choices is played without bias, which bounds what any one can add to a weight."""
BRIEF = 1e-9
"""So is a spell shorter than this share of the time: a firing forced into it would tie with its end."""
KEY_BITS = (1 << 52) - 1
"""Keys fit a float, in which lessons hold them."""
TIERS = 3
EVENTS, EXPOSURE, NATURAL = range(3)
"""A lesson is one run in one context: the run's number, the keys, the scored tallies times the run's weight,
the watched ones, and for each item its firings, the hazard that it ran up, and the hazard that plain spells
would have run up."""


@compiled
def _is_running(k: Machine, clock: int) -> bool:
    return k.clock_run[clock] == k.run and k.clock_speed[clock] > 0


@compiled
def _is_random(k: Machine, clock: int) -> bool:
    return _is_running(k, clock) and k.law_kind[k.clock_law[clock]] != m.FIXED


@compiled
def _survey(k: Machine) -> tuple[int, int, int, float]:
    """The two coarser keys, a hash of the running clocks, and when the next fixed one is due."""
    count, which, running, horizon = 0, 0, 0, math.inf
    for at in range(k.watched_count):
        if k.level[k.watched[at]] > 0:
            count, which = count + 2, which ^ mix(at + 2)
    for at in range(k.scored_count):
        if k.value[k.scored[at]] > 0:
            count, which = count | 1, which ^ mix(-1 - at)
    for clock in range(k.clock_count):
        if _is_running(k, clock):
            running ^= mix(-1 - k.clock_mode[clock])
            if k.law_kind[k.clock_law[clock]] == m.FIXED:
                horizon = min(horizon, k.heap_due[k.clock_position[clock]])
    return count, mix(which + 1) & KEY_BITS, running * k.by_clocks, horizon


@compiled
def _find_row(k: Machine, key: int) -> int:
    """Where the factors for a key begin, or 0, where they are all 1."""
    low, high = 0, k.context_count
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if k.context_keys[middle] < key else (low, middle)
    return (low + 1) * k.bias_items if low < k.context_count and k.context_keys[low] == key else 0


@compiled
def _enter(k: Machine, count: int, which: int, detail: int) -> None:
    """Take up a context's factors. A count that has none borrows those of the next lower one."""
    full = mix(which ^ detail) & KEY_BITS
    k.bias_row = _find_row(k, full) or _find_row(k, which)
    for lower in range(0, count + 1, 2):
        if k.bias_row:
            break
        k.bias_row = _find_row(k, count - lower)
    k.lesson = _find_lesson(k, count, which, full) if k.lesson_room else -1


@compiled
def _find_lesson(k: Machine, count: int, which: int, full: int) -> int:
    """Where the items of this run's lesson on a context begin. A run that finds no room leaves no lessons."""
    head = 1 + TIERS + k.scored_count + k.watched_count
    size = head + 3 * k.bias_items
    for at in range(k.lesson_end - size, k.lesson_start - 1, -size):
        if k.lessons[at + TIERS] == full:
            return at + head
    at = k.lesson_end
    if at + size > k.lesson_room:
        k.lesson_end, k.lesson_room = k.lesson_start, 0
        return -1
    k.lessons[at], k.lessons[at + 1], k.lessons[at + 2], k.lessons[at + 3] = k.run, count, which, full
    for each in range(k.watched_count):
        k.lessons[at + head - k.watched_count + each] = k.level[k.watched[each]]
    k.lesson_end += size
    return at + head


@compiled
def _note(k: Machine, kind: int, item: int, amount: float) -> None:
    if k.lesson >= 0:
        k.lessons[k.lesson + kind * k.bias_items + item] += amount


@compiled
def _draw(k: Machine, end: float) -> None:
    """Draw what is left of each random clock's budget anew, for a spell that lasts until `end` at most."""
    row, plain_length = k.bias_row if uniform(k, 0) > PLAIN else 0, end - k.now
    for clock in range(k.clock_count):
        if _is_random(k, clock):
            law, age, hazard = k.clock_law[clock], age_now(k, clock), -math.log(uniform(k, clock))
            k.clock_mark[clock] = cumulative(k, law, age)
            k.clock_budget[clock] = k.clock_mark[clock] + hazard / k.bias[row + clock]
            schedule(k, clock, due_time(k, clock))
            if k.lesson >= 0:
                life = inverse(k, law, k.clock_mark[clock] + hazard)
                plain_length = min(plain_length, (life - age) / k.clock_speed[clock])
    if k.lesson >= 0 and 0 < plain_length < math.inf:
        for clock in range(k.clock_count):
            if _is_random(k, clock):
                age = age_now(k, clock) + plain_length * k.clock_speed[clock]
                _note(
                    k, NATURAL, clock, max(cumulative(k, k.clock_law[clock], age) - k.clock_mark[clock], 0.0)
                )


@compiled_apart
def redraw(k: Machine) -> None:
    """Begin the spell in which the next clock fires. Time moves on past any lead times before it."""
    count, which, running, horizon = _survey(k)
    for stage in range(k.lead_count + 1):
        last = stage == k.lead_count or horizon == math.inf
        end = horizon if last else min(horizon - k.lead_times[stage], k.until)
        if last and end * (1 - BRIEF) <= k.now:
            k.bias_row, k.lesson = 0, -1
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
def account(k: Machine, fired: int) -> None:
    """Weigh the spell, which has ended with the firing of a clock, or of none (-1)."""
    log_likelihood = 0.0
    for clock in range(k.clock_count):
        if _is_random(k, clock):
            reached, factor = k.clock_budget[clock], k.bias[k.bias_row + clock]
            if clock == fired:
                log_likelihood += math.log(factor)
                _note(k, EVENTS, clock, 1.0)
            else:
                reached = min(cumulative(k, k.clock_law[clock], age_now(k, clock)), reached)
            log_likelihood -= (factor - 1) * (reached - k.clock_mark[clock])
            _note(k, EXPOSURE, clock, reached - k.clock_mark[clock])
    if log_likelihood:
        k.log_weight -= math.log(PLAIN + (1 - PLAIN) * math.exp(log_likelihood))


@compiled_apart
def choose(k: Machine, first: int, end: int, point: float) -> int:
    """One of the edges of a random choice, for a point between 0 and 1."""
    count, which, running, _ = _survey(k)
    _enter(k, count, which, running - 1)
    plain, biased = 0.0, 0.0
    for edge in range(first, end):
        mode = k.edges[m.EDGE * edge + m.EDGE_MODE]
        plain += k.mode_weight[mode]
        biased += k.mode_weight[mode] * k.bias[k.bias_row + k.mode_item[mode]]
    chosen, likelihood = first, 1.0
    for edge in range(first, end):
        mode = k.edges[m.EDGE * edge + m.EDGE_MODE]
        chance, item = k.mode_weight[mode] / plain, k.mode_item[mode]
        ratio = PLAIN + (1 - PLAIN) * k.bias[k.bias_row + item] * plain / biased
        if point >= 0:
            chosen, likelihood = edge, ratio
        point -= chance * ratio
        _note(k, EXPOSURE, item, chance)
        _note(k, NATURAL, item, chance)
    k.log_weight -= math.log(likelihood)
    _note(k, EVENTS, k.mode_item[k.edges[m.EDGE * chosen + m.EDGE_MODE]], 1.0)
    return chosen


@compiled
def close_lessons(k: Machine, weight: float) -> None:
    """Give the run's lessons its scores."""
    size = 1 + TIERS + k.scored_count + k.watched_count + 3 * k.bias_items
    for at in range(k.lesson_start, k.lesson_end, size):
        for score in range(k.scored_count):
            k.lessons[at + 1 + TIERS + score] = weight * k.value[k.scored[score]]
    k.lesson_start = k.lesson_end
