"""The run cache (`routes` in EOOPN_DISABLE): a graph of whole runs, whose clocks all race or keep a schedule.

Key: a node is a 64-bit hash of a state of the marking cache, with each timer's mode and due time.
Stored: for each exit from a node, the next node and the segment that leads there, through all the steps that
take no time and draw no number. A segment has its pooled increments, and a hash of its others.
Valid because: nothing but the node decides what can happen next. A segment that touches any other kind of
clock, or starts a timer at a random time, is not kept.

A run that finds all its segments here touches neither marking nor clocks, and its increments are added up
segment by segment when the chunk ends. Any other run starts over, with the same random numbers, step by step,
and extends the graph. A miss wastes the way so far, so only runs of up to `MAX_PATH` segments are followed.

This file builds the graph, and `run_lookup.py` follows it.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel import marking_cache as mc
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.random_numbers import digest, mix
from eoopn.engine.kernel.struct import Floats, Ints, Longs, derived, sized
from eoopn.engine.plan import BINS, POOLED_COUNT

GRAPH_WORDS, MAX_SEGMENTS, MAX_POOLED, MAX_PATH = 1 << 22, 1 << 18, 1 << 21, 64
KEY, STREAM, EDGES, TOTAL, DUE, TIMER_EXIT, EXITS = range(7)
"""A node in `graph`: these, an exit for each edge, then the edges' running sums. STREAM is -1 but for a
choice, at which nothing is due. An exit is its segment's row times 2**32 plus the next node; entry 0
leads into the first segment."""
SEGMENT = 8
SIGNATURE, STEPS, HISTOGRAM, AMOUNTS_HASH, COARSE, FINE, RUNS, POOLED_END = range(SEGMENT)
"""A row of `segments`. The bin of its HISTOGRAM depends on the time, so it enters the signature on lookup."""
UNKNOWN, UNCACHEABLE, FINISH = range(3)
"""In an exit, in place of a node."""
NODE = 2**32 - 1
"""The bits of an exit that hold its node."""


class RunCacheFields(mc.MarkingCacheFields):
    """Each `x_floats` is a view of the array before it."""

    graph_end: int = FINISH + 1
    graph: Longs = sized(lambda k: k.run_cache_on * GRAPH_WORDS)
    graph_floats: Floats = derived(lambda k: k.graph.view(float))
    run_index: Ints = sized(lambda k: k.run_cache_on * 2 * MAX_SEGMENTS)  # a hash table of nodes
    new_segment: int = SEGMENT
    segments: Longs = sized(lambda k: k.run_cache_on * SEGMENT * MAX_SEGMENTS)
    segment_floats: Floats = derived(lambda k: k.segments.view(float))
    pooled_tally: Ints = sized(lambda k: k.run_cache_on * MAX_POOLED)
    pooled_amount: Floats = sized(lambda k: k.run_cache_on * MAX_POOLED)
    exit: int  # the one that the run in hand last took, or -1 once it has left the graph
    on_schedule: int  # whether it took that at a time which no random number decides


@compiled
def begin_segment(k: RunCacheFields, exit: int, on_schedule: int) -> None:
    """The run takes an exit, at a time that the schedule fixes or at a random one."""
    k.exit, k.on_schedule = exit, on_schedule
    if k.graph[exit] == UNCACHEABLE or (k.graph[exit] == UNKNOWN and k.new_segment == SEGMENT * MAX_SEGMENTS):
        k.exit = -1
    elif k.graph[exit] == UNKNOWN:
        for field in range(SEGMENT):
            k.segments[k.new_segment + field] = 0
        k.segments[k.new_segment + POOLED_END] = k.segments[k.new_segment - SEGMENT + POOLED_END]


@compiled
def _keep_increment(k: RunCacheFields, tally: int, amount: float) -> None:
    row, kind, at = k.new_segment, k.tally_kind[tally], k.segments[k.new_segment + POOLED_END]
    if kind >= POOLED_COUNT and at < MAX_POOLED:
        k.pooled_tally[at], k.pooled_amount[at], k.segments[row + POOLED_END] = tally, amount, at + 1
    elif kind == BINS and not k.tally_since[tally] and (k.segments[row + HISTOGRAM] or tally) == tally:
        k.segments[row + HISTOGRAM] = tally
        k.segments[row + AMOUNTS_HASH] += digest(amount)
    elif kind < POOLED_COUNT and kind != BINS:
        k.segments[row + SIGNATURE] += k.tally_key[tally] * digest(amount)
    else:
        k.graph[k.exit] = UNCACHEABLE


@compiled_apart
def extend_segment(k: RunCacheFields, first: int, end: int) -> None:
    """Add a step's effects to the segment, if that is new."""
    if k.graph[k.exit] == UNKNOWN:
        k.segments[k.new_segment + STEPS] += 1
        if MAX_PATH * k.segments[k.new_segment + STEPS] > min(k.instant_limit, k.timed_limit):
            k.graph[k.exit] = UNCACHEABLE  # so a cached run never reaches a limit
        for at in range(first, end):
            item = k.effect_item[at]
            if item >= 0:
                _keep_increment(k, item, k.effect_amount[at])
            elif k.clock_kind[~item] != c.TIMER or (k.effect_mode[at] >= 0 and not k.on_schedule):
                k.graph[k.exit] = UNCACHEABLE


