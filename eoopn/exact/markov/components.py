"""The components and all that ties them together, apart from the missions: their states and their moves.

Every method works on many states at once.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.markov.encoding import DOWN, GONE, IN_ORDER, LATE, RESTING, UP, Encoding, StateBatch
from eoopn.exact.markov.limits import MAX_OUTCOMES
from eoopn.exact.markov.states import States
from eoopn.exact.semantics.laws import LawsInForce, rate_of, shock_demand
from eoopn.model.system import ResolvedPhase, ResolvedStandby, System
from eoopn.numerics import Array


class ComponentRules:
    """The rules by which components fail, are repaired and take over from each other."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.at = Encoding(system)
        self._switching = self.at.switching

    def moves(self, cells: Array, laws: LawsInForce, first: int = 0) -> States:
        """Where one failure, shock or repair leads, once settled, from states numbered from `first`."""
        events = [each for each in self._events(cells, laws) if each[0].any()]
        sources = [np.flatnonzero(rates) for rates, _, _ in events]
        states = States.certain(cells, first).take(np.concatenate([np.empty(0, int), *sources]))
        end = 0
        for (rates, failed, repaired), source in zip(events, sources, strict=True):
            part = slice(end, end := end + len(source))
            states.weight[part] = rates[source]
            self._fail(states.cells[:, part], failed, np.True_)
            if repaired is not None:
                rests = self.system.components[repaired].reuse == "next_phase"
                self._restore(states.cells[:, part], repaired, RESTING if rests else UP)
                if repaired in self.at.repairs:
                    states.cells[self.at.repairs[repaired], part] += 1
        self.settle(states, laws)
        return states

    def _events(self, cells: Array, laws: LawsInForce) -> Iterator[tuple[Array, Sequence[str], str | None]]:
        """Each event's rate by state, what it fails and what it repairs."""
        now = StateBatch(self.at, cells)
        for name in self.system.components:
            (law, duty), (idle, _) = laws.failure(name), laws.failure(name, serving=False)
            if (serving := rate_of(law) * duty) or rate_of(idle):
                rates = np.where(self._switching.in_service(now, name), serving, rate_of(idle))
                yield now.exposed(name) * rates, [name], None
            if name in self.at.repairable and (rate := rate_of(laws.repair(name))):
                served = cells[self.at.queue[name]] == 1 if name in self.at.queue else now.awaits_repair(name)
                yield served * rate, [], name
        for name, shock in self.system.shocks.items():
            felt = (cells[[self.at.health[each] for each in shock.hits]] == UP).any(axis=0)
            yield felt * rate_of(laws.shock(name)), shock.hits, None

    def renew(self, states: States, components: Iterable[str]) -> None:
        """Make components as good as new."""
        for name in components:
            self._restore(states.cells, name, UP)

    def _restore(self, cells: Array, name: str, health: int) -> None:
        """It leaves its crew's queue now, so that it joins at the back if it fails again at once."""
        row = cells[self.at.health[name]]
        row[row != GONE] = health
        if name in self.at.queue:
            cells[self.at.queue[name]] = 0

    def end_rests(self, states: States) -> None:
        """End the rest of repaired components, as a phase is due."""
        health = states.cells[: len(self.at.health)]
        health[health == RESTING] = UP

    def take_up(
        self, states: States, starts: Iterable[tuple[ResolvedPhase, Collection[str]]], laws: LawsInForce
    ) -> None:
        """Draw the failures on demand of phases that start with these names."""
        system, now = self.system, StateBatch(self.at, states.cells)
        draws: list[tuple[Array, float, Sequence[str]]] = []
        for phase, held in starts:
            for name in dict.fromkeys(part for each in sorted(held) for part in system.parts[each]):
                if chance := laws.demand(name):
                    draws.append((now.exposed(name) & self._switching.in_service(now, name), chance, [name]))
            for shock in system.shocks.values():
                if chance := shock_demand(shock, phase):
                    draws.append((np.ones(len(states), bool), chance, shock.hits))
        outcomes = np.exp2(sum(where for where, chance, _ in draws if chance < 1)).sum()
        if outcomes > MAX_OUTCOMES:
            raise Unsupported(f"the draws as a phase starts have more than {MAX_OUTCOMES:,} outcomes")
        self._draw(states, draws)

    def _draw(self, states: States, draws: Iterable[tuple[Array, float, Sequence[str]]]) -> Array:
        """Make draws together: where, with what chance, and what fails. Returns each state's old position."""
        before = np.arange(len(states))
        for where, chance, hits in draws:
            struck, parents = states.fork(where[before], chance)
            self._fail(states.cells, hits, struck)
            before = before[parents]
        return before

    def _fail(self, cells: Array, components: Iterable[str], where: Array | np.bool_) -> None:
        for name in components:
            health = cells[self.at.health[name]]
            health[where & (health == UP)] = DOWN

    def settle(self, states: States, laws: LawsInForce) -> None:
        """Follow up what has just changed, through priority ANDs, standby blocks and dependencies."""
        while True:
            self._order(states.cells)
            changed = self._release(states.cells)
            for block in self.system.standby.values():
                changed = self._switch_over(states, block, laws, changed)
            for name, row in self.at.short.items():
                gap = self._switching.has_gap(StateBatch(self.at, states.cells), self.system.standby[name])
                turning = ~changed & (gap != states.cells[row])
                states.cells[row, turning] ^= 1
                changed |= turning
            if not (self._strike(states.cells, ~changed) | changed).any():
                return

    def _order(self, cells: Array) -> None:
        now = StateBatch(self.at, cells)
        for name, gate in self.system.priority_and.items():
            rows = self.at.order[name]
            old, occurred = cells[rows], np.array([~now.true(each) for each in gate.inputs])
            late = np.zeros_like(occurred)
            late[:-1] = (old[:-1] != IN_ORDER) & (old[1:] != 0) & occurred[1:]
            cells[rows] = occurred * np.where(late, LATE, IN_ORDER)

    def _release(self, cells: Array) -> Array:
        """Take units that are down out of service. Returns where there were any."""
        now, changed = StateBatch(self.at, cells), np.zeros(cells.shape[1], bool)
        for name, block in self.system.standby.items():
            for unit, leaving in self._switching.leaving(now, block):
                cells[self.at.serving[name][unit], leaving] = 0
                changed |= leaving
        return changed

    def _switch_over(
        self, states: States, block: ResolvedStandby, laws: LawsInForce, changed: Array
    ) -> Array:
        """Let the first waiting unit take over where nothing has `changed`. Returns where anything has."""
        rows, broken = self.at.serving[block.name], self.at.broken[block.name]
        for unit in block.units:
            now = StateBatch(self.at, states.cells)
            if not (gap := ~changed & self._switching.has_gap(now, block)).any():
                break
            if not (called := self._switching.called(now, block, unit, gap)).any():
                continue
            stuck, parents = states.fork(called, 1 - block.switch)
            changed, enters = (changed | called)[parents], called[parents] & ~stuck
            states.cells[broken, stuck] = 1
            states.cells[rows[unit], enters] = 1
            now = StateBatch(self.at, states.cells)
            parts = self._switching.members[unit]
            draws = [(enters & now.exposed(part), laws.demand(part), [part]) for part in parts]
            changed = changed[self._draw(states, draws)]
        return changed

    def _strike(self, cells: Array, settled: Array) -> Array:
        """Let the first dependency that is due strike, where all else has settled. Returns where one did."""
        now, struck = StateBatch(self.at, cells), np.zeros_like(settled)
        supported = {name: now.true(each.support) for name, each in self.system.dependencies.items()}
        for name, dependency in self.system.dependencies.items():
            armed = cells[self.at.armed[name]]
            armed[settled & supported[name]] = 1
            due = settled & ~struck & (armed == 1) & ~supported[name]
            armed[due] = 0
            self._fail(cells, dependency.hits, due)
            struck |= due
        return struck

    def queue(self, cells: Array, laws: LawsInForce) -> None:
        """Bring the crews' queues up to date. Place 1 is under repair; newcomers join in file order."""
        now = StateBatch(self.at, cells)
        for crew, members in self.at.crews.items():
            rows = [self.at.queue[name] for name in members]
            wanting = np.array([now.awaits_repair(n) & (rate_of(laws.repair(n)) > 0) for n in members])
            old = cells[rows].astype(np.int32)
            turn = np.where(wanting, np.where(old > 0, old, len(rows) + 1), len(rows) + 2)
            ahead = turn.argsort(axis=0, kind="stable").argsort(axis=0)
            cells[rows] = wanting * np.maximum(ahead - self.system.crews[crew] + 2, 1)
