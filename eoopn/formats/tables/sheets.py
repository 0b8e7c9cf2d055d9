"""The cells of a CSV file or a workbook, however it was saved."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eoopn.errors import ModelError, suggest
from eoopn.formats.draft import Origin
from eoopn.formats.text import MAX_BYTES, decode, read_bytes

MAX_CELLS = 2_000_000
_DELIMITERS = "\t;,|"


@dataclass(frozen=True)
class Row:
    """A row that is not empty. A cell is text without spaces around it, or a workbook's number."""

    origin: Origin
    cells: tuple[str | float, ...]

    def text(self, column: int) -> str:
        """A cell as text; empty past the end of the row."""
        return str(self.cells[column]) if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a whole CSV file."""

    name: str
    rows: list[Row]
    delimiter: str | None = None


def read_sheets(path: Path, wanted: str | None) -> list[Sheet]:
    """The sheets that hold anything, or the one `wanted`."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(
            "this is an .xls or password-protected workbook; save it as plain .xlsx", file=str(path)
        )
    if data.startswith(b"PK\x03\x04"):
        sheets = _workbook(data, str(path), wanted)
    elif wanted is not None:
        raise ModelError(f"this is a text file, and has no sheet {wanted!r}", file=str(path))
    else:
        sheets = [_delimited(decode(data, path), str(path))]
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise ModelError("the table is empty", file=str(path), line=1)
    return sheets


def find_header(sheets: list[Sheet], score: Callable[[Row], int]) -> tuple[Sheet, int]:
    """The sheet that holds the table, and its header: the first row of those with the best `score`."""
    found = []
    for sheet in sheets:
        scores = [score(row) for row in sheet.rows[:100]]
        found.append((max(scores), sheet, scores.index(max(scores))))
    if len(fitting := [sheet for best, sheet, _ in found if best]) > 1:
        names = ", ".join(repr(sheet.name) for sheet in fitting)
        raise (
            fitting[0]
            .rows[0]
            .origin.error(f"the sheets {names} all fit; choose one with 'sheet' in the model")
        )
    return max(found, key=lambda each: each[0])[1:]


def body(sheet: Sheet, header: int, names: int) -> list[Row]:
    """The rows below the header, each with a name; without repeats of the header, or a total."""
    rows = [row for row in sheet.rows[header + 1 :] if row.cells != sheet.rows[header].cells]
    if rows and rows[-1].text(names).casefold().strip(":") in ("total", "totals", "sum"):
        rows.pop().origin.warn("this row is taken for a total, and left out")
    for row in rows:
        if not row.text(names):
            raise row.origin.error(
                "this row has no component name; units belong in the header, as in MTBF (h)"
            )
    return rows


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", text))
    return " ".join(text.split())


def _row(origin: Origin, cells: list[str | float]) -> Iterator[Row]:
    while cells and cells[-1] == "":
        cells.pop()
    if cells and not str(cells[0]).startswith(("# ", "```")):
        yield Row(origin, tuple(cells))


def _delimited(text: str, file: str) -> Sheet:
    if declared := re.match(r'"?sep=([\t;,|])"?[^\n]*', text, re.IGNORECASE):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _regularity(text, each))
    rows: list[Row] = []
    text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True), 1
    try:
        for cells in reader:
            rows += _row(Origin(file, line), [_tidy(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"not valid CSV; check the quotation marks: {error}", file=file, line=line) from None
    return Sheet("", rows, delimiter)


def _regularity(text: str, delimiter: str) -> float:
    """How many lines a delimiter splits. A comma counts for less, as it also stands in numbers and lists."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    splits = sum(delimiter in line for line in lines)
    return splits * 0.6 if delimiter == "," else splits


def _workbook(data: bytes, file: str, wanted: str | None) -> list[Sheet]:
    import openpyxl

    try:
        _check_archive(data, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached, keep_links=False)
                for cached in (True, False)
            )
            names = [sheet.title for sheet in values.worksheets]
            chosen = [name for name in names if wanted is None or _tidy(name).casefold() == wanted.casefold()]
            if not chosen:
                raise ModelError(f"there is no sheet {wanted!r}{suggest(wanted, names)}", file=file)
            return [
                Sheet(name, list(_cells(values[name], formulas[name], f"{file}[{name}]"))) for name in chosen
            ]
    except ModelError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise ModelError(f"not a valid xlsx workbook: {error}", file=file) from None


def _check_archive(data: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 5 * MAX_BYTES:
            raise ModelError(f"the workbook unpacks to more than {5 * MAX_BYTES >> 20} MB", file=file)
        for member in archive.infolist():
            if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
                raise ModelError("the workbook declares XML entities, which are never expanded", file=file)


def _cells(values: Any, formulas: Any, file: str) -> Iterator[Row]:
    values.reset_dimensions()  # some programs state a wrong size, and rows would be lost
    formulas.reset_dimensions()
    count = 0
    for number, (shown, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        origin = Origin(file, number)
        if (count := count + len(shown) + 1) > MAX_CELLS:
            raise origin.error(f"the sheet has more than {MAX_CELLS:,} cells")
        yield from _row(origin, [_cell(*pair) for pair in zip(shown, written, strict=True)])


def _cell(shown: Any, written: Any) -> str | float:
    """What is neither text nor a number becomes text that no column takes for one."""
    if shown.value is None:
        unsaved = written.data_type == "f" and shown.data_type != "str"
        return "a formula without a saved value: open the workbook and save it" if unsaved else ""
    if isinstance(shown.value, int | float) and not isinstance(shown.value, bool):
        return shown.value
    return _tidy(str(shown.value))
