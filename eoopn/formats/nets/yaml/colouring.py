"""Whether a net has colours, and whether a file's puts would lose some without saying so."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from eoopn.petri import Compare, Copy, Net, Put, Take
from eoopn.petri.arcs import Arc
from eoopn.petri.built import BuiltNet
from eoopn.petri.tokens import PLAIN
from eoopn.petri.transitions import Transition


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


def refuse_lost_colours(
    net: Net, built: BuiltNet, together: Mapping[Transition, Collection[str | None]]
) -> None:
    """An arc that takes several tokens binds the first, so passing them on would give them all its colour."""
    if not together or not has_colours(net):
        return
    from eoopn.engine.unfolding import unfold_partly

    colours = unfold_partly(built)
    for node in (node for node in built.nodes if node.written in together):
        names = together[node.written]
        takes = [link for link in (*node.votes, *node.inputs) if isinstance(link.arc, Take)]
        for at, link in enumerate(takes):
            arc, may_be_first = link.arc, at == 0 or link in node.votes
            is_passed_on = arc.binds in names or (None in names and may_be_first)
            if is_passed_on and arc.count > 1 and len(colours.matching(link.place, arc.match)) > 1:
                raise node.error(
                    f"the {arc.count} tokens that it takes from {arc.place!r} may differ in colour, and all "
                    "that it puts would get the first one's. To keep each, take it by an arc with a name of "
                    f"its own; if one colour is meant, say copy: {arc.binds}, or give the token"
                )
