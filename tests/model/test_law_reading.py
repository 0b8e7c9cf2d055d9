import math

import jsonschema
import pytest

import eoopn
from eoopn import Component, Exponential, Gamma, ModelError, Normal, Uniform, Weibull
from eoopn.formats import schema
from eoopn.laws import Chance
from tests.support import FAULTS

VALIDATOR = jsonschema.Draft202012Validator(schema())


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"mtbf": 1000}, Exponential(1e-3)),
        ({"mttf": "2 days"}, Exponential(1 / 48)),
        ({"failure_rate": "876 per year"}, Exponential(0.1)),
        ({"lambda": "2 fpmh"}, Exponential(2e-6)),
        ({"fit": 50}, Exponential(5e-8)),
        ({"fit": "50 FIT"}, Exponential(5e-8)),
        ({"failure": "50 FIT"}, Exponential(5e-8)),
        ({"failure": "1e-3/h"}, Exponential(1e-3)),
        ({"failure": {"rate": "2×10⁻⁶ h⁻¹"}}, Exponential(2e-6)),
        ({"failure": {"rate": "0.5 %/1000 h"}}, Exponential(5e-6)),
        ({"failure": {"mtbf": "2 million hours"}}, Exponential(5e-7)),
        ({"failure": {"type": "exp", "lambda": 3}}, Exponential(3)),
        ({"failure": {"probability": "5 %"}}, Chance(0.05)),
        ({"failure": {"reliability": 0.85}}, Chance(0.15)),
        ({"failure": {"reliability": 0.999999999999}}, Chance(1e-12)),
        ({"failure": {"reliability": "0." + "9" * 20}}, Chance(1e-20)),
        ({"failure": {"reliability": "99.9999 %"}}, Chance(1e-6)),
        ({"failure": {"type": "weibull", "beta": 2, "eta": "1 year"}}, Weibull(2, 8760)),
        ({"failure": {"beta": 2, "eta": 300}}, Weibull(2, 300)),
        ({"failure": {"type": "gamma", "shape": 3, "rate": "6/day"}}, Gamma(3, 4)),
        ({"failure": {"type": "gamma", "mean": 12, "sd": 6}}, Gamma(4, 3)),
        ({"failure": {"type": "normal", "mu": 10, "sigma": "30 min"}}, Normal(10, 0.5)),
        ({"failure": {"type": "uniform", "min": 1, "max": 2}}, Uniform(1, 2)),
    ],
    ids=str,
)
def test_each_spelling_gives_its_law_and_fits_the_schema(model_of, keys, law):
    model = model_of(keys)
    assert model.system.components["a"].failure == law
    VALIDATOR.validate(model.to_dict())


def test_a_month_is_a_twelfth_of_a_year():
    result = eoopn.solve(eoopn.load(FAULTS / "law-mo.yaml"))
    assert result.reliability.value == pytest.approx(math.exp(-100 / 4380))


def test_laws_given_by_moments_and_percentiles_have_them(model_of):
    def law(kind, **numbers):
        return model_of({"repair": {"type": kind, **numbers}}).system.components["a"].repair

    moments = law("lognormal", mttr=8, sd="3 h")
    assert moments.expectation() == pytest.approx(8)
    assert math.exp(2 * moments.mu + 2 * moments.sigma**2) == pytest.approx(8**2 + 3**2)
    assert list(map(law("lognormal", median=5, error_factor=3).cdf, (5, 15))) == pytest.approx([0.5, 0.95])
    by_mean = law("lognormal", mean=5, ef=3)
    assert (by_mean.expectation(), by_mean.cdf(3 * math.exp(by_mean.mu))) == pytest.approx((5, 0.95))
    assert law("lognormal", median=5, sigma=1).cdf(5) == pytest.approx(0.5)
    assert law("weibull", shape=2, mean=10).scale == pytest.approx(20 / math.sqrt(math.pi))


