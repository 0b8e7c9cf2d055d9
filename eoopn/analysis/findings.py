"""What a report states: a simulation and, where they can be had in time, the exact value and the ranking."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from time import monotonic

from eoopn.analysis.studies.importance import Importance, importance
from eoopn.analysis.time_limit import within
from eoopn.errors import Unsupported
from eoopn.exact import solve
from eoopn.exact.choice import NoExactMethod
from eoopn.model import Model
from eoopn.results import Result

RANKING_RUNS = 50_000
MARGIN = 0.8
"""The share of the time limit that a second attempt at the ranking plans to use."""


@dataclass(frozen=True)
class Findings:
    """`gaps` says, under "exact" and "ranking", why either is missing or incomplete."""

    result: Result
    exact: Result | None
    ranking: Importance | None
    gaps: dict[str, str]
    reasons: dict[str, str]
    """Why each solver declined, if none applies."""


def complete(model: Model, result: Result, *, time_limit: float, workers: int | None) -> Findings:
    """Add the exact value and the ranking to a simulation, giving each attempt `time_limit` seconds.

    If ranking every component would take longer, as many of the likeliest culprits as fit are ranked.
    """
    if not time_limit:
        return Findings(result, None, None, dict.fromkeys(("exact", "ranking"), "the time limit is 0"), {})
    exact, ranking, gaps, reasons = None, None, {}, dict[str, str]()
    try:
        exact = within(time_limit, partial(solve, model))
    except Unsupported as error:
        gaps["exact"], reasons = _summary(error), getattr(error, "reasons", {})
    rank = partial(
        importance,
        model,
        structural=False,
        method="auto" if exact else "simulation",
        runs=min(result.runs or RANKING_RUNS, RANKING_RUNS),
        seed=result.seed,
        workers=workers,
        rare=bool(result.details.get("rare")) and not exact,
        max_time=time_limit,
    )
    began = monotonic()
    try:
        # Under "auto", solvers that are too slow would hand over to a simulation that is no quicker.
        ranking = within(time_limit, partial(rank, method="exact") if exact else rank)
    except Unsupported as error:
        gaps["ranking"] = _summary(error)
        # Before it gave up it answered the model, and two variants for at least one component.
        affordable = (3 * MARGIN * time_limit / max(monotonic() - began, 1e-3) - 1) / 2
        suspects = [part for at, part in enumerate(_suspects(model, result), 1) if at <= affordable]
        if len(suspects) > 1:
            with suppress(Unsupported):
                ranking = within(time_limit, partial(rank, components=suspects))
    return Findings(result, exact, ranking, gaps, reasons)


def _summary(refusal: Unsupported) -> str:
    return refusal.summary if isinstance(refusal, NoExactMethod) else refusal.cause


def _suspects(model: Model, result: Result) -> list[str]:
    """The components, those most often down at a loss first."""
    blame: Counter[str] = Counter()
    for name, mission in result.missions.items():
        weight = model.system.missions[name].importance * mission.unreliability.value
        blame.update({part: weight * share for part, share in mission.down_at_loss.items()})
    return [part for part, _ in blame.most_common()]
