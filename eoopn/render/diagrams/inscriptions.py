"""What is written on a net's transitions and arcs."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from typing import Any, NamedTuple

from eoopn.laws import Fixed, as_law
from eoopn.petri.arcs import Copy, Inhibit, Input, Put, Take
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import PLAIN, Match, Token
from eoopn.petri.transitions import By, Compare, Delay, Probability, Transition
from eoopn.render.diagrams.text import listed


class DrawnArc(NamedTuple):
    """One arc of a transition."""

    place: int
    kind: str
    """One of "take", "read", "inhibit", "put" and "clear"."""
    arc: Input | Put | None = None
    ids: frozenset[str] | None = None
    """The ids of the tokens that it is about, where they are known."""
    note: str = ""
    counted: bool = False

    def text(self, omitted: Container[str] = (), *, brief: bool = True) -> str:
        """The inscription, without some fields of the tokens that it puts."""
        if self.arc is None:
            return self.note
        if isinstance(self.arc, Input):
            match = _brief(self.arc.match) if brief else self.arc.match
            text = f"{'oldest ' if self.arc.oldest else ''}{match}".strip()
        elif isinstance(token := self.arc.token, Token):
            text = colour(token, omitted)
        else:
            text = "" if token is None else str(token) if isinstance(token, Copy) else "computed"
        if self.arc.count > 1:
            text = f"{self.arc.count} × {text}" if text else str(self.arc.count)
        return ": ".join(filter(None, (self.note, text)))


def arcs_of(node: Node) -> Iterator[DrawnArc]:
    """All the arcs of a transition."""
    transition = node.transition
    for links, counted in ((node.inputs, False), (node.votes, True)):
        for arc, place in links:
            kind = "take" if isinstance(arc, Take) else "inhibit" if isinstance(arc, Inhibit) else "read"
            yield DrawnArc(place, kind, arc, arc.match.ids, counted=counted)
    yield from (DrawnArc(place, "clear") for place in node.clears)
    yield from (_output(arc, place) for arc, place in node.puts)
    if isinstance(transition, Probability):
        for branch, puts in zip(transition.branches, node.branches, strict=True):
            chance = "else" if branch.chance is None else f"p = {_value(branch.chance)}"
            yield from (_output(arc, place, chance) for arc, place in puts)
    if isinstance(transition, Compare) and node.board is not None:
        contest = transition.contest
        ids = frozenset([*(each.id for each in contest.claimants), *contest.resources])
        usable = frozenset(id for match in contest.usable.values() for id in match.ids or ())
        yield DrawnArc(node.board, "read", ids=ids | usable, note="claims and holders")
        yield DrawnArc(node.board, "put", ids=ids, note="verdicts and holders")


def colour(token: Token, omitted: Container[str] = ()) -> str:
    """A token in words; nothing for the plain one."""
    fields = {key: value for key, value in token.to_dict().items() if key not in omitted}
    return "" if (rest := Token(**fields)) is PLAIN else str(rest)


def shared_fields(tokens: Iterable[Token]) -> set[str]:
    """The fields that have one value in all of several colours, and so would only clutter their picture."""
    colours = [token.to_dict() for token in set(tokens) - {PLAIN}]
    if len(colours) < 3:
        return set()
    return {key for key, value in colours[0].items() if all(each.get(key) == value for each in colours)}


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


def _output(arc: Put, place: int, note: str = "") -> DrawnArc:
    ids = frozenset([arc.token.id]) if isinstance(arc.token, Token) else None
    return DrawnArc(place, "put", arc, ids, note)


def _brief(match: Match) -> str:
    if len(text := str(match)) <= 40 or len(match.alternatives) == 1:
        return text
    return f"{Match.of(match.alternatives[:1])} or …"


def _value(value: Any) -> str:
    if isinstance(value, By):
        return " | ".join(listed(map(_value, value.values.values()), 3))
    if isinstance(value, Fixed):
        value = value.value
    if isinstance(value, int | float):
        return f"{value:g}"
    return "by colour" if callable(value) else str(as_law(value) or value)