def test_an_own_law_overrides_a_default_in_another_spelling(model_of):
    phase = {"failure": {"a": {"mtbf": 10}}, "repair": {"a": {"mttr": 2}}}
    short = model_of(Component(mtbf=100), phase, defaults={"failure": {"rate": 1}, "mttr": 8}).system
    assert (short.components["a"].failure.rate, short.components["a"].repair.rate) == (0.01, 0.125)
    assert (short.phases[0].failure["a"].rate, short.phases[0].repair["a"].rate) == (0.1, 0.5)
    assert model_of({"repair": "never"}, defaults=Component(mttr=8)).system.components["a"].repair.rate == 0


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"failure": {"mttr": 8}}, "the law of a repair, and this is the law of a failure"),
        ({"repair": {"mtbf": 8}}, "the law of a failure, and this is the law of a repair"),
        ({"repair": {"reliability": 0.9}}, "unknown key 'reliability'"),
        ({"mtbf": 1, "failure": "never"}, "keep one"),
        ({"failure": 0.5}, "{rate: 0.5} or {mean: 0.5} or {type: fixed, value: 0.5} or {probability: 0.5}"),
        ({"repair": "8 h"}, "write {mean: 8 h} or {type: fixed, value: 8 h}"),
        ({"failure": {"type": "weibull", "alpha": 1, "beta": 2}}, "books differ"),
        ({"failure": {"type": "weibull", "shape": 1, "beta": 2}}, "both 'shape' and 'beta'"),
        ({"failure": {"type": "lognormal", "mean": 1, "sigma": 2}}, "needs mu and sigma; or mean and sd"),
        ({"failure": {"type": "lognormal", "median": 1, "ef": 1}}, "must be above 1"),
        ({"failure": {"type": "weibull", "shape": 1e-9, "mean": 1}}, "too large or too small"),
        ({"mtbf": "30 m"}, "write min or month"),
        ({"mtbf": "1 500 h"}, "no separator for thousands"),
        *(({"failure_rate": text}, "neither a number") for text in ("5²", "0x1e5", "2 in 1000 h")),
        ({"failure_rate": "10-3"}, "may be a power of ten"),
        ({"mtbf": "50 FIT"}, "is a rate by its unit, but a time belongs here"),
        ({"failure_rate": "5 %"}, "is a percentage by its unit"),
    ],
    ids=str,
)
def test_a_doubtful_spelling_is_refused(model_of, keys, cause):
    with pytest.raises(ModelError) as refusal:
        model_of(keys)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("keys", "phase"),
    [
        *(({key: 1}, {}) for key in ("mtbr", "mttb", "repair_time", "idle_rate", "failure_mode", "idle")),
        *(({"failure": {key: 1}}, {}) for key in ("availability", "unavailability", "median", "mode", "mdt")),
        ({"repair": {"unreliability": 1}}, {}),
        ({"failure": {"type": "normal", "mean": 1, "variance": 1}}, {}),
        ({"failure": {"type": "weibull", "shape": 1, "theta": 1}}, {}),
        ({"failure": {"type": "loguniform"}}, {}),
        ({}, {"idle_failure": {}}),
        *(({}, {"works": f"{function}(1, a)"}) for function in ("atmost", "nand", "xor")),
    ],
    ids=str,
)
def test_no_hint_leads_to_another_meaning(model_of, keys, phase):
    with pytest.raises(ModelError) as refusal:
        model_of(keys, phase)
    assert "did you mean" not in str(refusal.value)


@pytest.mark.parametrize(("written", "meant"), [("mtfb", "mtbf"), ("mtft", "mttf"), ("mtrt", "mttr")])
def test_swapped_letters_are_put_right(model_of, written, meant):
    with pytest.raises(eoopn.ModelError, match=f"did you mean '{meant}'"):
        model_of({written: 100})


def test_a_power_that_data_sheets_write_otherwise_is_refused(model_of):
    with pytest.raises(eoopn.ModelError, match="write 1e6 or 1e7"):
        model_of({"failure_rate": "12 per 10E6 h"})
