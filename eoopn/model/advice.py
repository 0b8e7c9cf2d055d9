"""What to tell the author of a valid model: parts that may be mistakes, and cautions about its figures."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable

from eoopn.laws import NEVER
from eoopn.model.logic import TRUE
from eoopn.model.order import order_notes
from eoopn.model.system import ResolvedDependency, Shock, System

MOST_NAMED = 12


def cautions(system: System, varied: Container[str] = ()) -> list[str]:
    """The notes that go with every figure for this model, by any method. A study names what it `varied`."""
    notes = at_their_means(system.uncertain, varied)
    occurring = [mission for mission in system.missions.values() if mission.probability]
    if sure := [m.name for m in occurring if all(phase.logic is TRUE for phase in m.phases)]:
        notes.append(
            f"These missions need no component, yet count as successes in the overall reliability: "
            f"{', '.join(sure)}. Read the other missions' own figures."
        )
    if idle := [name for name in _never_failing(system) if system.repairable(name)]:
        notes.append(f"These components have a repair law, but never fail: {', '.join(idle[:MOST_NAMED])}.")
    used = {name for phase in system.phases for name in system.used_by(phase)}
    spellings = {_letters(name): name for name in used}
    for name in (each for each in system.components if each not in used and _letters(each) in spellings):
        notes.append(f"No phase names {name!r}. It is another component than {spellings[_letters(name)]!r}.")
    if (time := system.valid_at) is not None:
        notes.append(
            f"Some probabilities were worked out for time {time:g}. The unreliability is the probability "
            "of the top event at that time, and no average such as PFDavg. There is no curve over time: "
            "solve the tree again with each --time."
        )
    return notes + order_notes(system)


def at_their_means(uncertain: Iterable[str], varied: Container[str] = ()) -> list[str]:
    """A note on the uncertain parameters of a model or net that are not `varied`, if there are any."""
    if not (means := [name for name in uncertain if name not in varied]):
        return []
    more = f" and {len(means) - MOST_NAMED} more" if len(means) > MOST_NAMED else ""
    return [f"Uncertain parameters are taken at their means: {', '.join(means[:MOST_NAMED])}{more}."]


def advice(system: System) -> list[str]:
    """One sentence for each kind of part that can have no effect."""
    used = {name for phase in system.phases for name in system.used_by(phase)}
    crews = {component.crew for component in system.components.values()}
    waits = system.allocation == "planned" and not system.overlapping
    findings = {
        "No phase names these components": [name for name in system.components if name not in used],
        "These components never fail": _never_failing(system),
        "No component has these crews": [name for name in system.crews if name not in crews],
        "These missions never take place": [name for name, m in system.missions.items() if not m.probability],
        "Under planned, these phases have no booking to wait for": [
            p.name for p in system.phases if waits and p.wait
        ],
    }
    return [f"{what}: {', '.join(names)}." for what, names in findings.items() if names]


def _never_failing(system: System) -> list[str]:
    causes: list[Shock | ResolvedDependency] = [*system.shocks.values(), *system.dependencies.values()]
    hit = {name for cause in causes for name in cause.hits}
    perfect = (name for name, part in system.components.items() if part.failure == NEVER and name not in hit)
    return [name for name in perfect if system.failure_laws(name) == {NEVER}]


def _letters(name: str) -> str:
    return re.sub(r"[-_ ]", "", name).casefold()
