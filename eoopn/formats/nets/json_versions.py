"""Which format a saved net needs. Format 2 added expressions, and what goes with them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

_NET_KEYS = {"description", "time_unit", "parameters", "measures"}


def format_of(net: dict[str, Any]) -> int:
    """The oldest format that holds a net, given as the JSON of its key "net"."""
    return 2 if any(_signs_of_format_2(net)) else 1


def _signs_of_format_2(net: dict[str, Any]) -> Iterator[bool]:
    yield not _NET_KEYS.isdisjoint(net)
    numbers, parts = [net.get("stop")], list(net.get("connections", ()))
    for place in net.get("places", ()):
        numbers += [place.get("capacity"), *(count for _, count in place.get("tokens", ()))]
        yield any("set" in token for token, _ in place.get("tokens", ()))
    for transition in net.get("transitions", ()):
        parts += [transition, *transition.get("branches", ())]
        yield "branches" in transition and transition["kind"] != "probability"
        if "servers" in transition:
            yield not all(isinstance(law, dict) and "exponential" in law for law in _cases(transition["law"]))
    for part in parts:
        numbers += [
            part.get(key) for key in ("guard", "priority", "weight", "law", "speed", "servers", "chance")
        ]
        for arc in (*part["arcs"], *part.get("votes", ())):
            numbers.append(arc.get("count"))
            yield "set" in arc
    if isinstance(stop := net.get("stop"), dict):
        numbers.append(stop.get("count"))
    for number in (each for given in numbers for each in _cases(given)):
        yield isinstance(number, str) or (isinstance(number, dict) and "keys" in number)
    for subnet in net.get("subnets", ()):
        yield "set" in subnet or "count" in subnet
        yield from _signs_of_format_2(subnet["net"])


def _cases(value: Any) -> Iterator[Any]:
    """A value, or those that it has for each colour."""
    if isinstance(value, dict) and value.keys() & {"by", "table"}:
        for _, each in value["by"]["values"] if "by" in value else value["table"]:
            yield from _cases(each)
    else:
        yield value
