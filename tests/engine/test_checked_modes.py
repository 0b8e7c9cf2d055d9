"""The checked modes give the usual results, and catch an index that is out of bounds.

Numba reads its settings on import, so each mode gets a process of its own.
"""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import eoopn
from eoopn import jit
from eoopn.analysis.rare import tuning
from eoopn.analysis.traces import single_runs
from eoopn.engine import Firings, Limits, TokenTime
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.kernel.linking import WholeCompiler, compiled
from eoopn.engine.kernel.struct import Floats, Ints, Struct, sized
from eoopn.engine.plan import Plan
from eoopn.petri import Delay, Net, Put, Take
from tests.random_models import random_model
from tests.random_nets import random_net
from tests.support import CASES, ROOT

INTERPRETED, BOUNDS_CHECKED = "NUMBA_DISABLE_JIT", "NUMBA_BOUNDSCHECK"


def called_in(mode, function, **environment):
    """What a function of this file returns in that mode, or in the usual one. An overflow is an error."""
    script = f"import json, tests.engine.test_checked_modes as t; print(json.dumps(t.{function.__name__}()))"
    environment = {**os.environ, INTERPRETED: "0", BOUNDS_CHECKED: "0", **environment}
    if mode:
        environment[mode] = "1"
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", script]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))


def case(name):
    return eoopn.load(CASES / f"{name}.yaml")


def shop(law):
    net = Net().place("up", tokens=3).place("down")
    mend = Delay("mend", Take("down"), Put("up"), law=eoopn.Exponential(1))
    return net.add(Delay("fail", Take("up"), Put("down"), law=law), mend)


def simulations():
    models = [case(name) for name in ("two-missions-adaptive", "mixed-shock-1", "warm-standby-switch")]
    models += [eoopn.Model.from_dict(random_model(seed)) for seed in range(4)]
    return [eoopn.simulate(model, runs=40, seed=1, workers=2).to_dict() for model in models]


def rare_events():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"PLAIN_RUNS": 30, "PILOT_RUNS": (30, 30), "MOST_FITTING": 2}.items():
            patch.setattr(tuning, name, value)
        patch.setattr(single_runs, "SEARCH_RUNS", 100)
        result = eoopn.simulate(case("rare-triple"), runs=100, seed=1, rare=True)
        game, number, biased = single_runs.failing_run(case("rare-triple"), seed=1)
    assert biased
    return [result.to_dict(), number, [(each.time, each.transition) for each in game.trace]]


def measures():
    laws = [eoopn.Lognormal(0, 1), eoopn.Weibull(0.001, 1)]  # a table, and times that overflow
    wanted = {"failures": Firings("fail"), "time down": TokenTime("down")}
    found = [repr(eoopn.measure(shop(law), wanted, until=5, runs=30, seed=1)) for law in laws]
    for net in (random_net(seed).build() for seed in range(10)):
        plan = Plan(net, [Firings("t0"), TokenTime("p")])
        engine = CompiledEngine(plan, until=3, limits=Limits(instant_firings=50))
        try:
            found.append([(time, mode.node.path) for time, mode, _ in engine.log(1, 0)])
        except eoopn.RunawayError as error:
            found.append(str(error))
    return found


def state_spaces():
    net = shop(eoopn.Exponential(0.1))
    spaces = [eoopn.state_space(each).to_dict() for each in (net, eoopn.assemble(case("one-crew")))]
    return [spaces, repr(eoopn.solve_net(net, {"time down": TokenTime("down")}, until=5))]


def solutions():
    return [eoopn.solve(case("bridge"), method="bdd").to_dict(), repr(eoopn.cut_sets(case("bridge")))]


@pytest.mark.parametrize("results", [simulations, rare_events, measures, state_spaces, solutions])
def test_interpreted_results_are_the_compiled_ones(results):
    assert called_in(INTERPRETED, results) == json.loads(json.dumps(results()))


class Pair(Struct):
    counts: Ints = sized(3)
    times: Floats = sized(5)


@compiled
def _copy(k: Pair, source: int, target: int) -> None:
    k.times[target] = k.counts[source]


def copy(k, source, target):
    _copy(k, source, target)


def planted():
    """What comes of each copy: the first is within bounds."""
    function, k, found = jit.cached(copy, pipeline_class=WholeCompiler), Pair(counts=[7, 8, 9]), []
    for source, target in [(2, 4), (3, 0), (-1, 0), (0, 5), (0, -1)][: 5 if is_checked() else 1]:
        try:
            function(k, source, target)
            found.append(np.array(k.times).tolist())
        except IndexError as error:
            found.append(str(error))
    return found


def is_checked():
    return jit.INTERPRETED or jit.BOUNDS_CHECKED


@pytest.mark.parametrize("mode", [INTERPRETED, BOUNDS_CHECKED])
def test_a_planted_overrun_is_caught_by_name_and_no_compiled_code_is_shared(mode, tmp_path):
    assert called_in(None, planted, NUMBA_CACHE_DIR=str(tmp_path)) == [[0, 0, 0, 0, 9]]
    usual = {file: file.read_bytes() for file in tmp_path.rglob("*.nb?")}
    within, *errors = called_in(mode, planted, NUMBA_CACHE_DIR=str(tmp_path))
    assert within == [0, 0, 0, 0, 9]
    assert [error.split("'")[1] for error in errors] == ["counts", "counts", "times", "times"]
    assert usual
    assert usual == {file: file.read_bytes() for file in usual}


def kernel_without_a_heap():
    player = CompiledEngine(Plan(shop(5).build(), []), until=9).player
    with pytest.raises(IndexError) as caught:
        player.play(1, 0, 1, {"heap_due": []})
    return str(caught.value)


def test_the_kernel_names_an_array_that_is_too_short():
    """Under `.ci/checked`, this shows that the compiled kernel's checks are on."""
    error = kernel_without_a_heap() if is_checked() else called_in(INTERPRETED, kernel_without_a_heap)
    assert "outside 'heap_due'" in error


def test_a_debugger_can_print_a_checked_array():
    array = jit.CheckedArray.of(np.arange(3), "cells")
    assert str(array) == repr(array) == "array([0, 1, 2])"
