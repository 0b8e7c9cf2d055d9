"""Common-cause groups, written out as one event for each set of members that can fail together."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from itertools import accumulate, combinations

from eoopn.errors import suggest
from eoopn.formats.safe_xml import Element, attribute, error
from eoopn.formats.trees.openpsa.document import content, only, parts, whole
from eoopn.formats.trees.openpsa.expressions import Expressions
from eoopn.formats.trees.openpsa.quantity import Quantity

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
MAX_EVENTS = 5000


def joint_failures(
    group: Element, members: list[str], scope: str, expressions: Expressions
) -> Iterator[tuple[tuple[str, ...], Quantity]]:
    """Each set of members, and the probability of the event that fails just those."""
    if (model := attribute(group, "model")) not in MODELS:
        raise error(group, f"unknown common-cause model {model!r}{suggest(model, MODELS)}")
    if len(members) < 2:
        raise error(group, "a common-cause group needs two members or more")
    given = parts(group, "members", "distribution")
    if ("factor" in given) == ("factors" in given):
        raise error(group, "a common-cause group needs either one <factor> or <factors>")
    total = expressions.probability(only(given["distribution"], "expression"), scope)
    lowest = {"beta-factor": len(members), "MGL": 2}.get(model, 1)
    written = [given["factor"]] if "factor" in given else content(given["factors"])
    elements = _by_level(written, model, lowest, len(members))
    factors = {
        level: expressions.probability(only(each, "expression"), scope) for level, each in elements.items()
    }
    for level in (level for level in range(lowest, max(factors, default=lowest) + 1) if level not in factors):
        raise error(group, f"the factor of level {level} is missing")
    shares = _shares(group, model, len(members), factors)
    if sum(math.comb(len(members), size) for size in shares) > MAX_EVENTS:
        raise error(group, f"this group would need more than {MAX_EVENTS:,} events; give it fewer levels")
    for size, share in shares.items():
        for subset in combinations(members, size):
            yield subset, share * total


def _by_level(factors: list[Element], model: str, lowest: int, size: int) -> dict[int, Element]:
    found: dict[int, Element] = {}
    level = lowest - 1
    for factor in factors:
        level = whole(factor, "level") if "level" in factor.attrib else level + 1
        if model == "beta-factor" and level == 2:  # tools differ on the level of the one factor
            level = size
        if not lowest <= level <= size or level in found:
            raise error(factor, f"this {model} group takes one factor for each level from {lowest} to {size}")
        found[level] = factor
    return found


def _shares(group: Element, model: str, size: int, factors: dict[int, Quantity]) -> dict[int, Quantity]:
    """By the number of members: the share of one member's probability that each such set has."""
    one, zero = Quantity(1), Quantity(0)
    if model == "beta-factor":
        return {1: one - factors[size], size: factors[size]}
    levels = range(1, max(factors) + 1)
    if model == "phi-factor":
        if not math.isclose(total := sum(each.value for each in factors.values()), 1, abs_tol=1e-4):
            raise error(group, f"phi factors must add up to 1, and these give {total:g}")
        return {k: factors[k] for k in levels}
    if model == "MGL":
        at_least = accumulate((factors[k] for k in levels[1:]), operator.mul, initial=one)
        exactly = {k: share * (one - factors.get(k + 1, zero)) for k, share in enumerate(at_least, 1)}
    elif (weight := sum((factors[k] * k for k in levels), zero)).value:
        exactly = {k: factors[k] * k / weight for k in levels}
    else:
        raise error(group, "the alpha factors are all 0")
    return {k: share / math.comb(size - 1, k - 1) for k, share in exactly.items()}
