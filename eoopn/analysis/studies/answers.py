"""How a study answers its variants: all by a solver, or all from the same random numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import Any, TypeVar

import numpy as np

from eoopn.analysis.engines import check_counts, choose_seed
from eoopn.analysis.nets.measuring import measure
from eoopn.analysis.nets.solving import solve_net
from eoopn.analysis.rare import tuning
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.studies.blocks import OWN_STREAMS, play_blocks, prepare_kernel, progress
from eoopn.analysis.studies.net_runs import NetRuns
from eoopn.analysis.studies.pairing import Paired
from eoopn.analysis.studies.records import VariantRecord
from eoopn.analysis.studies.subjects import ModelSubject, NetSubject, Scope, Subject
from eoopn.engine.compiled import CompiledEngine
from eoopn.errors import ModelError, Unsupported, suggest
from eoopn.exact.choice import METHODS as SOLVERS
from eoopn.exact.choice import solve_system
from eoopn.model.system import System
from eoopn.results import Estimate, Result
from eoopn.results.nets import NetResult

METHODS = (*SOLVERS, "exact", "simulation")
DEFAULT_RUNS, BIASED_RUNS = 100_000, 10_000
"""Of each variant of a model, and of a net with rare events."""
T = TypeVar("T")
Measured = dict[str, Paired | None]
"""A variant's measures by name; None for one that has no value there."""


@dataclass(frozen=True)
class Answer:
    """One model's result, and its unreliabilities in the form that can be compared."""

    result: Result
    losses: dict[Scope, Paired]


