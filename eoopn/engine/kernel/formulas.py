"""Evaluating what follows the marking, by the programs of `engine/programs.py`. NaN stands for no value."""

from __future__ import annotations

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.job import JobFields
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.read_set import ReadSetFields, read
from eoopn.engine.kernel.struct import Floats, Ints, sized
from eoopn.engine.programs import CELL, STACK, run_program

_run_program = compiled(run_program)


class FormulaFields(ReadSetFields):
    """The programs."""

    formula_start: Ints
    formula_code: Ints
    formula_constants: Floats
    stack: Floats = sized(STACK)


@compiled_apart
def evaluate(k: FormulaFields, formula: int) -> float:
    """Every cell that the formula names joins the step's read set."""
    first, end = k.formula_start[formula], k.formula_start[formula + 1]
    for at in range(first, end if k.journal_id else first, 2):
        if k.formula_code[at] == CELL:
            read(k, k.formula_code[at + 1])
    return _run_program(k.formula_code, k.formula_constants, first, end, k.cells, k.stack)


@compiled
def is_missing(k: JobFields, value: float, formula: int) -> bool:
    """Whether a formula's value is NaN. If so the run stops, and blames it."""
    if value != value and not k.fault:
        k.fault, k.fault_cell = c.NO_VALUE, formula
    return value != value
