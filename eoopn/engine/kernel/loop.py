"""The kernel's main loop: take a step, from the cache if it is there; apply its effects; choose the next."""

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
from eoopn.engine.kernel import bias, routes, walks
from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.cache import HIT_CREDIT, STEP_CREDIT, copy_work, list_rivals, load, pick, remember
from eoopn.engine.kernel.chance import nth, nth_bits, nth_exponential, uniform
from eoopn.engine.kernel.clocks import first_due, set_clock
from eoopn.engine.kernel.linking import WholeCompiler
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.shortcuts import step
from eoopn.engine.kernel.struct import compiled, compiled_apart
from eoopn.engine.kernel.tallies import add_note, close_chunk, close_run
from eoopn.jit import cached

_HERE = Path(__file__).parent
_SOURCES = [*sorted(_HERE.glob("*.py")), *(_HERE.parent / f"{n}.py" for n in ("plan", "clock", "comparison"))]
_DIGEST = int(hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12], 16)
"""Taken on import, so that an upgrade under a running program cannot file old code under the new digest."""


@compiled
def _race_winner(k: Machine, point: float) -> int:
    """Down the tree two levels at a time, since each waits for the last. A rate of 0 never wins."""
    at = 1
    while at < k.leaves:
        first, half = k.rates[4 * at], k.rates[2 * at]
        third = half + k.rates[4 * at + 2]
        past = (point >= first) + (point >= half) + (point >= third)
        k.passed[1], k.passed[2], k.passed[3] = first, half, third
        point -= k.passed[past]  # looked up, not chosen: no branch to mispredict
        at = 4 * at + past
        while not k.rates[at]:  # rounding can carry the point past the last rate
            at -= 1
    return k.active[at - k.leaves]


@compiled
def _play_step(k: Machine, state: int, edge: int, mode: int) -> tuple[int, int, int, int]:
    """Returns the new state (-1 outside the cache), its kind, and the range of the step's effects."""
    if mode == 0:
        copy_work(k, k.blank, k.work)
    elif state >= 0:
        load(k, state)
    kind, first, end = step(k, mode)
    k.loaded = remember(k, edge, kind, first, end) if edge >= 0 else -1
    k.credit += STEP_CREDIT
    return k.loaded, kind, first, end


