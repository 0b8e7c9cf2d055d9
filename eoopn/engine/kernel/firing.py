"""One step of the token game: a firing, and the instantaneous ones that follow it.

A step depends on the marking alone, not on time or chance, which is what lets `cache.py` keep it.
"""

from __future__ import annotations

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.cells import change, next_slot, note, pull, push, set_register, wake
from eoopn.engine.kernel.contest import decide
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled


@compiled
def _passes(k: Machine, test: int) -> bool:
    bound = k.test_bound[test]
    return (k.cells[k.test_cell[test]] >= abs(bound)) == (bound > 0)


@compiled
def enabled(k: Machine, mode: int) -> bool:
    for test in range(k.test_start[mode], k.vote_start[mode]):
        if not _passes(k, test):
            return False
    missing = k.mode_quorum[mode]
    test = k.vote_start[mode]
    while missing and test < k.test_start[mode + 1]:
        missing -= _passes(k, test)
        test += 1
    return missing == 0


@compiled
def _touch(k: Machine, clock: int, how: int) -> None:
    if not k.touch[clock]:
        k.touched[k.touched_count] = clock
        k.touched_count += 1
    k.touch[clock] = max(k.touch[clock], how)


@compiled
def _rare_operation(k: Machine, code: int, target: int, value: int) -> None:
    if code == m.PEEK:
        for at in range(target, value):
            if k.cells[k.peek_cell[at]]:
                note(k, k.peek_tally[at], float(k.cells[k.peek_cell[at]]))
    elif code == m.VERDICT:
        for at in range(k.verdict_count):
            set_register(k, k.verdict_cell[at], k.verdict_colour[at])
    elif code == m.ZERO:
        change(k, target, -k.cells[target])
    elif code == m.PUSH:
        push(k, target, value)
    elif code == m.PULL:
        pull(k, target, value)
    elif code == m.EMPTY:
        while k.cells[k.queue_cell[target]]:
            pull(k, target, k.cells[k.queue_cell[target] + 2])
    else:
        k.halted = 1


@compiled
def _fire(k: Machine, mode: int) -> None:
    if k.log_room:
        k.log_mode[k.log_count % k.log_room] = mode
        k.log_time[k.log_count % k.log_room] = k.now
        k.log_count += 1
    for op in range(k.op_start[mode], k.op_start[mode + 1]):
        code, target, value = k.op_code[op], k.op_target[op], k.op_value[op]
        if code == m.ADD:
            change(k, target, value)
        elif code == m.SET:
            set_register(k, target, value)
        elif code == m.NOTE:
            note(k, target, k.op_amount[op])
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
            for test in range(k.test_start[mode], k.test_start[mode] + k.mode_takes[mode]):
                servers = min(servers, k.cells[k.test_cell[test]] // k.test_bound[test])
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
def _refresh(k: Machine, clock: int) -> None:
    """Find the clock's first enabled mode."""
    mode = -1
    for at in range(k.clock_start[clock], k.clock_start[clock + 1]):
        if enabled(k, k.clock_modes[at]):
            mode = k.clock_modes[at]
            break
    if k.clock_kind[clock] == m.RACE:
        _set_rate(k, clock, mode)
    elif mode != k.active[clock]:
        _touch(k, clock, 2 if k.clock_kind[clock] <= m.FORGET else 1)
    k.active[clock] = mode


@compiled
def _refresh_rest(k: Machine) -> None:
    while True:
        slot = next_slot(k, k.lazy_summary, k.summary_count)
        if slot < 0:
            return
        _refresh(k, ~k.slot_item[slot])


@compiled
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
        elif enabled(k, item) and (k.mode_contest[item] < 0 or decide(k, k.mode_contest[item])):
            wake(k, slot)  # it may be enabled still after it has fired
            if k.rivals_end[item] - k.rivals_first[item] > 1:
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
