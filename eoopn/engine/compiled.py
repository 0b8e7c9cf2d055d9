"""The compiled engine: a net's tables, and the kernel that plays them."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Collection
from typing import Any

import numpy as np

from eoopn.engine import limits as runaway
from eoopn.engine.clock import too_many_servers
from eoopn.engine.compiler.program import Program
from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.loop import Machine, kernel, prepare
from eoopn.engine.limits import Limits
from eoopn.engine.plan import Course, Plan
from eoopn.engine.reference import Batch
from eoopn.errors import EoopnError, ModelError, Unsupported, suggest
from eoopn.petri.modes import Mode

OPTIMISATIONS = ("cache", "routes", "shortcuts", "race", "scopes", "listeners")
MAX_LOG = 2_000_000
Job = dict[str, Any]
"""Values for fields of the kernel's `Machine`, beyond the net's tables."""


def disabled_optimisations(also: Collection[str] = ()) -> frozenset[str]:
    """Those named in the environment variable EOOPN_DISABLE, and some more."""
    names = frozenset([*os.environ.get("EOOPN_DISABLE", "").replace(",", " ").split(), *also])
    for name in names.difference(OPTIMISATIONS):
        raise ModelError(f"EOOPN_DISABLE: unknown optimisation {name!r}{suggest(name, OPTIMISATIONS)}")
    return names


def _machine(fields: dict[str, Any], disabled: Collection[str]) -> Machine:
    """A machine that has not yet run, with the kernel ready for it."""
    prepare()
    markings, steps, runs = (name not in disabled for name in ("cache", "shortcuts", "routes"))
    return Machine(**fields, marking_cache_on=markings, step_cache_on=steps, run_cache_on=markings and runs)


class Player:
    """Plays a net's tables, with a machine for each thread. It holds only arrays, to go to a cluster."""

    def __init__(self, tables: dict[str, Any], disabled: frozenset[str]) -> None:
        self.tables, self.disabled = tables, disabled
        self._local = threading.local()
        self._changes: Job = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Player, (self.tables, self.disabled)

    def changed(self, fields: Job, *, keep_machines: bool) -> Player:
        """With other values for some fields. Machines that are kept have their caches filled already."""
        twin = Player(self.tables | fields, self.disabled)
        if keep_machines:
            twin._local, twin._changes = self._local, fields
        return twin

    @property
    def machine(self) -> Machine:
        """The calling thread's."""
        if not hasattr(self._local, "machine"):
            self._local.machine = _machine(self.tables, self.disabled)
        return self._local.machine

    def play(self, seed: int, first: int, runs: int, job: Job | None = None) -> Batch:
        """The runs numbered from `first`. `job` sets further fields of the machine, which only reads them."""
        k = self.machine
        k.seed, k.steps, k.heaviest, k.sums[:], k.visits_start, k.visits_end = seed, 0, 0.0, 0.0, 0, 0
        for name, value in (self._changes | (job or {})).items():
            setattr(k, name, value)
        k.record = record = np.zeros(runs * k.recording)
        shape = runs * k.keeps_windows, k.mark_count, k.windowed_count
        k.windows, k.windows_end = (windows := np.zeros(math.prod(shape))), 0
        k.visits = visits = np.zeros(k.visit_room)
        done = kernel()(k, first, runs)
        if k.fault:
            del self._local.machine  # it stopped in the middle of a step
            raise RunAborted(seed, first + int(done))
        sums = np.array(k.sums).reshape(3, -1)
        return Batch(
            runs,
            sums,
            int(k.steps),
            float(k.heaviest),
            record,
            visits[: k.visits_end],
            windows.reshape(shape),
        )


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
        tables: dict[str, Any] = {
            name: value
            if isinstance(value, int | float)
            else np.asarray(value, Machine.numba_type.kinds[name])
            for name, value in self.program.tables.items()
        }
        tables["until"] = float(until)
        tables["instant_limit"] = min(self.limits.per_instant(len(plan.net.nodes)), 2**62)
        tables["timed_limit"] = min(self.limits.timed_firings, 2**62)
        self.player, self._course = Player(tables, disabled), Course(until)
        self.chunk_steps = min(max(600_000_000 // tables["cell_count"], 100_000), 2_000_000)
        """A step costs more in a large net."""

    @property
    def course(self) -> Course:
        """Set it to play other runs of the same plan."""
        return self._course

    @course.setter
    def course(self, course: Course) -> None:
        fields = {
            "until": float(course.until),
            "marks": np.array(course.marks, float),
            "mark_count": len(course.marks),
            "jitter": float(course.jitter),
            "awaited": np.array([each.tally in course.awaited for each in self.plan.observers], np.int32),
            "keeps_windows": int(course.keeps_windows),
        }
        self._course = course
        # Only the run cache knows when runs end, and it is off where there are marks or observers.
        self.player = self.player.changed(fields, keep_machines=bool(course.marks or self.plan.observers))

    def log(self, seed: int, run: int, job: Job | None = None) -> list[tuple[float, Mode, int | None]]:
        """Every firing of one run, with its time and branch."""
        k = self._logged(seed, run, MAX_LOG, job)
        if k.fault:
            raise self.explain(RunAborted(seed, run), job)
        if k.log_count > MAX_LOG:
            raise Unsupported(f"the run has more than {MAX_LOG:,} firings, too many to trace")
        rows = [self.program.rows[number] for number in k.log_mode[: k.log_count]]
        times = k.log_time[: k.log_count].tolist()
        return [
            (time, row.mode, row.branch)
            for time, row in zip(times, rows, strict=True)
            if row.mode and not row.is_trigger
        ]

    def explain(self, fault: RunAborted, job: Job | None = None) -> EoopnError:
        """Play the run again with a log, to name the transitions involved."""
        seed, run = fault.args
        k = self._logged(seed, run, runaway.RECENT, job)
        rows = (self.program.rows[number] for number in k.log_mode[: k.log_count])
        recent = [row.mode.node.path for row in rows if row.mode]
        if k.fault == c.UNBOUNDED:
            place = self.plan.net.places[self.program.cells.place_of[k.fault_cell]]
            return runaway.unbounded(place.name, recent, self.limits)
        if k.fault == c.NO_VALUE:
            return self._no_value(k)
        if k.fault == c.TOO_MANY_SERVERS and (mode := self.program.rows[k.fault_cell].mode):
            return too_many_servers(mode)
        if k.fault == c.HARD_COMPARISON:
            cause = f"the comparison at time {k.now:g} has too many combinations of paths to search"
            return Unsupported(cause)
        if k.fault == c.ENDLESS_LOOP:
            return runaway.endless_loop(recent, k.now)
        return runaway.endless_run(recent, self.limits, k.now, self.plan.net, k.until)

    def _no_value(self, k: Machine) -> EoopnError:
        """The run has stopped in the marking at fault. A racing rate leaves NaN among the rates."""
        formula = k.fault_cell
        if formula < 0:
            formula = k.mode_formula[k.active[np.argmax(np.isnan(np.asarray(k.rates)[k.leaves :]))]]
        return self.program.formulas.explain(int(formula), np.asarray(k.cells))

    def _logged(self, seed: int, run: int, room: int, job: Job | None) -> Machine:
        logging = {"seed": seed, "log_room": room, "recording": 0, "visit_room": 0, "keeps_windows": 0}
        k = _machine(self.player.tables | (job or {}) | logging, ("cache", "shortcuts"))
        kernel()(k, run, 1)
        return k
