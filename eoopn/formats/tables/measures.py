"""What a column of numbers means: a rate, a mean time or a probability, and in which unit."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

from eoopn.errors import ModelError
from eoopn.formats.tables.numbers import Numbers, plain
from eoopn.model.values import SECONDS, Value

FIT = 1e-9
"""One failure in 10⁹ hours."""
BLANKS = ("", "-", "–", "—", "n/a", "na")
_WORDS = {
    "%": "0.01",
    "thousand": "1e3",
    "million": "1e6",
    "billion": "1e9",
    "fit": "1e-9/h",
    "fits": "1e-9/h",
    "fpmh": "1e-6/h",
}
_FACTOR = r"[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?"
_UNIT = re.compile(rf"[*x]?({_FACTOR})?(?:(/)({_FACTOR})?)?([a-z]*)")


@dataclass(frozen=True)
class Measure:
    """A cell's number times `factor` is a law's `key`: `rate`, `mean`, `scale`, `shape` or `probability`."""

    key: str
    factor: float = 1.0
    unit: str = ""

    def in_units(self, text: str) -> Measure:
        """With the unit in a header, such as `h`, `per year`, `FIT`, `10⁻⁶/h` or `%`."""
        spelled = re.sub(r"\b(failures?|repairs?|f|in)\b", "", plain(text).casefold()).replace("per", "/")
        spelled = re.sub("[a-z]+|%", lambda word: _WORDS.get(word[0], word[0]), spelled)
        spelled = re.sub(r"(?!e-1)([a-z]+)\^?-1$", r"/\1", spelled).replace(" ", "")
        if spelled in ("", "-"):
            return self
        match = _UNIT.fullmatch(spelled)
        if match and (self._takes(match[4], per=bool(match[2])) if match[4] else not self.unit):
            factor = float(match[1] or 1) / (float(match[3] or 1) or math.inf)
            # "rate × 10⁶" may as well mean that the numbers were multiplied by a million.
            if factor > 0 and (factor <= 1 or self.key in ("mean", "scale")):
                return Measure(self.key, factor, match[4])
        raise ModelError(
            f"{text!r} is not a known unit of a {self.key}; examples are h, 1/h, per year and FIT"
        )

    def value(self, cell: str | float, numbers: Numbers, time_unit: str) -> float | str:
        """A cell in the model's time unit. Text that is no number is passed on as a parameter's name."""
        if (read := numbers.read(cell)) is None:
            if self.factor != 1 or self._scale(time_unit) != 1:
                raise ModelError(f"expected a number, got {cell!r}; a parameter's value cannot be converted")
            return cell
        measure = Measure(self.key).in_units(read[1]) if read[1] else self
        return float(f"{Value(read[0]).number() * measure.factor * measure._scale(time_unit):.15g}")

    def law(self, cell: str | float, numbers: Numbers, time_unit: str) -> Any:
        """A cell as an exponential law or a probability."""
        if str(cell).casefold() in ("never", "same"):
            return str(cell)
        return {self.key: self.value(cell, numbers, time_unit)}

    def _takes(self, unit: str, per: bool) -> bool:
        return unit in SECONDS and self.key in (("rate",) if per else ("mean", "scale"))

    def _scale(self, time_unit: str) -> float:
        if not self.unit:
            return 1
        if time_unit.casefold() not in SECONDS:
            raise ModelError(
                "this has a unit, so the model's time_unit must be ms, s, min, h, day, week or year"
            )
        ratio = SECONDS[self.unit] / SECONDS[time_unit.casefold()]
        return 1 / ratio if self.key == "rate" else ratio


MEASURES = {
    "rate": Measure("rate"),
    "fit": Measure("rate", FIT, "h"),
    "mtbf": Measure("mean"),
    "mttf": Measure("mean"),
    "mttr": Measure("mean"),
    "probability": Measure("probability"),
}
