"""Whether a net has colours."""

from __future__ import annotations

from eoopn.petri import Compare, Copy, Net, Put
from eoopn.petri.arcs import Arc
from eoopn.petri.tokens import PLAIN


def has_colours(net: Net) -> bool:
    """Whether any token may be other than the plain one, whatever the parameters."""
    transitions = net.transitions.values()
    lists = [each.arcs for transition in transitions for each in (transition, *transition.branches)]
    return (
        any(token is not PLAIN for place in net.places.values() for token, _ in place.tokens)
        or any(
            _gives_colour(arc) for arcs in (*lists, *(arcs for _, arcs in net.connections)) for arc in arcs
        )
        or any(isinstance(each, Compare) for each in transitions)
        or any(map(has_colours, net.subnets.values()))
    )


def _gives_colour(arc: Arc) -> bool:
    if not isinstance(arc, Put):
        return False
    return bool(arc.set) or not (
        arc.token in (None, PLAIN) or (type(arc.token) is Copy and not arc.token.changes)
    )
