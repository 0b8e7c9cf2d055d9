"""What results and errors say beside the figures."""

import pytest

import eoopn
from eoopn.engine import Limits
from eoopn.engine.measures import Firings
from tests.support import FAULTS


def test_a_mission_that_needs_nothing_is_noted_by_every_method(cli, tmp_path):
    model = eoopn.Model(
        components={"a": {"failure": {"rate": 0.01}}},
        missions={
            "work": {"phases": [{"name": "p", "duration": 100, "works": "a"}]},
            "overhaul": {"start": 200, "phases": [{"name": "q", "duration": 1, "renew": ["a"]}]},
        },
    )
    for answer in (eoopn.simulate(model, runs=100), eoopn.solve(model), eoopn.importance(model)):
        assert (
            sum("count as successes in the overall reliability: overhaul" in each for each in answer.notes)
            == 1
        )
    eoopn.save(model, tmp_path / "a.yaml")
    assert "overhaul" in cli("check", tmp_path / "a.yaml").stdout


def test_a_solver_says_that_it_takes_uncertain_parameters_at_their_means():
    model = eoopn.Model(
        parameters={"lam": eoopn.Uniform(0, 0.02)},
        components={"a": {"failure": {"rate": "lam"}}},
        phases=[{"name": "p", "duration": 100, "works": "a"}],
    )
    assert eoopn.solve(model).notes == ["Uncertain parameters are taken at their means: lam."]


def test_a_model_with_very_fast_rates_is_told_of_its_rates(engine):
    net = eoopn.assemble(eoopn.load(FAULTS / "fast-rate.yaml"))
    with pytest.raises(eoopn.RunawayError, match=r"'component a/repair'.*check their rates") as caught:
        eoopn.measure(
            net, {"n": Firings("component a/fail")}, runs=1, engine=engine, limits=Limits(timed_firings=500)
        )
    assert "until" not in str(caught.value)
