"""The map of whole runs: a second cache, for runs in which every clock races or keeps a timetable.

A junction is a cached marking together with the times at which its timers are due. A leg goes from one
junction to the next, through all the steps that take no time and no chance. A run that finds all its legs on
the map touches neither marking nor clocks, and its notes are added up leg by leg when the chunk ends. Any
other run starts over, with the same random numbers, as a run of steps, and that one extends the map. Since a
miss wastes the way so far, only runs of up to `TRAIL` legs are followed.
"""

from __future__ import annotations

import math

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.cache import pick
from eoopn.engine.kernel.chance import digest, mix, nth, nth_exponential, uniform
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart
from eoopn.engine.kernel.tallies import bin_of, find_outcome, pool, split_time
from eoopn.engine.plan import BINS, POOLED_COUNT

KEY, STREAM, EDGES, TOTAL, DUE, TIMER_EXIT, EXITS = range(7)
"""A junction in `map`: these, an exit for each edge, then the edges' running sums. STREAM is -1 but for a
choice. An exit is its leg's row times 2**32 plus the next junction; entry 0 leads into the first leg."""
LEG = 8
SIGNATURE, STEPS, TIMELINE, TIMELINE_SIGN, COARSE, FINE, RUNS, NOTES_END = range(LEG)
UNKNOWN, BARRED, FINISH = range(3)
"""In an exit, in place of a junction."""
TRAIL = 64
FIRST_PATIENCE, PATIENCE_PER_HIT = 100_000, 3
"""A miss costs one, and a run that is too long more. The map is given up when there is none left."""
_LOW = 2**32 - 1


@compiled
def _count(k: Machine, leg: int, time: float, runs: int) -> None:
    coarse, fine = split_time(k, time)
    k.leg_floats[leg + COARSE] += runs * coarse
    k.leg_floats[leg + FINE] += runs * fine
    k.legs[leg + RUNS] += runs


@compiled
def _walk(k: Machine) -> tuple[int, bool, int, int]:
    """Count the run on each leg. Returns how many, whether it stayed on the map, its signature and steps."""
    way, now, draws, budget = k.map[0], 0.0, 1, nth_exponential(k, 1)
    last, signature, steps = k.until * (1 + SAME_INSTANT), 0, 0
    for length in range(1, TRAIL + 1):
        leg, at = way >> 32, way & _LOW
        k.trail[length - 1], k.trail_time[length - 1] = leg, now
        _count(k, leg, now, 1)
        signature, steps = signature + k.legs[leg + SIGNATURE], steps + k.legs[leg + STEPS]
        if k.legs[leg + TIMELINE]:
            signature += k.tally_key[bin_of(k, k.legs[leg + TIMELINE], now)] * k.legs[leg + TIMELINE_SIGN]
        if at <= FINISH:
            return length, at == FINISH, signature, steps
        total, due = k.map_floats[at + TOTAL], k.map_floats[at + DUE]
        if k.map[at + STREAM] >= 0:
            point = total * uniform(k, k.map[at + STREAM])
        elif now > due:
            return length, False, 0, 0
        elif total > 0 and budget < total * (due - now) and now + budget / total <= last:
            now += budget / total
            point, budget = total * nth(k.run_key, draws + 1), nth_exponential(k, draws + 2)
            draws += 2
        else:
            way = k.map[at + TIMER_EXIT]
            if due < math.inf and due <= last:
                now, budget = due, budget - total * (due - now)
            elif k.until < math.inf:  # no timer is due in time, so its exit serves to end the run
                now = max(now, k.until)
            continue
        edges = k.map[at + EDGES]
        way = k.map[pick(k.map_floats, at + EXITS + edges, at + EXITS + 2 * edges, point) - edges]
    k.patience -= TRAIL
    return TRAIL, False, 0, 0


@compiled_apart
def follow(k: Machine) -> int:
    """Play a run on the map. Returns its outcome, or -1, having counted nothing, if that is not known."""
    length, finished, signature, steps = _walk(k)
    outcome = find_outcome(k, signature)
    if finished and k.outcome_runs[outcome] and steps <= min(k.instant_limit, k.timed_limit):
        k.outcome_runs[outcome] += 1
        k.steps += steps
        return outcome
    for each in range(length):  # the parts of times add up exactly, so they can be taken back
        _count(k, k.trail[each], k.trail_time[each], -1)
    return -1


@compiled_apart
def settle(k: Machine) -> None:
    """Make the pooled notes of the legs that were followed."""
    for leg in range(LEG, k.new_leg, LEG):
        runs, coarse, fine = k.legs[leg + RUNS], k.leg_floats[leg + COARSE], k.leg_floats[leg + FINE]
        if runs:
            for at in range(k.legs[leg - LEG + NOTES_END], k.legs[leg + NOTES_END]):
                pool(k, k.leg_tally[at], k.leg_amount[at], runs, coarse, fine)
            k.legs[leg + RUNS] = k.legs[leg + COARSE] = k.legs[leg + FINE] = 0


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
        return 0 if k.map[k.exit] == BARRED else k.map[k.exit] & _LOW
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
        k.map_floats[row + DUE] = k.heap_due[0] if k.heap_size else math.inf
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
