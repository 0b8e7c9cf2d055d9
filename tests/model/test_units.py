import pytest

from eoopn.errors import ModelError
from eoopn.expressions.units import read_unit

IN_HOURS = {
    ("time", 1): ["h", "Hours", "in hrs"],
    ("time", 730): ["mo", "months"],
    ("time", 1000): ["1000 h", "10³ h", "thousand hours"],
    ("rate", 1): ["/h", "1/h", "per hour", "h^-1", "h⁻¹", "h-1", "hr**-1", "failures/h", "f/h"],
    ("rate", 1 / 8760): ["per year", "failures/year", "/yr", "per annum", "year^-1"],
    ("rate", 1e-9): ["FIT", "fits", "per billion hours", "10⁻⁹/h"],
    ("rate", 1e-6): ["fpmh", "per million hours", "per 1e6 h", "/10^6 h", "per 1,000,000 hours", "×10⁻⁶ h⁻¹"],
    ("rate", 1e-5): ["%/1000h", "% per 1000 hours"],
    ("number", 0.01): ["%", "percent"],
    ("number", 1): [""],
}


@pytest.mark.parametrize(("text", "meaning"), [(t, key) for key, texts in IN_HOURS.items() for t in texts])
def test_a_unit_has_its_dimension_and_size(text, meaning):
    unit = read_unit(text)
    assert (unit.dimension, unit.convert(1, "h")) == meaning


@pytest.mark.parametrize(
    "text",
    ["m", "/", "per", "/0 h", "km", "/cycle", "h/h", "h^-2", "FIT/h", "per 100 million hours", "1 2 h"],
)
def test_other_text_is_no_unit(text):
    assert read_unit(text) is None


def test_a_conversion_is_rounded_once():
    assert read_unit("FIT").convert(50, "h") == 5e-8
    assert read_unit("FIT").convert(50, "year") == 4.38e-4
    assert read_unit("months").convert(18, "Year") == 1.5


def test_a_time_cannot_be_converted_to_cycles():
    with pytest.raises(ModelError, match="time_unit must be set"):
        read_unit("h").convert(1, "cycles")
