"""Changing the marking, and waking just what a change can enable or disable."""

from __future__ import annotations

from typing import Any

from numba.cpython.unsafe import numbers

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled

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
def _wake_each(k: Machine, first: int, end: int) -> None:
    while first < end:
        if k.cells[k.listeners[first + 1]]:
            wake(k, k.listeners[first])
        first += 2


@compiled
def _wake_listeners(k: Machine, cell: int, side: int) -> None:
    at, column = m.CELL * cell + m.CELL_LISTENERS + side, k.cell_rows[m.CELL * cell + m.CELL_COLUMN]
    _wake_each(k, k.cell_rows[at], k.cell_rows[at + 1])
    if column >= 0:
        for each in range(k.awake[0]):
            row = 2 * (k.awake[each + 1] * k.column_count + column) + side
            _wake_each(k, k.heard_start[row], k.heard_start[row + 1])


@compiled
def _toggle_scope(k: Machine, scope: int, on: bool) -> None:
    count = k.awake[0]
    if not on:
        at = 1
        while k.awake[at] != scope:
            at += 1
        k.awake[at] = k.awake[count]
        k.awake[0] = count - 1
        return
    k.awake[0] = count + 1
    k.awake[count + 1] = scope
    for at in range(k.trigger_start[scope], k.trigger_start[scope + 1]):
        word = k.trigger_word[at]
        bits = k.marked[word] & k.trigger_mask[at]
        while bits:
            _wake_listeners(k, (word << 6) + trailing_zeros(bits), 0)
            bits &= bits - 1


@compiled
def change(k: Machine, cell: int, delta: int) -> None:
    old, row = k.cells[cell], m.CELL * cell
    new, room = old + delta, k.cell_rows[row + m.CELL_ROOM]
    if new > abs(room):
        if room > 0:
            k.fault, k.fault_cell = m.UNBOUNDED, cell
        new = abs(room)
    if new == old:
        return
    k.cells[cell] = new
    if k.cell_rows[row + m.CELL_LEVEL] >= 0:
        note(k, k.cell_rows[row + m.CELL_LEVEL], float(new - old))
    if min(old, new) < k.cell_rows[row + m.CELL_TOP]:
        if old == 0 or new == 0:
            k.marked[cell >> 6] ^= 1 << (cell & 63)
            if k.cell_rows[row + m.CELL_SCOPE] >= 0:
                _toggle_scope(k, k.cell_rows[row + m.CELL_SCOPE], old == 0)
        _wake_listeners(k, cell, int(new < old))


@compiled
def _count_colour(k: Machine, colour: int, delta: int) -> None:
    for at in range(k.colour_start[colour], k.colour_start[colour + 1]):
        change(k, k.colour_cells[at], delta)


@compiled
def set_register(k: Machine, cell: int, colour: int) -> None:
    old = k.cells[cell]
    if old != colour:
        change(k, cell, colour - old)
        # Up before down, so that a test which both colours pass never seems to fail.
        _count_colour(k, colour, 1)
        _count_colour(k, old, -1)


@compiled
def pull(k: Machine, queue: int, colour: int) -> None:
    """Take the oldest token of a colour. A colour's number plus 1 stands for it as the queue's oldest."""
    length, first = k.queue_cell[queue], k.queue_cell[queue] + 2
    last = first + k.cells[length] - 1
    at = first
    while k.cells[at] != colour:
        at += 1
    for cell in range(at, last):
        k.cells[cell] = k.cells[cell + 1]
    k.cells[last] = 0
    k.cells[length] -= 1
    _count_colour(k, colour, -1)
    set_register(k, length + 1, k.cells[first] + 1 if last > first else 0)


@compiled
def push(k: Machine, queue: int, colour: int) -> None:
    length, first = k.queue_cell[queue], k.queue_cell[queue] + 2
    if k.cells[length] == k.queue_capacity[queue]:
        pull(k, queue, k.cells[first])
    k.cells[first + k.cells[length]] = colour
    k.cells[length] += 1
    _count_colour(k, colour, 1)
    set_register(k, length + 1, k.cells[first] + 1)
