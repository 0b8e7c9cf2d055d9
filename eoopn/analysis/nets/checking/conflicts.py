"""Instantaneous rivals of one priority between which only their order decides."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from eoopn.analysis.nets.checking.reach import Reach
from eoopn.analysis.nets.checking.report import Conflict
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.numerics import Array

_MOST_WORK = 150_000
"""A pair of rows counts 5, and 1 more for each 5,000 markings; a trial of a pair in a marking counts 5."""


def instant_conflicts(reach: Reach, undecided: list[str]) -> list[Conflict]:
    """A transition with no weight fires while another is enabled, and one would disable the other."""
    graph, flat, work = reach.graph, reach.graph.flat, 0
    found: dict[tuple[str, str], Conflict] = {}
    for number, rival, cells in _rivals(flat, np.unique(reach.rows).tolist()):
        row = flat.rows[number]
        if (pair := (row.mode.node.path, rival.mode.node.path)) in found:
            continue
        markings = reach.markings[reach.sources[reach.firings_of(number)]]
        work += 5 + len(markings) // 5000
        for marking in _unlike(reach, _enabling(reach, rival, markings), cells):
            values, work = graph.values(marking), work + 5
            if work > _MOST_WORK:
                break
            if _is_conflict(flat, row, rival, values):
                found[pair] = Conflict(*pair, False, graph.tokens(marking))
                break
        if work > _MOST_WORK:
            undecided.append("Not all instantaneous rivals were tried against each other.")
            break
    return list(found.values())


def _rivals(flat: FlatNet, fired: list[int]) -> Iterator[tuple[int, FlatMode, list[int]]]:
    """A row that fires by its order, a later one that touches its cells, and the cells that the two read."""
    rows = [row for row in flat.rows if row.law is None]
    if all(row.mode.node.transition.weight is not None for row in rows):
        return
    reads, writes = [set(flat.cells_read(row)) for row in rows], [_written(row) for row in rows]
    readers, writers = (defaultdict[tuple[float, int], set[int]](set) for _ in range(2))
    for number, row in enumerate(rows):
        for users, cells in ((readers, reads[number]), (writers, writes[number])):
            for cell in cells:
                users[row.mode.node.transition.priority, cell].add(number)
    for number in (each for each in fired if each < len(rows)):
        node = rows[number].mode.node
        if node.transition.weight is None:
            others = {x for cell in writes[number] for x in readers[node.transition.priority, cell]}
            others |= {x for cell in reads[number] for x in writers[node.transition.priority, cell]}
            for other in sorted(x for x in others if x > number and rows[x].mode.node is not node):
                yield number, rows[other], sorted(reads[number] | reads[other])


def _written(row: FlatMode) -> set[int]:
    return {change.cell for change in row.changes} | set(row.watched)


def _enabling(reach: Reach, row: FlatMode, markings: Array) -> Array:
    """Those of the markings that pass a row's tests and its condition."""
    for test in row.tests:
        markings = markings[reach.graph.passes(test, markings)]
    return (
        markings[reach.graph.evaluate(row.condition, markings, strict=False) > 0]
        if len(markings)
        else markings
    )


def _unlike(reach: Reach, markings: Array, cells: Sequence[int]) -> list[int]:
    """One marking for each way in which they fill the cells."""
    kinds = np.zeros(len(markings), int)
    for cell in cells if len(markings) > 1 else ():
        values = np.unique(reach.graph.total([cell], markings), return_inverse=True)[1]
        kinds = np.unique(kinds * len(markings) + values, return_inverse=True)[1]
    return list(markings[np.sort(np.unique(kinds, return_index=True)[1])].tolist())


def _is_conflict(flat: FlatNet, row: FlatMode, rival: FlatMode, values: list[int]) -> bool:
    after_row, after_rival = flat.after(row, values), flat.after(rival, values)
    if after_row is None or after_rival is None:
        return False
    return flat.after(rival, after_row) is None or flat.after(row, after_rival) is None
