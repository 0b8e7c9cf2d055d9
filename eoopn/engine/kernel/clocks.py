"""The clocks that do not race: their memories, and a heap by due time. `engine/clock.py` is their twin."""

from __future__ import annotations

import math

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.chance import cumulative, inverse, uniform
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart


@compiled
def _place(k: Machine, at: int, clock: int, due: float) -> None:
    k.heap[at], k.heap_due[at], k.clock_position[clock] = clock, due, at


@compiled
def schedule(k: Machine, clock: int, due: float) -> None:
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
def first_due(k: Machine) -> int:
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
def age_now(k: Machine, clock: int) -> float:
    return k.clock_age[clock] + (k.now - k.clock_since[clock]) * k.clock_speed[clock]


@compiled
def due_time(k: Machine, clock: int) -> float:
    if k.clock_speed[clock] == 0:
        return math.inf
    life = inverse(k, k.clock_law[clock], k.clock_budget[clock])
    return k.now + max(life - age_now(k, clock), 0.0) / k.clock_speed[clock]


@compiled
def _enter(k: Machine, clock: int, law: int) -> None:
    """Go on under another law."""
    old, age = k.clock_law[clock], k.clock_age[clock]
    k.clock_law[clock] = law
    if k.clock_budget[clock] < 0 and k.law_kind[law] != m.FIXED:
        k.clock_budget[clock] = -math.log(uniform(k, clock))
    if old < 0 or age == 0:
        return
    used = cumulative(k, old, age)
    if k.clock_kind[clock] == m.CALENDAR:
        if k.clock_budget[clock] >= 0:
            k.clock_budget[clock] = max(k.clock_budget[clock] - used, 0.0) + cumulative(k, law, age)
    elif k.law_kind[law] == m.FIXED:
        k.clock_age[clock] = age * k.law_a[law] / k.law_a[old]
    else:
        k.clock_age[clock] = inverse(k, law, used) if used else 0.0


@compiled_apart
def _set_ageing(k: Machine, clock: int, mode: int, anew: bool) -> None:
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
def set_clock(k: Machine, clock: int, mode: int, anew: bool) -> None:
    """Run the clock for a mode, or pause it if the mode is -1."""
    if k.clock_run[clock] != k.run:
        k.clock_run[clock], k.clock_position[clock], anew = k.run, -1, True
    if k.clock_kind[clock] == m.TIMER:
        k.clock_mode[clock] = mode
        schedule(k, clock, k.now + k.mode_delay[mode] if mode >= 0 else math.inf)
    else:
        _set_ageing(k, clock, mode, anew)
