"""The chance of passing a series of checks, with modules and independent groups solved apart.

This is the modularisation of a fault tree (Dutuit and Rauzy, 1996). Invariant: parts that are solved apart
share no element, so that their cumulative hazards add.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from eoopn.exact.bdd.elements import Check, Hazards, hazard_of, up_and_down
from eoopn.exact.bdd.state_table import StateTable
from eoopn.exact.semantics import structure
from eoopn.model.logic import Logic, all_of, has_negation, leaf, names, walk
from eoopn.numerics import Floats
from eoopn.numerics.limits import DiagramTooLarge

QUICK_TABLES = 4e8
"""The cost of tables that take no longer than loading the compiled code for diagrams."""
MAX_TABLES = 3e10
_COST_OF_STEP = 1000
"""So much of a table's cost buys one step towards a diagram, so that a vain attempt costs the less."""


@dataclass
class Survival:
    """Solves series of checks, and counts in `effort` what that took."""

    effort: Counter[str] = field(default_factory=Counter)
    _table_cost: float = 0.0

    def series(self, checks: Sequence[Check], hazards: Hazards, columns: int) -> Floats:
        """The hazard of a loss at or before each column. Columns must be in order of time."""
        elements = dict(hazards)
        logics = self._collapse([check.logic for check in checks], elements)
        parts = {logic: structure.conjuncts(logic) for logic in dict.fromkeys(logics)}
        groups = structure.independent_groups(part for each in parts.values() for part in each)
        group_of = {part: number for number, group in enumerate(groups) for part in group}
        split: list[list[Check]] = [[] for _ in groups]
        for logic, check in zip(logics, checks, strict=True):
            by_group = defaultdict(list)
            for part in parts[logic]:
                by_group[group_of[part]].append(part)
            for number, own in by_group.items():
                _append(split[number], Check(all_of(own), list(check.columns)))
        total = np.zeros(columns)
        for group in split:
            found = np.zeros(columns)
            found[[column for check in group for column in check.columns]] = self._group(group, elements)
            total += np.maximum.accumulate(found)
        return total

    def single(self, logic: Logic, hazards: Hazards, columns: int) -> Floats:
        """The hazard of some logic being false, in each of some unrelated columns."""
        elements = dict(hazards)
        return self._group([Check(self._collapse([logic], elements)[0], list(range(columns)))], elements)

    def _collapse(self, logics: Sequence[Logic], elements: dict[str, Floats]) -> list[Logic]:
        """The logic with its modules turned into new elements.

        A module with `not` can come up again, unlike an element, so it stays unless it is judged only once.
        """
        distinct = list(dict.fromkeys(logics))
        roots = structure.simplified(distinct)
        modules = structure.modules(roots)
        new: dict[Logic, Logic] = {}
        revives: set[Logic] = set()
        for node in walk(*roots):
            new[node] = structure.with_inputs(node, [new[each] for each in node.inputs])
            if len(logics) > 1 and (node.negated or not revives.isdisjoint(node.inputs)):
                revives.add(node)
            elif node.inputs and node in modules:
                name = f"module {len(elements)}"
                elements[name], new[node] = self._module(new[node], elements), leaf(name)
                self.effort["modules"] += 1
        collapsed = {logic: new[root] for logic, root in zip(distinct, roots, strict=True)}
        return [collapsed[logic] for logic in logics]

    def _module(self, logic: Logic, elements: Hazards) -> Floats:
        rows = np.array([elements[name] for name in names(logic)])
        if logic.negated and logic.inputs[0].name is not None:
            return hazard_of(*reversed(up_and_down(rows[0])))
        if len(rows) == len(logic.inputs) and all(each.name is not None for each in logic.inputs):
            return _at_least(logic.need, rows)
        cases: dict[bytes, int] = {}
        same_as = [cases.setdefault(case.tobytes(), column) for column, case in enumerate(rows.T)]
        columns = list(cases.values())
        return self._group([Check(logic, columns)], elements)[np.searchsorted(columns, same_as)]

    def _group(self, checks: Sequence[Check], elements: Hazards) -> Floats:
        """The hazard of a loss at each column of each check, by the cheaper of a table and a diagram."""
        if len(checks) == 1 and checks[0].logic.name is not None:
            return elements[checks[0].logic.name][checks[0].columns]
        table = StateTable(checks)
        if table.cost > max(QUICK_TABLES - self._table_cost, QUICK_TABLES / 1000):
            affordable = self._table_cost + table.cost <= MAX_TABLES
            try:
                return self._by_diagram(
                    checks, elements, int(table.cost / _COST_OF_STEP) if affordable else None
                )
            except DiagramTooLarge:
                if not affordable:
                    raise
        self._table_cost += table.cost
        self.effort["tables"] += 1
        return table.hazards(elements)

    def _by_diagram(self, checks: Sequence[Check], elements: Hazards, steps: int | None) -> Floats:
        from eoopn.exact.bdd.phase_diagrams import build_diagrams  # loads Numba

        diagrams = build_diagrams([check.logic for check in checks], steps)
        self.effort.update(diagrams=1, nodes=diagrams.store.size)
        return diagrams.hazards([check.columns for check in checks], elements)


def _append(checks: list[Check], check: Check) -> None:
    """Coherent logic that is true now has been so all along, so checks of it in a row are one."""
    if checks and checks[-1].logic is check.logic and not has_negation(check.logic):
        checks[-1].columns.extend(check.columns)
    else:
        checks.append(check)


def _at_least(need: int, rows: Floats) -> Floats:
    """One gate over independent elements: count those up, or those down, whichever settles it sooner."""
    up, down = up_and_down(rows)
    fatal = len(rows) - need + 1
    hit, miss = (up, down) if need < fatal else (down, up)
    short, reached = np.zeros((min(need, fatal), rows.shape[1])), np.zeros(rows.shape[1])
    short[0] = 1.0
    for yes, no in zip(hit, miss, strict=True):
        counted = short * yes
        short *= no
        short[1:] += counted[:-1]
        reached += counted[-1]
    return hazard_of(reached, short.sum(axis=0)) if need < fatal else hazard_of(short.sum(axis=0), reached)
