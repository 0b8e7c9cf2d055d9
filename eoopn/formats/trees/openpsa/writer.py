"""A model of one phase, without repair, as an Open-PSA fault tree."""

from __future__ import annotations

import re

from lxml.builder import E

from eoopn.exact.semantics.causes import with_causes
from eoopn.formats.safe_xml import Element, writable, xml_bytes
from eoopn.formats.trees.flat import Flat, Gate
from eoopn.formats.trees.tree import MISSION_TIME, hours_in
from eoopn.laws import NEVER, Chance, Exponential, Weibull
from eoopn.model import Model, logic
from eoopn.model.features import REPAIR, supports

SUPPORTS = supports("system.shocks", partly="law=continuous", inert=f"{REPAIR} mission.every law=fixed")


def openpsa_xml(model: Model) -> bytes:
    """Times are converted to hours, and a shock becomes an event that is ORed with each component it hits."""
    system = model.system
    flat = Flat(system, "an Open-PSA fault tree", SUPPORTS, _identifier)
    works = with_causes(system, flat.phase.logic)
    leaves = set(logic.names(works))
    events = [name for name in flat.laws if name in leaves]
    if logic.has_negation(works):
        timed = (
            name for name in events if not isinstance(flat.laws[name], Chance) and flat.laws[name] != NEVER
        )
        flat.refuse_any({"'not' over events that fail in time, as it judges the last instant only": timed})
    if (top := flat.event(works, "top")) not in flat.gates:
        flat.gates[flat.fresh("top")] = Gate(1, [top])
    hours = hours_in(system.time_unit)
    title = _identifier(system.name or "model")
    root = E(
        "opsa-mef",
        *_label(system.name, title),
        E.attributes(E.attribute(name=MISSION_TIME, value=repr(flat.time * hours))),
        E(
            "define-fault-tree",
            *(
                E("define-gate", _formula(gate, flat), name=name)
                for name, gate in reversed(flat.gates.items())
            ),
            name=title,
        ),
        E("model-data", *(_basic_event(name, flat, hours) for name in events)),
        name=title,
    )
    return xml_bytes(root)


def _identifier(name: str) -> str:
    spelled = re.sub(r"[^A-Za-z0-9_À-ÖØ-öø-ÿ-]+|-(?=-|$)", "_", name)
    return f"_{spelled}" if re.match("[0-9-]", spelled) else spelled


def _label(name: str, spelled: str) -> list[Element]:
    return [E.label(" ".join(writable(name).split()))] if name.strip() and name != spelled else []


def _formula(gate: Gate, flat: Flat) -> Element:
    inputs = [E("gate" if name in flat.gates else "basic-event", name=name) for name in gate.inputs]
    if gate.negated:
        return E("not", *inputs)
    if len(inputs) < 2:
        return inputs[0] if inputs else E.constant(value="false" if gate.need else "true")
    return E(gate.kind, *inputs) if gate.kind else E.atleast(*inputs, min=str(gate.need))


def _basic_event(name: str, flat: Flat, hours: float) -> Element:
    def number(value: float) -> Element:
        return E.float(value=repr(float(value)))

    law, time = flat.laws[name], E("system-mission-time")
    if isinstance(law, Chance):
        expression = number(law.probability)
    elif isinstance(law, Exponential):
        expression = E.exponential(number(law.rate / hours), time)
    elif isinstance(law, Weibull):
        expression = E.Weibull(number(law.scale * hours), number(law.shape), number(0), time)
    else:
        raise flat.refuse(f"the law {law} ({name!r})")
    return E("define-basic-event", *_label(name, flat.names[name]), expression, name=flat.names[name])
