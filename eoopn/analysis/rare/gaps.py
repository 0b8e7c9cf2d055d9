"""Which firings narrow the gap between the two sides of a comparison, and by how much."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable

from eoopn.engine.unfolding import Unfolding
from eoopn.expressions.terms import COMPARISONS, Operation, Term, is_constant
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Mode

Outcome = tuple[Mode, int | None]
"""A mode, and the branch that it follows."""
_CONDITIONS = (*COMPARISONS, "and", "or", "not")


class Gaps:
    """`value` gives a term's value in the first marking, where slopes are taken."""

    def __init__(self, unfolding: Unfolding, value: Callable[[Term], float]) -> None:
        self._unfolding, self._value = unfolding, value
        self._changers: dict[int, list[Mode]] = defaultdict(list)
        for mode in unfolding.modes:
            moves = [*mode.takes(), *(move for _, _, puts in unfolding.outcomes[mode] for move in puts)]
            for place in {*mode.node.clears, *(place for place, _, _ in moves)}:
                self._changers[place].append(mode)

    def slopes(self, term: Term) -> dict[Term, float]:
        """How a term changes with each count and each condition in it, where that is not 0."""
        slopes: dict[Term, float] = defaultdict(float)
        self._add_slopes(term, 1.0, slopes)
        return {part: slope for part, slope in slopes.items() if slope}

    def _add_slopes(self, term: Term, slope: float, slopes: dict[Term, float]) -> None:
        """Of a function's slope, only the sign is kept."""
        if isinstance(term, TokenCount) or (isinstance(term, Operation) and term.name in _CONDITIONS):
            slopes[term] += slope
        elif isinstance(term, Operation):
            name, operands = term.name, term.operands
            values = [self._value(each) or 1.0 for each in operands] if name in ("*", "/", "**") else []
            for at, each in enumerate(operands):
                factor = -1.0 if name == "negative" else 1.0
                if name == "*":
                    factor = math.prod(values[:at] + values[at + 1 :])
                elif name == "/":
                    factor = (-values[0] / values[1] if at else 1.0) / values[1]
                elif name == "**":
                    factor = math.copysign(1.0, values[0] - 1 if at else values[1])
                elif name == "if" and not at:
                    factor = self._value(operands[1]) - self._value(operands[2])
                self._add_slopes(each, slope * factor, slopes)

    def pulls(self, slopes: dict[Term, float]) -> dict[Outcome, float]:
        """By how much the outcomes that change a gap narrow it. A count that varies is taken for 1."""
        pulls: dict[Outcome, float] = defaultdict(float)
        for leaf, slope in slopes.items():
            for mode in self._changers[leaf.place] if isinstance(leaf, TokenCount) else ():
                for branch, _, puts in self._unfolding.outcomes[mode]:
                    change = _moved(leaf, puts) - _moved(leaf, mode.takes())
                    if leaf.place in mode.node.clears:
                        change -= max(self._value(leaf), 1.0)
                    elif self._unfolding.net.places[leaf.place].kind == "broadcast":
                        ids = {each.id for each in self._unfolding.colours[leaf.place] if leaf.counts(each)}
                        change = change or -any(to == leaf.place and each.id in ids for to, each, _ in puts)
                    pulls[mode, branch] -= slope * change
        least = 1e-9 * max(map(abs, slopes.values()), default=0.0)
        return {each: pull for each, pull in pulls.items() if abs(pull) > least}


def _moved(leaf: TokenCount, moves: Iterable[tuple[int, Term, Term]]) -> float:
    counts = (count for place, token, count in moves if place == leaf.place and leaf.counts(token))
    return sum(count if is_constant(count) else 1 for count in counts)
