"""The states that the model can reach and the links between them, generated as they are asked for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import sparse

from eoopn.exact.markov.allocation import RULES
from eoopn.exact.markov.cells import UP
from eoopn.exact.markov.limits import Budget
from eoopn.exact.markov.modes import Event, Mode, Outcome
from eoopn.exact.markov.plant import Plant
from eoopn.exact.markov.relevance import Relevance
from eoopn.exact.markov.states import Array, States, Table
from eoopn.model.system import Phase, System

CHANGE = Event()
_CELLS_AT_ONCE = 8_000_000
_CALL = 3_000
"""What it costs to look at any states at all, in transitions."""
_SAMPLE = 300
_WORTH_A_SURVEY = 100_000
_ALIKE = 0.25
"""The phases ahead are taken to have, on average, at least this share of the present one's transitions."""


class Sheet:
    """The states of one mode."""

    def __init__(self, mode: Mode, table: Table) -> None:
        self.mode, self.table = mode, table
        self.links: dict[Event, dict[tuple[Sheet, tuple[Outcome, ...]], Link]] = {}
        self.followed: dict[Event, int] = {}
        """How many of the states each event's links cover."""
        self.surveyed = False


class Link:
    """The rates or chances with which one sheet's states lead to another's, with `outcomes` on the way."""

    def __init__(self, source: Sheet, target: Sheet, outcomes: tuple[Outcome, ...]) -> None:
        self.source, self.target, self.outcomes = source, target, outcomes
        self._parts: list[tuple[Array, Array, Array]] = []
        self._matrix = sparse.csc_array((0, 0))

    def add(self, states: States, numbers: Array) -> None:
        """Link the origins of the states to the states themselves, which have these numbers in the target."""
        self._parts.append((states.weight, numbers, states.origin))

    @property
    def matrix(self) -> sparse.csc_array:
        """A row for each state of the target, and a column for each state of the source."""
        shape = len(self.target.table), len(self.source.table)
        if self._matrix.shape != shape:
            self._matrix.resize(shape)
        if self._parts:
            weights, rows, columns = map(np.concatenate, zip(*self._parts, strict=True))
            added = sparse.coo_array((weights, (rows, columns)), shape).tocsc()  # sums duplicates
            self._matrix = self._matrix + added if self._matrix.nnz else added
            self._parts.clear()
        return self._matrix


class Space:
    """All sheets so far. `start` has one state: that before time 0."""

    def __init__(self, system: System, budget: Budget) -> None:
        self.system, self._budget = system, budget
        self._plant = Plant(system)
        self._control = RULES[system.allocation](self._plant)
        self._sheets: dict[Mode, Sheet] = {}
        self._relevance = cache(lambda roots: Relevance(self._plant.at, roots))
        self._events = len(system.components) + len(system.shocks)
        coming = frozenset(rank for rank, mission in enumerate(system.ranked) if mission.probability)
        self.start = self._sheet(Mode((), coming))
        self.start.table.number(self._plant.at.initial())

    def __len__(self) -> int:
        return sum(len(sheet.table) for sheet in self._sheets.values())

    @property
    def losers(self) -> set[int]:
        """The ranks of the missions that can be lost, through some link or by their deadline."""
        links = (
            link for sheet in self._sheets.values() for each in sheet.links.values() for link in each.values()
        )
        late = {rank for rank in self.start.mode.coming if self.system.ranked[rank].deadline is not None}
        return late | {each.mission for link in links for each in link.outcomes if each.cause}

    def _sheet(self, mode: Mode) -> Sheet:
        if mode not in self._sheets:
            self._sheets[mode] = Sheet(mode, Table(self._plant.at.sizes))
        return self._sheets[mode]

    def links(self, sheet: Sheet, event: Event = CHANGE) -> list[Link]:
        """Where an event leads from all states of a sheet; by default, where failures and repairs do."""
        links, table = sheet.links.setdefault(event, {}), sheet.table
        width = self._events if event == CHANGE else 1
        at_once = max(_CELLS_AT_ONCE // (width * len(table.cells)), 1)
        while (first := sheet.followed.get(event, 0)) < len(table):
            if event == CHANGE and not sheet.surveyed and len(table) * width > _WORTH_A_SURVEY:
                sheet.surveyed = True
                self._budget.foresee(self._survey(sheet) * max(len(self._ahead(sheet.mode)) * _ALIKE, 1))
            cells = table.cells[:, first : first + at_once]
            sheet.followed[event] = first + cells.shape[1]
            for mode, outcomes, states in self._follow(sheet.mode, event, cells, first):
                self._budget.generate(_CALL + len(states) * max(len(cells) / 32, 1))
                target = self._sheet(mode)
                if (target, outcomes) not in links:
                    links[target, outcomes] = Link(sheet, target, outcomes)
                links[target, outcomes].add(states, target.table.number(states.cells))
        return list(links.values())

    def _follow(
        self, mode: Mode, event: Event, cells: Array, first: int = 0
    ) -> Iterator[tuple[Mode, tuple[Outcome, ...], States]]:
        plant, control = self._plant, self._control
        if event == CHANGE:
            states = plant.moves(cells, control.regime(mode.runs), first)
        else:
            states = States.certain(cells, first)
        for after, outcomes, reached in control.play(mode, event, states):
            self._relevance(frozenset(phase.logic for phase in self._ahead(after))).merge(reached.cells)
            if not event.passing:
                plant.queue(reached.cells, control.regime(after.runs))
            yield after, outcomes, reached

    def _ahead(self, mode: Mode) -> list[Phase]:
        """The phases that are still to be judged."""
        missions = self.system.ranked
        begun = [p for run in mode.runs if not run.lost for p in missions[run.key[0]].phases[run.phase :]]
        return begun + [phase for rank in mode.coming for phase in missions[rank].phases]

    def _survey(self, sheet: Sheet) -> float:
        """Estimate the sheet's transitions by following a sample of states through ever more failures.

        A state with k components down is taken to be reached from k others, so the estimate tends to be low.
        """
        health = slice(len(self.system.components))
        down = (sheet.table.cells[health] != UP).sum(axis=0)
        cells = sheet.table.cells[:, down == np.bincount(down).argmax()]
        stands_for, transitions = np.ones(cells.shape[1]), 0.0
        random = np.random.default_rng(0)
        while total := stands_for.sum():
            cells = cells[:, random.choice(len(stands_for), _SAMPLE, p=stands_for / total)]
            before = (cells[health] != UP).sum(axis=0)
            children, shares = [cells[:, :0]], [np.empty(0)]
            for mode, _, states in self._follow(sheet.mode, CHANGE, cells):
                transitions += len(states) * total / _SAMPLE
                down = (states.cells[health] != UP).sum(axis=0)
                further = (down > before[states.origin]) & (mode == sheet.mode)
                children.append(states.cells[:, further])
                shares.append(total / _SAMPLE / down[further])
            self._budget.foresee(transitions)
            cells, stands_for = np.concatenate(children, axis=1), np.concatenate(shares)
        return transitions
