"""Nets with fixed delays, exactly: against closed forms, the solvers of models and the simulator."""

from math import exp, expm1, inf, pi

import numpy as np
import pytest

import eoopn
from eoopn import NetError, RunawayError, Unsupported, solve_net
from eoopn.engine import Arrivals, Firings
from eoopn.petri import Branch, Delay, Match, Net, Put, Read, Take
from tests.random_timetables import timetable_net
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def value(net, until=inf, **measure):
    return solve_net(net, {"x": measure}, until=until)["x"].value


def inspected(rate, period, units=1, **options):
    net = Net().place("ok", tokens=units).place("hidden")
    net.add(Delay("fail", Take("ok"), Put("hidden"), delay={"rate": f"{rate} * ok"}))
    renewal = Take("hidden", count="hidden"), Put("ok", count="hidden")
    return net.add(Delay("test", *renewal, delay=period, **options))


def hidden_share(rate, period):
    return 1 + expm1(-rate * period) / (rate * period)


def test_an_inspected_unit():
    net, share = inspected(0.004, 50), hidden_share(0.004, 50)
    assert (value(net, mean="hidden"), value(net, firings="test")) == close((share, 0.02))
    assert value(net, 520, total="hidden") == close(500 * share + 20 * hidden_share(0.004, 20))
    assert value(net, 50 * 5000, mean="hidden") == close(share)
    assert value(net, time_to="hidden") == close(250)


def test_a_curve_counts_the_firings_at_each_of_its_times():
    curve = solve_net(inspected(2, 0.3), {"x": {"at_end": "hidden"}}, until=3).curves["x"]
    assert curve.values == close(list(-np.expm1(-2 * 0.03 * (np.arange(101) % 10))))


@pytest.mark.parametrize("rate", [0.01, 1e-8])
def test_the_time_until_both_of_an_inspected_pair_are_down(rate):
    x = rate * 10
    lost = expm1(-x) ** 2
    mean_period = (-2 * expm1(-x) + expm1(-2 * x) / 2) / rate
    assert value(inspected(rate, 10, 2), time_to="ok == 0") == close(mean_period / lost)


def test_clocks_of_different_periods():
    net = Net().include("a", inspected(0.5, 0.3)).include("b", inspected(0.2, 0.7))
    for until in (inf, 4.2):
        found = solve_net(net, until=until).tokens
        assert [found[f"{x}/hidden"].value for x in "ab"] == close(
            [hidden_share(0.5, 0.3), hidden_share(0.2, 0.7)]
        )


@pytest.mark.parametrize(("priority", "winner"), [(0, "second"), (1, "whole")])
def test_a_chain_of_delays_ties_with_its_sum(priority, winner):
    net = Net().place("a", tokens=1).place("b").place("prize", tokens=1)
    net.add(Delay("first", Take("a"), Put("b"), delay=0.1))
    net.add(Delay("second", Take("b"), Take("prize"), delay=0.2))
    found = solve_net(net.add(Delay("whole", Take("prize"), delay=0.3, priority=priority)), until=0.3)
    assert [name for name, each in found.firings.items() if each.value] == ["first", winner]


def test_a_marking_between_two_firings_at_one_instant_is_not_looked_at():
    net = Net().place("a", tokens=1).place("b", tokens=1)
    net.add(Delay("first", Take("a"), delay=1), Delay("second", Take("b"), delay=1))
    assert (value(net, 2, reached="a != b"), value(net, time_to="a + b < 2")) == (0, close(1))


def test_a_delay_of_no_length_may_start_at_any_time():
    net = inspected(1, 5).add(Delay("alarm", Take("hidden"), Put("ok"), delay=0))
    assert (value(net, mean="hidden"), value(net, firings="alarm")) == (0, close(1))


def test_a_random_firing_may_cancel_a_clock():
    net = Net().place("flying", tokens=1).place("landed")
    net.add(Delay("crash", Take("flying"), delay={"rate": 0.1}))
    net.add(Delay("land", Take("flying"), delay=3, branches=[Branch(0.9, Put("landed")), Branch(None)]))
    assert value(net, reached="landed") == close(0.9 * exp(-0.3))


