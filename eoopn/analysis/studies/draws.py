"""Draws of the uncertain parameters, kept to the values that their uses allow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from eoopn.analysis.studies.subjects import NetSubject, Subject, shown, subject_of
from eoopn.errors import EoopnError, ModelError, NetError
from eoopn.expressions.scope import Scope
from eoopn.formats.trees.openpsa.quantity import Calculated, Deviate
from eoopn.laws import Law
from eoopn.model import Model
from eoopn.reading.parameters import read_parameters
from eoopn.reading.uses import texts_in, used_parameters
from eoopn.reading.values import Value, spelled_key

MOST_CLIPPED = 0.25
"""A law with more than this share outside its parameter's range is taken for a mistake."""
PILOT_SAMPLES = 400
"""That share is judged on so many draws of a fixed seed, so that every study gives the same verdict."""


class Draw(NamedTuple):
    """One sample. `inputs` are what was drawn: parameters, and the deviates that a tree calculates with."""

    inputs: dict[str, float]
    parameters: dict[str, float]
    outside: dict[str, float]
    """What was drawn for the parameters that had to be clipped."""


@dataclass
class _Range:
    """What a parameter may be, as its model or net answers. Only probabilities and counts have known ends."""

    subject: Subject
    name: str

    def __post_init__(self) -> None:
        self._accepts = cache(partial(self.subject.accepts, self.name))
        self._mean = mean = self.subject.parameters[self.name]
        counts = self.subject.must_be_whole(self.name, mean)
        if counts and isinstance(self.subject, NetSubject):
            raise self.subject.error_at(
                self.name,
                "it is used where a whole number is needed, and a law's draws are not whole; "
                f"round it there, as in floor({self.name} + 0.5)",
            )
        # Rounding serves only where any whole number will do, and not where 2 * n or n / 2 is the count.
        self.whole = counts and mean.is_integer() and (self._accepts(mean + 1) or self._accepts(mean - 1))

    def clip(self, value: float) -> float:
        """The end of the range, for a value beyond it."""
        if self.whole:
            return self._nearest_count(round(value)) if np.isfinite(value) else value
        if value > 1 and not self._accepts(1 + 1e-9) and self._accepts(1.0):
            return 1.0
        return 0.0 if value < 0 and not self._accepts(-1e-9) and self._accepts(0.0) else value

    def ends(self) -> str:
        """For messages."""
        return "the range from 0 up" if self._accepts(1 + 1e-9) else "the range from 0 to 1"

    def _nearest_count(self, count: int) -> float:
        good, bad = int(self._mean), count
        if self._accepts(count):
            return count
        while abs(good - bad) > 1:
            middle = (good + bad) // 2
            good, bad = (middle, bad) if self._accepts(middle) else (good, middle)
        return good


