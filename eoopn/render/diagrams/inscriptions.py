"""What is written on a net's transitions and arcs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from eoopn.laws import as_law
from eoopn.petri.arcs import Copy, Inhibit, Input, Put, Take
from eoopn.petri.tokens import PLAIN, Token
from eoopn.petri.transitions import By, Compare, Delay, Probability, Transition
from eoopn.petri.wiring import Node
from eoopn.render.diagrams.text import listed


class Touch(NamedTuple):
    """One arc of a transition."""

    place: int
    kind: str
    """One of "take", "read", "inhibit", "put" and "clear"."""
    text: str = ""
    ids: frozenset[str] | None = None
    """The ids of the tokens that it is about, where they are known."""
    counted: bool = False

    @property
    def writes(self) -> bool:
        """Whether it is drawn from the transition to the place."""
        return self.kind in ("put", "clear")


def touches(node: Node) -> Iterator[Touch]:
    """All the arcs of a transition."""
    transition = node.transition
    yield from (_input(arc, place, False) for arc, place in node.inputs)
    yield from (_input(arc, place, True) for arc, place in node.votes)
    yield from (Touch(place, "clear") for place in node.clears)
    yield from (_output(arc, place) for arc, place in node.puts)
    if isinstance(transition, Probability):
        for branch, links in zip(transition.branches, node.branches, strict=True):
            chance = "else" if branch.chance is None else f"p = {_value(branch.chance)}"
            yield from (_output(arc, place, chance) for arc, place in links)
    if isinstance(transition, Compare) and node.board is not None:
        contest = transition.contest
        claims, resources = frozenset(each.id for each in contest.claimants), frozenset(contest.resources)
        usable = frozenset(id for match in contest.usable.values() for id in match.ids or ())
        yield Touch(node.board, "read", "claims and holders", claims | resources | usable)
        yield Touch(node.board, "put", "verdicts and holders", claims | resources)


def detail(transition: Transition) -> str:
    """The small print under a transition's name."""
    words = []
    if isinstance(transition, Delay):
        words.append(_value(transition.law))
    elif isinstance(transition, Compare):
        words.append(transition.contest.rule)
    elif transition.votes:
        words.append(f"{transition.quorum} of {len(transition.votes)}")
    if transition.weight not in (None, 1):
        words.append(f"weight {transition.weight:g}")
    if transition.guard is not None:
        words.append("[guard]")
    return " ".join(words)


def _value(value: Any) -> str:
    if isinstance(value, By):
        return " | ".join(listed(map(_value, value.values.values()), 3))
    if isinstance(value, int | float):
        return f"{value:g}"
    return "by colour" if callable(value) else str(as_law(value) or value)


def _input(arc: Input, place: int, counted: bool) -> Touch:
    kind = "take" if isinstance(arc, Take) else "inhibit" if isinstance(arc, Inhibit) else "read"
    text = f"{'oldest ' if arc.oldest else ''}{arc.match}".strip()
    return Touch(place, kind, _times(arc.count, text), arc.match.ids, counted)


def _output(arc: Put, place: int, chance: str = "") -> Touch:
    token, ids = arc.token, None
    if token is None or token is PLAIN:
        text = ""
    elif isinstance(token, Token):
        text, ids = str(token), frozenset([token.id])
    else:
        text = str(token) if isinstance(token, Copy) else "computed"
    return Touch(place, "put", ": ".join(filter(None, (chance, _times(arc.count, text)))), ids)


def _times(count: int, text: str) -> str:
    return text if count == 1 else f"{count} × {text}" if text else str(count)
