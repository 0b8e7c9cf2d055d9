"""Answering the variants of a model that importance is read from."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from eoopn.analysis.studies import what_if
from eoopn.analysis.studies.answers import Evaluator
from eoopn.analysis.studies.pairing import Paired
from eoopn.analysis.studies.subjects import Scope
from eoopn.errors import Unsupported
from eoopn.exact import conditionals
from eoopn.model import Model
from eoopn.model.system import System
from eoopn.results import Estimate

T = TypeVar("T")
Losses = Mapping[Scope, Paired]


class Ends(NamedTuple):
    """The unreliabilities with one part at its best and at its worst."""

    perfect: Losses
    failed: Losses


Extremes = dict[str, Ends]


class Answered(NamedTuple):
    """`through` is the loss by each component's cut sets alone, where those can be had."""

    base: Losses
    extremes: Extremes
    through: Mapping[str, Losses] | None


class Variants:
    """Those of some parts. Raises `Unsupported` once it is plain that they would take over `max_time`."""

    def __init__(self, model: Model, names: Sequence[str], max_time: float | None) -> None:
        self.system, self.names = model.system, names
        self.stop_at = time.monotonic() + (max_time or math.inf)

    def as_given(self, answer: Evaluator) -> Answered:
        """With the model's own laws."""
        system, cuts = self.system, what_if.phase_cuts(self.system)
        base = answer(system).losses
        extremes = self._of_tree(answer, self.names, False) or self._extremes(answer, system, self.names)
        if cuts is None:
            return Answered(base, extremes, None)
        through = self._each(self.names, lambda name: answer(what_if.through(system, name, cuts)).losses)
        return Answered(base, extremes, through)

    def at_even_odds(self, answer: Evaluator) -> Extremes:
        """With every component down from the start with chance 1/2."""
        names = [name for name in self.names if name in self.system.components]
        if found := self._of_tree(answer, names, True):
            return found
        # The mission that makes the draws takes place in every run, and so dilutes the system's figure.
        occurs = 1 - math.prod((1 - m.probability) ** m.occurrences for m in self.system.missions.values())
        return {
            name: Ends(*({**each, None: each[None].scaled(1 / occurs)} for each in ends))
            for name, ends in self._extremes(answer, what_if.at_even_odds(self.system), names).items()
        }

    def _of_tree(self, answer: Evaluator, names: Sequence[str], even_odds: bool) -> Extremes | None:
        """One diagram answers all the variants of a single fault tree."""
        if answer.method in ("auto", "exact", "bdd"):
            with suppress(Unsupported):
                scopes = [None, *self.system.missions]
                return {
                    name: Ends(*(dict.fromkeys(scopes, Paired(Estimate.bounded(each))) for each in ends))
                    for name, ends in conditionals(self.system, names, tossed=even_odds).items()
                }
        return None

    def _extremes(self, answer: Evaluator, system: System, names: Sequence[str]) -> Extremes:
        def ends(name: str) -> Ends:
            best, worst = what_if.perfect(system, {name}), what_if.failed(system, name)
            return Ends(answer(best).losses, answer(worst).losses)

        return self._each(names, ends)

    def _each(self, names: Sequence[str], find: Callable[[str], T]) -> dict[str, T]:
        found, began = {}, time.monotonic()
        for done, name in enumerate(names, 1):
            found[name] = find(name)
            if done < len(names) and began + (time.monotonic() - began) * len(names) / done > self.stop_at:
                raise Unsupported(f"ranking {len(names)} components would take more than the time allowed")
        return found
