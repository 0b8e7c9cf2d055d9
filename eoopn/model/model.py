"""The model: what a file holds, checked as soon as it is made."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from eoopn.display import Displayed
from eoopn.errors import ModelError, suggest
from eoopn.model import parts
from eoopn.model.data import frozen, thawed
from eoopn.model.keys import unknown_keys_first
from eoopn.model.resolve import resolve
from eoopn.model.system import System
from eoopn.reading.values import Value

FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Displayed):
    """Components and missions, checked at once and never changed. The arguments are a model file's keys.

    Any part may be given as its class or as the mapping that a file would hold.

    Args:
        name, description: Free text. Results show the name.
        time_unit: Such as "h". Times and rates may then carry units.
        allocation: How overlapping missions share components: "on_demand" (default), "planned" or "adaptive".
        horizon: Occurrences of recurring missions start before this time.
        valid_at: The one mission time for which its probabilities hold, if they come from a fault tree.
        parameters: Named numbers, or laws for uncertain ones. Any number may be such a name.
        crews: How many repairs each crew can make at once.
        defaults: Keys that every component inherits.
        components: Each `Component` by name.
        groups: Named lists of components.
        blocks: Named logic: text, or a mapping with `works`, `fails`, `network` or `priority_and`.
        standby, common_cause, dependencies: Each `Standby`, `CommonCause` and `Dependency` by name.
        phases: Short for one mission, named "mission", of these phases.
        missions: Each `Mission` by name.

    Attributes:
        system: The model worked out: defaults applied, parameters and groups replaced, logic parsed.

    Raises:
        ModelError: With the keys that lead to the fault.

    Example:
        >>> model = Model(
        ...     components={"pump": {"failure": {"rate": 1e-3}}},
        ...     phases=[{"name": "fill", "duration": 10, "works": "pump"}],
        ... )
        >>> list(model.system.missions)
        ['mission']
    """

    name: str | None = None
    description: str | None = None
    time_unit: str | None = None
    allocation: str | None = None
    horizon: parts.Number | None = None
    valid_at: parts.Number | None = None
    parameters: Mapping[str, Any] | None = None
    crews: Mapping[str, parts.Number] | None = None
    defaults: parts.Component | Mapping[str, Any] | None = None
    components: Mapping[str, parts.Component | Mapping[str, Any]] | None = None
    groups: Mapping[str, Sequence[str]] | None = None
    blocks: Mapping[str, str | Mapping[str, Any]] | None = None
    standby: Mapping[str, parts.Standby | Mapping[str, Any]] | None = None
    common_cause: Mapping[str, parts.CommonCause | Mapping[str, Any]] | None = None
    dependencies: Mapping[str, parts.Dependency | Mapping[str, Any]] | None = None
    phases: Sequence[parts.Phase | Mapping[str, Any]] | None = None
    missions: Mapping[str, parts.Mission | Mapping[str, Any]] | None = None
    system: System = field(init=False, compare=False)

    def __post_init__(self) -> None:
        whole = Value(frozen({key: getattr(self, key) for key in KEYS}))
        with unknown_keys_first(whole.data, KEYS):
            object.__setattr__(self, "system", resolve(whole, KEYS))
        data = frozen(whole.data, whole.scope.readings) if whole.scope.readings else whole.data
        for key in KEYS:
            object.__setattr__(self, key, data[key])

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Model:
        """The model that a file with this `data` describes. Raises `ModelError` if it is invalid."""
        if not isinstance(data, Mapping):
            raise Value(data).expected("a mapping of a model's keys (eoopn.load reads a file)")
        check_format(data)
        with unknown_keys_first(data, ("format", *KEYS)):
            given = Value(data).keys(("format", *KEYS))
            return cls(**{key: value.data for key, value in given.items() if key != "format"})

    def to_dict(self) -> dict[str, Any]:
        """What a model file would hold, as plain dictionaries and lists."""
        return {"format": FORMAT, **thawed(self._given(), spell_laws=True)}

    def set(self, values: Mapping[str, parts.Number] | None = None, /, **more: parts.Number) -> Model:
        """A copy with other values for some parameters. A plain number is in the model's unit of time.

        Args:
            values, more: By name, in a mapping or as keywords.

        Raises:
            ModelError: A name is unknown, or a value makes the model invalid.
        """
        if not isinstance(values, Mapping | None):
            raise Value(values).expected("parameters by name, as in set(lam=1e-3) or set({'lam': 1e-3})")
        known = {str(name).strip(): value for name, value in (self.parameters or {}).items()}
        changes = {**(values or {}), **more}
        check_parameters(changes, known)
        return replace(self, parameters={**known, **changes}) if changes else self

    def replace(self, **keys: Any) -> Model:
        """A copy with other values for some top-level `keys`, such as allocation. It is checked anew."""
        return Model.from_dict({**self._given(), **keys})

    def _given(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in KEYS if getattr(self, key) is not None}

    def __reduce__(self) -> tuple[Any, ...]:
        return Model.from_dict, (thawed(self._given(), spell_laws=False),)

    def __repr__(self) -> str:
        system = self.system
        return (
            f"<Model {system.name!r}: {len(system.components)} components, {len(system.missions)} missions>"
        )


KEYS = tuple(each.name for each in fields(Model) if each.init)


def check_format(data: Mapping[str, Any]) -> None:
    """Comes before any other check: a newer file may well hold keys that this version would call unknown."""
    for key, version in Value(data).items():
        if key.casefold() == "format" and version.whole(least=1) > FORMAT:
            raise version.error(
                f"format {version.data} is newer than format {FORMAT}, which this eoopn reads; upgrade eoopn"
            )


def check_parameters(names: Iterable[str], known: Collection[str]) -> None:
    """Refuse a value for a parameter that the model does not have."""
    for name in names:
        if name not in known:
            hint = suggest(name, known) or "; the model has no parameters"
            raise ModelError(f"unknown parameter {name!r}{hint}")
