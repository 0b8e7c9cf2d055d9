"""The states that the model can reach and the links between them, generated as they are asked for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import sparse

from eoopn.errors import Unsupported
from eoopn.exact.markov.allocation import RULES
from eoopn.exact.markov.components import ComponentRules
from eoopn.exact.markov.encoding import UP
from eoopn.exact.markov.modes import ClockEvent, Ending, MissionMode
from eoopn.exact.markov.relevance import Relevance
from eoopn.exact.markov.states import StateIndex, States
from eoopn.model.system import ResolvedPhase, System
from eoopn.numerics import Array

MAX_TRANSITIONS = 30_000_000
CHANGE = ClockEvent()
_CELLS_AT_ONCE = 8_000_000
_CALL = 3_000
"""What it costs to look at any states at all, in transitions."""
_SAMPLE = 300
_WORTH_A_SURVEY = 100_000
_ALIKE = 0.25
"""The phases ahead are taken to have, on average, at least this share of the present one's transitions."""


class ModeStates:
    """The states of one mode."""

    def __init__(self, mode: MissionMode, table: StateIndex) -> None:
        self.mode, self.table = mode, table
        self.links: dict[ClockEvent, dict[tuple[ModeStates, tuple[Ending, ...]], ModeLink]] = {}
        self.followed: dict[ClockEvent, int] = {}
        """How many of the states each event's links cover."""
        self.surveyed = False


class ModeLink:
    """The rates or chances with which one mode's states lead to another's, with `outcomes` on the way."""

    def __init__(self, source: ModeStates, target: ModeStates, outcomes: tuple[Ending, ...]) -> None:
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
    """All modes so far. `start` has one state: that before time 0."""

    def __init__(self, system: System) -> None:
        self.system, self._transitions = system, 0.0
        self._components = ComponentRules(system)
        self._control = RULES[system.allocation](self._components)
        self._by_mode: dict[MissionMode, ModeStates] = {}
        self._relevance = cache(lambda roots: Relevance(self._components.at, roots))
        self._events = len(system.components) + len(system.shocks)
        coming = frozenset(rank for rank, mission in enumerate(system.ranked) if mission.probability)
        self.start = self._states_of(MissionMode((), coming))
        self.start.table.number(self._components.at.initial())

    def __len__(self) -> int:
        return sum(len(source.table) for source in self._by_mode.values())

    @property
    def losers(self) -> set[int]:
        """The ranks of the missions that can be lost, through some link or by their deadline."""
        by_event = (links for source in self._by_mode.values() for links in source.links.values())
        late = {rank for rank in self.start.mode.coming if self.system.ranked[rank].deadline is not None}
        return late | {each.mission for links in by_event for _, ends in links for each in ends if each.cause}

    def _states_of(self, mode: MissionMode) -> ModeStates:
        if mode not in self._by_mode:
            self._by_mode[mode] = ModeStates(mode, StateIndex(self._components.at.sizes))
        return self._by_mode[mode]

    def links(self, source: ModeStates, event: ClockEvent = CHANGE) -> list[ModeLink]:
        """Where an event leads from all states of a mode; by default, where failures and repairs do."""
        links, table = source.links.setdefault(event, {}), source.table
        width = self._events if event == CHANGE else 1
        at_once = max(_CELLS_AT_ONCE // (width * len(table.cells)), 1)
        while (first := source.followed.get(event, 0)) < len(table):
            if event == CHANGE and not source.surveyed and len(table) * width > _WORTH_A_SURVEY:
                source.surveyed = True
                self._foresee(self._survey(source) * max(len(self._ahead(source.mode)) * _ALIKE, 1))
            cells = table.cells[:, first : first + at_once]
            source.followed[event] = first + cells.shape[1]
            for mode, outcomes, states in self._follow(source.mode, event, cells, first):
                self._transitions += self._foresee(_CALL + len(states) * max(len(cells) / 32, 1))
                target = self._states_of(mode)
                if (target, outcomes) not in links:
                    links[target, outcomes] = ModeLink(source, target, outcomes)
                links[target, outcomes].add(states, target.table.number(states.cells))
        return list(links.values())

    def _foresee(self, transitions: float) -> float:
        """Refuse if so many more transitions could not be generated. Returns their number."""
        if self._transitions + transitions > MAX_TRANSITIONS:
            raise Unsupported(f"the chain is too large: the limit is about {MAX_TRANSITIONS:,} transitions")
        return transitions

    def _follow(
        self, mode: MissionMode, event: ClockEvent, cells: Array, first: int = 0
    ) -> Iterator[tuple[MissionMode, tuple[Ending, ...], States]]:
        components, control = self._components, self._control
        if event == CHANGE:
            states = components.moves(cells, control.laws(mode.runs), first)
        else:
            states = States.certain(cells, first)
        for after, outcomes, reached in control.play(mode, event, states):
            self._relevance(frozenset(phase.logic for phase in self._ahead(after))).merge(reached.cells)
            if not event.passing:
                components.queue(reached.cells, control.laws(after.runs))
            yield after, outcomes, reached

    def _ahead(self, mode: MissionMode) -> list[ResolvedPhase]:
        """The phases that are still to be judged."""
        missions = self.system.ranked
        begun = [p for run in mode.runs if not run.lost for p in missions[run.key[0]].phases[run.phase :]]
        return begun + [phase for rank in mode.coming for phase in missions[rank].phases]

    def _survey(self, source: ModeStates) -> float:
        """Estimate the mode's transitions by following a sample of states through ever more failures.

        A state with k components down is taken to be reached from k others, so the estimate tends to be low.
        """
        health = slice(len(self.system.components))
        down = (source.table.cells[health] != UP).sum(axis=0)
        cells = source.table.cells[:, down == np.bincount(down).argmax()]
        stands_for, transitions = np.ones(cells.shape[1]), 0.0
        random = np.random.default_rng(0)
        while total := stands_for.sum():
            cells = cells[:, random.choice(len(stands_for), _SAMPLE, p=stands_for / total)]
            before = (cells[health] != UP).sum(axis=0)
            children, shares = [cells[:, :0]], [np.empty(0)]
            for mode, _, states in self._follow(source.mode, CHANGE, cells):
                transitions += len(states) * total / _SAMPLE
                down = (states.cells[health] != UP).sum(axis=0)
                further = (down > before[states.origin]) & (mode == source.mode)
                children.append(states.cells[:, further])
                shares.append(total / _SAMPLE / down[further])
            self._foresee(transitions)
            cells, stands_for = np.concatenate(children, axis=1), np.concatenate(shares)
        return transitions
