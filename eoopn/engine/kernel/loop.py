"""The kernel's main loop: take a step, from a cache if it is there; apply its effects; choose the next.

Exponential clocks race by Gillespie's direct method; the others are events in a heap. A run must be the same
with any cache as without it.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel import biasing, contexts, observers, run_cache, run_lookup
from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel import marking_cache as mc
from eoopn.engine.kernel.clocks import first_due, set_clock
from eoopn.engine.kernel.firing import race_winner
from eoopn.engine.kernel.linking import WholeCompiler, compiled, compiled_apart
from eoopn.engine.kernel.marking import copy_work
from eoopn.engine.kernel.random_numbers import nth, nth_bits, nth_exponential, uniform
from eoopn.engine.kernel.servers import ServerFields, leave_arguments, reset_servers, settle_servers
from eoopn.engine.kernel.step_cache import StepCacheFields, step
from eoopn.engine.kernel.tallies import apply_increment, close_chunk, close_run
from eoopn.jit import INTERPRETED, cached

_HERE = Path(__file__).parent
_SOURCES = [
    *sorted(_HERE.glob("*.py")),
    *(_HERE.parent / f"{n}.py" for n in ("plan", "clock", "comparison", "programs")),
]
SOURCE_DIGEST = int(hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12], 16)
"""Taken on import, so that an upgrade under a running program cannot file old code under the new digest."""


class Machine(biasing.BiasingFields, run_lookup.RunLookupFields, StepCacheFields, ServerFields):
    """All the memory of one worker's kernel: every group of fields. Workers share the compiler's tables."""

    deferred: int  # 1 while an effect waits


@compiled
def _play_step(k: Machine, state: int, edge: int, mode: int) -> tuple[int, int, int, int]:
    """Returns the new state (-1 outside the cache), its kind, and the range of the step's effects."""
    if mode == 0:
        copy_work(k, k.blank, k.work)
    elif state >= 0:
        mc.load(k, state)
    kind, first, end = step(k, mode)
    k.loaded = mc.remember(k, edge, kind, first, end) if edge >= 0 else -1
    k.marking_credit += mc.STEP_CREDIT
    return k.loaded, kind, first, end


@compiled_apart
def _defer(k: Machine, clock: int, effect: int) -> None:
    """The effect of a varying clock or an observer waits for a marking that counts."""
    if clock >= k.first_observer:
        observers.leave_value(k, clock - k.first_observer, k.effect_amount[effect])
    else:
        leave_arguments(k, clock, effect)
    k.deferred = 1


@compiled_apart
def _settle(k: Machine, kind: int) -> int:
    """Act on the effects that have waited, in a tangible marking or at the stop. Returns what comes next."""
    if kind == c.TIMED:
        settle_servers(k)
        at_once = k.heap_size > 0 and k.heap_due[0] <= k.now * (1 + SAME_INSTANT)
        if k.fault or (at_once and (not biasing.is_biased(k) or biasing.is_fixed_due(k))):
            return kind
    k.deferred = 0
    return c.STOPPED if observers.observe(k) else kind


