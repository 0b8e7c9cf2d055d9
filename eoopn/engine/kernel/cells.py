"""Changing the marking, and waking just what a change can enable or disable."""

from __future__ import annotations

from typing import Any

from numba.cpython.unsafe import numbers

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.chance import mix
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled
from eoopn.engine.kernel.tape import BROADCAST, SCOPE, SHIFT, read, record

trailing_zeros: Any = numbers.trailing_zeros


@compiled
def wake(k: Machine, slot: int) -> None:
    word = slot >> 6
    k.pending[word] |= 1 << (slot & 63)
    k.summary[word >> 6] |= 1 << (word & 63)


@compiled
def next_slot(k: Machine, first: int, end: int) -> int:
    """Remove and return the lowest pending slot under some summary words, or -1."""
    for at in range(first, end):
        words = k.summary[at]
        if words:
            word = (at << 6) + trailing_zeros(words)
            bits = k.pending[word]
            k.pending[word] = bits & (bits - 1)
            if not bits & (bits - 1):
                k.summary[at] = words & (words - 1)
            return (word << 6) + trailing_zeros(bits)
    return -1


@compiled
def note(k: Machine, tally: int, amount: float) -> None:
    if not k.is_noted[tally]:
        k.is_noted[tally] = 1
        k.noted[k.noted_count] = tally
        k.noted_count += 1
    k.note_amount[tally] += amount


@compiled
def _call_each(k: Machine, first: int, end: int, really: bool) -> None:
    """Add the listeners that are worth waking to `heard`, and wake them unless a shortcut is only asking."""
    while first < end:
        if k.cells[k.listeners[first + 1]]:
            k.heard += mix(k.broadcasts << 32 | k.listeners[first])
            if really:
                wake(k, k.listeners[first])
        first += 2


@compiled
def _call_scope(k: Machine, scope: int, column: int, side: int, really: bool) -> None:
    row = 2 * (scope * k.column_count + column) + side
    if k.cells[k.heard_guard[row]]:
        _call_each(k, k.heard_start[row], k.heard_start[row + 1], really)


@compiled
def broadcast(k: Machine, column: int, side: int, really: bool) -> None:
    k.broadcasts += 1
    for each in range(k.awake[0]):
        _call_scope(k, k.awake[each + 1], column, side, really)


@compiled
def list_scope(k: Machine, scope: int, on: bool) -> None:
    count = k.awake[0]
    if on:
        k.awake[0], k.awake[count + 1] = count + 1, scope
        return
    at = 1
    while k.awake[at] != scope:
        at += 1
    k.awake[0], k.awake[at] = count - 1, k.awake[count]


@compiled
def wake_scope(k: Machine, scope: int, really: bool) -> None:
    """Tell a scope that has just been listed of what it missed."""
    k.broadcasts += 1
    for at in range(k.trigger_start[scope], k.trigger_start[scope + 1]):
        word = k.trigger_word[at]
        bits = k.marked[word] & k.trigger_mask[at]
        while bits:
            row = m.CELL * ((word << 6) + trailing_zeros(bits))
            _call_each(
                k, k.cell_rows[row + m.CELL_LISTENERS], k.cell_rows[row + m.CELL_LISTENERS + 1], really
            )
            if k.cell_rows[row + m.CELL_COLUMN] >= 0:
                _call_scope(k, scope, k.cell_rows[row + m.CELL_COLUMN], 0, really)
            bits &= bits - 1


@compiled
def shift(k: Machine, cell: int, delta: int) -> None:
    """Change a cell, and wake nobody."""
    old = k.cells[cell]
    k.cells[cell] = old + delta
    k.marked[cell >> 6] ^= ((old == 0) != (old + delta == 0)) << (cell & 63)


@compiled
def _write(k: Machine, cell: int, value: int) -> None:
    delta = value - read(k, cell)
    shift(k, cell, delta)
    if k.taping:
        record(k, SHIFT, cell, delta)


@compiled
def _announce(k: Machine, row: int, old: int, new: int) -> None:
    side, scope, column = int(new < old), k.cell_rows[row + m.CELL_SCOPE], k.cell_rows[row + m.CELL_COLUMN]
    if scope >= 0 and (old == 0 or new == 0):
        if k.taping:
            record(k, SCOPE, scope, 1 - side)
        list_scope(k, scope, old == 0)
        if old == 0:
            wake_scope(k, scope, True)
    at, end = k.cell_rows[row + m.CELL_LISTENERS + side], k.cell_rows[row + m.CELL_LISTENERS + side + 1]
    while at < end:
        if read(k, k.listeners[at + 1]):
            wake(k, k.listeners[at])
        at += 2
    if column >= 0:
        if k.taping:
            record(k, BROADCAST, column, side)
        broadcast(k, column, side, True)


@compiled
def change(k: Machine, cell: int, delta: int) -> None:
    old, row = read(k, cell), m.CELL * cell
    new, room = old + delta, k.cell_rows[row + m.CELL_ROOM]
    if new > abs(room):
        if room > 0:
            k.fault, k.fault_cell = m.UNBOUNDED, cell
        new = abs(room)
    if new == old:
        return
    _write(k, cell, new)
    if k.cell_rows[row + m.CELL_LEVEL] >= 0:
        note(k, k.cell_rows[row + m.CELL_LEVEL], float(new - old))
    if min(old, new) < k.cell_rows[row + m.CELL_TOP]:
        _announce(k, row, old, new)


@compiled
def _count_colour(k: Machine, colour: int, delta: int) -> None:
    for at in range(k.colour_start[colour], k.colour_start[colour + 1]):
        change(k, k.colour_cells[at], delta)


@compiled
def set_register(k: Machine, cell: int, colour: int) -> None:
    old = read(k, cell)
    if old != colour:
        change(k, cell, colour - old)
        # Up before down, so that a test which both colours pass never seems to fail.
        _count_colour(k, colour, 1)
        _count_colour(k, old, -1)


@compiled
def pull(k: Machine, queue: int, colour: int) -> None:
    """Take the oldest token of a colour. A colour's number plus 1 stands for it as the queue's oldest."""
    length, first = k.queue_cell[queue], k.queue_cell[queue] + 2
    last = first + read(k, length) - 1
    at = first
    while read(k, at) != colour:
        at += 1
    for cell in range(at, last + 1):
        _write(k, cell, read(k, cell + 1) if cell < last else 0)
    _write(k, length, last - first)
    _count_colour(k, colour, -1)
    set_register(k, length + 1, k.cells[first] + 1 if last > first else 0)


@compiled
def push(k: Machine, queue: int, colour: int) -> None:
    length, first = k.queue_cell[queue], k.queue_cell[queue] + 2
    if read(k, length) == k.queue_capacity[queue]:
        pull(k, queue, read(k, first))
    _write(k, first + k.cells[length], colour)
    _write(k, length, k.cells[length] + 1)
    _count_colour(k, colour, 1)
    set_register(k, length + 1, read(k, first) + 1)
