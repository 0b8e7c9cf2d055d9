"""A net as other tools know it: no subnets and no guards, and capacities that block instead of replacing."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from eoopn.formats.draft import Origin
from eoopn.laws import Exponential, Law
from eoopn.petri import And, Clear, Delay, Inhibit, Match, Net, Put, Read, Take, Token
from eoopn.petri.arcs import Arc
from eoopn.petri.net import node_name
from eoopn.petri.tokens import ANY

UNTIMED = "place/transition"
"""The `kind` of a net that came without timing. So that it can run, its transitions fire at `UNIT_RATE`."""
UNIT_RATE = Exponential(1.0)
MAX_COUNT = 10**9 - 1

Counts = dict[str, int]
"""Tokens by the name of their colour. The plain token's is empty."""


@dataclass
class PlainPlace:
    """A `capacity` of 0 is unlimited."""

    name: str
    tokens: Counts = field(default_factory=dict)
    capacity: int = 0


@dataclass
class PlainArc:
    """`kind` is "take", "put", "read", "inhibit" or "clear"; `place` is an id."""

    kind: str
    place: str
    counts: Counts


@dataclass
class PlainTransition:
    """Immediate if it has no `law`. `memory` and `restarts` are as in a `Delay`, but name ids."""

    name: str
    law: Law | None = UNIT_RATE
    weight: float = 1.0
    priority: float = 0
    servers: float = 1
    arcs: list[PlainArc] = field(default_factory=list)
    memory: str = "restart"
    restarts: tuple[str, ...] = ()

    @property
    def ages(self) -> bool:
        """Whether it matters how long its clock has run."""
        return self.law is not None and not isinstance(self.law, Exponential)


@dataclass
class PlainNet:
    """Places and transitions go by their ids. Names need not be distinct."""

    name: str
    kind: str = ""
    places: dict[str, PlainPlace] = field(default_factory=dict)
    transitions: dict[str, PlainTransition] = field(default_factory=dict)
    stop: tuple[str, int] | None = None
    """A run ends when this place has so many tokens."""
    notes: dict[str, Origin | None] = field(default_factory=dict)
    """How the file was understood. A note that the user may not expect comes with its place in the file."""
    timing_refusal: str | None = None
    """Why timed figures would not be those that the file means, though its markings are."""

    def rivals(self) -> Iterator[tuple[str, str]]:
        """Each pair of transitions of which the first, by firing, may disable the second."""
        needing, barred = defaultdict(list), defaultdict(list)
        for id, transition in self.transitions.items():
            for arc in transition.arcs:
                if arc.kind in ("take", "read"):
                    needing[arc.place].append(id)
                elif arc.kind == "inhibit" or (arc.kind == "put" and self.places[arc.place].capacity):
                    barred[arc.place].append(id)
        for id, transition in self.transitions.items():
            for arc in transition.arcs:
                if arc.kind in ("take", "clear", "put"):
                    affected = (barred if arc.kind == "put" else needing)[arc.place]
                    yield from ((id, other) for other in affected if other != id)

    def to_net(self) -> Net:
        """The same net, with each capacity as an inhibitor arc on the transitions that could exceed it."""
        names = self._distinct_names()
        bags = [place.tokens for place in self.places.values()]
        bags += [arc.counts for each in self.transitions.values() for arc in each.arcs]
        coloured = any(colour for bag in bags for colour in bag)
        net = Net(self.name, kind=self.kind)
        net.timing_refusal = self.timing_refusal
        for id, place in self.places.items():
            net.place(names[id], tokens={Token(colour): count for colour, count in place.tokens.items()})
        for id, each in self.transitions.items():
            arcs = [*_arcs(each, names, coloured), *self._blocks(each, names)]
            common: dict[str, Any] = {
                "priority": each.priority,
                "restarts": [names[r] for r in each.restarts],
            }
            net.add(
                And(names[id], *arcs, weight=each.weight, **common)
                if each.law is None
                else Delay(names[id], *arcs, law=each.law, servers=each.servers, memory=each.memory, **common)
            )
        return net.stop_when(Read(names[self.stop[0]], count=self.stop[1])) if self.stop else net

    def _distinct_names(self) -> dict[str, str]:
        given = {id: place.name or id for id, place in self.places.items()}
        given |= {id: transition.name or id for id, transition in self.transitions.items()}
        uses = Counter(given.values())
        for id, name in given.items():
            while uses[name] > (name == given[id]):
                name = f"{name} ({id})"
            if name != given[id]:
                given[id], uses[name] = name, 1
        return {id: node_name(name) for id, name in given.items()}

    def _blocks(self, transition: PlainTransition, names: dict[str, str]) -> list[Arc]:
        """A firing must leave each place within its capacity; what it takes there makes room."""
        cleared = {arc.place for arc in transition.arcs if arc.kind == "clear"}
        gains: Counter[str] = Counter()
        for arc in transition.arcs:
            if arc.kind == "put" or (arc.kind == "take" and arc.place not in cleared):
                gains[arc.place] += sum(arc.counts.values()) * (1 if arc.kind == "put" else -1)
        arcs: list[Arc] = []
        for id, gain in gains.items():
            capacity = self.places[id].capacity
            if 0 < capacity < gain:  # there is never room, and no marking passes both of these
                arcs += [Read(names[id]), Inhibit(names[id])]
            elif capacity and gain > 0 and id not in cleared:
                arcs.append(Inhibit(names[id], count=capacity - gain + 1))
        return arcs


def _arcs(transition: PlainTransition, names: dict[str, str], coloured: bool) -> list[Arc]:
    """Parallel arcs that move tokens add up."""
    arcs: list[Arc] = []
    moved: Counter[tuple[str, str, str]] = Counter()
    for arc in transition.arcs:
        place = names[arc.place]
        if arc.kind == "clear":
            arcs.append(Clear(place))
            continue
        for colour, count in arc.counts.items():
            if arc.kind == "read":
                arcs.append(Read(place, Match(id=colour) if coloured else ANY, count=count))
            elif arc.kind == "inhibit":
                arcs.append(Inhibit(place, Match(id=colour) if colour else ANY, count=count))
            else:
                moved[arc.kind, place, colour] += count
    for (kind, place, colour), count in moved.items():
        if kind == "put":
            arcs.append(Put(place, Token(colour) if coloured else None, count=count))
        elif coloured:
            arcs.append(Take(place, Match(id=colour), count=count, name=f"{place}/{colour}"))
        else:
            arcs.append(Take(place, count=count))
    return arcs
