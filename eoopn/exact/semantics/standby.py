"""Standby redundancy: which units serve, which leave service, and which is switched in.

The rules are written for one state and for arrays of states alike. So "a and not b" is spelled `a > b`: `not`
refuses an array, and `~` turns a `bool` into a number.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Protocol

from eoopn.exact.semantics.truth import Truth, anywhere
from eoopn.model.logic import Logic, at_least, names
from eoopn.model.system import ResolvedStandby, System


class StandbyState(Protocol):
    """What the rules ask of a solver's state, or of its many states."""

    def true(self, logic: Logic) -> Truth:
        """Whether success logic is true."""

    def serves(self, block: str, unit: str) -> Truth:
        """Whether a unit is in service in a block."""

    def stuck(self, block: str) -> Truth:
        """Whether a switch-over of the block has failed, after which it makes no more."""


class Switching:
    """The rules of a system's standby blocks.

    A solver takes the `leaving` units out of service. It then switches in the first unit that is `called`,
    with the chance `Standby.switch`, and otherwise the block is stuck. The unit's `members` draw for failure
    on demand. Once nothing more is due, a block that `has_gap` is down.

    Attributes:
        initial: The blocks and units that are in service at time 0.
        members: The components of each unit.
        units_of: For each component of a unit, the blocks that it can serve, each with that unit.
    """

    def __init__(self, system: System) -> None:
        blocks = system.standby.values()
        self.initial = frozenset((b.name, unit) for b in blocks for unit in list(b.units)[: b.need])
        self.members = {unit: names(works) for block in blocks for unit, works in block.units.items()}
        self.units_of: dict[str, dict[str, str]] = {}
        for block in blocks:
            for unit in block.units:
                for part in self.members[unit]:
                    self.units_of.setdefault(part, {})[block.name] = unit

    def in_service(self, state: StandbyState, component: str) -> Truth:
        """Whether a component is anything but part of a unit that waits."""
        units = self.units_of.get(component)
        return units is None or sum(state.serves(*each) for each in units.items()) > 0

    def has_gap(self, state: StandbyState, block: ResolvedStandby) -> Truth:
        """Whether fewer units are in service than the block needs."""
        return sum(state.serves(block.name, unit) for unit in block.units) < block.need

    def leaving(self, state: StandbyState, block: ResolvedStandby) -> Iterator[tuple[str, Truth]]:
        """The units that are in service and down in some state, each with where it is so."""
        for unit, works in block.units.items():
            serves = state.serves(block.name, unit)
            if anywhere(serves) and anywhere(down := serves > state.true(works)):
                yield unit, down

    def called(self, state: StandbyState, block: ResolvedStandby, unit: str, gap: Truth) -> Truth:
        """Where a unit can fill the block's `gap`: it is up and serves no block, and the switch works."""
        free = (gap > state.stuck(block.name)) > self.in_service(state, self.members[unit][0])
        return free & state.true(block.units[unit]) if anywhere(free) else free


def as_votes(system: System) -> dict[str, Logic]:
    """The blocks that are up just while enough units are: the switch is sure, and no unit is shared."""
    units = [unit for block in system.standby.values() for unit in block.units]
    return {
        name: at_least(block.need, block.units.values())
        for name, block in system.standby.items()
        if block.switch == 1 and all(units.count(unit) == 1 for unit in block.units)
    }
