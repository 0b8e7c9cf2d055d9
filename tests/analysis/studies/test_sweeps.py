import math

import pytest
from scipy import stats

from eoopn import Model, ModelError, example, find_target, sweep
from tests.rare_models import one_phase
from tests.support import EXPECTED, assert_agrees

SINGLE = one_phase({"a": {"failure": {"rate": "lam"}}}, "a", "t", parameters={"lam": 0.01, "t": 10})
DRILL = Model(
    parameters={"spares": 1},
    components={"a": {"failure": {"rate": 0.05}, "repair": {"mean": 0.1}, "spares": "spares"}},
    missions={"bore": {"deadline": 60, "phases": [{"name": "cut", "duration": 30, "works": "a"}]}},
)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_two_parameters(method):
    study = sweep(SINGLE, {"lam": [0.01, 0.02], "t": range(10, 40, 10)}, method=method, runs=5000, seed=1)
    assert [tuple(p.values.values()) for p in study.points] == [
        (a, b) for a in (0.01, 0.02) for b in (10, 20, 30)
    ]
    assert (study.runs is None) == (method == "auto")
    for point in study.points:
        assert_agrees(point.reliability, math.exp(-point.values["lam"] * point.values["t"]))


def test_simulated_points_share_their_random_numbers():
    study = sweep(SINGLE, {"t": [50 + at / 10 for at in range(12)]}, method="simulation", runs=2000, seed=1)
    curve = [point.reliability.value for point in study.points]
    assert curve == sorted(curve, reverse=True)
    assert curve[0] > curve[-1]


def test_lius_deadlines():
    study = sweep(example("four-components-deadline"), {"allowed": [6, 10, 14]})
    for point in study.points:
        expected = EXPECTED[f"four-components-deadline-{point.values['allowed']:g}"]
        assert_agrees(point.reliability, expected["reliability"], other_stderr=expected["stderr"])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "one or two"),
        ({"lam": []}, "list of values"),
        ({"lam": 3}, "list of values"),
        ({"lamb": [1]}, "did you mean 'lam'"),
        ({"lam": [1, -1]}, "negative.*with lam = -1"),
        ({"lam": range(10**12)}, "at most"),
    ],
)
def test_bad_values(given, message):
    with pytest.raises(ModelError, match=message):
        sweep(SINGLE, given)


@pytest.mark.parametrize("between", [None, (1e-15, 1)])
@pytest.mark.parametrize("loss", [0.5, 1e-6])
def test_the_highest_rate(loss, between):
    found = find_target(SINGLE, "lam", 1 - loss, between=between)
    assert (found.side, found.whole) == ("at most", False)
    assert found.value == pytest.approx(-math.log1p(-loss) / 10, rel=1e-6)
    assert found.reliability.value >= 1 - loss - 1e-12


def test_the_shortest_deadline():
    model = example("four-components-deadline")
    found = find_target(model, "allowed", 0.5)
    below, at = sweep(model, {"allowed": [found.value * 0.9999, found.value]}).points
    assert below.reliability.value < 0.5 <= at.reliability.value + 1e-12
    assert (found.side, find_target(model, "allowed", 0.5, whole=True).value) == ("at least", 12)


@pytest.mark.parametrize("method", ["auto", "simulation"])
def test_the_fewest_spares(method):
    found = find_target(DRILL, "spares", 0.99, method=method, runs=20_000, seed=1)
    assert (found.whole, found.value, found.low, found.high) == (True, *[stats.poisson(1.5).ppf(0.99)] * 3)


def test_a_simulated_threshold_has_an_interval():
    found = find_target(SINGLE, "t", 0.5, method="simulation", runs=10_000, seed=1)
    assert found.low < found.value < found.high
    # An error of 0.005 in reliability, which falls by 0.005 an hour.
    assert found.high - found.low == pytest.approx(2 * 1.96, rel=0.25)
    assert found.value == pytest.approx(100 * math.log(2), abs=4.5)


def test_a_share_is_searched_up_to_its_limit():
    parts = {"a": {"failure": {"probability": 0.5}}, "b": {}}
    standby = {"s": {"units": ["a", "b"], "switch": "p"}}
    model = one_phase(parts, "s", standby=standby, parameters={"p": 0.6})
    assert find_target(model, "p", 0.99).value == pytest.approx(0.98)


def test_targets_out_of_reach_or_always_met():
    never = find_target(SINGLE, "t", 0.99, between=(5, 10))
    assert (never.value, never.reliability) == (None, None)
    assert "best reliability is 0.951" in never.notes[0]
    always = find_target(DRILL, "spares", 0.1)
    assert always.value == 0
    assert "Every value" in always.notes[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"target": 99}, "below 1"),
        ({"mission": "x"}, "unknown mission"),
        ({"between": (3, 3)}, "nothing to search"),
    ],
)
def test_bad_targets(keys, message):
    with pytest.raises(ModelError, match=message):
        find_target(SINGLE, "t", **{"target": 0.5, **keys})