class Draws:
    """Samples by Latin hypercube. `laws` describes the inputs."""

    def __init__(self, given: Model | Subject) -> None:
        self._subject = subject = subject_of(given)
        self._uncertain, written = subject.uncertain, subject.written
        self._ranges = {name: _Range(subject, name) for name in self._uncertain}
        self._needs = {name: _needs(name, written) for name in self._uncertain}
        """The parameters that each law is written in, directly or through others."""
        self._order: list[str] = []
        """Each after those that its law depends on, which have fewer needs, and otherwise as written."""
        for name in self._uncertain:
            before = sorted(
                self._needs[name] & self._uncertain.keys(), key=lambda each: len(self._needs[each])
            )
            self._order += [each for each in (*before, name) if each not in self._order]
        self.laws = {
            name: str(law) for name, law in self._uncertain.items() if not isinstance(law, Calculated)
        }
        self._deviates: dict[Deviate, str] = {}
        for law in self._uncertain.values():
            for deviate in law.deviates() if isinstance(law, Calculated) else ():
                if deviate not in self._deviates:
                    name, number = deviate.name, 1
                    while name in self.laws:
                        name = f"{deviate.name} {(number := number + 1)}"
                    self._deviates[deviate], self.laws[name] = name, deviate.law

    def sample(self, count: int, seed: int) -> list[Draw]:
        """So many draws. A law that is often outside its parameter's range is refused."""
        draws = self._sample(count, seed)
        if any(draw.outside for draw in draws):
            pilot = self._sample(PILOT_SAMPLES, 0)
            for name in clipped_counts(pilot):
                self._check_share(name, [draw.outside[name] for draw in pilot if name in draw.outside])
        return draws

    def _check_share(self, name: str, outside: list[float]) -> None:
        if (share := len(outside) / PILOT_SAMPLES) > MOST_CLIPPED:
            allowed = "the counts that it may be" if self._ranges[name].whole else self._ranges[name].ends()
            raise self._subject.error_at(
                name,
                f"about {100 * share:.0f} % of the draws lie outside {allowed}, as with {name} = "
                f"{outside[0]:g}, which is too many to clip; its law is {self._uncertain[name]}, "
                "so give it one that keeps to that range",
            )

    def notes(self, draws: list[Draw]) -> list[str]:
        """What was done to the draws, and how far clipping moved each mean."""
        found = []
        for name, count in clipped_counts(draws).items():
            before = np.mean([draw.outside.get(name, draw.parameters[name]) for draw in draws])
            after = np.mean([draw.parameters[name] for draw in draws])
            found.append(
                f"{name} was clipped to the range that its uses allow in {count:,} of {len(draws):,} draws. "
                f"That moved its mean from {before:.4g} to {after:.4g}."
            )
        if counts := [name for name, each in self._ranges.items() if each.whole]:
            found.append(f"Draws are rounded to the nearest whole number for: {', '.join(counts)}.")
        return found

    def _sample(self, count: int, seed: int) -> list[Draw]:
        rows = stats.qmc.LatinHypercube(len(self.laws), seed=seed).random(count)
        return [self._draw(dict(zip(self.laws, row, strict=True))) for row in rows]

    def _draw(self, above: Mapping[str, float]) -> Draw:
        """`above` is each input's chance to exceed its draw. A law may be written in other parameters."""
        levels = {deviate: 1 - float(above[name]) for deviate, name in self._deviates.items()}
        draw = Draw(dict.fromkeys(self.laws, 0.0), {}, {})
        for name in self._order:
            if isinstance(law := self._uncertain[name], Calculated):
                value, deviates = law.draw(levels)
                draw.inputs.update({self._deviates[each]: drawn for each, drawn in deviates.items()})
            else:
                value = float(self._law_given(name, draw.parameters).inverse(-np.log(above[name])))
            draw.parameters[name] = kept = float(self._ranges[name].clip(value))
            if abs(kept - value) > (0.5 if self._ranges[name].whole else 0):
                draw.outside[name] = value
            if not isinstance(law, Calculated):
                draw.inputs[name] = kept
        return draw

    def _law_given(self, name: str, values: Mapping[str, float]) -> Law:
        """Only what it needs is worked out: other parameters need not be valid until they are drawn."""
        subject, needs = self._subject, self._needs[name]
        if not (drawn := {each: value for each, value in values.items() if each in needs}):
            return self._uncertain[name]
        scope = Scope(subject.time_unit, dict(drawn))
        rest = {each: data for each, data in subject.written.items() if each in {name, *needs} - drawn.keys()}
        try:
            return read_parameters(Value(rest, ("parameters",), scope))[name]
        except ModelError as error:
            raise _invalid(subject.error_at(name, f"{error.cause} (with {shown(drawn)})"), subject) from None


def _needs(name: str, written: Mapping[str, Any]) -> set[str]:
    law = written[name]
    numbers = (
        [each for key, each in law.items() if spelled_key(key) != "type"] if isinstance(law, Mapping) else []
    )
    return used_parameters(written, texts_in(numbers)) - {name}


def clipped_counts(draws: list[Draw]) -> dict[str, int]:
    """By parameter, how many draws were clipped."""
    return dict(Counter(name for draw in draws for name in draw.outside))


def drawn_variant(subject: Subject, values: Mapping[str, float]) -> Subject:
    """The model or net with the values of a draw."""
    try:
        return subject.set(values)
    except (ModelError, NetError) as error:
        raise _invalid(error, subject) from None


def _invalid(error: EoopnError, subject: Subject) -> EoopnError:
    mend = "give the parameter a law that stays valid"
    if "whole" in error.cause:
        mend = "a law's draws are not whole, so round the count, as in floor(x + 0.5)"
    error.cause = f"a draw makes the {subject.noun} invalid: {error.cause}; {mend}"
    return error
