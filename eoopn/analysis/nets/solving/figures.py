"""Which states each figure needs, and its value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

import numpy as np

from eoopn.analysis.nets.questions import PASSAGES, Key, Questions
from eoopn.analysis.nets.solving.counters import arrivals, counting_places, linear, told_apart
from eoopn.analysis.nets.solving.means import Endless, Figure, Found, mean_values, passage_value
from eoopn.analysis.nets.solving.process import Goal, Process, marking_process
from eoopn.analysis.nets.solving.readings import aging_clocks
from eoopn.analysis.nets.solving.timetable import TimetableSearch
from eoopn.engine import measures as m
from eoopn.engine.lint import check_measures, check_net
from eoopn.engine.programs import CellValue
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.store import TooManyMarkings
from eoopn.errors import ModelError, Unsupported, listed
from eoopn.expressions.terms import Term, apply, total
from eoopn.numerics.steady_state import TOLERANCE
from eoopn.petri.formulas import TokenCount, places_in
from eoopn.petri.rewards import Reward
from eoopn.results import Curve, Estimate
from eoopn.results.nets import NetResult

RELATIVE_ERROR = 10 * TOLERANCE
Caps = dict[int, int]


class NetSolver:
    """Answers some questions: over their span or, if `at` is given, at that time."""

    def __init__(self, questions: Questions, at: float | None, limit: int) -> None:
        self._questions, self._net, self._limit = questions, questions.net, limit
        self._time, self._is_moment = questions.until if at is None else at, at is not None
        self._is_moment |= questions.span == "long run"
        self._flat = FlatNet(self._net)
        check_net(self._net, self._flat.cells.unfolding)
        check_measures(self._net, questions.measures, self._flat.cells.unfolding)
        self._counters = counting_places(self._net)
        self._refusals: dict[Key, Unsupported] = {}

    def solve(self) -> NetResult:
        """Fill in the result.

        Raises:
            Unsupported: No measure can be found, or one from `eoopn.engine` cannot.
        """
        questions = self._questions
        figures = {key: self._figure(each) for key, each in questions.figures.items()}
        wanted = [key for key in figures if key[0] == "measures"] or list(figures)
        means = {key: each for key, each in figures.items() if each.kind not in PASSAGES}
        self._try(means, partial(self._means, means), wanted)
        for key in [key for key in figures if key not in means]:
            self._try([key], partial(self._passage, key, figures[key]), wanted)
        self._note_refusals()
        questions.result.method = "markov"
        return questions.result

    def _try(self, keys: Collection[Key], solve: Callable[[], None], wanted: Iterable[Key] = ()) -> None:
        """Keep the refusal of some figures, and raise it if nothing `wanted` is left."""
        try:
            if keys:
                solve()
        except Unsupported as refusal:
            self._refusals |= dict.fromkeys(keys, refusal)
        asked = self._questions.figures
        for key, each in self._refusals.items():
            if not isinstance(asked[key], Reward) or (wanted and self._refusals.keys() >= set(wanted)):
                raise each

    def _note_refusals(self) -> None:
        questions, nodes = self._questions, defaultdict[str, list[Key]](list)
        for key, refusal in self._refusals.items():
            if key[0] == "measures":
                questions.give_up(key, f"It cannot be solved: {refusal}. Simulate it with `eoopn run`.")
            else:
                nodes[str(refusal)].append(key)
        for cause, keys in nodes.items():
            names = listed(dict.fromkeys(name for _, name in keys))
            questions.result.notes.append(f"The tokens and firings of {names} cannot be solved: {cause}.")

    def _figure(self, asked: Reward | m.Public) -> Figure:
        flat, net = self._flat, self._net
        if isinstance(asked, m.Reached):
            tests = [flat.cells.test(net.link(test)) for test in asked.tests]
            terms = [apply("<" if x.fewer else ">=", self._total(x.cells), x.bound) for x in tests]
            return Figure("reached", apply("and", *terms), briefly=True)
        if isinstance(asked, m.Firings):
            asked = Reward("firings", "", nodes=(net.node(asked.transition).number,))
        if isinstance(asked, Reward):
            rows = enumerate(flat.rows if asked.nodes else ())
            return Figure(
                asked.kind, asked.term, {n: 1.0 for n, x in rows if x.mode.node.number in asked.nodes}
            )
        tokens = TokenCount(net.place(asked.place), asked.match)
        if isinstance(asked, m.Arrivals):
            return Figure("firings", amounts=arrivals(flat, tokens, asked.weight))
        return Figure("mean" if isinstance(asked, m.Tokens) else "total", tokens)

    def _total(self, cells: Iterable[int]) -> Term:
        """By their colours where they have one, so that the places which a term reads can be told."""
        colours = self._flat.cells.colours
        return total(TokenCount(*colours[cell]) if cell < len(colours) else CellValue(cell) for cell in cells)

    def _process(self, caps: Caps, goal: Goal | None = None) -> Process:
        if aging_clocks(self._flat):
            return TimetableSearch(self._flat, self._limit, caps, goal, self._time).process()
        return marking_process(self._flat, self._limit, caps, goal)

    def _caps(self, term: Term, places: Iterable[int]) -> Caps:
        """As few tokens as the term tells apart, for those of the places where that is not all."""
        read = places_in(term)
        needed = {place: told_apart(term, place) if place in read else 0 for place in places}
        return {place: int(count) for place, count in needed.items() if count < 2**50}

    def _passage(self, key: Key, figure: Figure) -> None:
        process = self._process(self._caps(figure.term, self._counters), Goal(figure.term, figure.briefly))
        self._answer(key, figure, passage_value(process, figure, self._time, self._is_moment))

    def _means(self, figures: Mapping[Key, Figure]) -> None:
        """Counting places are left out if they are unbounded, or if the net is too large with them."""
        process, left_out = self._process(dict.fromkeys(self._counters, 0)), self._counters
        read = self._counters & {place for each in figures.values() for place in places_in(each.term)}
        bounded = {x for x in read if not process.is_unbounded(arrivals(self._flat, TokenCount(x)))}
        try:
            if bounded:
                process, left_out = self._process(dict.fromkeys(left_out - bounded, 0)), left_out - bounded
        except TooManyMarkings:
            pass
        groups = defaultdict[frozenset[tuple[int, int]], dict[Key, Figure]](dict)
        for key, figure in figures.items():
            caps = dict.fromkeys(left_out, 0)
            if linear(figure.term, left_out) is None:
                caps = self._caps(figure.term, left_out)
            groups[frozenset(caps.items())][key] = figure
        for each, group in groups.items():
            caps = dict(each)
            own = process if caps == dict.fromkeys(left_out, 0) else None
            self._try(group, partial(self._group, group, caps, own))

    def _group(self, figures: Mapping[Key, Figure], caps: Caps, process: Process | None) -> None:
        left_out = {place for place, cap in caps.items() if not cap} if process else set()
        found = mean_values(process or self._process(caps), figures, left_out, self._time, self._is_moment)
        for key, value in found.items():
            self._answer(key, figures[key], value)

    def _answer(self, key: Key, figure: Figure, found: Found | Endless) -> None:
        questions = self._questions
        is_reward = isinstance(questions.figures[key], Reward)
        if isinstance(found, Endless):
            if not is_reward and found.grows:
                mend = (
                    ""
                    if self._is_moment or figure.kind == "mean"
                    else ", or at=math.inf for its long-run rate"
                )
                raise ModelError(f"{key[1]!r} grows for ever; give until={mend}")
            return questions.give_up(key, found.reason)
        if not np.isfinite(found.values).all():
            raise Unsupported(f"{key[1]!r} is too large for a floating-point number")
        estimates = [
            _estimate(float(value), float(size), figure.kind == "reached")
            for value, size in zip(found.values, found.sizes, strict=True)
        ]
        questions.answer(key, estimates[-1])
        if len(estimates) > 1 and is_reward:
            times = np.linspace(0, self._time, len(estimates)).tolist()
            columns = ([getattr(each, name) for each in estimates] for name in ("value", "low", "high"))
            questions.result.curves[key[1]] = Curve(times, *columns)
        if found.note and found.note not in questions.result.notes:
            questions.result.notes.append(found.note)


def _estimate(value: float, size: float, is_chance: bool) -> Estimate:
    error = RELATIVE_ERROR * size
    return Estimate.bounded(value, error) if is_chance else Estimate(value, 0.0, value - error, value + error)