@compiled
def _keep_segment(k: RunCacheFields, target: int) -> None:
    if k.graph[k.exit] == UNKNOWN:
        k.graph[k.exit] = k.new_segment << 32 | target
        k.new_segment += SEGMENT


@compiled_apart
def end_segment(k: RunCacheFields, state: int, kind: int) -> int:
    """The node that the segment leads to, which is added if it is new; 0 if the graph ends here."""
    if k.graph[k.exit] != UNKNOWN:
        return 0 if k.graph[k.exit] == UNCACHEABLE else k.graph[k.exit] & NODE
    first, row = k.states[mc.STATE * state + mc.STATE_EDGES], k.graph_end
    edges = k.states[mc.STATE * state + mc.STATE_CLOCKS] - first
    if row + EXITS + 2 * edges > GRAPH_WORDS:
        return 0
    key = mix(mix(state) ^ (digest(k.now) if kind == c.CHOICE and k.on_schedule else 0))
    for at in range(k.heap_size):
        key += mix(digest(k.heap_due[at]) ^ mix(k.clock_mode[k.heap[at]]))
    at = key & (2 * MAX_SEGMENTS - 1)
    while k.run_index[at] and k.graph[k.run_index[at] + KEY] != key:
        at = (at + 1) & (2 * MAX_SEGMENTS - 1)
    if not k.run_index[at]:
        k.run_index[at], k.graph_end = row, row + EXITS + 2 * edges
        stream = k.mode_stream[k.edges[mc.EDGE * first + mc.EDGE_MODE]] if kind == c.CHOICE else -1
        k.graph[row + KEY], k.graph[row + STREAM], k.graph[row + EDGES] = key, stream, edges
        k.graph_floats[row + TOTAL] = k.state_total[state]
        k.graph_floats[row + DUE] = k.heap_due[0] if k.heap_size and kind == c.TIMED else math.inf
        for edge in range(edges):
            k.graph_floats[row + EXITS + edges + edge] = k.edge_sum[first + edge]
    _keep_segment(k, k.run_index[at])
    return k.run_index[at]


@compiled_apart
def end_run(k: RunCacheFields) -> None:
    """The run ends on this segment, and its levels fall to 0."""
    for tally in range(k.level_count):
        if k.level[tally] and k.graph[k.exit] == UNKNOWN:
            _keep_increment(k, tally, -k.level[tally])
    _keep_segment(k, FINISH)
