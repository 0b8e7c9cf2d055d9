"""A model of one phase, without repair, as a Galileo dynamic fault tree."""

from __future__ import annotations

import re
from collections.abc import Iterator

from eoopn.exact.semantics.causes import shocks_on
from eoopn.formats.trees.flat import Flat, Gate
from eoopn.formats.trees.tree import MISSION_TIME
from eoopn.laws import NEVER, Chance, Exponential, Gamma, Lognormal, Weibull
from eoopn.model import Model, logic
from eoopn.model.features import REPAIR, supports
from eoopn.model.logic import Logic

SUPPORTS = supports(
    "system.shocks system.dependencies",
    partly="system.standby system.priority_and component.fails_after law=continuous",
    inert=f"{REPAIR} mission.every law=fixed",
)


def galileo_text(model: Model) -> str:
    """Standby blocks become spare gates, shocks and dependencies fdeps, and `fails_after` a seq."""
    system = model.system
    flat = Flat(system, "a Galileo tree", SUPPORTS, lambda name: re.sub(r'[\s";=]|/(?=[/*])', "_", name))
    waiting = _check(flat)
    top = flat.event(flat.phase.logic, "top")
    dynamic = list(_dynamic(flat))
    if any(gate.negated for gate in flat.gates.values()):
        raise flat.refuse("'not'")
    lines = [
        f"// {MISSION_TIME}: {flat.time!r}",
        f'toplevel "{top}";',
        *(_static(name, gate) for name, gate in reversed(flat.gates.items())),
        *dynamic,
        *(f'"{flat.names[name]}" {_attributes(name, name in waiting, flat)};' for name in flat.laws),
    ]
    return "\n".join(lines) + "\n"


def _check(flat: Flat) -> set[str]:
    """Refuse what Galileo would read in another sense. Returns the components that start out waiting."""
    system = flat.system
    primaries = [next(iter(block.units.values())) for block in system.standby.values()]
    spares = [works for block in system.standby.values() for works in list(block.units.values())[1:]]
    waiting, held = set(logic.names(*spares)), _held(flat)
    struck = {*shocks_on(system), *(name for cause in system.dependencies.values() for name in cause.hits)}
    late = {
        name: each.fails_after for name, each in system.components.items() if each.fails_after is not None
    }
    drawn = {name for name, law in flat.laws.items() if isinstance(law, Chance)}
    # Galileo makes all that is joined to a spare by gates dormant with it, or else the spare active.
    ordered = [each for gate in system.priority_and.values() for each in gate.inputs]
    triggers = [*late.values(), *(each.support for each in system.dependencies.values())]
    joined = logic.names(flat.phase.logic, *ordered, *(each for each in triggers if each.inputs))
    watched = set(logic.names(*triggers))
    compound = logic.names(*(works for works in (*primaries, *spares) if works.inputs))
    flat.refuse_any(
        {
            "a standby block that the phase does not use": (n for n in system.standby if n not in held),
            "a part of a standby unit that is also used outside it": (
                n for n in compound if n in {*joined, *watched}
            ),
            "a primary that is also a spare": (name for name in logic.names(*primaries) if name in waiting),
            "a spare that other gates use too": (name for name in joined if name in waiting),
            "a spare that fails on demand and triggers something": sorted(waiting & drawn & watched),
            "fails_after on a probability, or on what a cause hits": (n for n in late if n in struck | drawn),
        }
    )
    return waiting


def _held(flat: Flat) -> set[str]:
    """What the phase names, directly or through priority ANDs."""
    held = set(flat.phase.named)
    for name, gate in reversed(list(flat.system.priority_and.items())):
        held.update(logic.names(*gate.inputs) if name in held else ())
    return held


def _statement(name: str, kind: str, inputs: list[str]) -> str:
    return " ".join([f'"{name}"', kind, *(f'"{each}"' for each in inputs)]) + ";"


def _static(name: str, gate: Gate) -> str:
    if not gate.inputs:
        return f'"{name}" prob={1 - gate.need};'
    return _statement(name, gate.kind or f"{gate.need}of{len(gate.inputs)}", gate.inputs)


def _dynamic(flat: Flat) -> Iterator[str]:
    system, names = flat.system, flat.names

    def distinct(inputs: list[Logic]) -> list[str]:
        return list(dict.fromkeys(flat.event(each) for each in inputs))

    for name, block in system.standby.items():
        yield _statement(names[name], "wsp", distinct(list(block.units.values())))
    for name, gate in system.priority_and.items():
        if len(inputs := distinct(list(gate.inputs))) < len(gate.inputs):
            raise flat.refuse(f"a priority AND with an input twice ({name!r})")
        yield _statement(names[name], "pand", inputs)
    for name, shock in system.shocks.items():
        yield _statement(flat.fresh(f"{name}_hits"), "fdep", [names[each] for each in (name, *shock.hits)])
    for name, cause in system.dependencies.items():
        yield _statement(
            names[name], "fdep", [flat.event(cause.support), *(names[each] for each in cause.hits)]
        )
    for name, component in system.components.items():
        if (first := component.fails_after) is not None:
            if name in logic.names(first):
                raise flat.refuse(f"fails_after that names the component itself ({name!r})")
            yield _statement(flat.fresh(f"{name}_after"), "seq", [flat.event(first), names[name]])


def _attributes(name: str, waits: bool, flat: Flat) -> str:
    law = flat.laws[name]
    dormancy = _dormancy(name, flat) if waits else 1
    if isinstance(law, Chance):
        return f"prob={law.probability!r}"
    if isinstance(law, Exponential):
        return f"lambda={law.rate!r} dorm={dormancy!r}"
    dorm = "" if dormancy == 1 else f" dorm={dormancy!r}"
    if isinstance(law, Weibull):
        return f"rate={law.scale!r} shape={law.shape!r}{dorm}"
    if isinstance(law, Lognormal):
        return f"mean={law.mu!r} stddev={law.sigma!r}{dorm}"
    if isinstance(law, Gamma) and law.shape.is_integer():
        return f"lambda={1 / law.scale!r} phases={law.shape:.0f} dorm={dormancy!r}"
    raise flat.refuse(f"the law {law} ({name!r})")


def _dormancy(name: str, flat: Flat) -> float:
    component, law = flat.system.components[name], flat.laws[name]
    idle, _ = flat.in_force.failure(name, serving=False)
    carries = component.ageing == "carry" or flat.system.memoryless(name)
    if carries and idle in (NEVER, law):
        return 0 if idle == NEVER else 1
    if isinstance(idle, Exponential) and isinstance(law, Exponential) and idle.rate <= law.rate:
        return idle.rate / law.rate
    raise flat.refuse(f"an idle law that is not a share of a constant rate ({name!r})")
