"""The map of whole runs: a second cache, for runs in which every clock races or keeps a timetable.

A junction is a cached marking together with the times at which its timers are due. A leg goes from one
junction to the next, through all the steps that take no time and no chance. A run that finds all its legs on
the map touches neither marking nor clocks, and its notes are added up leg by leg when the chunk ends. Any
other run starts over, with the same random numbers, as a run of steps, and that one extends the map. Since a
miss wastes the way so far, only runs of up to `TRAIL` legs are followed.

This file makes the map, and `walks.py` follows it.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.chance import digest, mix
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart
from eoopn.engine.plan import BINS, POOLED_COUNT

KEY, STREAM, EDGES, TOTAL, DUE, TIMER_EXIT, EXITS = range(7)
"""A junction in `map`: these, an exit for each edge, then the edges' running sums. STREAM is -1 but for a
choice, at which nothing is due. An exit is its leg's row times 2**32 plus the next junction; entry 0
leads into the first leg."""
LEG = 8
SIGNATURE, STEPS, TIMELINE, TIMELINE_SIGN, COARSE, FINE, RUNS, NOTES_END = range(LEG)
UNKNOWN, BARRED, FINISH = range(3)
"""In an exit, in place of a junction."""
TRAIL = 64
JUNCTION = 2**32 - 1
"""The bits of an exit that hold its junction."""


@compiled
def set_out(k: Machine, exit: int, on_time: int) -> None:
    """A run of steps takes an exit, at a time that the timetable fixes or at a random one."""
    k.exit, k.on_time = exit, on_time
    if k.map[exit] == BARRED or (k.map[exit] == UNKNOWN and k.new_leg == LEG * m.MAP_LEGS):
        k.exit = -1
    elif k.map[exit] == UNKNOWN:
        for field in range(LEG):
            k.legs[k.new_leg + field] = 0
        k.legs[k.new_leg + NOTES_END] = k.legs[k.new_leg - LEG + NOTES_END]


@compiled
def _keep_note(k: Machine, tally: int, amount: float) -> None:
    leg, kind, at = k.new_leg, k.tally_kind[tally], k.legs[k.new_leg + NOTES_END]
    if kind >= POOLED_COUNT and at < m.MAP_NOTES:
        k.leg_tally[at], k.leg_amount[at], k.legs[leg + NOTES_END] = tally, amount, at + 1
    elif kind == BINS and not k.tally_since[tally] and (k.legs[leg + TIMELINE] or tally) == tally:
        k.legs[leg + TIMELINE] = tally
        k.legs[leg + TIMELINE_SIGN] += digest(amount)
    elif kind < POOLED_COUNT and kind != BINS:
        k.legs[leg + SIGNATURE] += k.tally_key[tally] * digest(amount)
    else:
        k.map[k.exit] = BARRED


@compiled_apart
def survey(k: Machine, first: int, end: int) -> None:
    """Add a step's effects to the leg, if that is new."""
    if k.map[k.exit] == UNKNOWN:
        k.legs[k.new_leg + STEPS] += 1
        if TRAIL * k.legs[k.new_leg + STEPS] > min(k.instant_limit, k.timed_limit):
            k.map[k.exit] = BARRED  # a run on the map never reaches a limit
        for at in range(first, end):
            item = k.effect_item[at]
            if item >= 0:
                _keep_note(k, item, k.effect_amount[at])
            elif k.clock_kind[~item] != m.TIMER or (k.effect_mode[at] >= 0 and not k.on_time):
                k.map[k.exit] = BARRED


@compiled
def _keep_leg(k: Machine, target: int) -> None:
    if k.map[k.exit] == UNKNOWN:
        k.map[k.exit] = k.new_leg << 32 | target
        k.new_leg += LEG


@compiled_apart
def arrive(k: Machine, state: int, kind: int) -> int:
    """The junction that the leg leads to, which is added if it is new; 0 if the map ends here."""
    if k.map[k.exit] != UNKNOWN:
        return 0 if k.map[k.exit] == BARRED else k.map[k.exit] & JUNCTION
    first, row = k.states[m.STATE * state + m.STATE_EDGES], k.map_size
    edges = k.states[m.STATE * state + m.STATE_CLOCKS] - first
    if row + EXITS + 2 * edges > m.MAP_WORDS:
        return 0
    key = mix(mix(state) ^ (digest(k.now) if kind == m.CHOICE and k.on_time else 0))
    for at in range(k.heap_size):
        key += mix(digest(k.heap_due[at]) ^ mix(k.clock_mode[k.heap[at]]))
    at = key & (2 * m.MAP_LEGS - 1)
    while k.junctions[at] and k.map[k.junctions[at] + KEY] != key:
        at = (at + 1) & (2 * m.MAP_LEGS - 1)
    if not k.junctions[at]:
        k.junctions[at], k.map_size = row, row + EXITS + 2 * edges
        stream = k.mode_stream[k.edges[m.EDGE * first + m.EDGE_MODE]] if kind == m.CHOICE else -1
        k.map[row + KEY], k.map[row + STREAM], k.map[row + EDGES] = key, stream, edges
        k.map_floats[row + TOTAL] = k.state_total[state]
        k.map_floats[row + DUE] = k.heap_due[0] if k.heap_size and kind == m.TIMED else math.inf
        for edge in range(edges):
            k.map_floats[row + EXITS + edges + edge] = k.edge_sum[first + edge]
    _keep_leg(k, k.junctions[at])
    return k.junctions[at]


@compiled_apart
def finish(k: Machine) -> None:
    """The run ends on this leg, and its levels fall to 0."""
    for tally in range(k.level_count):
        if k.level[tally] and k.map[k.exit] == UNKNOWN:
            _keep_note(k, tally, -k.level[tally])
    _keep_leg(k, FINISH)
