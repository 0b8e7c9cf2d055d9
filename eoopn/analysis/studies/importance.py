"""Which component matters most: measures from the unreliability with each part perfect, and failed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

from eoopn.analysis.estimates import clipped
from eoopn.analysis.studies import what_if
from eoopn.analysis.studies.answers import Evaluator, conduct
from eoopn.analysis.studies.study import Study, Table, by_scope, cells, columns, heading
from eoopn.analysis.studies.subjects import ModelSubject, Scope
from eoopn.analysis.studies.variants import Answered, Extremes, Variants
from eoopn.calls import checked
from eoopn.errors import ModelError, suggest
from eoopn.model import Model
from eoopn.results import Estimate


@dataclass(frozen=True)
class Measures:
    """The importance of one component or common cause. A measure is None where it is 0 / 0, or was not asked
    for.

    Q is the unreliability, Q0 the same with the part perfect, and Q1 with it down from the start.

    Attributes:
        birnbaum: Q1 - Q0.
        structural: The same where every component is down with chance 1/2.
        criticality: (Q - Q0) / Q.
        fussell_vesely: The share of the losses in which it has a part.
        risk_achievement_worth: Q1 / Q.
        risk_reduction_worth: Q / Q0.
        unreliability_if_perfect: Q0.
        unreliability_if_failed: Q1.
    """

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
    """The ranking for the system or for one mission.

    Attributes:
        unreliability: With the model as it is.
        components: Their measures, by falling Birnbaum importance.
    """

    unreliability: Estimate
    components: dict[str, Measures]


@dataclass(frozen=True, kw_only=True)
class Importance(Study, Ranking):
    """The system's ranking, and each mission's.

    Attributes:
        missions: Their rankings.
        fussell_vesely_from: "cut sets" or "risk decrease".
    """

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
    """Rank the components and common causes by six measures of importance, for the system and each mission.

    Args:
        model: The model.
        components: The names to rank; all by default.
        structural: Include structural importance, which doubles the work.
        method: "auto" (a solver if one can answer every variant, or else simulation), "exact", a solver's
            name, or "simulation".
        runs: Of each variant, if it is simulated; 100,000 by default.
        seed: Makes the study repeatable. One is drawn if it is left out.
        workers: The cores to use; all by default.
        rare: Simulate with runs that are biased towards failure.
        max_time: In seconds. A study that would take longer is soon given up.

    Returns:
        The rankings, by falling Birnbaum importance.

    Raises:
        ModelError: A name or an option is wrong.
        Unsupported: The solver that was asked for does not apply, or the time is too short.

    Example:
        >>> import eoopn
        >>> parts = {name: {"failure": {"probability": 0.1}} for name in ("a", "b", "valve")}
        >>> phases = [{"name": "start", "duration": 1, "works": "(a | b) & valve"}]
        >>> study = eoopn.importance(eoopn.Model(components=parts, phases=phases))
        >>> print(f"{study.components['valve'].birnbaum:.2f}")
        0.99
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
    even_odds: Extremes = {}
    if structural:
        # These variants have no ageing, repair or rare event, so a solver may apply where it did not before.
        seed = seed if answer.seed is None else answer.seed
        evaluator, even_odds = conduct(
            lambda other: (other, variants.at_even_odds(other)), method, runs, seed, workers, False
        )
        if evaluator.simulates and not answer.simulates:
            notes.append(
                f"Structural importance is simulated: {evaluator.runs:,} runs, seed {evaluator.seed}."
            )
    return Importance(
        **heading(ModelSubject(model), answer, notes),
        **vars(_ranking(None, found, even_odds)),
        missions={scope: _ranking(scope, found, even_odds) for scope in found.base if scope is not None},
        fussell_vesely_from="risk decrease" if found.through is None else "cut sets",
    )


def _ranking(scope: Scope, found: Answered, even_odds: Extremes) -> Ranking:
    measures = {name: _measures(scope, name, found, even_odds) for name in found.extremes}
    # Rounded, so that components which are alike stay in file order.
    order = sorted(measures, key=lambda name: -float(f"{measures[name].birnbaum.value:.8g}"))
    return Ranking(found.base[scope].estimate, {name: measures[name] for name in order})


def _measures(scope: Scope, name: str, found: Answered, even_odds: Extremes) -> Measures:
    base, best, worst = (each[scope] for each in (found.base, *found.extremes[name]))
    criticality = share = None
    if base.estimate.value and (left := best.over(base)):
        criticality = share = left.complement()
        if found.through is not None and (ratio := found.through[name][scope].over(base)):
            share = clipped(ratio)
    return Measures(
        birnbaum=worst.minus(best),
        structural=even_odds[name].failed[scope].minus(even_odds[name].perfect[scope])
        if name in even_odds
        else None,
        criticality=criticality,
        fussell_vesely=share,
        risk_achievement_worth=worst.over(base),
        risk_reduction_worth=base.over(best),
        unreliability_if_perfect=best.estimate,
        unreliability_if_failed=worst.estimate,
    )


def _notes(answer: Evaluator, found: Answered) -> list[str]:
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
