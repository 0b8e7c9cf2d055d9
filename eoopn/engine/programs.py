"""Terms as short programs over cells, in postfix order, and the one function that runs them.

The kernel and the search of state spaces each compile `run_program`. It must agree with
`expressions.terms.substitute`: it gives NaN just where that raises `NoValue`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eoopn.expressions.terms import (
    CHECKS,
    WHOLE_WITHIN,
    Formula,
    Operation,
    Term,
    Undefined,
    is_constant,
    leaves,
    perhaps,
    total,
)
from eoopn.petri.formulas import TokenCount

_NAMES = (
    "cell", "constant", "if",
    "+", "*", "/", "**", "min", "max", "and", "or", "==", "!=", "<", "<=", ">", ">=",
    "negative", "not", "abs", "floor", "ceil", "exp", "log", "log1p", "sqrt", "gamma",
    "whole", "not negative", "positive", "chance",
)  # fmt: skip
(
    CELL, CONSTANT, IF,
    ADD, MULTIPLY, DIVIDE, POWER, MIN, MAX, AND, OR, EQUAL, UNEQUAL, BELOW, AT_MOST, ABOVE, AT_LEAST,
    NEGATIVE, NOT, ABS, FLOOR, CEIL, EXP, LOG, LOG1P, SQRT, GAMMA,
    WHOLE, NOT_NEGATIVE, POSITIVE, CHANCE,
) = range(len(_NAMES))  # fmt: skip
STACK = 2048
"""More than any term needs, since a level of nesting holds two values at most."""


@dataclass(frozen=True, slots=True)
class CellValue(Formula):
    """What a cell holds."""

    cell: int
    is_count = True


class Programs:
    """Programs by number. `cells_of` gives the cells that add up to a count of tokens."""

    def __init__(self, cells_of: Callable[[TokenCount], Iterable[int]]) -> None:
        self._cells_of = cells_of
        self.code: list[int] = []
        """Two numbers for each operation: what it is, and its cell or constant."""
        self.starts = [0]
        self._constants: dict[float, int] = {math.nan: 0}
        self._leaves: dict[Any, Term] = {}

    @property
    def constants(self) -> list[float]:
        """By their numbers in the code."""
        return list(self._constants)

    def over_cells(self, term: Term) -> Term:
        """The term with cells for its counts of tokens."""

        def cells(leaf: Any) -> Term:
            if isinstance(leaf, TokenCount) and leaf not in self._leaves:
                self._leaves[leaf] = total(map(CellValue, self._cells_of(leaf)))
            return self._leaves.get(leaf, leaf)

        return perhaps(term, cells)

    def cells(self, term: Term) -> list[int]:
        """Those that a term reads."""
        return sorted({leaf.cell for leaf in leaves(self.over_cells(term))})

    def add(self, term: Term) -> int:
        """The number of a new program."""
        self._emit(self.over_cells(term))
        self.starts.append(len(self.code))
        return len(self.starts) - 2

    def _emit(self, term: Term) -> None:
        if isinstance(term, CellValue):
            self.code += CELL, term.cell
        elif not isinstance(term, Operation):
            number = math.nan if isinstance(term, Undefined) else term
            self.code += CONSTANT, self._constants.setdefault(number, len(self._constants))
        elif term.name == "number":
            self._emit(term.operands[0])
        else:
            code, (first, *others) = _NAMES.index(term.name), term.operands
            self._emit(first)
            for each in others or [float(code == AND)] * (code in (AND, OR)):
                self._emit(each)
                self.code += () if code == IF else (code, 0)
            self.code += (code, 0) if code == IF or code >= NEGATIVE else ()


def may_fail(term: Term) -> bool:
    """Whether a term may have no value in some marking. If this is false, it has one in all."""
    return not _size(term) < 1e300


def _size(term: Term) -> float:
    """A bound on a term's absolute value; infinite if it may have none."""
    if not isinstance(term, Operation):
        return abs(term) if is_constant(term) else math.inf if isinstance(term, Undefined) else 2.0**63
    name, operands = term.name, term.operands
    sizes = [max(_size(each), 1.0) for each in operands]
    if name == "/" and is_constant(operands[1]) and operands[1]:
        return sizes[0] / abs(operands[1])
    if name in ("/", "**", "exp", "log", "log1p", "sqrt", "gamma") or (name in CHECKS and name != "number"):
        return math.inf
    return math.prod(sizes) if name == "*" else sum(sizes) + 1


def run_program(code: Any, constants: Any, first: int, end: int, cells: Any, stack: Any) -> float:
    """The value of the program that lies from `first` to `end` in the code."""
    top, x = 0, np.float64(0.0)  # the value on top is kept apart from the stack
    for at in range(first, end, 2):
        op = code[at]
        if op <= CONSTANT:
            stack[top] = x
            top += 1
            x = np.float64(cells[code[at + 1]]) if op == CELL else constants[code[at + 1]]
            continue
        if op == IF:
            top -= 2
            x = stack[top] if stack[top] != stack[top] else stack[top + 1] if stack[top] else x
        elif op < NEGATIVE:
            top -= 1
            a, b = stack[top], x
            if op == ADD:
                x = a + b
            elif op == MULTIPLY:
                x = a * b
            elif op == DIVIDE:
                x = a / b
            elif (op == AND and a == 0) or (op == OR and abs(a) > 0):
                x = np.float64(op == OR)
            elif a != a or b != b:
                x = a + b
            elif op == POWER:
                x = a**b
            elif op <= MAX:
                x = a if (a < b) == (op == MIN) else b
            elif op <= OR:
                x = np.float64(b != 0)
            elif op <= UNEQUAL:
                x = np.float64((a == b) == (op == EQUAL))
            elif op in (BELOW, AT_LEAST):
                x = np.float64((a < b) == (op == BELOW))
            else:
                x = np.float64((a > b) == (op == ABOVE))
        elif x != x:
            continue
        elif op <= ABS:
            x = -x if op == NEGATIVE else np.float64(x == 0) if op == NOT else abs(x)
        elif op <= CEIL:
            x = np.floor(x) if op == FLOOR else np.ceil(x)
        elif op == WHOLE:
            x = (
                np.rint(x)
                if abs(x - np.rint(x)) <= WHOLE_WITHIN and x >= -WHOLE_WITHIN
                else np.float64(np.nan)
            )
        elif op > WHOLE:
            fits = x > 0 if op == POSITIVE else x >= 0 and (op == NOT_NEGATIVE or x <= 1)
            x = x if fits else np.float64(np.nan)
        elif op == EXP:
            x = np.float64(math.exp(x) if x < 709.78 else np.nan)
        elif op == SQRT:
            x = np.sqrt(x)
        elif op == GAMMA:
            x = np.float64(math.gamma(x) if 1e-300 < x < 171 else np.nan)
        else:
            x = np.float64(math.log(x) if x > 0 else np.nan) if op == LOG else np.log1p(x)
        if abs(x) == np.inf:
            x = np.float64(np.nan)
    return x