@compiled_apart
def _one_run(k: Machine) -> None:
    state, mode, edge = -1, 0, 0 if k.marking_cache_on else -1
    steps = timed = still = hits = 0
    biased = biasing.is_biased(k)
    # The race's budget of cumulative hazard. What another clock leaves of it is still exponential.
    draws, budget = 1, nth_exponential(k, k.run_key, 1)
    while True:
        if edge >= 0 and k.edges[mc.EDGE * edge + mc.EDGE_TARGET] >= 0:
            state = k.edges[mc.EDGE * edge + mc.EDGE_TARGET]
            kind = k.states[mc.STATE * state + mc.STATE_KIND]
            first, end = k.edges[mc.EDGE * edge + mc.EDGE_FIRST], k.edges[mc.EDGE * edge + mc.EDGE_END]
            hits += 1
        else:
            state, kind, first, end = _play_step(k, state, edge, mode)
        if k.exit >= 0:
            run_cache.extend_segment(k, first, end)
        for at in range(first, end):
            if k.effect_item[at] >= 0:
                apply_increment(k, k.effect_item[at], k.effect_amount[at])
            elif ~k.effect_item[at] < k.first_varying:
                set_clock(k, ~k.effect_item[at], k.effect_mode[at], k.effect_amount[at] != 0)
            elif ~k.effect_item[at] < k.clock_count:
                _defer(k, ~k.effect_item[at], at)
        if k.deferred and kind != c.CHOICE and not k.fault:
            kind = _settle(k, kind)
        steps, still = steps + 1, still + 1
        if still > k.instant_limit or timed > k.timed_limit:
            k.fault = c.ENDLESS_LOOP if still > k.instant_limit else c.ENDLESS_RUN
        if kind == c.STOPPED or k.fault:
            break
        # A segment goes on through timers that are due at once.
        at_once = kind == c.TIMED and k.on_schedule and k.heap_size > 0 and k.heap_due[0] <= k.now
        node = 0
        if k.exit >= 0 and not at_once:
            node, k.exit = run_cache.end_segment(k, state, kind) if state >= 0 else 0, -1
        if state >= 0:
            row = mc.STATE * state
            first, end = k.states[row + mc.STATE_EDGES], k.states[row + mc.STATE_CLOCKS]
        if kind == c.CHOICE:
            if state < 0:
                first, end = k.edge_count, mc.list_conflict_set(k)
                if k.fault:
                    break
            point = uniform(k, k.mode_stream[k.edges[mc.EDGE * first + mc.EDGE_MODE]])
            if biased:
                edge = biasing.choose(k, first, end, point)
            else:
                edge = mc.pick(k.edge_sum, first, end, point * k.edge_sum[end - 1])
            if node:
                run_cache.begin_segment(k, node + run_cache.EXITS + edge - first, k.on_schedule)
            mode, edge = k.edges[mc.EDGE * edge + mc.EDGE_MODE], edge if state >= 0 else -1
            continue
        if biased:
            biasing.redraw(k)
        total = k.state_total[state] if state >= 0 else k.rates[1]
        if total != total:
            k.fault, k.fault_cell = c.NO_VALUE, -1
            break
        now, due = k.now, k.heap_due[0] if k.heap_size else math.inf
        race_wins = total > 0 and budget < total * (due - now)
        then = now + budget / total if race_wins else max(due, now)
        if then > k.horizon and (not k.marks_left or observers.close_windows(k, then)):
            k.now = now if k.end == math.inf else max(now, k.end)
            k.cut_off = int(then < math.inf)
            if node:
                run_cache.begin_segment(k, node + run_cache.TIMER_EXIT, 0)
            if biased:
                biasing.account(k, -1)
            break
        k.now, timed, still, edge = then, timed + 1, still * (then == now), -1
        if race_wins:
            point, budget = total * nth(k.run_key, draws + 1), nth_exponential(k, k.run_key, draws + 2)
            draws += 2
            if state >= 0:
                edge = mc.pick(k.edge_sum, first, end, point)
            mode = k.edges[mc.EDGE * edge + mc.EDGE_MODE] if state >= 0 else race_winner(k, point)
        else:
            budget -= total * (then - now)
            clock = first_due(k)
            mode = k.clock_mode[clock]
            if clock >= k.clock_count:
                k.spent_server = clock
            if state >= 0:
                edge = end
                while k.edges[mc.EDGE * edge + mc.EDGE_MODE] != mode:
                    edge += 1
        if node and now <= due:
            exit = run_cache.EXITS + edge - first if race_wins else run_cache.TIMER_EXIT
            run_cache.begin_segment(k, node + exit, int(not race_wins))
        if biased:
            biasing.account(k, k.spent_server or k.mode_clock[mode])
    if k.exit >= 0 and not k.fault:
        run_cache.end_run(k)
    k.steps += steps
    k.marking_credit += mc.HIT_CREDIT * hits


@compiled_apart
def _run_and_count(k: Machine, key: int, looked_up: bool) -> float:
    """Play a run step by step. Returns the value of the focus tally."""
    k.run, k.run_key, k.exit = k.run + 1, key, -1
    if looked_up:
        run_cache.begin_segment(k, 0, 1)
    k.now, k.heap_size, k.deferred = 0.0, 0, 0
    if biasing.is_biased(k):
        biasing.begin_run(k)
    reset_servers(k)
    observers.reset_observers(k)
    _one_run(k)
    if k.observer_count or k.mark_count:
        observers.close_observers(k)
    weight = biasing.run_weight(k) if biasing.is_biased(k) else 1.0
    if k.visit_room:
        contexts.score_visits(k, weight)
    return close_run(k, weight)


@compiled
def _play(k: Machine, first: int, runs: int) -> int:
    seed_key = nth_bits(k.seed, 1)
    k.by_outcome &= not biasing.is_biased(k) and k.mark_count == 0
    looked_up = False
    for done in range(runs):
        lane = done & (run_lookup.LANES - 1)
        if lane == 0:
            looked_up = k.run_credit > 0 and k.by_outcome != 0
            if looked_up:
                run_lookup.follow_runs(k, seed_key, first + done, min(runs - done, run_lookup.LANES))
        outcome = run_lookup.outcome_of(k, lane) if looked_up else -1
        if outcome >= 0:
            focus = k.outcome_focus[outcome]
            k.marking_credit += mc.HIT_CREDIT
        else:
            focus = _run_and_count(k, nth_bits(seed_key, first + done + 1), looked_up)
            if k.fault:
                return done
        if k.recording:
            k.record[done] = focus
        if focus > k.heaviest:
            k.heaviest = focus
    run_lookup.pool_segments(k)
    close_chunk(k)
    return runs


@cache
def kernel() -> Any:
    """`play(machine, first, runs)`, which returns how many runs ended without a fault."""
    digest = SOURCE_DIGEST  # Numba watches only this file, but its cache also goes by the values in a closure

    def play(k: Machine, first: int, runs: int) -> int:
        return _play(k, first, runs) if digest else 0

    return cached(play, pipeline_class=WholeCompiler)


def prepare(on_compile: Callable[[], None] | None = None) -> None:
    """Load the kernel from Numba's cache, or call `on_compile` and compile it."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: Any) -> None:
            if on_compile and not self.told:
                self.told = True
                on_compile()

        def on_end(self, _: Any) -> None:
            pass

    play = kernel()
    if not INTERPRETED and not play.signatures:
        with event.install_listener("numba:compile", Listener()):
            play.compile((Machine.numba_type, numba.int64, numba.int64))
