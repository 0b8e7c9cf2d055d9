"""Beta-factor groups, worked out into reduced laws for the members and a shock for the common share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from eoopn.errors import ModelError
from eoopn.laws import NEVER, Chance, Exponential
from eoopn.model.system import Failure, ResolvedPhase, Shock, System


def split_common_cause(system: System, shares: Mapping[str, float]) -> System:
    """Move the share `beta` of each group's failures from its members to the shock of the same name."""
    grouped: dict[str, str] = {}
    for name, beta in shares.items():
        try:
            for member in system.shocks[name].hits:
                if grouped.setdefault(member, name) != name:
                    raise ModelError(f"{member!r} is already in the beta-factor group {grouped[member]!r}")
            system = _split(system, system.shocks[name], beta)
        except ModelError as error:
            raise ModelError(error.cause, path=("common_cause", name, "beta")) from None
    return system


def _split(system: System, shock: Shock, beta: float) -> System:
    members = [system.components[name] for name in shock.hits]
    hot = all(member.idle_failure is None for member in members)

    def part(law: Failure, share: float) -> Failure:
        if isinstance(law, Chance):
            return Chance(law.probability * share)
        if isinstance(law, Exponential):
            return Exponential(law.rate * share)
        raise ModelError(
            f"a beta factor splits a rate or a probability, not {law}; use a shock with its own law"
        )

    def common(laws: set[Failure], duties: set[float], where: str) -> Failure:
        if len(laws) > 1 or len(duties) > 1:
            raise ModelError(f"the members of a beta-factor group must have one failure law and duty{where}")
        (law,), (duty,) = laws, duties
        return part(law, beta if isinstance(law, Chance) else beta * duty)

    def split_phase(phase: ResolvedPhase) -> ResolvedPhase:
        if shock.name in phase.failure:
            raise ModelError(f"phase {phase.name!r} gives this group a law; give it to the members")
        used = set(system.used_by(phase))
        exposed = [member for member in members if member.name in used or member.name in phase.failure]
        if not exposed:
            return phase
        laws = {phase.failure.get(member.name, member.failure) for member in exposed}
        duties = {phase.duty.get(member.name, 1.0) if member.name in used else 1.0 for member in exposed}
        failure = {
            key: part(law, 1 - beta) if key in shock.hits else law for key, law in phase.failure.items()
        }
        return replace(
            phase, failure={**failure, shock.name: common(laws, duties, f" in phase {phase.name!r}")}
        )

    idle = common({member.idle_law(member.failure) for member in members}, {1.0}, "") if hot else NEVER
    if not hot and any(member.idle_failure is None for member in members):
        raise ModelError("either all members of a beta-factor group have 'idle_failure: same', or none has")
    reduced = {member.name: replace(member, failure=part(member.failure, 1 - beta)) for member in members}
    return replace(
        system,
        components={**system.components, **reduced},
        shocks={**system.shocks, shock.name: replace(shock, failure=idle)},
        missions={
            name: replace(mission, phases=tuple(map(split_phase, mission.phases)))
            for name, mission in system.missions.items()
        },
    )
