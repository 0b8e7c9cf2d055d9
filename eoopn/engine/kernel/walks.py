"""Following runs on the map that `routes.py` makes.

A run waits at each junction for memory and for a branch that no processor can foresee. So `LANES` runs go
abreast, and at each junction are sorted into those that a timer moves on and those that chance does.
"""

from __future__ import annotations

import math

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import routes as r
from eoopn.engine.kernel.cache import pick
from eoopn.engine.kernel.chance import nth, nth_bits, nth_exponential
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart
from eoopn.engine.kernel.tallies import bin_of, find_outcome, pool, split_time

LANES = 256
LANE = 6
KEY, WAY, NOW, BUDGET, DRAWS, SIGNATURE = range(LANE)
"""A run in `lanes`. Its trail holds the exits that it took, at every `LANES`th entry from its own number."""
FIRST_PATIENCE, PATIENCE_PER_HIT = 100_000, 3
"""A miss costs one, and a run that is too long more. The map is given up when there is none left."""


@compiled
def _count(k: Machine, leg: int, time: float, runs: int) -> None:
    coarse, fine = split_time(k, time)
    k.leg_floats[leg + r.COARSE] += runs * coarse
    k.leg_floats[leg + r.FINE] += runs * fine
    k.legs[leg + r.RUNS] += runs


@compiled
def _arrive(k: Machine, lane: int, depth: int) -> int:
    """Count the run on its leg. Returns its turn at the junction."""
    row = LANE * lane
    way, now, budget = k.lanes[row + WAY], k.lane_floats[row + NOW], k.lane_floats[row + BUDGET]
    leg, at = way >> 32, way & r.JUNCTION
    by_chance = budget < k.map_floats[at + r.TOTAL] * (k.map_floats[at + r.DUE] - now)
    signature = k.lanes[row + SIGNATURE] + k.legs[leg + r.SIGNATURE]
    if k.legs[leg + r.TIMELINE]:
        signature += k.tally_key[bin_of(k, k.legs[leg + r.TIMELINE], now)] * k.legs[leg + r.TIMELINE_SIGN]
    k.lanes[row + SIGNATURE] = signature
    k.trail[LANES * depth + lane], k.trail_time[LANES * depth + lane] = way, now
    _count(k, leg, now, 1)
    return (at > r.FINISH) << by_chance


@compiled
def _by_timer(k: Machine, lane: int, last: float) -> None:
    row = LANE * lane
    at, now = k.lanes[row + WAY] & r.JUNCTION, k.lane_floats[row + NOW]
    total, due = k.map_floats[at + r.TOTAL], k.map_floats[at + r.DUE]
    k.lanes[row + WAY] = k.map[at + r.TIMER_EXIT] if now <= due else r.UNKNOWN
    if due < math.inf and due <= last:
        k.lane_floats[row + NOW] = due
        k.lane_floats[row + BUDGET] -= total * (due - now)
    elif k.until < math.inf:  # no timer is due in time, so its exit serves to end the run
        k.lane_floats[row + NOW] = max(now, k.until)


@compiled
def _by_chance(k: Machine, lane: int, depth: int, last: float) -> None:
    row = LANE * lane
    at, key = k.lanes[row + WAY] & r.JUNCTION, k.lanes[row + KEY]
    total, stream, edges = k.map_floats[at + r.TOTAL], k.map[at + r.STREAM], k.map[at + r.EDGES]
    if stream >= 0:
        draws = 0
        for earlier in range(depth + 1):
            draws += k.map[(k.trail[LANES * earlier + lane] & r.JUNCTION) + r.STREAM] == stream
        point = total * nth(key ^ k.stream_key[stream], draws)
    else:
        then, draws = k.lane_floats[row + NOW] + k.lane_floats[row + BUDGET] / total, k.lanes[row + DRAWS]
        if then > last:
            _by_timer(k, lane, last)
            return
        point, k.lane_floats[row + BUDGET] = total * nth(key, draws + 1), nth_exponential(k, key, draws + 2)
        k.lane_floats[row + NOW], k.lanes[row + DRAWS] = then, draws + 2
    sums = at + r.EXITS + edges
    k.lanes[row + WAY] = k.map[pick(k.map_floats, sums, sums + edges, point) - edges]


@compiled_apart
def walk(k: Machine, seed_key: int, first: int, runs: int) -> None:
    """Take some runs as far as the map goes, counting each on its legs."""
    for lane in range(runs):
        row, key = LANE * lane, nth_bits(seed_key, first + lane + 1)
        k.lanes[row + KEY], k.lanes[row + WAY], k.lanes[row + DRAWS] = key, k.map[0], 1
        k.lane_floats[row + NOW], k.lane_floats[row + BUDGET] = 0.0, nth_exponential(k, key, 1)
        k.lanes[row + SIGNATURE], k.walking[lane] = 0, lane
    last = k.until * (1 + SAME_INSTANT)
    for depth in range(r.TRAIL):
        for each in range(runs):
            k.turns[each] = _arrive(k, k.walking[each], depth)
        timed, drawn = 0, 0
        for each in range(runs):
            lane, turn = k.walking[each], k.turns[each]
            k.walking[timed] = k.drawing[drawn] = lane
            timed, drawn = timed + (turn & 1), drawn + (turn >> 1)
        runs = timed + drawn
        if not runs:
            return
        for each in range(timed):
            _by_timer(k, k.walking[each], last)
        for each in range(drawn):
            _by_chance(k, k.drawing[each], depth, last)
            k.walking[timed + each] = k.drawing[each]
    for each in range(runs):
        k.lanes[LANE * k.walking[each] + WAY] = r.UNKNOWN
    k.patience -= r.TRAIL * runs


@compiled
def outcome_of(k: Machine, lane: int) -> int:
    """Count a run that has been walked, and return its outcome; or take it back and return -1."""
    outcome = find_outcome(k, k.lanes[LANE * lane + SIGNATURE])
    if k.lanes[LANE * lane + WAY] & r.JUNCTION == r.FINISH and k.outcome_runs[outcome]:
        k.outcome_runs[outcome] += 1
        k.patience += PATIENCE_PER_HIT
        return outcome
    # The parts of times add up exactly, so this leaves no trace.
    for at in range(lane, LANES * r.TRAIL, LANES):
        _count(k, k.trail[at] >> 32, k.trail_time[at], -1)
        if k.trail[at] & r.JUNCTION <= r.FINISH:
            break
    k.patience -= 1
    return -1


@compiled_apart
def settle(k: Machine) -> None:
    """Make the pooled notes of the legs that were followed."""
    for leg in range(r.LEG, k.new_leg, r.LEG):
        runs, coarse, fine = k.legs[leg + r.RUNS], k.leg_floats[leg + r.COARSE], k.leg_floats[leg + r.FINE]
        if runs:
            k.steps += runs * k.legs[leg + r.STEPS]
            for at in range(k.legs[leg - r.LEG + r.NOTES_END], k.legs[leg + r.NOTES_END]):
                pool(k, k.leg_tally[at], k.leg_amount[at], runs, coarse, fine)
            k.legs[leg + r.RUNS] = k.legs[leg + r.COARSE] = k.legs[leg + r.FINE] = 0
