"""One step of the token game: a firing, and the instantaneous ones that follow it.

A step depends on the marking alone, not on time or chance, which is what lets `cache.py` keep it.
"""

from __future__ import annotations

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.cells import change, next_slot, note, pull, push, set_register, wake
from eoopn.engine.kernel.contest import decide
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart
from eoopn.engine.kernel.tape import CLOCK, read, record


@compiled
def _passes(k: Machine, test: int) -> bool:
    bound = k.code[test + 1]
    return (read(k, k.code[test]) >= abs(bound)) == (bound > 0)


@compiled
def enabled(k: Machine, mode: int) -> bool:
    row = m.MODE * mode
    test, missing = k.mode_rows[row + m.MODE_TESTS], k.mode_rows[row + m.MODE_QUORUM]
    while test < k.mode_rows[row + m.MODE_VOTES]:
        if not _passes(k, test):
            return False
        test += 2
    while missing and test < k.mode_rows[row + m.MODE_OPS]:
        missing -= _passes(k, test)
        test += 2
    return missing == 0


@compiled
def _touch(k: Machine, clock: int, how: int) -> None:
    if not k.touch[clock]:
        read(k, k.first_active + clock)  # its mode is among the step's effects
        k.touched[k.touched_count] = clock
        k.touched_count += 1
    k.touch[clock] = max(k.touch[clock], how)


@compiled_apart
def _rare_operation(k: Machine, code: int, target: int, value: int) -> None:
    if code == m.PEEK:
        for at in range(target, value):
            if read(k, k.peek_cell[at]):
                note(k, k.peek_tally[at], float(k.cells[k.peek_cell[at]]))
    elif code == m.VERDICT:
        for at in range(k.verdict_count):
            set_register(k, k.verdict_cell[at], k.verdict_colour[at])
    elif code == m.ZERO:
        change(k, target, -read(k, target))
    elif code == m.PUSH:
        push(k, target, value)
    elif code == m.PULL:
        pull(k, target, value)
    elif code == m.EMPTY:
        while read(k, k.queue_cell[target]):
            pull(k, target, read(k, k.queue_cell[target] + 2))
    else:
        k.halted = 1


@compiled
def _fire(k: Machine, mode: int) -> None:
    if k.log_room:
        k.log_mode[k.log_count % k.log_room] = mode
        k.log_time[k.log_count % k.log_room] = k.now
        k.log_count += 1
    for op in range(k.mode_rows[m.MODE * mode + m.MODE_OPS], k.mode_rows[m.MODE * mode + m.MODE_END], 3):
        code, target, value = k.code[op], k.code[op + 1], k.code[op + 2]
        if code == m.ADD:
            change(k, target, value)
        elif code == m.SET:
            set_register(k, target, value)
        elif code == m.NOTE:
            note(k, target, k.amounts[value])
        elif code == m.RESTART:
            _touch(k, target, 2)
        else:
            _rare_operation(k, code, target, value)


@compiled
def _set_rate(k: Machine, clock: int, mode: int) -> None:
    rate = 0.0
    if mode >= 0:
        servers = k.mode_servers[mode]
        if servers > 1:
            first = k.mode_rows[m.MODE * mode + m.MODE_TESTS]
            for test in range(first, first + 2 * k.mode_takes[mode], 2):
                servers = min(servers, k.cells[k.code[test]] // k.code[test + 1])
        rate = k.mode_weight[mode] * servers
    at = k.leaves + clock
    if k.rates[at] != rate:
        # Sums are made afresh, never adjusted, so that they depend on the marking and not on the way to it.
        k.rates[at] = rate
        while at > 1:
            rate += k.rates[at ^ 1]
            at >>= 1
            k.rates[at] = rate


@compiled
def set_mode(k: Machine, clock: int, mode: int) -> None:
    k.active[clock] = mode
    if clock < k.racing:
        _set_rate(k, clock, mode)


@compiled
def _refresh(k: Machine, clock: int) -> None:
    """Find the clock's first enabled mode."""
    mode = -1
    for at in range(k.clock_start[clock], k.clock_start[clock + 1]):
        if enabled(k, k.clock_modes[at]):
            mode = k.clock_modes[at]
            break
    if clock >= k.racing:
        if mode == read(k, k.first_active + clock):
            return
        _touch(k, clock, 2 if k.clock_kind[clock] <= m.FORGET else 1)
    set_mode(k, clock, mode)
    if k.taping:
        record(k, CLOCK, clock, mode)


@compiled
def _refresh_rest(k: Machine) -> None:
    while True:
        slot = next_slot(k, k.lazy_summary, k.summary_count)
        if slot < 0:
            return
        _refresh(k, ~k.slot_item[slot])


@compiled_apart
def advance(k: Machine, mode: int) -> int:
    """Fire the mode (none if it is negative) and what follows at once. Returns what comes next."""
    kind, fired, k.halted = m.TIMED, 0, 0
    while True:
        if mode >= 0:
            _fire(k, mode)
            fired += 1
            if fired > k.instant_limit:
                k.fault = m.ENDLESS_LOOP
        if k.halted or k.fault:
            return m.STOPPED
        mode = -1
        slot = next_slot(k, 0, k.lazy_summary)
        if slot < 0:
            break
        item = k.slot_item[slot]
        if item < 0:
            _refresh(k, ~item)
            continue
        contest = k.mode_rows[m.MODE * item + m.MODE_CONTEST]
        if enabled(k, item) and (contest < 0 or decide(k, contest)):
            wake(k, slot)  # it may be enabled still after it has fired
            if (
                k.mode_rows[m.MODE * item + m.MODE_RIVALS_END] - k.mode_rows[m.MODE * item + m.MODE_RIVALS]
                > 1
            ):
                kind, k.choice = m.CHOICE, item
                break
            mode = item
    _refresh_rest(k)
    return kind


@compiled
def write_effects(k: Machine) -> int:
    """Move the step's notes and clock changes to the free end of the effects. Returns where they end."""
    end = k.effect_count
    for at in range(k.noted_count):
        tally = k.noted[at]
        k.effect_item[end], k.effect_amount[end] = tally, k.note_amount[tally]
        end += k.note_amount[tally] != 0
        k.is_noted[tally], k.note_amount[tally] = 0, 0.0
    for at in range(k.touched_count):
        clock = k.touched[at]
        k.effect_item[end], k.effect_mode[end] = ~clock, k.active[clock]
        k.effect_amount[end] = k.touch[clock] - 1
        k.touch[clock] = 0
        end += 1
    k.noted_count = k.touched_count = 0
    return end
