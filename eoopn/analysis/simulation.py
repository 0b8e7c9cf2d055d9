"""Estimating a model's reliability by playing its net."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any

from eoopn.analysis.checkpoint import Checkpoint, History, fingerprint, model_forms
from eoopn.analysis.cluster import connected
from eoopn.analysis.measuring import DEFAULT_RUNS, check_counts, choose_seed, make_engine
from eoopn.analysis.rare import tuning
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.verification import verified
from eoopn.analysis.workers import Engine, chunks
from eoopn.calls import checked
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.reference import Batch
from eoopn.engine.unfolding import unfold_partly
from eoopn.errors import ModelError, Unsupported
from eoopn.files import PathLike
from eoopn.model import Model
from eoopn.model.advice import cautions
from eoopn.petri import Net
from eoopn.petri.wiring import BuiltNet
from eoopn.results import Result
from eoopn.templates.checks import check_messages
from eoopn.templates.origin import check_origin

UNLIMITED = 2**62
DEFAULT_STEPS = 20_000_000
"""Without a number of runs, a model with long runs makes fewer than the default, after this much work."""


@checked
def simulate(
    model: Model,
    *,
    runs: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    engine: str = "compiled",
    rare: bool = False,
    verify: bool = False,
    precision: float | None = None,
    max_time: float | None = None,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
    net: Net | BuiltNet | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> Result:
    """Estimate a model's reliability by playing the token game of its net.

    A seed gives the same result with any workers, local or remote. Ctrl-C gives the estimate so far, marked
    as partial.

    Args:
        model: The model.
        runs: By default a million, or fewer where runs are long. With `precision` or `max_time` it is only a
            limit.
        seed: Makes the result repeatable. One is drawn, and given in the result, if it is left out.
        workers: The cores to use; all by default.
        engine: "compiled", or "reference" for the plain Python token game.
        rare: Bias the runs towards failure (importance sampling), for very small unreliabilities.
        verify: Add a solver's answer as `details["exact"]`, or a note on why there is none.
        precision: Stop once the 95 % interval is no wider than this.
        max_time: Stop after so many seconds.
        checkpoint: A file in which progress is saved. If it exists, the simulation goes on from it.
        scheduler: A Dask client, or the address of its scheduler.
        net: The model's net from `assemble`, where it has been changed by hand.
        progress: Is called with the runs made, and those planned or None.

    Returns:
        Reliabilities with 95 % intervals, by mission and phase, and the causes of the losses.

    Raises:
        ModelError: An option is wrong, or the net or checkpoint is of another model.
        NetError: A changed net is badly wired.
        Unsupported: The options cannot be combined, as `verify` and `net` cannot.
        RunawayError: A run does not end.

    Example:
        >>> import eoopn
        >>> model = eoopn.Model(
        ...     parameters={"hours": 100},
        ...     components={"pump": {"mtbf": 1000}},
        ...     phases=[{"name": "run", "duration": "hours", "works": "pump"}],
        ... )
        >>> result = eoopn.simulate(model, runs=100_000, seed=1)
        >>> print(f"{result.reliability:.2f}")
        0.90
    """
    check_counts(runs=runs, workers=workers)
    for name, bound in (("precision", precision), ("max_time", max_time)):
        if bound is not None and not 0 < bound < math.inf:
            raise ModelError(f"{name} must be a finite number above 0, got {bound!r}")
    if verify and net is not None:
        raise Unsupported("solvers read the model, so they cannot verify a net that was changed by hand")
    built, notes = None, []
    if net is not None:
        check_origin(built := net.build(), model)
        notes = check_messages(built, model.system)
    scoring = Scoring(model, built, weighted=rare)
    player = make_engine(scoring.plan, engine, disable=["race"] if rare else [])
    scoring.check_results(
        player.unfolding if isinstance(player, CompiledEngine) else unfold_partly(scoring.net)
    )
    saved = (
        None if checkpoint is None else Checkpoint(checkpoint, _identity(model, net, scoring, player), seed)
    )
    seed = choose_seed(saved.seed if saved else seed)
    job = None
    if rare:
        if not isinstance(player, CompiledEngine):
            raise Unsupported("rare events need the compiled engine")
        job = tuning.tune(scoring, player, seed)
    limit = runs or (UNLIMITED if precision or max_time else DEFAULT_RUNS[player.name])
    tally = _RunningSums(scoring, saved, seed)
    if saved and saved.batch and saved.batch.sums.shape != (3, len(scoring.plan.tallies)):
        raise saved.error("the checkpoint's sums are damaged, and it was left as it is")
    if saved and tally.runs > limit:
        raise saved.error(
            f"the checkpoint already holds {tally.runs:,} runs, more than the {limit:,} asked for"
        )

    def enough() -> bool:
        if tally.batch is None:
            return False
        if precision:
            return tally.is_within(precision)
        worked = tally.runs >= 10_000 and tally.batch.steps >= DEFAULT_STEPS
        return runs is None and not max_time and worked

    stop_at, partial = time.monotonic() + (max_time or math.inf), False
    try:
        with (
            connected(scheduler) as client,
            closing(
                chunks(player, seed, tally.runs, limit, workers=workers, client=client, job=job)
            ) as parts,
        ):
            while not enough() and (part := next(parts, None)) is not None:
                tally.add(part)
                if progress:
                    progress(tally.runs, None if limit == UNLIMITED else limit)
                if time.monotonic() >= stop_at and tally.runs < limit and not enough():
                    partial = bool(runs or precision)
                    notes.append(f"Stopped at the time limit of {max_time:g} s.")
                    break
    except KeyboardInterrupt:
        if tally.batch is None:
            raise
        partial = True
        notes.append("Interrupted: this is the estimate so far.")
    batch = tally.finish()
    if precision and not tally.is_within(precision):
        notes.append(f"The interval is still wider than the {precision:g} asked for.")
    notes += tuning.doubts(scoring, batch) if rare else _plain_notes(scoring, batch)
    notes += cautions(model.system)
    result = scoring.result(
        batch,
        seed=seed,
        engine=player.name,
        partial=partial,
        convergence=[
            *(each for each in tally.history if each[0] < batch.runs),
            (batch.runs, scoring.loss(batch)),
        ],
        details={"rare": True} if rare else {},
        notes=notes,
    )
    return verified(model, result) if verify else result


class _RunningSums:
    """The sums so far, with the history of the estimate and the checkpoint."""

    def __init__(self, scoring: Scoring, saved: Checkpoint | None, seed: int) -> None:
        self.scoring, self.saved, self.seed = scoring, saved, seed
        self.batch: Batch | None = saved.batch if saved else None
        self.history: History = saved.history if saved else []

    @property
    def runs(self) -> int:
        return self.batch.runs if self.batch else 0

    def add(self, part: Batch) -> None:
        self.batch = part if self.batch is None else self.batch + part
        if not self.history or self.runs >= 1.3 * self.history[-1][0]:
            self.history.append((self.runs, self.scoring.loss(self.batch)))
        if self.saved:
            self.saved.save(self.seed, self.batch, self.history)

    def is_within(self, precision: float) -> bool:
        if self.batch is None or self.runs < 100:
            return False
        loss = self.scoring.loss(self.batch)
        return loss.high - loss.low <= precision

    def finish(self) -> Batch:
        assert self.batch is not None
        if self.saved:
            self.saved.save(self.seed, self.batch, self.history, now=True)
        return self.batch


def _identity(model: Model, net: Net | BuiltNet | None, scoring: Scoring, player: Engine) -> list[str]:
    """What a checkpoint must match: the model or net as a file holds it, or else the compiled tables.

    A file's form outlasts a release, and the tables may not.
    """
    settings = (player.name, scoring.weighted, list(scoring.tally))
    with suppress(Unsupported):
        if net is None:
            return [fingerprint(*settings, form) for form in model_forms(model)]
        if isinstance(net, Net):
            from eoopn.formats.nets.json_writer import net_json

            saved = net_json(net)
            return [fingerprint(*settings, form, saved) for form in model_forms(model)]
    if not isinstance(player, CompiledEngine):
        raise Unsupported(
            "a checkpoint of what no file can hold, such as scipy.stats laws, needs the compiled engine"
        )
    return [fingerprint(*settings, player.player.tables)]


def _plain_notes(scoring: Scoring, batch: Batch) -> list[str]:
    notes = [
        f"Mission {mission.name!r} took place in no run, so nothing is known of it."
        for mission in scoring.missions
        if not batch.sums[0, scoring.tally[mission.name, "begun"]]
    ]
    if not (loss := scoring.loss(batch)).value:
        notes.append(
            f"No run was lost: the unreliability is below {loss.high:.2g}. "
            "To estimate it, use --rare (rare=True)."
        )
    return notes
