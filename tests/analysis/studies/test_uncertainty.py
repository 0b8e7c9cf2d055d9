import json
import math
from collections import Counter

import pytest

from eoopn import Model, ModelError, load, save, uncertainty
from eoopn.analysis.studies.draws import Draws
from tests.rare_models import one_phase
from tests.support import FAULTS, assert_agrees


def demand(**parameters):
    return one_phase({"a": {"failure": {"probability": "p"}}}, "a", parameters=parameters)


def uniform(low, high):
    return {"type": "uniform", "low": low, "high": high}


def test_a_solver_gives_the_law_itself():
    study = uncertainty(demand(p=uniform(0.1, 0.3), idle=uniform(0, 1)), seed=1)
    assert study.reliability.value == pytest.approx(0.8, abs=1e-3)
    assert (study.sd, study.sampling_sd) == pytest.approx((0.2 / math.sqrt(12), 0), rel=0.01)
    assert (study.percentiles["5"], study.unreliability_percentiles["5"]) == pytest.approx(
        (0.71, 0.11), abs=2e-3
    )
    assert study.correlations["p"] == pytest.approx(-1)
    assert abs(study.correlations["idle"]) < 4.5 / math.sqrt(200)


@pytest.mark.slow
def test_sampling_error_is_taken_out_of_the_spread():
    study = uncertainty(
        demand(p=uniform(0.45, 0.55)), samples=150, method="simulation", runs=200, seed=1, workers=1
    )
    assert_agrees(study.reliability, 0.5)
    assert study.sampling_sd == pytest.approx(0.5 / math.sqrt(200), rel=0.02)
    assert study.sd == pytest.approx(0.1 / math.sqrt(12), abs=0.009)  # the samples themselves spread by 0.046
    assert "Sampling error is large" in study.notes[0]


def test_a_law_may_depend_on_an_uncertain_parameter():
    study = uncertainty(demand(top=uniform(0.01, 0.5), p=uniform(0, "top")), samples=50, seed=1)
    assert all(each.values["p"] <= each.values["top"] for each in study.samples)


def test_the_seed_that_was_drawn_repeats_the_study():
    study = uncertainty(demand(p=uniform(0, 1)), samples=5)
    assert uncertainty(demand(p=uniform(0, 1)), samples=5, seed=study.seed) == study


def test_a_probability_over_1_is_clipped_and_counted():
    model = load(FAULTS / "lognormal-ef-mild.xml")
    assert sum(1 for each in Draws(model).sample(10_000, 2) if each.outside) == 1
    study = uncertainty(model, samples=1000, seed=2)
    assert_agrees(study.unreliability, 2e-4)


def test_a_clipped_law_has_the_mean_of_its_clipped_values(cli, tmp_path):
    save(demand(p=uniform(0.2, 1.2)), path := tmp_path / "model.yaml")
    study = json.loads(cli("uncertainty", path, "--seed", 1, "--json").stdout)
    assert study["clipped"] == {"p": 40}
    assert study["unreliability"]["value"] == pytest.approx(0.8 * 0.6 + 0.2, abs=1e-3)
    assert "p was clipped to the range that its uses allow in 40 of 200 draws" in study["notes"][0]


def test_a_law_that_is_often_outside_is_refused_with_its_file(cli, tmp_path):
    save(demand(p=uniform(0, 1.5)), path := tmp_path / "model.yaml")
    printed = cli("uncertainty", path, "--seed", 1)
    assert (printed.exit_code, printed.stdout) == (2, "")
    assert "model.yaml: parameters.p: about 3" in printed.stderr


RATES = {name: {"failure": {"rate": 0.1}} for name in "abc"}


@pytest.mark.parametrize(
    "keys",
    [
        {"standby": {"s": {"units": ["a", "b"], "switch": "p"}}},
        {"common_cause": {"wear": {"hits": ["a", "b"], "beta": "p"}}},
        {"missions": {"m": {"probability": "p", "phases": [{"name": "go", "duration": 1, "works": "a"}]}}},
    ],
)
def test_every_kind_of_share_is_clipped_and_nothing_else(keys):
    phases = {} if "missions" in keys else {"phases": [{"name": "go", "duration": "t", "works": "a | b"}]}
    parameters = {"p": uniform(0.2, 1.2), "t": uniform(0.2, 1.2)}
    study = uncertainty(Model(parameters=parameters, components=RATES, **phases, **keys), samples=10, seed=1)
    assert study.clipped == {"p": 2}
    assert max(each.values["p"] for each in study.samples) == 1 < max(e.values["t"] for e in study.samples)


def test_a_law_is_drawn_from_an_earlier_draw_that_its_mean_could_not_take():
    model = demand(top={"type": "lognormal", "mu": -1, "sigma": 1}, p=uniform(0, "top"))
    study = uncertainty(model, samples=100, seed=1)
    assert max(each.values["top"] for each in study.samples) > 2
    assert list(study.clipped) == ["p"]


def test_a_count_is_rounded_and_kept_to_its_range():
    model = one_phase(
        RATES, "s", parameters={"k": uniform(0.25, 3.75)}, standby={"s": {"units": list("abc"), "need": "k"}}
    )
    study = uncertainty(model, samples=14, seed=1)
    assert Counter(each.values["k"] for each in study.samples) == {1: 5, 2: 4, 3: 5}
    assert study.clipped == {"k": 2}
    assert "rounded to the nearest whole number for: k" in study.notes[-1]


def test_a_draw_that_no_clipping_mends_is_refused_with_its_values():
    repair = {"a": {"failure": {"rate": 1}, "repair": uniform("least", 5)}}
    with pytest.raises(ModelError, match=r"repair.high: a draw makes the model invalid: .*with least = 5\."):
        uncertainty(one_phase(repair, "a", parameters={"least": uniform(1, 6)}), samples=20, seed=1)


def test_refusals():
    with pytest.raises(ModelError, match="no parameter is uncertain"):
        uncertainty(demand(p=0.1))
    with pytest.raises(ModelError, match=r"from 0 to 1.*with p = 1\."):
        uncertainty(demand(p=uniform(0, 1.5)), samples=20, seed=1)
    with pytest.raises(ModelError, match="samples"):
        uncertainty(demand(p=uniform(0, 1)), samples=1)
