"""One step of the token game: a firing, and the instantaneous ones that follow it.

A step must depend on the marking alone, not on the time or on random numbers, and must read each cell through
`read`. The caches rest on that: docs/kernel.md says how.
"""

from __future__ import annotations

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.clocks import PER_CLOCK, ClockFields
from eoopn.engine.kernel.comparison import ComparisonFields, decide
from eoopn.engine.kernel.job import LogFields
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.places import PlaceFields, change, pull, push, set_register
from eoopn.engine.kernel.read_set import CLOCK, read, write_journal
from eoopn.engine.kernel.struct import Floats, Ints, sized
from eoopn.engine.kernel.tallies import increment
from eoopn.engine.kernel.wakeups import next_slot, wake

MARKING_EFFECTS, STEP_EFFECTS = 1 << 21, 1 << 19
"""How many effects the marking cache and the step cache may keep."""


def _most_effects(k: FiringFields) -> int:
    """Beyond what the caches may keep: the first step, the last of each cache, and one that is not kept."""
    kept = k.marking_cache_on * MARKING_EFFECTS + k.step_cache_on * STEP_EFFECTS
    return kept + 4 * (k.tally_count + k.clock_count) + 1


class FiringFields(PlaceFields, ComparisonFields, ClockFields, LogFields):
    """The modes, the race of exponential clocks, and the effects of steps."""

    # Mode 0 puts the initial marking. A mode's code is its tests, its votes and its operations. A test is a
    # cell and a bound: "cell >= bound", or "cell < -bound" for a negative bound.
    mode_rows: Ints
    code: Ints
    amounts: Floats  # by the value of an INCREMENT
    peek_cell: Ints
    peek_tally: Ints
    mode_stream: Ints  # of the random choice that it takes part in
    clock_start: Ints
    clock_modes: Ints

    racing: int  # so many clocks race; they are numbered first
    leaves: int  # of `rates`: a power of 4
    mode_takes: Ints  # its first tests, which limit how many servers work
    mode_servers: Ints
    rates: Floats = sized(lambda k: 2 * k.leaves, saved=True)  # a binary tree of sums, whose root is entry 1
    passed: Floats = sized(4)  # the sums of the first 0 to 3 rates under a node of that tree

    halted: int
    choice: int  # a mode of the conflict set at which the step ended
    touched_count: int
    touched: Ints = PER_CLOCK
    touch: Ints = PER_CLOCK  # 1 if the clock's mode changed, 2 if it also starts anew

    # An effect is an increment (a tally and an amount) or a change of a clock (~clock, its mode, and 1 to
    # start anew). The caches keep theirs below `effect_count`; any other step borrows the free end.
    effect_count: int
    effect_item: Ints = sized(_most_effects)
    effect_mode: Ints = sized(_most_effects)
    effect_amount: Floats = sized(_most_effects)


@compiled
def _passes(k: FiringFields, test: int) -> bool:
    bound = k.code[test + 1]
    return (read(k, k.code[test]) >= abs(bound)) == (bound > 0)


@compiled
def enabled(k: FiringFields, mode: int) -> bool:
    row = c.MODE * mode
    test, missing = k.mode_rows[row + c.MODE_TESTS], k.mode_rows[row + c.MODE_QUORUM]
    while test < k.mode_rows[row + c.MODE_VOTES]:
        if not _passes(k, test):
            return False
        test += 2
    while missing and test < k.mode_rows[row + c.MODE_OPS]:
        missing -= _passes(k, test)
        test += 2
    return missing == 0


@compiled
def _touch(k: FiringFields, clock: int, how: int) -> None:
    if not k.touch[clock]:
        read(k, k.first_active + clock)  # its mode is among the step's effects
        k.touched[k.touched_count] = clock
        k.touched_count += 1
    k.touch[clock] = max(k.touch[clock], how)


@compiled_apart
def _other_operation(k: FiringFields, code: int, target: int, value: int) -> None:
    if code == c.PEEK:
        for at in range(target, value):
            if read(k, k.peek_cell[at]):
                increment(k, k.peek_tally[at], float(k.cells[k.peek_cell[at]]))
    elif code == c.DECISION:
        for at in range(k.decision_count):
            set_register(k, k.decision_cell[at], k.decision_colour[at])
    elif code == c.ZERO:
        change(k, target, -read(k, target))
    elif code == c.PUSH:
        push(k, target, value)
    elif code == c.PULL:
        pull(k, target, value)
    elif code == c.EMPTY:
        while read(k, k.queue_cell[target]):
            pull(k, target, read(k, k.queue_cell[target] + 2))
    else:
        k.halted = 1


