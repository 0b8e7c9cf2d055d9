"""Small models and workbooks for the tests of tables."""

import io
import zipfile

import openpyxl

PHASE = "phases: [{name: go, duration: 1, works: a}]\n"
TWO_PHASES = "phases: [{name: fill, duration: 1, works: a}, {name: boost, duration: 1, works: a}]\n"


def workbook(merge="", change=None, **sheets):
    """Sheets from rows, whose cells may be (value, number format). `merge` and `change` apply to the last."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for column, given in enumerate(row, 1):
                cell = sheet.cell(line, column)
                if isinstance(given, tuple):
                    cell.value, cell.number_format = given
                else:
                    cell.value = given
    for area in merge.split():
        sheet.merge_cells(area)
    if change:
        change(sheet)
    book.save(stream)
    return stream.getvalue()


def rewritten(data, old, new):
    """A workbook with some of its XML replaced."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w") as target:
        parts = {name: source.read(name).decode() for name in source.namelist()}
        assert any(old in text for text in parts.values())
        for name, text in parts.items():
            target.writestr(name, text.replace(old, new))
    return stream.getvalue()
