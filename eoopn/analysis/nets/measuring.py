"""Simulating any net."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from eoopn.analysis.checkpoint import Checkpoint, fingerprint
from eoopn.analysis.collecting import Effort, RunCollection
from eoopn.analysis.engines import DEFAULT_RUNS, check_engine, choose_seed, make_engine
from eoopn.analysis.nets.passages import Passages
from eoopn.analysis.nets.pilots import PilotRuns
from eoopn.analysis.nets.questions import Asked, Key, Questions
from eoopn.analysis.nets.rare_goals import RareGoals, goals_of
from eoopn.analysis.nets.stages import Stages
from eoopn.analysis.nets.tallying import NetTallies
from eoopn.analysis.nets.warm_up import WarmUp, find_warm_up
from eoopn.calls import checked
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.limits import Limits
from eoopn.engine.lint import check_measures
from eoopn.engine.plan import Course, Plan
from eoopn.engine.reference import Batch
from eoopn.errors import Unsupported, listed
from eoopn.expressions.terms import Term
from eoopn.files import PathLike
from eoopn.petri.built import BuiltNet
from eoopn.petri.net import Net
from eoopn.petri.rewards import Reward
from eoopn.results import Estimate
from eoopn.results.nets import NetResult

NET_RUNS = {"compiled": 10_000, "reference": 1_000}
"""By default, for a net's own measures and for the long run, where one run may have any number of firings."""
DEFAULT_WORK = {"compiled": (64, 200_000_000), "reference": (32, 300_000)}
"""The long run makes fewer runs than its default, once it has so many runs and so many steps."""
LONG_RUN_TOKENS = 2_000_000_000
"""A place that only counts must not end a long run. Pilot runs tell whether any other grows."""


@checked
def measure(
    net: Net | BuiltNet,
    measures: Asked | None = None,
    *,
    until: float | str = math.inf,
    runs: int | None = None,
    seed: int | None = None,
    engine: str = "compiled",
    workers: int | None = None,
    scheduler: Any = None,
    limits: Limits | None = None,
    rare: bool = False,
    verify: bool = False,
    precision: float | None = None,
    max_time: float | None = None,
    checkpoint: PathLike | None = None,
    progress: Callable[[int, int | None], None] | None = None,
) -> NetResult:
    """Estimate measures of any net: up to a time, until it stops, or in the long run.

    A net that cannot be compiled says why, in a warning, and runs on the reference engine.

    Args:
        net: The net.
        measures: By name, each as a net file writes it, such as `{"mean": "up"}`; or as `Reached`, `Tokens`,
            `TokenTime`, `Firings` or `Arrivals`, from `eoopn.engine`. By default, the net's own measures, and
            the tokens and firings of all its nodes.
        until: The time at which a run ends at the latest, as a number or as text such as "2 days". Without
            one, runs last until the net stops, if it has a `stop_when` or the measures are from
            `eoopn.engine`. Otherwise the figures are those of the long run, after a warm-up that pilot runs
            choose.
        runs: By default a million for the measures given, and 10,000 for the net's own or for the long run;
            a thousand on the reference engine. With `rare`, 10,000 plain ones, and up to 100,000 for each
            `reached`. With `precision` or `max_time` it is only a limit.
        seed: Makes the estimates repeatable. One is drawn, and given in the result, if it is left out.
        engine: "compiled" or "reference".
        workers: The cores to use; all by default.
        scheduler: A Dask client, or the address of its scheduler.
        limits: Past which a run counts as endless.
        rare: Estimate each `reached` measure from runs of its own, which are biased towards its condition
            (importance sampling). It is for very small chances. The other figures come from plain runs.
        verify: Add a solver's answers as `details["exact"]`, or a note on why there are none.
        precision: Stop once no measure's 95 % interval is wider than this.
        max_time: Stop after so many seconds.
        checkpoint: A file in which progress is saved. If it exists, the simulation goes on from it.
        progress: Is called with the runs made, and those planned or None.

    Returns:
        An estimate with its 95 % interval under each measure's name, or None and a note if it has no value.

    Raises:
        ModelError: An option is wrong, or the checkpoint is of another net.
        NetError: The net is badly wired, a measure names what it does not have, or an expression has no value
            in a marking.
        Unsupported: `rare` is given with no `reached` measure, or without the compiled engine.
        RunawayError: A run does not end.

    Example:
        >>> import eoopn
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> shop = Net(parameters={"lam": 0.1}).place("up", tokens=3).place("down")
        >>> shop = shop.add(Delay("fail", Take("up"), Put("down"), delay={"rate": "lam * up"}))
        >>> found = eoopn.measure(shop, {"left": {"at_end": "up"}}, until=10, runs=100_000, seed=1)
        >>> print(f"{found['left']:.1f}")
        1.1
    """
    check_engine(engine)
    effort = Effort(runs, precision, max_time, workers, scheduler, progress)
    questions = Questions(net.build(), measures, until)
    goals = RareGoals(questions, engine) if rare else None
    method = f"{engine}, rare" if rare else engine
    saved = None if checkpoint is None else Checkpoint(checkpoint, [_identity(net, questions, method)], seed)
    seed = choose_seed(saved.seed if saved else seed)
    simulation = NetSimulation(questions, engine, seed, limits, effort)
    few = measures is None or questions.span == "long run"
    default_runs = (NET_RUNS if few or rare else DEFAULT_RUNS)[simulation.engine.name]
    result = simulation.run_rare(goals, default_runs, saved) if goals else simulation.run(default_runs, saved)
    if verify:
        from eoopn.analysis.nets import verification

        verification.verify(result, questions.net, measures, questions.until)
    return result


