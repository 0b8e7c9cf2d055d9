"""Terms, which are what expressions are parsed into, and what they come to.

A term is a number, a text or a `Formula`. What has no value, such as a division by 0, is an error only where
it counts: `if`, `and` and `or` pass over the operands that they do not need.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

from eoopn.errors import ModelError

WHOLE_WITHIN = 1e-9
"""A count this near to a whole number is that number, so that 0.1 * 30 is 3."""


class NoValue(ModelError):
    """A term has no value, or one that does not fit its place."""


class Formula:
    """A term that is not a constant. Other packages add the leaves that their own names stand for."""

    __slots__ = ()
    is_count = False
    """Whether it is sure to be a whole number, 0 or more."""

    def __add__(self, other: Term) -> Term:
        return apply("+", self, other)

    def __sub__(self, other: Term) -> Term:
        return apply("+", self, apply("negative", other))

    def __rsub__(self, other: Term) -> Term:
        return apply("+", other, -self)

    def __mul__(self, other: Term) -> Term:
        return apply("*", self, other)

    def __truediv__(self, other: Term) -> Term:
        return apply("/", self, other)

    def __rtruediv__(self, other: Term) -> Term:
        return apply("/", other, self)

    def __pow__(self, other: Term) -> Term:
        return apply("**", self, other)

    def __neg__(self) -> Term:
        return apply("negative", self)

    __radd__, __rmul__ = __add__, __mul__


Term = Any
"""A float, a str or a `Formula`."""


@dataclass(frozen=True, slots=True)
class Operation(Formula):
    """An operator or function with its operands. `label` says whose value it is, for messages."""

    name: str
    operands: tuple[Term, ...]
    label: str = ""


@dataclass(frozen=True, slots=True)
class Undefined(Formula):
    """Stands for an operand that has no value, where it is not yet known whether that operand counts."""

    cause: str


def _whole(number: float) -> float:
    if abs(number - round(number)) > WHOLE_WITHIN or number < -WHOLE_WITHIN:
        raise NoValue(f"is {number:.12g}, which is not a whole number, 0 or more")
    return float(round(number))


def _check(holds: Callable[[float], bool], otherwise: str) -> Callable[[float], float]:
    def checked(number: float) -> float:
        if not holds(number):
            raise NoValue(f"is {number:.12g}, {otherwise}")
        return number

    return checked


COMPARISONS: dict[str, Callable[..., Any]] = {
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
    ">=": operator.ge,
}  # fmt: skip
CHECKS: dict[str, Callable[[float], float]] = {
    "number": float,
    "whole": _whole,
    "not negative": _check(lambda number: number >= 0, "which is below 0"),
    "positive": _check(lambda number: number > 0, "but must be above 0"),
    "chance": _check(lambda number: 0 <= number <= 1, "but a chance lies from 0 to 1"),
}
"""Operations that give their operand, if it fits. No text calls them: `required` does."""
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: reduce(operator.add, terms),
    "*": lambda *terms: reduce(operator.mul, terms),
    "/": operator.truediv,
    "**": math.pow,
    "min": min,
    "max": max,
    "negative": operator.neg,
    "not": operator.not_,
    "abs": abs,
    **{name: getattr(math, name) for name in ("exp", "log", "sqrt", "floor", "ceil", "log1p", "gamma")},
    **COMPARISONS,
    **CHECKS,
}


def _result(name: str, values: list[Any]) -> float:
    if name not in ("==", "!=") or isinstance(values[0], str) != isinstance(values[1], str):
        for value in values:
            if isinstance(value, str):
                raise NoValue(f"has the text {value!r} where a number belongs")
    try:
        number = float(_OPERATIONS[name](*values))
    except ZeroDivisionError:
        raise NoValue("has a division by zero") from None
    except OverflowError:
        number = math.inf
    except NoValue:
        raise
    except ValueError:
        shown = f"({values[0]:g}) ** {values[-1]:g}" if name == "**" else f"{name}({values[0]:g})"
        raise NoValue(f"has {shown}, which has no value") from None
    if not abs(number) < math.inf:
        raise NoValue("has a number that is too large")
    return number


def is_constant(term: Term) -> bool:
    """Whether a term is a number or a text."""
    return not isinstance(term, Formula)


def substitute(term: Term, leaf: Callable[[Any], Term]) -> Term:
    """The term with what `leaf` gives for each leaf, and with all that is then constant worked out.

    If every leaf gets a value, so does the term. Raises `NoValue` if it cannot have one.
    """
    if not isinstance(term, Operation):
        if isinstance(term, Undefined):
            raise NoValue(term.cause)
        return leaf(term) if isinstance(term, Formula) else term
    if term.name == "if":
        return _choice(term, leaf)
    if term.name in ("and", "or"):
        return _connective(term, leaf)
    try:
        return _simplified(term, [substitute(each, leaf) for each in term.operands])
    except NoValue as error:
        if term.label and not error.path:  # the innermost label is the one to give
            raise type(error)(f"{term.label} {error.cause}", path=("",)) from None
        raise


def _simplified(term: Operation, operands: list[Term]) -> Term:
    if all(map(is_constant, operands)):
        return _result(term.name, operands)
    _check_text(operands)
    if term.name in CHECKS and operands[0].is_count and term.name not in ("positive", "chance"):
        return operands[0]
    if term.name in ("+", "*"):
        operands = [each for each in operands if each != float(term.name == "*")]
        if len(operands) == 1:
            return operands[0]
    return Operation(term.name, tuple(operands), term.label)


def _check_text(operands: list[Term]) -> None:
    for text in (each for each in operands if isinstance(each, str)):
        if any(leaf.is_count for each in operands for leaf in leaves(each)):
            raise NoValue(
                f"has the text {text!r} beside a count of tokens; text goes only with a token's fields"
            )


def perhaps(term: Term, leaf: Callable[[Any], Term]) -> Term:
    """As `substitute`, but a term that can have no value becomes `Undefined`."""
    try:
        return substitute(term, leaf)
    except NoValue as error:
        return Undefined(error.cause)


def _number(term: Term) -> Term:
    return _result("number", [term]) if is_constant(term) else term


def _choice(term: Operation, leaf: Callable[[Any], Term]) -> Term:
    test, *branches = term.operands
    if is_constant(test := _number(substitute(test, leaf))):
        return substitute(branches[not test], leaf)
    _check_text(operands := [test, *(perhaps(each, leaf) for each in branches)])
    return Operation("if", tuple(operands))


def _connective(term: Operation, leaf: Callable[[Any], Term]) -> Term:
    decisive, open_ones = term.name == "or", list[Term]()
    for each in term.operands:
        operand = perhaps(each, leaf) if open_ones else _number(substitute(each, leaf))
        if not is_constant(operand):
            open_ones.append(operand)
        elif bool(_number(operand)) == decisive:
            return float(decisive)
    return Operation(term.name, tuple(open_ones)) if open_ones else float(not decisive)


def fold(term: Term) -> Term:
    """The term with all that is constant in it worked out."""
    return substitute(term, lambda leaf: leaf)


def apply(name: str, *operands: Term) -> Term:
    """An operation on terms that are folded already."""
    term = Operation(name, tuple(float(each) if isinstance(each, int) else each for each in operands))
    return fold(term) if name in ("if", "and", "or") else _simplified(term, list(term.operands))


def total(terms: Iterable[Term]) -> Term:
    """The sum of any number of terms."""
    return apply("+", 0.0, *terms)


def required(check: str, term: Term, label: str) -> Term:
    """The term, which has no value unless it passes one of the `CHECKS`. `label` begins the message."""
    return fold(Operation(check, (term,), label))


def leaves(term: Term) -> Iterator[Any]:
    """The formulas in a term that are not operations."""
    if isinstance(term, Operation):
        for each in term.operands:
            yield from leaves(each)
    elif isinstance(term, Formula) and not isinstance(term, Undefined):
        yield term
