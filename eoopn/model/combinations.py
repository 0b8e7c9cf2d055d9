"""Combinations of features that have no sensible meaning, each refused by name."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

from eoopn.errors import KeyPath, ModelError
from eoopn.laws import NEVER, Chance, Fixed
from eoopn.model import logic
from eoopn.model.system import Failure, ResolvedMission, System


def check_combinations(system: System, mission_paths: Mapping[str, KeyPath]) -> None:
    """Raise `ModelError` for the first combination that cannot be given a meaning."""
    if not any(mission.probability for mission in system.missions.values()):
        raise ModelError("no mission ever takes place: every probability is 0", path=("missions",))
    for name, mission in system.missions.items():
        _check_mission(system, mission, mission_paths[name])
    if system.valid_at is not None and not math.isclose(system.span, system.valid_at):
        raise ModelError(
            f"the probabilities were worked out for a mission time of {system.valid_at:g}, and it is now "
            f"{system.span:g}; read the fault tree again with that --time",
            path=("valid_at",),
        )
    _check_laws(system)
    _check_standby(system)
    _check_triggers(system)
    if system.overlapping:
        _check_whole_blocks(system)


def _check_mission(system: System, mission: ResolvedMission, path: KeyPath) -> None:
    if mission.deadline is not None and system.allocation == "planned":
        raise ModelError(
            "a deadline cannot be combined with 'allocation: planned', whose timetable cannot pause; "
            "use on_demand or adaptive",
            path=(*path, "deadline"),
        )
    for at, phase in enumerate(mission.phases):
        here = (*path, "phases", at)
        if phase.wait and mission.deadline is not None:
            raise ModelError(
                "wait cannot be combined with a deadline, under which a phase waits as long as it must",
                path=(*here, "wait"),
            )
        if system.overlapping and logic.has_negation(phase.logic):
            raise ModelError("'not' is allowed only where missions do not overlap", path=here)
        for name, law in phase.failure.items():
            if isinstance(law, Chance) and name in system.components and name not in system.used_by(phase):
                raise ModelError(
                    f"{name!r} has a failure probability here, but this phase never takes it up",
                    path=(*here, "failure"),
                )


def _check_laws(system: System) -> None:
    def check(laws: Collection[Failure], path: KeyPath, mend: str) -> None:
        kinds = {isinstance(law, Fixed) for law in laws if law != NEVER and not isinstance(law, Chance)}
        if len(kinds) > 1:
            raise ModelError(
                f"a fixed time has no cumulative hazard to carry to or from a random law; {mend}", path=path
            )

    for name, component in system.components.items():
        if component.ageing == "carry":
            check(
                system.failure_laws(name), ("components", name, "failure"), "use ageing restart or calendar"
            )
        check(system.repair_laws(name), ("components", name, "repair"), "make its repairs all fixed, or none")
    for name in system.shocks:
        check(system.failure_laws(name), ("common_cause", name), "make its laws all fixed, or none")


def _check_standby(system: System) -> None:
    unit_of: dict[str, str] = {}
    serving: set[str] = set()
    for name, block in system.standby.items():
        for unit, works in block.units.items():
            for part in logic.names(works):
                if unit_of.setdefault(part, unit) != unit:
                    raise ModelError(
                        f"{part!r} is part of two standby units, {unit_of[part]!r} and {unit!r}",
                        path=("standby", name, "units"),
                    )
        for unit in list(block.units)[: block.need]:
            if unit in serving:
                raise ModelError(
                    f"{unit!r} would start in service in two standby blocks; only spares can be shared",
                    path=("standby", name, "units"),
                )
            serving.add(unit)


def _check_triggers(system: System) -> None:
    """A trigger that nothing can fail would leave its dependency silently without effect."""
    if not system.dependencies:
        return
    exposed = {name for phase in system.phases for name in (*system.used_by(phase), *phase.failure)}
    exposed.update(name for cause in system.shocks.values() for name in cause.hits)
    exposed.update(name for cause in system.dependencies.values() for name in cause.hits)
    for name, dependency in system.dependencies.items():
        for part in (part for each in logic.names(dependency.support) for part in system.parts[each]):
            component = system.components[part]
            if part not in exposed and component.failure != NEVER == component.idle_law(component.failure):
                raise ModelError(
                    f"no phase uses the trigger {part!r}, so it would never fail; "
                    "name it in a phase, or give it an idle_failure",
                    path=("dependencies", name, "trigger"),
                )


def _check_whole_blocks(system: System) -> None:
    """Overlapping missions compete for a standby or priority-AND block as a whole."""
    owner: dict[str, str] = {}
    for name in dict.fromkeys(name for phase in system.phases for name in phase.named):
        for part in system.parts[name]:
            if owner.setdefault(part, name) != name:
                block, other = (name, owner[part]) if name not in system.components else (owner[part], name)
                also = "directly" if other == part else f"through {other!r}"
                raise ModelError(
                    f"overlapping missions compete for {block!r} as a whole, so phases cannot also name "
                    f"its component {part!r} {also}",
                    path=("standby" if block in system.standby else "blocks", block),
                )
