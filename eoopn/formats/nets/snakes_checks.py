"""Refusing a SNAKES net that plugins or subclasses have given a meaning beyond its arcs and guards."""

from __future__ import annotations

from typing import Any

from eoopn.errors import Unsupported

_PLUGIN_STATE = {"pos", "status", "clusters", "actions", "pids", "nextpids", "_hello", "_labels"}
"""What SNAKES' own plugins keep to draw and compose nets. `pids` acts through arcs and guards."""
_RULES = {
    "net": ("get_marking", "set_marking", "place", "transition"),
    "place": ("add", "remove", "reset", "check"),
    "transition": ("enabled", "activated", "modes", "fire", "input", "output", "_check"),
}
"""The methods by which a net is played."""
_UNBOUNDED = {"_bound_min": 0, "_bound_max": None}
_REMARKS = ("name", "label", "title", "description", "comment", "note", "color", "colour", "modules")
"""The labels that are taken to be for people, and the one in which a plugin groups nodes."""


def check_plain(source: Any, sn: Any) -> None:
    """Raises `Unsupported`, naming the node and what it has that would be dropped."""
    net = sn.PetriNet("net")
    net.add_place(place := sn.Place("place"))
    net.add_transition(transition := sn.Transition("transition"))
    for kind, nodes, usual in (
        ("net", [source], net),
        ("place", source.place(), place),
        ("transition", source.transition(), transition),
    ):
        for node in nodes:
            for addition in _additions(node, usual, _RULES[kind]):
                raise Unsupported(
                    f"the SNAKES {kind} {node.name!r} has {addition}, which would be lost; "
                    "say it with arcs and guards, or remove it and change the converted net"
                )


def _additions(node: Any, usual: Any, rules: tuple[str, ...]) -> list[str]:
    state = vars(node)
    found = ["a bound" for name, none in _UNBOUNDED.items() if state.get(name, none) != none]
    found += [f"the label {name!r}" for name in state.get("_labels", ()) if name not in _REMARKS]
    unknown = state.keys() - vars(usual).keys() - _PLUGIN_STATE - _UNBOUNDED.keys()
    found += [f"the attribute {name!r}" for name in sorted(unknown)]
    return found + [
        f"its own method {name!r}"
        for name in rules
        if not getattr(getattr(node, name), "__module__", "").startswith("snakes.")
    ]
