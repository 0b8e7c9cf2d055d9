"""Places that only count. No transition reads them, so the net's states can do without them.

A term that tells apart only the first few tokens of such a place, as `done >= 10` does, needs just those to
be counted. The mean of a term that is linear in the tokens follows from the firings that put them.
"""

from __future__ import annotations

import math
from collections.abc import Collection

from eoopn.analysis.nets.solving.process import Amounts
from eoopn.engine.states.flat import FlatNet
from eoopn.expressions.terms import COMPARISONS, Operation, Term, apply, is_constant, total
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount, places_in

Linear = dict[TokenCount | None, Term]
"""The factor of each count of tokens, and under None the rest."""


def counting_places(net: BuiltNet) -> set[int]:
    """Those that gain tokens, and whose tokens nothing reads, removes or replaces."""
    found = {place for node in net.nodes for _, place in node.outputs}
    found -= {place for node in net.nodes for place in (*node.places_read(), *node.clears)}
    found -= {net.stop.place} if net.stop else places_in(net.stop_condition)
    return {place for place in found if net.places[place].kind == "simple" and not net.places[place].capacity}


def arrivals(flat: FlatNet, tokens: TokenCount, weight: float = 1.0) -> Amounts:
    """What each firing puts of some tokens."""
    found = {}
    for number, row in enumerate(flat.rows):
        if put := [
            count for place, token, count in row.puts if place == tokens.place and tokens.counts(token)
        ]:
            found[number] = apply("*", weight, total(put))
    return found


def told_apart(term: Term, place: int) -> float:
    """A number of tokens in the place beyond which more do not change a term; it may be infinite."""
    if not isinstance(term, Operation):
        return math.inf if isinstance(term, TokenCount) and term.place == place else 0
    numbers = [each for each in term.operands if is_constant(each) and not isinstance(each, str)]
    if numbers and term.name in (*COMPARISONS, "min"):
        enough = max(math.floor(min(numbers)) + 1, 1)
    else:
        enough = 1 if term.name in ("and", "or", "not") else math.inf
    return max(min(told_apart(x, place), enough if _is_sum(x) else math.inf) for x in term.operands)


def _is_sum(term: Term) -> bool:
    """Whether it adds up counts of tokens, so that it is no less than any of them."""
    if isinstance(term, Operation):
        return term.name in ("+", "number") and all(map(_is_sum, term.operands))
    return isinstance(term, TokenCount)


def linear(term: Term, places: Collection[int]) -> Linear | None:
    """A term as a sum over the tokens of some places, with factors that do not read those; or None."""
    if places_in(term).isdisjoint(places):
        return {None: term}
    if isinstance(term, TokenCount):
        return {term: 1.0}
    reading = [at for at, each in enumerate(term.operands) if not places_in(each).isdisjoint(places)]
    summed = {"+": range(len(term.operands)), "if": (1, 2), "negative": [0], "number": [0], "/": [0]}
    varied = reading[:1] if term.name == "*" else summed.get(term.name, ())
    if not set(reading) <= set(varied):
        return None
    parts = {at: part for at in varied if (part := linear(term.operands[at], places)) is not None}
    if len(parts) < len(varied):
        return None
    return {
        leaf: Operation(
            term.name,
            tuple(parts[at].get(leaf, 0.0) if at in parts else x for at, x in enumerate(term.operands)),
            term.label,
        )
        for leaf in dict.fromkeys(leaf for part in parts.values() for leaf in part)
    }
