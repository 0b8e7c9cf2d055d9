"""The journal of a step: the cells that it reads (its read set) and what it does, for `step_cache.py`."""

from __future__ import annotations

from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.marking import MarkingFields
from eoopn.engine.kernel.struct import Ints, Longs, sized

READ, CLOCK, SHIFT, BROADCAST, SCOPE = range(5)
"""The kinds of entry: a cell and its value before the step; a clock and its new mode; a cell and its change;
a column and a side; a scope, and 1 if it wakes."""
JOURNAL_SIZE = 3 << 12
"""Three numbers to an entry. A longer step is not recorded."""


class ReadSetFields(MarkingFields):
    """The journal of the step that is being recorded."""

    journal_count: int
    journal_id: int  # 0 unless a step is being recorded
    journal_end: int
    journal: Ints = sized(JOURNAL_SIZE)
    last_read: Longs = sized(lambda k: len(k.cells))  # the last journal that has the cell


@compiled_apart
def write_journal(k: ReadSetFields, kind: int, target: int, value: int) -> None:
    at = k.journal_end
    if at < JOURNAL_SIZE:
        k.journal[at], k.journal[at + 1], k.journal[at + 2] = kind, target, value
        k.journal_end = at + 3
    else:
        k.journal_id = 0


@compiled
def read(k: ReadSetFields, cell: int) -> int:
    """A step must read each cell through this before it depends on it or changes it."""
    if k.journal_id and k.last_read[cell] != k.journal_id:
        k.last_read[cell] = k.journal_id
        write_journal(k, READ, cell, k.cells[cell])
    return k.cells[cell]
