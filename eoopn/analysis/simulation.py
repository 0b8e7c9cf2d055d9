"""Estimating a model's reliability by playing its net."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from eoopn.analysis.checkpoint import Checkpoint, fingerprint, model_forms
from eoopn.analysis.collecting import Effort, RunCollection
from eoopn.analysis.engines import DEFAULT_RUNS, choose_seed, make_engine
from eoopn.analysis.rare import tuning
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.verification import verified
from eoopn.analysis.workers import Engine
from eoopn.calls import checked
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.reference import Batch
from eoopn.engine.unfolding import unfold_partly
from eoopn.errors import Unsupported
from eoopn.files import PathLike
from eoopn.model import Model
from eoopn.model.advice import cautions
from eoopn.petri import Net
from eoopn.petri.built import BuiltNet
from eoopn.results import Result
from eoopn.templates.checks import check_messages
from eoopn.templates.origin import check_origin

DEFAULT_WORK = 10_000, 20_000_000
"""A model with long runs makes fewer than the default, once it has so many runs and so many steps."""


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
    effort = Effort(runs, precision, max_time, workers, scheduler, progress)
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
    if saved and saved.batch and built and saved.batch.sums.shape == (3, len(scoring.plan.tallies) - 1):
        saved.batch.sums = np.pad(saved.batch.sums, ((0, 0), (0, 1)))  # it lacks the count of the undecided
    job = None
    if rare:
        if not isinstance(player, CompiledEngine):
            raise Unsupported("rare events need the compiled engine")
        job = tuning.tune(scoring, player, seed)
    default = DEFAULT_RUNS[player.name], DEFAULT_WORK
    collection = RunCollection(player, seed, effort, lambda sums: [scoring.loss(sums)], *default, saved, job)
    batch = collection.collect()
    scoring.check_decided(batch)
    notes += collection.notes
    notes += tuning.doubts(scoring, batch) if rare else _plain_notes(scoring, batch)
    notes += cautions(model.system)
    result = scoring.result(
        batch,
        seed=seed,
        engine=player.name,
        partial=collection.partial,
        convergence=[
            *(each for each in collection.history if each[0] < batch.runs),
            (batch.runs, scoring.loss(batch)),
        ],
        details={"rare": True} if rare else {},
        notes=notes,
    )
    return verified(model, result) if verify else result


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
