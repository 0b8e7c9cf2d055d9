"""What follows the marking, for the kernel: conditions, weights and counts as programs over its cells."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from eoopn.engine.compiler.arrays import HUGE, Tables
from eoopn.engine.compiler.cells import ALWAYS, CellAllocator, Op, Test
from eoopn.engine.compiler.modes import CompiledMode
from eoopn.engine.kernel import codes as c
from eoopn.engine.programs import CellValue, Programs, may_fail
from eoopn.errors import NetError
from eoopn.expressions.terms import Operation, Term, apply, is_constant
from eoopn.petri.formulas import TokenCount
from eoopn.petri.nodes import Node
from eoopn.petri.varying import value_in


class FormulaTables:
    """Like tests, terms must be known before the cells are asked for any move."""

    def __init__(self, cells: CellAllocator) -> None:
        self.cells, self.net, self.programs = cells, cells.unfolding.net, Programs(cells.counting)
        self.amounts = {0.0: 0}
        """The amounts of all increments, with their numbers."""
        self._terms: list[tuple[Term, Node | None]] = []
        self._varying_code: list[int] = []
        self._counts_all = False

    def ask_for_cells(self, terms: Iterable[Term]) -> None:
        """For terms that get their programs later. Every place is counted too, to name a marking at fault."""
        for term in terms:
            if not is_constant(term):
                self.programs.over_cells(term)
                for place in range(0 if self._counts_all else len(self.net.places)):
                    self.cells.counting(TokenCount(place))
                self._counts_all = True

    def add(self, term: Term, row: CompiledMode | None = None) -> int:
        """The number of a new formula. The `row`'s transition is blamed if it has no value."""
        self.ask_for_cells([term])
        self._terms.append((term, row.mode.node if row and row.mode else None))
        return self.programs.add(term)

    def add_condition(self, row: CompiledMode, term: Term) -> None:
        """Comparisons of one cell with a number become plain tests, which are quicker and wake less."""
        over_cells = self.programs.over_cells(term)
        if may_fail(over_cells):
            row.doubt, rest = term, over_cells
        else:
            parts = [(each, _as_tests(each)) for each in _conjuncts(over_cells)]
            row.tests = row.tests + [test for _, tests in parts for test in tests or ()]
            rest = apply("and", *(each for each, tests in parts if tests is None))
        if rest != 1:
            row.condition = self.add(term if row.doubt is term else rest, row)
            row.reads = frozenset(self.programs.cells(rest))
            row.checks = [row.condition] if row.doubt is term else []

    def add_weight(self, row: CompiledMode, term: Term) -> None:
        """That of a mode or branch in a random choice."""
        term = apply("*", row.doubt, term)
        if is_constant(term):
            row.weight = term
        else:
            row.formula = self.add(term, row)
            row.checks = [row.formula]

    def varying_ops(
        self, row: CompiledMode, first: Sequence[Op] = (), increments: Mapping[int, Term] | None = None
    ) -> list[Op]:
        """The one operation of a firing that has counts to work out or terms to check; else nothing."""
        takes, clears = (row.mode.takes(), row.mode.node.clears) if row.mode else ([], [])
        if not row.checks and all(is_constant(count) for _, _, count in (*takes, *row.puts)):
            return []
        start = len(self._varying_code)
        for formula in row.checks:
            self._varying_code += c.CHECK, 0, 0, formula
        self._extend(first, -1)
        for moves, taken in ((takes, True), (row.puts, False)):
            self._extend([] if taken else self.cells.moves([], clears, []), -1)
            for place, token, count in moves:
                move = [(place, token, count if is_constant(count) else 1)]
                ops = self.cells.moves(move, [], []) if taken else self.cells.moves([], [], move)
                formula = -1 if is_constant(count) else self.add(count, row)
                self._extend(ops or [(c.CHECK, 0, 0, 0.0)], formula)
        for tally, amount in (increments or {}).items():
            one = self.amounts.setdefault(1.0, len(self.amounts))
            self._varying_code += c.INCREMENT, tally, one, self.add(amount, row)
        return [(c.VARYING, start, len(self._varying_code), 0.0)]

    def _extend(self, ops: Sequence[Op], formula: int) -> None:
        for code, target, value, _ in ops:
            self._varying_code += code, target, value, formula

    def explain(self, formula: int, cells: Any) -> NetError:
        """Why a formula has no value in the marking that the cells hold."""
        term, node = self._terms[formula]
        try:
            value_in(
                self.net, lambda leaf: sum(int(cells[at]) for at in self.cells.counting(leaf)), term, node
            )
        except NetError as error:
            return error
        cause = "an expression has a number that is too large"
        return node.error(cause) if node else NetError(cause)

    def tables(self) -> Tables:
        """Once all have been added."""
        return {
            "formula_start": self.programs.starts,
            "formula_code": self.programs.code,
            "formula_constants": self.programs.constants,
            "varying_code": self._varying_code,
        }


def _conjuncts(term: Term) -> list[Term]:
    if isinstance(term, Operation) and term.name in ("and", "number"):
        return [part for each in term.operands for part in _conjuncts(each)]
    return [term]


def _as_tests(term: Term) -> list[Test] | None:
    match term:
        case CellValue(cell):
            return [(cell, 1)]
        case Operation("not", (CellValue(cell),)):
            return [(cell, -1)]
        case Operation(sign, (CellValue(cell), float(bound))) if 0 <= bound < HUGE - 1:
            at_least, above = math.ceil(bound), math.floor(bound) + 1
            if sign in (">=", ">", "<=") or (sign == "==" and at_least < above) or (sign == "<" and at_least):
                tests = {
                    ">=": [at_least],
                    ">": [above],
                    "<": [-at_least],
                    "<=": [-above],
                    "==": [at_least, -above],
                }
                return [(cell, each) for each in tests[sign] if each]
    return None


def as_product(term: Term) -> tuple[float, tuple[int, int]] | None:
    """A term over cells as a number, not below 0, times two cells; if it is so."""
    factor, cells, parts = 1.0, [], [term]
    for part in parts:
        match part:
            case CellValue(cell):
                cells.append(cell)
            case float(number) if number >= 0:
                factor *= number
            case Operation("*" | "number" | "not negative", operands):
                parts += operands
            case Operation("/", (above, float(below))) if below > 0:
                parts += above, 1 / below
            case _:
                return None
    first, second, *_ = *cells, ALWAYS, ALWAYS
    return (factor, (first, second)) if len(cells) <= 2 and factor < 1e280 else None
