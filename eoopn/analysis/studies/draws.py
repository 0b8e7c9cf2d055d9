"""Draws of a model's uncertain parameters, kept to the values that their uses allow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from eoopn.analysis.studies.study import accepts, must_be_whole, with_values
from eoopn.errors import ModelError
from eoopn.formats.trees.openpsa.quantity import Calculated, Deviate
from eoopn.laws import Law
from eoopn.model import Model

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
    """What a parameter may be, as the model answers. Only probabilities and counts have known ends."""

    model: Model
    name: str

    def __post_init__(self) -> None:
        self._accepts = cache(partial(accepts, self.model, self.name))
        self._mean = self.model.system.parameters[self.name]
        self.whole = must_be_whole(self.model, self.name, self._mean)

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

    def __init__(self, model: Model) -> None:
        self._model, self._uncertain = model, model.system.uncertain
        self._ranges = {name: _Range(model, name) for name in self._uncertain}
        self._written = {str(name).strip(): data for name, data in (model.parameters or {}).items()}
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
            raise ModelError(
                f"about {100 * share:.0f} % of the draws lie outside {allowed}, as with {name} = "
                f"{outside[0]:g}, which is too many to clip; its law is {self._uncertain[name]}, "
                "so give it one that keeps to that range",
                path=("parameters", name),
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
        """`above` is each input's chance to exceed its draw. A law may be written in earlier parameters."""
        levels = {deviate: 1 - float(above[name]) for deviate, name in self._deviates.items()}
        draw = Draw(dict.fromkeys(self.laws, 0.0), {}, {})
        for name, law in self._uncertain.items():
            if isinstance(law, Calculated):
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
        """Only the parameters so far are worked out, as the rest need not be valid until they are drawn."""
        law: Any = self._written[name]
        words = [each for each in law.values() if isinstance(each, str)] if isinstance(law, Mapping) else []
        if not values or not any(word.strip() in self._written for word in words):
            return self._uncertain[name]
        names = list(self._written)
        so_far = Model(
            time_unit=self._model.time_unit,
            parameters={each: self._written[each] for each in names[: names.index(name) + 1]},
            components={"a": {}},
            phases=[{"name": "a", "duration": 1, "works": "a"}],
        )
        return drawn_model(so_far, values).system.uncertain[name]


def clipped_counts(draws: list[Draw]) -> dict[str, int]:
    """By parameter, how many draws were clipped."""
    return dict(Counter(name for draw in draws for name in draw.outside))


def drawn_model(model: Model, values: Mapping[str, float]) -> Model:
    """The model with the values of a draw."""
    try:
        return with_values(model, values)
    except ModelError as error:
        raise ModelError(
            f"a draw makes the model invalid: {error.cause}; give the parameter a law that stays valid",
            path=error.path,
        ) from None
