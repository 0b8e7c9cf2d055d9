"""The compiled breadth-first search. Markings are packed into 64-bit words, and found again by a hash table.

It allocates nothing. When it needs more room, a wider cell or a decision, it returns and says so,
and is called again to go on from the same firing.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoopn.engine.programs import run_program
from eoopn.jit import cached

Longs = NDArray[np.int64]
Ints = NDArray[np.int32]
Floats = NDArray[np.float64]

DONE, PAUSED, FULL, EDGES_FULL, NARROW, UNKNOWN, NO_VALUE = range(7)
"""Why the search returned."""
AT, ROW, TURN, COUNT, EDGES, CELL, VALUE = range(7)
"""In `progress`: the marking, row and turn in hand; markings and edges so far; what did not fit.
After NO_VALUE, CELL is the formula."""
DEAD, TANGIBLE, VANISHING, STOPPED = range(4)
IMMEDIATE, TIMED, IDLE = range(3)
TESTS, VOTES, CHANGES, WATCHED, QUORUM, ROW_TURN, KIND, CLOCK, LEAD, CONDITION, FIRES = range(11)
"""The columns of `SearchTables.rows`. The first four are where the row's share of a list begins. LEAD is the
first row of its mode. CONDITION and FIRES are formulas, or -1: it is enabled; it can fire, if it is."""
LABEL, CHILD, SIBLING, FIRST, END = range(5)
"""The columns of `SearchState.trie`."""
NO_TURN, DISABLED = -1, -1


def jit(function: Callable[..., Any]) -> Any:
    """For a function that allocates nothing."""
    return cached(function, error_model="numpy", _nrt=False, forceinline=True)


class ProgramArrays(NamedTuple):
    """`engine.programs.Programs`, and room to run them."""

    starts: Longs
    code: Longs
    constants: Floats
    stack: Floats


class SearchTables(NamedTuple):
    """The net. A test is a row of: first and end in `test_cells`, a count, and 1 if there must be fewer.

    A change is a row of: a cell, 1 if it is reset, an amount, and a formula for the amount or -1.
    """

    rows: Longs
    tests: Longs
    votes: Longs
    stop: Longs
    test_cells: Longs
    changes: Longs
    watched: Longs
    room: Longs
    place_start: Longs
    stop_formula: int
    goal_formula: int
    """No delay fires where it holds, or has no value. Either formula may be -1."""
    formulas: ProgramArrays


class SearchState(NamedTuple):
    """What has been found.

    `layout` has each cell's word, shift and mask. `trie` leads from a row's number, through its watched cells
    that are not 0, to its share of `answers`. `values` and `clock_used` are scratch space.
    """

    progress: Longs
    layout: Longs
    markings: Longs
    table: Ints
    origins: Ints
    kinds: NDArray[np.int8]
    edges: Ints
    trie: Longs
    answers: Longs
    fired: Longs
    values: Longs
    clock_used: Longs
    bounds: Longs


_run_program = cached(run_program, error_model="numpy", _nrt=False)


@jit
def _value(formulas: ProgramArrays, formula: int, values: Longs) -> float:
    first, end = formulas.starts[formula], formulas.starts[formula + 1]
    return _run_program(formulas.code, formulas.constants, first, end, values, formulas.stack)


@jit
def evaluate(
    formulas: ProgramArrays, store: SearchState, cells: Longs, markings: Longs, found: Floats
) -> None:
    """The first formula, which reads these cells, in some markings."""
    layout = store.layout
    for at in range(len(markings)):
        for cell in cells:
            store.values[cell] = (store.markings[markings[at], layout[cell, 0]] >> layout[cell, 1]) & layout[
                cell, 2
            ]
        found[at] = _value(formulas, 0, store.values)


@jit
def _slot(table: Ints, markings: Longs, number: int) -> int:
    """Where in the table the marking is, or would go."""
    code, words = 0, markings.shape[1]
    for word in range(words):
        code = (code ^ markings[number, word]) * 0x2545F4914F6CDD1D
        code = (code ^ ((code >> 32) & 0xFFFFFFFF)) * 0x61C8864680B583EB
        code ^= (code >> 29) & 0x7FFFFFFFF
    slot = code & (len(table) - 1)
    while table[slot] >= 0:
        word = 0
        while word < words and markings[table[slot], word] == markings[number, word]:
            word += 1
        if word == words:
            break
        slot = (slot + 1) & (len(table) - 1)
    return slot


@jit
def index(table: Ints, markings: Longs, count: int) -> None:
    """Enter the markings in an empty table."""
    for number in range(count):
        table[_slot(table, markings, number)] = number


@jit
def _passes(tests: Longs, test: int, test_cells: Longs, values: Longs) -> bool:
    total = 0
    for at in range(tests[test, 0], tests[test, 1]):
        total += values[test_cells[at]]
    return bool((total >= tests[test, 2]) != tests[test, 3])


@jit
def _recall(trie: Longs, row: int, watched: Longs, values: Longs) -> int:
    """The node that has the row's answer for these values, or -1."""
    node = row
    for cell in watched:
        if values[cell] and node >= 0:
            node = trie[node, CHILD]
            while node >= 0 and trie[node, LABEL] != values[cell] * len(values) + cell:
                node = trie[node, SIBLING]
    return node if node >= 0 and trie[node, END] >= 0 else -1


