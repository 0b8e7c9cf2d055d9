"""Waking just what a change of the marking can enable or disable: the net's dependency graph, at work.

A slot is something to look at: an instantaneous mode, or a clock. Waking one for nothing costs only time, but
every slot whose tests may have changed must be woken. `compiler/wakeups.py` works out who listens to what.
"""

from __future__ import annotations

import numpy as np

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.intrinsics import trailing_zeros
from eoopn.engine.kernel.linking import compiled
from eoopn.engine.kernel.random_numbers import mix
from eoopn.engine.kernel.read_set import BROADCAST, SCOPE, ReadSetFields, read, write_journal
from eoopn.engine.kernel.struct import Ints, Longs, derived, sized


class WakeupFields(ReadSetFields):
    """Lower slots go first. All are pending before the initial marking is put."""

    slots: Longs
    slot_item: Ints  # a mode, or the clock ~n
    lazy_summary: int  # slots from this word of `summary` on are clocks that wait for the end of the step
    summary_count: int
    listeners: Ints  # a slot, and a cell that must be marked for it to be worth waking
    pending: Longs = derived(lambda k: _bit_set(k.slots, 64 * k.summary_count), saved=True)
    summary: Longs = derived(lambda k: _bit_set(k.slots >> 6, k.summary_count), saved=True)  # of `pending`

    # A scope is a subnet that is dormant while its cell is 0. Its listeners to widely heard cells are kept
    # in a table by scope and column, and woken by broadcast only while it is awake.
    column_count: int
    heard_start: Ints
    heard_guard: Ints  # while this cell is 0, none of them is worth waking
    trigger_start: Ints  # the cells, as words and masks, of which one must be marked for it to have work
    trigger_word: Ints
    trigger_mask: Longs
    awake: Ints = sized(lambda k: len(k.trigger_start), saved=True)  # a count, then the scopes
    broadcasts: int  # in this step, counting each scope that wakes as one
    woken_hash: int  # of the slots that each has woken


def _bit_set(members: Longs, words: int) -> Longs:
    bits = np.zeros(words, np.int64)
    np.bitwise_or.at(bits, members >> 6, 1 << (members & 63))
    return bits


@compiled
def wake(k: WakeupFields, slot: int) -> None:
    word = slot >> 6
    k.pending[word] |= 1 << (slot & 63)
    k.summary[word >> 6] |= 1 << (word & 63)


@compiled
def next_slot(k: WakeupFields, first: int, end: int) -> int:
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
def _wake_each(k: WakeupFields, first: int, end: int, waking: bool) -> None:
    """Add the listeners that are worth waking to `woken_hash`. The step cache asks without `waking`."""
    while first < end:
        if k.cells[k.listeners[first + 1]]:
            k.woken_hash += mix(k.broadcasts << 32 | k.listeners[first])
            if waking:
                wake(k, k.listeners[first])
        first += 2


@compiled
def _wake_in_scope(k: WakeupFields, scope: int, column: int, side: int, waking: bool) -> None:
    row = 2 * (scope * k.column_count + column) + side
    if k.cells[k.heard_guard[row]]:
        _wake_each(k, k.heard_start[row], k.heard_start[row + 1], waking)


@compiled
def broadcast(k: WakeupFields, column: int, side: int, waking: bool) -> None:
    k.broadcasts += 1
    for each in range(k.awake[0]):
        _wake_in_scope(k, k.awake[each + 1], column, side, waking)


@compiled
def list_scope(k: WakeupFields, scope: int, on: bool) -> None:
    count = k.awake[0]
    if on:
        k.awake[0], k.awake[count + 1] = count + 1, scope
        return
    at = 1
    while k.awake[at] != scope:
        at += 1
    k.awake[0], k.awake[at] = count - 1, k.awake[count]


@compiled
def wake_scope(k: WakeupFields, scope: int, waking: bool) -> None:
    """Tell a scope that has just been listed of what it missed."""
    k.broadcasts += 1
    for at in range(k.trigger_start[scope], k.trigger_start[scope + 1]):
        word = k.trigger_word[at]
        bits = k.marked[word] & k.trigger_mask[at]
        while bits:
            row = c.CELL * ((word << 6) + trailing_zeros(bits))
            rising = row + c.CELL_LISTENERS
            _wake_each(k, k.cell_rows[rising], k.cell_rows[rising + 1], waking)
            if k.cell_rows[row + c.CELL_COLUMN] >= 0:
                _wake_in_scope(k, scope, k.cell_rows[row + c.CELL_COLUMN], 0, waking)
            bits &= bits - 1


@compiled
def announce(k: WakeupFields, row: int, old: int, new: int) -> None:
    """Wake the listeners of the cell that has this row."""
    side, scope, column = int(new < old), k.cell_rows[row + c.CELL_SCOPE], k.cell_rows[row + c.CELL_COLUMN]
    if scope >= 0 and (old == 0 or new == 0):
        if k.journal_id:
            write_journal(k, SCOPE, scope, 1 - side)
        list_scope(k, scope, old == 0)
        if old == 0:
            wake_scope(k, scope, True)
    at, end = k.cell_rows[row + c.CELL_LISTENERS + side], k.cell_rows[row + c.CELL_LISTENERS + side + 1]
    while at < end:
        if read(k, k.listeners[at + 1]):
            wake(k, k.listeners[at])
        at += 2
    if column >= 0:
        if k.journal_id:
            write_journal(k, BROADCAST, column, side)
        broadcast(k, column, side, True)
