"""How ProM and PM4Py choose among timed transitions, and what becomes of the clocks that lose."""

from __future__ import annotations

from collections.abc import Mapping

from eoopn.formats.nets.plain import PlainNet
from eoopn.formats.safe_xml import Element, error, origin

POLICIES = ("race (enabling memory)", "race (age memory)", "race (resampling)", "global preselection")
_ENABLING, _AGE, _RESAMPLING, _PRESELECTION = POLICIES
_CHOICE = "draw each choice as immediate transitions that lead to the timed ones"


def follow(net: PlainNet, policy: str, element: Element) -> None:
    """Apply one of ProM's `POLICIES`, which `element` gives. A race ignores the weights of delays."""
    ageing = tuple(id for id, each in net.transitions.items() if each.ages)
    if policy == _AGE:
        for id in ageing:
            net.transitions[id].memory = "carry"
    elif policy == _RESAMPLING:
        for id, each in net.transitions.items():
            each.restarts = tuple(other for other in ageing if other != id)
    elif policy == _PRESELECTION and not _one_delay_at_a_time(net):
        raise error(
            element,
            f"the executionPolicy {_PRESELECTION!r} is not supported where two delays may run at once, "
            f"since delays race; {_CHOICE}, and choose {_ENABLING!r} if they are to overlap",
        )
    net.notes[f"The execution policy is {policy}."] = None


def _one_delay_at_a_time(net: PlainNet) -> bool:
    """Whether one token goes round, and no place offers it to two delays. All policies then agree."""
    if sum(sum(place.tokens.values()) for place in net.places.values()) > 1:
        return False
    for each in net.transitions.values():
        taken, put = (
            sum(sum(arc.counts.values()) for arc in each.arcs if arc.kind == kind) for kind in ("take", "put")
        )
        if taken != 1 or put > 1:
            return False
    return not any(net.transitions[one].law and net.transitions[other].law for one, other in net.rivals())


def check_weights(net: PlainNet, elements: Mapping[str, Element]) -> None:
    """PM4Py's simulator draws the next transition by weight, timed or not, and only then its delay.

    Its Markov chains let delays race, as here. Weights of 1 are taken to ask for that.
    """
    for pair in net.rivals():
        for id in (id for id in pair if id in elements and net.transitions[id].law is not None):
            if all(net.transitions[each].weight == 1 for each in pair):
                cause = "Rival delays race, whereas PM4Py's simulator would pick one at random."
                net.notes.setdefault(cause, origin(elements[id]))
                continue
            one, other = (net.transitions[each].name or each for each in pair)
            refusal = error(
                elements[id],
                f"PM4Py chooses between {one!r} and {other!r} by weight, but here delays race and their "
                f"weights are not used; {_CHOICE}, or set the weights to 1 to let them race",
            )
            net.timing_refusal = str(refusal)
            return
