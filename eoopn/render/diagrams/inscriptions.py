"""What is written on a net's transitions and arcs."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from eoopn.expressions.terms import Formula
from eoopn.laws import Exponential, Fixed, as_law
from eoopn.petri.arcs import Copy, Inhibit, Input, Put, Take
from eoopn.petri.formulas import fields_in
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import PLAIN, Match, Token
from eoopn.petri.transitions import By, Compare, Delay
from eoopn.reading.laws import VaryingLaw
from eoopn.render.diagrams.text import listed

_QUANTITY = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?( ?%| (per )?[^\W\d]+)?|never|inf")


class DrawnArc(NamedTuple):
    """One arc of a transition."""

    place: int
    kind: str
    """One of "take", "read", "inhibit", "put" and "clear"; or "expression", where only that reads it."""
    arc: Input | Put | None = None
    ids: frozenset[str] | None = None
    """The ids of the tokens that it is about, where they are known."""
    note: str = ""
    counted: bool = False
    """Whether it is one of the inputs that an OR or N of R counts."""
    written: Any = None
    """The arc as it was given, if it had an expression."""

    def text(self, omitted: Container[str] = (), *, brief: bool = True, plain: bool = False) -> str:
        """The inscription, without some fields of the tokens that it puts. A `plain` net has no colours."""
        if self.arc is None:
            return self.note
        if isinstance(self.arc, Input):
            match = _brief(self.arc.match) if brief else self.arc.match
            text = f"{'oldest ' if self.arc.oldest else ''}{match}".strip()
        elif isinstance(token := self.arc.token, Token):
            text = colour(token, omitted)
        else:
            text = "" if token is None or plain else str(token) if isinstance(token, Copy) else "computed"
        if isinstance(self.arc, Put) and self.arc.set:
            sets = (f"{name}:={_shown(self.written.set[name], term)}" for name, term in self.arc.set.items())
            text = ", ".join(filter(None, (text, *sets)))
        if self.written and _names_something(self.written.count):
            count = _shown(self.written.count, self.arc.count)
            text = f"{count if count.isidentifier() else f'({count})'} × {text or PLAIN}"
        elif self.arc.count > 1:
            text = f"{self.arc.count} × {text}" if text else str(self.arc.count)
        return ": ".join(filter(None, (self.note, text)))


def arcs_of(node: Node, *, assembled: bool = False) -> Iterator[DrawnArc]:
    """All the arcs of a transition, and one for each other place that its expressions read."""
    arcs = list(_own_arcs(node, assembled))
    written = {id(arc): given for arc, given in node.written_arcs}
    yield from (each._replace(written=written.get(id(each.arc))) for each in arcs) if written else arcs
    if node.varies:
        others = node.places_read() - {each.place for each in arcs}
        yield from (DrawnArc(place, "expression") for place in sorted(others))


def _own_arcs(node: Node, assembled: bool) -> Iterator[DrawnArc]:
    transition = node.transition
    named = {field.name for term in node.formulas() for field in fields_in(term)} if node.varies else ()
    for links, counted in ((node.inputs, False), (node.counted, False), (node.votes, True)):
        for arc, place in links:
            kind = "take" if isinstance(arc, Take) else "inhibit" if isinstance(arc, Inhibit) else "read"
            yield DrawnArc(
                place, kind, arc, arc.match.ids, arc.name if arc.name and arc.name in named else "", counted
            )
    yield from (DrawnArc(place, "clear") for place in node.clears)
    yield from (_output(arc, place) for arc, place in node.puts)
    for chance, puts in zip(_chances(node, assembled), node.branches, strict=True):
        yield from (_output(arc, place, chance) for arc, place in puts)
    if isinstance(transition, Compare) and node.board is not None:
        contest = transition.contest
        ids = frozenset([*(each.id for each in contest.claimants), *contest.resources])
        usable = frozenset(id for match in contest.usable.values() for id in match.ids or ())
        yield DrawnArc(node.board, "read", ids=ids | usable, note="claims and holders")
        yield DrawnArc(node.board, "put", ids=ids, note="verdicts and holders")


def may_colour(arc: Put) -> bool:
    """Whether it can put a token with a colour, in a net that had none."""
    passes_on = arc.token is None or (isinstance(arc.token, Copy) and not arc.token.changes)
    return bool(arc.set) or not (passes_on or arc.token is PLAIN)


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


def details(node: Node, *, assembled: bool = False) -> list[str]:
    """The small print under a transition's name. Each item begins a line.

    In a net `assembled` from a model, nearly every transition has a priority, so they are left out.
    """
    transition, written, words, more = node.transition, node.written, [], []
    if isinstance(transition, Delay) and isinstance(written, Delay):
        words.append(_shown(written.law, transition.law))
        if transition.speed != 1 and not node.may_be_dead:
            more.append(f"speed {_shown(written.speed, transition.speed)}")
        if transition.servers != 1:
            more.append(f"servers {_shown(written.servers, transition.servers)}")
    elif isinstance(transition, Compare):
        words.append(transition.contest.rule)
    elif transition.votes:
        words.append(f"{transition.quorum} of {len(transition.votes)}")
    if written.weight not in (None, 1):
        words.append(f"weight {_shown(written.weight, transition.weight)}")
    if not assembled and (transition.priority != 0 or _names_something(written.priority)):
        more.append(f"priority {_shown(written.priority, transition.priority)}")
    if isinstance(written.guard, str):
        more.append(f"[{written.guard.strip()}]")
    elif written.guard is not None:
        words.append("[guard]")
    if not node.may_be_dead:  # a branch that puts nothing has no arc to bear its chance
        branches = zip(_chances(node, assembled), node.branches, strict=True)
        more += [f"{chance}: nothing" for chance, puts in branches if not puts and chance != "else"]
    return list(filter(None, (" ".join(words), *more)))


def _chances(node: Node, assembled: bool) -> Iterator[str]:
    label = "p =" if assembled else "chance"  # a user may have a token or parameter named p
    for written, branch in zip(node.written.branches, node.transition.branches, strict=True):
        yield "else" if branch.chance is None else f"{label} {_shown(written.chance, branch.chance)}"


def _output(arc: Put, place: int, note: str = "") -> DrawnArc:
    ids = frozenset([arc.token.id]) if isinstance(arc.token, Token) and "id" not in (arc.set or ()) else None
    return DrawnArc(place, "put", arc, ids, note)


def _brief(match: Match) -> str:
    if len(text := str(match)) <= 40 or len(match.alternatives) == 1:
        return text
    return f"{Match.of(match.alternatives[:1])} or …"


def _shown(written: Any, value: Any) -> str:
    """An inscription as it was written and, where that names parameters alone, what it comes to."""
    if isinstance(written, By):
        return " | ".join(listed(map(_shown, written.values.values(), value.values.values()), 3))
    if isinstance(written, Mapping):
        keys = ", ".join(f"{key} {_value(each)}" for key, each in written.items() if key != "type")
        text = f"{written['type']}({keys})" if "type" in written else keys
        is_named = any(_names_something(each) for key, each in written.items() if key != "type")
    elif isinstance(written, str):
        text, is_named = written.strip(), _names_something(written) and not isinstance(value, str)
    else:
        return _value(written)
    if not is_named or isinstance(value, Formula | VaryingLaw) or _value(value) == text:
        return text
    if isinstance(written, Mapping) and isinstance(value, Exponential) and written.keys() <= {"rate", "mean"}:
        value = value.rate if "rate" in written else value.expectation()
    return f"{text} = {_value(value)}"


def _names_something(written: Any) -> bool:
    """Whether it is text, and more than a number with or without its unit."""
    return isinstance(written, str) and not _QUANTITY.fullmatch(written.strip())


def _value(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Fixed):
        value = value.value
    if isinstance(value, int | float):
        return f"{value:g}"
    return "by colour" if callable(value) else str(as_law(value) or value)
