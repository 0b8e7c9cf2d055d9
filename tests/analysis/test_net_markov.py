"""Exact measures of nets, against closed forms, the matrix exponential and simulation."""

from math import exp, expm1, inf

import numpy as np
import pytest
from scipy.linalg import expm

import eoopn
from eoopn import Exponential, ModelError, NetError, RunawayError, Unsupported
from eoopn.analysis.nets.solving import solve_net
from eoopn.engine import Arrivals, Firings, Reached, Tokens, TokenTime
from eoopn.numerics import limits, steady_state, transient
from eoopn.petri import And, Delay, Inhibit, Match, Net, Put, Read, Take
from tests.random_nets import random_net
from tests.support import assert_agrees


def move(name, source, target, rate, *arcs, **options):
    return Delay(name, Take(source), Put(target), *arcs, law=Exponential(rate), **options)


def machines(count, failure, repair):
    net = Net().place("up", tokens=count).place("down")
    return net.add(move("fail", "up", "down", failure, servers=inf), move("mend", "down", "up", repair))


def values(net, *measures, **options):
    return [each.value for each in solve_net(net, dict(enumerate(measures)), **options).values()]


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("failure", "repair", "time"), [(0.3, 0.5, 5), (1e-12, 1e3, 1e9), (2, 1, 0.01)])
def test_a_repairable_unit(failure, repair, time):
    net, both = machines(1, failure, repair), failure + repair
    limit, rise = failure / both, -expm1(-both * time)
    mean = limit * (1 - rise / (both * time))
    measures = (
        Tokens("down"),
        TokenTime("down"),
        Firings("mend"),
        Arrivals("up", weight=2),
        Reached(Read("down")),
    )
    ever = -expm1(-failure * time)
    repairs = repair * mean * time
    assert values(net, *measures, until=time) == close([mean, mean * time, repairs, 2 * repairs, ever])
    for at, down, reached in ((time, limit * rise, ever), (inf, limit, 1), (0, 0, 0)):
        assert values(net, *measures, at=at) == close([down, down, repair * down, 2 * repair * down, reached])


def test_rare_markings_keep_their_digits():
    net = machines(3, 1e-7, 1).stop_when(Read("down", count=3))
    a, b, c = 3e-7, 2e-7, 1e-7  # the mean times from 0, 1 and 2 down to one more
    mean_life = 1 / a + (1 + 1 / a) / b + (1 + (1 + 1 / a) / b) / c
    up, down = values(net, TokenTime("up"), TokenTime("down"))
    assert (up + down) / 3 == close(mean_life)
    assert values(machines(3, 1e-7, 0), Reached(Inhibit("up")), until=1) == close([(-expm1(-1e-7)) ** 3])


@pytest.mark.parametrize(("room", "load"), [(5, 0.5), (1500, 0.5), (1500, 2), (20_000, 0.999), (20_000, 0.2)])
def test_a_long_queue(room, load):
    net = Net().place("free", tokens=room).place("queue")
    net.add(move("arrive", "free", "queue", load), move("serve", "queue", "free", 1))
    shares = np.exp(np.log(load) * (np.arange(room + 1) - room * (load > 1)))
    assert values(net, Tokens("queue"), at=inf) == close([shares @ np.arange(room + 1) / shares.sum()])


@pytest.mark.parametrize("dense", [0, limits.MAX_DENSE])
def test_a_closed_network_has_its_product_form(dense, monkeypatch):
    for method in (steady_state, transient):
        monkeypatch.setattr(method, "MAX_DENSE", dense)
    rates, jobs, net = np.array([1, 1.5, 0.8, 2, 1.1]), 9, Net()
    for n, rate in enumerate(rates):
        net.place(f"p{n}", tokens=0 if n else jobs).add(move(f"t{n}", f"p{n}", f"p{(n + 1) % 5}", rate))
    queues = np.zeros(5)
    for present in range(1, jobs + 1):  # mean value analysis
        waits = (1 + queues) / rates
        queues = present * waits / waits.sum()
    for at in (inf, 2000):
        assert values(net, *(Tokens(f"p{n}") for n in range(5)), at=at) == close(list(queues))


