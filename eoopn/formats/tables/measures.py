"""What a column of numbers means: a rate, a mean time or a probability, and in which unit."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from eoopn.errors import ModelError
from eoopn.expressions.units import SECONDS, Unit, lower, power_in_doubt, read_unit
from eoopn.formats.tables.cells import Cell
from eoopn.formats.tables.numbers import CellNumbers, named_value
from eoopn.reading.values import Value

ONE = Unit("number", Fraction(1))
"""No unit: a time or a rate is then in the model's."""
_HOURS = Unit("time", Fraction(1), SECONDS["h"])
_CLOCK = re.compile(r"\[?hh?\]?:mm(:ss)?")
_DIMENSIONS = {"rate": "rate", "mean": "time", "scale": "time"}


def unit_of(text: str) -> Unit | None:
    """The unit that some text names, in brackets or not; None if it names none."""
    if re.search(r"\b10[369]\b", text):  # 10⁶ that has lost its superscript
        return None
    text = re.sub(r"^[ (\[]*(?:[-–]|(?:per|on) demand)[ )\]]*$|[()\[\]]|[.:]$", " ", lower(text)).strip(" ,")
    text = re.sub(r"(?:units |multiples )?of |(?<=thousand|.million|.billion)s", "", text)
    return read_unit(re.sub(r"\bfailures in\b", "per", text))


def joined(first: Unit, second: Unit) -> Unit | None:
    """The unit that two statements give together, such as `×10⁻⁶` and `per hour`. None if they disagree.

    A factor that both state counts once.
    """
    if first.dimension == "number" and (second.dimension != "number" or first == ONE):
        first, second = second, first
    if second.dimension != "number":
        return first if first == second else None
    if second.factor in (1, first.factor):
        return first
    return first._replace(factor=second.factor) if first.factor == 1 else None


@dataclass(frozen=True)
class Measure:
    """A cell's number, in `unit`, is the `key` of the law that a component has as its `role`."""

    key: str
    """`rate`, `mean`, `scale`, `shape`, `probability` or `reliability`."""
    role: str = "failure"
    """`failure`, `idle_failure` or `repair`."""
    unit: Unit = ONE
    clock: bool = False
    """Whether the header asks for hours and minutes, as in 1:30."""

    @property
    def dimension(self) -> str:
        """`time`, `rate` or `number`."""
        return _DIMENSIONS.get(self.key, "number")

    def takes(self, unit: Unit) -> bool:
        """Whether such a number can be given in this unit."""
        if unit.dimension not in ("number", self.dimension) or (self.key == "shape" and unit != ONE):
            return False
        if self.dimension == "time":
            return unit.dimension == "time" or unit.factor >= 1
        return unit.factor <= 1  # "rate × 10⁶" may as well mean that the numbers were multiplied by a million

    def in_unit(self, text: str) -> Measure:
        """With the unit in a header, such as `h`, `per year`, `FIT`, `10⁻⁶/h` or `%`."""
        clock = bool(_CLOCK.fullmatch(text.casefold().strip("() ")) or _CLOCK.fullmatch(text.strip("[]")))
        if (unit := joined(self.unit, _HOURS if clock else self._unit(text))) is None:
            raise ModelError(f"{text!r} disagrees with the unit that the column already has")
        return replace(self, unit=unit, clock=self.clock or clock)

    def size(self, time_unit: str) -> float:
        """What 1 in this column comes to in the model."""
        return self.unit.convert(1, time_unit)

    def of_cell(self, cell: Cell, numbers: CellNumbers, time_unit: str) -> Measure:
        """With the unit that a cell has of its own, typed or shown by its format."""
        text = read[1] if (read := numbers.read(cell)) else ""
        if _CLOCK.fullmatch(text):
            return self._of_time(cell, text, time_unit)
        if not text:
            if self.clock and read and read[0] % 1:
                raise ModelError(f"expected hours and minutes such as 1:30, got {cell.text}")
            return self
        own = self._unit(text)
        # A unit typed with its number overrides the column's. A format may be left from earlier contents.
        overrides = cell.number is None and own.dimension != "number"
        if overrides and (self.unit.dimension != "number" or self.unit == ONE or own.factor != 1):
            return replace(self, unit=own)
        if (unit := joined(self.unit, own)) is None or overrides:
            raise ModelError(
                f"the cell is in {text!r}, and its column has another unit or factor; keep one of the two"
            )
        return replace(self, unit=unit)

    def law(self, cell: Cell, numbers: CellNumbers, time_unit: str) -> Any:
        """A cell as a law, or one key of a law. Text that is no number is passed on as a parameter's name."""
        if cell.doubt:
            raise ModelError(cell.doubt)
        if cell.text.casefold() in ("never", "same"):
            return cell.text
        if (read := numbers.read(cell)) is None:
            if self.size(time_unit) != 1:
                raise ModelError(
                    f"expected a number, got {cell.text!r}; a parameter's value cannot be converted"
                )
            return {self.key: named_value(cell.text)}
        if self.dimension == "time" and re.match("10[-–][0-9]", cell.text):
            raise ModelError(f"{cell.text!r} could be a range or a power of ten; write one number")
        own = self.of_cell(cell, numbers, time_unit) if read[1] or self.clock else self
        number = own.unit.convert(Value(read[0]).number(), time_unit)
        return {self.key: float(f"{number:.15g}")}

    def _unit(self, text: str) -> Unit:
        unit = None if "demand" in text.casefold() and self.dimension != "number" else unit_of(text)
        if unit is None or not self.takes(unit):
            examples = {"time": "h, days and years", "rate": "1/h, per year and FIT"}
            hint = f"; examples are {examples[self.dimension]}" if self.dimension in examples else ""
            hint = power_in_doubt(text) or hint
            raise ModelError(f"{text.strip('()[] ')!r} is not a known unit of a {self.key}{hint}")
        return unit

    def _of_time(self, cell: Cell, form: str, time_unit: str) -> Measure:
        if self.dimension != "time":
            raise ModelError(f"expected a {self.key}, got the time {cell.text}")
        expected = self.unit.seconds if self.unit.dimension == "time" else SECONDS.get(time_unit.casefold())
        if form == "h:mm" and (expected or _HOURS.seconds) < _HOURS.seconds:
            raise ModelError(
                f"{cell.text!r} could be hours and minutes, or minutes and seconds; "
                "write it as in 90 min, or put (h:mm) in the header"
            )
        return replace(self, unit=_HOURS)
