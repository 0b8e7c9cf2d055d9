"""Recording what a step reads and does, so that `shortcuts.py` can repeat it."""

from __future__ import annotations

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart

EXPECT, CLOCK, SHIFT, BROADCAST, SCOPE = range(5)
"""A cell and its value before the step; a clock and its new mode; a cell and its change; a column and a side;
a scope, and 1 if it wakes."""


@compiled_apart
def record(k: Machine, kind: int, target: int, value: int) -> None:
    at = k.tape_size
    if at < m.TAPE:
        k.tape[at], k.tape[at + 1], k.tape[at + 2] = kind, target, value
        k.tape_size = at + 3
    else:
        k.taping = 0


@compiled
def read(k: Machine, cell: int) -> int:
    """A step must read each cell through this before it depends on it or changes it."""
    if k.taping and k.cell_tape[cell] != k.taping:
        k.cell_tape[cell] = k.taping
        record(k, EXPECT, cell, k.cells[cell])
    return k.cells[cell]
