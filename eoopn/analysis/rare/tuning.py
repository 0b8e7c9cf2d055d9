"""Rare events: importance sampling by failure biasing, tuned by pilot runs.

Each clock's hazard rate, and each branch's chance, is multiplied by a biasing factor that depends on which
components are down and which phases are running. The first pilots explore with the failures balanced, and
later ones fit the factors to the runs that were lost (`factors.py` has both methods). The estimate is
unbiased for any factors, so long as it uses none of the pilot runs.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eoopn.analysis.rare import hints
from eoopn.analysis.rare.factors import Floats, Ints, PilotStatistics
from eoopn.analysis.scoring import Scoring
from eoopn.engine.compiled import CompiledEngine, Job, RunAborted
from eoopn.engine.reference import Batch

PLAIN_RUNS, COMMON_LOSSES = 200, 10
"""If so many plain runs lose each mission so often, nothing is rare, and no bias is used."""
EXPLORING = ((1.0, 1.0), (1.0, 1.0), (1.0, 1.0), (1.5, 0.1), (2.0, 1.0))
FURTHER = ((2.0, 0.02), (5.0, 0.3), (12.0, 1.0), (30.0, 0.05))
"""Failures per level, and the speed of repairs. The further ones are tried while a mission was never lost."""
LEAST_FITTING, MOST_FITTING = 5, 14
SETTLED_PILOTS, SETTLED_LOSSES = 3, 0.1
"""Fitting ends once so many pilots in a row have that many effective losses per run."""
RUNS_PER_WAY, PILOT_RUNS = 500, (2_000, 20_000)
PILOT_STEPS, VISIT_ROOM = 400_000, 6_000_000
"""Long runs make a pilot smaller, to keep within these."""
MOST_PHASES = 30
"""With more, pilots could not learn each one's factors, so all phases share theirs."""
TRUSTED_LOSSES, TRUSTED_SHARE = 100, 0.05
TRUSTED_YIELD = 0.005
"""With fewer equal losses per run the pilots have failed, and may have missed ways to fail altogether."""


def tune(scoring: Scoring, engine: CompiledEngine, seed: int) -> Job:
    """The settings of the kernel for the main runs."""
    pilots = _pilots(scoring, engine, seed)
    plain = pilots.job()
    if np.all(pilots.play() >= COMMON_LOSSES):
        return plain
    seen = sum(pilots.play(how) for how in EXPLORING)
    for how in FURTHER:
        if not np.all(seen):
            seen += pilots.play(how)
    settled = 0
    for played in range(1, 1 + MOST_FITTING * bool(np.any(seen))):
        enough = SETTLED_LOSSES * pilots.runs / len(scoring.missions)
        settled = settled + 1 if np.all(pilots.play()[seen > 0] >= enough) else 0
        if settled >= SETTLED_PILOTS and played >= LEAST_FITTING:
            break
    return pilots.job()


def policies(tables: Sequence[tuple[Ints, Floats]], shares: Sequence[float]) -> Job:
    """The part of a job that holds some tables of factors, each for a share of the runs."""
    return {
        "policy_count": len(tables),
        "policy_share": np.array(shares),
        "context_start": np.cumsum([0, *(len(keys) for keys, _ in tables)], dtype=np.int32),
        "context_keys": np.concatenate([keys for keys, _ in tables]),
        "bias": np.concatenate([tables[0][1][:1], *(rows[1:] for _, rows in tables)]).ravel(),
        "visit_room": 0,
    }


