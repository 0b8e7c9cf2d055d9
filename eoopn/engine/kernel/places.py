"""Moving tokens: changing counters, registers and queues, with the wake-ups and tallies that follow."""

from __future__ import annotations

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.linking import compiled
from eoopn.engine.kernel.marking import shift
from eoopn.engine.kernel.read_set import SHIFT, read, write_journal
from eoopn.engine.kernel.struct import Ints
from eoopn.engine.kernel.tallies import TallyFields, increment
from eoopn.engine.kernel.wakeups import WakeupFields, announce


class PlaceFields(WakeupFields, TallyFields):
    """The tables of registers and queues, which `marking.py` describes."""

    colour_start: Ints
    colour_cells: Ints  # the cells that count a register's or a queue's colour
    queue_cell: Ints
    queue_capacity: Ints


@compiled
def _write(k: PlaceFields, cell: int, value: int) -> None:
    delta = value - read(k, cell)
    shift(k, cell, delta)
    if k.journal_id:
        write_journal(k, SHIFT, cell, delta)


@compiled
def change(k: PlaceFields, cell: int, delta: int) -> None:
    old, row = read(k, cell), c.CELL * cell
    new, room = old + delta, k.cell_rows[row + c.CELL_ROOM]
    if new > abs(room):
        if room > 0:
            k.fault, k.fault_cell = c.UNBOUNDED, cell
        new = abs(room)
    if new == old:
        return
    _write(k, cell, new)
    if k.cell_rows[row + c.CELL_LEVEL] >= 0:
        increment(k, k.cell_rows[row + c.CELL_LEVEL], float(new - old))
    if min(old, new) < k.cell_rows[row + c.CELL_TOP]:
        announce(k, row, old, new)


@compiled
def _count_colour(k: PlaceFields, colour: int, delta: int) -> None:
    for at in range(k.colour_start[colour], k.colour_start[colour + 1]):
        change(k, k.colour_cells[at], delta)


@compiled
def set_register(k: PlaceFields, cell: int, colour: int) -> None:
    old = read(k, cell)
    if old != colour:
        change(k, cell, colour - old)
        # Up before down, so that a test which both colours pass never seems to fail.
        _count_colour(k, colour, 1)
        _count_colour(k, old, -1)


@compiled
def pull(k: PlaceFields, queue: int, colour: int) -> None:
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
def push(k: PlaceFields, queue: int, colour: int) -> None:
    length, first = k.queue_cell[queue], k.queue_cell[queue] + 2
    if read(k, length) == k.queue_capacity[queue]:
        pull(k, queue, read(k, first))
    _write(k, first + k.cells[length], colour)
    _write(k, length, k.cells[length] + 1)
    _count_colour(k, colour, 1)
    set_register(k, length + 1, read(k, first) + 1)
