"""Where a model's structure says to look for rare losses. A poor hint costs runs, but biases nothing."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from eoopn.engine.compiler.modes import CompiledMode
from eoopn.engine.compiler.program import Program
from eoopn.laws import NEVER
from eoopn.model import logic
from eoopn.model.system import System
from eoopn.templates.protocol import Request, causes_harm, health

UNLIKELY = 0.05
"""A branch with less chance than this is sought like a failure."""
WIDEST_GATE = 200


def _items(program: Program) -> list[list[CompiledMode]]:
    """What the kernel can bias: the clocks, then the branches of choices."""
    return [*(clock.rows for clock in program.clocks), *([row] for row in program.choices)]


def sought(program: Program) -> NDArray[np.bool_]:
    """For each item, whether to favour its firing."""
    harmful = [
        any(causes_harm(token) for row in rows for _, token, _ in row.puts) for rows in _items(program)
    ]
    return np.array(harmful) | np.array(
        [False] * len(program.clocks) + [r.weight < UNLIKELY for r in program.choices]
    )


def partners(system: System, program: Program) -> NDArray[np.float64]:
    """By component and item, how closely the item's firing would follow up that component's failure."""
    number = {name: at for at, name in enumerate(system.components)}
    close = _redundancy(system, number)
    victim = {
        id: at for name, at in number.items() for id in (health(name, "up").id, Request("hit", name).id)
    }
    columns = []
    for rows in _items(program):
        ids = {token.id for row in rows for _, token, _ in row.puts if causes_harm(token)}
        columns.append(close[:, [victim[id] for id in ids & victim.keys()]].max(axis=1, initial=0.0))
    return np.array(columns).T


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
    leads, lead = [], 2 * min(means)
    while lead < min(longest / 4, 16 * max(means)):
        leads.append(lead)
        lead *= 4
    return leads[::-1]
