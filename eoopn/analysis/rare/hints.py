"""Where a model's structure says to look for rare losses. A poor hint costs runs, but biases nothing."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from eoopn.engine.compiler.program import Program
from eoopn.laws import NEVER
from eoopn.model import logic
from eoopn.model.system import System
from eoopn.templates.protocol import Request, causes_harm, health

UNLIKELY = 0.05
"""A branch with less chance than this is favoured like a failure."""
WIDEST_GATE = 200


def _harmed(program: Program) -> list[set[str]]:
    """The ids of the harmful tokens put by each item that can be biased: clocks, then branches of choices."""
    items = [*(clock.rows for clock in program.clocks), *([row] for row in program.choices)]
    return [{token.id for row in rows for _, token, _ in row.puts if causes_harm(token)} for rows in items]


def favoured(program: Program) -> NDArray[np.bool_]:
    """For each item, whether to favour its firing."""
    unlikely = [False] * len(program.clocks) + [row.weight < UNLIKELY for row in program.choices]
    return np.array([bool(ids) for ids in _harmed(program)]) | unlikely


def partners(system: System, program: Program) -> NDArray[np.float64]:
    """By component and item, how closely the item's firing would follow up that component's failure."""
    number = {name: at for at, name in enumerate(system.components)}
    close = _redundancy(system, number)
    victim = {
        id: at for name, at in number.items() for id in (health(name, "up").id, Request("hit", name).id)
    }
    victims = ([victim[id] for id in ids & victim.keys()] for ids in _harmed(program))
    return np.array([close[:, each].max(axis=1, initial=0.0) for each in victims]).T


def _redundancy(system: System, number: dict[str, int]) -> NDArray[np.float64]:
    """For two components that back each other up, 1 over the size of the smallest gate where they do."""
    close = np.zeros((len(number), len(number)))

    def back_up(sides: list[set[int]]) -> None:
        members = sorted(set().union(*sides))
        if len(members) <= WIDEST_GATE:
            within = np.array([[member in side for member in members] for side in sides], float)
            across = np.outer(within.sum(axis=0), within.sum(axis=0)) > within.T @ within
            pairs = np.ix_(members, members)
            close[pairs] = np.maximum(close[pairs], across / len(members))

    for name in (*system.standby, *system.priority_and):
        back_up([{number[part]} for part in system.parts[name]])
    under: dict[logic.Logic, set[int]] = {}
    for node in logic.walk(*(phase.logic for phase in system.phases)):
        sides = [under[each] for each in node.inputs]
        under[node] = (
            set().union(*sides) if node.name is None else {number[p] for p in system.parts[node.name]}
        )
        if 0 < node.need < len(sides):
            back_up(sides)
    return close


def lead_times(system: System) -> list[float]:
    """A failure shortly before a phase begins may matter where an earlier one would have been mended."""
    missions = system.missions.values()
    laws = {law for name in system.components for law in system.repair_laws(name) if law != NEVER}
    means = [mean for law in laws if 0 < (mean := law.expectation()) < math.inf]
    if not means or (len(system.phases) == 1 and not any(m.start or m.every for m in missions)):
        return []
    longest = max(max(m.start, m.every or 0, *(p.duration.expectation() for p in m.phases)) for m in missions)
    return leads_between(means, longest)


def leads_between(means: list[float], longest: float) -> list[float]:
    """Falling lead times, for repairs with these mean times in a phase that is at most so long."""
    leads, lead = [], 2 * min(means)
    while lead < min(longest / 4, 16 * max(means)):
        leads.append(lead)
        lead *= 4
    return leads[::-1]
