"""From a model's data to its `System`, section by section."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from eoopn.errors import KeyPath, suggest
from eoopn.laws import NEVER, Fixed, Law
from eoopn.model import logic
from eoopn.model.beta import split_common_cause
from eoopn.model.combinations import check_combinations
from eoopn.model.keys import SHORT_KEYS, keys_of
from eoopn.model.names import Names
from eoopn.model.system import (
    SAME_INSTANT,
    ResolvedComponent,
    ResolvedDependency,
    ResolvedMission,
    ResolvedPhase,
    ResolvedStandby,
    Shock,
    System,
)
from eoopn.reading.laws import is_law, read_failure, read_law, read_short_law
from eoopn.reading.parameters import read_parameters
from eoopn.reading.values import Value

ALLOCATIONS = ("on_demand", "planned", "adaptive")
AGEING = ("carry", "restart", "calendar")
REUSE = ("immediate", "next_phase")
MAX_OCCURRENCES = 100_000
T = TypeVar("T")


def resolve(model: Value, keys: Sequence[str]) -> System:
    """Check the data and work it out. Raises `ModelError` with the keys that lead to the fault."""
    top = model.keys(keys)
    given = {key: value for key, value in top.items() if value.data is not None}
    model.scope.time_unit = given["time_unit"].name() if "time_unit" in given else ""
    if "description" in given:
        given["description"].text()
    uncertain = read_parameters(top["parameters"])
    if not top["components"].items():
        raise top["components"].error("a model needs at least one component")
    names = Names(top)
    crews = {name: value.whole(least=1) for name, value in top["crews"].items()}
    defaults = _component_keys(top["defaults"], names, crews)
    missions, paths = _missions(given, model, names)
    causes = {name: keys_of("common_cause", value) for name, value in top["common_cause"].items()}
    system = System(
        components={
            name: ResolvedComponent(name, **{**defaults, **_component_keys(value, names, crews)})
            for name, value in top["components"].items()
        },
        missions=missions,
        name=given["name"].text() if "name" in given else "",
        time_unit=model.scope.time_unit,
        allocation=given["allocation"].choice(ALLOCATIONS) if "allocation" in given else "on_demand",
        parameters=model.scope.parameters,
        uncertain=uncertain,
        blocks=names.blocks,
        crews=crews,
        standby={name: _standby(name, value, names) for name, value in top["standby"].items()},
        priority_and=names.priority_and,
        shocks={name: _shock(name, cause, names) for name, cause in causes.items()},
        dependencies={name: _dependency(name, value, names) for name, value in top["dependencies"].items()},
        valid_at=given["valid_at"].number(time=True) if "valid_at" in given else None,
    )
    shares = {name: cause["beta"].share() for name, cause in causes.items() if "beta" in cause}
    system = split_common_cause(system, shares)
    check_combinations(system, paths)
    return system


def _component_keys(component: Value, names: Names, crews: Mapping[str, int]) -> dict[str, Any]:
    def crew(value: Value) -> str:
        if value.name() not in crews:
            hint = suggest(value.name(), crews) or f"; declare it as crews: {{{value.name()}: 1}}"
            raise value.error(f"unknown crew {value.name()!r}{hint}")
        return value.name()

    readers: dict[str, Callable[[Value], Any]] = {
        "failure": read_failure,
        "idle_failure": lambda value: None if value.is_word("same") else read_law(value, "failure"),
        "repair": _repair,
        "ageing": lambda value: value.choice(AGEING),
        "reuse": lambda value: value.choice(REUSE),
        "spares": Value.whole,
        "crew": crew,
        "fails_after": lambda value: names.logic(value, fails=True),
    }
    found: dict[str, Any] = {}
    spellings: dict[str, str] = {}
    for spelling, value in keys_of("component", component).items():
        key = SHORT_KEYS.get(spelling, spelling)
        if spellings.setdefault(key, spelling) != spelling:
            raise value.error(f"both {spellings[key]!r} and {spelling!r} give the law of {key}; keep one")
        if key != spelling:
            found[key] = read_short_law(spelling, value)
        elif value.data is None and key in ("spares", "crew", "fails_after"):
            found[key] = None  # `null` takes back a default that has no word of its own for "none"
        else:
            found[key] = readers[key](value)
    return found


def _standby(name: str, value: Value, names: Names) -> ResolvedStandby:
    given = keys_of("standby", value)
    units = {unit: names.resolve(unit, {}) for unit in names.members(given["units"], ("component", "block"))}
    for unit, works in units.items():
        if logic.has_negation(works) or any(names.kinds[each] != "component" for each in logic.names(works)):
            raise given["units"].error(
                f"the unit {unit!r} must be a component, or plain logic over components"
            )
    need = given["need"].whole(least=1, most=len(units)) if "need" in given else 1
    return ResolvedStandby(name, units, need, given["switch"].share() if "switch" in given else 1.0)


def _shock(name: str, given: Mapping[str, Value], names: Names) -> Shock:
    if ("failure" in given) == ("beta" in given):
        raise given["hits"].error("a common cause needs either 'failure' (a shock) or 'beta', and not both")
    return Shock(
        name, read_failure(given["failure"]) if "failure" in given else NEVER, names.members(given["hits"])
    )


def _dependency(name: str, value: Value, names: Names) -> ResolvedDependency:
    given = keys_of("dependency", value)
    return ResolvedDependency(name, names.logic(given["trigger"], fails=True), names.members(given["hits"]))


def _missions(
    top: Mapping[str, Value], model: Value, names: Names
) -> tuple[dict[str, ResolvedMission], dict[str, KeyPath]]:
    """The missions, and where each is written."""
    if "phases" in top and "missions" in top:
        raise top["phases"].error("give either 'phases' (one mission) or 'missions', not both")
    if "phases" in top:
        values = [("mission", replace(model, data={"phases": top["phases"].data}))]
    else:
        values = top["missions"].items() if "missions" in top else []
    if not values:
        raise model.error("a model needs 'phases' (one mission) or 'missions'")
    horizon = top["horizon"].number(time=True, positive=True) if "horizon" in top else None
    missions = {name: _mission(name, value, names, horizon) for name, value in values}
    return missions, {name: value.path for name, value in values}


def _mission(name: str, value: Value, names: Names, horizon: float | None) -> ResolvedMission:
    given = keys_of("mission", value)
    phases: dict[str, ResolvedPhase] = {}
    for element in given["phases"].elements():
        phase = _phase(element, names)
        if phases.setdefault(phase.name, phase) is not phase:
            raise element.error(
                f"two phases of this mission are named {phase.name!r}; rename one, or use repeat"
            )
    mission = ResolvedMission(
        name,
        tuple(phases.values()),
        importance=given["importance"].number(positive=True) if "importance" in given else 1.0,
        probability=given["probability"].share() if "probability" in given else 1.0,
        start=given["start"].number(time=True) if "start" in given else 0.0,
        every=given["every"].number(time=True, positive=True) if "every" in given else None,
        deadline=given["deadline"].number(time=True, positive=True) if "deadline" in given else None,
    )
    if horizon is not None and mission.start >= horizon:
        raise given["start"].error(f"the mission would never start: the horizon is {horizon:g}")
    if mission.every is None:
        return mission
    if horizon is None:
        raise given["every"].error("a recurring mission needs a top-level 'horizon'")
    periods = (horizon * (1 - SAME_INSTANT) - mission.start) / mission.every
    if periods > MAX_OCCURRENCES:
        raise given["every"].error(f"the mission would occur more than {MAX_OCCURRENCES:,} times")
    return replace(mission, occurrences=max(math.ceil(periods), 1))


def _phase(value: Value, names: Names) -> ResolvedPhase:
    given = keys_of("phase", value)
    sides = [key for key in ("works", "fails") if key in given]
    if len(sides) == 2 or (not sides and "renew" not in given):
        raise value.error(
            "a phase needs either 'works' (success logic) or 'fails' (a fault tree), and not both"
        )
    named: dict[str, None] = {}
    works = names.logic(given[sides[0]], fails=sides[0] == "fails", named=named) if sides else logic.TRUE
    duty = given.get("duty")
    if duty is not None and not isinstance(duty.data, Mapping):
        duties = dict.fromkeys(
            (name for name, kind in names.kinds.items() if kind == "component"), _duty(duty)
        )
    else:
        duties = _entries(duty, names, _duty)
    return ResolvedPhase(
        name=given["name"].name(),
        duration=_duration(given["duration"]),
        logic=works,
        named=tuple(named),
        failure=_entries(given.get("failure"), names, read_failure, ("component", "common cause")),
        repair=_entries(given.get("repair"), names, _repair),
        duty=duties,
        renew=names.members(given["renew"]) if "renew" in given else (),
        wait=given["wait"].number(time=True) if "wait" in given else 0.0,
        repeat=given["repeat"].whole(least=1) if "repeat" in given else 1,
    )


def _repair(value: Value) -> Law:
    return read_law(value, "repair")


def _duty(value: Value) -> float:
    return value.amount("number")


def _duration(value: Value) -> Law:
    if not is_law(value):
        return Fixed(value.number(time=True))
    law = read_law(value, "duration")
    if not math.isfinite(law.expectation()):
        raise value.error("a duration must have a finite mean")
    return law


def _entries(
    table: Value | None, names: Names, read: Callable[[Value], T], kinds: tuple[str, ...] = ("component",)
) -> dict[str, T]:
    """A phase's values by component. A component's own entry overrides its group's."""
    found: dict[str, T] = {}
    entries = table.items() if table is not None else []
    own = {name for name, _ in entries if name not in names.groups}
    for name, value in entries:
        members, entry = names.expand(name, value, kinds), read(value)
        for member in members:
            if (member == name or member not in own) and found.setdefault(member, entry) != entry:
                raise value.error(f"two groups give {member!r} different entries; give it one of its own")
    return found
