"""What a CSV file or a sheet holds: rows of cells, and remarks that stand in no cell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from eoopn.formats.draft import Origin

BLANKS = ("", "-", "–", "—", "n/a", "na")
"""What people write in a cell that gives nothing."""


class Cell(NamedTuple):
    """A cell's `text`, without spaces around it. The other fields come from workbooks only."""

    text: str = ""
    number: float | None = None
    """The number, counted in `unit`."""
    unit: str = ""
    """The unit that the cell's format shows, such as `%` or `years`; `h:mm` or `h:mm:ss` for a time."""
    doubt: str = ""
    """Why the cell cannot be used. It does no harm in a column that is not read."""
    comment: str = ""
    from_left: bool = False
    """Whether it repeats the cell to its left, with which it is merged."""
    from_above: bool = False

    @property
    def blank(self) -> bool:
        """Whether it gives nothing."""
        return self.text.casefold() in BLANKS


@dataclass(frozen=True)
class SheetRow:
    """A row that is not empty, up to its last cell that is not."""

    origin: Origin
    cells: tuple[Cell, ...]
    written: str = ""
    """The row as it stands in a CSV file."""
    width: int = 0
    """How many fields it has there, empty ones included."""

    def cell(self, column: int) -> Cell:
        """A cell; an empty one past the end of the row."""
        return self.cells[column] if column < len(self.cells) else Cell()

    def text(self, column: int) -> str:
        """A cell's text."""
        return self.cell(column).text

    def filled(self) -> dict[int, str]:
        """The texts by column. Cells that are merged side by side count once."""
        return {at: cell.text for at, cell in enumerate(self.cells) if cell.text and not cell.from_left}


class Remark(NamedTuple):
    """Free text, which may say what the numbers mean."""

    origin: Origin
    kind: str
    """What a message calls it, such as "title" or "comment"."""
    text: str
    reach: Literal["table", "unknown", "aside"] = "unknown"
    """Whether it speaks of the whole table, or of a part that cannot be told. An aside, such as a component's
    description, mostly speaks of other things."""
    columns: frozenset[int] | None = None
    """The columns that it stands over, if not all."""
    row: SheetRow | None = None
    """The row of the table that it stands in."""


@dataclass(frozen=True)
class Worksheet:
    """A sheet of a workbook, or a whole CSV file."""

    name: str
    rows: list[SheetRow]
    delimiter: str | None = None
    remarks: list[Remark] = field(default_factory=list)
    hidden_rows: Container[int] = ()
    hidden_columns: Container[int] = ()
    filtered: bool = False


def tidy(text: str) -> str:
    """Text without invisible marks, and with single spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", text))
    return " ".join(text.split())


def trimmed(cells: list[Cell]) -> tuple[Cell, ...]:
    """Cells without the empty ones at the end."""
    while cells and not (cells[-1].text or cells[-1].comment):
        cells.pop()
    return tuple(cells)


def column_label(column: int) -> str:
    """What a spreadsheet calls a column: `column A` for 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"column {letters}"
