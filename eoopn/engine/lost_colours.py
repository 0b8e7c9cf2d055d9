"""Refusing a put that would give several tokens one colour, where its writer did not ask for that."""

from __future__ import annotations

from eoopn.engine.unfolding import Unfolding
from eoopn.petri.arcs import Take


def refuse_lost_colours(unfolding: Unfolding) -> None:
    """An arc that takes several tokens binds the first, so passing them on would give them all its colour."""
    for node in (node for node in unfolding.net.nodes if node.written.passes_on):
        names = node.written.passes_on
        takes = [link for link in (*node.votes, *node.inputs) if isinstance(link.arc, Take)]
        for at, link in enumerate(takes):
            arc, may_be_first = link.arc, at == 0 or link in node.votes
            is_passed_on = arc.binds in names or (None in names and may_be_first)
            if is_passed_on and arc.count > 1 and len(unfolding.matching(link.place, arc.match)) > 1:
                raise node.error(
                    f"the {arc.count} tokens that it takes from {arc.place!r} may differ in colour, and all "
                    "that it puts would get the first one's. To keep each, take it by an arc with a name of "
                    f"its own; if one colour is meant, say copy: {arc.binds}, or give the token"
                )
