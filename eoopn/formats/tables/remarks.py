"""Following what a table's titles, footnotes and columns of units say of its numbers, or refusing it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from eoopn.errors import ModelError
from eoopn.expressions.units import SECONDS, power_in_doubt
from eoopn.formats.tables.cells import Remark, SheetRow
from eoopn.formats.tables.free_text import behaviour, statements_in_aside
from eoopn.formats.tables.headers import HeaderTerms
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.measures import ONE, Measure, unit_of
from eoopn.formats.tables.numbers import CellNumbers
from eoopn.formats.tables.statements import Contradiction, UnitStatement, statements

_PASSING = "remark"
_YIELDING = ("title", "sheet's name", _PASSING)
"""The kinds of remark that may just tell where the numbers came from, if a header gives another unit."""
_NO_UNIT = re.compile(r"1|pcs?\.?|pieces?|ea\.?|each|unit \w+", re.IGNORECASE)
"""What a parts list has under `unit` where that is how parts are counted, or where they stand."""


def refusal(remark: Remark, cause: str) -> ModelError:
    """An error about a remark."""
    return remark.origin.error(f"the {remark.kind} says {cause}")


def read_remarks(remarks: list[Remark], time_unit: str) -> list[tuple[Remark, UnitStatement]]:
    """The units that some remarks state, the most specific first. Refuses a remark on anything else."""
    found = []
    for remark in remarks:
        aside = remark.reach == "aside"
        if words := behaviour(remark.text, aside=aside):
            mend = "give it in the model, with a row for each component, and take it out of the table"
            raise refusal(remark, f"{words!r}, which a table cannot give; {mend}")
        for each in (statements_in_aside if aside else statements)(remark.text):
            source = remark._replace(kind=_PASSING) if aside and not each.sure else remark
            found.append((source, each if remark.reach == "table" else replace(each, sure=False)))
    if time_unit.casefold() not in SECONDS:
        # Where the table names one unit of time, that is the one which the model leaves unnamed.
        timed = [(each, unit) for _, each in found if (unit := each.unit) and unit.dimension != "number"]
        if len({unit.seconds for _, unit in timed}) == 1:
            labels = [each for each, unit in timed if unit.factor == 1]
            found = [(remark, each) for remark, each in found if each not in labels]
    return sorted(found, key=lambda pair: (not pair[1].sure, not pair[1].roles, "time" in pair[1].keys))


def follow(
    stated: list[tuple[Remark, UnitStatement]],
    headed: Mapping[int, Measure],
    time_unit: str,
) -> dict[int, Measure]:
    """The columns' measures with the units that are `stated`, where their headers leave those open."""
    measures = dict(headed)
    for remark, statement in stated * 2:  # twice, as a later remark may contradict one that changed nothing
        # In "Converted from FIT" above `rate (1/h)`, the header has the last word.
        timed = statement.unit is not None and statement.unit.dimension != "number"
        yields = remark.kind in _YIELDING and timed and not statement.sure
        below = [[at] for at in measures if at in (remark.columns or ())]
        if remark.columns is not None and not below:
            statement = replace(statement, sure=False)  # it stands over no numbers, so may be for any
        beside = [at for at in measures if not (remark.row and remark.row.cell(at).blank)]
        for reach in below or [beside]:
            reached = {at: measures[at] for at in reach}
            try:
                measures |= statement.apply(reached, time_unit)
            except ModelError as error:
                if yields and isinstance(error, Contradiction) and reached.items() <= headed.items():
                    continue
                mend = power_in_doubt(statement.words) or (
                    f"; put each unit in its column's header, as in rate (FIT), and not in the {remark.kind}"
                )
                raise refusal(remark, f"{statement.words!r}, {error.cause}{mend}") from None
    return measures


class UnitColumn:
    """A column that gives the unit of other cells in its row."""

    def __init__(
        self, layout: SheetLayout, column: int, title: HeaderTerms, beside: int | None = None
    ) -> None:
        """With `beside`, it is for that column alone."""
        self._layout, self._column, self._beside = layout, column, beside
        keys = title.keys or frozenset({"time"} if title.rest else ())
        self._stated: dict[str, UnitStatement] = {}
        for row in layout.rows:
            text = layout.word(row, column)
            if row.cell(column).blank or _NO_UNIT.fullmatch(text):
                continue
            # A bare 2 or 10 under `units` is a quantity.
            if (unit := None if text.isdecimal() else unit_of(text)) is None:
                hint = power_in_doubt(text) or "; examples are h, years, 1/h and FIT"
                raise self._layout.error(row, self._column, f"{text!r} is not a known unit{hint}")
            if "demand" in text.casefold():  # right for a probability, and for nothing else
                self._stated[text] = UnitStatement(text.casefold(), None, keys, title.roles)
            elif unit != ONE:
                self._stated[text] = UnitStatement(text.casefold(), unit, keys, title.roles)

    def apply(
        self, row: SheetRow, measures: Mapping[int, Measure], numbers: CellNumbers, time_unit: str
    ) -> dict[int, Measure]:
        """The measures of a row's cells that this column changes."""
        own = {}
        for at, measure in measures.items():
            if self._beside in (None, at) and row.text(at).casefold() not in ("never", "same"):
                with self._layout.blamed(row, at):
                    own[at] = measure.of_cell(row.cell(at), numbers, time_unit)
        if (statement := self._stated.get(text := row.text(self._column))) is None:
            if not text and any(_changes(each, own, time_unit) for each in self._stated.values()):
                raise self._layout.error(
                    row, self._column, "the cell is empty, where other rows have a unit; fill it in"
                )
            return {}
        try:
            return statement.apply(own, time_unit)
        except ModelError as error:
            mend = "give each column of numbers a column of units, as in 'MTBF unit', or a unit in its header"
            raise self._layout.error(row, self._column, f"it says {text!r}, {error.cause}; {mend}") from None


def _changes(statement: UnitStatement, measures: Mapping[int, Measure], time_unit: str) -> bool:
    fitting = (
        {at: each} for at, each in measures.items() if each.unit == ONE and each.takes(statement.unit or ONE)
    )
    try:
        return any(statement.apply(each, time_unit) for each in fitting)
    except ModelError:
        return True