def test_a_transient_against_the_matrix_exponential():
    generator = np.diag([0.6, 0.4, 0.2], 1) + np.diag([0.7] * 3, -1)
    generator -= np.diag(generator.sum(axis=1))
    assert values(machines(3, 0.2, 0.7), Tokens("down"), at=4) == close(
        [expm(4 * generator)[0] @ np.arange(4)]
    )


def test_loops_of_instantaneous_firings_are_summed():
    net = Net().place("try", tokens=1).place("retry").place("won").place("lost").place("paid")
    for name, weight in (("retry", 5), ("won", 3), ("lost", 2)):
        net.add(And(f"to {name}", Take("try"), Put(name), weight=weight))
    net.add(And("again", Take("retry"), Put("try")), move("pay", "won", "paid", 2))
    measures = Firings("again"), Reached(Read("retry")), Reached(Read("paid")), TokenTime("won")
    assert values(net, *measures) == close([1, 0.5, 0.6, 0.3])
    assert values(net, Tokens("paid"), Tokens("lost"), at=1) == close([0.6 * (1 - exp(-2)), 0.4])


def test_the_long_run_weighs_each_closed_class():
    net = machines(0, 1, 3).place("start", tokens=1).place("gone")
    net.add(move("enter", "start", "up", 1), move("leave", "start", "gone", 4))
    assert values(net, Tokens("down"), Tokens("gone"), Firings("fail"), at=inf) == close([0.05, 0.8, 0.15])
    assert values(net, Tokens("down"), Firings("enter")) == close([0.25, 0.2])
    with pytest.raises(ModelError, match="grows for ever; give until="):
        values(net, Firings("fail"))


def test_random_nets_agree_with_simulation():
    measures = {name: Tokens(name) for name in "pqr"} | {name: Firings(name) for name in ("t0", "t1", "t2")}
    measures |= {"goal": Reached(Read("p", count=2), Inhibit("q")), "in": Arrivals("q", Match(id="a"))}
    compared = 0
    for seed in range(30):
        try:
            exact = solve_net(net := random_net(seed), measures, until=2)
        except RunawayError:
            continue
        found = eoopn.measure(net, measures, until=2, runs=20_000, seed=1, workers=1)
        for name in measures:
            assert_agrees(found[name], exact[name].value, other_stderr=1e-4)
        compared += 1
    assert compared > 20


def test_refusals():
    with pytest.raises(Unsupported, match=r"'wait' .*timetable.*eoopn run"):
        values(machines(1, 1, 1).add(Delay("wait", Take("up"), law=3)), Tokens("up"))
    with pytest.raises(Unsupported, match="more than 10 markings"):
        values(machines(50, 1, 1), Tokens("up"), limit=10)
    with pytest.raises(Unsupported, match="too many steps"):
        values(machines(5000, 1, 1), Tokens("up"), until=1e9)
    with pytest.raises(RunawayError, match="instantaneous firings: 'spin'"):
        values(machines(1, 1, 1).add(And("spin", Take("down"), Put("down"))), Tokens("up"))
    with pytest.raises(NetError, match="did you mean 'up'"):
        values(machines(1, 1, 1), Tokens("upp"))
    with pytest.raises(ModelError, match="cannot be given with until"):
        values(machines(1, 1, 1), Tokens("up"), until=1, at=1)


def test_two_delays_between_the_same_places_add_their_rates():
    net = Net().place("up", tokens=1).place("down")
    net.add(move("wear", "up", "down", 1), move("shock", "up", "down", 2), move("mend", "down", "up", 9))
    assert values(net, Tokens("up"), Firings("shock"), at=inf) == pytest.approx([0.75, 1.5])
    assert values(net, Tokens("up"), at=0.1) == pytest.approx([0.75 + 0.25 * exp(-1.2)])
