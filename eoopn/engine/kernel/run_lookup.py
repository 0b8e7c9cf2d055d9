"""Following runs through the graph that `run_cache.py` builds.

It must draw the same random numbers, in the same order, as `loop.py` does for the run.

A run waits at each node for memory and for a branch that no processor can foresee. So `LANES` runs go in
lockstep, and at each node are sorted into those that a timer moves on and those that a random number does.
"""

from __future__ import annotations

import math

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import run_cache as r
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.marking_cache import pick
from eoopn.engine.kernel.random_numbers import nth, nth_bits, nth_exponential
from eoopn.engine.kernel.struct import Floats, Ints, Longs, derived, sized
from eoopn.engine.kernel.tallies import bin_of, find_outcome, pool, split_time

LANES, LANE = 256, 6
KEY, EXIT, NOW, BUDGET, DRAWS, SIGNATURE = range(LANE)
"""A run in `lanes`."""
FIRST_CREDIT, CREDIT_PER_HIT = 100_000, 3
"""A miss costs one, and a run that is too long more. The run cache is given up when there is none left."""


class RunLookupFields(r.RunCacheFields):
    """The runs that go in lockstep."""

    run_credit: int = derived(lambda k: k.run_cache_on * FIRST_CREDIT)
    lanes: Longs = sized(LANE * LANES)
    lane_floats: Floats = derived(lambda k: k.lanes.view(float))
    live: Ints = sized(LANES)  # the lanes that are under way
    turns: Ints = sized(LANES)  # for each of those, 1 if a timer moves it on, 2 if a random number does, or 0
    drawing: Ints = sized(LANES)  # those with a 2
    path: Longs = sized(r.MAX_PATH * LANES)  # a run's exits, at every `LANES`th entry from its own number
    path_time: Floats = sized(r.MAX_PATH * LANES)


@compiled
def _count(k: RunLookupFields, segment: int, time: float, runs: int) -> None:
    coarse, fine = split_time(k, time)
    k.segment_floats[segment + r.COARSE] += runs * coarse
    k.segment_floats[segment + r.FINE] += runs * fine
    k.segments[segment + r.RUNS] += runs


@compiled
def _arrive(k: RunLookupFields, lane: int, depth: int) -> int:
    """Count the run on its segment. Returns its turn at the node."""
    row = LANE * lane
    exit, now, budget = k.lanes[row + EXIT], k.lane_floats[row + NOW], k.lane_floats[row + BUDGET]
    segment, at = exit >> 32, exit & r.NODE
    by_draw = budget < k.graph_floats[at + r.TOTAL] * (k.graph_floats[at + r.DUE] - now)
    signature = k.lanes[row + SIGNATURE] + k.segments[segment + r.SIGNATURE]
    histogram = k.segments[segment + r.HISTOGRAM]
    if histogram:
        signature += k.tally_key[bin_of(k, histogram, now)] * k.segments[segment + r.AMOUNTS_HASH]
    k.lanes[row + SIGNATURE] = signature
    k.path[LANES * depth + lane], k.path_time[LANES * depth + lane] = exit, now
    _count(k, segment, now, 1)
    return (at > r.FINISH) << by_draw


@compiled
def _by_timer(k: RunLookupFields, lane: int, last: float) -> None:
    row = LANE * lane
    at, now = k.lanes[row + EXIT] & r.NODE, k.lane_floats[row + NOW]
    total, due = k.graph_floats[at + r.TOTAL], k.graph_floats[at + r.DUE]
    k.lanes[row + EXIT] = k.graph[at + r.TIMER_EXIT] if now <= due else r.UNKNOWN
    if due < math.inf and due <= last:
        k.lane_floats[row + NOW] = due
        k.lane_floats[row + BUDGET] -= total * (due - now)
    elif k.until < math.inf:  # no timer is due in time, so its exit serves to end the run
        k.lane_floats[row + NOW] = max(now, k.until)


