"""Models that come down to one fault tree: one occurrence, and one logic that is judged once, at the end."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.bdd.elements import CERTAIN, up_and_down
from eoopn.exact.bdd.scope import check_scope
from eoopn.exact.bdd.survival import Survival
from eoopn.exact.bdd.timetable import timetables
from eoopn.exact.bdd.unrolling import Unrolling, owner_of
from eoopn.exact.semantics.missions import runs_once
from eoopn.model.logic import Logic, has_negation
from eoopn.model.system import System

_VALUES_AT_ONCE = 20_000_000


def as_fault_tree(system: System) -> tuple[Logic, dict[str, float]]:
    """The success logic over elements, and their hazards at the end. Refuses other models."""
    relevant = check_scope(system)
    if runs_once(system) and not system.overlapping and not any(phase.renew for phase in system.phases):
        ((_, timetable),) = timetables(system)
        run = Unrolling(timetable, relevant, []).of(timetable.taking_place[0])
        logic, *others = (check.logic for check in run.checks)
        if not others or (set(others) == {logic} and not has_negation(logic)):
            return logic, {element: float(row[-1]) for element, row in run.hazards.items()}
    raise Unsupported("the model is more than one fault tree over one mission")


def conditionals(
    system: System, parts: Sequence[str], *, tossed: bool = False
) -> dict[str, tuple[float, float]]:
    """For each component or shock, the unreliability if it never fails, and if it has failed from the start.

    These are the conditional probabilities behind Birnbaum's and the other importance measures. All come from
    one decision diagram.

    Args:
        system: A model's resolved form, `Model.system`.
        parts: The names of the components and shocks to condition on, one at a time.
        tossed: For structural importance. If true, every other component is down with chance 1/2, whatever
            its laws, and no other shock strikes.

    Returns:
        For each of `parts`, the two unreliabilities. They are equal if the logic does not depend on it.

    Raises:
        Unsupported: The model is not a single fault tree without repair, or is too large.

    Example:
        >>> from eoopn import Model
        >>> from eoopn.exact import conditionals
        >>> model = Model(
        ...     components={"a": {"failure": {"probability": 0.1}}, "b": {"failure": {"probability": 0.2}}},
        ...     phases=[{"name": "run", "duration": 1, "works": "a | b"}],
        ... )
        >>> [round(each, 12) for each in conditionals(model.system, ["a"])["a"]]
        [0.0, 0.2]
    """
    logic, hazards = as_fault_tree(system)
    if tossed:
        hazards = {each: math.log(2) * (owner_of(each) in system.components) for each in hazards}
    element_of = {owner_of(element): element for element in hazards}
    at_once = max(_VALUES_AT_ONCE // (2 * len(hazards) + 1), 1)
    found: dict[str, tuple[float, float]] = {}
    for first in range(0, len(parts), at_once):
        batch = parts[first : first + at_once]
        cases = {element: np.full((len(batch), 2), hazard) for element, hazard in hazards.items()}
        for at, name in enumerate(batch):
            if name in element_of:
                cases[element_of[name]][at] = 0.0, CERTAIN
        hazard = Survival().single(
            logic, {name: each.ravel() for name, each in cases.items()}, 2 * len(batch)
        )
        pairs = up_and_down(hazard)[1].reshape(-1, 2).tolist()
        found |= {name: (perfect, failed) for name, (perfect, failed) in zip(batch, pairs, strict=True)}
    return found
