"""One instant in the life of the missions: phases end, take components, start, and are judged."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import count

from eoopn.exact.markov.components import ComponentRules
from eoopn.exact.markov.encoding import StateBatch
from eoopn.exact.markov.modes import ActivePhase, ClockEvent, Ending, Key, MissionMode, Status
from eoopn.exact.markov.states import States
from eoopn.exact.semantics.allocation import Allocator
from eoopn.exact.semantics.laws import LawsInForce
from eoopn.exact.semantics.paths import MinimalPaths
from eoopn.model.system import ResolvedMission, ResolvedPhase
from eoopn.numerics import Array


@dataclass
class Case:
    """States in which the instant has so far gone the same way."""

    states: States
    runs: dict[Key, ActivePhase]
    outcomes: tuple[Ending, ...] = ()
    trying: set[Key] = field(default_factory=set)
    """The phases that will try to get components."""
    starting: frozenset[Key] = frozenset()
    """The phases that have been let in, and whose draws may yet overturn that."""

    def part(self, where: Array) -> Case:
        """A copy for some of the states."""
        return replace(self, states=self.states.take(where), runs=dict(self.runs), trying=set(self.trying))

    def change(self, run: ActivePhase, **fields: object) -> None:
        """Give a run other values."""
        self.runs[run.key] = self.runs[run.key]._replace(**fields)  # type: ignore[arg-type]

    def having(self) -> list[ActivePhase]:
        """The runs that have their components, in rank order."""
        return [run for run in self.runs.values() if run.status is not Status.DUE]


class MissionControl(ABC):
    """What all allocation rules have in common."""

    def __init__(self, components: ComponentRules) -> None:
        self.components, self.system = components, components.system
        self.allocator = Allocator(self.system, MinimalPaths())
        self.laws = cache(self._laws)

    def mission(self, run: ActivePhase) -> ResolvedMission:
        """The mission that occurs."""
        return self.system.ranked[run.key[0]]

    def phase(self, run: ActivePhase) -> ResolvedPhase:
        """The phase that it has reached."""
        return self.mission(run).phases[run.phase]

    def _laws(self, runs: tuple[ActivePhase, ...]) -> LawsInForce:
        return LawsInForce(self.system, [(self.phase(r), r.held) for r in runs if r.status is not Status.DUE])

    def play(
        self, mode: MissionMode, event: ClockEvent, states: States
    ) -> Iterator[tuple[MissionMode, tuple[Ending, ...], States]]:
        """Where the event leads from these states, and which occurrences end on the way."""
        first = Case(states, {run.key: run for run in mode.runs})
        if event != ClockEvent():
            self._open(first, event)
        coming = mode.coming if event.coming is None else event.coming
        cases = [first]
        while cases:
            if not len((case := cases.pop()).states):
                continue
            if (parts := self.step(case)) is not None:
                cases += parts
                continue
            runs = tuple(case.runs.values())
            # Waits run out last, in rank order: each loss may yet let a later phase start.
            late = [run for run in runs if run.key in event.expired and run.status is not Status.RUNNING]
            if late:
                self.end(case, late[0], "activation" if late[0].status is Status.DUE else "component")
                cases.append(case)
                continue
            over = not coming and all(run.lost for run in runs)
            yield MissionMode(() if over else runs, coming), case.outcomes, case.states

    def _open(self, case: Case, event: ClockEvent) -> None:
        taken = set(case.runs)
        for key, again in event.ends:
            run = case.runs[key]
            self.components.renew(case.states, self.phase(run).renew)
            if again or run.phase + 1 < len(self.mission(run).phases):
                case.runs[key] = ActivePhase(key, run.phase + (not again), lost=run.lost)
            else:
                self.end(case, run, None)
        for key in event.overdue:
            self.end(case, case.runs[key], "deadline")
        if event.ends:
            self.settle(case)
        due = [key for key, _ in event.ends if key in case.runs]
        for rank in event.begins:
            due.append(key := next((rank, number) for number in count() if (rank, number) not in taken))
            case.runs[key] = ActivePhase(key)
        case.runs = dict(sorted(case.runs.items(), key=lambda item: item[0][0]))
        case.trying.update(case.runs if event.ends else due)
        if due:
            self.components.end_rests(case.states)
        self.settle(case)

    @abstractmethod
    def step(self, case: Case) -> list[Case] | None:
        """Take the next decision, and return the cases that follow from it; None if there is none to take."""

    def settle(self, case: Case) -> None:
        """Let the components follow up a change."""
        self.components.settle(case.states, self.laws(tuple(case.runs.values())))

    def draw(self, case: Case) -> bool:
        """Make the draws of the phases that have just got their components. Returns whether any has."""
        fresh = [run for run in case.having() if not run.drawn]
        for run in fresh:
            case.change(run, drawn=True)
        if fresh:
            laws = self.laws(tuple(case.runs.values()))
            self.components.take_up(case.states, [(self.phase(run), run.held) for run in fresh], laws)
            self.settle(case)
        return bool(fresh)

    def end(self, case: Case, run: ActivePhase, cause: str | None) -> None:
        """End an occurrence, which lets those that wait for components try again."""
        if not run.lost:
            case.outcomes += (Ending(run.key[0], run.phase, cause),)
        del case.runs[run.key]
        case.trying.update(case.runs)

    def may_wait(self, run: ActivePhase) -> bool:
        """Whether a phase that cannot run now is still not lost."""
        if self.mission(run).deadline is not None:
            return True
        return run.status is not Status.RUNNING and self.phase(run).wait > 0

    def reading(self, case: Case) -> StateBatch:
        """The health of the components."""
        return StateBatch(self.components.at, case.states.cells)
