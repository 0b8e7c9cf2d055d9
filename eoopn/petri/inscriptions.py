"""What a transition's law, speed and chances may be, whether they are constants, terms or functions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

from eoopn.errors import NetError
from eoopn.expressions.syntax import shortened
from eoopn.expressions.terms import Formula, NoValue, Term, Undefined, apply, required, total
from eoopn.laws import Chance, Fixed, Law, as_law
from eoopn.laws.scipy_law import is_distribution
from eoopn.petri.formulas import bind, fields_in
from eoopn.petri.tokens import Match, Token
from eoopn.reading.laws import VaryingLaw
from eoopn.reading.values import Value


def is_function(value: Any) -> bool:
    """Whether a value is worked out from the binding. Some laws can be called too, and are not."""
    return callable(value) and not (isinstance(value, Law | type) or is_distribution(value))


def checked_law(given: Any) -> Law | VaryingLaw:
    """A law, or a fixed time as one."""
    if isinstance(given, VaryingLaw):
        return given
    law = Fixed(float(given)) if isinstance(given, Real) and 0 <= float(given) < math.inf else as_law(given)
    if law is None:
        mend = ""
        if isinstance(given, Chance):
            mend = "; a chance belongs to a Probability transition"
        elif given == math.inf:
            mend = "; eoopn.NEVER never runs out"
        elif isinstance(given, type | str):
            mend = "; write, for instance, law=eoopn.Exponential(0.01)"
        raise NetError(f"expected a law or a time, got {given!r}{mend}")
    return law


def checked_speed(given: Any) -> Term:
    """How fast a clock ages."""
    if isinstance(given, Formula):
        return given
    if not (isinstance(given, Real) and 0 <= float(given) < math.inf):
        raise NetError(f"a clock's speed is a number, 0 or more; got {given!r}")
    return float(given)


def checked_chances(given: Sequence[Any]) -> list[Term]:
    """The chances of a transition's branches. One that is None gets what the others leave."""
    if any(isinstance(each, Formula) for each in given):
        return _varying_chances(given)
    if not all(each is None or (isinstance(each, Real) and 0 <= float(each) <= 1) for each in given):
        raise NetError(f"chances lie from 0 to 1, got {given}")
    if (open_ones := sum(each is None for each in given)) > 1:
        raise NetError(f"only one branch can have the chance that is left, got {given}")
    left = 1 - math.fsum(each or 0 for each in given)
    if left < -1e-9 or (left > 1e-9 and not open_ones):
        mend = f"; add Branch(None, …) for the other {left:.6g}" if left > 0 else ""
        raise NetError(f"the chances of its branches must add up to 1, got {given}{mend}")
    return [left if each is None else float(each) for each in given]


def _varying_chances(given: Sequence[Any]) -> list[Term]:
    known = [required("chance", each, "a branch's chance") for each in given if each is not None]
    left = 1 - total(known)
    if len(known) < len(given):
        fits, cause = apply(">=", left, -1e-9), "the chances of its branches add up to more than 1"
    else:
        fits, cause = apply("<=", apply("abs", left), 1e-9), "the chances of its branches do not add up to 1"
    # What rounding leaves of 1 is no chance.
    rest = apply("if", apply(">", left, 1e-15), left, 0.0)
    return [apply("if", fits, rest if each is None else each, Undefined(cause)) for each in given]


def inscription(value: Value, check: str, label: str, *, any_unit: bool = False) -> Term:
    """An expression that must pass one of the `CHECKS`, now or in every marking. `label` says what it is."""
    term = value.expression()[0] if any_unit else value.term("number")
    try:
        return required(check, term, f"{label}{shortened(str(value.data))}")
    except NoValue as error:
        raise value.error(error.cause) from None


def marking_term(value: Value, label: str) -> Term:
    """An expression that stands apart from any transition, and so has no bound tokens."""
    term = inscription(value, "number", label, any_unit=True)
    for each in fields_in(term):
        if each.name:
            mend = f"to count a colour, write tokens({each.name}, {each.field} == …)"
            raise value.error(f"{each.name}.{each.field} needs a transition that binds a token; {mend}")
    return bind(term, {})


def colour_of(match: Match) -> Token:
    """The token that has just the fields which a pattern gives; the plain one, if it gives none."""
    conditions = match.alternatives[0] if len(match.alternatives) == 1 else None
    if conditions is None or any(each.negated or len(each.values) != 1 for each in conditions):
        raise NetError(f"an arc whose count varies takes one colour, and '{match}' is no single colour")
    return Token(**{each.field: next(iter(each.values)) for each in conditions})
