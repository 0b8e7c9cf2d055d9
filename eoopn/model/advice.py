"""Parts of a valid model that can have no effect, and so may be mistakes."""

from __future__ import annotations

from eoopn.laws import NEVER
from eoopn.model.system import System


def advice(system: System) -> list[str]:
    """One sentence for each finding."""
    used = {name for phase in system.phases for name in system.used_by(phase)}
    hit = {name for cause in system.shocks.values() for name in cause.hits}
    hit |= {name for cause in system.dependencies.values() for name in cause.hits}
    crews = {component.crew for component in system.components.values()}
    waits = system.allocation == "planned" and not system.overlapping
    findings = {
        "No phase names these components": [name for name in system.components if name not in used],
        "These components never fail": [
            name for name in system.components if name not in hit and system.failure_laws(name) == {NEVER}
        ],
        "No component has these crews": [name for name in system.crews if name not in crews],
        "These missions never take place": [name for name, m in system.missions.items() if not m.probability],
        "Under planned, these phases have no booking to wait for": [
            p.name for p in system.phases if waits and p.wait
        ],
    }
    return [f"{what}: {', '.join(names)}." for what, names in findings.items() if names]
