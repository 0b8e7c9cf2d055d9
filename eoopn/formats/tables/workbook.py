"""The cells of an xlsx workbook, as its user sees them."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from typing import Any

import openpyxl

from eoopn.errors import ModelError, suggest
from eoopn.formats.draft import Origin
from eoopn.formats.tables.cells import Cell, Remark, SheetRow, Worksheet, tidy, trimmed
from eoopn.formats.tables.number_formats import number_cell, time_cell
from eoopn.formats.tables.workbook_parts import SheetFeatures, WorkbookPackage
from eoopn.formats.text import MAX_BYTES

MAX_CELLS = 2_000_000
_NOTES_SHEET = re.compile(r"notes?|read ?me|legend|key|info\w*|units?|about|cover|assumptions", re.IGNORECASE)
_STRUCK = "the cell is struck through; delete it, or take the line off"
_UNSAVED = "a formula without a saved value: open the workbook, recalculate it and save it"

_Grid = dict[int, dict[int, Cell]]
"""Cells by row and column, both counted from 1."""


def read_workbook(data: bytes, file: str, wanted: str | None) -> list[Worksheet]:
    """Every sheet, or the one `wanted`. What a sheet of notes says goes with each of the others."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            _check_archive(archive, file)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            names = [sheet.title for sheet in book.worksheets]
            chosen = [name for name in names if wanted is None or tidy(name).casefold() == wanted.casefold()]
            if not chosen:
                raise ModelError(f"there is no sheet {wanted!r}{suggest(wanted, names)}", file=file)
            notes, package = list(filter(_NOTES_SHEET.fullmatch, names)), WorkbookPackage(archive)
            sheets = {name: _sheet(book[name], package, file) for name in dict.fromkeys(chosen + notes)}
    except ModelError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise ModelError(f"not a valid xlsx workbook: {error}", file=file) from None
    for name in chosen:
        rows = [row for other in notes if other != name for row in sheets[other].rows]
        sheets[name].remarks.extend(
            Remark(row.origin, "note", " ".join(row.filled().values()), "aside") for row in rows
        )
    return [sheets[name] for name in chosen]


def _check_archive(archive: zipfile.ZipFile, file: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > 5 * MAX_BYTES:
        raise ModelError(f"the workbook unpacks to more than {5 * MAX_BYTES >> 20} MB", file=file)
    for member in archive.infolist():
        if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
            raise ModelError("the workbook declares XML entities, which are never expanded", file=file)


def _sheet(source: Any, package: WorkbookPackage, book: str) -> Worksheet:
    whole, features = Origin(f"{book}[{source.title}]"), SheetFeatures(package, source.title)
    source.reset_dimensions()  # some programs state a wrong size, and rows would be lost
    grid: _Grid = defaultdict(dict)
    count = 0
    for row, cells in enumerate(source.iter_rows(), 1):
        count = _counted(count + len(cells) + 1, whole._replace(line=row))
        for column, cell in enumerate(cells, 1):
            if (row, column) in features.formulas and _unsaved(cell.value, package):
                grid[row][column] = Cell("=", doubt=_UNSAVED)
            elif cell.value is not None:
                grid[row][column] = _cell(cell, package)
    remarks = [Remark(whole, "sheet's name", tidy(source.title), "table")]
    remarks += (Remark(whole, kind, tidy(text)) for kind, text in features.texts)
    for (row, column), text in features.comments.items():
        if column in grid.get(row, ()):
            grid[row][column] = grid[row][column]._replace(comment=tidy(text))
        else:
            remarks.append(Remark(whole._replace(line=row), "comment", tidy(text)))
    _spread(grid, features, whole, count)
    rows = (
        SheetRow(whole._replace(line=row), trimmed([cells.get(at + 1, Cell()) for at in range(max(cells))]))
        for row, cells in sorted(grid.items())
    )
    filled, hidden = [row for row in rows if row.filled()], {at - 1 for at in features.hidden_columns}
    return Worksheet(source.title, filled, None, remarks, features.hidden_rows, hidden, features.filtered)


def _counted(cells: int, origin: Origin) -> int:
    if cells > MAX_CELLS:
        raise origin.error(f"the sheet has more than {MAX_CELLS:,} cells")
    return cells


def _unsaved(value: Any, package: WorkbookPackage) -> bool:
    """Libraries that cannot work a formula out save nothing for it, or 0."""
    return value is None or package.uncalculated or (package.stale and value == 0)


def _cell(source: Any, package: WorkbookPackage) -> Cell:
    value, struck = source.value, source.font.strike
    if isinstance(value, bool):
        cell = Cell(str(value), doubt=f"the cell holds the logical value {str(value).upper()}")
    elif isinstance(value, int | float):
        cell = number_cell(value, source.number_format)
    elif isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        cell = time_cell(value, source.number_format)
    else:
        text, partly = package.marked.get(value, (str(value), False))
        cell = Cell(tidy(text), doubt=f"the cell holds the error {text}" if source.data_type == "e" else "")
        struck = struck or partly
    return cell._replace(doubt=_STRUCK) if struck and cell.text else cell


def _spread(grid: _Grid, features: SheetFeatures, whole: Origin, count: int) -> None:
    """Give each merged cell's value to all the cells that it covers, whatever they held before."""
    for left, top, right, bottom in features.merged:
        count = _counted(count + right * (bottom - top + 1), whole._replace(line=top))
        first = grid.get(top, {}).get(left, Cell())
        for row in range(top, bottom + 1):
            for column in range(left, right + 1):
                grid[row][column] = first._replace(from_left=column > left, from_above=row > top)
