"""The cache of steps: for a marking that has been seen, where each timed firing or choice leads.

A run that follows cached edges touches no marking at all. On a miss the state's marking is loaded and the
step is played. A run leaves the cache for good when there is no room or no credit to keep a step. Credit is
a rough count of nanoseconds, earned mostly by hits, so a cache that does not pay soon stops growing. The
runs are the same with the cache as without it.
"""

from __future__ import annotations

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.cells import change
from eoopn.engine.kernel.chance import mix
from eoopn.engine.kernel.firing import advance, enabled, write_effects
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import Floats, Longs, compiled, compiled_apart

END_STATE = 0
"""The one state of all the markings in which the net has stopped."""
FIRST_CREDIT, HIT_CREDIT, STEP_CREDIT = 50_000_000, 50, 2


@compiled
def copy_work(k: Machine, source: Longs, target: Longs) -> None:
    for at in range(k.work_size):
        target[at] = source[at]


@compiled_apart
def load(k: Machine, state: int) -> None:
    """Make the working marking that of a state."""
    if k.loaded != state:
        copy_work(k, k.base, k.work)
        row = m.STATE * state
        for at in range(k.states[row + m.STATE_DIFFS], k.states[row + m.STATE_DIFFS_END], 2):
            change(k, k.diffs[at], k.diffs[at + 1] - k.cells[k.diffs[at]])
        advance(k, -1)
        write_effects(k)


@compiled
def _add_edge(k: Machine, edge: int, mode: int, total: float) -> int:
    k.edges[m.EDGE * edge + m.EDGE_MODE], k.edges[m.EDGE * edge + m.EDGE_TARGET] = mode, -1
    k.edge_sum[edge] = total
    return edge + 1


@compiled
def list_rivals(k: Machine) -> int:
    """Write the pending choice's modes to the free end of the edges. Returns where they end."""
    end, total, row = k.edge_count, 0.0, m.MODE * k.choice
    for mode in range(k.mode_rows[row + m.MODE_RIVALS], k.mode_rows[row + m.MODE_RIVALS_END]):
        if enabled(k, mode):
            total += k.mode_weight[mode]
            end = _add_edge(k, end, mode, total)
    return end


@compiled
def _new_state(k: Machine, kind: int, diffs_end: int) -> int:
    state, row = k.state_count, m.STATE * k.state_count
    end = clocks = k.edge_count
    if kind == m.CHOICE:
        end = clocks = list_rivals(k)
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
    k.states[row + m.STATE_KIND], k.states[row + m.STATE_EDGES] = kind, k.edge_count
    k.states[row + m.STATE_CLOCKS], k.states[row + m.STATE_END] = clocks, end
    k.states[row + m.STATE_DIFFS], k.states[row + m.STATE_DIFFS_END] = k.diff_count, diffs_end
    k.state_count, k.edge_count, k.diff_count = state + 1, end, diffs_end
    return state


@compiled
def _find_state(k: Machine, kind: int) -> int:
    """The state of the working marking, which is added if it is new."""
    end, key = k.diff_count, 0
    for word in range((k.cell_count + 1) >> 1):  # the cells come first in `work`, two to a word
        if k.work[word] != k.base[word]:
            for cell in range(2 * word, min(2 * word + 2, k.cell_count)):
                k.diffs[end], k.diffs[end + 1] = cell, k.cells[cell]
                end += 2
            key = mix(mix(key ^ word) ^ k.work[word])
    at = key & k.index_mask
    while k.index[at]:
        state = k.index[at]
        first = k.states[m.STATE * state + m.STATE_DIFFS]
        same = k.states[m.STATE * state + m.STATE_DIFFS_END] - first == end - k.diff_count
        for each in range(end - k.diff_count):
            same = same and k.diffs[first + each] == k.diffs[k.diff_count + each]
        if same:
            return state
        at = (at + 1) & k.index_mask
    k.index[at] = _new_state(k, kind, end)
    return k.index[at]


@compiled_apart
def remember(k: Machine, edge: int, kind: int, effects: int, effects_end: int) -> int:
    """Keep the step just played along an edge. Returns its state, or -1 if it cannot be kept."""
    cost = 1000 + k.work_size + 4 * k.clock_count
    full = k.state_count >= k.state_room or k.edge_count > k.edge_room or k.diff_count > k.diff_room
    if k.fault or (edge and (k.credit < cost or full or k.effect_count > k.effect_room)):
        return -1
    k.credit -= cost
    if edge == 0:
        copy_work(k, k.work, k.base)
    state = END_STATE if kind == m.STOPPED else _find_state(k, kind)
    row = m.EDGE * edge
    k.edges[row + m.EDGE_TARGET] = state
    k.edges[row + m.EDGE_FIRST], k.edges[row + m.EDGE_END] = effects, effects_end
    k.effect_count = max(k.effect_count, effects_end)  # a shortcut's effects are kept already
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
