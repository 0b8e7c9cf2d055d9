"""Which component matters most: measures from the unreliability with each part perfect, and failed."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import TypeVar

from eoopn.analysis import what_if
from eoopn.analysis.answers import Answerer, Scope, conduct
from eoopn.analysis.estimates import clipped
from eoopn.analysis.losses import Loss
from eoopn.analysis.study import Study, Table, by_scope, cells, columns, heading
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact import conditionals
from eoopn.model import Model
from eoopn.model.system import System
from eoopn.results import Estimate

T = TypeVar("T")
Losses = Mapping[Scope, Loss]
Extremes = dict[str, tuple[Losses, Losses]]
"""By part, the unreliabilities if it is perfect and if it has failed."""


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
    system, known = model.system, what_if.parts(model.system)
    names = known if components is None else [components] if isinstance(components, str) else list(components)
    for name in names:
        if name not in known:
            raise ModelError(f"unknown component {name!r}{suggest(name, known)}")
    if max_time is not None and not max_time > 0:
        raise ModelError(f"max_time must be above 0, got {max_time!r}")
    variants = _Variants(time.monotonic() + (max_time or math.inf))
    cuts = what_if.phase_cuts(system)

    def measure(answer: Answerer) -> tuple[Answerer, Losses, Extremes, dict[str, Losses]]:
        base, found = answer(model).losses, variants.extremes(answer, system, names, tossed=False)
        if cuts is None:
            return answer, base, found, {}
        return (
            answer,
            base,
            found,
            variants.each(names, lambda n: _losses(answer, what_if.through(system, n, cuts))),
        )

    def toss(answer: Answerer) -> tuple[Answerer, Extremes]:
        return answer, variants.extremes(
            answer, system, [n for n in names if n in system.components], tossed=True
        )

    answer, base, found, through = conduct(measure, method, runs, seed, workers, rare)
    tossed: Extremes = {}
    notes = _notes(answer, base, found, cuts is not None)
    if structural:
        # Tosses have no ageing, no repair and no rare event, so a solver may apply where it did not before.
        tossing, tossed = conduct(
            toss, method, runs, seed if answer.seed is None else answer.seed, workers, False
        )
        if tossing.simulates and not answer.simulates:
            notes.append(f"Structural importance is simulated: {tossing.runs:,} runs, seed {tossing.seed}.")

    def ranking(scope: Scope) -> Ranking:
        measures = {
            name: _measures(
                base[scope],
                *(each[scope] for each in found[name]),
                through=through[name][scope] if through else None,
                structural=tossed[name][1][scope].minus(tossed[name][0][scope]) if name in tossed else None,
            )
            for name in found
        }
        # Rounded, so that components which are alike stay in file order.
        order = sorted(measures, key=lambda name: -float(f"{measures[name].birnbaum.value:.8g}"))
        return Ranking(base[scope].estimate, {name: measures[name] for name in order})

    return Importance(
        **heading(model, answer, notes),
        **vars(ranking(None)),
        missions={scope: ranking(scope) for scope in base if scope is not None},
        fussell_vesely_from="risk decrease" if cuts is None else "cut sets",
    )


@dataclass(frozen=True)
class _Variants:
    """Answers the variants of a system part by part, unless that would go on past `stop_at`."""

    stop_at: float

    def each(self, names: Sequence[str], find: Callable[[str], T]) -> dict[str, T]:
        found, began = {}, time.monotonic()
        for done, name in enumerate(names, 1):
            found[name] = find(name)
            if done < len(names) and began + (time.monotonic() - began) * len(names) / done > self.stop_at:
                raise Unsupported(
                    f"the importance of {len(names)} components would take more than the time allowed"
                )
        return found

    def extremes(self, answer: Answerer, system: System, names: Sequence[str], tossed: bool) -> Extremes:
        if answer.method in ("auto", "exact", "bdd"):
            with suppress(Unsupported):  # one diagram answers all the variants of a single fault tree
                return {
                    name: (_of_tree(system, best), _of_tree(system, worst))
                    for name, (best, worst) in conditionals(system, names, tossed=tossed).items()
                }
        start = what_if.tossed(system) if tossed else system
        # The prelude to the tosses takes place in every run, and so dilutes the system's figure.
        dilution = (
            1 - math.prod((1 - m.probability) ** m.occurrences for m in system.missions.values())
            if tossed
            else 1.0
        )

        def losses(variant: System) -> Losses:
            found = _losses(answer, variant)
            return {**found, None: found[None].scaled(1 / dilution)}

        return self.each(
            names, lambda n: (losses(what_if.perfect(start, {n})), losses(what_if.failed(start, n)))
        )


def _losses(answer: Answerer, system: System) -> Losses:
    return answer(what_if.as_model(system)).losses


def _of_tree(system: System, unreliability: float) -> Losses:
    return dict.fromkeys([None, *system.missions], Loss(Estimate.bounded(unreliability)))


def _measures(
    base: Loss, best: Loss, worst: Loss, *, through: Loss | None, structural: Estimate | None
) -> Measures:
    criticality = share = None
    if base.estimate.value and (left := best.over(base)):
        criticality = share = left.complement()
        if through is not None and (ratio := through.over(base)):
            share = clipped(ratio)
    return Measures(
        birnbaum=worst.minus(best),
        structural=structural,
        criticality=criticality,
        fussell_vesely=share,
        risk_achievement_worth=worst.over(base),
        risk_reduction_worth=base.over(best),
        unreliability_if_perfect=best.estimate,
        unreliability_if_failed=worst.estimate,
    )


def _notes(answer: Answerer, base: Losses, found: Extremes, by_cuts: bool) -> list[str]:
    notes = answer.unseen([base[None].estimate])
    if answer.simulates and not notes and not all(best[None].estimate.value for best, _ in found.values()):
        notes.append("An infinite worth means here that no run was lost: read the lower end of its interval.")
    if not by_cuts:
        notes.append(
            "Fussell-Vesely is in its risk-decrease form, which equals criticality: "
            "this model's cut sets are too many, or do not say all about its losses."
        )
    return notes
