"""Rows of a comma-separated file in which a comma within a number has pushed the cells to the right."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

from eoopn.formats.tables.cells import SheetRow
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.numbers import is_number, is_quantity
from eoopn.formats.tables.other_columns import is_prose

_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?(?: ?[^\W\d].*)?")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]{3})*,[0-9]+(?: ?(?:[%/×*]|[^\W\d]).*)?")
_MEND = 'write numbers without commas, or in quotes as in "1,500.0"'


def check_width(layout: SheetLayout) -> None:
    """Refuse a row of a text file that has cells past the end of the header."""
    width = max(len(row.cells) for row in (layout.header, layout.below) if row)
    for row in layout.rows if layout.sheet.delimiter else ():
        stray = [column for column in layout.columns if column >= width and row.text(column)]
        # A header that ends in separators leaves room for notes, but not for the rest of a number.
        if stray and (layout.header.width <= stray[-1] or is_number(row.cell(stray[0]))):
            raise row.origin.error(
                f"this row has more cells than the header, from {row.text(stray[0])!r} on; "
                "is there a comma in a number or name?"
            )


class SplitNumbers:
    """Looks for two cells that could be one number, and for a sign that they are."""

    def __init__(self, layout: SheetLayout, values: Collection[int], counts: Collection[int] = ()) -> None:
        """`values` are the columns that hold the numbers of laws, and `counts` hold other numbers."""
        self._layout, self._values = layout, values
        rows = layout.rows if layout.sheet.delimiter == "," else []
        self._narrowest = min((row.width for row in rows), default=0)
        self._texts = [
            column
            for column in range(len(layout.header.cells))
            if column not in (*values, *counts)
            and (
                is_prose(layout.title(column))
                or 2 * sum(is_quantity(row.cell(column)) for row in rows) <= len(rows)
            )
        ]
        """The columns in which a number is out of place."""

    def check(self, row: SheetRow, implausible: bool = False) -> None:
        """Refuse a row that is surely split, and warn of one that may be, or whose laws are `implausible`."""
        layout = self._layout
        pairs = list(self._pairs(row))
        for column, pair in pairs:
            padded = re.match(r"0,0[0-9]|[0-9.]+,0[0-9]{2}", pair)
            if padded and (column + 1 in self._values or is_prose(layout.title(column + 1))):
                raise layout.error(row, column, f"{pair} is split into two cells at its comma; {_MEND}")
        for column, pair in sorted(pairs, key=lambda each: not _THOUSANDS.fullmatch(each[1])):
            likely = _THOUSANDS.fullmatch(pair) or pair.startswith("0,")
            wider = row.width > self._narrowest and self._could_close_up(row, column)
            stray = [at for at in self._texts if at > column and is_quantity(row.cell(at))]
            if stray and (likely or wider or is_prose(layout.title(stray[0]))):
                sign = f"{layout.title(stray[0])!r} holds the number {row.text(stray[0])}"
            elif wider and (likely or row.width > layout.header.width):
                sign = "the row has more cells than others"
            elif likely and implausible:
                sign = "the repair takes longer than the time to failure"
            else:
                continue
            row.origin.warn(
                f"in the row of {row.text(layout.names)!r}, {pair} is read as two cells, so "
                f"{layout.title(column)} is {row.text(column)}, and {sign}; if it is one number, {_MEND}"
            )
            return

    def _could_close_up(self, row: SheetRow, column: int) -> bool:
        """Whether the row would still have numbers where it needs them, if two cells were one."""
        moved = (row.cell(at + 1) for at in self._values if at > column)
        return all(cell.blank or is_number(cell) for cell in moved)

    def _pairs(self, row: SheetRow) -> Iterator[tuple[int, str]]:
        for column in self._values if self._layout.sheet.delimiter == "," else ():
            pair = f"{row.text(column)},{row.text(column + 1)}"
            if (_THOUSANDS.fullmatch(pair) or _DECIMAL.fullmatch(pair)) and pair in row.written:
                yield column, pair
