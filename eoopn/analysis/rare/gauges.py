"""What the biasing of a net sees of its marking. `engine/kernel/contexts.py` says what gauges are."""

from __future__ import annotations

import math
import random
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from eoopn.analysis.rare.detours import detours
from eoopn.analysis.rare.distances import Distance, GoalSearch, nearest
from eoopn.analysis.rare.gaps import Outcome
from eoopn.engine import measures as m
from eoopn.engine.game import TokenGame
from eoopn.engine.unfolding import Unfolding
from eoopn.errors import EoopnWarning, NetError
from eoopn.expressions.terms import Term, apply, perhaps, total
from eoopn.petri.arcs import Take
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount, places_in
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import terms_of
from eoopn.reading.laws import VaryingLaw

LEVELS = 100
"""The level at the start. The goal lies at most so many above it."""
STAGES = 3
"""A clock has one factor until the alternatives that it helps have begun, and one for each third of them."""
MOST_UNSHARED = 12
"""With more delays, those that are alike share their factors."""
MOST_ROUTES, MOST_DETOURS = 16, 6
"""With detours of both sorts and the whole, they must not pass the kernel's `MOST_POLICIES`."""
MOST_COLOURS, MOST_ALTERNATIVES, LARGEST_ALTERNATIVE = 64, 8, 300
"""These keep the gauges quick to evaluate."""


class Route(NamedTuple):
    """One way to the goal, with a `level` of its own. By a detour, the `helpers` wait for a level."""

    level: Term
    length: float
    helpers: Iterable[Outcome]
    detour_helpers: Iterable[Outcome] = ()
    detour_end: float = LEVELS