@compiled_apart
def _one_run(k: Machine) -> None:
    state, mode, edge = -1, 0, 0 if k.state_room else -1
    steps = timed = still = hits = 0
    biased = k.watched_count > 0
    # The race's budget of cumulative hazard. What another clock leaves of it is still exponential.
    draws, budget = 1, nth_exponential(k, k.run_key, 1)
    while True:
        if edge >= 0 and k.edges[m.EDGE * edge + m.EDGE_TARGET] >= 0:
            state = k.edges[m.EDGE * edge + m.EDGE_TARGET]
            kind = k.states[m.STATE * state + m.STATE_KIND]
            first, end = k.edges[m.EDGE * edge + m.EDGE_FIRST], k.edges[m.EDGE * edge + m.EDGE_END]
            hits += 1
        else:
            state, kind, first, end = _play_step(k, state, edge, mode)
        if k.exit >= 0:
            routes.survey(k, first, end)
        for at in range(first, end):
            if k.effect_item[at] >= 0:
                add_note(k, k.effect_item[at], k.effect_amount[at])
            else:
                set_clock(k, ~k.effect_item[at], k.effect_mode[at], k.effect_amount[at] != 0)
        steps, still = steps + 1, still + 1
        if still > k.instant_limit or timed > k.timed_limit:
            k.fault = m.ENDLESS_LOOP if still > k.instant_limit else m.ENDLESS_RUN
        if kind == m.STOPPED or k.fault:
            break
        # A leg goes on through timers that are due at once.
        at_once = kind == m.TIMED and k.on_time and k.heap_size > 0 and k.heap_due[0] <= k.now
        junction = 0
        if k.exit >= 0 and not at_once:
            junction, k.exit = routes.arrive(k, state, kind) if state >= 0 else 0, -1
        if state >= 0:
            first, end = k.states[m.STATE * state + m.STATE_EDGES], k.states[m.STATE * state + m.STATE_CLOCKS]
        if kind == m.CHOICE:
            if state < 0:
                first, end = k.edge_count, list_rivals(k)
            point = uniform(k, k.mode_stream[k.edges[m.EDGE * first + m.EDGE_MODE]])
            edge = (
                bias.choose(k, first, end, point)
                if biased
                else pick(k.edge_sum, first, end, point * k.edge_sum[end - 1])
            )
            if junction:
                routes.set_out(k, junction + routes.EXITS + edge - first, k.on_time)
            mode, edge = k.edges[m.EDGE * edge + m.EDGE_MODE], edge if state >= 0 else -1
            continue
        if biased:
            bias.redraw(k)
        total = k.state_total[state] if state >= 0 else k.rates[1]
        now, due = k.now, k.heap_due[0] if k.heap_size else math.inf
        race_wins = total > 0 and budget < total * (due - now)
        then = now + budget / total if race_wins else max(due, now)
        if then == math.inf or then > k.until * (1 + SAME_INSTANT):
            k.now = now if k.until == math.inf else max(now, k.until)
            if junction:
                routes.set_out(k, junction + routes.TIMER_EXIT, 0)
            if biased:
                bias.account(k, -1)
            break
        k.now, timed, still, edge = then, timed + 1, still * (then == now), -1
        if race_wins:
            point, budget = total * nth(k.run_key, draws + 1), nth_exponential(k, k.run_key, draws + 2)
            draws += 2
            if state >= 0:
                edge = pick(k.edge_sum, first, end, point)
            mode = k.edges[m.EDGE * edge + m.EDGE_MODE] if state >= 0 else _race_winner(k, point)
        else:
            budget -= total * (then - now)
            mode = first_due(k)
            if state >= 0:
                edge = end
                while k.edges[m.EDGE * edge + m.EDGE_MODE] != mode:
                    edge += 1
        if junction and now <= due:
            exit = routes.EXITS + edge - first if race_wins else routes.TIMER_EXIT
            routes.set_out(k, junction + exit, int(not race_wins))
        if biased:
            bias.account(k, k.mode_clock[mode])
    if k.exit >= 0 and not k.fault:
        routes.finish(k)
    k.steps += steps
    k.credit += HIT_CREDIT * hits


@compiled_apart
def _run_and_count(k: Machine, key: int, mapped: bool) -> float:
    """Play a run step by step. Returns the value of the focus tally."""
    k.run, k.run_key, k.exit = k.run + 1, key, -1
    if mapped:
        routes.set_out(k, 0, 1)
    k.now, k.heap_size, k.log_weight = 0.0, 0, 0.0
    _one_run(k)
    weight = math.exp(k.log_weight) if k.log_weight else 1.0
    if k.lesson_room:
        bias.close_lessons(k, weight)
    return close_run(k, weight)


@compiled
def _play(k: Machine, first: int, runs: int) -> int:
    seed_key = nth_bits(k.seed, 1)
    k.by_outcome &= k.watched_count == 0
    mapped = False
    for done in range(runs):
        lane = done & (walks.LANES - 1)
        if lane == 0:
            mapped = k.patience > 0 and k.by_outcome != 0
            if mapped:
                walks.walk(k, seed_key, first + done, min(runs - done, walks.LANES))
        outcome = walks.outcome_of(k, lane) if mapped else -1
        if outcome >= 0:
            focus = k.outcome_focus[outcome]
            k.credit += HIT_CREDIT
        else:
            focus = _run_and_count(k, nth_bits(seed_key, first + done + 1), mapped)
            if k.fault:
                return done
        if k.recording:
            k.record[done] = focus
        if focus > k.heaviest:
            k.heaviest = focus
    walks.settle(k)
    close_chunk(k)
    return runs


@cache
def kernel() -> Any:
    """`play(machine, first, runs)`, which returns how many runs ended without a fault."""
    digest = _DIGEST  # Numba watches only this file, but its cache also goes by the values in a closure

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
    if not play.signatures:
        with event.install_listener("numba:compile", Listener()):
            play.compile((Machine.numba_type, numba.int64, numba.int64))
