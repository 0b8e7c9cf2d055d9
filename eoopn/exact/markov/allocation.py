"""The three rules by which missions get components."""

from __future__ import annotations

from functools import partial

from eoopn.exact.markov.control import Case, Control
from eoopn.exact.markov.modes import Outcome, Run, Status
from eoopn.model.logic import Logic, holds


class OnDemand(Control):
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

    def _fail(self, case: Case, run: Run) -> None:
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

    def _rivals(self, case: Case, run: Run) -> list[Run]:
        others = [other for other in case.having() if other.key != run.key]
        return [other for other in others if not self.sharing.common(self.phase(run), self.phase(other))]

    def _hand_out(self, case: Case) -> None:
        for run in case.having():
            theirs = (rival.held for rival in self._rivals(case, run))
            case.change(run, held=frozenset(self.phase(run).named).difference(*theirs))

    def _start(self, case: Case, run: Run) -> None:
        phase, rivals = self.phase(run), self._rivals(case, run)
        claims = [(self.phase(rival), self.mission(rival).importance, rival.held) for rival in rivals]
        if (taken := self.sharing.choose(phase, self.mission(run).importance, claims)) is None:
            return
        held = frozenset(phase.named).difference(*(rival.held for rival in rivals)) | taken
        case.change(run, held=held, status=Status.BLOCKED if self._waits(run) else Status.RUNNING)
        for rival in (rival for rival in rivals if rival.held & taken):
            if holds(self.phase(rival).logic, rival.held - taken):
                case.change(rival, held=rival.held - taken)
            elif self.may_wait(rival):
                case.change(rival, held=frozenset(), status=Status.DUE)
            else:
                self.end(case, rival, "conflict")

    def _waits(self, run: Run) -> bool:
        """Whether a phase that gets its components can wait for its logic."""
        return self.may_wait(run)


class Planned(OnDemand):
    """The same rule, applied as if nothing ever failed."""

    def _fail(self, case: Case, run: Run) -> None:
        case.outcomes += (Outcome(run.key[0], run.phase, "component"),)
        case.change(run, lost=True)

    def _waits(self, run: Run) -> bool:
        return False


class Adaptive(Control):
    """Phases go on, most important first, while they have disjoint paths of working components."""

    def step(self, case: Case) -> list[Case] | None:
        now = self.reading(case)
        kept: tuple[Logic, ...] = ()
        verdicts = {}
        for run in sorted(case.runs.values(), key=partial(self._precedence, case)):
            logic = self.phase(run).logic
            fits, works = now.true(self.sharing.together((*kept, logic))), now.true(logic)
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

    def _keep(self, case: Case, run: Run, status: Status, for_now: bool) -> None:
        """Let a phase run or wait. It does not start while draws are still to be made."""
        case.starting -= {run.key}
        if for_now and status is Status.RUNNING and run.status is not Status.RUNNING:
            case.starting |= {run.key}
            status = Status.BLOCKED
        case.change(run, status=status, held=frozenset(() if status is Status.DUE else self.phase(run).named))

    def _cause(self, case: Case, run: Run, status: Status) -> str:
        if status is Status.BLOCKED:
            return "component"
        began = run.status is Status.RUNNING or (run.key in case.starting and not self.phase(run).wait)
        return "conflict" if began else "activation"

    def _precedence(self, case: Case, run: Run) -> tuple[float, bool]:
        return -self.mission(
            run
        ).importance, run.status is not Status.RUNNING and run.key not in case.starting


RULES: dict[str, type[Control]] = {"on_demand": OnDemand, "planned": Planned, "adaptive": Adaptive}
