"""A net's places, transitions and subnets as they were written, in words for the tables of a report."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from eoopn.laws import Fixed, as_law
from eoopn.petri import Net
from eoopn.petri.arcs import Arc, Clear, Copy, Input, Put
from eoopn.petri.places import Place
from eoopn.petri.tokens import PLAIN, Token
from eoopn.petri.transitions import By, Compare, Delay, Transition

Record = dict[str, Any]
"""A row by the titles of its columns. A cell is text, or a list of lines."""


@dataclass
class Listing:
    """The tables of a net, or of some subnets that are written alike. The net itself has no `paths`."""

    tables: list[list[Record]]
    paths: list[str] = field(default_factory=list)


def listings(net: Net) -> list[Listing]:
    """The net's own first. A template is listed once, however often it is used."""
    found: dict[str, Listing] = {}
    waiting = [("", net)]
    for path, each in waiting:
        tables = [rows for rows in map(list, _tables(each, is_subnet=bool(path))) if rows]
        found.setdefault(repr(tables) if path else "", Listing(tables)).paths += [path] if path else []
        waiting += [(f"{path}/{name}" if path else name, subnet) for name, subnet in each.subnets.items()]
    return list(found.values())


def written(value: Any) -> str:
    """A number, an expression, a law or a value per colour."""
    if isinstance(value, Fixed):
        value = value.value
    if isinstance(value, By):
        return f"by {value.field}: " + "; ".join(f"{key}: {written(x)}" for key, x in value.values.items())
    if isinstance(value, Mapping):
        pairs = (f"{{{written(x)}}}" if isinstance(x, Mapping) else written(x) for x in value.values())
        return ", ".join(f"{key}: {text}" for key, text in zip(value, pairs, strict=True))
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    if isinstance(value, Real):
        return f"{float(value):.12g}"
    if isinstance(value, str | Token | Copy):
        return str(value)
    law = as_law(value)
    return "a Python function" if law is None and callable(value) else str(law or value)


def stop_text(net: Net) -> str:
    """What ends a run; nothing if the net has no `stop_when`."""
    return _arc(net.stop) if isinstance(net.stop, Input) else net.stop or ""


def _tables(net: Net, is_subnet: bool) -> Iterator[Iterable[Record]]:
    if is_subnet:
        yield ({"Parameter": name, "Default": written(value)} for name, value in net.parameters.items())
    yield (_place(place, name in net.ports) for name, place in net.places.items())
    yield map(_transition, net.transitions.values())
    yield (
        {
            "Subnet": name,
            "Copies": written(net.counts.get(name, "")),
            "Sets": written(net.settings.get(name, {})),
            "Wires": written({port: net.wires[name].get(port, port) for port in sorted(subnet.ports)}),
        }
        for name, subnet in net.subnets.items()
    )
    yield ({"Transition": path, "Further arcs": list(_arcs(arcs))} for path, arcs in net.connections)


def _place(place: Place, is_port: bool) -> Record:
    tokens = [_times(count, "" if token is PLAIN else str(token)) or "1" for token, count in place.tokens]
    return {
        "Place": place.name,
        "Kind": "port" if is_port else "" if place.kind == "simple" else place.kind,
        "Initial tokens": ", ".join(tokens) or ("" if is_port else "0"),
        "Capacity": "" if place.capacity is None else written(place.capacity),
    }


def _transition(transition: Transition) -> Record:
    arcs = list(_arcs(transition.arcs))
    if transition.votes:
        arcs.insert(0, f"{transition.quorum} of: {'; '.join(_arcs(transition.votes))}")
    for branch in transition.branches:
        chance = "otherwise" if branch.chance is None else f"with chance {written(branch.chance)}"
        arcs.append(f"{chance}: {'; '.join(_arcs(branch.arcs)) or 'nothing'}")
    timing = "immediate"
    options: dict[str, tuple[Any, tuple[Any, ...]]]  # each with the values that go without saying
    options = {"weight": (transition.weight, (None, 1)), "priority": (transition.priority, (0,))}
    if isinstance(transition, Delay):
        timing = written(transition.law)
        options |= {"speed": (transition.speed, (1,)), "servers": (transition.servers, (1,))}
        options |= {"memory": (transition.memory, ("restart",)), "clock": (transition.clock, (None,))}
    elif isinstance(transition, Compare):
        timing = f"comparison on {transition.contest.place}, {transition.contest.rule}"
    options["restarts"] = (", ".join(transition.restarts), ("",))
    given = {key: value for key, (value, defaults) in options.items() if value not in defaults}
    return {
        "Transition": transition.name,
        "Arcs": arcs,
        "Guard": "" if transition.guard is None else written(transition.guard),
        "Delay": [timing, *(f"{key}: {written(value)}" for key, value in given.items())],
    }


def _arcs(arcs: Iterable[Arc]) -> Iterator[str]:
    """A line for each kind of arc."""
    kinds: dict[str, list[str]] = {}
    for arc in arcs:
        kinds.setdefault(type(arc).__name__.lower(), []).append(_arc(arc))
    return (f"{kind} {', '.join(texts)}" for kind, texts in kinds.items())


def _arc(arc: Arc) -> str:
    if isinstance(arc, Clear):
        return arc.place
    about = []
    if isinstance(arc, Input):
        about = ["oldest" * arc.oldest, str(arc.match), f"as {arc.name}" if arc.name else ""]
    elif isinstance(arc, Put):
        goes_back = isinstance(arc.token, Copy) and (arc.token.name, arc.token.changes) == (arc.place, {})
        about = ["" if arc.token is None or goes_back else written(arc.token)]
        about += [f"{key}:={written(value)}" for key, value in (arc.set or {}).items()]
    details = " ".join(filter(None, about))
    return _times(arc.count, f"{arc.place} [{details}]" if details else arc.place)


def _times(count: int | str, what: str) -> str:
    if count == 1 or not what:
        return what or str(count)
    return f"{count if str(count).isalnum() else f'({count})'} × {what}"
