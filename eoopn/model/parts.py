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
    """Something that fails and may be repaired.

    `mtbf`, `mttf`, `failure_rate` and `fit` are short for an exponential `failure`, and `mttr` and
    `repair_rate` for an exponential `repair`.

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
    """One step of a mission, with success logic (`works`) or a fault tree (`fails`).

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
    """Phases in a row, once or periodically."""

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
    """A name for the logic: `need` of `units` are in service, and the rest wait."""

    units: Sequence[str]
    _: KW_ONLY
    need: Number | None = None
    switch: Number | None = None
    description: str | None = None


@dataclass(frozen=True, kw_only=True)
class CommonCause:
    """A shock with its own `failure` law, or a share `beta` of the failures of `hits`."""

    hits: Sequence[str]
    failure: LawLike = None
    beta: Number | None = None
    description: str | None = None


@dataclass(frozen=True, kw_only=True)
class Dependency:
    """When the fault tree `trigger` occurs, all of `hits` fail."""

    trigger: str
    hits: Sequence[str]
    description: str | None = None