@compiled
def _fire(k: FiringFields, mode: int) -> None:
    if k.log_room:
        k.log_mode[k.log_count % k.log_room] = mode
        k.log_time[k.log_count % k.log_room] = k.now
        k.log_count += 1
    for op in range(k.mode_rows[c.MODE * mode + c.MODE_OPS], k.mode_rows[c.MODE * mode + c.MODE_END], 3):
        code, target, value = k.code[op], k.code[op + 1], k.code[op + 2]
        if code == c.ADD:
            change(k, target, value)
        elif code == c.SET:
            set_register(k, target, value)
        elif code == c.INCREMENT:
            increment(k, target, k.amounts[value])
        elif code == c.RESTART:
            _touch(k, target, 2)
        else:
            _other_operation(k, code, target, value)


@compiled
def _set_rate(k: FiringFields, clock: int, mode: int) -> None:
    rate = 0.0
    if mode >= 0:
        servers = k.mode_servers[mode]
        if servers > 1:
            first = k.mode_rows[c.MODE * mode + c.MODE_TESTS]
            for test in range(first, first + 2 * k.mode_takes[mode], 2):
                servers = min(servers, k.cells[k.code[test]] // k.code[test + 1])
        rate = k.mode_weight[mode] * servers
    at = k.leaves + clock
    if k.rates[at] != rate:
        # Sums are made afresh, never adjusted, so that they depend on the marking and not on the exit to it.
        k.rates[at] = rate
        while at > 1:
            rate += k.rates[at ^ 1]
            at >>= 1
            k.rates[at] = rate


@compiled
def race_winner(k: FiringFields, point: float) -> int:
    """Down the tree two levels at a time, since each waits for the last. A rate of 0 never wins."""
    at = 1
    while at < k.leaves:
        first, half = k.rates[4 * at], k.rates[2 * at]
        third = half + k.rates[4 * at + 2]
        past = int(point >= first) + int(point >= half) + int(point >= third)
        k.passed[1], k.passed[2], k.passed[3] = first, half, third
        point -= k.passed[past]  # looked up, not chosen: no branch to mispredict
        at = 4 * at + past
        while not k.rates[at]:  # rounding can carry the point past the last rate
            at -= 1
    return k.active[at - k.leaves]


@compiled
def set_mode(k: FiringFields, clock: int, mode: int) -> None:
    k.active[clock] = mode
    if clock < k.racing:
        _set_rate(k, clock, mode)


@compiled
def _refresh(k: FiringFields, clock: int) -> None:
    """Find the clock's first enabled mode."""
    mode = -1
    for at in range(k.clock_start[clock], k.clock_start[clock + 1]):
        if enabled(k, k.clock_modes[at]):
            mode = k.clock_modes[at]
            break
    if clock >= k.racing:
        if mode == read(k, k.first_active + clock):
            return
        _touch(k, clock, 2 if k.clock_kind[clock] <= c.FORGET else 1)
    set_mode(k, clock, mode)
    if k.journal_id:
        write_journal(k, CLOCK, clock, mode)


@compiled
def _refresh_rest(k: FiringFields) -> None:
    while True:
        slot = next_slot(k, k.lazy_summary, k.summary_count)
        if slot < 0:
            return
        _refresh(k, ~k.slot_item[slot])


@compiled_apart
def advance(k: FiringFields, mode: int) -> int:
    """Fire the mode (none if it is negative) and what follows at once. Returns what comes next."""
    kind, fired, k.halted = c.TIMED, 0, 0
    while True:
        if mode >= 0:
            _fire(k, mode)
            fired += 1
            if fired > k.instant_limit:
                k.fault = c.ENDLESS_LOOP
        if k.halted or k.fault:
            return c.STOPPED
        mode = -1
        slot = next_slot(k, 0, k.lazy_summary)
        if slot < 0:
            break
        item = k.slot_item[slot]
        if item < 0:
            _refresh(k, ~item)
            continue
        row = c.MODE * item
        comparison = k.mode_rows[row + c.MODE_COMPARISON]
        if enabled(k, item) and (comparison < 0 or decide(k, comparison)):
            wake(k, slot)  # it may be enabled still after it has fired
            if k.mode_rows[row + c.MODE_CONFLICT_END] - k.mode_rows[row + c.MODE_CONFLICT] > 1:
                kind, k.choice = c.CHOICE, item
                break
            mode = item
    _refresh_rest(k)
    return kind


@compiled
def write_effects(k: FiringFields) -> int:
    """Move the step's increments and clock changes to the free end of the effects. Returns where they end."""
    end = k.effect_count
    for at in range(k.incremented_count):
        tally = k.incremented[at]
        k.effect_item[end], k.effect_amount[end] = tally, k.increments[tally]
        end += k.increments[tally] != 0
        k.is_incremented[tally], k.increments[tally] = 0, 0.0
    for at in range(k.touched_count):
        clock = k.touched[at]
        k.effect_item[end], k.effect_mode[end] = ~clock, k.active[clock]
        k.effect_amount[end] = k.touch[clock] - 1
        k.touch[clock] = 0
        end += 1
    k.incremented_count = k.touched_count = 0
    return end
