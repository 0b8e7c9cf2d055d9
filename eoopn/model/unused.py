"""Keys of a valid model that can have no effect, and so were probably meant otherwise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from eoopn.errors import KeyPath
from eoopn.laws import NEVER
from eoopn.model import logic
from eoopn.model.keys import keys_of
from eoopn.model.model import KEYS, Model
from eoopn.model.names import block_body
from eoopn.model.networks import read_network
from eoopn.reading.uses import texts_in, used_parameters
from eoopn.reading.values import Value

_WITHOUT_USES = ("name", "description", "time_unit", "allocation", "parameters", "groups")


def unused_keys(model: Model) -> Iterator[tuple[KeyPath, str]]:
    """Where each is written, and why it has no effect. Defaults and groups need not apply to everything."""
    system = model.system
    if model.horizon is not None and all(mission.every is None for mission in system.missions.values()):
        yield ("horizon",), "it only limits the starts of missions that have 'every'"
    renewed = {name for phase in system.phases for name in phase.renew}
    for name, value in Value(model.components, ("components",)).items():
        for key, given in keys_of("component", value).items():
            concerns_repair = key in ("crew", "spares") or (key == "reuse" and name not in renewed)
            if concerns_repair and given.data not in (None, 0) and system.repair_laws(name) == {NEVER}:
                yield given.path, f"{name!r} has no law of repair"
    for name, value in Value(model.standby, ("standby",)).items():
        block = system.standby[name]
        mends = any(part in renewed or system.repairable(part) for part in system.parts[name])
        if block.switch < 1 and block.need == len(block.units) and not mends:
            yield keys_of("standby", value)["switch"].path, "no unit ever waits"
    for name, value in Value(model.blocks, ("blocks",)).items():
        kind, body = block_body(value)
        if kind == "network":
            carrying = set(logic.names(system.blocks[name]))
            for link in read_network(body).links:
                if link not in carrying and link not in system.blocks:
                    yield (*body.path, "links", link), "this link is on no way between the ends"
    yield from _unused_duties(model)


def _unused_duties(model: Model) -> Iterator[tuple[KeyPath, str]]:
    system = model.system
    written = Value(model.missions, ("missions",)).items() or [("mission", Value({"phases": model.phases}))]
    for name, mission in written:
        phases = keys_of("mission", mission)["phases"].elements()
        for phase, value in zip(system.missions[name].phases, phases, strict=True):
            if phase.duty and isinstance((duty := keys_of("phase", value)["duty"]).data, Mapping):
                idle = system.components.keys() - set(system.used_by(phase))
                why = "duty is for components that the phase uses"
                yield from ((entry.path, why) for each, entry in duty.items() if each in idle)


def unused_parameters(model: Model, names: Iterable[str]) -> list[str]:
    """Those of the named parameters that nothing in the model depends on, even through other parameters."""
    texts = texts_in([getattr(model, key) for key in KEYS if key not in _WITHOUT_USES])
    used = used_parameters(written_parameters(model), texts)
    return [name for name in names if name not in used]


def written_parameters(model: Model) -> dict[str, Any]:
    """By name, the numbers, expressions and laws that the model gives them."""
    return {name: value.data for name, value in Value(model.parameters).items()}
