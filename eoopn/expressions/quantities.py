"""Numbers written as text, with or without a unit: `2 days`, `50 FIT`, `2×10⁻⁶/h`, `5 %`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from eoopn.errors import ModelError, suggest
from eoopn.expressions.units import TIME_UNITS, Dimension, Unit, plain, power_in_doubt, read_unit

DIMENSION_NAMES: dict[Dimension | None, str] = {
    "time": "a time",
    "rate": "a rate",
    "number": "a percentage",
    "ratio": "a pure number",
    None: "a plain number",
}
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_NO_POWER = re.compile(r"10-|^[-+]?0x")
"""`plain` would make powers of ten of 10-3, which may be a difference, and of the hexadecimal 0x1e5."""
_LONGEST = 1000


def read_quantity(
    text: str, time_unit: str, parameters: Iterable[str] = ()
) -> tuple[float, Dimension | None]:
    """The number in a model's `time_unit`, and its dimension if it has a unit.

    `parameters` are the names to suggest for text that is no number.
    """
    text = text.strip()
    number, rest = split_quantity(text)
    if number is not None and not rest:
        return number, None
    if number is not None and (unit := _unit(rest)):
        return unit.convert(number, time_unit), unit.dimension
    if number is not None and re.fullmatch(r"(/ ?|per )?m", rest, re.IGNORECASE):
        raise ModelError(f"in {text!r}, m may be a minute or a month; write min or month")
    if number is not None and re.fullmatch(r"(/ ?|per )?[^\W\d]+", rest):
        raise ModelError(
            f"unknown unit {rest!r}; a time is in {TIME_UNITS}, and a rate is per one of them or in FIT"
        )
    raise ModelError(f"{text[:80]!r} is neither a number nor a parameter{_hint(text, parameters)}")


def split_quantity(text: str) -> tuple[float | None, str]:
    """The number with which some text begins, if any, and the rest."""
    match = (
        None if len(text) > _LONGEST or _NO_POWER.search(text) else _QUANTITY.fullmatch(plain(text).strip())
    )
    return (float(match[1]), match[2]) if match else (None, text)


def _unit(text: str) -> Unit | None:
    """Of all units, those that cannot be the rest of a number, as in `1 500 h`, or of a sentence."""
    unit = read_unit(text)
    if unit is None or re.match(r"(?!1 ?/)\d", text):
        return None
    if unit.dimension == "number":
        return unit if text.casefold() in ("%", "percent", "ppm") else None
    return None if unit.dimension == "time" and re.search(r"\d", text) else unit


def miswriting(text: str) -> str:
    """The tail of a message about a number that is written in a way that could be misread; else nothing."""
    if re.match(r"[-+\d.]*,\d", text):
        return "; write decimals with a point, not a decimal comma, and no separator for thousands"
    if re.match(r"[-+]?\d+[ _'’.\u2009\u202f]\d{3}", text):
        return "; write no separator for thousands"
    number, rest = split_quantity(text)
    return "" if number is None else power_in_doubt(rest)


def _hint(text: str, parameters: Iterable[str]) -> str:
    if mend := miswriting(text):
        return mend
    if re.match(r"[-+\d.]", text):
        return "; write one number and at most one unit, as in 1e-3, 90 min or 2/year"
    return suggest(text, parameters)
