"""From text to a checked term: its names are looked up, its units converted, and its constants worked out."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from eoopn.errors import KeyPath, ModelError, suggest, warn
from eoopn.expressions.quantities import DIMENSION_NAMES, miswriting, read_quantity, split_quantity
from eoopn.expressions.syntax import Call, Name, WithUnit, parse, shortened
from eoopn.expressions.terms import COMPARISONS, NoValue, Operation, Term, fold
from eoopn.expressions.units import SECONDS, TIME_UNITS, Dimension

Power = float | None
"""Of time, in a term's unit. None where a parameter has no unit, and so may have any."""


class _Cancelled(float):
    """The power 0, where units have cancelled. Unlike a plain number, that is never a time or a rate."""


_CANCELLED = _Cancelled()
_POWERS: dict[Dimension | None, Power] = {"time": 1, "rate": -1, "number": 0, "ratio": _CANCELLED, None: None}
_ARGUMENTS = {**dict.fromkeys(("abs", "exp", "log", "sqrt", "floor", "ceil"), 1), "min": 2, "max": 2, "if": 3}
_OPERATOR = re.compile(r"""[-+*/()<>=!&|^×·−÷≤≥≠"']|\b(?:and|or|not|if|true|false)\b""")
_PER_WORD = re.compile(r"/\s*(\w+)")


@dataclass
class Scope:
    """What an expression may refer to. A subclass adds names whose values are not known until a run."""

    time_unit: str = ""
    parameters: dict[str, float] = field(default_factory=dict)
    dimensions: dict[str, Dimension | None] = field(default_factory=dict)
    """What each parameter's unit makes it; None if it has no unit."""
    readings: dict[KeyPath, str | bool] = field(default_factory=dict)
    """Values whose type only their place tells: 1.10 where a name belongs, and the words true and false."""

    likely_dimensions: dict[str, Dimension | None] = field(default_factory=dict)
    """For a parameter such as `n * 50 FIT`: what it is, if those in it with no unit are plain numbers."""

    def variable(self, name: str) -> Term | None:
        """What a name that is no parameter stands for, if anything."""
        return None

    def functions(self) -> Collection[str]:
        """The functions that `call` knows."""
        return ()

    def call(self, name: str, arguments: tuple[Term, ...]) -> Term:
        """What one of the `functions` stands for. Its arguments are as they were parsed."""
        raise NotImplementedError

    def unknown(self, name: str) -> str:
        """The message for a name that stands for nothing."""
        return f"{name[:80]!r} is neither a number nor a parameter{suggest(name, self.parameters)}"

    def named(self, name: str) -> tuple[Term, Dimension | None] | None:
        """What a name stands for and its dimension, if it is known."""
        if name in self.parameters:
            return self.parameters[name], self.dimensions.get(name)
        return None if (term := self.variable(name)) is None else (term, None)


def read_expression(text: str, scope: Scope) -> tuple[Term, Dimension | None]:
    """The term that some text means, in the scope's unit of time, and the dimension that units give it.

    A text that is one whole name, or one number with its unit, may hold signs that are operators elsewhere.
    """
    text = text.strip()
    if (found := scope.named(text)) is not None:
        return found
    number, rest = split_quantity(text)
    if not _OPERATOR.search(text) or not _divides_or_multiplies_name(text, rest, scope):
        try:
            return read_quantity(text, scope.time_unit, scope.parameters)
        except ModelError:
            if not _OPERATOR.search(text) and number is None and not miswriting(text):
                raise ModelError(scope.unknown(text)) from None
            if not _OPERATOR.search(text) and scope.named(rest):
                raise ModelError(f"in {text!r}, an operator is missing; write {number:g} * {rest}") from None
            has_superscript = "^" in rest and "^" not in text
            if not _OPERATOR.search(rest) or has_superscript or miswriting(text):
                raise
    parsed = parse(text)
    try:
        term, power = resolve(parsed, scope)
        if power not in _POWERS.values():
            raise ModelError(f"the units come to a time to the power of {power:g}")
        if power is _CANCELLED:
            return fold(term), "ratio"
        return fold(term), "time" if power == 1 else "rate" if power == -1 else None
    except NoValue as error:
        raise ModelError(f"{shortened(text)} {error.cause}") from None
    except ModelError as error:
        raise ModelError(f"in {shortened(text)}, {error.cause}") from None


