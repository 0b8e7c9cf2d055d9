"""Each rule against a formula, or against an integral that is worked out here."""

from math import exp, expm1

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.stats import gamma, poisson

from eoopn import Model
from eoopn.exact import markov

MENDED = {"failure": {"rate": 0.1}, "repair": {"rate": 0.5}}
ALWAYS_AGEING = {**MENDED, "idle_failure": "same"}


def solve(**keys):
    return markov.solve(Model(**keys).system)


def phase(works, duration=5, name="p", **keys):
    return {"name": name, "duration": duration, "works": works, **keys}


def rate(value, **keys):
    return {"failure": {"rate": value}, **keys}


def assert_brackets(estimate, exact, width=1e-9):
    assert estimate.low - 1e-14 <= exact <= estimate.high + 1e-14
    assert estimate.high - estimate.low < width


def up_after(time, start=1.0):
    """The availability of `ALWAYS_AGEING`."""
    return 5 / 6 + (start - 5 / 6) * exp(-0.6 * time)


def survival(rates, time):
    """Of a chain that starts in its first state, and whose last state is the loss."""
    return 1 - expm((np.array(rates) - np.diag(np.sum(rates, axis=1))) * time)[0, -1]


def test_duty_idle_failure_and_phase_laws():
    components = {"a": rate(0.1, idle_failure={"rate": 0.01}), "b": {}}
    phases = [phase("a", duty=0.5), phase("b", name="q"), phase("a", name="r", failure={"a": {"rate": 0.2}})]
    result = solve(components=components, phases=phases)
    assert_brackets(result.reliability, exp(-5 * (0.05 + 0.01 + 0.2)))
    assert_brackets(result.missions["mission"].phases["q"].reliability, exp(-0.25))


def test_each_copy_of_a_phase_draws_and_renews():
    components = {"a": {"failure": {"probability": 0.1}}, "b": rate(0.1)}
    result = solve(components=components, phases=[phase("a | b", repeat=3, renew=["a", "b"])])
    assert_brackets(result.reliability, (1 + 0.1 * expm1(-0.5)) ** 3)


def test_a_shared_spare_serves_one_block():
    standby = {"S": {"units": ["a", "c"], "switch": 0.9}, "T": {"units": ["b", "c"], "switch": 0.9}}
    result = solve(components=dict.fromkeys("abc", rate(0.1)), standby=standby, phases=[phase("S & T")])
    assert_brackets(result.reliability, exp(-1) * (1 + 0.9))


def test_spares_run_out():
    components = {"a": {**ALWAYS_AGEING, "spares": 1}}
    result = solve(components=components, missions={"m": {"start": 8, "phases": [phase("a", 0)]}})
    chain = expm(8 * np.array([[-0.1, 0.1, 0], [0, -0.5, 0.5], [0, 0, -0.1]]))
    assert_brackets(result.reliability, chain[0, 0] + chain[0, 2])


def test_a_repaired_component_rests_until_the_next_phase():
    components = dict.fromkeys("ab", MENDED | {"reuse": "next_phase"})
    assert_brackets(solve(components=components, phases=[phase("a | b")]).reliability, 1 - expm1(-0.5) ** 2)


def test_one_crew_for_three():
    components = dict.fromkeys("abc", MENDED | {"crew": "shop"})
    result = solve(components=components, crews={"shop": 1}, phases=[phase("a | b | c", 30)])
    chain = [[0, 0.3, 0, 0], [0.5, 0, 0.2, 0], [0, 0.5, 0, 0.1], [0, 0, 0, 0]]
    assert_brackets(result.reliability, survival(chain, 30))


def test_a_shock_and_a_dependency():
    result = solve(
        components={"a": {}, "b": {}, "power": rate(0.03, idle_failure="same")},
        common_cause={"surge": {"failure": {"rate": 0.02}, "hits": ["a", "b"]}},
        dependencies={"supply": {"trigger": "power", "hits": ["a", "b"]}},
        phases=[phase("a | b")],
    )
    assert_brackets(result.reliability, exp(-0.25))


def test_priority_and():
    components, blocks = {"a": rate(0.1), "b": rate(0.3)}, {"P": {"priority_and": ["a", "b"]}}
    exact = quad(lambda t: 0.3 * exp(-0.3 * t) * -expm1(-0.1 * t), 0, 5)[0]
    assert_brackets(solve(components=components, blocks=blocks, phases=[phase("P")]).unreliability, exact)


def test_fails_after():
    result = solve(components={"a": rate(0.2), "b": rate(0.2, fails_after="a")}, phases=[phase("a | b")])
    assert_brackets(result.reliability, 2 * exp(-1))


def test_the_score_divides_by_what_took_place():
    missions = {
        "A": {"probability": 0.5, "importance": 3, "phases": [phase("a")]},
        "B": {"probability": 0.2, "start": 10, "phases": [phase("b")]},
    }
    result = solve(components={"a": rate(0.1), "b": rate(0.2)}, missions=missions)
    a, b = exp(-0.5), exp(-1)
    assert_brackets(result.reliability, (0.4 * a + 0.1 * b + 0.1 * (3 * a + b) / 4) / 0.6)
    assert_brackets(result.missions["B"].reliability, b)


