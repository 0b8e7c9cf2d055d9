"""Varying clocks: those with several servers, or whose speed or law follows the marking.

Such a clock has a list of servers in the order of their start, each with its own age and place in the heap.
The last `busy` of them run. Steps only leave it its arguments, and it acts on the latest of those in the
next tangible marking. `Servers` in `engine/clock.py` is the readable twin: change them together.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.clocks import PER_CLOCK, PER_RECORD, schedule, set_ageing
from eoopn.engine.kernel.firing import FiringFields
from eoopn.engine.kernel.formulas import is_missing
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.struct import Floats, Ints, sized


class ServerFields(FiringFields):
    """Servers have the records after those of the clocks. A list is a ring that begins at its clock."""

    mode_reads_law: Ints  # 1 if its law has just a kind, and its numbers are among the arguments

    unsettled_count: int
    unsettled: Ints = PER_CLOCK
    is_unsettled: Ints = PER_CLOCK
    next_mode: Ints = PER_CLOCK
    servers_kept: Floats = PER_CLOCK  # the fewest that have been busy since it settled; -1 to start anew
    arguments: Floats = sized(lambda k: c.ARGUMENTS * k.clock_count)
    last_speed: Floats = PER_CLOCK

    server_count: Ints = PER_CLOCK
    after: Ints = PER_RECORD
    before: Ints = PER_RECORD
    read_for: Ints = PER_RECORD  # the mode whose law it has
    free_server: int  # the first of a chain through `after`, or 0
    spent_server: int  # the one that has just run out, or 0


@compiled
def reset_servers(k: ServerFields) -> None:
    """At the start of a run."""
    for clock in range(k.first_varying, k.first_observer):
        k.after[clock] = k.before[clock] = clock
        k.server_count[clock] = k.is_unsettled[clock] = 0
    k.records_used, k.unsettled_count, k.free_server, k.spent_server = k.clock_count, 0, 0, 0


@compiled
def leave_arguments(k: ServerFields, clock: int, effect: int) -> None:
    if not k.is_unsettled[clock]:
        k.is_unsettled[clock], k.servers_kept[clock], k.unsettled[k.unsettled_count] = 1, math.inf, clock
        k.unsettled_count += 1
    k.next_mode[clock], k.servers_kept[clock] = (
        k.effect_mode[effect],
        min(k.servers_kept[clock], k.effect_amount[effect]),
    )
    for each in range(c.ARGUMENTS):
        k.arguments[c.ARGUMENTS * clock + each] = k.effect_amount[effect + 1 + each]


@compiled_apart
def _release(k: ServerFields, server: int) -> None:
    schedule(k, server, math.inf)
    k.after[k.before[server]], k.before[k.after[server]] = k.after[server], k.before[server]
    k.server_count[k.clock_owner[server]] -= 1
    k.after[server], k.free_server, k.clock_speed[server] = k.free_server, server, 0.0


@compiled
def _append(k: ServerFields, clock: int) -> int:
    server = k.free_server or k.records_used
    k.free_server = k.after[server] if k.free_server else 0
    k.records_used = max(k.records_used, server + 1)
    k.before[server], k.after[server] = k.before[clock], clock
    k.after[k.before[clock]] = server
    k.before[clock], k.clock_owner[server], k.clock_run[server] = server, clock, k.run
    k.clock_position[server] = k.clock_law[server] = k.read_for[server] = -1
    k.server_count[clock] += 1
    return server


@compiled
def _law_of(k: ServerFields, clock: int, server: int, mode: int) -> int:
    """An exponential law follows the marking. Any other is read when the server takes up the mode."""
    law, own, known = k.mode_law[mode], k.clock_law[server], k.read_for[server] == mode
    k.read_for[server] = mode
    if not k.mode_reads_law[mode]:
        return law
    kind, a, b = (
        k.law_kind[law],
        k.arguments[c.ARGUMENTS * clock + c.LAW_A],
        k.arguments[c.ARGUMENTS * clock + c.LAW_B],
    )
    if known and kind != c.EXPONENTIAL:
        return own
    if is_missing(k, a, k.mode_formula[mode] + c.LAW_A) or is_missing(k, b, k.mode_formula[mode] + c.LAW_B):
        return -1
    if kind == c.EXPONENTIAL and a == 0 and k.clock_kind[clock] != c.CALENDAR:
        return -1
    law = k.law_count + 2 * (server - k.clock_count)
    law += int(law == own)  # the old law is still needed, to carry its hazard over
    k.law_kind[law], k.law_a[law], k.law_b[law] = kind, a, b
    return law


@compiled_apart
def _serve(k: ServerFields, clock: int, server: int, mode: int, anew: bool) -> None:
    law = _law_of(k, clock, server, mode) if mode >= 0 else -1
    set_ageing(k, server, mode, law, k.arguments[c.ARGUMENTS * clock + c.SPEED], anew)


@compiled
def _settle(k: ServerFields, clock: int) -> None:
    mode, row, forgets = k.next_mode[clock], c.ARGUMENTS * clock, k.clock_kind[clock] == c.FORGET
    speed, busy = k.arguments[row + c.SPEED], k.arguments[row + c.BUSY]
    if mode >= 0 and (
        is_missing(k, speed, k.mode_formula[mode] + c.SPEED)
        or is_missing(k, busy, k.mode_formula[mode] + c.BUSY)
    ):
        return
    while k.server_count[clock] > max(k.servers_kept[clock], 0.0):
        _release(k, k.after[clock])
    if not forgets or speed != k.last_speed[clock]:
        server = k.after[clock]
        for at in range(k.server_count[clock]):
            _serve(k, clock, server, mode if k.server_count[clock] - at <= busy else -1, False)
            server = k.after[server]
    k.last_speed[clock] = speed
    while k.server_count[clock] < busy and not k.fault:
        if k.free_server or k.records_used < k.clock_count + k.server_room:
            _serve(k, clock, _append(k, clock), mode, True)
        else:
            k.fault, k.fault_cell = c.TOO_MANY_SERVERS, mode


@compiled_apart
def settle_servers(k: ServerFields) -> None:
    """In a tangible marking."""
    if k.spent_server:
        _release(k, k.spent_server)
    for at in range(k.unsettled_count):
        k.is_unsettled[k.unsettled[at]] = 0
        _settle(k, k.unsettled[at])
    k.unsettled_count = k.spent_server = 0
