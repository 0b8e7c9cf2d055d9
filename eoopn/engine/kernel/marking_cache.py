"""The marking cache (`cache` in EOOPN_DISABLE): the reachability graph, built as runs pass through it.

Key: all the cells of a marking, which make a state, and the mode that fires, which is one of its edges.
Stored: the next state and the step's effects; and for each state, its enabled modes with their rates.
Valid because: a step, and every rate and weight, depends on the cells alone.

A run that follows cached edges touches no marking at all. On a miss the state's marking is loaded and the
step is played. A run leaves the cache for good when there is no room or no credit to keep a step. Credit is
a rough count of nanoseconds, earned mostly by hits, so a cache that does not pay soon stops growing.
"""

from __future__ import annotations

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.firing import MARKING_EFFECTS, FiringFields, advance, enabled, write_effects
from eoopn.engine.kernel.formulas import evaluate, is_missing
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.marking import copy_work
from eoopn.engine.kernel.places import change
from eoopn.engine.kernel.random_numbers import mix
from eoopn.engine.kernel.struct import Floats, Ints, Longs, derived, sized

MAX_STATES, MAX_EDGES, MAX_DIFFS = 1 << 18, 1 << 22, 1 << 23
EDGE, STATE = 4, 8
"""The widths of rows in `edges` and `states`."""
EDGE_MODE, EDGE_TARGET, EDGE_FIRST, EDGE_END = range(EDGE)
"""The target is -1 until the step is kept. Then come its effects. Edge 0 puts the initial marking."""
STATE_KIND, STATE_EDGES, STATE_CLOCKS, STATE_DIFFS, STATE_DIFFS_END = range(5)
"""Its edges are those of the race or the choice, and from STATE_CLOCKS on those of the other clocks."""
END_STATE = 0
"""The one state of all the markings in which the net has stopped."""
FIRST_CREDIT, HIT_CREDIT, STEP_CREDIT = 50_000_000, 50, 2


def _most_edges(k: MarkingCacheFields) -> int:
    return k.marking_cache_on * MAX_EDGES + 3 * (k.clock_count + len(k.mode_weight)) + 1


