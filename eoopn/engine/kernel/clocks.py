"""The clocks that do not race: their laws, their memories, and a binary heap by due time.

A clock runs out when its law's cumulative hazard reaches its budget, a standard exponential number (sampling
by inversion). `engine/clock.py` is the readable twin: change them together.
"""

from __future__ import annotations

import math

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.intrinsics import exp, log
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.random_numbers import RandomFields, uniform
from eoopn.engine.kernel.struct import Floats, Ints, Longs, sized

PER_CLOCK = sized(lambda k: k.clock_count)
_TABLE_STEP = (c.TABLE_HIGH - c.TABLE_LOW) / (c.TABLE_POINTS - 1)


class ClockFields(RandomFields):
    """The clocks belong to the run and not to the marking, so no step may read their state."""

    clock_count: int
    clock_kind: Ints
    mode_clock: Ints
    mode_law: Ints
    mode_delay: Floats  # of a timer
    mode_weight: Floats  # its clock's speed; or its rate in the race, or its weight in a random choice
    law_kind: Ints
    law_a: Floats
    law_b: Floats
    law_tables: Floats

    clock_run: Longs = PER_CLOCK  # a clock last used in another run is new
    clock_mode: Ints = PER_CLOCK
    clock_law: Ints = PER_CLOCK
    clock_age: Floats = PER_CLOCK
    clock_since: Floats = PER_CLOCK
    clock_speed: Floats = PER_CLOCK
    clock_budget: Floats = PER_CLOCK
    clock_position: Ints = PER_CLOCK
    heap_size: int
    heap: Ints = PER_CLOCK
    heap_due: Floats = PER_CLOCK


@compiled
def inverse(k: ClockFields, law: int, hazard: float) -> float:
    """The age at which the law's cumulative hazard reaches `hazard`."""
    kind, a, b = k.law_kind[law], k.law_a[law], k.law_b[law]
    if kind == c.FIXED:
        return a
    if kind == c.EXPONENTIAL:
        return hazard / a if a else math.inf
    if kind == c.WEIBULL:
        return b * exp(log(hazard) / a)
    place = min(max((log(hazard) - c.TABLE_LOW) / _TABLE_STEP, 0.0), c.TABLE_POINTS - 1.000001)
    at = int(a) + int(place)
    return exp(k.law_tables[at] + (place - int(place)) * (k.law_tables[at + 1] - k.law_tables[at]))


@compiled
def cumulative_hazard(k: ClockFields, law: int, age: float) -> float:
    """The law's cumulative hazard at an age."""
    kind, a, b = k.law_kind[law], k.law_a[law], k.law_b[law]
    if kind == c.FIXED or age <= 0:
        return 0.0
    if kind == c.EXPONENTIAL:
        return a * age
    if kind == c.WEIBULL:
        return (age / b) ** a
    log_age, low, high = log(age), int(a), int(a) + c.TABLE_POINTS - 1
    if log_age < k.law_tables[low] or log_age >= k.law_tables[high]:
        return 0.0 if log_age < k.law_tables[low] else exp(c.TABLE_HIGH)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if k.law_tables[middle] <= log_age else (low, middle)
    share = (log_age - k.law_tables[low]) / (k.law_tables[high] - k.law_tables[low])
    return exp(c.TABLE_LOW + (low - a + share) * _TABLE_STEP)


@compiled
def _place(k: ClockFields, at: int, clock: int, due: float) -> None:
    k.heap[at], k.heap_due[at], k.clock_position[clock] = clock, due, at


