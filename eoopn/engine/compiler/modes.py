"""The kernel's modes, one row each, and the clocks that run for the timed ones."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from eoopn.engine.clock import mixed_laws
from eoopn.engine.compiler.cells import Op, Test
from eoopn.engine.kernel import codes as c
from eoopn.laws import NEVER, Exponential, Fixed, Law
from eoopn.petri.modes import Mode, Moves
from eoopn.petri.transitions import Delay

_KINDS = {"restart": c.FORGET, "carry": c.CARRY, "calendar": c.CALENDAR}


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


def make_clocks(rows: list[CompiledMode], race: bool) -> tuple[list[CompiledClock], list[Law]]:
    """The clocks, racing ones first, and their laws. Fills in the timed rows."""
    groups: dict[Hashable, list[tuple[CompiledMode, Mode]]] = {}
    for row in rows:
        if row.mode is not None and isinstance(row.mode.node.transition, Delay):
            groups.setdefault(row.mode.clock, []).append((row, row.mode))
    laws: dict[Law, int] = {}
    clocks = sorted((_clock(group, laws, race) for group in groups.values()), key=lambda x: x.kind != c.RACE)
    for number, clock in enumerate(clocks):
        for row in clock.rows:
            row.clock = number
    return clocks, list(laws)


def _clock(group: list[tuple[CompiledMode, Mode]], laws: dict[Law, int], race: bool) -> CompiledClock:
    first = group[0][1]
    delay = first.node.transition
    assert isinstance(delay, Delay)
    timings = [mode.timing() for _, mode in group]
    servers = [getattr(mode.node.transition, "servers", 1) for _, mode in group]
    memoryless = all(isinstance(law, Exponential) for law, _ in timings)
    if max(servers) > 1 and not memoryless:
        raise first.node.error("a clock with several servers must be exponential in all its modes")
    kind = c.RACE if memoryless and (race or max(servers) > 1) else _KINDS[delay.memory]
    if kind == c.CARRY and len({isinstance(law, Fixed) for law, _ in timings if law != NEVER}) > 1:
        raise mixed_laws(first)
    if race and kind == c.FORGET and all(isinstance(law, Fixed) for law, _ in timings):
        kind = c.TIMER
    for (row, mode), (law, speed), most in zip(group, timings, servers, strict=True):
        row.weight, row.takes = speed, len({move[:2] for move in mode.takes()})
        if kind == c.RACE and isinstance(law, Exponential):
            row.weight, row.servers = speed * law.rate, int(min(most, 10**9)) if row.takes else 1
        elif kind == c.TIMER:
            row.delay = law.expectation() / speed if speed else math.inf
        elif law != NEVER or kind == c.CALENDAR:
            row.law = laws.setdefault(law, len(laws))
    name = f"{first.node.subnet}/{delay.clock or delay.name}/{first.bound[0][1][0].id if first.bound else ''}"
    return CompiledClock(kind, name, [row for row, _ in group])
