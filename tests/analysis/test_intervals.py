"""An interval claims no more than the runs have shown."""

import json
import math

import pytest

import eoopn
from eoopn import Exponential
from eoopn.engine import Arrivals, Firings, Tokens, TokenTime
from eoopn.petri import Delay, Net, Put, Take

MEASURES = {
    "n": Firings("fail"),
    "in": Arrivals("down", weight=5),
    "mean": Tokens("down"),
    "time": TokenTime("down"),
}


def lamp(rate):
    return (
        Net()
        .place("up", tokens=1)
        .place("down")
        .add(Delay("fail", Take("up"), Put("down"), law=Exponential(rate)))
    )


def test_what_was_never_seen_has_an_upper_bound(engine):
    found = eoopn.measure(lamp(1e-12), MEASURES, until=10, runs=1000, seed=1, engine=engine)
    for name, one_event in {"n": 1, "in": 5, "mean": 1, "time": 10}.items():
        assert (found[name].value, found[name].low) == (0, 0)
        assert 3 < found[name].high * 1000 / one_event < 4


def test_what_was_always_seen_may_still_fail_to_happen(engine):
    found = eoopn.measure(lamp(1), MEASURES, until=15, runs=200, seed=1, engine=engine)["n"]
    assert found.low < -math.expm1(-15) < found.value == 1


def test_one_run_gives_no_interval(engine):
    for each in eoopn.measure(lamp(1), MEASURES, until=10, runs=1, seed=1, engine=engine).values():
        assert (each.low, each.high, each.stderr) == (0, math.inf, math.inf)
        assert "no interval" in str(each)


def test_no_interval_is_null_in_json(cli, tmp_path):
    eoopn.save_net(lamp(1), tmp_path / "lamp.pnml")
    found = json.loads(cli("run", tmp_path / "lamp.pnml", "--time", 50, "--runs", 1, "--json").stdout)
    assert found["firings"]["fail"] == {"value": 1, "stderr": None, "low": 0, "high": None}


@pytest.mark.parametrize(("rate", "runs"), [(0.1, 2), (0.1, 5), (0.001, 100), (0.001, 400), (0.1, 1000)])
def test_intervals_cover_with_few_runs_or_few_events(rate, runs):
    exact = eoopn.solve_net(lamp(rate), MEASURES, until=10)
    found = [eoopn.measure(lamp(rate), MEASURES, until=10, runs=runs, seed=s, workers=1) for s in range(150)]
    for name in MEASURES:
        covered = sum(each[name].low <= exact[name].value <= each[name].high for each in found) / 150
        assert covered >= 0.95 - 3 * math.sqrt(0.95 * 0.05 / 150), name
    if runs == 1000:  # and with many, they are hardly wider than the normal interval
        assert all(each.high - each.low < 1.1 * 3.92 * each.stderr for each in found[0].values())


@pytest.mark.parametrize("runs", [1, 2, 1000])
@pytest.mark.parametrize("rare", [False, True])
def test_no_figure_of_a_model_has_zero_width(runs, rare):
    result = eoopn.simulate(eoopn.example("two-missions"), runs=runs, seed=1, rare=rare)
    phases = [phase.failure for each in result.missions.values() for phase in each.phases.values()]
    assert all(each.low < each.high for each in (result.unreliability, *phases))
    assert all(low < high for low, high in zip(result.over_time.low, result.over_time.high, strict=True))
    json.dumps(result.to_dict(), allow_nan=False)


def test_the_bound_for_what_was_never_seen_allows_for_a_whole_firing():
    net = Net().place("up", tokens=1).place("down")
    net.add(Delay("fail", Take("up"), Put("down", count=500), law=Exponential(1e-5)))
    exact, found = (
        eoopn.solve_net(net, MEASURES, until=100),
        eoopn.measure(net, MEASURES, until=100, runs=20, seed=1),
    )
    assert all(each.value == 0 < exact[name].value < each.high for name, each in found.items())


def test_long_runs_that_all_but_agree_give_a_narrow_interval():
    net = lamp(0.01).add(Delay("mend", Take("down"), Put("up"), law=Exponential(0.04)))
    exact = eoopn.solve_net(net, MEASURES, until=1e6)
    for name, each in eoopn.measure(net, MEASURES, until=1e6, runs=100, seed=1).items():
        assert each.low < exact[name].value < each.high < each.low + 10 * each.stderr
