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


def test_a_forgotten_life_and_a_misspelt_override_are_noted():
    components = {"P-101A": {"mttr": 8}, "P101A": {"mtbf": 100}}
    model = eoopn.Model(components=components, phases=[{"name": "p", "duration": 1, "works": "P-101A"}])
    forgotten, misspelt = eoopn.solve(model).notes
    assert "never fail: P-101A" in forgotten
    assert "'P101A'. It is another component than 'P-101A'" in misspelt


def test_slips_in_options_lose_nothing(cli, tmp_path):
    path = tmp_path / "m.yaml"
    path.write_text(
        "time_unit: h\nparameters: {m: 1}\ncomponents: {a: {mtbf: m}}\n"
        "phases: [{name: p, duration: 1, works: a}]"
    )
    for values, warned in {
        "1:5 years": True,
        "1,2,5 years": True,
        "1 year:5 years": False,
        "0.5:1e3": False,
    }.items():
        result = cli("sweep", path, "--vary", f"m={values}")
        assert (result.exit_code, "only the last value is in years" in result.stderr) == (0, warned)
    assert cli("solve", FAULTS / "law-mo.yaml", "--csv", path).exit_code == 2
    assert path.read_text().startswith("time_unit")
