"""The law in force, and the age that is carried to a new one."""

import numpy as np
import pytest

from eoopn import Exponential, Model, Weibull
from eoopn.exact.semantics.laws import LawsInForce, carried_age, shock_demand
from eoopn.laws import NEVER, Fixed


def rate(value):
    return {"rate": value}


HIGH = {"works": "b", "failure": {"a": rate(2), "surge": rate(8)}, "repair": {"a": rate(20)}}
LOW = {"works": "a & c", "failure": {"a": rate(3), "surge": {"probability": 0.25}}, "duty": {"a": 4}}
SYSTEM = Model(
    components={
        "a": {"failure": rate(1), "idle_failure": rate(0.5), "repair": rate(10)},
        "b": {"failure": rate(1), "idle_failure": "same"},
        "c": {"failure": {"probability": 0.1}},
    },
    common_cause={"surge": {"failure": rate(7), "hits": ["a", "b"]}},
    missions={
        name: {"phases": [{"name": "p", "duration": 1, **keys}]}
        for name, keys in {"h": HIGH, "l": LOW}.items()
    },
).system
high, low = SYSTEM.phases


def test_while_no_phase_runs_each_follows_its_own_idle_law():
    laws = LawsInForce(SYSTEM)
    assert [laws.failure(name) for name in "abc"] == [(Exponential(0.5), 1), (Exponential(1), 1), (NEVER, 1)]
    assert (laws.repair("a"), laws.shock("surge"), laws.demand("c")) == (Exponential(10), Exponential(7), 0)


def test_the_holder_decides_even_below_a_phase_with_an_entry():
    laws = LawsInForce(SYSTEM, [(high, ["b"]), (low, ["a", "c"])])
    assert laws.failure("a") == (Exponential(3), 4)
    assert laws.failure("a", serving=False) == (Exponential(0.5), 1)
    assert (laws.repair("a"), laws.demand("c")) == (Exponential(10), 0.1)


def test_what_nobody_holds_follows_the_first_phase_with_an_entry():
    laws = LawsInForce(SYSTEM, [(high, ["b"]), (low, [])])
    assert laws.failure("a") == (Exponential(2), 1)
    assert (laws.repair("a"), laws.shock("surge")) == (Exponential(20), Exponential(8))
    assert [shock_demand(SYSTEM.shocks["surge"], phase) for phase in (high, low)] == [0, 0.25]


def test_a_carried_age_keeps_its_cumulative_hazard_up_to_the_ceiling():
    ages = carried_age(np.array([0, 5, 1000]), Weibull(shape=2, scale=10), Exponential(0.5), ceiling=36)
    assert ages == pytest.approx([0, 0.5, 72])
    assert carried_age(3, Fixed(4), Fixed(8), ceiling=36) == 6
