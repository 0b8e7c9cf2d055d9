"""The features that a model uses, and the declarations by which solvers and file writers opt in to them.

Features are read off the fields of `System` and its parts, with no list to keep: any field that is not at its
default is one. So a field added tomorrow is refused by every method until that method declares it.

| feature | is used when |
|---|---|
| `component.spares` | the field is not at its default |
| `component.ageing=restart` | a field whose default is a word has this other word |
| `law=continuous`, `duration=exponential` | a failure or repair law, or a duration, is of this `law_class` |
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from typing import Any

from eoopn.errors import Unsupported
from eoopn.laws import Chance, CustomLaw, Exponential, Fixed, Law
from eoopn.model.logic import Logic
from eoopn.model.system import ResolvedMission, System

LABELS = frozenset({"name", "time_unit", "parameters", "uncertain", "blocks"})
"""Fields that are no features: they are names, or are already written out wherever they are used."""
BASIC = """
    system.components system.missions system.crews system.valid_at
    system.allocation=planned system.allocation=adaptive
    mission.phases mission.importance phase.duration phase.logic phase.named phase.failure phase.duty
    component.failure component.idle_failure component.ageing=restart component.ageing=calendar
    standby.units priority_and.inputs shock.failure shock.hits dependency.support dependency.hits
    duration=fixed law=exponential law=probability
"""
"""What every method of today takes. Most are fields that a part cannot do without. Add nothing here."""
REPAIR = """
    component.repair component.reuse=next_phase component.spares component.crew phase.repair phase.renew
"""
DYNAMIC = """
    system.standby standby.need standby.switch system.priority_and system.shocks system.dependencies
    component.fails_after
"""
SCHEDULE = "mission.start mission.probability mission.every mission.occurrences phase.repeat"
LAWS = "law=fixed law=continuous"
ANY_TIMING = f"{LAWS} law=steps duration=exponential duration=continuous duration=steps"
"""Groups that several methods take. A new feature joins none: each method declares it for itself."""
_DEFAULTS: dict[type, dict[str, Any]] = {}
_FINDINGS = {
    "system.standby": "it has the standby block {name}",
    "system.priority_and": "it has the priority AND {name}",
    "system.shocks": "it has the common cause {name}",
    "system.dependencies": "it has the dependency {name}",
    "standby.need": "{name} is a standby block that needs several units",
    "standby.switch": "{name} has a switch-over that can fail",
    "mission.occurrences": "{name} is a recurring mission, with more than one occurrence",
    "mission.deadline": "mission {name} has a deadline",
    "phase.repeat": "{name} is a repeated phase",
    "phase.wait": "phase {name} can wait",
    "law=steps": "a law of {name} gives single times a chance of their own",
}


@dataclass(frozen=True)
class Supports:
    """The features that a method takes. It is refused all others."""

    full: frozenset[str]
    partly: frozenset[str]
    """Taken in some models. The method's own checks refuse the rest."""
    inert: frozenset[str]
    """Taken only where they cannot affect the answer, which the method's own checks see to."""

    def refusal(self, system: System) -> str | None:
        """Names the first feature of the model that is not declared, if there is one."""
        for feature, names in features(system).items():
            if not (feature in self.full or feature in self.partly or feature in self.inert):
                return _finding(feature, names[0])
        return None

    def check(self, system: System, consequence: str = "") -> None:
        """Raises `Unsupported` with the `refusal`, and the words that are to follow it."""
        if cause := self.refusal(system):
            raise Unsupported(cause + consequence)


def supports(*full: str, partly: str = "", inert: str = "") -> Supports:
    """A declaration from lists of features, parted by white space. It includes the `BASIC` ones."""
    partial = frozenset(partly.split())
    return Supports(frozenset(" ".join([BASIC, *full]).split()) - partial, partial, frozenset(inert.split()))


def features(system: System) -> dict[str, list[str]]:
    """The features that a model uses, each with the names of the parts that use it.

    >>> from eoopn import Model
    >>> phases = [{"name": "run", "duration": 1, "works": "pump"}]
    >>> features(Model(components={"pump": {"spares": 2}}, phases=phases).system)["component.spares"]
    ['pump']
    """
    if "_features" not in vars(system):  # kept as a cached property is, since each method asks in turn
        _collect(system, system.name or "the model", found := defaultdict[str, list[str]](list))
        vars(system)["_features"] = dict(found)
    return vars(system)["_features"]


def changed_fields(part: Any) -> dict[str, Any]:
    """The fields of a dataclass that are not at their defaults, or have none."""
    return {
        name: value
        for name, default in _defaults(part).items()
        if (value := getattr(part, name)) is not default and (default is MISSING or value != default)
    }


def law_class(law: Law | Chance) -> str:
    """What matters of a law to a method: probability, exponential, fixed, continuous or steps."""
    for name, kind in (("exponential", Exponential), ("probability", Chance), ("fixed", Fixed)):
        if isinstance(law, kind):
            return name
    return "steps" if isinstance(law, CustomLaw) and not law.continuous else "continuous"


def _collect(part: Any, owner: str, found: dict[str, list[str]]) -> None:
    kind, defaults = _kind(type(part).__name__), _defaults(part)
    given = changed_fields(part)
    if (
        isinstance(part, ResolvedMission) and not part.probability
    ):  # it never takes place, so nothing else counts
        given = {"probability": 0}
    for field, value in given.items():
        if field in LABELS:
            continue
        is_choice = isinstance(defaults[field], str) and defaults[field]
        feature = f"{kind}.{field}={value}" if is_choice else f"{kind}.{field}"
        found[feature] += list(value) if isinstance(part, System) and isinstance(value, Mapping) else [owner]
        for each in _contents(value):
            if isinstance(each, Law | Chance):
                found[f"{'duration' if field == 'duration' else 'law'}={law_class(each)}"].append(owner)
            elif not isinstance(each, str | float | Logic) and is_dataclass(each):
                _collect(each, getattr(each, "name", owner), found)


def _contents(value: Any) -> Iterable[Any]:
    if isinstance(value, tuple | list):
        return value
    return value.values() if isinstance(value, Mapping) else (value,)


@cache
def _kind(name: str) -> str:
    return re.sub("(?<=.)(?=[A-Z])", "_", name.removeprefix("Resolved")).lower()


def _defaults(part: Any) -> dict[str, Any]:
    if type(part) not in _DEFAULTS:
        _DEFAULTS[type(part)] = {
            each.name: each.default if each.default_factory is MISSING else each.default_factory()
            for each in fields(part)
        }
    return _DEFAULTS[type(part)]


def _finding(feature: str, name: str) -> str:
    if feature.startswith("duration="):
        return f"phase {name!r} has a random duration"
    kind, _, key = feature.partition(".")
    owner = "the model" if kind == "system" else "{name}" if not key else f"{kind.replace('_', ' ')} {{name}}"
    template = _FINDINGS.get(feature, f"{owner} has {(key or kind).replace('=', ': ')}")
    return template.replace("{name}", repr(name))
