"""One step of the token game: a firing, and the instantaneous ones that follow it.

A step must depend on the marking alone, not on the time or on random numbers, and must read each cell through
`read`. The caches rest on that: docs/kernel.md says how.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.clocks import PER_CLOCK, ClockFields
from eoopn.engine.kernel.comparison import ComparisonFields, decide
from eoopn.engine.kernel.formulas import FormulaFields, evaluate, is_missing
from eoopn.engine.kernel.job import LogFields
from eoopn.engine.kernel.linking import compiled, compiled_apart, compiled_inline
from eoopn.engine.kernel.places import PlaceFields, change, pull, push, set_register
from eoopn.engine.kernel.read_set import CLOCK, read, write_journal
from eoopn.engine.kernel.struct import Floats, Ints, derived, sized
from eoopn.engine.kernel.tallies import increment
from eoopn.engine.kernel.wakeups import next_slot, wake

MARKING_EFFECTS, STEP_EFFECTS = 1 << 21, 1 << 19
"""How many effects the marking cache and the step cache may keep."""


def _most_effects(k: FiringFields) -> int:
    """Beyond what the caches may keep: the first step, the last of each cache, and one that is not kept."""
    kept = k.marking_cache_on * MARKING_EFFECTS + k.step_cache_on * STEP_EFFECTS
    return kept + 4 * (k.tally_count + k.clock_count + c.ARGUMENTS * (k.first_observer - k.first_varying)) + 1


class FiringFields(PlaceFields, ComparisonFields, ClockFields, LogFields, FormulaFields):
    """The modes, the race of exponential clocks, and the effects of steps."""

    # Mode 0 puts the initial marking. A mode's code is its tests, its votes and its operations. A test is a
    # cell and a bound: "cell >= bound", or "cell < -bound" for a negative bound. With the bound 0,
    # it is a formula that must not be 0.
    mode_rows: Ints
    code: Ints
    amounts: Floats  # by the value of an INCREMENT
    peek_cell: Ints
    peek_tally: Ints
    mode_stream: Ints  # of the random choice that it takes part in
    clock_start: Ints
    clock_modes: Ints
    mode_formula: Ints  # its racing rate or its weight, or the first argument of its varying clock; or -1
    mode_is_whole: Ints  # 1 unless it is one of several branches
    observer_count: int
    observer_formula: Ints
    # What VARYING does: operations as in `code`, each with a formula for how many times, or -1 for once.
    varying_code: Ints
    times: Floats = sized(lambda k: len(k.varying_code))

    racing: int  # so many clocks race; they are numbered first
    leaves: int  # of `rates`: a power of 4
    mode_takes: Ints  # its first tests, which limit how many servers work
    mode_servers: Ints
    mode_factors: Ints  # two cells for each mode
    rates: Floats = sized(lambda k: 2 * k.leaves, saved=True)  # a binary tree of sums, whose root is entry 1
    passed: Floats = sized(4)  # the sums of the first 0 to 3 rates under a node of that tree

    halted: int
    choice: int  # a mode of the conflict set at which the step ended
    touched_count: int
    touched: Ints = PER_CLOCK
    touch: Ints = PER_CLOCK  # 1 if the clock's mode changed, 2 if it also starts anew
    fewest_busy: Floats = derived(lambda k: [math.inf] * k.clock_count)  # of a varying clock, in this step

    # An effect is an increment (a tally and an amount) or a change of a clock (~clock, its mode, and 1 to
    # start anew). That of a varying clock has the servers to keep, and its arguments follow as effects of
    # ~clock_count. That of an observer has its value. The caches keep their effects below `effect_count`; any
    # other step borrows the free end.
    effect_count: int
    effect_item: Ints = sized(_most_effects)
    effect_mode: Ints = sized(_most_effects)
    effect_amount: Floats = sized(_most_effects)


@compiled
def _passes(k: FiringFields, test: int) -> bool:
    bound = k.code[test + 1]
    if bound == 0:
        return evaluate(k, k.code[test]) != 0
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


@compiled_apart
def _fire_varying(k: FiringFields, first: int, end: int) -> None:
    """All counts are worked out before any token moves."""
    for at in range(first, end, 4):
        formula = k.varying_code[at + 3]
        k.times[at] = evaluate(k, formula) if formula >= 0 else 1.0
        if is_missing(k, k.times[at], formula):
            return
    for at in range(first, end, 4):
        code, target, value = k.varying_code[at], k.varying_code[at + 1], k.varying_code[at + 2]
        if code == c.INCREMENT:
            increment(k, target, k.amounts[value] * k.times[at])
        elif code == c.ADD:
            change(k, target, value * int(min(k.times[at], 2.0**31)))
        elif code == c.SET and k.times[at]:
            set_register(k, target, value)
        elif code != c.SET and code != c.CHECK:
            for _ in range(int(min(k.times[at], c.MAX_QUEUE))):
                _other_operation(k, code, target, value)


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
            _touch(k, target, value)
        elif code == c.VARYING:
            _fire_varying(k, target, value)
        else:
            _other_operation(k, code, target, value)


@compiled
def _varying_rate(k: FiringFields, mode: int, servers: int) -> float:
    if servers == c.BY_PRODUCT:
        return k.mode_weight[mode] * (
            k.cells[k.mode_factors[2 * mode]] * k.cells[k.mode_factors[2 * mode + 1]]
        )
    if servers == c.BY_FORMULA:
        return evaluate(k, k.mode_formula[mode])
    first = k.mode_rows[c.MODE * mode + c.MODE_TESTS]
    for test in range(first, first + 2 * k.mode_takes[mode], 2):
        servers = min(servers, k.cells[k.code[test]] // k.code[test + 1])
    return k.mode_weight[mode] * servers


@compiled_inline
def _set_rate(k: FiringFields, clock: int, mode: int) -> None:
    rate = 0.0
    if mode >= 0:
        servers = k.mode_servers[mode]
        rate = k.mode_weight[mode] if servers == 1 else _varying_rate(k, mode, servers)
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


@compiled_inline
def set_mode(k: FiringFields, clock: int, mode: int) -> None:
    k.active[clock] = mode
    if clock < k.racing:
        _set_rate(k, clock, mode)


@compiled_apart
def _refresh_varying(k: FiringFields, clock: int, mode: int) -> None:
    """It is touched even if its mode stays, since its arguments may have changed."""
    changed, forgets = mode != read(k, k.first_active + clock), k.clock_kind[clock] == c.FORGET
    if changed or mode >= 0 or clock >= k.first_observer:
        _touch(k, clock, 2 if changed and forgets else 1)
    if mode >= 0 and forgets:
        busy = evaluate(k, k.mode_formula[mode] + c.BUSY)
        if busy < k.fewest_busy[clock]:
            k.fewest_busy[clock] = busy


@compiled
def _refresh(k: FiringFields, clock: int) -> None:
    """Find the clock's first enabled mode."""
    mode = -1
    for at in range(k.clock_start[clock], k.clock_start[clock + 1]):
        if enabled(k, k.clock_modes[at]):
            mode = k.clock_modes[at]
            break
    if clock >= k.first_varying:
        _refresh_varying(k, clock, mode)
    elif clock >= k.racing:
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
def _has_rival(k: FiringFields, end: int) -> bool:
    """Whether a mode that is pending, below `end`, is enabled. All enabled ones are pending."""
    while True:
        slot = next_slot(k, 0, k.lazy_summary)
        if slot < 0:
            return False
        if k.slot_item[slot] >= end or enabled(k, k.slot_item[slot]):
            wake(k, slot)
            return k.slot_item[slot] < end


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
            if not k.observer_count:
                return c.STOPPED
            kind = c.STOPPED
            break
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
            end = k.mode_rows[row + c.MODE_CONFLICT_END]
            drawn = end - k.mode_rows[row + c.MODE_CONFLICT] > 1 and (
                not k.mode_is_whole[item] or _has_rival(k, end)
            )
            wake(k, slot)  # it may be enabled still after it has fired
            if drawn:
                kind, k.choice = c.CHOICE, item
                break
            mode = item
    _refresh_rest(k)
    return kind


@compiled_apart
def _write_arguments(k: FiringFields, clock: int, at: int) -> int:
    """Complete the effect of a varying clock or an observer. Returns where it ends."""
    if clock >= k.first_observer:
        k.effect_amount[at] = evaluate(k, k.observer_formula[clock - k.first_observer])
        return at + 1
    k.effect_amount[at] = -1.0 if k.effect_amount[at] else k.fewest_busy[clock]
    mode, k.fewest_busy[clock] = k.active[clock], math.inf
    for each in range(c.ARGUMENTS):
        k.effect_item[at + 1 + each] = ~k.clock_count
        k.effect_amount[at + 1 + each] = evaluate(k, k.mode_formula[mode] + each) if mode >= 0 else 0.0
    return at + 1 + c.ARGUMENTS


@compiled_inline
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
        end = _write_arguments(k, clock, end) if clock >= k.first_varying else end + 1
    k.incremented_count = k.touched_count = 0
    return end
