"""The compiled engine: a net's tables, and the kernel that plays them."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoopn.engine import limits as runaway
from eoopn.engine.compiler.program import Program
from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.loop import kernel, prepare
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.workspace import make_machine
from eoopn.engine.limits import Limits
from eoopn.engine.plan import Plan
from eoopn.engine.reference import Batch
from eoopn.errors import EoopnError, ModelError, Unsupported, suggest
from eoopn.petri.modes import Mode

OPTIMISATIONS = ("cache", "routes", "shortcuts", "race", "scopes", "listeners")
MAX_LOG = 2_000_000


def disabled_optimisations(also: Collection[str] = ()) -> frozenset[str]:
    """Those named in the environment variable EOOPN_DISABLE, and some more."""
    names = frozenset([*os.environ.get("EOOPN_DISABLE", "").replace(",", " ").split(), *also])
    for name in names.difference(OPTIMISATIONS):
        raise ModelError(f"EOOPN_DISABLE: unknown optimisation {name!r}{suggest(name, OPTIMISATIONS)}")
    return names


class Player:
    """Plays a net's tables, with a machine for each thread. It holds only arrays, to go to a cluster."""

    def __init__(self, tables: dict[str, Any], disabled: frozenset[str]) -> None:
        self.tables, self.disabled = tables, disabled
        self._local = threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return Player, (self.tables, self.disabled)

    @property
    def machine(self) -> Machine:
        """The calling thread's."""
        if not hasattr(self._local, "machine"):
            prepare()
            self._local.machine = make_machine(self.tables, self.disabled)
        return self._local.machine

    def play(self, seed: int, first: int, runs: int, job: dict[str, Any] | None = None) -> Batch:
        """The runs numbered from `first`. `job` sets further fields of the machine."""
        k = self.machine
        k.seed, k.steps, k.heaviest, k.sums[:], k.lesson_start, k.lesson_end = seed, 0, 0.0, 0.0, 0, 0
        for name, value in (job or {}).items():
            setattr(k, name, value.copy() if isinstance(value, np.ndarray) else value)
        if k.recording:
            k.record = np.zeros(runs)
        k.lessons = np.zeros(k.lesson_room)
        done = kernel()(k, first, runs)
        if k.fault:
            del self._local.machine  # it stopped in the middle of a step
            raise RunAborted(seed, first + done)
        record, lessons = (
            k.record if k.recording else None,
            k.lessons[: k.lesson_end] if k.lesson_end else None,
        )
        return Batch(runs, k.sums.reshape(3, -1).copy(), k.steps, k.heaviest, record, lessons)


class RunAborted(Exception):
    """The kernel gave up a run, given by its seed and number. `CompiledEngine.explain` says why."""


class CompiledEngine:
    """Raises `Unsupported`, saying why, for a net that cannot be compiled."""

    name = "compiled"

    def __init__(
        self,
        plan: Plan,
        *,
        until: float = math.inf,
        limits: Limits | None = None,
        disable: Collection[str] = (),
    ) -> None:
        self.plan, self.limits = plan, limits or Limits()
        disabled = disabled_optimisations(disable)
        self.program = Program(plan, self.limits, disabled)
        self.unfolding = self.program.cells.unfolding
        kinds = dict(Machine.numba_type.fields)
        tables: dict[str, Any] = {
            name: value if isinstance(value, int | float) else np.asarray(value, kinds.get(name))
            for name, value in self.program.tables.items()
        }
        tables["until"] = float(until)
        tables["instant_limit"] = min(self.limits.per_instant(len(plan.net.nodes)), 2**62)
        tables["timed_limit"] = min(self.limits.timed_firings, 2**62)
        self.player = Player(tables, disabled)
        self.chunk_steps = min(max(600_000_000 // tables["cell_count"], 100_000), 2_000_000)
        """A step costs more in a large net."""

    def log(
        self, seed: int, run: int, job: dict[str, Any] | None = None
    ) -> list[tuple[float, Mode, int | None]]:
        """Every firing of one run, with its time and branch."""
        k = self._logged(seed, run, MAX_LOG, job)
        if k.fault:
            raise self.explain(RunAborted(seed, run), job)
        if k.log_count > MAX_LOG:
            raise Unsupported(f"the run has more than {MAX_LOG:,} firings, too many to trace")
        rows = [self.program.rows[number] for number in k.log_mode[: k.log_count]]
        return [
            (float(t), row.mode, row.branch) for t, row in zip(k.log_time, rows, strict=False) if row.mode
        ]

    def explain(self, fault: RunAborted, job: dict[str, Any] | None = None) -> EoopnError:
        """Play the run again with a log, to name the transitions involved."""
        seed, run = fault.args
        k = self._logged(seed, run, runaway.RECENT, job)
        rows = (self.program.rows[number] for number in k.log_mode[: k.log_count])
        recent = [row.mode.node.path for row in rows if row.mode]
        if k.fault == m.UNBOUNDED:
            place = self.plan.net.places[self.program.cells.place_of[k.fault_cell]]
            return runaway.unbounded(place.name, recent, self.limits)
        if k.fault == m.HARD_CONTEST:
            return Unsupported(
                f"the comparison at time {k.now:g} has too many combinations of paths to search"
            )
        return (
            runaway.endless_loop(recent, k.now)
            if k.fault == m.ENDLESS_LOOP
            else runaway.endless_run(recent, self.limits, k.now, self.plan.net, self.player.tables["until"])
        )

    def _logged(self, seed: int, run: int, room: int, job: dict[str, Any] | None) -> Machine:
        prepare()
        k = make_machine(self.player.tables, ("cache", "shortcuts"))
        times: NDArray[np.float64] = np.zeros(room)
        for name, value in {
            **(job or {}),
            "recording": 0,
            "lesson_room": 0,
            "log_mode": np.zeros(room),
            "log_time": times,
        }.items():
            setattr(k, name, value.copy() if isinstance(value, np.ndarray) else value)
        k.seed, k.log_room = seed, room
        kernel()(k, run, 1)
        return k
