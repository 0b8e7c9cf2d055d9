"""Each row of a flat net as firings that need all their tests, and change cells by constants."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import chain, combinations, product
from typing import NamedTuple

from eoopn.engine.states.cells import CellChange, Test
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.errors import Unsupported

MAX_VARIANTS = 1000
"""Of one row."""
MAX_BOARDS = 5000
"""The sets of tokens for which the verdicts of comparison transitions are listed."""


class Variant(NamedTuple):
    """One way for a row to fire."""

    row: FlatMode
    tests: list[Test]
    changes: list[CellChange]


def lost(cause: str) -> Unsupported:
    """The refusal of an export."""
    return Unsupported(f"PNML would lose meaning: {cause}. Save the net as .net.json instead")


def variants(flat: FlatNet) -> Iterator[Variant]:
    """In firing order. Variants of a row exclude each other, except that each server has its own."""
    for place in flat.cells.queues:
        raise lost(f"place {flat.net.places[place].name!r} keeps tokens of several colours in order")
    verdicts = _verdicts(flat)
    running = [flat.stop.opposite()] if flat.stop else []
    sharing: dict[Hashable, list[FlatMode]] = defaultdict(list)
    for row in flat.rows:
        ahead = sharing[row.mode.clock] if row.law else []
        choices = product(
            _at_least(row.mode.quorum, row.votes, row), _servers(row, flat), _none_of(ahead, row)
        )
        outcomes = verdicts.get(row, []) if row.watched else [([], row.changes)]
        for choice, (tests, changes) in product(choices, outcomes):
            ways = [_by_id(test, row, flat) for test in (*row.tests, *tests, *chain(*choice), *running)]
            _check_count(math.prod(map(len, ways)), row)
            yield from (Variant(row, list(chain(*each)), changes) for each in product(*ways))
        ahead.append(row)


def _none_of(ahead: list[FlatMode], row: FlatMode) -> list[list[Test]]:
    """A clock runs for the first of its modes that is enabled. The ways for none of those ahead to be."""
    ways: list[list[Test]] = [[]]
    for other in {
        each.mode: each for each in ahead if each.mode != row.mode
    }.values():  # one for all branches
        ways = [way + more for way in ways for more in _failures(other.tests, [*row.tests, *way])]
        _check_count(len(ways), row)
    return ways


def _failures(tests: list[Test], given: list[Test]) -> list[list[Test]]:
    """For each test that can be the first to fail: that those before it hold, and it does not."""
    if any(test.opposite() in given for test in tests):
        return [[]]
    open_tests = [test for test in tests if test not in given]
    return [[*open_tests[:at], test.opposite()] for at, test in enumerate(open_tests)]


def _check_count(count: float, row: FlatMode) -> None:
    if count > MAX_VARIANTS:
        raise lost(f"one mode of {row.mode.node.path!r} would become more than {MAX_VARIANTS:,} transitions")


def _at_least(count: int, tests: list[Test], row: FlatMode) -> list[list[Test]]:
    """For each choice of so many tests: that they hold, and that those passed over on the way do not."""
    _check_count(math.comb(len(tests), count), row)
    return [
        [
            test if at in chosen else test.opposite()
            for at, test in enumerate(tests[: max(chosen, default=-1) + 1])
        ]
        for chosen in combinations(range(len(tests)), count)
    ]


def _by_id(test: Test, row: FlatMode, flat: FlatNet) -> list[list[Test]]:
    """The ways to pass a test. The ids on a board are replaced one by one, so no one place can count several.

    A delay that is not exponential stays whole, since its clock would restart between its variants.
    """
    if not test.cells:
        return [[]] if test.fewer else []
    ids: dict[str, list[int]] = defaultdict(list)
    for cell in test.cells:
        place, token = flat.cells.colours[cell]
        ids[token.id].append(cell)
    if len(ids) == 1 or flat.net.places[place].kind != "broadcast" or row.ages:
        return [[test]]
    parts = [Test(tuple(cells), 1, test.fewer) for cells in ids.values()]
    return _at_least(max(len(parts) - test.bound + 1, 0) if test.fewer else test.bound, parts, row)


def _servers(row: FlatMode, flat: FlatNet) -> Iterator[list[Test]]:
    """The second of several servers is a transition that needs twice the tokens, and so on."""
    servers = int(row.servers) if row.servers < math.inf else 1
    _check_count(servers, row)
    yield []
    needs, taken = row.mode.needs(), [move[:2] for move in row.mode.bound_takes()]
    for busy in range(2, servers + 1):
        yield [Test((flat.cells.number[colour],), busy * needs[colour]) for colour in taken]


def _verdicts(flat: FlatNet) -> dict[FlatMode, list[tuple[list[Test], list[CellChange]]]]:
    """The verdict of each comparison on each set of tokens that it may see, with tests for just that set.

    The sets are those that arise if any transition may put its tokens on the board at any time.
    """
    comparisons = [row for row in flat.rows if row.watched]
    watched = {cell for row in comparisons for cell in row.watched}
    moves = dict.fromkeys(tuple(each for each in row.changes if each.cell in watched) for row in flat.rows)
    boards = [frozenset(cell for cell, value in enumerate(flat.cells.initial()) if value and cell in watched)]
    known, verdicts = set(boards), dict[tuple[FlatMode, frozenset[int]], list[CellChange] | None]()
    for board in boards:
        for row in comparisons:
            if (key := (row, board.intersection(row.watched))) not in verdicts:
                verdicts[key] = flat.consult(row, dict.fromkeys(key[1], 1))
            for changes in (*moves, verdicts[key] or ()):
                after = board - {each.cell for each in changes} | {
                    each.cell for each in changes if each.amount
                }
                if after not in known:
                    known.add(after)
                    boards.append(after)
        if len(boards) > MAX_BOARDS:
            path = comparisons[0].mode.node.path
            raise lost(f"the comparison {path!r} has more than {MAX_BOARDS:,} cases to tell apart")
    found = defaultdict(list)
    for (row, board), verdict in verdicts.items():
        if verdict is not None:
            changes_by_cell = {change.cell: change for change in (*verdict, *row.changes)}
            found[row].append((_exactly(board, row.watched, flat), list(changes_by_cell.values())))
    return found


def _exactly(board: frozenset[int], watched: list[int], flat: FlatNet) -> list[Test]:
    """A token on the board rules out the others of its id, so those need no test."""
    id_of = {cell: flat.cells.colours[cell][1].id for cell in watched}
    present = {id_of[cell] for cell in board}
    return [
        Test((cell,), 1, cell not in board) for cell in watched if cell in board or id_of[cell] not in present
    ]
