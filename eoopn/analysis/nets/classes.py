"""What a net's state space tells a simulation that runs could not: which markings there is no way back to.

A net with too many markings tells nothing. Where delays are not exponential, the state space may have firings
that their lengths rule out, so a way that it lacks is surely none, but one that it has may not be real.
"""

from __future__ import annotations

import random
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.errors import NetError, Unsupported
from eoopn.expressions.terms import Term, apply, total
from eoopn.numerics import Mask
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount, places_in

MAX_MARKINGS, MAX_CLASSES = 200_000, 200
_MOST_WORK = 50_000_000
"""Markings times the cells and modes of each."""


def _explored(net: BuiltNet, counted: Collection[int] = ()) -> ReachabilityGraph | None:
    """Places that no transition reads are left empty, unless they are `counted`."""
    read = {*counted, *(place for node in net.nodes for place in node.places_read())}
    with suppress(Unsupported, NetError):
        flat = FlatNet(net)
        limit = min(MAX_MARKINGS, _MOST_WORK // (len(flat.rows) + len(flat.cells.room) + 1))
        caps = {at: 0 for at, place in enumerate(net.places) if at not in read and place.kind == "simple"}
        return ReachabilityGraph(flat, timed=True, limit=limit, keep_edges=True, caps=caps)
    return None


def _leading_to(ends: Mask, sources: Any, targets: Any) -> Mask:
    """The markings from which some edges lead to one of the `ends`, and those themselves."""
    from scipy.sparse import csgraph

    from eoopn.numerics.rates import matrix

    size, last = len(ends), np.flatnonzero(ends)
    rows, columns = np.append(targets, np.full(len(last), size)), np.append(sources, last)
    backwards = matrix(np.ones(len(rows)), rows, columns, (size + 1, size + 1))
    found = np.zeros(size + 1, bool)
    found[csgraph.breadth_first_order(backwards, size, return_predecessors=False)] = True
    return found[:size]


def _classes(graph: ReachabilityGraph) -> tuple[Any, Mask]:
    """Each marking's communicating class, and whether that is closed."""
    from eoopn.numerics.absorption import communicating_classes
    from eoopn.numerics.rates import matrix

    sources, targets, _ = graph.edges.T
    return communicating_classes(matrix(np.ones(len(sources)), sources, targets, (len(graph), len(graph))))


def hopeless(net: BuiltNet, goal: Term) -> list[Term]:
    """Conditions that hold only in markings from which the goal cannot be reached."""
    if (graph := _explored(net, places_in(goal))) is None:
        return []
    seen, goals = graph.kinds != k.VANISHING, np.zeros(len(graph), bool)
    try:
        goals[seen] = graph.evaluate(goal, np.flatnonzero(seen)) != 0
    except NetError:  # in a marking that runs may never come to
        return []
    hopeful, (labels, closed) = _leading_to(goals, *graph.edges.T[:2]), _classes(graph)
    rests = graph.kinds == k.TANGIBLE
    left, found = closed & ~hopeful & rests, list[Term]()
    while left.any() and len(found) < MAX_CLASSES:
        members = (labels == labels[np.argmax(left)]) & rests
        term = _telling_apart(graph, members, hopeful & seen)
        left &= ~members & (graph.evaluate(term) == 0)
        found.append(term)
    return found


def _telling_apart(graph: ReachabilityGraph, members: Mask, others: Mask) -> Term:
    """Bounds on counts that all the members keep, and none of the others; 0 if there are no such bounds."""
    bounds, left = [], np.flatnonzero(others)
    for cell, colour in enumerate(graph.flat.cells.colours):
        inside, outside = graph.total([cell], members), graph.total([cell], left)
        for sign, bound, kept in (
            (">=", inside.min(), np.greater_equal),
            ("<=", inside.max(), np.less_equal),
        ):
            if not (keeps := kept(outside, bound)).all():
                bounds.append(apply(sign, TokenCount(*colour), float(bound)))
                left, outside = left[keeps], outside[keeps]
    return 0.0 if len(left) else apply("and", *bounds)


class TransientMarkings(NamedTuple):
    """Those that a run is sure to leave for good, sooner or later.

    Attributes:
        signature: A term whose value all but identifies a marking.
        exits: By that value, the path of a transition that leads out of the marking's class.
    """

    signature: Term
    exits: dict[float, str]


def transient_markings(net: BuiltNet) -> TransientMarkings | None:
    """None if there are none, or they cannot be found."""
    if (graph := _explored(net)) is None:
        return None
    flat, (sources, targets, rows), labels = graph.flat, graph.edges.T, _classes(graph)[0]
    # A delay can surely win its race if it can be as short as may be, or all its rivals can last for ever.
    early, late = (np.array(each, bool)[rows] for each in zip(*map(_range, flat.rows), (0, 0), strict=True))
    nodes = np.array([row.mode.node.number for row in flat.rows], int)[rows]
    lowest, highest = np.full(len(graph), len(net.nodes)), np.full(len(graph), -1)
    np.minimum.at(lowest, sources[~late], nodes[~late])
    np.maximum.at(highest, sources[~late], nodes[~late])
    alone = (highest[sources] < 0) | ((lowest[sources] == nodes) & (highest[sources] == nodes))
    sure = early | alone
    leaves = sure & (labels[sources] != labels[targets])
    at_exit = np.bincount(sources[leaves], minlength=len(graph)) > 0
    passing = _leading_to(at_exit, sources[sure], targets[sure]) & (graph.kinds == k.TANGIBLE)
    if not passing.any():
        return None
    draw, read = random.Random(0), {place for node in net.nodes for place in node.places_read()}
    signature = total(
        TokenCount(*each) * draw.getrandbits(30) for each in flat.cells.colours if each[0] in read
    )
    values = graph.evaluate(signature)
    by_class = dict(zip(labels[sources[leaves]].tolist(), nodes[leaves].tolist(), strict=True))
    any_exit = next(iter(by_class.values()))
    lasting = set(values[~passing & (graph.kinds != k.VANISHING)].tolist())
    exits = {
        value: net.nodes[by_class.get(label, any_exit)].path
        for value, label in zip(values[passing].tolist(), labels[passing].tolist(), strict=True)
        if value not in lasting
    }
    return TransientMarkings(signature, exits)


def _range(row: FlatMode) -> tuple[bool, bool]:
    """Whether a firing can come after any short time, and after any long one."""
    if row.law is None or row.idle:
        return True, True
    if getattr(row.law, "kind", "") in ("exponential", "weibull", "lognormal", "gamma", "normal"):
        return True, True
    return getattr(row.law, "low", None) == 0, False
