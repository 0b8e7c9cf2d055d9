"""What is sure of a term or a row in all markings whose counts lie in some ranges: interval arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product

from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.expressions.terms import CHECKS, NoValue, Operation, Term, Undefined, apply, is_constant

Range = tuple[float, float]
ANY_NUMBER: Range = (-math.inf, math.inf)
"""Also for a term that may have no value."""
MANY = 1e18
"""Stands for any number of tokens: no engine counts so far."""
_MONOTONE = ("exp", "log", "log1p", "sqrt", "floor", "ceil", "negative", *CHECKS)
_BINARY = ("+", "*", "/", "**", "min", "max", "<", "<=", ">", ">=")


class MarkingRange:
    """`held` gives the range of the sum of some cells."""

    def __init__(self, flat: FlatNet, held: Callable[[Sequence[int]], Range]) -> None:
        self._flat, self._held = flat, held

    def of(self, term: Term) -> Range:
        """The least and the most that a term can be."""
        if is_constant(term):
            return term, term
        if not isinstance(term, Operation):
            return ANY_NUMBER if isinstance(term, Undefined) else self._held(self._flat.cells.counting(term))
        if term.name == "if":
            truth, yes, no = self.holds(term.operands[0]), *map(self.of, term.operands[1:])
            return (min(yes[0], no[0]), max(yes[1], no[1])) if truth is None else yes if truth else no
        if term.name in ("and", "or", "not"):
            truths, decisive = set(map(self.holds, term.operands)), term.name != "and"
            truth = decisive if decisive in truths else None if None in truths else not decisive
            return (0.0, 1.0) if truth is None else (float(truth != (term.name == "not")),) * 2
        return _applied(term.name, list(map(self.of, term.operands)))

    def holds(self, term: Term) -> bool | None:
        """True if a term is never 0, False if it always is, and otherwise None."""
        low, high = self.of(term)
        return True if low > 0 or high < 0 else False if low == high else None

    def passes(self, cells: Sequence[int], bound: int, fewer: bool) -> bool | None:
        """The same for a `Test`."""
        low, high = self._held(cells)
        return not fewer if low >= bound else fewer if high < bound else None

    def enables(self, row: FlatMode) -> bool | None:
        """The same for a row's arcs and guard. What a comparison decides is not asked."""
        truths = {self.passes(*test) for test in row.tests}
        if False in truths:
            return False
        votes = [self.passes(*test) for test in row.votes]
        ayes, open_ones = votes.count(True), votes.count(None)
        truths.add(
            True if ayes >= row.mode.quorum else None if ayes + open_ones >= row.mode.quorum else False
        )
        truths.add(self.holds(row.condition))
        return False if False in truths else None if None in truths else True


def _applied(name: str, operands: list[Range]) -> Range:
    (low, high), (least, most) = operands[0], operands[-1]
    if ANY_NUMBER in operands:
        return ANY_NUMBER
    if name in ("==", "!="):
        is_equal = low == high == least == most
        return (float(is_equal == (name == "==")),) * 2 if is_equal or high < least or most < low else (0, 1)
    if name == "abs":
        return max(low, -high, 0.0), max(-low, high)
    if (name == "/" and least <= 0 <= most) or (name == "**" and low < 0):
        return ANY_NUMBER
    if name in _BINARY:
        return reduce(lambda a, b: _at_corners(name, a, b), operands)
    return _at_corners(name, operands[0]) if name in _MONOTONE or low == high else ANY_NUMBER


def _at_corners(name: str, *operands: Range) -> Range:
    """For an operation that only rises or only falls with each operand."""
    try:
        values = [apply(name, *corner) for corner in product(*operands)]
    except NoValue:
        return ANY_NUMBER
    return min(values), max(values)
