"""The models with known answers, on both engines."""

import pytest

import eoopn
from tests.support import CASES, EXPECTED, EXPECTED_SCALE, SCALE, assert_agrees

PLAIN = [name for name in EXPECTED if name != "rare-triple"]


@pytest.mark.parametrize("name", PLAIN)
def test_case_agrees_phase_by_phase(name, engine):
    runs = {"compiled": 200_000, "reference": 100}[engine]
    result = eoopn.simulate(eoopn.load(CASES / f"{name}.yaml"), runs=runs, seed=1, engine=engine)
    expected = EXPECTED[name]
    assert (result.engine, result.runs) == (engine, runs)
    assert_agrees(result.reliability, expected["reliability"], other_stderr=expected.get("stderr", 0))
    for mission, phases in expected.get("phases", {}).items():
        for phase, reliability in phases.items():
            assert_agrees(result.missions[mission].phases[phase].reliability, reliability)


@pytest.mark.parametrize("name", EXPECTED_SCALE)
def test_large_model_agrees(name):
    result = eoopn.simulate(eoopn.load(SCALE / f"{name}.yaml"), runs=10_000, seed=1)
    assert_agrees(result.reliability, EXPECTED_SCALE[name]["reliability"])


@pytest.mark.parametrize("name", ["two-missions-on-demand", "four-components-deadline-6", "recurring"])
def test_the_parts_of_a_result_add_up(name):
    result = eoopn.simulate(eoopn.load(CASES / f"{name}.yaml"), runs=20_000, seed=2)
    assert result.over_time.values[-1] == pytest.approx(result.reliability.value)
    assert result.over_time.values == sorted(result.over_time.values, reverse=True)
    for mission in result.missions.values():
        assert sum(mission.failures.values()) == pytest.approx(mission.unreliability.value)
        lost = sum(phase.failure.value for phase in mission.phases.values())
        assert lost == pytest.approx(mission.unreliability.value)
