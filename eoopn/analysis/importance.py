"""Which component matters most: measures from the unreliability with each part perfect, and failed."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

from eoopn.analysis import what_if
from eoopn.analysis.answers import Answerer, Scope, conduct
from eoopn.analysis.losses import Loss
from eoopn.analysis.study import Study, Table, cells, columns, heading
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.model import Model
from eoopn.model.system import System
from eoopn.results import Estimate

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
class Importance(Study):
    """`unreliability` and `components` are for the system, and `missions` holds the same for each mission."""

    kind = "importance"
    unreliability: Estimate
    components: dict[str, Measures]
    missions: dict[str, Ranking]

    def rankings(self) -> dict[Scope, Ranking]:
        """The system's, under None, and each mission's if there are several."""
        system: dict[Scope, Ranking] = {None: Ranking(self.unreliability, self.components)}
        return system | {name: each for name, each in self.missions.items() if len(self.missions) > 1}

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
    stop_at = time.monotonic() + (max_time or math.inf)

    def extremes(answer: Answerer, of: System, chosen: Sequence[str]) -> Extremes:
        found, began = {}, time.monotonic()
        for done, name in enumerate(chosen, 1):
            best, worst = what_if.perfect(of, {name}), what_if.failed(of, name)
            found[name] = answer(what_if.as_model(best)).losses, answer(what_if.as_model(worst)).losses
            if done < len(chosen) and began + (time.monotonic() - began) * len(chosen) / done > stop_at:
                raise Unsupported(f"the importance of {len(chosen)} parts would take over {max_time:g} s")
        return found

    def measure(answer: Answerer) -> tuple[Answerer, Losses, Extremes]:
        return answer, answer(model).losses, extremes(answer, system, names)

    def toss(answer: Answerer) -> tuple[Answerer, Extremes]:
        return answer, extremes(answer, what_if.tossed(system), [n for n in names if n in system.components])

    answer, base, found = conduct(measure, method, runs, seed, workers, rare)
    tossed: Extremes = {}
    notes = _notes(system, answer, base, found)
    if structural:
        # Tosses have no ageing, no repair and no rare event, so a solver may apply where it did not before.
        tossing, tossed = conduct(
            toss, method, runs, seed if answer.seed is None else answer.seed, workers, False
        )
        if tossing.simulates and not answer.simulates:
            notes.append(f"Structural importance is simulated: {tossing.runs:,} runs, seed {tossing.seed}.")

    def ranking(scope: Scope) -> Ranking:
        # The prelude to the tosses takes place in every run, which dilutes the system's figure alone.
        scale = 1 / _any_occurs(system) if scope is None else 1.0
        measures = {
            name: _measures(
                base[scope],
                best[scope],
                worst[scope],
                _mapped(tossed[name][1][scope].minus(tossed[name][0][scope]), scale)
                if name in tossed
                else None,
            )
            for name, (best, worst) in found.items()
        }
        order = sorted(measures, key=lambda name: -float(f"{measures[name].birnbaum.value:.8g}"))
        return Ranking(base[scope].estimate, {name: measures[name] for name in order})

    whole = ranking(None)
    return Importance(
        **heading(model, answer, notes),
        unreliability=whole.unreliability,
        components=whole.components,
        missions={scope: ranking(scope) for scope in base if scope is not None},
    )


def _measures(base: Loss, best: Loss, worst: Loss, structural: Estimate | None) -> Measures:
    left = best.over(base) if base.estimate.value else None
    criticality = left and left.complement()
    return Measures(
        birnbaum=worst.minus(best),
        structural=structural,
        criticality=criticality,
        fussell_vesely=criticality,
        risk_achievement_worth=worst.over(base),
        risk_reduction_worth=base.over(best),
        unreliability_if_perfect=best.estimate,
        unreliability_if_failed=worst.estimate,
    )


def _mapped(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(*(factor * x for x in (estimate.value, estimate.stderr, estimate.low, estimate.high)))


def _any_occurs(system: System) -> float:
    return 1 - math.prod((1 - m.probability) ** m.occurrences for m in system.missions.values())


def _notes(system: System, answer: Answerer, base: Losses, found: Extremes) -> list[str]:
    notes = []
    if answer.simulates and not answer.rare and not base[None].estimate.value:
        notes.append("No run was lost, so the ratios say nothing. Use --rare (rare=True), or more runs.")
    elif answer.simulates and any(not best[None].estimate.value for best, _ in found.values()):
        notes.append("An infinite worth means here that no run was lost: read the lower end of its interval.")
    return notes