def test_the_curve_over_time():
    curve = solve(components={"a": rate(0.1)}, missions={"m": {"start": 5, "phases": [phase("a")]}}).over_time
    assert curve.values == pytest.approx([exp(-0.1 * max(time - 5, 0)) for time in curve.times], abs=1e-13)


def test_random_and_fixed_durations():
    phases = [phase("a", {"rate": 0.5}), phase("a", 3, "q")]
    result = solve(components={"a": rate(0.1)}, phases=phases)
    assert_brackets(result.reliability, 5 / 6 * exp(-0.3))
    curve = result.missions["mission"].completion
    exact = [5 / 6 * exp(-0.3) * -expm1(-0.6 * max(time - 3, 0)) for time in curve.times]
    assert curve.values == pytest.approx(exact, abs=1e-12)


def late_by(slack, failures, repair=0.5):
    """The chance that a Poisson number of repairs take longer than `slack`."""
    counts = np.arange(1, 200)
    return float(poisson.pmf(counts, failures) @ gamma.sf(slack, counts, scale=1 / repair))


def test_a_deadline_and_its_completion_curve():
    missions = {"m": {"deadline": 16, "phases": [phase("a", 4), phase("a", 6, "q")]}}
    mission = solve(components={"a": MENDED}, missions=missions).missions["m"]
    assert_brackets(mission.unreliability, late_by(6, 1.0))
    assert_brackets(mission.phases["p"].failure, late_by(12, 0.4))
    assert mission.failures["deadline"] == pytest.approx(mission.unreliability.value)
    exact = [(time >= 10) * (1 - late_by(max(time - 10, 0), 1.0)) for time in mission.completion.times]
    assert mission.completion.values == pytest.approx(exact, abs=1e-12)


def test_a_deadline_that_is_hardly_ever_missed():
    loss = solve(components={"a": MENDED}, missions={"m": {"deadline": 200, "phases": [phase("a", 10)]}})
    assert loss.unreliability.value == pytest.approx(late_by(190, 1.0), rel=1e-9, abs=0)


def test_a_deadline_leaves_its_mark_on_the_next_occurrence():
    missions = {"m": {"deadline": 4, "start": 2, "every": 5, "phases": [phase("a", 0)]}}
    result = solve(components={"a": ALWAYS_AGEING}, horizon=15, missions=missions)
    assert_brackets(result.unreliability, np.mean([(1 - up_after(t)) * exp(-2) for t in (2, 7, 12)]))


def served(start, wait, duration):
    """The chance that `ALWAYS_AGEING` is up within a wait, and then lasts."""
    return (1 - (1 - up_after(start)) * exp(-0.5 * wait)) * exp(-0.1 * duration)


def test_recurring_waits():
    missions = {"m": {"every": 6, "phases": [phase("a", 4, wait=2)]}}
    result = solve(components={"a": ALWAYS_AGEING}, horizon=18, missions=missions)
    assert_brackets(result.reliability, np.mean([served(start, 2, 4) for start in (0, 6, 12)]))


@pytest.mark.parametrize("allocation", ["on_demand", "adaptive"])
def test_a_wait_for_components_that_a_loss_sets_free(allocation):
    missions = {
        "first": {"importance": 2, "phases": [phase("dish & a", 6)]},
        "second": {"start": 2, "phases": [phase("dish & b", 4, wait=3)]},
        "third": {"importance": 3, "start": 7, "phases": [phase("dish", 1)]},
    }
    components = {"dish": {}, "a": rate(0.2), "b": rate(0.1)}
    second = solve(components=components, missions=missions, allocation=allocation).missions["second"]
    # It starts when the first is lost, and must have done so by time 3 to be over when the third comes.
    assert_brackets(second.reliability, -expm1(-0.6) * exp(-0.4), width=1e-7)
    assert second.failures["activation"] == pytest.approx(exp(-1.0))
    robbed = quad(lambda t: 0.2 * exp(-0.2 * t) * exp(-0.1 * (7 - t)), 3, 5)[0]
    assert second.failures["conflict"] == pytest.approx(robbed, rel=1e-7)


def test_a_unit_that_fails_as_it_takes_over_queues_behind_the_others():
    unit = {"failure": {"probability": 1}, "repair": {"rate": 0.5}, "crew": "shop"}
    result = solve(
        components={"a": unit, "b": unit, "c": {}},
        crews={"shop": 1},
        standby={"S": {"units": ["a"]}},
        phases=[phase("S | b | c", 4), phase("b", 0, "q", failure={"b": "never"})],
    )
    assert_brackets(result.reliability, gamma.cdf(4, 2, scale=2))


def test_waits_that_run_out_together_do_so_in_rank_order():
    missions = {
        name: {"start": 1, "phases": [phase(works, wait=2)]} for name, works in (("A", "a & b"), ("B", "b"))
    }
    result = solve(components={"a": {"failure": {"probability": 0.3}}, "b": {}}, missions=missions)
    assert_brackets(result.missions["B"].reliability, 0.3)


def test_a_renewed_unit_takes_over_before_a_resting_one_wakes():
    components = {"a": MENDED | {"reuse": "next_phase"}, "b": {"failure": {"rate": 1}}, "c": {}}
    phases = [phase("S | c", 400, renew=["b"]), phase("S & a", name="q", failure={"b": "never"})]
    result = solve(components=components, standby={"S": {"units": ["a", "b"]}}, phases=phases)
    assert_brackets(result.reliability, 1.0)
