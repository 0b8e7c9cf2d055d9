"""What the method takes and refuses. The limits on work are in `space.py` and `numerics/limits.py`."""

from __future__ import annotations

from collections.abc import Iterator

from eoopn.errors import Unsupported
from eoopn.laws import Chance, Exponential, Fixed
from eoopn.model.features import DYNAMIC, LAWS, REPAIR, SCHEDULE, supports
from eoopn.model.system import Failure, System

MAX_OUTCOMES = 8_000_000
"""The most states that the draws at one instant may make."""
SUPPORTS = supports(
    REPAIR, DYNAMIC, SCHEDULE, partly="mission.deadline phase.wait duration=exponential", inert=LAWS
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