class MarkingCacheFields(FiringFields):
    """Beyond its limit, each array holds the first state, one last state, and one step that is not kept."""

    edge_count: int = 1
    edges: Ints = sized(lambda k: EDGE * _most_edges(k), first=[0, -1])
    edge_sum: Floats = sized(_most_edges)  # running sums of rates or weights
    edge_weight: Floats = sized(_most_edges)  # in a choice
    state_count: int = 1
    states: Ints = sized(lambda k: STATE * (k.marking_cache_on * MAX_STATES + 2), first=[c.STOPPED])
    state_total: Floats = sized(lambda k: len(k.states) // STATE)
    state_index: Ints = sized(lambda k: k.marking_cache_on * 2 * MAX_STATES)  # a hash table
    base: Longs = derived(lambda k: k.work.copy())  # `work` once the initial marking has settled
    diff_count: int
    # Cells and values, where a state differs from `base`.
    diffs: Ints = sized(lambda k: k.marking_cache_on * MAX_DIFFS + 4 * (k.cell_count + 1))
    loaded: int = -1  # the state that `work` holds, if any
    marking_credit: int = FIRST_CREDIT


@compiled_apart
def load(k: MarkingCacheFields, state: int) -> None:
    """Make the working marking that of a state."""
    if k.loaded != state:
        copy_work(k, k.base, k.work)
        row = STATE * state
        for at in range(k.states[row + STATE_DIFFS], k.states[row + STATE_DIFFS_END], 2):
            change(k, k.diffs[at], k.diffs[at + 1] - k.cells[k.diffs[at]])
        advance(k, -1)
        write_effects(k)


@compiled
def _add_edge(k: MarkingCacheFields, edge: int, mode: int, total: float) -> int:
    k.edges[EDGE * edge + EDGE_MODE], k.edges[EDGE * edge + EDGE_TARGET] = mode, -1
    k.edge_sum[edge] = total
    return edge + 1


@compiled
def list_conflict_set(k: MarkingCacheFields) -> int:
    """Write the pending choice's modes to the free end of the edges. Returns where they end."""
    end, total, row = k.edge_count, 0.0, c.MODE * k.choice
    for mode in range(k.mode_rows[row + c.MODE_CONFLICT], k.mode_rows[row + c.MODE_CONFLICT_END]):
        if enabled(k, mode):
            formula = k.mode_formula[mode]
            weight = evaluate(k, formula) if formula >= 0 else k.mode_weight[mode]
            if is_missing(k, weight, formula) or weight:
                k.edge_weight[end], total = weight, total + weight
                end = _add_edge(k, end, mode, total)
    return end


@compiled
def _new_state(k: MarkingCacheFields, kind: int, diffs_end: int) -> int:
    state, row = k.state_count, STATE * k.state_count
    end = clocks = k.edge_count
    if kind == c.CHOICE:
        end = clocks = list_conflict_set(k)
        k.state_total[state] = k.edge_sum[end - 1]
    else:
        total = 0.0
        for clock in range(k.racing):
            if k.rates[k.leaves + clock] > 0:
                total += k.rates[k.leaves + clock]
                end = clocks = _add_edge(k, end, k.active[clock], total)
        for clock in range(k.racing, k.clock_count):
            if k.active[clock] >= 0:
                end = _add_edge(k, end, k.active[clock], total)
        k.state_total[state] = k.rates[1]
    k.states[row + STATE_KIND], k.states[row + STATE_EDGES] = kind, k.edge_count
    k.states[row + STATE_CLOCKS] = clocks
    k.states[row + STATE_DIFFS], k.states[row + STATE_DIFFS_END] = k.diff_count, diffs_end
    k.state_count, k.edge_count, k.diff_count = state + 1, end, diffs_end
    return state


@compiled
def _find_state(k: MarkingCacheFields, kind: int) -> int:
    """The state of the working marking, which is added if it is new."""
    end, key = k.diff_count, 0
    for word in range((k.cell_count + 1) >> 1):  # the cells come first in `work`, two to a word
        if k.work[word] != k.base[word]:
            for cell in range(2 * word, min(2 * word + 2, k.cell_count)):
                k.diffs[end], k.diffs[end + 1] = cell, k.cells[cell]
                end += 2
            key = mix(mix(key ^ word) ^ k.work[word])
    at = key & (2 * MAX_STATES - 1)
    while k.state_index[at]:
        state = k.state_index[at]
        first = k.states[STATE * state + STATE_DIFFS]
        same = k.states[STATE * state + STATE_DIFFS_END] - first == end - k.diff_count
        for each in range(end - k.diff_count):
            same = same and k.diffs[first + each] == k.diffs[k.diff_count + each]
        if same:
            return state
        at = (at + 1) & (2 * MAX_STATES - 1)
    k.state_index[at] = _new_state(k, kind, end)
    return k.state_index[at]


@compiled_apart
def remember(k: MarkingCacheFields, edge: int, kind: int, effects: int, effects_end: int) -> int:
    """Keep the step just played along an edge. Returns its state, or -1 if it cannot be kept."""
    cost = 1000 + k.work_size + 4 * k.clock_count
    full = k.state_count >= MAX_STATES or k.edge_count > MAX_EDGES or k.diff_count > MAX_DIFFS
    if k.fault or (edge and (k.marking_credit < cost or full or k.effect_count > MARKING_EFFECTS)):
        return -1
    k.marking_credit -= cost
    if edge == 0:
        copy_work(k, k.work, k.base)
    state = END_STATE if kind == c.STOPPED else _find_state(k, kind)
    row = EDGE * edge
    k.edges[row + EDGE_TARGET] = state
    k.edges[row + EDGE_FIRST], k.edges[row + EDGE_END] = effects, effects_end
    k.effect_count = max(k.effect_count, effects_end)  # those from the step cache are kept already
    return state


@compiled
def pick(sums: Floats, first: int, end: int, point: float) -> int:
    """The first edge whose running sum is above the point."""
    while end - first > 32:
        middle = (first + end) >> 1
        first, end = (middle, end) if sums[middle - 1] <= point else (first, middle)
    edge = first
    for at in range(first, end - 1):  # counted, not searched: no branch to mispredict
        edge += sums[at] <= point
    return edge
