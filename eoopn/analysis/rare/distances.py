"""How many firings a marking lies from a goal, as a term. A poor guess costs runs, but biases nothing.

A comparison that does not hold needs some firings of the transitions that narrow its gap, and these need
their own conditions to hold first. The distances of `and` add up. Of alternatives, the one counts that has
come the greatest share of its way, so that each route shows progress however long it is.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from eoopn.analysis.rare.gaps import Gaps, Outcome
from eoopn.engine.unfolding import Unfolding
from eoopn.expressions.terms import CHECKS, COMPARISONS, Operation, Term, apply, is_constant, total
from eoopn.petri.formulas import TokenCount
from eoopn.petri.modes import Mode
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import condition_of, enabling, terms_of

MOST_DEPTH, MOST_COMBINED = 40, 32
"""Of the transitions in a chain, and of the routes that the alternatives under an `and` make."""
ROOM, ROOM_PER_MODE = 500, 30
"""Bounds both the size of a term and the steps of the search, which could else grow exponentially."""
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


@dataclass(frozen=True, eq=False)
class Distance:
    """A term that is 0 where a condition holds.

    Attributes:
        start: Its value in the first marking.
        size: About how many operations the term has.
        helpers: What shortens it, each with how many transitions lie between that and the condition.
        routes: The distance by each way there, if there are several.
        alternatives: For a helper, the distances of the innermost alternatives that it is a part of.
    """

    term: Term = 0.0
    start: float = 0.0
    size: int = 0
    helpers: dict[Outcome, int] = field(default_factory=dict)
    routes: tuple[Distance, ...] = ()
    alternatives: dict[Outcome, tuple[Distance, ...]] = field(default_factory=dict)


def conditions_of(mode: Mode) -> list[Term]:
    """All that must hold for a mode to fire."""
    if isinstance(mode.node.transition, Delay):
        parts = [enabling(mode)]
    else:
        parts = [apply(">=", TokenCount(*colour), count) for colour, count in mode.needs().items()]
        parts += [*map(condition_of, mode.tests), terms_of(mode).condition]
    return [*_conjuncts(parts), apply(">=", total(map(condition_of, mode.votes)), mode.quorum)]


def _size(term: Term) -> int:
    return 1 + sum(map(_size, term.operands)) if isinstance(term, Operation) else 1


def _joined(parts: Sequence[Distance], term: Term, start: float) -> Distance:
    helpers: dict[Outcome, int] = {}
    alternatives: dict[Outcome, tuple[Distance, ...]] = {}
    for part in parts:
        helpers |= {each: min(depth, helpers.get(each, depth)) for each, depth in part.helpers.items()}
        alternatives |= {each: alternatives.get(each, ()) + own for each, own in part.alternatives.items()}
    alternatives = {each: tuple(dict.fromkeys(own)) for each, own in alternatives.items()}
    return Distance(term, start, sum(part.size for part in parts), helpers, (), alternatives)


def _all(parts: Sequence[Distance]) -> Distance:
    whole = _joined(parts, total(part.term for part in parts), sum(part.start for part in parts))
    ways = [part.routes or (part,) for part in parts]
    are_few = 1 < math.prod(map(len, ways)) <= MOST_COMBINED
    return replace(whole, routes=tuple(map(_all, product(*ways)))) if are_few else whole


def nearest(parts: Sequence[Distance]) -> Distance:
    """The least of some distances, each stretched to be as long at the start as the longest."""
    if len(parts) == 1:
        return parts[0]
    longest = max(part.start for part in parts)
    terms = list(dict.fromkeys(apply("*", x.term, longest / x.start) if x.start else x.term for x in parts))
    least = apply("min", *terms) if len(terms) > 1 else terms[0]
    whole = _joined(parts, least, longest * all(part.start for part in parts))
    own: dict[Outcome, tuple[Distance, ...]] = defaultdict(tuple)
    for part in parts:
        for helper in part.helpers if part.start > 1 else ():
            own[helper] += (part,)
    routes = tuple(route for part in parts for route in part.routes or (part,))
    return replace(whole, routes=routes, alternatives=own | whole.alternatives)


class GoalSearch:
    """Works backwards from a condition. `value` gives a term's value in the first marking.

    Attributes:
        open_gaps: Those that it has met, each with the firings that it needs.
        part_ways: The routes to one firing, where several are needed.
    """

    def __init__(self, unfolding: Unfolding, value: Callable[[Term], float]) -> None:
        self._value, self._searched = value, 0
        self._room = ROOM + ROOM_PER_MODE * len(unfolding.modes)
        self._known: dict[Mode, Distance] = {}
        self._path: list[Mode] = []
        self.open_gaps: dict[Term, float] = {}
        self.part_ways: list[Distance] = []
        self.gaps = Gaps(unfolding, value)

    def distance(self, term: Term, wanted: bool = True) -> Distance | None:
        """To where a term is true, or false. None if that needs what is being looked for already."""
        if is_constant(term):
            return Distance() if bool(term) == wanted else None
        name, operands = (term.name, term.operands) if isinstance(term, Operation) else ("", ())
        if name in CHECKS or name in ("not", "/"):
            return self.distance(operands[0], wanted != (name == "not"))
        if name in ("and", "*", "min", "or"):
            return self._combined(
                [self.distance(each, wanted) for each in operands], wanted != (name == "or")
            )
        if name == "if":
            test, yes, no = operands
            return self.distance(
                apply("or", apply("and", test, yes), apply("and", apply("not", test), no)), wanted
            )
        if name in COMPARISONS:
            return self._compared(name if wanted else _OPPOSITE[name], *operands)
        return self._compared(">" if wanted else "<=", term, 0.0)

    def _combined(self, parts: list[Distance | None], needs_all: bool) -> Distance | None:
        found = [part for part in parts if part]
        if needs_all:
            return _all(found) if len(found) == len(parts) else None
        return nearest(found) if found else None

    def _compared(self, sign: str, left: Term, right: Term) -> Distance | None:
        if sign in ("==", "!="):
            signs = (">=", "<=") if sign == "==" else (">",) if right == 0 else (">", "<")
            return self._combined([self._compared(each, left, right) for each in signs], sign == "==")
        if isinstance(left, Operation) and left.name in CHECKS:
            return self._compared(sign, left.operands[0], right)
        if isinstance(left, Operation) and (sign, left.name, right) == (">", "*", 0):
            return self.distance(left)
        if isinstance(left, Operation) and left.name in ("min", "max"):
            parts = [self.distance(apply(sign, each, right)) for each in left.operands]
            return self._combined(parts, (left.name == "min") == (">" in sign))
        return self._closing(right - left if ">" in sign else left - right, strict="=" not in sign)

    def _closing(self, gap: Term, strict: bool) -> Distance | None:
        """To where a gap is below 0 or, unless `strict`, is 0."""
        slopes = self.gaps.slopes(gap)
        pulls = {each: pull for each, pull in self.gaps.pulls(slopes).items() if pull > 0}
        conditions = {each: slope for each, slope in slopes.items() if isinstance(each, Operation)}
        share = gap / min([*pulls.values(), *map(abs, conditions.values())], default=1.0)
        firings = apply("floor", share + 1e-9) + 1 if strict else apply("ceil", share - 1e-9)
        needed = max(self._value(firings := apply("max", firings, 0.0)), 0.0)
        size, self._searched = _size(firings), self._searched + 1
        if not (needed and (pulls or conditions)):
            return Distance(firings, needed, size)
        if self._searched > self._room:
            return Distance(firings, needed, size, dict.fromkeys(pulls, 0))
        self.open_gaps[gap] = needed
        ways = [self._firing(helper, needed) for helper in pulls]
        ways += [self._turning(each, slope < 0) for each, slope in conditions.items()]
        if not (feed := self._combined(ways, needs_all=False)):
            return None

        def through(way: Distance) -> Distance:
            if way.size > self._room:
                return Distance(firings, needed, size, way.helpers)
            term = Operation("if", (firings, apply("+", (firings - 1) * way.start, way.term), 0.0))
            term = firings if way.term == 1 else term
            return replace(way, term=term, start=needed * way.start, size=way.size + 2 * size, routes=())

        if sum(each.size + 1 for each in feed.routes) > 4 * self._room:
            return through(feed)
        if needed > 1:  # the firings need not all come by one route
            self.part_ways += feed.routes
            return through(feed)
        return replace(through(feed), routes=tuple(map(through, feed.routes)))

    def _turning(self, condition: Term, wanted: bool) -> Distance | None:
        """For a condition that is counted in a sum. Once it has turned, it is no nearer than at the start."""
        if not (found := self.distance(condition, wanted)) or not found.start:
            return None
        term = Operation("if", (condition, *(found.start, found.term)[:: 1 if wanted else -1]))
        return replace(found, term=term, size=found.size + _size(condition), routes=())

    def _firing(self, helper: Outcome, times: float) -> Distance | None:
        """To the first of so many firings."""
        mode, self._searched = helper[0], self._searched + 1
        if mode in self._path:
            return None
        found, supplies = self._known.get(mode), list[Distance | None]()
        if len(self._path) < MOST_DEPTH and self._searched < self._room:
            self._path.append(mode)
            found = found or self._enabling(mode)
            for place, token, count in mode.bound_takes() if found and times > 1 else ():
                supplies.append(self.distance(apply(">=", TokenCount(place, token), count * times)))
            self._path.pop()
            if not found:
                return None
            self._known[mode] = found

        def fired(way: Distance) -> Distance:
            helpers = _joined([way, *filter(None, supplies)], 0.0, 0.0).helpers
            helpers = {each: depth + 1 for each, depth in helpers.items()} | {helper: 0}
            routes = tuple(map(fired, way.routes))
            return replace(way, term=way.term + 1.0, start=way.start + 1, helpers=helpers, routes=routes)

        return fired(found or Distance())

    def _enabling(self, mode: Mode) -> Distance | None:
        """What holds at the start adds nothing, but there is no progress while it does not hold."""
        parts = conditions_of(mode)
        found = self._combined([self.distance(each) for each in parts if not self._value(each)], True)
        if found and found.start:
            held = apply("and", *filter(self._value, parts))
            term = Operation("if", (held, found.term, found.start))
            return replace(found, term=term, size=found.size + _size(held))
        return found


def _conjuncts(terms: Iterable[Term]) -> Iterable[Term]:
    for term in terms:
        is_and = isinstance(term, Operation) and term.name in ("and", "number")
        yield from _conjuncts(term.operands) if is_and else [term]
