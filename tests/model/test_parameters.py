import pytest

import eoopn
from eoopn import ModelError
from tests.support import FAULTS

TIMES = [{"x": "2 days"}, {"y": "2 days", "x": "y"}, {"x": {"type": "uniform", "low": 0, "high": "2 days"}}]
RATES = [{"x": "50 FIT"}, {"y": "1/h", "x": "y"}, {"x": {"type": "lognormal", "median": "5 FIT", "ef": 3}}]


def test_a_time_used_as_a_rate_is_refused():
    with pytest.raises(ModelError, match=r"yaml:4: .*'lam' is a time by its unit, but a rate belongs here"):
        eoopn.load(FAULTS / "param-rate-unit.yaml")


@pytest.mark.parametrize("parameters", [*TIMES, {"x": {"rate": "1/day"}}], ids=str)
def test_a_time_is_nothing_else(model_of, parameters):
    assert model_of({"mtbf": "x"}, parameters=parameters).system.parameters["x"] in (24, 48)
    uses = {"rate": "x"}, {"probability": "x"}, {"type": "weibull", "shape": "x", "scale": 1}
    for keys in [*({"failure": law} for law in uses), {"spares": "x"}]:
        with pytest.raises(ModelError, match="is a time by its unit"):
            model_of(keys, parameters=parameters)


@pytest.mark.parametrize("parameters", RATES, ids=str)
def test_a_rate_is_no_time(model_of, parameters):
    system = model_of({"failure_rate": "x"}, parameters=parameters).system
    assert system.components["a"].failure.rate == system.parameters["x"]
    with pytest.raises(ModelError, match="is a rate by its unit"):
        model_of({}, {"duration": "x"}, parameters=parameters)


def test_a_law_has_one_dimension(model_of):
    with pytest.raises(ModelError, match="is a rate by its unit, but a time"):
        model_of({}, parameters={"x": {"type": "uniform", "low": "1 h", "high": "2/h"}})


def test_a_value_that_is_set_is_in_its_own_unit_or_the_models(model_of):
    model = model_of({"failure_rate": "x"}, parameters={"x": "50 FIT"})
    rates = [model.set(x=x).system.components["a"].failure.rate for x in (1e-3, "24/day")]
    assert rates == [1e-3, 1]
    with pytest.raises(ModelError, match="is a time by its unit"):
        model.set(x="2 days")


@pytest.mark.parametrize(("keys", "mend"), [({"fit": "x"}, "failure_rate"), ({"failure": "x"}, "rate: x")])
def test_a_use_that_a_plain_value_would_change_is_refused(model_of, keys, mend):
    with pytest.raises(ModelError, match=mend):
        model_of(keys, parameters={"x": "50 FIT"})