class Gauges:
    """The gauges for one goal.

    Attributes:
        whole: By whatever route is nearest. Its level rises by about 1 with each firing on the way.
        views: Hashes of the places that matter: by their counts, by the orders of these, and by nothing.
        routes: One for each kind of alternative and of detour.
        stages: For a helper, how far the alternatives that it is a part of have come, from 0 to `STAGES`.
    """

    def __init__(self, unfolding: Unfolding, goal: Term) -> None:
        self._unfolding, self._value = unfolding, _first_values(unfolding.net)
        search = GoalSearch(unfolding, self._value)
        self._distance = distance = search.distance(goal) or Distance()
        self.whole = _route(distance)
        self._places, self._nodes = _influences(unfolding.net, goal)
        self._shares = sum(isinstance(x.node.transition, Delay) for x in unfolding.modes) > MOST_UNSHARED
        self.routes = [_route(each) for each in self._by_kind(distance.routes or [distance], MOST_ROUTES)]
        found = detours(search, self._value)
        for is_open in (False, True):
            for each in self._by_kind(
                [way for way, has_no_end in found if has_no_end == is_open], MOST_DETOURS
            ):
                self.routes.append(_route_by(each, is_open, distance))
        self.stages = {helper: _stage(each) for helper, each in distance.alternatives.items()}
        self.views = self._views()

    @property
    def measures(self) -> list[m.Sampled]:
        """What a plan needs, to have an observer for each gauge."""
        terms = [*(each.level for each in (self.whole, *self.routes)), *self.views, *self.stages.values()]
        return [m.Sampled(term) for term in dict.fromkeys(terms)]

    def _by_kind(self, ways: Iterable[Distance], most: int) -> list[Distance]:
        """Those that are alike are followed at once. So are several kinds, if there are too many."""
        kinds: dict[Hashable, list[Distance]] = defaultdict(list)
        for way in ways:
            kinds[way.start, frozenset(map(self.kind, way.helpers))].append(way)
        alike = sorted(kinds.values(), key=lambda each: each[0].start)
        size = -(-len(alike) // most) or 1
        return [
            nearest([x for kind in alike[at : at + size] for x in kind]) for at in range(0, len(alike), size)
        ]

    def kind(self, outcome: Outcome) -> Hashable:
        """Those of a kind differ only in the numbers in their names. None if it has no say in the goal."""
        mode, branch = outcome
        if mode.node.number not in self._nodes:
            return None
        if not self._shares:
            return outcome
        law, speed = mode.timing() if isinstance(mode.node.transition, Delay) else (None, 1.0)
        terms = speed, terms_of(mode).weight, mode.chances()[branch]
        numbers = law.given(_shape) if isinstance(law, VaryingLaw) else law, *map(_shape, terms)
        name = _unnumbered(f"{mode.node.path} {dict(mode.binding)}")
        return name, branch, numbers, self._distance.helpers.get(outcome)

    def _views(self) -> list[Term]:
        counts: dict[Hashable, list[TokenCount]] = defaultdict(list)
        for place in sorted(self._places):
            name, colours = self._unfolding.net.places[place].name, self._unfolding.colours[place]
            leaves = [TokenCount(place, each) for each in colours]
            for leaf in leaves if len(leaves) <= MOST_COLOURS else [TokenCount(place)]:
                counts[_unnumbered(f"{name} {leaf.where}") if self._shares else leaf].append(leaf)
        fine, coarse, draw = [], [], random.Random(0)
        for count in map(total, counts.values()):
            key, change = float(draw.getrandbits(28)), count - self._value(count)
            order = apply("ceil", 2.5 * apply("log1p", apply("abs", change)))
            fine.append(key * count)
            coarse.append(apply("if", apply("<", change, 0.0), -key, key) * order)
        return [total(fine), total(coarse), 0.0]


def _gain(distance: Distance) -> Term:
    gained = apply("*", distance.start - distance.term, min(LEVELS / (distance.start or 1), 1.0))
    return apply("floor", gained + 0.5)


def _route(distance: Distance) -> Route:
    return Route(LEVELS + _gain(distance), distance.start, distance.helpers)


def _route_by(detour: Distance, is_open: bool, goal: Distance) -> Route:
    """Progress towards the goal counts once the detour is made, or all along if it has no definite end."""
    then = _gain(goal) if is_open else apply("if", detour.term, 0.0, apply("max", _gain(goal), 0.0))
    end = LEVELS + math.floor(min(detour.start, LEVELS) + 0.5)
    return Route(LEVELS + _gain(detour) + then, detour.start + goal.start, goal.helpers, detour.helpers, end)


def _stage(alternatives: tuple[Distance, ...]) -> Term:
    small = [each for each in alternatives if each.size <= LARGEST_ALTERNATIVE][:MOST_ALTERNATIVES]
    left = apply("min", 1.0, 1.0, *(each.term / each.start for each in small))
    return apply("min", STAGES, apply("ceil", STAGES * (1 - 1e-9 - left)))


def _shape(term: Term) -> Term:
    return perhaps(term, lambda _: TokenCount(0))


def _unnumbered(name: str) -> str:
    return re.sub(r"\d+", "", name)


def _first_values(net: BuiltNet) -> Callable[[Term], float]:
    """In the first marking of some run in which time passes; failing that, in the initial one."""
    with warnings.catch_warnings(action="ignore", category=EoopnWarning):
        game = TokenGame(net, seed=0)
    for _ in islice(iter(lambda: game.step(0.0), None), 1000 + 20 * len(net.nodes)):
        pass
    if not 0 < game.next_time < math.inf:
        game.reset()

    def value(term: Term) -> float:
        with suppress(NetError):
            return game.evaluate(term)
        return 0.0

    return value


def _influences(net: BuiltNet, goal: Term) -> tuple[set[int], set[int]]:
    """The places and transitions that have a say in whether the goal is reached before the net stops."""
    changers, restarters = defaultdict(list), defaultdict(list)
    for node in net.nodes:
        taken = [place for arc, place in (*node.inputs, *node.counted, *node.votes) if isinstance(arc, Take)]
        for place in {*taken, *node.clears, *(link.place for link in node.outputs), node.board}:
            changers[place].append(node)
        for number in node.restarts:
            restarters[number].append(node)
    places = places_in(goal) | places_in(net.stop_condition) | ({net.stop.place} if net.stop else set())
    nodes: set[int] = set()
    waiting = [node for place in places for node in changers[place]]
    while waiting:
        if (node := waiting.pop()).number not in nodes:
            nodes.add(node.number)
            waiting += [each for place in node.places_read() - places for each in changers[place]]
            waiting += restarters[node.number]
            places |= node.places_read()
    return places, nodes
