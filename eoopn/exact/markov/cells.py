"""Which cell of a state holds what, and what can be read off the cells."""

from __future__ import annotations

from collections.abc import Container
from typing import Any

import numpy as np

from eoopn.exact.markov.states import Array, Table
from eoopn.model.logic import Logic, fold, names
from eoopn.model.system import System

UP, DOWN, GONE, RESTING = range(4)
"""A component's health. One that is `GONE` can never be up again, or no longer matters."""
IN_ORDER, LATE = 1, 2
"""An input of a priority AND that has occurred. It is `LATE` if the next input occurred before it."""


class Cells:
    """The row of each cell, by the name of its component, block or dependency."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.sizes: list[int] = []
        components = system.components
        repairable = [components[name] for name in components if system.repairable(name)]
        self.health = {name: self._add(3 + (c.reuse == "next_phase")) for name, c in components.items()}
        self.spares = {c.name: c.spares for c in repairable if c.spares is not None}
        self.repairs = {name: self._add(spares + 1) for name, spares in self.spares.items()}
        self.repairable = {c.name for c in repairable}
        crews = {crew: [c.name for c in repairable if c.crew == crew] for crew in system.crews}
        self.crews = {crew: members for crew, members in crews.items() if len(members) > system.crews[crew]}
        self.queue = {name: self._add(len(each) + 1) for each in self.crews.values() for name in each}
        self.serving = {name: {unit: self._add(2) for unit in b.units} for name, b in system.standby.items()}
        self.broken = {name: self._add(2) for name in system.standby}
        self.short = {name: self._add(2) for name in system.standby}
        """Whether a standby block was short of units when its switch-overs were last done."""
        self.order = {name: [self._add(3) for _ in g.inputs] for name, g in system.priority_and.items()}
        self.armed = {name: self._add(2) for name in system.dependencies}
        self.posts: dict[str, dict[str, int]] = {}
        """For each component of a standby unit, the cell that says whether it serves each block."""
        for name, block in system.standby.items():
            for unit, works in block.units.items():
                for part in names(works):
                    self.posts.setdefault(part, {})[name] = self.serving[name][unit]

    def _add(self, size: int) -> int:
        self.sizes.append(size)
        return len(self.sizes) - 1

    def initial(self) -> Array:
        """The one state at time 0."""
        cells = np.zeros((len(self.sizes), 1), Table(self.sizes).cells.dtype)
        for name, block in self.system.standby.items():
            cells[list(self.serving[name].values())[: block.need]] = 1
        cells[list(self.armed.values())] = 1
        return cells


class Reading:
    """Questions about many states. Each answer has a truth value per state."""

    def __init__(self, at: Cells, cells: Array) -> None:
        self._at, self._cells, self._system = at, cells, at.system

    def up(self, name: str) -> Array:
        """Whether a component or block is up."""
        at, cells = self._at, self._cells
        if name in at.health:
            return cells[at.health[name]] == UP
        if name in at.order:
            return (cells[at.order[name]] != IN_ORDER).any(axis=0)
        return cells[at.short[name]] == 0

    def has_gap(self, block: str) -> Array:
        """Whether a standby block has fewer units in service than it needs."""
        serving = self._cells[list(self._at.serving[block].values())].sum(axis=0)
        return serving < self._system.standby[block].need

    def true(self, logic: Logic, held: Container[str] | None = None) -> Array:
        """Whether success logic is true, counting only what is `held` if that is given."""
        value = fold(
            logic, lambda name: self.up(name) if held is None or name in held else np.False_, gate, np.invert
        )
        return value if value.ndim else np.full(self._cells.shape[1], value)

    def in_service(self, name: str) -> Array:
        """Whether a component is not waiting in a standby block."""
        if name not in self._at.posts:
            return np.ones(self._cells.shape[1], bool)
        return self._cells[list(self._at.posts[name].values())].sum(axis=0) > 0

    def exposed(self, name: str) -> Array:
        """Whether a component can fail by its own laws."""
        shield = self._system.components[name].fails_after
        return self.up(name) if shield is None else self.up(name) & ~self.true(shield)

    def mendable(self, name: str) -> Array:
        """Whether a component is down and can be repaired under some law."""
        at, down = self._at, self._cells[self._at.health[name]] == DOWN
        if name in at.spares:
            return down & (self._cells[at.repairs[name]] < at.spares[name])
        return down & (name in at.repairable)


def gate(need: int, inputs: list[Any]) -> Any:
    """Whether `need` of the inputs are true. Each is one truth value, or one per state."""
    total: Any = np.min_scalar_type(len(inputs) + 1).type(0)
    for each in inputs:
        total = total + each
    return total >= need
