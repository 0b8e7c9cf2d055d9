"""Studies of nets, against the closed forms of the M/M/c/K queue and of machines with repairmen."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from eoopn import EoopnError, EoopnWarning, Unsupported, compare, find_target, sweep, uncertainty
from eoopn.petri import Delay, Net, Put, Take
from tests.support import assert_agrees

SIMULATED = {"method": "simulation", "seed": 1, "workers": 1}


def queue(**keys):
    net = Net(parameters={"lam": 2, "mu": 1, "c": 2, "K": 6}, **keys).place("calls")
    net.add(Delay("arrive", Put("calls"), guard="calls < K", delay={"rate": "lam"}))
    return net.add(Delay("serve", Take("calls"), delay={"rate": "mu"}, servers="c"))


QUEUE = queue().measure("inside", mean="calls").measure("blocked", mean="calls == K")
UNIT = (
    Net()
    .place("up", tokens=1)
    .add(Delay("fail", Take("up"), delay={"rate": "lam"}))
    .measure("on", at_end="up")
)
UNITS = Net(parameters={"n": 2, "lam": 0.1, "T": 5}).include("unit", UNIT, count="n")


def birth_and_death(births, deaths):
    weights = np.cumprod([1, *np.divide(births, deaths)])
    return weights / weights.sum()


def queue_figures(lam=2, mu=1, c=2, K=6):
    chances = birth_and_death([lam] * int(K), [mu * min(n, c) for n in range(1, int(K) + 1)])
    return {"inside": chances @ range(int(K) + 1), "blocked": chances[-1]}


def values(measures):
    return {name: each and each.value for name, each in measures.items()}


def test_servers_and_room_are_swept_exactly():
    study = sweep(QUEUE, {"c": [1, 3], "K": [3, 8]})
    assert (study.method, study.steady_state, study.definitions["inside"]) == ("markov", True, "mean: calls")
    for point in study.points:
        assert values(point.measures) == pytest.approx(queue_figures(**point.values))


def test_an_initial_marking_is_swept_by_simulation():
    net = Net(parameters={"n": 6}).place("up", tokens="n").place("down")
    net.add(Delay("fail", Take("up"), Put("down"), delay={"rate": "0.1 * up"}))
    net.add(Delay("mend", Take("down"), Put("up"), delay={"rate": 0.7}, servers=2))
    for point in sweep(net, {"n": [2, 9]}, runs=100, **SIMULATED).points:
        up = np.arange(n := int(point.values["n"]), -1, -1)
        working = birth_and_death(0.1 * up[:-1], 0.7 * np.minimum(n - up[1:], 2)) @ up
        assert list(point.measures) == ["tokens:up", "tokens:down", "firings:fail", "firings:mend"]
        assert_agrees(point.measures["tokens:up"], working)
        assert_agrees(point.measures["firings:mend"], 0.1 * working)


def test_a_law_that_no_solver_takes_is_simulated():
    life = {"type": "weibull", "shape": 2, "scale": "scale"}
    net = Net(parameters={"scale": 1}).place("up", tokens=1).add(Delay("fail", Take("up"), delay=life))
    study = sweep(net, {"scale": [2 + at / 200 for at in range(4)]}, measures="at_end:up", until=2, seed=1)
    curve = [point.measures["at_end:up"] for point in study.points]
    assert (study.method, study.runs, curve) == ("simulation", 10_000, sorted(curve, key=float))
    assert_agrees(curve[0], math.exp(-1))
    with pytest.raises(Unsupported, match="with scale = 2"):
        sweep(net, {"scale": [2]}, until=2, method="exact")


def test_the_measures_and_the_time_follow_the_parameters():
    study = sweep(UNITS, {"n": [0, 2], "T": [5, 10]}, until="2 * T")
    assert (study.time, study.span) == (None, "from time 0 to 2 * T")
    assert [values(point.measures) for point in study.points] == [
        pytest.approx(dict.fromkeys(["unit1/on", "unit2/on"], each))
        for each in (None, None, math.exp(-1), math.exp(-2))
    ]
    assert study.notes == ["Not every variant of the net has 'unit1/on', 'unit2/on'."]


def test_measures_are_chosen_by_name_or_written_out():
    names = ["unit3/on", "tokens:unit/up", "unit1/fail"]
    few, more = sweep(UNITS, {"n": [2, 3]}, measures=names, until=10).points
    failed = 1 - math.exp(-1)
    assert list(values(few.measures).values()) == pytest.approx([None, 2 * failed, failed])
    assert more.measures["unit3/on"].value == pytest.approx(1 - failed)
    (point,) = sweep(QUEUE, {"c": [1]}, measures={"twice": {"mean": "2 * calls"}}).points
    assert point.measures["twice"].value == pytest.approx(2 * queue_figures(c=1)["inside"])


def test_a_measure_that_has_no_value_somewhere_says_where():
    study = sweep(QUEUE, {"lam": [0, 4]}, measures="time_to:calls > 0")
    assert [each and each.value for p in study.points for each in p.measures.values()] == [None, 0.25]
    assert study.notes[0].startswith("With lam = 0: Measure 'time_to:calls > 0' has no value")
    assert study.table()[1][0] == [0, None, None, None]


def test_the_fewest_servers_and_the_least_rate():
    found = find_target(QUEUE, "c", 0.02, measure="blocked", at_most=True)
    fewest = next(c for c in range(1, 7) if queue_figures(c=c)["blocked"] <= 0.02)
    assert (found.whole, found.side, found.value) == (True, "at least", fewest)
    found = find_target(QUEUE, "lam", 1, measure="inside")
    least = brentq(lambda lam: queue_figures(lam)["inside"] - 1, 0.1, 2)
    assert (found.side, found.value) == ("at least", pytest.approx(least, rel=1e-6))


@pytest.mark.parametrize("between", [None, (0, 5)])
def test_a_target_is_found_beside_values_that_give_none(between):
    found = find_target(QUEUE, "lam", 50, measure="time_to:calls > 0", between=between)
    assert (found.side, found.value) == ("at most", pytest.approx(1 / 50, rel=1e-6))


@pytest.mark.parametrize(("until", "runs", "narrowing"), [(20, 1000, 5), (math.inf, 200, 3)])
def test_common_random_numbers_narrow_a_difference(until, runs, narrowing):
    pair = QUEUE, QUEUE.set(mu=1.02)
    exact, study = compare(*pair, until=until), compare(*pair, until=until, runs=runs, **SIMULATED)
    assert study.labels == ("mu = 1", "mu = 1.02")
    assert sum("warm-up" in note for note in study.notes) == (until == math.inf)
    for name, found in study.measures.items():
        true, difference = exact.measures[name], found.difference
        apart = math.hypot(*(each.high - each.low for each in (found.first, found.second)))
        assert narrowing * (difference.high - difference.low) < apart
        assert abs(difference.value - true.difference.value) < 4.5 * difference.stderr
        assert_agrees(found.ratio, true.ratio.value)
        assert found.higher == true.higher == "first"


def test_an_exact_difference_and_one_that_runs_cannot_show():
    found = compare(QUEUE, QUEUE.set(c=3)).measures["blocked"]
    assert found.difference.value == pytest.approx(queue_figures(c=3)["blocked"] - queue_figures()["blocked"])
    same = compare(QUEUE, QUEUE, until=5, runs=50, **SIMULATED).measures["inside"]
    assert (same.difference.low < same.difference.value == 0 < same.difference.high, same.higher) == (
        True,
        None,
    )


def test_nets_that_differ_in_their_measures():
    study = compare(QUEUE, queue().measure("inside", mean="calls - 4"))
    assert (study.measures["blocked"].second, study.measures["blocked"].difference) == (None, None)
    assert (study.measures["inside"].difference.value, study.measures["inside"].ratio) == (
        pytest.approx(-4),
        None,
    )
    assert "'mean: calls - 4' in the second" in study.notes[-1]


@pytest.mark.parametrize("options", [{"seed": 1}, {**SIMULATED, "runs": 200}])
def test_the_spread_of_a_measure(options):
    net = UNITS.set(n=1, lam={"type": "uniform", "low": 0, "high": 2})
    spread = uncertainty(net, samples=16, until=1, **options).measures["unit1/on"]
    mean, square = (1 - math.exp(-2)) / 2, (1 - math.exp(-4)) / 4
    assert (spread.mean.value, spread.sd) == pytest.approx((mean, math.sqrt(square - mean**2)), abs=0.03)
    assert (spread.sampling_sd > 0, spread.correlations["lam"] < -0.95) == ("runs" in options, True)


def test_a_measure_that_some_draws_lack_has_no_mean():
    net = UNITS.set(T={"type": "uniform", "low": 1, "high": 3}, n="floor(T)")
    study = uncertainty(net, samples=4, until=1, seed=1)
    assert (study.measures["unit1/on"].mean.value, study.measures["unit2/on"]) == (
        pytest.approx(0.904837),
        None,
    )
    assert "no value in 2 of 4 samples" in study.notes[-1]


def test_varying_what_nothing_uses_is_warned_of():
    with pytest.warns(EoopnWarning, match="varying 'T' has no effect"):
        sweep(UNITS, {"T": [1]}, until=1)


BAD = {
    "did you mean 'inside'": lambda: sweep(QUEUE, {"c": [1]}, measures="insid"),
    "no place 'call'": lambda: compare(QUEUE, QUEUE, measures="tokens:call"),
    r"not a whole number.*with c = 1\.5": lambda: sweep(QUEUE, {"c": [1, 1.5]}),
    r"floor\(c \+ 0\.5\)": lambda: uncertainty(QUEUE.set(c={"type": "uniform", "low": 1, "high": 3})),
    "no parameter is uncertain": lambda: uncertainty(QUEUE),
    "say which measure": lambda: find_target(QUEUE, "c", 1),
    "a net has none": lambda: find_target(QUEUE, "c", 1, measure="inside", mission="a"),
    "is for models": lambda: sweep(QUEUE, {"c": [1]}, method="bdd"),
    "no measure in common": lambda: compare(QUEUE, queue()),
    "different time units": lambda: compare(queue(time_unit="h"), queue(time_unit="min")),
    "stop_when": lambda: compare(queue(), queue().stop_when("calls > 3")),
}


@pytest.mark.parametrize("message", BAD)
def test_refusals(message):
    with pytest.raises(EoopnError, match=message):
        BAD[message]()
