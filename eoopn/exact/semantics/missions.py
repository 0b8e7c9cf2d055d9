"""Which missions take place, and which times are one instant."""

from eoopn.model.system import SAME_INSTANT, ResolvedMission, System


def occurring(system: System) -> list[ResolvedMission]:
    """The missions that can take place."""
    return [mission for mission in system.missions.values() if mission.probability]


def runs_once(system: System) -> bool:
    """Whether there is one occurrence of one mission, so that nothing matters after the first loss."""
    return sum(mission.occurrences for mission in occurring(system)) == 1


def reached(time: float | None, now: float) -> bool:
    """Whether a time is now or earlier."""
    return time is not None and time <= now * (1 + SAME_INSTANT)
