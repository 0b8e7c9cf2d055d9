"""A net's own measures, exactly: against closed forms, the worked answers and the simulator."""

import json
from math import exp, expm1, inf

import numpy as np
import pytest
from scipy.stats import poisson

import eoopn
from eoopn import ModelError, NetError, Unsupported, solve_net
from eoopn.engine import Reached, Tokens, TokenTime
from eoopn.petri import And, Delay, Net, Put, Read, Take
from tests.random_expressions import expression_net
from tests.support import WORKED

ANSWERS = json.loads((WORKED / "expected.json").read_text("utf-8"))
pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def move(name, source, target, rate, *arcs, **options):
    ends = [arc(place) for arc, place in ((Take, source), (Put, target)) if place]
    return Delay(name, *ends, *arcs, delay={"rate": rate}, **options)


def unit(failure=1, repair=3):
    net = Net().place("up", tokens=1).place("down")
    return net.add(move("fail", "up", "down", failure), move("mend", "down", "up", repair))


def queue(load):
    return Net().place("queue").add(move("arrive", None, "queue", load), move("serve", "queue", None, 1))


def value(net, until=inf, **measure):
    found = solve_net(net, {"x": measure}, until=until)["x"]
    return found and found.value


@pytest.mark.parametrize("name", [name for name, case in ANSWERS.items() if case["group"] == "nets"])
def test_the_worked_nets(name):
    case, net = ANSWERS[name], eoopn.load_net(WORKED / name)
    until = float(case["options"][1]) if case["options"] else inf
    if not case["solve"]:
        with pytest.raises(Unsupported, match=r"transition '(unload|a_fails)'.*eoopn run"):
            solve_net(net, until=until)
        return
    found = solve_net(net, until=until)
    assert {f"measures.{each}": x.value for each, x in found.items()} == close(case["values"])
    assert (found.method, len(found.tokens)) == ("markov", len(net.build().places))


@pytest.mark.parametrize("dense", [0, 3000])
def test_curves_by_ticks_and_by_squaring(dense, monkeypatch):
    monkeypatch.setattr("eoopn.numerics.transient.MAX_DENSE", dense)
    wanted = {"down": {"at_end": "down"}, "ever": {"reached": "down"}}
    curves, times = solve_net(unit(1e-9, 30), wanted, until=20).curves, np.linspace(0, 20, 101)
    assert curves["down"].times == list(times)
    assert curves["down"].values == close(list(-np.expm1(-(30 + 1e-9) * times) * 1e-9 / (30 + 1e-9)))
    assert curves["ever"].values == close(list(-np.expm1(-1e-9 * times)))


def test_a_goal_many_firings_away_keeps_its_digits():
    net = Net().place("count").add(move("tick", None, "count", 1))
    assert value(net, 0.5, reached="count >= 120") == close(poisson.sf(119, 0.5))


def test_measures_pass_over_vanishing_markings_and_reached_objects_do_not():
    net = Net().place("a", tokens=1).place("b").place("c")
    net.add(move("go", "a", "b", 1), And("on", Take("b"), Put("c")))
    found = solve_net(net, {"rests": {"reached": "b"}, "passes": Reached(Read("b"))}, until=1)
    assert (found["rests"].value, found["passes"].value) == (0, close(-expm1(-1)))
    assert value(net, 1, mean="1 / (a + c)") == close(1)


def test_a_condition_is_evaluated_only_until_it_holds():
    net = Net().place("left", tokens=3).add(move("lose", "left", None, 1))
    assert value(net, time_to="1 / left >= 1") == close(2)
    with pytest.raises(NetError, match="division by zero, in the marking left = 0"):
        value(net, time_to="1 / left >= 2")