@compiled
def _by_draw(k: RunLookupFields, lane: int, depth: int, last: float) -> None:
    row = LANE * lane
    at, key = k.lanes[row + EXIT] & r.NODE, k.lanes[row + KEY]
    total, stream, edges = k.graph_floats[at + r.TOTAL], k.graph[at + r.STREAM], k.graph[at + r.EDGES]
    if stream >= 0:
        draws = 0
        for earlier in range(depth + 1):
            draws += k.graph[(k.path[LANES * earlier + lane] & r.NODE) + r.STREAM] == stream
        point = total * nth(key ^ k.stream_key[stream], draws)
    else:
        then, draws = k.lane_floats[row + NOW] + k.lane_floats[row + BUDGET] / total, k.lanes[row + DRAWS]
        if then > last:
            _by_timer(k, lane, last)
            return
        point, k.lane_floats[row + BUDGET] = total * nth(key, draws + 1), nth_exponential(k, key, draws + 2)
        k.lane_floats[row + NOW], k.lanes[row + DRAWS] = then, draws + 2
    sums = at + r.EXITS + edges
    k.lanes[row + EXIT] = k.graph[pick(k.graph_floats, sums, sums + edges, point) - edges]


@compiled_apart
def follow_runs(k: RunLookupFields, seed_key: int, first: int, runs: int) -> None:
    """Take some runs as far as the graph goes, counting each on its segments."""
    for lane in range(runs):
        row, key = LANE * lane, nth_bits(seed_key, first + lane + 1)
        k.lanes[row + KEY], k.lanes[row + EXIT], k.lanes[row + DRAWS] = key, k.graph[0], 1
        k.lane_floats[row + NOW], k.lane_floats[row + BUDGET] = 0.0, nth_exponential(k, key, 1)
        k.lanes[row + SIGNATURE], k.live[lane] = 0, lane
    last = k.until * (1 + SAME_INSTANT)
    for depth in range(r.MAX_PATH):
        for each in range(runs):
            k.turns[each] = _arrive(k, k.live[each], depth)
        timed, drawn = 0, 0
        for each in range(runs):
            lane, turn = k.live[each], k.turns[each]
            k.live[timed] = k.drawing[drawn] = lane
            timed, drawn = timed + (turn & 1), drawn + (turn >> 1)
        runs = timed + drawn
        if not runs:
            return
        for each in range(timed):
            _by_timer(k, k.live[each], last)
        for each in range(drawn):
            _by_draw(k, k.drawing[each], depth, last)
            k.live[timed + each] = k.drawing[each]
    for each in range(runs):
        k.lanes[LANE * k.live[each] + EXIT] = r.UNKNOWN
    k.run_credit -= r.MAX_PATH * runs


@compiled
def outcome_of(k: RunLookupFields, lane: int) -> int:
    """Count a run that has been followed, and return its outcome; or take it back and return -1."""
    outcome = find_outcome(k, k.lanes[LANE * lane + SIGNATURE])
    if k.lanes[LANE * lane + EXIT] & r.NODE == r.FINISH and k.outcome_runs[outcome]:
        k.outcome_runs[outcome] += 1
        k.run_credit += CREDIT_PER_HIT
        return outcome
    # The parts of times add up exactly, so this leaves no trace.
    for at in range(lane, LANES * r.MAX_PATH, LANES):
        _count(k, k.path[at] >> 32, k.path_time[at], -1)
        if k.path[at] & r.NODE <= r.FINISH:
            break
    k.run_credit -= 1
    return -1


@compiled_apart
def pool_segments(k: RunLookupFields) -> None:
    """Apply the pooled increments of the segments that were followed."""
    for row in range(r.SEGMENT, k.new_segment, r.SEGMENT):
        runs = k.segments[row + r.RUNS]
        if runs:
            coarse, fine = k.segment_floats[row + r.COARSE], k.segment_floats[row + r.FINE]
            k.steps += runs * k.segments[row + r.STEPS]
            for at in range(k.segments[row - r.SEGMENT + r.POOLED_END], k.segments[row + r.POOLED_END]):
                pool(k, k.pooled_tally[at], k.pooled_amount[at], runs, coarse, fine)
            k.segments[row + r.RUNS] = k.segments[row + r.COARSE] = k.segments[row + r.FINE] = 0
