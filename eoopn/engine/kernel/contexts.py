"""The contexts on which biasing factors depend, and the visits to them that pilot runs record.

A context has three keys, each finer than the last: twice the level, plus 1 if a scored tally is above 0; a
coarse view of the marking; and a fine one, with the time left to the next fixed clock. The finest key that
has a row of factors applies. The marking is seen in either of two ways:

- By watched tallies. The level is how many are above 0, the coarse view is which, and the fine one adds the
  running clocks.
- By gauges, which are observers that feed no tally. The level and the two views are the values of three.

A policy is one table of factors, with gauges of its own. Visits are to the contexts of the first policy.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.observers import ObserverFields
from eoopn.engine.kernel.random_numbers import digest, mix
from eoopn.engine.kernel.struct import Floats, Ints, Longs, derived, sized

GAUGES, MOST_POLICIES = 3, 32
LEVEL, COARSE, FINE = range(GAUGES)
KEY_BITS = (1 << 52) - 1
"""Keys fit a float, in which visits hold them."""
TIERS = 3
EVENTS, EXPOSURE, NATURAL = range(3)
"""A visit is the record of one pilot run in one context: the run's number, the keys, the scored tallies times
the run's weight, the watched ones or else the run's peak, and for each item its firings, the cumulative
hazard that it ran up, and that which plain sojourns would have run up."""


class ContextFields(ObserverFields):
    """The items that have factors are the clocks, then the modes that are chosen at random.

    A job may number them otherwise, so that several share an item.
    """

    bias_items: int
    mode_item: Ints
    clock_item: Ints = derived(lambda k: list(range(k.clock_count)))
    clock_gauge: Ints = derived(lambda k: [-1] * k.clock_count)  # its value is added to the clock's item

    # The job sets these.
    gauged: int  # 1 or 0
    gauges: Ints = sized(0)  # three observers for each policy
    target: float = math.inf  # a run scores, and goes on without bias, once its peak has reached this
    watched_count: int
    watched: Ints = sized(0)  # LEVEL tallies
    scored_count: int
    scored: Ints = sized(0)  # COUNT tallies
    by_clocks: int  # 1 if the running clocks are part of the context
    policy_count: int
    context_start: Ints = sized(0)  # by policy
    context_keys: Longs = sized(0)  # those of each policy are sorted
    bias: Floats = sized(0)  # a row of ones, then a row of factors for each key
    visit_room: int  # above 0, visits are recorded

    bias_row: Ints = sized(MOST_POLICIES)
    peak: float  # the highest level of this run, by the first policy's gauge
    visits: Floats = sized(0)
    visits_start: int  # those of this run
    visits_end: int
    visit: int  # where the present context's items begin, or -1


@compiled
def _reading(k: ContextFields, gauge: int) -> int:
    """A gauge that has no value reads 0."""
    return int(k.latest[gauge]) if gauge >= 0 and k.latest[gauge] > 0 else 0


@compiled
def item_of(k: ContextFields, record: int) -> int:
    return k.clock_item[k.clock_owner[record]] + _reading(k, k.clock_gauge[k.clock_owner[record]])


@compiled
def is_running(k: ContextFields, clock: int) -> bool:
    return k.clock_run[clock] == k.run and k.clock_speed[clock] > 0


@compiled_apart
def context(k: ContextFields) -> tuple[int, int, int, float]:
    """Without gauges: two keys, a hash of the running clocks, and when a fixed one or the end is due."""
    count, which, running, horizon = 0, 0, 0, k.until
    for at in range(k.watched_count):
        if k.level[k.watched[at]] > 0:
            count, which = count + 2, which ^ mix(at + 2)
    for at in range(k.scored_count):
        if k.value[k.scored[at]] > 0:
            count, which = count | 1, which ^ mix(-1 - at)
    for clock in range(k.records_used):
        if is_running(k, clock):
            running ^= mix(-1 - k.clock_mode[clock])
            if k.law_kind[k.clock_law[clock]] == c.FIXED:
                horizon = min(horizon, k.heap_due[k.clock_position[clock]])
    return count, mix(which + 1) & KEY_BITS, running * k.by_clocks, horizon


@compiled
def _find_row(k: ContextFields, policy: int, key: int) -> int:
    """Where the factors for a key begin, or 0, where they are all 1."""
    low, end = k.context_start[policy], k.context_start[policy + 1]
    high = end
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if k.context_keys[middle] < key else (low, middle)
    return (low + 1) * k.bias_items if low < end and k.context_keys[low] == key else 0


@compiled
def _look_up(k: ContextFields, policy: int, count: int, which: int, detail: int) -> None:
    """A count that has no factors borrows those of the next lower one."""
    if k.gauged:
        count += 2 * _reading(k, k.gauges[GAUGES * policy + LEVEL])
        which = mix(digest(k.latest[k.gauges[GAUGES * policy + COARSE]]) ^ count) & KEY_BITS
        detail ^= digest(k.latest[k.gauges[GAUGES * policy + FINE]])
    full = mix(which ^ detail) & KEY_BITS
    row = _find_row(k, policy, full) or _find_row(k, policy, which)
    for lower in range(0, count + 1, 2):
        if row or k.context_start[policy] == k.context_start[policy + 1]:
            break
        row = _find_row(k, policy, count - lower)
    k.bias_row[policy] = row
    if policy == 0:
        k.visit = _find_visit(k, count, which, full) if k.visit_room else -1


@compiled
def enter_plain(k: ContextFields) -> None:
    """Take up no factors, and record no visit."""
    for policy in range(k.policy_count):
        k.bias_row[policy] = 0
    k.visit = -1


@compiled_apart
def enter(k: ContextFields, count: int, which: int, detail: int) -> None:
    """Take up a context's factors."""
    if k.gauged:
        k.peak = max(k.peak, _reading(k, k.gauges[LEVEL]))
    if k.peak >= k.target:
        enter_plain(k)
    else:
        for policy in range(k.policy_count):
            _look_up(k, policy, count, which, detail)


@compiled
def _find_visit(k: ContextFields, count: int, which: int, full: int) -> int:
    """Where the items of this run's visit to a context begin. A run that finds no room leaves no visits."""
    head = 1 + TIERS + k.scored_count + k.watched_count + k.gauged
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
def add_to_visit(k: ContextFields, kind: int, item: int, amount: float) -> None:
    if k.visit >= 0:
        k.visits[k.visit + kind * k.bias_items + item] += amount


@compiled
def score_visits(k: ContextFields, weight: float) -> None:
    """Give the run's visits its scores."""
    size = 1 + TIERS + k.scored_count + k.watched_count + k.gauged + 3 * k.bias_items
    for at in range(k.visits_start, k.visits_end, size):
        for score in range(k.scored_count):
            value = 1.0 if k.peak >= k.target else k.value[k.scored[score]]
            k.visits[at + 1 + TIERS + score] = weight * value
        if k.gauged:
            k.visits[at + 1 + TIERS + k.scored_count] = k.peak
    k.visits_start = k.visits_end
