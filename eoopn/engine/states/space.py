"""The summary of a net's state space."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from eoopn.calls import checked
from eoopn.engine.lint import check_net
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.graph import ReachabilityGraph, TooManyMarkings
from eoopn.engine.states.invariants import place_invariants
from eoopn.errors import ModelError
from eoopn.petri.net import Net
from eoopn.petri.tokens import PLAIN
from eoopn.petri.wiring import BuiltNet

FORMAT = 1
MAX_MARKINGS = 10_000_000


@dataclass(frozen=True)
class Invariant:
    """In every marking, the tokens in these places, times their weights, add up to `tokens`."""

    weights: dict[str, int]
    tokens: int


@dataclass(frozen=True)
class Step:
    """A firing, with the coloured tokens that it binds and the branch that it follows."""

    transition: str
    binding: dict[str, str]
    branch: int | None

    def __str__(self) -> str:
        details = [*self.binding.values(), *([] if self.branch is None else [f"branch {self.branch}"])]
        return f"{self.transition} [{', '.join(details)}]" if details else self.transition


@dataclass(frozen=True)
class Deadlock:
    """A shortest path to a dead marking, and the number of tokens in each place that has any there."""

    path: list[Step]
    marking: dict[str, int]


@dataclass(frozen=True)
class StateSpace:
    """Tangible and vanishing markings always respect timing and priorities; the rest do if `timed`."""

    name: str
    places: int
    transitions: int
    timed: bool
    markings: int
    edges: int
    tangible_markings: int
    vanishing_markings: int
    dead_markings: int
    stopped_markings: int
    """Those in which the net's `stop_when` test holds. They do not count as dead."""
    max_tokens_in_place: int
    max_tokens_per_marking: int
    bounds: dict[str, int]
    never_enabled: list[str]
    invariants: list[Invariant] | None
    """None if they are too many to list."""
    deadlock: Deadlock | None

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"format": FORMAT, **asdict(self)}


@checked
def state_space(net: Net | BuiltNet, *, timed: bool | None = None, limit: int = MAX_MARKINGS) -> StateSpace:
    """Visit every reachable marking. Raises `Unsupported` past `limit` markings.

    If `timed`, instantaneous transitions go before delays and in the order that the engines fire them. That
    is the default for the net of a model, whose subnets rely on it; in other nets, anything enabled may fire.
    """
    if not (isinstance(limit, int) and 0 < limit < 2**30):
        raise ModelError(f"the limit is a whole number from 1 to {2**30 - 1:,}, got {limit!r}")
    if timed is None:
        timed = isinstance(net, Net) and net.kind == "model"
    flat = FlatNet(built := net.build())
    check_net(built, flat.cells.unfolding, quiet=True)  # `never_enabled` says more
    differs = not timed and any(
        row.law is None or row.idle or row.mode.clock != row.mode.key for row in flat.rows
    )
    try:
        graph = ReachabilityGraph(flat, timed=timed, limit=limit)
    except TooManyMarkings as error:
        hint = "; with timing and priorities (--timed) it may have fewer" if differs else ""
        raise TooManyMarkings(f"stopped: {error.cause}{hint}") from None
    kinds = _count_kinds(graph)
    fired = {row.mode.node for row, count in zip(flat.rows, graph.fired, strict=True) if count}
    *bounds, most = graph.bounds.tolist()
    edges, deadlock = graph.edge_count, _deadlock(graph) if kinds[k.DEAD] else None
    del graph
    timed_kinds = _count_kinds(ReachabilityGraph(flat, timed=True, limit=limit)) if differs else kinds
    return StateSpace(
        name=built.name,
        places=len(built.places),
        transitions=len(built.nodes),
        timed=timed,
        markings=sum(kinds),
        edges=edges,
        tangible_markings=sum(timed_kinds) - timed_kinds[k.VANISHING],
        vanishing_markings=timed_kinds[k.VANISHING],
        dead_markings=kinds[k.DEAD],
        stopped_markings=kinds[k.STOPPED],
        max_tokens_in_place=max(bounds, default=0),
        max_tokens_per_marking=most,
        bounds={place.name: bound for place, bound in zip(built.places, bounds, strict=True)},
        never_enabled=[node.path for node in built.nodes if node not in fired],
        invariants=_invariants(flat),
        deadlock=deadlock,
    )


def _count_kinds(graph: ReachabilityGraph) -> list[int]:
    return np.bincount(graph.kinds, minlength=4).tolist()


def _deadlock(graph: ReachabilityGraph) -> Deadlock:
    nearest, flat = int(np.argmax(graph.kinds == k.DEAD)), graph.flat
    marking: dict[str, int] = {}
    for (place, _), count in zip(flat.cells.colours, graph.values(nearest), strict=False):
        if count:
            name = flat.net.places[place].name
            marking[name] = marking.get(name, 0) + count
    return Deadlock(list(map(_step, graph.path(nearest))), marking)


def _step(row: FlatMode) -> Step:
    binding = {name: str(token) for name, token in row.mode.binding.items() if token is not PLAIN}
    return Step(row.mode.node.path, binding, row.branch)


def _invariants(flat: FlatNet) -> list[Invariant] | None:
    if (found := place_invariants(flat)) is None:
        return None
    places = flat.net.places
    return [
        Invariant(
            {places[place].name: weight for place, weight in weights.items()},
            sum(weight * count for place, weight in weights.items() for _, count in places[place].tokens),
        )
        for weights in found
    ]