def _divides_or_multiplies_name(text: str, rest: str, scope: Scope) -> bool:
    """Whether what might be a unit, as in `2 * d`, has a name of the scope in it."""
    if not re.search("[*/]", rest) or not any(map(scope.named, re.findall(r"[^\W\d]\w*", rest))):
        return False
    per = _PER_WORD.fullmatch(rest)
    if per and type(scope) is Scope and scope.time_unit and per[1].casefold() in SECONDS:
        # Models of format 1 mean the unit by it.
        number, unit = text.partition("/")[0].strip(), per[1]
        warn(f"{text!r} is read as {number} per {unit}, the unit; for the parameter, write {number}/({unit})")
        return False
    return True


def resolve(term: Term, scope: Scope) -> tuple[Term, Power]:
    """A parsed term with its names looked up and its units converted. Nothing is yet worked out."""
    if isinstance(term, Name):
        return _name(term, scope)
    if isinstance(term, WithUnit):
        try:
            number, dimension = read_quantity(f"{term.number!r} {term.unit}", scope.time_unit)
        except ModelError:
            if scope.named(term.unit):
                raise ModelError(f"an operator is missing; write {term.number:g} * {term.unit}") from None
            raise
        return number, _POWERS[dimension]
    if isinstance(term, Call):
        if term.name in scope.functions():
            return scope.call(term.name, term.arguments), 0
        term = _built_in(term, scope.functions())
    if not isinstance(term, Operation):
        return term, 0
    operands, powers = zip(*(resolve(each, scope) for each in term.operands), strict=True)
    return Operation(term.name, operands), _power(term.name, operands, powers)


def _name(name: Name, scope: Scope) -> tuple[Term, Power]:
    text, found = name.text, scope.named(name.text)
    is_unit = name.may_be_unit and text.casefold() in SECONDS
    if found is None and is_unit:
        return resolve(WithUnit(1.0, text), scope)
    if found is None and text in ("true", "false"):
        return float(text == "true"), 0
    if found is None:
        cause = scope.unknown(text)
        if name.may_be_unit and "did you mean" not in cause:
            cause += f"; as a unit it is unknown too: a rate is per {TIME_UNITS}"
        raise ModelError(cause)
    if is_unit and scope.time_unit:
        raise ModelError(f"/{text} may be the unit or the name; write 'per {text}' or '/({text})'")
    return found[0], _POWERS[found[1]] if text in scope.parameters else 0


def _built_in(call: Call, others: Collection[str]) -> Operation:
    name, given = call.name, len(call.arguments)
    if name not in _ARGUMENTS:
        hint = "; the natural logarithm is log" if name == "ln" else suggest(name, [*_ARGUMENTS, *others])
        raise ModelError(f"there is no function {name[:80]!r}{hint}")
    wanted = _ARGUMENTS[name]
    if given < wanted or (given > wanted and name not in ("min", "max")):
        form = {1: "one number", 2: "two numbers or more", 3: "a condition and two values"}[wanted]
        raise ModelError(f"{name}() takes {form}, and is given {given}")
    return Operation(name, call.arguments)


def _power(name: str, operands: tuple[Term, ...], powers: tuple[Power, ...]) -> Power:
    """A plain number beside a time is a time, as it is on its own."""
    if name in ("*", "/", "**", "sqrt"):
        known = [each for each in powers if each is not None]
        if len(known) < len(powers):
            return None
        if name == "**":
            return 0 if not known[0] else known[0] * operands[1] if isinstance(operands[1], float) else None
        power = sum(known) if name == "*" else known[0] - known[1] if name == "/" else known[0] / 2
        return _CANCELLED if not power and any(each or each is _CANCELLED for each in known) else power
    if name in ("and", "or", "not", "exp", "log"):
        return 0
    alike = powers[1:] if name == "if" else powers
    if len(found := sorted({each for each in alike if each})) > 1:
        names = {power: DIMENSION_NAMES[dimension] for dimension, power in _POWERS.items()}
        first, second = (names.get(each, f"a time to the power of {each:g}") for each in found[:2])
        raise ModelError(f"{first} meets {second}, by their units")
    return 0 if name in COMPARISONS else found[0] if found else None if None in alike else 0