def test_a_length_is_read_when_the_clock_starts():
    net = Net().place("up", tokens=1).add(Delay("fail", Take("up"), delay={"rate": 1}))
    net.add(Delay("tick", delay="if(up, 2, 0.5)"))
    assert value(net, 3, firings="tick") == close(1 + 2 * -expm1(-2))


def test_a_clock_with_a_memory_and_a_speed():
    net = Net().place("day", tokens=1).place("night").place("job", tokens=1)
    net.add(
        Delay("dusk", Take("day"), Put("night"), delay=2), Delay("dawn", Take("night"), Put("day"), delay=1)
    )
    net.add(Delay("work", Take("job"), Read("day"), delay=10, speed="2 * job", memory="carry"))
    assert value(net, time_to="job == 0") == close(7)


def test_only_what_the_lengths_allow_is_explored():
    net = Net().place("queue").add(Delay("arrive", Put("queue"), delay=2))
    assert value(net.add(Delay("serve", Take("queue"), delay=0.5)), mean="1 / (2 - queue)") == close(0.625)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"guard": "hidden"}, "'fail' can start its clock at a random time"),
        ({"speed": "1 + hidden"}, "'fail' can change the speed of its clock at a random time"),
        ({"guard": "hidden != 1", "memory": "carry"}, "'fail' can resume its clock at a random time"),
    ],
)
def test_what_keeps_no_timetable_is_refused(options, cause):
    with pytest.raises(Unsupported, match=f"transition 'test' keeps no timetable: {cause}"):
        solve_net(inspected(1, 5, 2, **options))


def test_a_passage_is_solved_if_the_timetable_holds_until_its_goal():
    found = solve_net(inspected(0.5, 5, guard="hidden").measure("life", time_to="hidden"))
    assert (found["life"].value, found.tokens["ok"]) == (close(2), None)


def test_limits_and_faults(monkeypatch):
    monkeypatch.setattr("eoopn.analysis.nets.solving.timetable.MAX_KINDS_OF_PERIOD", 50)
    monkeypatch.setattr("eoopn.numerics.timetable.MAX_PERIODS", 1000)
    with pytest.raises(Unsupported, match="'test', 'other' has more than 50 different periods"):
        solve_net(inspected(1, 1).add(Delay("other", delay=pi)))
    with pytest.raises(Unsupported, match="more than 1,000 periods"):
        solve_net(inspected(1, 1), until=1e9)
    with pytest.raises(Unsupported, match="a chance below 1e-300"):
        value(inspected(1e-200, 1, 2), time_to="ok == 0")
    with pytest.raises(RunawayError, match="instantaneous firings: 'test'"):
        solve_net(inspected(1, 0))
    with pytest.raises(NetError, match=r"'test': its delay .* division by zero, in the marking ok = 1"):
        solve_net(inspected(1, "1 / hidden"))
    assert solve_net(inspected(1, 1), {"x": Firings("test")}, at=2)["x"] is None


@pytest.mark.parametrize("case", ["four-components", "one-crew", "warm-standby-switch"])
def test_an_assembled_model_agrees_with_its_own_solver(case):
    model = eoopn.load(CASES / f"{case}.yaml")
    (mission,) = model.system.missions
    done = Arrivals(f"multi-mission/result {mission}", Match(state="success"))
    found = solve_net(eoopn.assemble(model), {"done": done})
    assert found["done"].value == close(eoopn.solve(model).reliability.value)


@pytest.mark.parametrize("seed", [2, 3, 4, 8, 13])
def test_random_timetables_agree_with_the_simulator(seed):
    found = eoopn.measure(timetable_net(seed), until=3, runs=3000, seed=1, workers=1, verify=True)
    assert found.details["exact"]["standard_errors_apart"] < 4.5
    assert found.details["exact"]["measures"]["mean"]
