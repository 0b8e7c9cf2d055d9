"""Reading a law, in any of the forms that `law_forms` lists or as a Python object."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache

from eoopn.errors import ModelError, warn
from eoopn.expressions.syntax import shortened
from eoopn.expressions.terms import NoValue, Term, apply, is_constant, required
from eoopn.expressions.units import Dimension
from eoopn.laws import KINDS, NEVER, Chance, Exponential, Fixed, Law, as_law
from eoopn.reading.law_forms import CHANCES, ROLE_KEYS, TYPE_NAMES, Form, Role, described, forms, spellings
from eoopn.reading.uses import texts_in, used_parameters
from eoopn.reading.values import Value, spelled_key

_TIMES = ("mean", "median", "sd")
"""Beside those that a law's class names."""
_HINTS = {
    "availability": "an availability follows from two laws: give the component its mtbf and mttr",
    "variance": "a spread is given as sd, the square root of the variance",
    "alpha": "books differ on what alpha and beta are; write shape and scale",
}


_OWN_CHECKS = {"rate": "not negative", "value": "not negative", "low": "not negative", "mu": "number"}
"""What the numbers of the laws' classes must be, if not positive. A normal law's mean may be 0 too."""


@dataclass(frozen=True)
class VaryingLaw:
    """A law whose numbers are terms: those of its class in `KINDS`. They have no value unless they fit."""

    kind: str
    numbers: tuple[Term, ...]

    def given(self, value: Callable[[Term], Term]) -> Law | VaryingLaw:
        """With each number replaced by its `value`. It is a plain law once they are all constant."""
        numbers = tuple(map(value, self.numbers))
        return (
            KINDS[self.kind](*numbers) if all(map(is_constant, numbers)) else VaryingLaw(self.kind, numbers)
        )


def is_law(value: Value) -> bool:
    """Whether this is meant as a law, where a number may stand too."""
    return isinstance(value.data, Mapping) or _ready(value) is not None


def read_failure(value: Value) -> Law | Chance:
    """The law of the time to failure, or a chance of failure on demand."""
    return _read(value, "failure", "time")[0]


def read_law(value: Value, role: Role) -> Law:
    """The law of a time."""
    return _no_chance(value, _read(value, role, "time")[0])


def read_delay(value: Value) -> Law | VaryingLaw:
    """The law of a transition's delay, or a fixed time. Its numbers may follow the marking."""
    if not is_law(value) and not value.is_word("never"):
        if value.expression()[1] == "rate":
            raise value.error(f"{value.data!r} is a rate, and not a time; write {{rate: {value.data}}}")
        if isinstance(value.data, str) and (inner := re.fullmatch(r"\s*exp\(([^()]*)\)\s*", value.data)):
            warn(
                f"the delay {value.data!r} is a fixed time; for an exponential law, write "
                f"{{rate: {inner[1]}}}"
            )
        if is_constant(value.term("time")):
            return Fixed(value.number(time=True))
        return VaryingLaw("fixed", (_checked(value, "delay", "time", "not negative"),))
    if not isinstance(value.data, Mapping):
        return read_law(value, "duration")
    kind, given = law_keys(value, "duration")
    if "probability" in given:
        raise value.error("a chance is no delay; give the transition branches")
    numbers = _numbers(kind, "duration", given)
    if all(is_constant(each.expression()[0]) for each in numbers.values()):
        return read_law(value, "duration")
    return _varying(value, kind, numbers)


def _varying(law: Value, kind: str, given: Mapping[str, Value]) -> VaryingLaw:
    form, own, terms = _form(law, kind, given), next(iter(forms(kind))), []
    for key in form:
        check = _OWN_CHECKS.get("value" if key == "mean" else key, "positive") if form == own else "positive"
        is_time = key in _TIMES or key in KINDS[kind].times
        terms.append(
            _checked(given[key], key, "rate" if key == "rate" else "time" if is_time else None, check)
        )
    with law.blamed():
        numbers = list(forms(kind)[form](*terms))
    if kind == "uniform":
        width = required("positive", numbers[1] - numbers[0], "its high less its low")
        numbers[1] = apply("if", width, numbers[1], 0.0)
    elif form != own:
        numbers = [
            required(_OWN_CHECKS.get(key, "positive"), each, f"the {key} of its law")
            for key, each in zip(own, numbers, strict=True)
        ]
    return VaryingLaw(kind, tuple(numbers))


