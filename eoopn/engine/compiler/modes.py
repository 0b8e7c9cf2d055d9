"""The kernel's modes, one row each, and its clocks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from eoopn.engine.compiler.cells import Op, Test
from eoopn.expressions.terms import Term
from eoopn.petri.modes import Mode, Moves


@dataclass(slots=True, eq=False)
class CompiledMode:
    """A branch of a mode, or, with no `mode`, the kernel's own: the start, the stop or a goal reached."""

    number: int
    tests: list[Test]
    ops: list[Op] = field(default_factory=list)
    mode: Mode | None = None
    votes: list[Test] = field(default_factory=list)
    branch: int | None = None
    puts: Moves = field(default_factory=list)
    weight: float = 1.0
    conflict_set: tuple[int, int] = (0, 0)
    comparison: int = -1
    clock: int = -1
    law: int = -1
    delay: float = math.inf
    servers: int = 1
    takes: int = 0
    is_whole: bool = True
    """False for one of several branches."""
    trigger: CompiledMode | None = None
    """For a branch of a delay: the row that its clock fires, which does nothing but start the choice."""
    is_trigger: bool = False

    # What follows the marking. Numbers are those of formulas.
    condition: int = -1
    doubt: Term = 1.0
    """Its condition, if that may have no value."""
    formula: int = -1
    """As the kernel's `mode_formula`."""
    checks: Sequence[int] = ()
    """What must have a value when it fires."""
    factors: tuple[int, int] = (0, 0)
    reads_law: bool = False
    reads: frozenset[int] = frozenset()
    """The cells to which it must listen at any value."""

    @property
    def quorum(self) -> int:
        """How many of its votes it needs."""
        return self.mode.quorum if self.mode else 0


@dataclass(slots=True)
class CompiledClock:
    """`name` stays the same when other parts of the net change, and so keys the clock's random numbers."""

    kind: int
    name: str
    rows: list[CompiledMode]
    servers: int = 0
    """The most that it can have, if it is a varying clock."""
    reads: set[int] = field(default_factory=set)
    """The cells of an observer."""
