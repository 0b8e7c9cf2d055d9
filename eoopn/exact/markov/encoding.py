"""Which cell of a state holds what, and what can be read off the cells."""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from eoopn.exact.markov.states import StateIndex
from eoopn.exact.semantics.laws import short_crews
from eoopn.exact.semantics.standby import Switching
from eoopn.exact.semantics.truth import evaluate
from eoopn.model.logic import Logic
from eoopn.model.system import System
from eoopn.numerics import Array

UP, DOWN, GONE, RESTING = range(4)
"""A component's health. One that is `GONE` can never be up again, or no longer matters."""
IN_ORDER, LATE = 1, 2
"""An input of a priority AND that has occurred. It is `LATE` if the next input occurred before it."""


class Encoding:
    """The row of each cell, by the name of its component, block or dependency."""

    def __init__(self, system: System) -> None:
        self.system, self.switching = system, Switching(system)
        self.sizes: list[int] = []
        components = system.components
        repairable = [components[name] for name in components if system.repairable(name)]
        self.health = {name: self._add(3 + (c.reuse == "next_phase")) for name, c in components.items()}
        self.spares = {c.name: c.spares for c in repairable if c.spares is not None}
        self.repairs = {name: self._add(spares + 1) for name, spares in self.spares.items()}
        self.repairable = {c.name for c in repairable}
        self.crews = short_crews(system)
        self.queue = {name: self._add(len(each) + 1) for each in self.crews.values() for name in each}
        self.serving = {name: {unit: self._add(2) for unit in b.units} for name, b in system.standby.items()}
        self.broken = {name: self._add(2) for name in system.standby}
        self.short = {name: self._add(2) for name in system.standby}
        """Whether a standby block was short of units when its switch-overs were last done."""
        self.order = {name: [self._add(3) for _ in g.inputs] for name, g in system.priority_and.items()}
        self.armed = {name: self._add(2) for name in system.dependencies}

    def _add(self, size: int) -> int:
        self.sizes.append(size)
        return len(self.sizes) - 1

    def initial(self) -> Array:
        """The one state at time 0."""
        cells = np.zeros((len(self.sizes), 1), StateIndex(self.sizes).cells.dtype)
        cells[[self.serving[block][unit] for block, unit in self.switching.initial]] = 1
        cells[list(self.armed.values())] = 1
        return cells


class StateBatch:
    """Questions about many states. Each answer has a truth value per state."""

    def __init__(self, at: Encoding, cells: Array) -> None:
        self._at, self._cells, self._system = at, cells, at.system

    def up(self, name: str) -> Array:
        """Whether a component or block is up."""
        at, cells = self._at, self._cells
        if name in at.health:
            return cells[at.health[name]] == UP
        if name in at.order:
            return (cells[at.order[name]] != IN_ORDER).any(axis=0)
        return cells[at.short[name]] == 0

    def serves(self, block: str, unit: str) -> Array:
        """Whether a unit is in service in a standby block."""
        return self._cells[self._at.serving[block][unit]] == 1

    def stuck(self, block: str) -> Array:
        """Whether a switch-over of a standby block has failed."""
        return self._cells[self._at.broken[block]] == 1

    def true(self, logic: Logic, held: Container[str] | None = None) -> Array:
        """Whether success logic is true, counting only what is `held` if that is given."""
        value = evaluate(logic, lambda name: self.up(name) if held is None or name in held else np.False_)
        return value if value.ndim else np.full(self._cells.shape[1], value)

    def exposed(self, name: str) -> Array:
        """Whether a component can fail by its own laws."""
        shield = self._system.components[name].fails_after
        return self.up(name) if shield is None else self.up(name) & ~self.true(shield)

    def awaits_repair(self, name: str) -> Array:
        """Whether a component is down and can be repaired under some law."""
        at, down = self._at, self._cells[self._at.health[name]] == DOWN
        if name in at.spares:
            return down & (self._cells[at.repairs[name]] < at.spares[name])
        return down & (name in at.repairable)