@dataclass
class Evaluator:
    """Answers variants in one way, and keeps the methods and notes that came up."""

    method: str
    runs: int | None = None
    """If the user gave none, the first variant that is simulated sets it for all."""
    seed: int | None = None
    workers: int | None = None
    rare: bool = False
    thinning: int = 1
    """The default runs are divided by this, in a study that has many variants."""
    answered: int = 0
    methods: dict[str, None] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    """Of models, by their words: of those that differ only in figures, the first is kept."""
    record: VariantRecord = field(default_factory=VariantRecord)

    @property
    def simulates(self) -> bool:
        """Whether the answers have sampling error."""
        return self.method == "simulation"

    def __call__(self, system: System, stream: int = 0) -> Answer:
        """Simulations with the same `stream` share their random numbers, and others are independent."""
        answer = self._simulated(system, stream) if self.simulates else self._solved(system)
        for note in answer.result.notes:
            self.notes.setdefault(re.sub(r"[\d.,]+", "", note), note)
        self._count(answer.result.method)
        return answer

    def of_model(self, subject: Subject, stream: int = 0) -> Answer:
        """All the figures of a subject that is a model."""
        assert isinstance(subject, ModelSubject)
        return self(subject.system, stream)

    def estimates(self, subject: Subject, stream: int = 0) -> dict[str, Estimate | None]:
        """The measures of a model or net."""
        (found,) = self.measures([subject], stream)
        return {name: each.estimate if each else None for name, each in found.items()}

    def measures(self, subjects: Sequence[Subject], stream: int = 0) -> list[Measured]:
        """The measures of some models, or of some nets, in the form that can be compared."""
        if not (nets := [each for each in subjects if isinstance(each, NetSubject)]):
            return [self._measures_of_model(each, stream) for each in subjects]
        found = self._simulated_nets(nets, stream) if self.simulates else list(map(self._solved_net, nets))
        return [dict.fromkeys(net.wanted()) | each for net, each in zip(nets, found, strict=True)]

    def unseen(self, losses: Iterable[Estimate]) -> list[str]:
        """A note if plain runs saw no loss at all for one of these."""
        if self.simulates and not self.rare and not all(loss.value for loss in losses):
            return [
                "Where no run was lost, only the interval tells anything. For more, use --rare (rare=True)."
            ]
        return []

    def _count(self, method: str) -> None:
        self.methods[method] = None
        self.answered += 1
        progress.info("Answered %d variants by %s", self.answered, method)

    def _measures_of_model(self, subject: Subject, stream: int) -> Measured:
        losses, found = self.of_model(subject, stream).losses, Measured()
        for name, figure in subject.wanted().items():
            loss = figure and losses.get(figure[0])
            found[name] = loss and figure and (loss if figure[1] == "unreliability" else loss.complement())
        self.record.add_notes(subject, self.unseen(each.estimate for each in losses.values()))
        return found

    def _solved_net(self, subject: NetSubject) -> Measured:
        if self.method not in ("auto", "exact", "markov"):
            raise ModelError(f"the {self.method} method is for models; a net is solved by method 'exact'")
        with subject.blamed():
            result = solve_net(subject.built, subject.asked(), until=subject.until)
        return self._unpaired(subject, result)

    def _biased_net(self, subject: NetSubject, stream: int) -> Measured:
        """Each variant is biased in its own way, so its runs are not paired with another's."""
        assert self.seed is not None
        self.runs, seed = self.runs or BIASED_RUNS // self.thinning, (self.seed + stream) % 2**63
        options: dict[str, Any] = {"runs": self.runs, "seed": seed, "workers": self.workers, "rare": True}
        with subject.blamed():
            result = measure(subject.built, subject.asked(), until=subject.until, **options)
        return self._unpaired(subject, result)

    def _unpaired(self, subject: NetSubject, result: NetResult) -> Measured:
        self.record.add(subject, result)
        self._count(result.method)
        return {name: Paired(each) if each else None for name, each in result.items()}

    def _simulated_nets(self, subjects: Sequence[NetSubject], stream: int) -> list[Measured]:
        assert self.seed is not None
        prepare_kernel()
        if self.rare:
            return [self._biased_net(each, stream) for each in subjects]
        variants, found = [], []
        for subject in subjects:
            with subject.blamed():
                variants.append(NetRuns(subject, self.seed, self.workers))
        self.runs = self.runs or min(each.default_runs for each in variants) // self.thinning
        for subject, variant in zip(subjects, variants, strict=True):
            for other in variants:
                variant.share_windows(other)
            with subject.blamed():
                found.append(variant.play(stream * self.runs, self.runs, paired=len(variants) > 1))
            self.record.add(subject, variant.result)
            self._count("simulation")
        return found

    def _solved(self, system: System) -> Answer:
        method = self.method if self.method in SOLVERS else "auto"
        result = solve_system(system, method, tolerance=None, over_time=False)
        losses: dict[Scope, Paired] = {None: Paired(result.unreliability)}
        return Answer(result, losses | {name: Paired(m.unreliability) for name, m in result.missions.items()})

    def _simulated(self, system: System, stream: int) -> Answer:
        assert self.seed is not None
        self.runs = self.runs or DEFAULT_RUNS // self.thinning
        prepare_kernel()
        scoring = Scoring(system, weighted=self.rare)
        engine = CompiledEngine(scoring.plan, disable=OWN_STREAMS)
        job = tuning.tune(scoring, engine, self.seed) if self.rare else None
        blocks = play_blocks(engine, self.seed, stream * self.runs, self.runs, self.workers, job=job)
        batch = reduce(add, blocks)
        notes = [f"For some variants: {each}" for each in tuning.doubts(scoring, batch)] if self.rare else []
        result = scoring.result(batch, seed=self.seed, engine=engine.name, notes=notes)
        sides = {None: (result.unreliability, scoring.tally["loss"])} | {
            m.name: (
                result.missions[m.name].unreliability,
                scoring.tally[m.name, "lost by", m.phases[-1].name],
            )
            for m in scoring.missions
        }
        losses = {}
        for scope, (estimate, tally) in sides.items():
            partner = scoring.plan.tallies[tally].partner
            lost = np.array([block.sums[0, tally] for block in blocks])
            trials = np.array([block.runs if self.rare else block.sums[0, partner] for block in blocks])
            noise = lost - trials * (lost.sum() / (trials.sum() or 1))
            grain = estimate.stderr**2 / (estimate.value or 1) if self.rare else 1 / (trials.sum() or 1)
            losses[scope] = Paired(estimate, noise / (np.linalg.norm(noise) or 1), float(grain))
        return Answer(result, losses)


def conduct(
    study: Callable[[Evaluator], T],
    method: str,
    runs: int | None,
    seed: int | None,
    workers: int | None,
    rare: bool,
    thinning: int = 1,
) -> T:
    """Carry out a study with solvers if they can answer all of its variants, and otherwise by simulation."""
    if method not in METHODS:
        raise ModelError(f"unknown method {method!r}{suggest(method, METHODS)}")
    if rare and method not in ("auto", "simulation"):
        raise ModelError(
            f"rare events are a way to simulate, so they cannot be combined with method {method!r}"
        )
    check_counts(runs=runs, workers=workers)
    simulating = Evaluator("simulation", runs, choose_seed(seed), workers, rare, thinning)
    if method == "simulation" or rare:
        return study(simulating)
    try:
        return study(Evaluator(method))
    except Unsupported:
        if method != "auto":
            raise
    return study(simulating)
