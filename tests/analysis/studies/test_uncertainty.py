import math

import pytest

from eoopn import ModelError, uncertainty
from tests.rare_models import one_phase
from tests.support import assert_agrees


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


def test_refusals():
    with pytest.raises(ModelError, match="no parameter is uncertain"):
        uncertainty(demand(p=0.1))
    with pytest.raises(ModelError, match=r"from 0 to 1.*with p = 1\."):
        uncertainty(demand(p=uniform(0, 1.5)), samples=20, seed=1)
    with pytest.raises(ModelError, match="samples"):
        uncertainty(demand(p=uniform(0, 1)), samples=1)
