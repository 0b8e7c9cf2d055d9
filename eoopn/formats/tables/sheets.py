"""The sheets of a table's file, however it was saved."""

from __future__ import annotations

import csv
import re
from pathlib import Path

from eoopn.errors import ModelError
from eoopn.formats.draft import Origin
from eoopn.formats.tables.cells import Cell, SheetRow, Worksheet, tidy, trimmed
from eoopn.formats.text import decode, read_bytes

_DELIMITERS = "\t;,|"


def read_sheets(path: Path, wanted: str | None) -> list[Worksheet]:
    """The sheets that hold anything, or the one `wanted`."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(
            "this is an .xls or password-protected workbook; save it as plain .xlsx", file=str(path)
        )
    if data.startswith(b"PK\x03\x04"):
        from eoopn.formats.tables.workbook import read_workbook  # openpyxl is slow to import

        sheets = read_workbook(data, str(path), wanted)
    elif wanted is not None:
        raise ModelError(f"this is a text file, and has no sheet {wanted!r}", file=str(path))
    else:
        sheets = [_delimited(decode(data, path), str(path))]
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise ModelError("the table is empty", file=str(path), line=1)
    return sheets


def _delimited(text: str, file: str) -> Worksheet:
    if declared := re.match(r'"?sep=([\t;,|])"?[^\n]*', text, re.IGNORECASE):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _regularity(text, each))
    rows: list[SheetRow] = []
    text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    lines = [f"{line}\n" for line in text.split("\n")]
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True), 0
    try:
        for fields in reader:
            cells = trimmed([Cell(tidy(each)) for each in fields])
            if cells and not cells[0].text.startswith("```"):
                written = "".join(lines[start : reader.line_num])
                rows.append(SheetRow(Origin(file, start + 1), cells, written, len(fields)))
            start = reader.line_num
    except csv.Error as error:
        raise Origin(file, start + 1).error(f"not valid CSV; check the quotation marks: {error}") from None
    return Worksheet("", rows, delimiter)


def _regularity(text: str, delimiter: str) -> float:
    """How many lines a delimiter splits. A comma counts for less, as it also stands in numbers and lists."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    splits = sum(delimiter in line for line in lines)
    return splits * 0.6 if delimiter == "," else splits
