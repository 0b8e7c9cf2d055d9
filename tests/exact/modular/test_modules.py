import math

import numpy as np
import pytest

import eoopn
from eoopn.errors import Unsupported
from eoopn.exact import markov, modular
from eoopn.exact.modular.modules import in_series
from tests.support import EXPECTED_SCALE, ROOT, SCALE, assert_agrees

PART = {"failure": {"rate": 0.02}, "repair": {"rate": 0.2}}
WEIBULL = {"type": "weibull", "shape": 2, "scale": 30}


def two_pairs(second="(a | b) & (c | d)", part=PART, **keys):
    components = {name: {**part, **keys.pop(name, {})} for name in "abcd"}
    phases = [
        {"name": "one", "duration": 10, "works": "(a | b) & c", "repeat": 2},
        {"name": "two", "duration": 25, "works": second, "duty": {"a": 2}},
    ]
    return eoopn.Model(components=components, phases=phases, **keys)


def split(model):
    return sorted("".join(module.components) for module in in_series(model.system))


def test_modules_are_independent_in_every_phase():
    assert split(two_pairs()) == ["ab", "cd"]
    assert split(two_pairs("a & b & d")) == ["ab", "c", "d"]
    assert split(two_pairs("(a | d) & not (b | c)")) == ["abd", "c"]


@pytest.mark.parametrize(
    "tie",
    [
        {"common_cause": {"surge": {"failure": {"rate": 0.01}, "hits": ["a", "d"]}}},
        {"dependencies": {"feed": {"trigger": "a", "hits": ["d"]}}},
        {"standby": {"s": {"units": ["b", "d"]}}},
        {"crews": {"shop": 1}, "a": {"crew": "shop"}, "d": {"crew": "shop"}},
        {"d": {"fails_after": "a"}},
    ],
    ids=lambda tie: next(iter(tie)),
)
def test_whatever_ties_components_joins_their_modules(tie):
    assert split(two_pairs(**tie)) == ["abcd"]


def test_a_crew_that_is_never_short_ties_nothing():
    assert split(two_pairs(crews={"shop": 2}, a={"crew": "shop"}, d={"crew": "shop"})) == ["ab", "cd"]


@pytest.mark.parametrize("method", ["auto", "markov", "sampling", "semi-markov"])
def test_modules_combine_to_what_one_chain_gives(method):
    system = two_pairs().system
    whole, result = markov.solve(system), modular.solve(system, method)
    assert len(result.details["modules"]) == 2
    assert result.over_time.values == pytest.approx(whole.over_time.values, abs=1e-7)
    for name, phase in result.missions["mission"].phases.items():
        assert phase.failure.value == pytest.approx(
            whole.missions["mission"].phases[name].failure.value, 1e-6
        )
    assert result.missions["mission"].failures == pytest.approx(whole.missions["mission"].failures, abs=1e-7)


def test_each_module_takes_the_best_method_and_says_so():
    model = two_pairs("(a | b) & c & d", c={"repair": "never"}, d={"failure": WEIBULL})
    result = modular.solve(model.system, "auto", over_time=False)
    methods = {"".join(each["components"]): each["method"] for each in result.details["modules"]}
    assert methods == {"ab": "markov", "c": "bdd", "d": "semi-markov"}
    assert (result.method, result.over_time) == ("modular", None)
    assert "3 independent modules" in result.notes[0]


def test_a_refusal_names_the_module():
    with pytest.raises(Unsupported, match="in the module of c, d: 'd' has the law weibull"):
        modular.solve(two_pairs(d={"failure": WEIBULL}).system, "sampling")


@pytest.mark.parametrize("name", ["modular-20x100", "modular-200x100"])
def test_large_modular_models(name):
    result = modular.solve(eoopn.load(SCALE / f"{name}.yaml").system, "auto")
    assert result.reliability.value == pytest.approx(EXPECTED_SCALE[name]["reliability"], abs=1e-8)


def cold_pairs(count, life, **keys):
    """Any pair will do."""
    return eoopn.Model(
        components={f"{unit}{at}": {"failure": life} for at in range(count) for unit in "ab"},
        standby={f"s{at}": {"units": [f"a{at}", f"b{at}"]} for at in range(count)},
        phases=[{"name": "run", "duration": 20, "works": " | ".join(f"s{at}" for at in range(count))}],
        **keys,
    )


@pytest.mark.parametrize("scale", [5, 500])
def test_dynamic_modules_below_a_gate_keep_their_digits(scale):
    from scipy.special import gammainc

    result = modular.solve(cold_pairs(6, {"type": "gamma", "shape": 2, "scale": scale}).system, "semi-markov")
    exact = gammainc(4, np.array(result.over_time.times) / scale) ** 6
    assert result.details["modules"][0]["method"] == "semi-markov and bdd"
    assert result.unreliability.low <= exact[-1] <= result.unreliability.high
    assert result.unreliability.value == pytest.approx(exact[-1], rel=1e-6, abs=0)
    assert result.over_time.values == pytest.approx(1 - exact, abs=1e-6)


def test_modules_below_gates_across_phases_with_draws_and_idle_losses():
    model = eoopn.Model(
        defaults={"failure": {"rate": 0.04}, "idle_failure": {"rate": 0.01}},
        components={"a": {"failure": {"probability": 0.3}}, **{name: {} for name in "bcdef"}},
        standby={"s": {"units": ["a", "b"], "switch": 0.8}},
        blocks={"order": {"priority_and": ["c", "d"]}},
        missions={
            "late": {
                "start": 10,
                "phases": [
                    {"name": "one", "duration": 10, "works": "s | e", "repeat": 2},
                    {"name": "two", "duration": 7, "works": "order | f"},
                    {"name": "check", "duration": 0, "works": "s"},
                    {"name": "three", "duration": 13, "works": "atleast(2, s, order, e)"},
                ],
            }
        },
    )
    result, whole = modular.solve(model.system, "semi-markov"), markov.solve(model.system)
    assert len(result.details["modules"][0]["dynamic_modules"]) == 2
    assert result.over_time.values == pytest.approx(whole.over_time.values, abs=1e-7)
    for name, phase in result.missions["late"].phases.items():
        assert phase.failure.value == pytest.approx(
            whole.missions["late"].phases[name].failure.value, abs=1e-7
        )


def test_the_satellite():
    model = eoopn.load(ROOT / "nets" / "satellite.yaml")
    result = modular.solve(model.system, "auto", tolerance=1e-4)
    lost = {"".join(each["components"]): each["unreliability"] for each in result.details["modules"]}
    assert sorted(lost) == ["AB", "CDEF", "G", "HI", "JKL"]
    assert (round(1 - lost["G"], 4), round(1 - lost["JKL"], 4)) == (0.9079, 0.9997)  # Li's Table 4
    assert result.reliability.value == pytest.approx(math.prod(1 - each for each in lost.values()))
    simulated = eoopn.simulate(model, runs=100_000, seed=1, workers=1)
    for name, phase in result.missions["mission"].phases.items():
        assert_agrees(simulated.missions["mission"].phases[name].failure, phase.failure.value)
