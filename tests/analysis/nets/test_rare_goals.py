import itertools
import json
import math

import pytest

import eoopn
from eoopn.analysis.rare import net_tuning
from eoopn.engine import Reached
from eoopn.errors import ModelError, Unsupported
from eoopn.petri import Inhibit
from tests.random_expressions import expression_net
from tests.rare_nets import NETS, down_chain, net_of, queue, repairable

TRIPLE = repairable(3, 3, 1e-4, 100)
MEASURED = TRIPLE.text + "measures: {two: {reached: down >= 2}, all: {reached: up == 0}, up: {mean: up}}"


@pytest.fixture(autouse=True)
def small_pilots(monkeypatch):
    monkeypatch.setattr(net_tuning, "PILOT_RUNS", 500)
    monkeypatch.setattr(net_tuning, "PILOT_STEPS", 100_000)


def estimated(case, **options):
    options = {"until": case.until, "runs": 2000, "seed": 1, "workers": 1, "rare": True} | options
    return eoopn.measure(net_of(case.text), {"x": {"reached": case.goal}}, **options)


def assert_near(found, exact, error=0.06):
    assert abs(found.value - exact) < 4 * found.stderr < 4 * error * exact


CASES = {"queue": queue(0.4, 30, 50)} | {
    name: NETS[name]
    for name in (
        "5 of 5, 1e-14", "Weibull, shared load", "Weibull, 20 servers", "fixed repair", "rare branch",
        "rare weights", "downstream", "any of 12 triples", "and", "or, by the long route", "gambler's ruin",
        "until the stop", "missed deadline", "rate that a queue raises", "repairs that get blocked",
    )
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_a_rare_goal_has_its_exact_chance(name):
    result = estimated(case := CASES[name])
    assert_near(result["x"], case.exact(case.until))
    assert not result.notes


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
@pytest.mark.parametrize("seed", [2, 5])
def test_biased_runs_of_random_nets_with_any_laws_agree_with_plain_ones(seed, monkeypatch):
    monkeypatch.setattr(net_tuning, "COMMON", 2)
    net, asked = expression_net(seed, laws="general"), {"x": {"reached": "p + q + r >= 5 and p != q"}}
    plain, rare = (eoopn.measure(net, asked, until=2, runs=5000, seed=1, rare=x)["x"] for x in (False, True))
    assert 0 < abs(plain.value - rare.value) < 4 * math.hypot(plain.stderr, rare.stderr)


def test_each_goal_has_its_own_runs_and_the_other_figures_are_plain():
    net, options = net_of(MEASURED), {"until": 100, "runs": 3000, "seed": 2}
    rare, plain = eoopn.measure(net, rare=True, verify=True, **options), eoopn.measure(net, **options)
    assert_near(rare["two"], down_chain(3, 2, 1e-4)(100))
    assert_near(rare["all"], TRIPLE.exact(100))
    assert (rare["up"], rare.tokens, rare.firings) == (plain["up"], plain.tokens, plain.firings)
    assert rare.details["rare_runs"] == {"two": 3000, "all": 3000}
    assert rare.details["exact"]["agrees"]
    assert any("'all'" in note and "--rare" in note for note in plain.notes)


def test_the_curve_is_weighted_and_bounded_where_few_runs_fall():
    case = NETS["Weibull, 20 servers"]
    result = estimated(case, runs=5000)
    curve = result.curves["x"]
    assert curve.values[-1] == result["x"].value
    for time, low, high in zip(curve.times, curve.low, curve.high, strict=True):
        assert low - (high - low) / 2 <= case.exact(time) <= high + (high - low) / 2
    assert curve.low[1] == 0 < curve.low[-5]
    assert curve.high[1] < curve.low[-1]


def test_a_marking_that_is_only_passed_through_counts_for_reached_objects_alone():
    net = net_of(TRIPLE.text + "  rescue: {take: down, put: up, inhibit: up}")
    asked = {"brief": Reached(Inhibit("up")), "lasting": {"reached": "up == 0"}}
    result = eoopn.measure(net, asked, until=100, runs=2000, seed=1, rare=True)
    assert_near(result["brief"], TRIPLE.exact(100))
    assert result["lasting"].value == 0
    assert result["lasting"].high > 1e-3
    assert "never met the condition of 'lasting'" in result.notes[0]


def test_a_common_goal_is_played_plainly():
    found = estimated(case := repairable(3, 1, 0.01, 20))["x"]
    assert_near(found, case.exact(20))
    assert found.stderr == pytest.approx(math.sqrt(found.value * (1 - found.value) / 2000))


def test_few_effective_runs_give_a_warning_and_the_interval_of_plain_runs():
    result = estimated(TRIPLE, runs=50)
    assert result.notes[0].startswith("Do not trust")
    assert result["x"].low == 0
    assert min(result["x"].high, *result.curves["x"].high) > 0.05


def test_a_seed_gives_one_result_with_any_workers_and_caches(monkeypatch):
    case = NETS["any of 12 triples"]
    one = estimated(case).to_dict()
    monkeypatch.setenv("EOOPN_DISABLE", "cache")
    assert estimated(case, workers=3).to_dict() == one


def test_precision_applies_to_the_goal_and_waits_for_enough_runs():
    net, exact = net_of(TRIPLE.text + "measures: {all: {reached: up == 0}}"), TRIPLE.exact(100)
    fine = eoopn.measure(net, until=100, seed=1, rare=True, precision=exact / 20)
    assert exact / 40 < fine["all"].high - fine["all"].low <= exact / 20
    assert not fine.notes
    coarse = eoopn.measure(net, until=100, seed=1, rare=True, precision=0.1)
    assert_near(coarse["all"], exact, error=0.11)


def test_an_interrupted_simulation_goes_on_from_its_checkpoint(tmp_path):
    net, path, calls = net_of(MEASURED), tmp_path / "saved.json", itertools.count()
    options = {"until": 100, "runs": 1000, "seed": 3, "rare": True}

    def interrupt(done, planned):
        assert planned == 3000
        if done > 1300 and not next(calls):
            raise KeyboardInterrupt

    first = eoopn.measure(net, checkpoint=path, progress=interrupt, **options)
    assert first.partial
    assert first["two"]
    assert first["all"] is None
    assert 1300 < json.loads(path.read_text())["runs"] < 2000
    assert eoopn.measure(net, checkpoint=path, **options).to_dict() == eoopn.measure(net, **options).to_dict()
    with pytest.raises(ModelError, match="other settings"):
        eoopn.measure(net, checkpoint=path, **options | {"rare": False})


def test_what_cannot_be_biased_is_refused():
    with pytest.raises(Unsupported, match="`reached` measure, and there is none"):
        eoopn.measure(net_of(TRIPLE.text), until=1, rare=True)
    with pytest.raises(Unsupported, match="need the compiled engine"):
        estimated(TRIPLE, engine="reference")
