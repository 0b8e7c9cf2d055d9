"""The parts of a model as the user writes them. Field names are the keys of the model file.

None means "not given". A number may be a parameter's name, a time may carry a unit, and a law is a `Law`,
a frozen scipy.stats distribution, or what a file would hold, such as `{"rate": "lam"}` or `"never"`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

Number = float | str
LawLike = Any


@dataclass(frozen=True, kw_only=True)
class Component:
    """Something that fails and may be repaired. It is checked when a `Model` is made of it.

    Args:
        failure: The law while a phase uses it; never by default.
        idle_failure: The law while none does, or "same"; never by default.
        repair: The law of a repair, which starts at the failure and ends as good as new; never by default.
        ageing: What a change of law keeps: "carry" (the cumulative hazard; default), "calendar" (the age) or
            "restart" (nothing).
        reuse: When it counts again after a repair: "immediate" (default) or "next_phase".
        spares: At most so many repairs.
        crew: The one of the model's `crews` that repairs it, first come, first served.
        fails_after: A fault tree that must have occurred before it can age or fail.
        mtbf, mttf, failure_rate, fit: Each is short for an exponential `failure`.
        mttr, repair_rate: Each is short for an exponential `repair`.
        description: Free text.

    Example:
        >>> pump = Component(failure={"rate": 1e-4}, repair={"mean": 8})
        >>> valve = Component(mtbf=20_000, mttr=8, description="Inlet valve")
    """

    failure: LawLike = None
    idle_failure: LawLike = None
    repair: LawLike = None
    ageing: str | None = None
    reuse: str | None = None
    spares: Number | None = None
    crew: str | None = None
    fails_after: str | None = None
    mtbf: Number | None = None
    mttf: Number | None = None
    failure_rate: Number | None = None
    fit: Number | None = None
    mttr: Number | None = None
    repair_rate: Number | None = None
    description: str | None = None


@dataclass(frozen=True)
class Phase:
    """One step of a mission.

    Args:
        name: Distinct within the mission.
        duration: A time, or the law of one.
        works: Success logic, in which a name means "is up".
        fails: In its place, a fault tree, in which a name means "is down".
        failure, repair: Laws for this phase, by component or group; `failure` takes shocks too.
        duty: The speed at which the components in use age: one number, or one by component or group.
        renew: Components that are as good as new when it completes.
        wait: How long it may wait to start; 0 by default.
        repeat: So many copies in a row.
        description: Free text.

    Example:
        >>> fill = Phase("fill", 10, works="(p1 | p2) & valve")
    """

    name: str
    duration: Number | LawLike
    _: KW_ONLY
    works: str | None = None
    fails: str | None = None
    failure: Mapping[str, LawLike] | None = None
    repair: Mapping[str, LawLike] | None = None
    duty: Number | Mapping[str, Number] | None = None
    renew: Sequence[str] | None = None
    wait: Number | None = None
    repeat: Number | None = None
    description: str | None = None


@dataclass(frozen=True)
class Mission:
    """Phases in a row, once or periodically. It fails when one of them does.

    Args:
        phases: In order.
        importance: Its weight in the result, and its rank in a conflict; 1 by default.
        probability: The chance that an occurrence takes place; 1 by default.
        start: When the first occurrence is due; 0 by default.
        every: Its period. Occurrences start before the model's `horizon`.
        deadline: The time allowed from its start. Durations then count up-time only.
        description: Free text.
    """

    phases: Sequence[Phase | Mapping[str, Any]]
    _: KW_ONLY
    importance: Number | None = None
    probability: Number | None = None
    start: Number | None = None
    every: Number | None = None
    deadline: Number | None = None
    description: str | None = None


@dataclass(frozen=True)
class Standby:
    """A block of units, of which some are in service and the rest wait to take over.

    Args:
        units: Components or blocks, in the order in which they enter service.
        need: How many must be in service; 1 by default.
        switch: The chance that a switch-over succeeds; 1 by default.
        description: Free text.
    """

    units: Sequence[str]
    _: KW_ONLY
    need: Number | None = None
    switch: Number | None = None
    description: str | None = None


@dataclass(frozen=True, kw_only=True)
class CommonCause:
    """One cause that fails several components: a shock, or a beta-factor group.

    Args:
        hits: The components or groups that it fails.
        failure: The law of a shock, which recurs.
        beta: In its place, the share of the members' failures that is common.
        description: Free text.
    """

    hits: Sequence[str]
    failure: LawLike = None
    beta: Number | None = None
    description: str | None = None


@dataclass(frozen=True, kw_only=True)
class Dependency:
    """A functional dependency: each time a trigger occurs, some components fail.

    Args:
        trigger: A fault tree.
        hits: The components or groups that it fails.
        description: Free text.
    """

    trigger: str
    hits: Sequence[str]
    description: str | None = None