def _checked(value: Value, key: str, dimension: Dimension | None, check: str) -> Term:
    term = value.term(dimension)
    try:
        return required(check, term, f"its {key} {shortened(str(value.data))}")
    except NoValue as error:
        raise value.error(error.cause) from None


def read_uncertain(value: Value) -> tuple[Law, Dimension | None]:
    """A parameter's law, and the dimension that the units in it give the parameter."""
    law, dimension = _read(value, "parameter", None)
    return _no_chance(value, law), dimension


def read_short_law(key: str, value: Value) -> Law:
    """The exponential law that one number gives, under a key such as `mtbf` or `lambda`."""
    number = ROLE_KEYS[key][1] if key in ROLE_KEYS else "rate"
    return _built(value, "exponential", {number: _in_fit(value) if key == "fit" else value}, "time")[0]


def law_keys(value: Value, role: Role) -> tuple[str, dict[str, Value]]:
    """The kind of a law that is written as a mapping, and its entries but for `type`."""
    written = {spelled_key(key): key for key in value.data if isinstance(key, str)}
    if typed := "type" in written:
        named = Value(value.data[written["type"]], (*value.path, written["type"]))
        if named.is_word("erlang"):
            raise named.error("Erlang's law is {type: gamma, shape: its stages, mean: …}")
        kind = TYPE_NAMES.get(spelled_key(named.text("the name of a law"))) or named.choice(list(KINDS))
    else:
        kind = "weibull" if "eta" in written or "η" in written else "exponential"
    known, hints = _vocabulary(kind, role, typed)
    given = value.keys(known, hints=hints)
    given.pop("type", None)
    return kind, given


@cache
def _vocabulary(kind: str, role: Role, typed: bool) -> tuple[dict[str, str], dict[str, str]]:
    """The keys of a law with the numbers that they give, and hints for other keys."""
    known, hints = {"type": "type", **spellings(kind, role)}, {}
    if kind == "exponential" and not typed:
        known |= {key: key for key in (CHANCES if role == "failure" else CHANCES[:1])}
        for other in KINDS:
            hints[other] = f"write {{type: {other}, …}}, with the law's numbers beside 'type'"
            hints |= dict.fromkeys(spellings(other, role), f"say which 'type' it is: {', '.join(KINDS)}")
        hints["mu"] = hints["μ"] = "it may be a rate or a mean; write one of those, or give a 'type'"
    for key, (owner, _) in ROLE_KEYS.items():
        if owner != role:
            hints[key] = f"it gives the law of a {owner}, and this is the law of a {role}"
    return known, {**hints, **_HINTS, "unavailability": _HINTS["availability"]}


def _ready(value: Value) -> Law | Chance | None:
    if isinstance(value.data, Chance):
        return value.data
    if isinstance(value.data, str | int | float | Mapping):
        return None
    with value.blamed():
        return as_law(value.data)


def _no_chance(value: Value, law: Law | Chance) -> Law:
    if isinstance(law, Chance):
        raise value.error("{probability: p} is for failure in use only; give a rate, a mean or a type")
    return law


def _read(value: Value, role: Role, dimension: Dimension | None) -> tuple[Law | Chance, Dimension | None]:
    if not isinstance(value.data, Mapping):
        ready = NEVER if value.is_word("never") else _ready(value)
        return (_bare_rate(value, role) if ready is None else ready), dimension
    kind, given = law_keys(value, role)
    if len(given) == 1 and (key := next(iter(given))) in CHANCES:
        return Chance(_complement(given[key]) if key == "reliability" else given[key].share()), dimension
    return _built(value, kind, _numbers(kind, role, given), dimension)


