"""The values of figures, from a solved process."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from eoopn.analysis.nets.questions import Key
from eoopn.analysis.nets.solving.counters import arrivals, linear
from eoopn.analysis.nets.solving.process import Amounts, Process
from eoopn.analysis.nets.solving.solution import TangibleChain
from eoopn.engine.states import kernel as k
from eoopn.expressions.terms import Term
from eoopn.numerics import Floats
from eoopn.petri.formulas import TokenCount

TAG = 2.0**-200
"""If each token tags the run with this chance, the chance of being tagged in a state is this times the mean
of the tokens there, to the last digit. The solvers subtract nothing, so they lose none of those digits."""
_NEVER_STOPS = "Some runs never stop"


@dataclass
class Figure:
    """One of the kinds of measure in a net file, with its term or the amounts of its firings."""

    kind: str
    term: Term = 0.0
    amounts: Amounts = field(default_factory=dict)
    briefly: bool = False


class Found(NamedTuple):
    """A value, or a curve that ends in it. `sizes` are what they would be if no parts cancelled."""

    values: Floats
    sizes: Floats
    note: str = ""


class Endless(NamedTuple):
    """Why a figure has no value, and whether that is because it `grows` for ever."""

    reason: str
    grows: bool = True


def passage_value(process: Process, figure: Figure, time: float, is_moment: bool) -> Found | Endless:
    """For `reached` and `time_to`, from the process that ends at their goal."""
    tangible = TangibleChain(process)
    reached = process.reached[tangible.states]
    if time < math.inf:
        has_curve = not (is_moment or figure.briefly)
        outcome = tangible.solve(time, [reached.astype(float)] * has_curve)
        values = outcome.watched[:, 0] if has_curve else np.array([outcome.end[reached].sum()])
        return Found(values, values)
    is_sure = reached[tangible.chain.classes[1]].all()
    if figure.kind == "reached":
        chance = 1.0 if is_sure else tangible.solve(time).end[reached].sum() if reached.any() else 0.0
        return Found(np.array([chance]), np.array([chance]))
    if not reached.any():
        return Endless("Its condition never holds, so the mean time is infinite.")
    outcome = tangible.solve(time)
    if not is_sure:
        never = outcome.end[~reached].sum()
        return Endless(f"With chance {never:.3g} its condition never holds, so the mean time is infinite.")
    mean = np.array([outcome.spent[~reached].sum()])
    return Found(mean, mean)


def mean_values(
    process: Process, figures: Mapping[Key, Figure], left_out: Collection[int], time: float, is_moment: bool
) -> dict[Key, Found | Endless]:
    """For the other kinds. Their terms must be linear in the places that are left out of the process."""
    flat, parts = process.graph.flat, defaultdict[TokenCount | None, dict[Key, Figure]](dict)
    for key, figure in figures.items():
        for tokens, factor in (linear(figure.term, left_out) or {}).items():
            parts[tokens][key] = Figure(figure.kind, factor, figure.amounts)
    plain = parts.pop(None, {})
    counts: dict[Hashable, Amounts] = {key: x.amounts for key, x in plain.items() if x.kind == "firings"}
    counts |= {tokens: arrivals(flat, tokens) for tokens in parts if tokens}
    runs = _Runs(process, plain, counts, time, is_moment)
    found = {key: runs.value(key, figure) for key, figure in plain.items()}
    for tokens, factors in parts.items():
        assert tokens is not None
        place = flat.net.places[tokens.place]
        if runs.growth[tokens] and time == math.inf:
            found |= dict.fromkeys(factors, Endless(f"Tokens pile up in {place.name!r} without end."))
            continue
        initial = sum(count for token, count in place.tokens if tokens.counts(token))
        scale = initial + np.repeat([0.0, 1 / TAG], len(process))
        tagged = _Runs(process.tagged(counts[tokens], TAG), factors, {}, time, is_moment, scale)
        for key, figure in factors.items():
            part = tagged.value(key, figure)
            found[key] = _sum(found[key], part) if key in found else part
    return found


def _sum(a: Found | Endless, b: Found | Endless) -> Found | Endless:
    if isinstance(a, Endless) or isinstance(b, Endless):
        return a if isinstance(a, Endless) else b
    return Found(a.values + b.values, a.sizes + b.sizes, a.note)


class _Runs:
    """A process, solved for some figures and counts. Each state's values are multiplied by its `scale`."""

    def __init__(
        self,
        process: Process,
        figures: Mapping[Key, Figure],
        counts: Mapping[Any, Amounts],
        time: float,
        is_moment: bool,
        scale: Floats | None = None,
    ) -> None:
        self._process, self._time, self._is_moment = process, time, is_moment
        self._tangible = tangible = TangibleChain(process, list(counts.values()))
        self._scale = 1.0 if scale is None else scale[tangible.states]
        has_curves = time < math.inf and not is_moment
        self._curves = [key for key, each in figures.items() if each.kind == "at_end" and has_curves]
        rows: Sequence[Floats] = [self._values(figures[key]) for key in self._curves]
        self._outcome = outcome = tangible.solve(time, [*rows, *map(np.abs, rows)])
        kinds = process.kinds[tangible.states]
        self._running = (kinds != k.STOPPED) & ((kinds != k.DEAD) | (time < math.inf))
        self._endless = (
            self._running & tangible.chain.classes[1] if time == math.inf else self._running & False
        )
        growth = outcome.end @ tangible.rates + outcome.jump_rates @ tangible.at_jumps
        totals = tangible.at_start + outcome.spent @ tangible.rates + outcome.jumps @ tangible.at_jumps
        self.growth, self._totals = (dict(zip(counts, each, strict=True)) for each in (growth, totals))
        self._jumping = dict(zip(counts, abs(tangible.at_jumps).sum(axis=0) > 0, strict=True))

    def _values(self, figure: Figure) -> Floats:
        return self._process.values(figure.term, self._tangible.states) * self._scale

    def value(self, key: Key, figure: Figure) -> Found | Endless:
        if figure.kind == "firings":
            return self._count(key)
        if key in self._curves:
            at, watched = self._curves.index(key), self._outcome.watched
            return Found(watched[:, at], watched[:, at + len(self._curves)])
        values, end, endless, note = self._values(figure), self._outcome.end, self._endless, ""
        spent = self._outcome.spent * self._running
        if self._is_moment:
            weights = end
        elif figure.kind == "at_end":
            if endless.any():
                return Endless(f"{_NEVER_STOPS}, so they have no end. Give a time with --time (until=).")
            weights = end
        elif figure.kind == "total":
            if values[endless].any():
                return self._grows()
            weights = spent
        else:
            weights = end * endless if endless.any() else spent
            weights = weights / (weights.sum() or 1.0)
            note = f"{_NEVER_STOPS}, so the means over time are those of their long run." * bool(
                endless.any()
            )
        return Found(np.array([weights @ values]), np.array([weights @ np.abs(values)]), note)

    def _count(self, key: Key) -> Found | Endless:
        if self._is_moment and self._time < math.inf and self._jumping[key]:
            return Endless("It counts firings at fixed times, which have no rate at one moment.", grows=False)
        if not self._is_moment and self._time == math.inf and self.growth[key]:
            return self._grows()
        value = np.array([(self.growth if self._is_moment else self._totals)[key]])
        return Found(value, np.abs(value))

    def _grows(self) -> Endless:
        return Endless(f"{_NEVER_STOPS}, and in those it grows for ever. Give a time with --time (until=).")
