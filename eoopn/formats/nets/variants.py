"""Each row of a flat net as firings that need all their tests, and change cells by constants."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import chain, combinations, product
from typing import NamedTuple

from eoopn.engine.states.cells import Change, Test
from eoopn.engine.states.flat import FlatNet, Row
from eoopn.engine.states.graph import Graph, TooLarge
from eoopn.errors import Unsupported

MAX_VARIANTS = 1000
"""Of one row, for its votes or its servers."""
MAX_MARKINGS = 1_000_000
"""Visited to learn the verdicts of comparison transitions."""


class Variant(NamedTuple):
    """One way for a row to fire."""

    row: Row
    tests: list[Test]
    changes: list[Change]


def lost(cause: str) -> Unsupported:
    """The refusal of an export."""
    return Unsupported(f"PNML would lose meaning: {cause}. Save the net as .net.json instead")


def variants(flat: FlatNet) -> Iterator[Variant]:
    """In firing order. Variants of a row exclude each other, except that each server has its own."""
    for place in flat.cells.queues:
        raise lost(f"place {flat.net.places[place].name!r} keeps tokens of several colours in order")
    verdicts = _verdicts(flat) if any(row.watched for row in flat.rows) else {}
    running = [flat.stop.opposite()] if flat.stop else []
    sharing: dict[Hashable, list[Row]] = defaultdict(list)
    for row in flat.rows:
        ahead = sharing[row.mode.clock] if row.law else []
        choices = product(_quorums(row), _servers(row, flat), _none_of(ahead, row))
        outcomes = verdicts.get(row, []) if row.watched else [([], row.changes)]
        for choice, (tests, changes) in product(choices, outcomes):
            every = [*row.tests, *tests, *chain(*choice), *running]
            if all(test.cells or test.fewer for test in every):
                yield Variant(row, [test for test in every if test.cells], changes)
        ahead.append(row)


def _none_of(ahead: list[Row], row: Row) -> list[list[Test]]:
    """A clock runs for the first of its modes that is enabled. The ways for none of those ahead to be."""
    ways: list[list[Test]] = [[]]
    for other in ahead:
        ways = [way + more for way in ways for more in _failures(other.tests, [*row.tests, *way])]
        if len(ways) > MAX_VARIANTS:
            raise lost(f"too many modes share the clock of {row.mode.node.path!r}")
    return ways


def _failures(tests: list[Test], given: list[Test]) -> list[list[Test]]:
    """For each test that can be the first to fail: that those before it hold, and it does not."""
    if any(test.opposite() in given for test in tests):
        return [[]]
    open_tests = [test for test in tests if test not in given]
    return [[*open_tests[:at], test.opposite()] for at, test in enumerate(open_tests)]


def _quorums(row: Row) -> Iterator[list[Test]]:
    """For each choice of votes: that they hold, and that those passed over on the way do not."""
    if math.comb(len(row.votes), row.mode.quorum) > MAX_VARIANTS:
        raise lost(
            f"transition {row.mode.node.path!r} can pick its inputs in more than {MAX_VARIANTS:,} ways"
        )
    for chosen in combinations(range(len(row.votes)), row.mode.quorum):
        votes = enumerate(row.votes[: max(chosen, default=-1) + 1])
        yield [vote if at in chosen else vote.opposite() for at, vote in votes]


def _servers(row: Row, flat: FlatNet) -> Iterator[list[Test]]:
    """The second of several servers is a transition that needs twice the tokens, and so on."""
    if MAX_VARIANTS < row.servers < math.inf:
        raise lost(f"transition {row.mode.node.path!r} has more than {MAX_VARIANTS:,} servers")
    yield []
    needs, taken = row.mode.needs(), [move[:2] for move in row.mode.takes()]
    for busy in range(2, int(row.servers) + 1) if row.servers < math.inf else ():
        yield [Test((flat.cells.number[colour],), busy * needs[colour]) for colour in taken]


def _verdicts(flat: FlatNet) -> dict[Row, list[tuple[list[Test], list[Change]]]]:
    """Every verdict that a run can meet, with tests that hold for just the tokens that it was given for."""
    try:
        graph = Graph(flat, timed=True, limit=MAX_MARKINGS)
    except TooLarge as error:
        path = next(row.mode.node.path for row in flat.rows if row.watched)
        raise lost(f"the verdicts of the comparison {path!r} cannot be listed, since {error.cause}") from None
    found = defaultdict(list)
    for row, values, verdict in graph.consulted:
        if verdict is not None:
            tests = [Test((cell,), 1, not value) for cell, value in values.items()]
            changes = {change.cell: change for change in (*verdict, *row.changes)}
            found[row].append((tests, list(changes.values())))
    return found