def test_the_long_run_of_several_classes_and_a_dead_marking():
    net = Net().place("start", tokens=1).place("up").place("down").place("gone")
    net.add(move("fail", "up", "down", 1), move("mend", "down", "up", 3))
    net.add(move("enter", "start", "up", 1), move("leave", "start", "gone", 4))
    net.measure("level", mean="10 * down - gone").measure("ever", reached="down")
    found = solve_net(net.measure("wait", time_to="down").measure("sum", total="up"))
    assert [found[name].value for name in ("level", "ever")] == close([-0.3, 0.2])
    assert (found["wait"], found["sum"], found.firings["fail"].value) == (None, None, close(0.15))
    assert "With chance 0.8 its condition never holds" in " ".join(found.notes)


def test_until_the_stop():
    net = unit().place("lost").add(move("lose", "down", "lost", 1)).stop_when("lost")
    expected = {"total": 4, "mean": 0.8, "at_end": 0}
    assert {kind: value(net, **{kind: "up"}) for kind in expected} == close(expected)
    assert (value(net, firings="mend"), value(net, time_to="lost")) == close((3, 5))


def test_what_grows_in_runs_that_never_stop_has_no_value():
    net = unit().place("fuse", tokens=1).place("blown").stop_when("blown")
    net.add(move("blow", "fuse", "blown", 1), move("pull", "fuse", None, 1))
    assert [value(net, total="up"), value(net, firings="fail"), value(net, at_end="up")] == [None] * 3
    assert value(net, total="fuse") == close(0.5)


def test_the_values_at_one_moment():
    found = solve_net(unit().measure("down", mean="down"), at=0.5)
    down = -expm1(-2) / 4
    assert (found["down"].value, found.firings["mend"].value) == close((down, 3 * down))
    assert "at time 0.5" in str(found)


def test_a_place_that_only_counts_is_left_out():
    net = Net().place("up", tokens=1).place("done", tokens=2)
    net.add(move("work", None, "done", 3, Read("up")), move("fail", "up", None, 0.5))
    alive = exp(-1)
    assert value(net, 2, at_end="done") == close(2 + 6 * (1 - alive))
    assert value(net, 2, total="done / 2") == close(2 + 3 * (2 - 2 * (1 - alive)))
    assert value(net, 2, at_end="if(up, done, 0)") == close(alive * 8)
    assert value(net, mean="done") == close(8)
    assert value(net, mean="done >= 5") == close((3 / 3.5) ** 3)
    # With the stop, the count and the length of a run go together: E[2 T + 3 T² / 2] for a mean T of 2.
    assert solve_net(net.stop_when("up == 0"), {"x": TokenTime("done")})["x"].value == close(16)


def test_a_counting_place_has_no_long_run_and_no_square():
    net = unit().place("done").connect("mend", Put("done"))
    found = solve_net(net.measure("up", mean="up"))
    assert (found["up"].value, found.tokens["done"]) == (close(0.75), None)
    assert "Tokens pile up in 'done'" in found.notes[0]
    found = solve_net(net.measure("square", mean="done ** 2"), until=1)
    assert found["square"] is None
    assert "'done' is unbounded" in found.notes[0]
    with pytest.raises(ModelError, match="grows for ever"):
        solve_net(net, {"x": Tokens("done")}, at=inf)


def test_an_unbounded_queue_is_refused_by_name_but_its_passages_are_solved():
    with pytest.raises(Unsupported, match="place 'queue' is unbounded, since 'arrive'"):
        solve_net(queue(0.5))
    found = solve_net(queue(0.5).measure("full", time_to="queue >= 10"))
    assert found["full"].value == close(sum(2 ** (n + 2) - 2 for n in range(10)))
    assert found.tokens == {"queue": None}
    assert "cannot be solved: place 'queue' is unbounded" in found.notes[0]


@pytest.mark.parametrize("seed", range(1, 5))
def test_random_nets_agree_with_the_simulator(seed):
    found = eoopn.measure(expression_net(seed), until=2, runs=3000, seed=1, workers=1, verify=True)
    assert found.details["exact"]["standard_errors_apart"] < 4.5
    assert None not in found.details["exact"]["measures"].values()
