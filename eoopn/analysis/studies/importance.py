"""Which component matters most: measures from the unreliability with each part perfect, and failed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

from eoopn.analysis.estimates import clipped
from eoopn.analysis.studies import what_if
from eoopn.analysis.studies.answers import Answerer, Scope, conduct
from eoopn.analysis.studies.study import Study, Table, by_scope, cells, columns, heading
from eoopn.analysis.studies.variants import Answered, Extremes, Variants
from eoopn.calls import checked
from eoopn.errors import ModelError, suggest
from eoopn.model import Model
from eoopn.results import Estimate


@dataclass(frozen=True)
class Measures:
    """One component or common cause. A measure is None where it is 0 / 0, or was not asked for."""

    birnbaum: Estimate
    structural: Estimate | None
    criticality: Estimate | None
    fussell_vesely: Estimate | None
    risk_achievement_worth: Estimate | None
    risk_reduction_worth: Estimate | None
    unreliability_if_perfect: Estimate
    unreliability_if_failed: Estimate


@dataclass(frozen=True)
class Ranking:
    """The system or one mission. Its components come by falling Birnbaum importance."""

    unreliability: Estimate
    components: dict[str, Measures]


@dataclass(frozen=True, kw_only=True)
class Importance(Study, Ranking):
    """The system's ranking, and each mission's. Fussell-Vesely is from "cut sets" or from "risk decrease"."""

    kind = "importance"
    missions: dict[str, Ranking]
    fussell_vesely_from: str

    def rankings(self) -> dict[Scope, Ranking]:
        """The system's, under None, and each mission's if there are several."""
        return by_scope(self, self.missions if len(self.missions) > 1 else {})

    def table(self) -> Table:
        names = [each.name for each in fields(Measures)]
        return ["mission", "component", *columns(*names)], [
            [scope, part, *cells(*(getattr(measures, name) for name in names))]
            for scope, ranking in self.rankings().items()
            for part, measures in ranking.components.items()
        ]


@checked
def importance(
    model: Model,
    *,
    components: Sequence[str] | None = None,
    structural: bool = True,
    method: str = "auto",
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    rare: bool = False,
    max_time: float | None = None,
) -> Importance:
    """Rank the components and common causes, or just those named, for the system and for each mission.

    `method` is "auto", "exact", "simulation" or a solver's name. `structural=False` leaves that measure out,
    which halves the work. If the study would take more than `max_time` seconds, it soon raises `Unsupported`.
    """
    what_if.SUPPORTS.check(model.system, ", for which importance is not defined")
    known = what_if.parts(model.system)
    names = known if components is None else [components] if isinstance(components, str) else list(components)
    for name in names:
        if name not in known:
            raise ModelError(f"unknown component {name!r}{suggest(name, known)}")
    if max_time is not None and not max_time > 0:
        raise ModelError(f"max_time must be above 0, got {max_time!r}")
    variants = Variants(model, names, max_time)
    answer, found = conduct(
        lambda answer: (answer, variants.as_given(answer)), method, runs, seed, workers, rare
    )
    notes = _notes(answer, found)
    tossed: Extremes = {}
    if structural:
        # Tosses have no ageing, no repair and no rare event, so a solver may apply where it did not before.
        seed = seed if answer.seed is None else answer.seed
        tossing, tossed = conduct(
            lambda other: (other, variants.tossed(other)), method, runs, seed, workers, False
        )
        if tossing.simulates and not answer.simulates:
            notes.append(f"Structural importance is simulated: {tossing.runs:,} runs, seed {tossing.seed}.")
    return Importance(
        **heading(model, answer, notes),
        **vars(_ranking(None, found, tossed)),
        missions={scope: _ranking(scope, found, tossed) for scope in found.base if scope is not None},
        fussell_vesely_from="risk decrease" if found.through is None else "cut sets",
    )


def _ranking(scope: Scope, found: Answered, tossed: Extremes) -> Ranking:
    measures = {name: _measures(scope, name, found, tossed) for name in found.extremes}
    # Rounded, so that components which are alike stay in file order.
    order = sorted(measures, key=lambda name: -float(f"{measures[name].birnbaum.value:.8g}"))
    return Ranking(found.base[scope].estimate, {name: measures[name] for name in order})


def _measures(scope: Scope, name: str, found: Answered, tossed: Extremes) -> Measures:
    base, best, worst = (each[scope] for each in (found.base, *found.extremes[name]))
    criticality = share = None
    if base.estimate.value and (left := best.over(base)):
        criticality = share = left.complement()
        if found.through is not None and (ratio := found.through[name][scope].over(base)):
            share = clipped(ratio)
    return Measures(
        birnbaum=worst.minus(best),
        structural=tossed[name].failed[scope].minus(tossed[name].perfect[scope]) if name in tossed else None,
        criticality=criticality,
        fussell_vesely=share,
        risk_achievement_worth=worst.over(base),
        risk_reduction_worth=base.over(best),
        unreliability_if_perfect=best.estimate,
        unreliability_if_failed=worst.estimate,
    )


def _notes(answer: Answerer, found: Answered) -> list[str]:
    notes = answer.unseen([found.base[None].estimate])
    if (
        answer.simulates
        and not notes
        and not all(each.perfect[None].estimate.value for each in found.extremes.values())
    ):
        notes.append("An infinite worth means here that no run was lost: read the lower end of its interval.")
    if found.through is None:
        notes.append(
            "Fussell-Vesely is in its risk-decrease form, which equals criticality: "
            "this model's cut sets are too many, or do not say all about its losses."
        )
    return notes