class NetSimulation:
    """The runs that answer some questions. For the long run, making one plays the pilot runs."""

    def __init__(
        self, questions: Questions, engine: str, seed: int, limits: Limits | None, effort: Effort
    ) -> None:
        self.questions, self.seed, self.effort = questions, seed, effort
        course, decided, warm_up = Course(questions.until), dict[Key, Term](), None
        if questions.span == "long run":
            limits = limits or Limits(tokens=LONG_RUN_TOKENS)
            pilots = PilotRuns(questions.net, engine, seed, limits, effort)
            warm_up = self._warm_up(pilots)
            course = warm_up.course if warm_up else Course(0.0)
            if questions.passages() and (decided := (passages := Passages(questions, pilots)).decided):
                course = replace(course, until=max([passages.until, *(2 * each for each in course.marks)]))
        self.decided, self.limits = decided, limits
        self.tallies = NetTallies(questions, decided)
        self.tallies.event_sizes = warm_up.event_sizes if warm_up else {}
        self.engine = make_engine(self.tallies.plan, engine, limits=limits)
        self.engine.course = replace(course, awaited=self.tallies.awaited)
        unfolding = self.engine.unfolding if isinstance(self.engine, CompiledEngine) else None
        check_measures(questions.net, questions.measures, unfolding)

    def _warm_up(self, pilots: PilotRuns) -> WarmUp | None:
        """Gives up the figures that do not settle. None if no long-run figure is left."""
        questions, result = self.questions, self.questions.result
        passages = questions.passages()
        wanted = {
            key: x for key, x in questions.figures.items() if isinstance(x, Reward) and key not in passages
        }
        if not wanted:
            return None
        # Where all the measures are passages, the places and transitions are not worth a long wait.
        is_aside = bool(passages) and all(group != "measures" for group, _ in wanted)
        warm_up = find_warm_up(pilots, wanted, share=0.05 if is_aside else 1.0)
        if warm_up.failure:
            questions.figures = dict(passages)
            result.notes.append(
                f"{warm_up.failure} So there are no long-run means or rates. Give a time with --time "
                "(until=), or solve the net."
            )
            return None
        if growing := [key for key in warm_up.growing if key in wanted]:
            questions.figures = {key: each for key, each in questions.figures.items() if key not in growing}
            names = listed(dict.fromkeys(name for _, name in growing))
            result.notes.append(f"There is no long-run mean of {names}: tokens pile up without end.")
        result.details |= (lengths := warm_up.lengths)
        result.notes.append(
            f"Each run drops a warm-up of about {lengths['warm_up']:.3g}, which pilot runs chose, and then "
            f"measures for about {lengths['run_length']:.3g}."
        )
        return warm_up

    def run(self, default_runs: int, saved: Checkpoint | None = None) -> NetResult:
        """Make the runs, and fill in the result."""
        questions, result = self.questions, self.questions.result
        work = DEFAULT_WORK[self.engine.name] if questions.span == "long run" else (0, math.inf)
        if saved:
            saved.check_course(self.engine.course)
        runs = RunCollection(self.engine, self.seed, self.effort, self._watched, default_runs, work, saved)
        result.runs, result.seed, result.engine = 0, self.seed, self.engine.name
        if questions.figures:
            self.read(runs.collect())
        result.partial = runs.partial
        result.notes += runs.notes
        widths = {name: each.high - each.low for name, each in result.items() if each}
        if wide := [name for name, width in widths.items() if width > (self.effort.precision or math.inf)]:
            result.notes.append(
                f"The precision is one width for all measures, and is missed for {listed(wide)}."
            )
        return result

    def run_rare(self, goals: RareGoals, default_runs: int, saved: Checkpoint | None) -> NetResult:
        """Plain runs for the other figures, if there are any, and then biased ones for each goal."""
        count, is_plain = goals.take_over(), bool(self.questions.figures)
        stages = Stages(self.effort, saved, count + is_plain)
        self.effort, saved = stages.next() if is_plain else (self.effort, None)
        if not self.questions.measures:  # a precision that fits the goals is far too fine for the places
            self.effort = replace(self.effort, precision=None)
        result = self.run(default_runs, saved)
        goals.run(self.decided, self.seed, self.limits, stages)
        return result

    def _watched(self, batch: Batch) -> list[Estimate]:
        """The measures or, if there are none, all the figures."""
        keys = [key for key in self.questions.figures if key[0] == "measures"] or self.questions.figures
        return [found for key in keys if (found := self.tallies.estimate(batch, key))]

    def read(self, batch: Batch) -> None:
        """Put the estimates that some runs give in the result."""
        questions, tallies = self.questions, self.tallies
        questions.result.runs = batch.runs
        for key in list(questions.figures):
            questions.answer(key, found := tallies.estimate(batch, key))
            undecided = f"{tallies.undecided(batch, key):,} of {batch.runs:,} runs were cut off"
            undecided += f" at time {self.engine.course.until:.3g}, before its condition had held"
            if found is None and tallies.missed(batch, key) > tallies.undecided(batch, key):
                never = tallies.missed(batch, key) - tallies.undecided(batch, key)
                cause = f"In {never:,} of {batch.runs:,} runs its condition never holds"
                questions.give_up(key, f"{cause}, so the mean time is infinite.")
            elif found is None:
                questions.give_up(key, f"{undecided}, so the mean time may be infinite.")
            elif tallies.undecided(batch, key):
                questions.result.notes.append(f"For {key[1]!r}, {undecided}. Its interval allows for them.")
            elif curve := tallies.curve(batch, key):
                questions.result.curves[key[1]] = curve
        if unmet := [key[1] for key in goals_of(questions) if tallies.missed(batch, key) == batch.runs]:
            questions.result.notes.append(
                f"No run met the condition of {listed(unmet)}. To estimate a small chance, use --rare "
                "(rare=True)."
            )


def _identity(net: Net | BuiltNet, questions: Questions, engine: str) -> str:
    """What a checkpoint must match: the net as a file holds it, or else its compiled tables."""
    from eoopn.formats.nets.json_writer import net_json

    asked = [(key, (x.kind, x.text) if isinstance(x, Reward) else x) for key, x in questions.figures.items()]
    with suppress(Unsupported):
        if isinstance(net, Net):
            return fingerprint(engine, questions.until, asked, net_json(net))
    tables = CompiledEngine(Plan(questions.net, [])).player.tables
    return fingerprint(engine, questions.until, asked, dict(questions.net.scope.parameters), tables)