def _numbers(kind: str, role: Role, given: Mapping[str, Value]) -> dict[str, Value]:
    """A law's entries, by the numbers that they give."""
    names = _vocabulary(kind, role, False)[0]
    numbers: dict[str, Value] = {}
    for key, entry in given.items():
        if names[key] in numbers:
            raise entry.error(f"both {numbers[names[key]].path[-1]!r} and {key!r} give the {names[key]}")
        numbers[names[key]] = _in_fit(entry) if key == "fit" else entry
    return numbers


def _form(law: Value, kind: str, given: Mapping[str, Value]) -> Form:
    choices = forms(kind)
    form = next((form for form in choices if given.keys() == set(form)), None)
    if form is None:
        if kind == "exponential":
            raise law.error("this law needs just one of rate, mean, probability, or another type")
        missing = [key for key in next(iter(choices)) if key not in given]
        lack = f"the key {missing[0]!r} is missing: " if len(given) < len(next(iter(choices))) else ""
        raise law.error(f"{lack}a {kind} law needs {described(choices)}")
    return form


def _built(
    law: Value, kind: str, given: Mapping[str, Value], dimension: Dimension | None
) -> tuple[Law, Dimension | None]:
    """The law, and the dimension of its values. If that is not given, the first unit in the law tells it."""
    choices, form = forms(kind), _form(law, kind, given)
    derived, numbers = form != next(iter(choices)), []
    for key in form:
        expected = None
        if key == "rate":
            dimension = dimension or _inverse(given[key].quantity()[1])
            expected = _inverse(dimension)
        elif key in _TIMES or key in KINDS[kind].times:
            expected = dimension = dimension or given[key].quantity()[1]
        numbers.append(given[key].amount(expected, signed=key != "rate", positive=derived))
    try:
        return KINDS[kind](*choices[form](*numbers)), dimension
    except (ArithmeticError, NoValue):
        raise law.error("these numbers are too large or too small to make a law") from None
    except ModelError as error:
        at_fault = given.get(str(error.path[0]), law) if error.path else law
        raise at_fault.error(error.cause) from None


def _inverse(dimension: Dimension | None) -> Dimension | None:
    return "rate" if dimension == "time" else "time" if dimension == "rate" else dimension


def _in_fit(value: Value) -> Value:
    number, dimension = value.quantity()
    # Once a parameter is a plain number, as a study sets it, a rate per unit of time would be misread as FIT.
    if used_parameters(value.scope.parameters, texts_in(value.data)) and (
        dimension or value.likely_dimension() == "rate"
    ):
        raise value.error(f"'fit' counts FIT, and {value.data!r} has a unit of its own; use 'failure_rate'")
    return value if dimension else replace(value, data=f"{number!r} FIT")


def _complement(value: Value) -> float:
    """One minus a share, worked out in decimal so that 0.999999999999 leaves just 1e-12."""
    digits = Decimal(repr(value.share()))
    if not value.is_parameter():
        with suppress(ArithmeticError, TypeError):
            written = Decimal(getattr(value.data, "spelling", None) or str(value.data))
            if written != digits and written <= 1:  # more digits than a float holds
                value.scope.readings[value.path], digits = str(written), written
    return float(1 - digits)


def _bare_rate(value: Value, role: Role) -> Law:
    """A rate with its unit is a whole law. Any other number could be read in several ways."""
    what = "a law such as {rate: 0.001}, {mean: 8} or never"
    text = value.data.strip() if isinstance(value.data, str) else None
    if text is None and (isinstance(value.data, bool) or not isinstance(value.data, int | float)):
        raise value.expected(what)
    if text is not None and not value.is_parameter() and text[:1] not in tuple("0123456789.,+-"):
        raise value.expected(what)
    number, dimension = value.quantity()
    if dimension == "rate" and not value.is_parameter():
        return Exponential(value.amount("rate"))
    shown = text or f"{number:.15g}"
    readings = [f"{{rate: {shown}}}"] if dimension in (None, "rate") else []
    if dimension in (None, "time"):
        readings += [f"{{mean: {shown}}}", f"{{type: fixed, value: {shown}}}"]
    if dimension in (None, "number") and role == "failure" and number <= 1:
        readings.append(f"{{probability: {shown}}}")
    if not readings:
        raise value.expected(what)
    raise value.error(f"expected a law, and {shown} alone does not say which; write {' or '.join(readings)}")
