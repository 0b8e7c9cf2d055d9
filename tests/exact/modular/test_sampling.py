import itertools

import numpy as np
import pytest
from scipy.linalg import expm

import eoopn
from eoopn.errors import Unsupported
from eoopn.exact import markov, modular
from tests.support import CASES, EXPECTED, EXPECTED_SCALE, SCALE


def sample(model, **options):
    return modular.solve(model.system, "sampling", **options)


def pair(duration=50, repeat=1, **keys):
    part = {"failure": {"rate": 0.05}, "repair": {"rate": 0.5}, **keys}
    phases = [{"name": "run", "duration": duration, "works": "a | b", "repeat": repeat}]
    return eoopn.Model(components={"a": part, "b": part}, phases=phases)


@pytest.mark.parametrize(
    "name",
    [
        "bridge",
        "four-components",
        "four-components-no-repair",
        "lamps-three-of-five",
        "mission-a-repairable",
        "mixed-single-1",
        "mixed-single-repair-1",
    ],
)
def test_known_answers(name):
    result = sample(eoopn.load(CASES / f"{name}.yaml"))
    assert result.reliability.value == pytest.approx(EXPECTED[name]["reliability"], abs=1e-8)
    for mission, phases in EXPECTED[name].get("phases", {}).items():
        found = {key: each.reliability.value for key, each in result.missions[mission].phases.items()}
        assert found == pytest.approx(phases, abs=1e-8)


def test_one_large_module():
    result = sample(eoopn.load(SCALE / "twelve-repairable.yaml"))
    assert result.reliability.value == pytest.approx(
        EXPECTED_SCALE["twelve-repairable"]["reliability"], abs=1e-8
    )


def test_a_tiny_unreliability_keeps_its_digits():
    loss = sample(eoopn.load(CASES / "rare-triple.yaml")).unreliability
    assert loss.low <= EXPECTED["rare-triple"]["unreliability"] <= loss.high < loss.low * (1 + 1e-7)


def test_the_discrete_time_availability_is_what_its_definition_says():
    result = sample(pair())
    (details,) = result.details["modules"]
    one = expm(np.array([[-0.05, 0.05], [0.5, -0.5]]) * 50 / details["points"])
    available = np.linalg.matrix_power(np.kron(one, one)[:3, :3], details["points"])[0].sum()
    assert details["discrete_time_availability"] == pytest.approx(available, abs=1e-11)
    assert details["discretisation_error"] == pytest.approx(available - result.reliability.value, abs=1e-11)
    assert details["discretisation_error"] > 1e-3
    assert f"{available:.9g}" in result.notes[0]


def test_a_tighter_tolerance_takes_more_points_and_the_bounds_hold():
    exact = markov.solve(pair().system).unreliability.value
    results = [sample(pair(), tolerance=each) for each in (1e-2, 1e-6, 1e-10)]
    for result, tolerance in zip(results, (1e-2, 1e-6, 1e-10), strict=True):
        loss = result.unreliability
        assert loss.low <= exact <= loss.high <= loss.value * (1 + tolerance)
    points = [each.details["modules"][0]["points"] for each in results]
    assert points == sorted(set(points))


def test_a_tolerance_out_of_reach_is_refused():
    with pytest.raises(Unsupported, match="out of reach"):
        sample(pair(), tolerance=1e-16)


def test_draws_renewal_rest_duty_and_negation():
    model = eoopn.Model(
        defaults={"failure": {"rate": 0.05}, "repair": {"rate": 0.3}},
        components={
            "a": {"reuse": "next_phase", "idle_failure": "same"},
            "b": {"failure": {"probability": 0.2}},
            "c": {"reuse": "next_phase", "failure": {"rate": 0.3}, "idle_failure": {"rate": 0.02}},
            "d": {"spares": 0},
        },
        missions={
            "late": {
                "start": 6,
                "phases": [
                    {
                        "name": "one",
                        "duration": 4,
                        "works": "atleast(2, a, b, c, d)",
                        "repeat": 2,
                        "duty": 1.5,
                    },
                    {"name": "fix", "duration": 0, "renew": ["d", "b"]},
                    {"name": "two", "duration": 6, "works": "d | b & not c", "repair": {"b": "never"}},
                ],
            }
        },
    )
    result, exact = sample(model), markov.solve(model.system)
    assert result.over_time.values == pytest.approx(exact.over_time.values, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cold-standby-weibull", "standby block 'pair'"),
        ("ageing-carry", "'g' has the law weibull"),
        ("one-crew", "crew 'shop'"),
        ("mixed-shock-1", "common cause 'surge'"),
        ("recurring", "more than one occurrence"),
        ("two-missions", "missions overlap"),
        ("two-spares", "deadline"),
        ("wait-for-repair", "can wait"),
    ],
)
def test_refusals_name_their_cause(name, cause):
    with pytest.raises(Unsupported, match=cause):
        sample(eoopn.load(CASES / f"{name}.yaml"))


def test_spares_and_too_many_phases_are_refused():
    with pytest.raises(Unsupported, match="limited number of spares"):
        sample(pair(spares=2))
    with pytest.raises(Unsupported, match="more than 20,000 phases"):
        sample(pair(repeat=30_000))


@pytest.mark.parametrize(("count", "cause"), [(30, "do not split into modules"), (22, "too much work")])
def test_size_is_judged_before_the_work(count, cause):
    names = [f"c{at}" for at in range(count)]
    ring = " & ".join(f"({a} | {b})" for a, b in itertools.pairwise(names))
    model = eoopn.Model(
        components={name: {"failure": {"rate": 1e-3}, "repair": {"rate": 1}} for name in names},
        phases=[{"name": "run", "duration": 1000, "works": ring}],
    )
    with pytest.raises(Unsupported, match=cause):
        sample(model)
