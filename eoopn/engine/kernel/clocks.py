"""The clocks that do not race: their memories, and a binary heap by due time.

A clock runs out when its law's cumulative hazard reaches its budget, a standard exponential number (sampling
by inversion). `engine/clock.py` is the readable twin: change them together.
"""

from __future__ import annotations

import math

import numpy as np

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.intrinsics import log
from eoopn.engine.kernel.laws import LawFields, cumulative_hazard, inverse
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.random_numbers import RandomFields, uniform
from eoopn.engine.kernel.struct import Floats, Ints, Longs, derived, sized

PER_CLOCK = sized(lambda k: k.clock_count)
PER_RECORD = sized(lambda k: k.clock_count + k.server_room)


class ClockFields(RandomFields, LawFields):
    """The clocks belong to the run and not to the marking, so no step may read their state."""

    # In their order: those that race, those in the heap, varying ones, and observers.
    clock_count: int
    first_varying: int
    first_observer: int
    clock_kind: Ints  # and one more, for the effects that are arguments
    mode_clock: Ints
    mode_law: Ints
    mode_delay: Floats  # of a timer
    mode_weight: Floats  # its clock's speed; or its rate in the race, or its weight in a random choice

    # A record is a clock's state, or after those a server's.
    records_used: int
    clock_owner: Ints = derived(lambda k: _own_numbers(k))  # the clock of a server
    clock_run: Longs = PER_RECORD  # a clock last used in another run is new
    clock_mode: Ints = PER_RECORD
    clock_law: Ints = PER_RECORD
    clock_age: Floats = PER_RECORD
    clock_since: Floats = PER_RECORD
    clock_speed: Floats = PER_RECORD
    clock_budget: Floats = PER_RECORD
    clock_position: Ints = PER_RECORD
    heap_size: int
    heap: Ints = PER_RECORD
    heap_due: Floats = PER_RECORD


def _own_numbers(k: ClockFields) -> Ints:
    owners = np.zeros(k.clock_count + k.server_room, np.int32)
    owners[: k.clock_count] = np.arange(k.clock_count)
    return owners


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
    """The clock to fire, of those that are due first. Their modes are numbered in firing order."""
    clock = k.heap[0]
    limit = k.heap_due[0] * (1 + SAME_INSTANT)
    if (k.heap_size > 1 and k.heap_due[1] <= limit) or (k.heap_size > 2 and k.heap_due[2] <= limit):
        for at in range(1, k.heap_size):
            if k.heap_due[at] <= limit and k.clock_mode[k.heap[at]] < k.clock_mode[clock]:
                clock = k.heap[at]
    return clock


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
        k.clock_budget[clock] = -log(uniform(k, k.clock_owner[clock]))
    if old < 0 or age == 0:
        return
    used = cumulative_hazard(k, old, age)
    if k.clock_kind[k.clock_owner[clock]] == c.CALENDAR:
        if k.clock_budget[clock] >= 0:
            k.clock_budget[clock] = max(k.clock_budget[clock] - used, 0.0) + cumulative_hazard(k, law, age)
    elif k.law_kind[law] == c.FIXED:
        k.clock_age[clock] = age * k.law_a[law] / k.law_a[old]
    else:
        k.clock_age[clock] = inverse(k, law, used) if used else 0.0


@compiled_apart
def set_ageing(k: ClockFields, clock: int, mode: int, law: int, speed: float, anew: bool) -> None:
    """Run under a law, or pause if that is -1."""
    if anew:  # the budget is drawn only once a random law needs it
        k.clock_age[clock], k.clock_law[clock], k.clock_budget[clock] = 0.0, -1, -1.0
    else:
        k.clock_age[clock] = age_now(k, clock)
    k.clock_since[clock], k.clock_speed[clock], k.clock_mode[clock] = k.now, 0.0, mode
    if law >= 0:
        if law != k.clock_law[clock]:
            _enter(k, clock, law)
        k.clock_speed[clock] = speed
    schedule(k, clock, due_time(k, clock))


@compiled
def set_clock(k: ClockFields, clock: int, mode: int, anew: bool) -> None:
    """Run the clock for a mode, or pause it if the mode is -1."""
    if k.clock_run[clock] != k.run:
        k.clock_run[clock], k.clock_position[clock], anew = k.run, -1, True
    if k.clock_kind[clock] == c.TIMER:
        k.clock_mode[clock] = mode
        schedule(k, clock, k.now + k.mode_delay[mode] if mode >= 0 else math.inf)
    elif mode >= 0:
        set_ageing(k, clock, mode, k.mode_law[mode], k.mode_weight[mode], anew)
    else:
        set_ageing(k, clock, -1, -1, 0.0, anew)
