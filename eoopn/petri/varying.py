"""A mode's enabling, weight and servers as terms over the marking. Every engine evaluates these same terms.

A condition with no value counts as true. It is an error once the mode's turn comes or, for a delay, in a
tangible marking. So a division by zero in a marking that is only passed through does no harm.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from eoopn.errors import NetError
from eoopn.expressions.terms import NoValue, Term, Undefined, apply, is_constant, substitute
from eoopn.laws import Exponential, Law
from eoopn.petri.arcs import Inhibit, Input, Take
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount, marking_text, places_in
from eoopn.petri.inscriptions import colour_of
from eoopn.petri.modes import Mode
from eoopn.petri.nodes import Link, Node
from eoopn.petri.tokens import Token
from eoopn.petri.transitions import Delay
from eoopn.reading.laws import VaryingLaw

_NO_BOUND = 1e18
_MOST_KEPT = 10_000


class ModeTerms(NamedTuple):
    """What a mode asks beyond its bound tokens and fixed tests.

    Attributes:
        condition: Its guard, its arcs whose counts vary, and that its weight is not 0.
        weight: 1 if its transition has none.
        busy: How many of a delay's servers have tokens to serve, once it is enabled.
    """

    condition: Term
    weight: Term
    busy: Term


def terms_of(mode: Mode) -> ModeTerms:
    """Worked out once for each mode."""
    node = mode.node
    if node.terms is None or len(node.terms) > _MOST_KEPT:
        node.terms = {}
    if mode.key not in node.terms:
        node.terms[mode.key] = node.checked(_terms, mode)
    return node.terms[mode.key]


def _terms(mode: Mode) -> ModeTerms:
    transition, needs = mode.node.transition, dict[tuple[int, Token], Term]()
    guard = 1.0 if transition.guard is None or callable(transition.guard) else transition.guard
    parts = [mode.value(guard, "guard")]
    for arc, place in mode.node.counted:
        held, count = TokenCount(place, arc.match), mode.value(arc.count, "count")
        if isinstance(arc, Inhibit):
            parts.append(apply("or", apply("==", count, 0.0), apply("<", held, count)))
        elif isinstance(arc, Take):
            others = TokenCount(place, arc.match, but=colour_of(arc.match))
            parts.append(apply("if", others, Undefined(_one_colour(arc.place)), 1.0))
        else:
            parts.append(apply(">=", held, count))
    for place, token, count in mode.takes():
        needs[place, token] = apply("+", needs.get((place, token), 0.0), count)
    static = mode.needs()
    for (place, token), count in needs.items():
        if not (is_constant(count) and count <= static.get((place, token), 0)):
            parts.append(apply(">=", TokenCount(place, token), count))
        if (place, token) in static:
            needs[place, token] = apply("max", count, static[place, token])
    weight = 1.0 if transition.weight is None else mode.value(transition.weight, "weight")
    condition = apply("and", *parts, apply(">", weight, 0.0))
    servers = mode.value(transition.servers, "servers") if isinstance(transition, Delay) else 1
    return ModeTerms(condition, weight, 1.0 if servers == 1 else _busy(servers, needs))


def _one_colour(place: str) -> str:
    return (
        f"its arc from {place!r} has a count that varies, so it takes tokens of one colour, which its "
        "pattern must give in full; but that place holds a token of another colour"
    )


def _busy(servers: Term, needs: dict[tuple[int, Token], Term]) -> Term:
    """The enabling degree, at most `servers`. It is 1 where nothing is taken."""
    degrees = []
    for colour, count in needs.items():
        held = TokenCount(*colour)
        fits = held if count == 1 else apply("floor", held / count)
        degrees.append(apply("if", count, fits, _NO_BOUND))
    degree = apply("min", *degrees) if len(degrees) > 1 else degrees[0] if degrees else 1.0
    if not any(map(is_constant, needs.values())):
        degree = apply("if", apply("<", degree, _NO_BOUND), degree, 1.0)
    return degree if servers == math.inf else apply("min", servers, degree)


def condition_of(link: Link[Input]) -> Term:
    """The condition that an arc tests."""
    arc, place = link
    return apply("<" if isinstance(arc, Inhibit) else ">=", TokenCount(place, arc.match), arc.count)


def enabling(mode: Mode) -> Term:
    """A condition: a delay's mode is enabled and its clock ages, the order of queues apart."""
    parts = [apply(">=", TokenCount(*colour), count) for colour, count in mode.needs().items()]
    parts += map(condition_of, mode.tests)
    (law, speed), terms = mode.timing(), terms_of(mode)
    rate = rate_of(law)
    return apply("and", *parts, terms.condition, speed, terms.busy, 1.0 if rate is None else rate)


def rate_of(law: Law | VaryingLaw) -> Term | None:
    """The rate of an exponential law; None for any other."""
    if isinstance(law, VaryingLaw):
        return law.numbers[0] if law.kind == "exponential" else None
    return law.rate if isinstance(law, Exponential) else None


def value_in(net: BuiltNet, count: Callable[[TokenCount], int], term: Term, node: Node | None = None) -> Term:
    """A term's value in the marking that `count` reads.

    Raises:
        NetError: It has none. The message names the transition, if one is given, and the marking.
    """
    try:
        return substitute(term, lambda leaf: float(count(leaf)))
    except NoValue as error:
        marking = marking_text(net.places, lambda place: count(TokenCount(place)), places_in(term))
        cause = f"{error.cause}, in {marking}"
        raise (node.error(cause) if node else NetError(cause)) from None
