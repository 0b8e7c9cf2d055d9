"""The units of Open-PSA parameters. The built-ins take hours and hourly rates.

A number stays as written until it reaches a built-in, since a file may convert it by its own arithmetic.
Where that cannot be told from any other arithmetic, the file is refused.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from eoopn.errors import ModelError
from eoopn.expressions.units import read_unit
from eoopn.formats.trees.openpsa.quantity import Quantity, calculate

_UNITS = {name: read_unit(name) for name in ("hours", "years", "hours-1", "years-1", "fit")}
_SCALES = {name: (str(unit.dimension), unit.convert(1, "h")) for name, unit in _UNITS.items() if unit}
_HOURLY = {"time": "hours", "rate": "hours-1"}
UNITS = ("bool", "int", "float", "demands", *_SCALES)
CONVERTED = tuple(unit for unit, (_, scale) in _SCALES.items() if scale != 1)
_REPAIRABLE = "number rate rate time"
_BUILT_INS = {
    ("exponential", 2): "rate time",
    ("exponential", 4): _REPAIRABLE,
    ("GLM", 4): _REPAIRABLE,
    ("Weibull", 4): "time number time time",
    ("periodic-test", 4): "rate time time time",
    ("periodic-test", 5): "rate rate time time time",
    ("periodic-test", 11): "rate rate rate time time number time number number number time",
}
"""What each argument is, by built-in and number of arguments."""
_COMPARING = ("eq", "df", "lt", "gt", "leq", "geq")
_KEEPING = ("add", "sub", "neg", "abs", "min", "max", "mean", "uniform-deviate", "normal-deviate")


def mission_time(hours: float, unit: str) -> Quantity:
    """The mission time in the unit that an expression asks for."""
    unit = unit if unit in _SCALES else "hours"
    measure, scale = _SCALES[unit]
    if measure != "time":
        raise ValueError(f"a time cannot be in {unit}")
    return Quantity(hours / scale, timed=True, unit=unit)


def declared(found: Quantity, unit: str) -> Quantity:
    """The value of a parameter that says what its unit is."""
    if unit not in _SCALES:
        return found
    if found.unit not in ("", unit):
        raise ValueError(f"it is said to be in {unit}, and its expression is in {found.unit}")
    return replace(found, unit=unit, unclear="")


def given(number: float, measure: str | None, unit: str) -> Quantity:
    """A user's value for a parameter in `unit`. It is in hours if it came as a "time" or a "rate"."""
    if measure not in _HOURLY:
        return declared(Quantity(number), unit)
    unit = unit if unit in _SCALES else _HOURLY[measure]
    own, scale = _SCALES[unit]
    if own != measure:
        raise ModelError(f"this is a {measure}, and the file has the parameter in {unit}")
    return Quantity(number / scale, unit=unit)


def hourly(found: Quantity, measure: str) -> Quantity:
    """A "time" in hours, a "rate" per hour, or a plain "number"."""
    if found.unclear:
        raise ValueError(
            f"it calculates with a value in {found.unclear}, and may or may not convert it; "
            "make the calculation a parameter, and give that its unit"
        )
    own, scale = _SCALES.get(found.unit, (measure, 1))
    if own != measure:
        raise ValueError(f"a {own} in {found.unit} stands where a {measure} belongs")
    return found if scale == 1 else replace(found * scale, unit=_HOURLY[own])


def built_in_arguments(kind: str, arguments: Sequence[Quantity]) -> list[Quantity]:
    """The arguments of a built-in, in hours."""
    pairs = list(zip(arguments, _BUILT_INS[kind, len(arguments)].split(), strict=True))
    converted = [hourly(each, measure) for each, measure in pairs]
    bare = [
        (each, measure) for each, measure in pairs if measure != "number" and each.value and not each.unit
    ]
    if bare and any(each.unit.startswith("years") for each in arguments):
        raise ValueError(
            f"beside years, the {bare[0][1]} {bare[0][0].value:g} could be meant in years or in hours; "
            "make it a parameter, and give that its unit"
        )
    return converted


def apply(kind: str, arguments: Sequence[Quantity]) -> Quantity:
    """An operation, a built-in or a deviate, with the unit of its result."""
    if (kind, len(arguments)) in _BUILT_INS:
        return calculate(kind, *built_in_arguments(kind, arguments))
    units = [each.unit for each in arguments if each.unit]
    unclear = next((each.unclear for each in arguments if each.unclear), "")
    unit = ""
    if kind in (*_KEEPING, *_COMPARING):
        if len(set(units)) > 1:
            if not all(each.unit for each in arguments):
                raise ValueError(f"it mixes {units[0]} with other units and with plain numbers")
            arguments = [hourly(each, _SCALES[units[0]][0]) for each in arguments]
        unit = next((each.unit for each in arguments if each.unit), "") if kind in _KEEPING else ""
    elif kind == "lognormal-deviate" and len(arguments) == 3:
        unit = arguments[0].unit
    elif (kind, sorted(units)) not in (("mul", ["years", "years-1"]), ("div", units[:1] * 2)):
        unclear = unclear or next((each for each in units if each in CONVERTED), "")
    return replace(calculate(kind, *arguments), unit=unit, unclear=unclear)