class Pilots:
    """They are played in one thread, each with what was learnt from those before it.

    Attributes:
        settings: The part of the job that says what the contexts are, and what is scored.
        runs: Of the next pilot. It has those `wanted`, unless they would take more than `most_steps`.
    """

    def __init__(
        self, engine: CompiledEngine, seed: int, settings: Job, statistics: PilotStatistics, most_steps: int
    ) -> None:
        self.engine, self.seed, self.settings, self.statistics = engine, seed, settings, statistics
        self.played, self.steps, self.runs, self.most_steps = 0, 0, PLAIN_RUNS, most_steps
        self.wanted = int(np.clip(RUNS_PER_WAY * statistics.favoured.sum(), *PILOT_RUNS))

    def job(self, exploring: tuple[float, float] | None = None) -> Job:
        """With the factors as they are now."""
        return self.settings | policies([self.statistics.factors(exploring)], [1.0])

    def look(self, job: Job) -> Batch:
        """The runs of the next pilot, with their visits."""
        job = {**job, "visit_room": VISIT_ROOM}
        try:  # main runs have seeds from 0 up, so the factors are independent of them
            batch = self.engine.player.play(-1 - self.seed, self.played, self.runs, job)
        except RunAborted as fault:
            raise self.engine.explain(fault, job) from None
        self.steps += batch.steps
        return batch

    def learn(self, batch: Batch, fade: bool) -> None:
        """Take in a pilot, and choose the size of the next."""
        self.played += self.runs
        if batch.visits is not None and batch.visits.size:
            kept = self.statistics.add(batch.visits, fade)
            affordable = min(kept * VISIT_ROOM / batch.visits.size, self.runs * self.most_steps / batch.steps)
            self.runs = int(np.clip(affordable, PLAIN_RUNS, self.wanted))

    def play(self, exploring: tuple[float, float] | None = None) -> NDArray[np.float64]:
        """Play one pilot and learn from it. Returns the effective sample size of each scored tally."""
        self.learn(batch := self.look(self.job(exploring)), fade=exploring is None)
        return np.array([effective_runs(batch, tally) for tally in self.settings["scored"]])


def _pilots(scoring: Scoring, engine: CompiledEngine, seed: int) -> Pilots:
    system, tally = scoring.system, scoring.tally
    favoured, partners = hints.favoured(engine.program), hints.partners(system, engine.program)
    statistics = PilotStatistics(favoured, partners, [each.importance for each in scoring.missions])
    by_phase = len(system.phases) <= MOST_PHASES
    leads = hints.lead_times(system) if by_phase else []
    settings = {
        "watched": np.array([tally["down_time", name] for name in system.components]),
        "watched_count": len(system.components),
        "scored": np.array([tally[mission.name, "lost"] for mission in scoring.missions]),
        "scored_count": len(scoring.missions),
        "by_clocks": int(by_phase),
        "lead_times": np.array(leads),
        "lead_count": len(leads),
        "focus": tally["loss"],
    }
    return Pilots(engine, seed, settings, statistics, PILOT_STEPS)


def effective_runs(batch: Batch, tally: int) -> float:
    """The effective sample size: how many runs of equal weight would tell as much."""
    total, squares = map(float, batch.sums[:2, tally])
    return total**2 / squares if squares else 0.0


def doubts(scoring: Scoring, batch: Batch) -> list[str]:
    """Warnings, where the weights show that an estimate cannot be trusted."""
    losses = effective_runs(batch, scoring.tally["loss"])
    if not losses:
        return [
            "Even biased runs saw no loss: it is impossible, or out of their reach. "
            "Do not trust the interval, which is that of plain sampling."
        ]
    notes, heaviest = [], batch.heaviest / batch.sums[0, scoring.tally["loss"]]
    least = max(TRUSTED_LOSSES, TRUSTED_YIELD * batch.runs / len(scoring.missions))
    if losses < least or heaviest > TRUSTED_SHARE:
        notes.append(
            f"Do not trust this estimate or its interval: the weights of {batch.runs:,} runs amount to "
            f"{losses:,.0f} equal losses, and one run carries {heaviest:.1%} of it. Check it with more runs, "
            "another seed or eoopn solve."
        )
    for name in (mission.name for mission in scoring.missions if len(scoring.missions) > 1):
        if not (losses := effective_runs(batch, scoring.tally[name, "lost"])):
            notes.append(f"Even biased runs never lost mission {name!r}. Do not trust its interval.")
        elif losses < least:
            notes.append(f"Do not trust mission {name!r}: its weights amount to {losses:,.0f} equal losses.")
    return notes
