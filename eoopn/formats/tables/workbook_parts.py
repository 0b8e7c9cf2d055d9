"""What a workbook holds beside its cells' values, which openpyxl leaves out when it streams a sheet."""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Iterator

from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from eoopn.formats.safe_xml import Element, tag

CellAddress = tuple[int, int]
"""A row and a column, both counted from 1."""
_RAISED = str.maketrans("0123456789-−–+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻⁺")
_FEATURES = ("row", "col", "mergeCell", "filterColumn", "dataValidation", "headerFooter")
_TRUE = ("1", "true")


class WorkbookPackage:
    """The parts of an xlsx file."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        book = next(
            (part for _, kind, part in self.related("") if kind == "officeDocument"), "xl/workbook.xml"
        )
        related = list(self.related(book))
        parts = {key: part for key, _, part in related}
        self.sheets: dict[str, str] = {}
        """The part that holds each sheet."""
        self.stale = False
        """Whether the program that saved it left the formulas to be worked out on opening."""
        self.uncalculated = False
        """Whether the workbook is set never to work its formulas out by itself."""
        for element in self.elements(book, "sheet", "calcPr"):
            if tag(element) == "sheet":
                key = next((value for name, value in element.items() if name.endswith("}id")), "")
                self.sheets[element.get("name")] = parts.get(key, "")
            else:
                self.stale = element.get("fullCalcOnLoad") in _TRUE
                self.uncalculated = (
                    element.get("calcMode") == "manual" and element.get("calcOnSave", "1") not in _TRUE
                )
        self.marked: dict[str, tuple[str, bool]] = {}
        """For each text with formats of its own: it with its superscripts, and whether some is struck."""
        for part in (part for _, kind, part in related if kind == "sharedStrings"):
            for element in self.elements(part, "si"):
                self.note_runs(element)

    def elements(self, part: str, *names: str) -> Iterator[Element]:
        """The elements of these names in a part, each dropped once it has been looked at."""
        if part in self._archive.namelist():
            with self._archive.open(part) as stream:
                tags = [f"{{*}}{name}" for name in names]
                for _, element in etree.iterparse(stream, tag=tags, resolve_entities=False, no_network=True):
                    yield element
                    element.clear()

    def related(self, part: str) -> Iterator[tuple[str, str, str]]:
        """The identifier, kind and name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        for link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
            yield link.get("Id"), link.get("Type", "").rpartition("/")[2], target

    def note_runs(self, string: Element) -> None:
        """Remember a text's superscripts: without them, 10⁶ reads as 106."""
        if runs := string.findall("{*}r"):
            raised = (
                _text(run).translate(_RAISED if run.find(".//*[@val='superscript']") is not None else {})
                for run in runs
            )
            struck = any(each.get("val", "1") in _TRUE for each in string.iter("{*}strike"))
            self.marked["".join(map(_text, runs))] = "".join(raised), struck


class SheetFeatures:
    """A sheet's merged cells, hidden rows and columns, formulas, comments and texts outside the grid."""

    def __init__(self, package: WorkbookPackage, name: str) -> None:
        self.merged: list[tuple[int, int, int, int]] = []
        """The first column and row of each range, and its last."""
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.filtered = False
        self.formulas: set[CellAddress] = set()
        self.comments: dict[CellAddress, str] = {}
        self.texts: list[tuple[str, str]] = []
        """What each is called, and its text."""
        self._package, self._row = package, 0
        part = package.sheets[name]
        for element in package.elements(part, *_FEATURES):
            self._read(element)
        for _, kind, other in package.related(part):
            if kind == "comments":
                for comment in package.elements(other, "comment"):
                    self._add_comment(comment.get("ref"), _text(comment))
            elif kind == "drawing":
                for box in package.elements(other, "txBody"):
                    self.texts.append(("text box", " ".join(map(_text, box.iter("{*}p")))))
            elif kind == "table":
                for element in package.elements(other, "filterColumn"):
                    self._read(element)

    def _read(self, element: Element) -> None:
        match tag(element):
            case "row":
                self._read_row(element)
            case "col" if element.get("hidden") in _TRUE:
                last = min(int(element.get("max")), 2**14)
                self.hidden_columns.update(range(int(element.get("min")), last + 1))
            case "mergeCell":
                self.merged.append(range_boundaries(element.get("ref")))
            case "filterColumn":
                self.filtered |= len(element) > 0
            case "dataValidation" if element.get("prompt"):
                for area in element.get("sqref", "").split():
                    self._add_comment(area, element.get("prompt"))
            case "headerFooter":
                for child in element:
                    text = re.sub(r'&(?:"[^"]*"|K\w{6}|\d+|\w)', " ", child.text or "")  # fonts, page numbers
                    self.texts.append(("page header or footer", text))

    def _read_row(self, row: Element) -> None:
        self._row, column = int(float(row.get("r", self._row + 1))), 0
        if row.get("hidden") in _TRUE:
            self.hidden_rows.add(self._row)
        for cell in row.iterchildren("{*}c"):
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            for child in cell.iterchildren("{*}f", "{*}is"):
                if tag(child) == "is":
                    self._package.note_runs(child)
                elif cell.get("t") != "str":  # a formula that gave text has been worked out
                    self.formulas.add((self._row, column))

    def _add_comment(self, area: str, text: str) -> None:
        column, row, _, _ = range_boundaries(area)
        place = (row or 1, column or 1)
        self.comments[place] = f"{self.comments.get(place, '')} {text}"


def _text(element: Element) -> str:
    return "".join(each.text or "" for each in element.iter("{*}t"))
