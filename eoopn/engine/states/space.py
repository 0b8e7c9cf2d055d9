"""The summary of a net's state space."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from eoopn.calls import checked
from eoopn.engine.lint import check_net
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.graph import ReachabilityGraph, Trail
from eoopn.engine.states.invariants import place_invariants
from eoopn.engine.states.pumping import UnboundedPlace, explore_if_bounded
from eoopn.engine.states.store import TooManyMarkings
from eoopn.errors import ModelError, warn
from eoopn.petri.built import BuiltNet
from eoopn.petri.net import Net
from eoopn.petri.tokens import PLAIN

FORMAT = 1
MAX_MARKINGS = 10_000_000


@dataclass(frozen=True)
class Invariant:
    """A place invariant: a weighted sum of tokens that is the same in every marking.

    Attributes:
        weights: The weight of each place that takes part, by its path.
        tokens: What the tokens in those places, times their weights, add up to.
    """

    weights: dict[str, int]
    tokens: int


@dataclass(frozen=True)
class Step:
    """A firing on the path to a deadlock.

    Attributes:
        transition: Its path.
        binding: The coloured tokens that it binds, as text, by the names that its arcs give them.
        branch: The branch that it follows, from 0; otherwise None.
    """

    transition: str
    binding: dict[str, str]
    branch: int | None

    def __str__(self) -> str:
        details = [*self.binding.values(), *([] if self.branch is None else [f"branch {self.branch}"])]
        return f"{self.transition} [{', '.join(details)}]" if details else self.transition


@dataclass(frozen=True)
class Deadlock:
    """A dead marking that is nearest to the initial one.

    Attributes:
        path: The fewest firings that lead to it.
        marking: The number of tokens in each place that has any there.
    """

    path: list[Step]
    marking: dict[str, int]


@dataclass(frozen=True)
class StateSpace:
    """What `state_space` finds.

    Attributes:
        name: The net's name.
        places: How many places it has, before unfolding.
        transitions: How many transitions it has, before unfolding.
        timed: Whether the search respected timing and priorities.
        markings: How many markings can be reached.
        edges: How many firings lead between them.
        tangible_markings: Those that are not vanishing. This count always respects timing and priorities.
        vanishing_markings: Those in which an instantaneous transition fires. So does this count.
        dead_markings: Those in which nothing can fire.
        stopped_markings: Those in which the net's `stop_when` test holds. They do not count as dead.
        max_tokens_in_place: The largest of the `bounds`.
        max_tokens_per_marking: The most tokens in the whole net.
        bounds: The most tokens in each place, by its path.
        never_enabled: The paths of the transitions that fire in no marking.
        invariants: The minimal place invariants, or None if they are too many to list.
        deadlock: The nearest dead marking, or None if there is none.
    """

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
    max_tokens_in_place: int
    max_tokens_per_marking: int
    bounds: dict[str, int]
    never_enabled: list[str]
    invariants: list[Invariant] | None
    deadlock: Deadlock | None

    def to_dict(self) -> dict[str, Any]:
        """The summary as plain data.

        Returns:
            The object that `eoopn states --json` prints: every attribute, and the `format` version.
        """
        return {"format": FORMAT, **asdict(self)}


@checked
def state_space(net: Net | BuiltNet, *, timed: bool | None = None, limit: int = MAX_MARKINGS) -> StateSpace:
    """Visit every reachable marking of a net, breadth first.

    Args:
        net: The net. `eoopn.assemble` gives that of a model.
        timed: If true, instantaneous transitions go before delays, and in the order that the engines fire
            them. If false, anything enabled may fire. By default it is true only for the net of a model,
            whose subnets rely on it, and, with a warning, for a net that is bounded only with it.
        limit: The most markings to visit.

    Returns:
        The counts of markings and firings, each place's bound, the place invariants and a deadlock.

    Raises:
        Unsupported: The markings pass `limit` or 1,500 MB, a place is unbounded, or the colours have no end.
        NetError: The net is malformed.
        ModelError: `limit` is not a whole number from 1 to 2**30 - 1.

    Example:
        >>> import eoopn
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=2).place("down")
        >>> space = eoopn.state_space(net.add(Delay("fail", Take("up"), Put("down"), law=5)))
        >>> space.markings, space.deadlock.marking, space.invariants
        (3, {'down': 2}, [Invariant(weights={'up': 1, 'down': 1}, tokens=2)])
    """
    if not (isinstance(limit, int) and 0 < limit < 2**30):
        raise ModelError(f"the limit is a whole number from 1 to {2**30 - 1:,}, got {limit!r}")
    may_switch = timed is None
    timed = isinstance(net, Net) and net.kind == "model" if timed is None else timed
    flat = FlatNet(built := net.build())
    check_net(built, flat.cells.unfolding, quiet=True)  # `never_enabled` says more
    differs = not timed and any(
        row.law is None or row.idle or row.mode.node.varies or row.mode.clock != row.mode.key
        for row in flat.rows
    )
    try:
        graph, timed = (
            _untimed(flat, limit, may_switch) if differs else (_search(flat, timed, limit, True), timed)
        )
    except TooManyMarkings as error:
        raise TooManyMarkings(f"stopped: {error.cause}") from None
    kinds = _count_kinds(graph)
    fired = {row.mode.node for row, count in zip(flat.rows, graph.fired, strict=True) if count}
    *bounds, most = graph.bounds.tolist()
    edges, deadlock = (
        graph.edge_count,
        deadlock_at(graph, int(np.argmax(graph.kinds == k.DEAD))) if kinds[k.DEAD] else None,
    )
    del graph
    timed_kinds = (
        _count_kinds(ReachabilityGraph(flat, timed=True, limit=limit)) if differs and not timed else kinds
    )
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


def deadlock_at(graph: ReachabilityGraph, marking: int, trail: Trail | None = None) -> Deadlock:
    """A dead marking, with the way to it that is given or else a shortest one."""
    trail = graph.trail(marking) if trail is None else trail
    return Deadlock([_step(row) for _, row in trail], graph.tokens(marking, trail))


def _search(flat: FlatNet, timed: bool, limit: int, strict: bool) -> ReachabilityGraph:
    graph = ReachabilityGraph(flat, timed=timed, limit=limit, strict=strict, explore=False)
    explore_if_bounded(graph, timed)
    return graph


def _untimed(flat: FlatNet, limit: int, may_switch: bool) -> tuple[ReachabilityGraph, bool]:
    """For a net in which timing counts. Also returns whether the search had to respect it, to end."""
    try:
        return _search(flat, False, limit, strict=False), False
    except UnboundedPlace as error:
        cause = f"without timing and priorities, {error.cause}"
    except TooManyMarkings as error:
        raise TooManyMarkings(
            f"{error.cause}; with timing and priorities (--timed) it may have fewer"
        ) from None
    try:
        graph = _search(flat, True, limit, strict=True)
    except TooManyMarkings as error:
        same = cause.endswith(error.cause)
        raise TooManyMarkings(error.cause if same else f"{cause}; and with them, {error.cause}") from None
    if not may_switch:
        raise TooManyMarkings(f"{cause}; with them (--timed) the net has {len(graph):,} markings")
    warn(f"{cause}; so the search respects them, as --timed does")
    return graph, True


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
