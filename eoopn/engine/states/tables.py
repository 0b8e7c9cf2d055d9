"""A flat net as the arrays that the compiled search reads."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import accumulate
from typing import Any

import numpy as np

from eoopn.engine.programs import STACK, Programs
from eoopn.engine.states import kernel as k
from eoopn.engine.states.cells import Test
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.expressions.terms import Term, apply, is_constant
from eoopn.petri.modes import Mode
from eoopn.petri.nodes import Node

Blamed = list[tuple[Term, Node | None]]
"""By formula: its term, and the transition to name if that has no value."""


def longs(rows: Any, columns: int) -> k.Longs:
    """Some rows as a table, which may be empty."""
    return np.array(rows, np.int64).reshape(-1, columns)


def program_arrays(programs: Programs) -> k.ProgramArrays:
    """For the compiled functions."""
    starts, code = (np.array(each, np.int64) for each in (programs.starts, programs.code))
    return k.ProgramArrays(starts, code, np.array(programs.constants), np.zeros(STACK))


def _fires(row: FlatMode, timed: bool) -> Term:
    """Not 0 where an enabled row can fire. It has no value unless all the row's counts have."""
    counts = [apply(">=", count, 0.0) for _, _, count in (*row.mode.takes(), *row.puts)]
    return apply("and", row.pace if timed or row.law is None else row.chance, *counts)


def search_tables(
    flat: FlatNet, timed: bool, room: list[int], goal: Term | None
) -> tuple[k.SearchTables, Blamed]:
    """With or without timing and priorities. `room` is the most that each cell counts."""
    programs, blamed = Programs(flat.cells.counting), Blamed()

    def formula(term: Term, node: Node | None) -> int:
        blamed.append((term, node))
        return programs.add(term)

    test_cells: list[int] = []
    starts: dict[tuple[int, ...], int] = {}

    def table(tests: Iterable[Test]) -> k.Longs:
        found = []
        for cells, count, fewer in tests:
            if (first := starts.setdefault(cells, len(test_cells))) == len(test_cells):
                test_cells.extend(cells)
            found.append((first, first + len(cells), count, fewer))
        return longs(found, 4)

    rows, clocks = flat.rows, dict[Hashable, int]()
    leads: dict[Mode, int] = {}
    changes: list[tuple[int, bool, int, int]] = []
    columns = np.zeros((len(rows) + 1, k.FIRES + 1), np.int64)
    sizes = [(len(row.tests), len(row.votes), len(row.changes), len(row.watched)) for row in rows]
    columns[1:, : k.QUORUM] = longs(sizes, 4).cumsum(axis=0)
    for number, row in enumerate(rows):
        kind = k.IMMEDIATE if row.law is None else k.IDLE if row.idle and timed else k.TIMED
        clock = clocks.setdefault(row.mode.clock, number) if row.law and timed else number
        node, lead = row.mode.node, leads.setdefault(row.mode, number)
        condition = formula(row.condition, node) if row.condition != 1 else -1
        fires = formula(_fires(row, timed), node) if node.varies else -1
        columns[number, k.QUORUM :] = (
            row.mode.quorum,
            row.turn if timed else 0,
            kind,
            clock,
            lead,
            condition,
            fires,
        )
        changes += [
            (cell, reset, amount, -1) if is_constant(amount) else (cell, reset, 0, formula(amount, node))
            for cell, reset, amount in row.changes
        ]
    stop = flat.net.stop_condition
    tables = k.SearchTables(
        rows=columns,
        tests=table(test for row in rows for test in row.tests),
        votes=table(test for row in rows for test in row.votes),
        stop=table([flat.stop] if flat.stop else []),
        test_cells=np.array(test_cells, np.int64),
        changes=longs(changes, 4),
        watched=np.array([cell for row in rows for cell in row.watched], np.int64),
        room=np.array(room, np.int64),
        place_start=np.array([0, *accumulate(map(len, flat.cells.unfolding.colours))], np.int64),
        stop_formula=-1 if stop is None else formula(stop, None),
        goal_formula=-1 if goal is None else formula(goal, None),
        formulas=program_arrays(programs),
    )
    return tables, blamed
