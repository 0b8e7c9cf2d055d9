"""One instant under each of the three rules of `semantics.allocation`, in many states at once."""

from __future__ import annotations

from functools import partial

from eoopn.exact.markov.control import Case, MissionControl
from eoopn.exact.markov.modes import ActivePhase, Ending, Status
from eoopn.exact.semantics.allocation import precedence
from eoopn.exact.semantics.paths import Contender
from eoopn.model.logic import Logic


class OnDemand(MissionControl):
    """A phase counts only what it holds, and takes a path from others without regard to health."""

    def step(self, case: Case) -> list[Case] | None:
        if case.trying:
            self._allocate(case)
        self.draw(case)
        now = self.reading(case)
        for run in reversed(case.having()):
            if run.lost:
                continue
            works = now.true(self.phase(run).logic, run.held)
            if works.all() if run.status is Status.RUNNING else not works.any():
                continue
            good, bad = case.part(works), case.part(~works)
            good.change(run, status=Status.RUNNING)
            self._fail(bad, run)
            return [good, bad]
        return None

    def _fail(self, case: Case, run: ActivePhase) -> None:
        """Deal with a phase whose logic is false."""
        if self.may_wait(run):
            case.change(run, status=Status.BLOCKED)
        else:
            self.end(case, run, "component")

    def _allocate(self, case: Case) -> None:
        while True:
            self._hand_out(case)
            due = [run for run in case.runs.values() if run.status is Status.DUE]
            if not (run := next((run for run in due if run.key in case.trying), None)):
                break
            case.trying.remove(run.key)
            self._start(case, run)
        for run in due:
            if not self.may_wait(run):
                self.end(case, run, "activation")
        case.trying.clear()

    def _holding(self, run: ActivePhase) -> Contender:
        return Contender(self.phase(run), self.mission(run).importance, run.held)

    def _hand_out(self, case: Case) -> None:
        having = case.having()
        for run, held in zip(having, self.allocator.hand_out([*map(self._holding, having)]), strict=True):
            case.change(run, held=held)

    def _start(self, case: Case, run: ActivePhase) -> None:
        having = case.having()
        if (granted := self.allocator.start(self._holding(run), [*map(self._holding, having)])) is None:
            return
        held, left = granted
        case.change(run, held=held, status=Status.BLOCKED if self._waits(run) else Status.RUNNING)
        for other, rest in zip(having, left, strict=True):
            if rest is not None:
                case.change(other, held=rest)
            elif self.may_wait(other):
                case.change(other, held=frozenset(), status=Status.DUE)
            else:
                self.end(case, other, "conflict")

    def _waits(self, run: ActivePhase) -> bool:
        """Whether a phase that gets its components can wait for its logic."""
        return self.may_wait(run)


class Planned(OnDemand):
    """The same rule, applied as if nothing ever failed."""

    def _fail(self, case: Case, run: ActivePhase) -> None:
        case.outcomes += (Ending(run.key[0], run.phase, "component"),)
        case.change(run, lost=True)

    def _waits(self, run: ActivePhase) -> bool:
        return False


class Adaptive(MissionControl):
    """Phases go on, most important first, while they have disjoint paths of working components."""

    def step(self, case: Case) -> list[Case] | None:
        now = self.reading(case)
        kept: tuple[Logic, ...] = ()
        verdicts = {}
        for run in sorted(case.runs.values(), key=partial(self._precedence, case)):
            logic = self.phase(run).logic
            fits, works = now.true(self.allocator.fits(kept, logic)), now.true(logic)
            for answer in (fits, works):
                if answer.any() and not answer.all():
                    return [case.part(answer), case.part(~answer)]
            kept += (logic,) if fits[0] else ()
            verdicts[run] = Status.RUNNING if fits[0] else Status.DUE if works[0] else Status.BLOCKED
        drawing = [run for run, status in verdicts.items() if status is not Status.DUE and not run.drawn]
        for run, status in verdicts.items():
            if status is Status.RUNNING or run in drawing or self.may_wait(run):
                self._keep(case, run, status, for_now=bool(drawing))
            else:
                self.end(case, run, self._cause(case, run, status))
        return [case] if self.draw(case) else None

    def _keep(self, case: Case, run: ActivePhase, status: Status, for_now: bool) -> None:
        """Let a phase run or wait. It does not start while draws are still to be made."""
        case.starting -= {run.key}
        if for_now and status is Status.RUNNING and run.status is not Status.RUNNING:
            case.starting |= {run.key}
            status = Status.BLOCKED
        case.change(run, status=status, held=frozenset(() if status is Status.DUE else self.phase(run).named))

    def _cause(self, case: Case, run: ActivePhase, status: Status) -> str:
        if status is Status.BLOCKED:
            return "component"
        began = run.status is Status.RUNNING or (run.key in case.starting and not self.phase(run).wait)
        return "conflict" if began else "activation"

    def _precedence(self, case: Case, run: ActivePhase) -> tuple[float, bool]:
        running = run.status is Status.RUNNING or run.key in case.starting
        return precedence(self.mission(run).importance, running)


RULES: dict[str, type[MissionControl]] = {"on_demand": OnDemand, "planned": Planned, "adaptive": Adaptive}
