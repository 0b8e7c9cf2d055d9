"""What the method refuses: laws with memory, and more work than it can do in about a minute."""

from __future__ import annotations

from collections.abc import Iterator

from eoopn.errors import Unsupported
from eoopn.laws import Chance, Exponential, Fixed
from eoopn.model.features import supports
from eoopn.model.system import Failure, System

MAX_TRANSITIONS = 30_000_000
MAX_OUTCOMES = 8_000_000
"""The most states that the draws at one instant may make."""
MAX_OPERATIONS = 6e10
MAX_NUMBERS = 50_000_000
"""The most entries in one array of probabilities."""
CALL = 15_000
"""What a call into NumPy costs, in operations."""
SUPPORTS = supports(
    """
    component.repair component.reuse=next_phase component.spares component.crew phase.repair phase.renew
    system.standby standby.need standby.switch system.priority_and system.shocks system.dependencies
    component.fails_after mission.start mission.probability mission.every mission.occurrences phase.repeat
    """,
    partly="mission.deadline phase.wait duration=exponential",
    inert="law=fixed law=continuous",
)


def check_laws(system: System) -> None:
    """Refuse a model that is no Markov chain between the instants of its timetable."""
    for what, law in _laws(system):
        if not isinstance(law, Exponential | Chance):
            raise Unsupported(f"{what} is {law}, not exponential")
    SUPPORTS.check(system)
    for mission in system.missions.values():
        fixed = any(isinstance(phase.duration, Fixed) for phase in mission.phases)
        if fixed and mission.deadline is not None and mission.probability and system.overlapping:
            raise Unsupported(f"missions overlap, and {mission.name!r} pauses under a deadline")


def _laws(system: System) -> Iterator[tuple[str, Failure]]:
    for name in (*system.components, *system.shocks):
        yield from ((f"the failure of {name!r}", law) for law in sorted(system.failure_laws(name), key=str))
    for name in filter(system.repairable, system.components):
        yield from ((f"the repair of {name!r}", law) for law in sorted(system.repair_laws(name), key=str))
    for phase in system.phases:
        if not isinstance(phase.duration, Fixed):
            yield f"the duration of {phase.name!r}", phase.duration


class Budget:
    """The work that is left. Each step is paid for before it is taken."""

    def __init__(self, operations: float = MAX_OPERATIONS) -> None:
        self.transitions: float = MAX_TRANSITIONS
        self.operations = operations

    def foresee(self, transitions: float) -> None:
        """Refuse if so many more transitions could not be generated."""
        if transitions > self.transitions:
            raise Unsupported(f"the chain is too large: the limit is about {MAX_TRANSITIONS:,} transitions")

    def generate(self, transitions: float) -> None:
        """Pay for generating transitions."""
        self.foresee(transitions)
        self.transitions -= transitions

    def compute(self, operations: float, numbers: float = 0) -> None:
        """Pay for arithmetic on arrays of up to `numbers` entries."""
        if operations > self.operations or numbers > MAX_NUMBERS:
            raise Unsupported("the chain is too large for so many phases or such fast rates")
        self.operations -= operations
