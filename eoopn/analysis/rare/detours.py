"""Markings that bring a goal no nearer in firings, but after which it may be far likelier.

A storm raises a rate of failure, a broken crane holds up the repairs, and a sum of two queues can overflow by
either. Pilot runs that are drawn straight towards the goal would never learn of these.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from eoopn.analysis.rare.distances import Distance, GoalSearch, conditions_of
from eoopn.analysis.rare.gaps import Outcome
from eoopn.expressions.terms import Term, apply, leaves
from eoopn.petri.formulas import TokenCount
from eoopn.petri.transitions import Delay
from eoopn.petri.varying import rate_of, terms_of
from eoopn.reading.laws import VaryingLaw

FAR = 60
"""A count that raises a rate is followed so many tokens up, or as far as it goes."""
LONG_WAY = 4
"""A route of so many firings to one of several that are needed is a detour too."""
LONG_SUM, MOST_PARTS = 6, 4
"""A sum that needs so many firings, and has at most so many counts, has a detour for each."""


def detours(search: GoalSearch, value: Callable[[Term], float]) -> list[tuple[Distance, bool]]:
    """For the gaps that a search has met: the distance to each detour, and whether it has no definite end."""
    found: dict[Term, tuple[Distance, bool]] = {}
    for part in (each for each in search.part_ways if each.start >= LONG_WAY):
        found[part] = replace(part, term=apply("max", part.term - 1, 0.0), start=part.start - 1), False
    for gap, needed in list(search.open_gaps.items()):
        slopes = search.gaps.slopes(gap)
        pulls = search.gaps.pulls(slopes)
        for outcome, pull in pulls.items():
            for condition, is_open in _changes(search, value, outcome, pull > 0):
                is_new = condition not in found and slopes.keys().isdisjoint(leaves(condition))
                if is_new and (way := search.distance(condition)) and not _is_among(way, pulls):
                    found[condition] = way, is_open
        counts = {each: slope for each, slope in slopes.items() if isinstance(each, TokenCount)}
        for count, slope in counts.items() if needed >= LONG_SUM and 1 < len(counts) <= MOST_PARTS else ():
            condition = apply("<=", slope * (count - value(count)), -value(gap))
            if way := search.distance(condition):
                found[condition] = way, False
    return [(way, is_open) for way, is_open in found.values() if way.start and way.helpers]


def _is_among(way: Distance, outcomes: dict[Outcome, float]) -> bool:
    """Whether all its last firings are among some."""
    return all(helper in outcomes for helper, depth in way.helpers.items() if not depth)


def _changes(
    search: GoalSearch, value: Callable[[Term], float], outcome: Outcome, helps: bool
) -> Iterator[tuple[Term, bool]]:
    """Conditions under which an outcome that `helps` comes sooner, or one that hinders later or never."""
    if not helps:
        yield from ((apply("not", each), False) for each in conditions_of(outcome[0]) if value(each))
    for term, sign in _paces(outcome):
        for part, slope in search.gaps.slopes(term).items():
            is_wanted = (sign * slope > 0) == helps
            if isinstance(part, TokenCount) and is_wanted:
                yield apply(">=", part, value(part) + FAR), True
            else:
                yield part if is_wanted else apply("not", part), isinstance(part, TokenCount)


def _paces(outcome: Outcome) -> list[tuple[Term, int]]:
    """Terms with which an outcome comes sooner (1) or later (-1). A law's numbers are taken for times."""
    mode, branch = outcome
    paces = [(terms_of(mode).weight, 1), (mode.chances()[branch], 1), (terms_of(mode).busy, 1)]
    if isinstance(mode.node.transition, Delay):
        law, speed = mode.timing()
        numbers = law.numbers if isinstance(law, VaryingLaw) else ()
        paces += [(speed, 1), *((each, -1 if rate_of(law) is None else 1) for each in numbers)]
    return paces
