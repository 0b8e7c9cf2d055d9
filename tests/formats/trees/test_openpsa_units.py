import re
from math import exp

import pytest

from eoopn import EoopnWarning, ModelError
from tests.openpsa_text import TIME, define, element, top_probability

YEARS = '<system-mission-time unit="years"/>'
VALUES = {
    "fit": ("fit", 50_000),
    "yearly": ("years-1", 0.438),
    "hourly": ("hours-1", 5e-5),
    "year": ("years", 1),
    "hours": ("hours", 8760),
}
FIT, YEARLY, HOURLY, YEAR, HOURS = (f'<parameter name="{name}"/>' for name in VALUES)
PARAMETERS = [element(f'define-parameter name="{k}" unit="{unit}"', x) for k, (unit, x) in VALUES.items()]
OWN = element('define-parameter name="own" unit="hours-1"', element("mul", FIT, 1e-9))
Q = 1 - exp(-0.876)


@pytest.fixture
def event(tree):
    return lambda body, **more: tree(
        define("basic-event", "a", body), *PARAMETERS, OWN, time="2 years", **more
    )


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (element("exponential", FIT, TIME), Q),
        (element("exponential", FIT, 17_520), Q),
        (element("exponential", YEARLY, TIME), Q),
        (element("exponential", YEARLY, YEARS), Q),
        (element("exponential", HOURLY, YEARS), Q),
        (element("exponential", HOURLY, element("add", YEAR, HOURS)), Q),
        (element("exponential", '<parameter name="own"/>', TIME), Q),
        (element("exponential", element("lognormal-deviate", FIT, 3, 0.95), TIME), Q),
        (element("sub", 1, element("exp", element("neg", element("mul", YEARLY, YEARS)))), Q),
        (element("Weibull", YEAR, 2, 0, TIME), 1 - exp(-4)),
        (element("Weibull", YEAR, 2, HOURS, TIME), 1 - exp(-1)),
        (element("GLM", 0, FIT, YEARLY, TIME), (1 - exp(-2 * 0.876)) / 2),
        (element("periodic-test", FIT, 10_000, 10_000, TIME), 1 - exp(-5e-5 * 7520)),
        (element("ite", element("lt", YEAR, TIME), 0.1, 0.2), 0.1),
    ],
)
def test_units_are_converted_to_hours(event, expression, expected):
    with pytest.warns(EoopnWarning) as caught:
        assert top_probability(event(expression)) == pytest.approx(expected)
    assert "SCRAM takes the numbers as they stand" in str(caught[0].message)


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (element("exponential", element("mul", FIT, 1e-9), TIME), "may or may not convert it"),
        (element("exp", element("mul", -1, YEARLY, TIME)), "may or may not convert it"),
        (element("exponential", YEARLY, 2), "the time 2 could be meant in years or in hours"),
        (element("exponential", 0.438, YEARS), "the rate 0.438 could be meant in years or in hours"),
        (element("exponential", HOURS, TIME), "a time in hours stands where a rate belongs"),
        (element("Weibull", HOURLY, 2, 0, TIME), "a rate in hours-1 stands where a time belongs"),
        (YEARLY, "a rate in years-1 stands where a number belongs"),
        (
            element("exponential", '<parameter name="fit" unit="hours-1"/>', TIME),
            "defined in fit, but used in",
        ),
        (element("exponential", HOURLY, '<system-mission-time unit="fit"/>'), "a time cannot be in fit"),
    ],
)
def test_a_unit_that_is_unclear_or_misplaced_is_refused(event, expression, cause):
    with pytest.raises(ModelError, match=f"t.xml:2: .*{re.escape(cause)}"):
        event(expression)


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
def test_a_value_is_set_in_the_files_unit_or_in_its_own(event):
    expression = element("exponential", FIT, HOURS)
    assert top_probability(event(expression, parameters={"fit": "1e5"})) == pytest.approx(Q)
    assert top_probability(event(expression, parameters={"fit": "1e-4/h"})) == pytest.approx(Q)
    with pytest.raises(ModelError, match="this is a time, and the file has the parameter in fit"):
        event(expression, parameters={"fit": "2 years"})