@jit
def _apply(
    changes: Longs, first: int, end: int, room: Longs, layout: Longs, markings: Longs, progress: Longs
) -> bool:
    """Change the marking after the last. False if a cell is too narrow."""
    new = progress[COUNT]
    for at in range(first, end):
        cell = changes[at, 0]
        word, shift, mask = layout[cell, 0], layout[cell, 1], layout[cell, 2]
        old = (markings[new, word] >> shift) & mask
        value = min(changes[at, 2] + (0 if changes[at, 1] else old), room[cell])
        if value > mask:
            progress[CELL], progress[VALUE] = cell, value
            return False
        markings[new, word] += (value - old) << shift
    return True


@jit
def search(rules: SearchTables, store: SearchState, pause_at: int) -> int:
    """Follow every firing from each marking in turn. Edges are kept if there is any room for them."""
    rows, tests, votes, stop, test_cells, changes, watched, room, place_start = rules[:9]
    stop_formula, goal_formula, formulas = rules.stop_formula, rules.goal_formula, rules.formulas
    progress, layout, markings, table = store.progress, store.layout, store.markings, store.table
    kinds, edges, trie, bounds = store.kinds, store.edges, store.trie, store.bounds
    values, clock_used, places = store.values, store.clock_used, len(place_start) - 1
    for clock in range(len(clock_used)):
        clock_used[clock] = -1
    while progress[AT] < progress[COUNT]:
        at, turn = progress[AT], progress[TURN]
        if at >= pause_at:
            return PAUSED
        for cell in range(len(layout)):
            values[cell] = (markings[at, layout[cell, 0]] >> layout[cell, 1]) & layout[cell, 2]
        everywhere = 0
        for place in range(places):
            held = 0
            for cell in range(place_start[place], place_start[place + 1]):
                held += values[cell]
            bounds[place], everywhere = max(bounds[place], held), everywhere + held
        bounds[places] = max(bounds[places], everywhere)
        if len(stop) and _passes(stop, 0, test_cells, values):
            kinds[at] = STOPPED
        if stop_formula >= 0:
            holds = _value(formulas, stop_formula, values)
            if holds != holds:
                progress[CELL] = stop_formula
                return NO_VALUE
            if holds:
                kinds[at] = STOPPED
        at_goal = goal_formula >= 0 and _value(formulas, goal_formula, values) != 0
        for row in range(0 if kinds[at] == STOPPED else len(rows) - 1):
            if turn != NO_TURN and rows[row, ROW_TURN] > turn:
                break
            if at_goal and rows[row, KIND] != IMMEDIATE:
                break
            test, ayes = rows[row, TESTS], 0
            while test < rows[row + 1, TESTS] and _passes(tests, test, test_cells, values):
                test += 1
            if test < rows[row + 1, TESTS]:
                continue
            for vote in range(rows[row, VOTES], rows[row + 1, VOTES]):
                ayes += _passes(votes, vote, test_cells, values)
            user = at * len(rows) + rows[row, LEAD]  # the first mode to ask for a clock has it
            if ayes < rows[row, QUORUM] or at * len(rows) <= clock_used[rows[row, CLOCK]] < user:
                continue
            formula = rows[row, CONDITION]
            holds = _value(formulas, formula, values) if formula >= 0 else 1.0
            if holds == 0:
                continue
            clock_used[rows[row, CLOCK]] = user
            if row < progress[ROW]:
                continue
            progress[ROW], new, first, end = row, progress[COUNT], 0, 0
            if holds == holds and rows[row, FIRES] >= 0:
                formula = rows[row, FIRES]
                holds = _value(formulas, formula, values)
            if holds != holds:
                progress[CELL] = formula
                return NO_VALUE
            if holds == 0 or rows[row, KIND] == IDLE:
                continue
            if rows[row, WATCHED] < rows[row + 1, WATCHED]:
                node = _recall(trie, row, watched[rows[row, WATCHED] : rows[row + 1, WATCHED]], values)
                if node < 0:
                    return UNKNOWN
                first, end = trie[node, FIRST], trie[node, END]
                if first == DISABLED:
                    continue
            if new == len(markings):
                return FULL
            if 0 < len(edges) == progress[EDGES]:
                return EDGES_FULL
            for word in range(markings.shape[1]):
                markings[new, word] = markings[at, word]
            if first < end and not _apply(store.answers, first, end, room, layout, markings, progress):
                return NARROW
            first, end = rows[row, CHANGES], rows[row + 1, CHANGES]
            for change in range(first, end if rows[row, FIRES] >= 0 else first):
                if changes[change, 3] >= 0:
                    changes[change, 2] = int(min(_value(formulas, changes[change, 3], values), 2.0**61))
            if not _apply(changes, first, end, room, layout, markings, progress):
                return NARROW
            slot = _slot(table, markings, new)
            if table[slot] < 0:
                table[slot], store.origins[new, 0], store.origins[new, 1] = new, at, row
                progress[COUNT] += 1
            if len(edges):
                edge = progress[EDGES]
                edges[edge, 0], edges[edge, 1], edges[edge, 2] = at, table[slot], row
            progress[EDGES] += 1
            store.fired[row] += 1
            kinds[at] = max(kinds[at], VANISHING if rows[row, KIND] == IMMEDIATE else TANGIBLE)
            progress[TURN] = turn = rows[row, ROW_TURN]
        progress[AT], progress[ROW], progress[TURN] = at + 1, 0, NO_TURN
    return DONE
