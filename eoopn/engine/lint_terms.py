"""Slips in a net's expressions and servers, for `lint.py`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from eoopn.engine.unfolding import Unfolding
from eoopn.errors import NetError, suggest
from eoopn.expressions.terms import CHECKS, Operation, Term
from eoopn.petri.arcs import Take
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount, TokenField
from eoopn.petri.nodes import Node
from eoopn.petri.rewards import Reward
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import rate_of
from eoopn.reading.laws import VaryingLaw


def of_terms(
    values: Mapping[str, set[object]] | None,
    owner: str,
    terms: Iterable[Term],
    at: Node | Reward | None = None,
) -> Iterator[str]:
    """A field that no token has is refused. Text that no token's field has is warned of.

    `values` has each field's values in all the net's colours, or is None if those are not all known.
    """
    if values is None:
        return
    parts = list(terms)
    for part in parts:
        if isinstance(part, TokenField) and part.field not in values:
            raise NetError(
                f"{owner}: no token has the field {part.field!r}{suggest(part.field, values)}",
                file=at.file if at else None,
                line=at.line if at else None,
            )
        if isinstance(part, TokenCount):
            parts.append(part.where)
        elif isinstance(part, Operation):
            parts += part.operands
            fields = [each.field for each in part.operands if isinstance(each, TokenField)]
            for text in (each for each in part.operands if isinstance(each, str) and part.name != "if"):
                if fields and text not in (seen := values.get(fields[0], {text})):
                    hint = suggest(text, sorted(map(str, seen)))
                    yield f"{owner}: no token's {fields[0]} is {text!r}{hint}"


def servers_by_colour(unfolding: Unfolding, nodes: Iterable[Node]) -> Iterator[str]:
    """The writer of a file may well mean so many servers in all."""
    limited = {n for n in nodes if n.file and getattr(n.transition, "servers", 1) not in (1, math.inf)}
    modes = Counter(mode.node for mode in unfolding.modes if mode.node in limited)
    for node in (node for node, count in modes.items() if count > 1):
        yield (
            f"transition {node.path!r} has its servers for each colour that it can take; to share them "
            "among the colours, keep the servers as tokens in a place"
        )


def counted_twice(net: BuiltNet, node: Node) -> Iterator[str]:
    """Each server has the whole rate, so a rate for all the tokens together is multiplied once more."""
    delay = node.transition
    if not (isinstance(delay, Delay) and delay.servers != 1 and isinstance(delay.law, VaryingLaw)):
        return
    factors = {each.place for each in _factors(rate_of(delay.law)) if isinstance(each, TokenCount)}
    for name in (net.places[p].name for arc, p in node.inputs if isinstance(arc, Take) and p in factors):
        yield (
            f"transition {node.path!r} counts the tokens in {name!r} twice: its rate is multiplied by their "
            "number, and each of its servers has that rate; give the rate of one token, or leave servers out"
        )


def _factors(term: Term | None, above: bool = True) -> Iterator[Term | None]:
    """What stands above the line in a product or quotient, or else below it."""
    if isinstance(term, Operation) and (term.name in ("*", "/") or term.name in CHECKS):
        for at, each in enumerate(term.operands):
            yield from _factors(each, above != (term.name == "/" and at > 0))
    elif above:
        yield term
