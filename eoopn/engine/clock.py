"""The reference engine's clock for a delay transition. `kernel/clocks.py` is its compiled twin."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from eoopn.errors import NetError
from eoopn.laws import NEVER, Fixed, Law
from eoopn.petri.modes import Mode

SAME_INSTANT = 1e-12
"""Clocks due within this share of the time are due together, so that 0.1 + 0.2 meets 0.3."""
MAX_SERVERS = 1_000_000


@dataclass
class Clock:
    """It runs out when the cumulative hazard of its law reaches `budget`, a standard exponential draw."""

    memory: str
    budget: float
    law: Law = NEVER
    age: float = 0.0
    """Under `law`, as it was at the time `since`."""
    since: float = 0.0
    speed: float = 0.0
    mode: Mode | None = None
    """The enabled mode that the clock runs for."""
    due: float = math.inf
    read_for: Mode | None = None
    """As one of `Servers`, the mode whose law it has."""

    def pause(self, now: float) -> None:
        """Stop ageing."""
        self.age += (now - self.since) * self.speed
        self.since, self.speed, self.mode, self.due = now, 0.0, None, math.inf

    def run(self, now: float, mode: Mode, law: Law, speed: float) -> None:
        """Go on under a law, which may be a new one."""
        self.pause(now)
        self.mode = mode
        if law == NEVER and self.memory != "calendar":
            return
        if law != self.law:
            self._enter(law, mode)
        self.speed = speed
        if speed:
            self.due = now + max(float(law.inverse(self.budget)) - self.age, 0.0) / speed

    def _enter(self, law: Law, mode: Mode) -> None:
        old, self.law = self.law, law
        if not self.age:
            return
        if self.memory == "calendar":
            left = max(self.budget - _hazard(old, self.age), 0.0)
            self.budget = left + _hazard(law, self.age)
        elif isinstance(old, Fixed) and isinstance(law, Fixed):
            self.age *= law.value / old.value
        elif isinstance(old, Fixed) or isinstance(law, Fixed):
            raise mixed_laws(mode)
        else:
            used = _hazard(old, self.age)
            self.age = float(law.inverse(used)) if used else 0.0


@dataclass
class Servers:
    """The clocks of a delay that varies, one for each set of tokens served, in the order of their start.

    When fewer are busy, those that started first are interrupted, as it is the oldest tokens that are taken.
    `kernel/servers.py` is the compiled twin.
    """

    memory: str
    clocks: list[Clock] = field(default_factory=list)
    mode: Mode | None = None

    @property
    def due(self) -> float:
        """When the first runs out."""
        return min([clock.due for clock in self.clocks], default=math.inf)

    def spend(self) -> None:
        """The first to run out has done so."""
        if self.clocks:
            del self.clocks[min(range(len(self.clocks)), key=lambda at: self.clocks[at].due)]

    def pause(self, now: float) -> None:
        """Stop ageing."""
        self.mode = None
        for clock in self.clocks:
            clock.pause(now)

    def run(
        self,
        now: float,
        mode: Mode,
        busy: int,
        speed: float,
        read_law: Callable[[], Law],
        draw: Callable[[], float],
        *,
        follows: bool,
    ) -> None:
        """Have so many run. Each reads the law when it takes up the mode or, if that `follows`, always."""
        if busy > MAX_SERVERS:
            raise too_many_servers(mode)
        self.mode = mode
        self.clocks += [Clock(self.memory, draw()) for _ in range(busy - len(self.clocks))]
        idle = len(self.clocks) - busy
        for clock in self.clocks[:idle]:
            clock.pause(now)
        for clock in self.clocks[idle:]:
            if follows or clock.mode is not mode or clock.speed != speed:
                clock.run(now, mode, read_law() if follows or clock.read_for != mode else clock.law, speed)
                clock.read_for = mode


def too_many_servers(mode: Mode) -> NetError:
    """The refusal of more clocks than there is room for."""
    return mode.node.error(f"more than {MAX_SERVERS:,} servers would be busy, each with a clock of its own")


def _hazard(law: Law, age: float) -> float:
    """Finite even past the end of a bounded law, so that budgets can be added and subtracted."""
    return 0.0 if isinstance(law, Fixed) else min(float(law.cumulative_hazard(age)), 700.0)


def mixed_laws(mode: Mode) -> NetError:
    """The refusal of a clock that would carry its hazard between a fixed time and a random law."""
    return mode.node.error("a fixed time has no cumulative hazard to carry to or from a random law")
