"""The marking, as a row of cells.

Most cells count the tokens that some arc tests. A register holds the number of one colour (or 0), for a place
of capacity 1 or one id of a broadcast place. A queue is its length, the register of its oldest colour, then
its colours.
"""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from eoopn.engine.kernel.job import JobFields
from eoopn.engine.kernel.linking import compiled
from eoopn.engine.kernel.struct import Ints, Longs, derived, sized


class MarkingFields(JobFields):
    """`work` holds every field that is declared `saved`, and is copied whole to change markings.

    So a saved field must follow from the marking alone. The cells come first in it, padded to whole words.
    """

    cell_count: int
    cell_rows: Ints
    cells: Ints = derived(lambda k: [0] * (k.cell_count + 1 & ~1) + [-1] * k.clock_count, saved=True)
    marked: Longs = sized(lambda k: k.cell_count // 64 + 1, saved=True)  # a bit for each cell that is not 0
    work: Longs = derived(lambda k: _join_saved(k))
    work_size: int = derived(lambda k: len(k.work))
    blank: Longs = derived(lambda k: k.work.copy())  # before the initial marking is put
    # Each clock's enabled mode, or -1. These are the last of `cells`, so that read sets can hold them too.
    first_active: int = derived(lambda k: len(k.cells) - k.clock_count)
    active: Ints = derived(lambda k: k.cells[k.first_active :])


def _join_saved(k: MarkingFields) -> Longs:
    """One array of which the saved fields become views."""
    parts = {name: getattr(k, name) for name, default in k.defaults.items() if default.saved}
    *starts, end = accumulate((-(-part.nbytes // 8) for part in parts.values()), initial=0)
    work = np.zeros(end, np.int64)
    for (name, part), start in zip(parts.items(), starts, strict=True):
        setattr(k, name, work[start:].view(part.dtype)[: len(part)])
        getattr(k, name)[:] = part
    return work


@compiled
def copy_work(k: MarkingFields, source: Longs, target: Longs) -> None:
    for at in range(k.work_size):
        target[at] = source[at]


@compiled
def shift(k: MarkingFields, cell: int, delta: int) -> None:
    """Change a cell, and wake nobody."""
    old = k.cells[cell]
    k.cells[cell] = old + delta
    k.marked[cell >> 6] ^= ((old == 0) != (old + delta == 0)) << (cell & 63)