@compiled
def schedule(k: ClockFields, clock: int, due: float) -> None:
    """Put the clock in the heap, move it, or, if it is never due, take it out."""
    at = k.clock_position[clock]
    if due == math.inf:
        if at < 0:
            return
        k.clock_position[clock] = -1
        k.heap_size -= 1
        if at == k.heap_size:
            return
        clock, due = k.heap[k.heap_size], k.heap_due[k.heap_size]
    elif at < 0:
        at = k.heap_size
        k.heap_size += 1
    while at and k.heap_due[(at - 1) >> 1] > due:
        _place(k, at, k.heap[(at - 1) >> 1], k.heap_due[(at - 1) >> 1])
        at = (at - 1) >> 1
    while 2 * at + 1 < k.heap_size:
        child = 2 * at + 1
        child += child + 1 < k.heap_size and k.heap_due[child + 1] < k.heap_due[child]
        if k.heap_due[child] >= due:
            break
        _place(k, at, k.heap[child], k.heap_due[child])
        at = child
    _place(k, at, clock, due)


@compiled
def first_due(k: ClockFields) -> int:
    """The mode to fire of the clocks that are due first. Modes are numbered in firing order."""
    mode = k.clock_mode[k.heap[0]]
    limit = k.heap_due[0] * (1 + SAME_INSTANT)
    if (k.heap_size > 1 and k.heap_due[1] <= limit) or (k.heap_size > 2 and k.heap_due[2] <= limit):
        for at in range(1, k.heap_size):
            other = k.clock_mode[k.heap[at]]
            if k.heap_due[at] <= limit and other < mode:
                mode = other
    return mode


@compiled
def age_now(k: ClockFields, clock: int) -> float:
    return k.clock_age[clock] + (k.now - k.clock_since[clock]) * k.clock_speed[clock]


@compiled
def due_time(k: ClockFields, clock: int) -> float:
    if k.clock_speed[clock] == 0:
        return math.inf
    life = inverse(k, k.clock_law[clock], k.clock_budget[clock])
    return k.now + max(life - age_now(k, clock), 0.0) / k.clock_speed[clock]


@compiled
def _enter(k: ClockFields, clock: int, law: int) -> None:
    """Go on under another law."""
    old, age = k.clock_law[clock], k.clock_age[clock]
    k.clock_law[clock] = law
    if k.clock_budget[clock] < 0 and k.law_kind[law] != c.FIXED:
        k.clock_budget[clock] = -log(uniform(k, clock))
    if old < 0 or age == 0:
        return
    used = cumulative_hazard(k, old, age)
    if k.clock_kind[clock] == c.CALENDAR:
        if k.clock_budget[clock] >= 0:
            k.clock_budget[clock] = max(k.clock_budget[clock] - used, 0.0) + cumulative_hazard(k, law, age)
    elif k.law_kind[law] == c.FIXED:
        k.clock_age[clock] = age * k.law_a[law] / k.law_a[old]
    else:
        k.clock_age[clock] = inverse(k, law, used) if used else 0.0


@compiled_apart
def _set_ageing(k: ClockFields, clock: int, mode: int, anew: bool) -> None:
    if anew:  # the budget is drawn only once a random law needs it
        k.clock_age[clock], k.clock_law[clock], k.clock_budget[clock] = 0.0, -1, -1.0
    else:
        k.clock_age[clock] = age_now(k, clock)
    k.clock_since[clock], k.clock_speed[clock], k.clock_mode[clock] = k.now, 0.0, mode
    if mode >= 0 and k.mode_law[mode] >= 0:
        if k.mode_law[mode] != k.clock_law[clock]:
            _enter(k, clock, k.mode_law[mode])
        k.clock_speed[clock] = k.mode_weight[mode]
    schedule(k, clock, due_time(k, clock))


@compiled
def set_clock(k: ClockFields, clock: int, mode: int, anew: bool) -> None:
    """Run the clock for a mode, or pause it if the mode is -1."""
    if k.clock_run[clock] != k.run:
        k.clock_run[clock], k.clock_position[clock], anew = k.run, -1, True
    if k.clock_kind[clock] == c.TIMER:
        k.clock_mode[clock] = mode
        schedule(k, clock, k.now + k.mode_delay[mode] if mode >= 0 else math.inf)
    else:
        _set_ageing(k, clock, mode, anew)
