"""Where a table lies in its sheet: the header, the rows below it, and the free text around them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Container
from contextlib import AbstractContextManager
from dataclasses import replace

from eoopn.errors import ModelError, listed
from eoopn.expressions.units import power_in_doubt
from eoopn.formats.tables.cells import Cell, Remark, SheetRow, Worksheet, column_label
from eoopn.formats.tables.free_text import behaviour
from eoopn.formats.tables.headers import NAMES, bare
from eoopn.formats.tables.ignored import Ignored
from eoopn.formats.tables.measures import unit_of
from eoopn.formats.tables.numbers import is_number
from eoopn.formats.tables.statements import is_neutral, quantities, statements

_LABEL = re.compile(
    r"[#*†‡¹²³]|\(?\w\) |(?:notes?|nb|sources?|legend|units?)(?: ?\d*:|$)|.*:$", re.IGNORECASE
)
"""How a note begins."""
_SETTING = re.compile(
    r"(?:phase |mission )?(?:duration|time|length|duty|factor|multiplier|scale|mt[bt][fr])s?"
)
"""The names of rows that tell of the phases or of the whole table."""
_SIGNATURE = re.compile(
    r"(?:prepared|checked|approved|reviewed|issued|compiled|created|updated) by\b.*"
    r"|(?:date|rev|revision|version|author)(?::.*)?|page \d+ of \d+"
)
_SUMMARY = re.compile(
    r"(?:grand |sub ?|system |overall )?(?:totals?|sum|average|avg|mean|median|minimum|maximum|overall)"
    r"(?: (?:system|failure rate|rate|fit|mt[bt][fr]))?"
)
_SUBHEADER = re.compile(r"[(\[]?(?:units?|-|)[)\]:]?", re.IGNORECASE)


class SheetLayout:
    """Sorts every row of a sheet: it ends up in `header`, `above`, `below`, `rows` or `remarks`."""

    def __init__(self, sheets: list[Worksheet], score: Callable[[SheetRow], int], ignored: Ignored) -> None:
        self.sheet, at = _find_header(sheets, score)
        self.ignored = ignored
        self.header = self.sheet.rows[at]
        self._titles, self._rest = self.sheet.rows[:at], self.sheet.rows[at + 1 :]
        self.above = self._titles[-1] if at else None
        """The row before the header. Until `take_above` is called, it counts as a title."""
        self.below: SheetRow | None = None
        """A row of units or of sub-headers."""
        self.rows: list[SheetRow] = []
        self.names = 0
        self._remarks = list(self.sheet.remarks)
        self._sectioned = False
        self._naming: list[int] = []
        self._listed: dict[str, int | None] = {}
        filled = {column for row in self.sheet.rows[at:] for column in row.filled()}
        self.columns = [
            column
            for column in sorted(filled)
            if not ignored.covers(self.header.text(column), column_label(column))
        ]
        """Those that hold anything of their own, and are not left out."""

    def title(self, column: int) -> str:
        """A column's header, or else its letter."""
        return self.header.text(column) or column_label(column)

    def named_column(self, known: Container[str]) -> int | None:
        """The column that names the rows, of those whose headers say so.

        It is the one that holds most of the model's `known` names, and else the first in `NAMES`.
        """
        above = self.above or self.header
        titles = {at: bare(self.header.text(at) or above.text(at)) for at in self.columns}
        self._naming = sorted(
            (at for at in titles if titles[at] in NAMES),
            key=lambda at: (not self.header.text(at), NAMES.index(titles[at])),
        )
        if len(self._naming) < 2:
            return next(iter(self._naming), None)
        rows: dict[int, dict[str, SheetRow]] = {}
        for at in self._naming:
            held = [row for row in self._rest if row.text(at) in known]
            rows[at] = {row.text(at): row for row in held}
            if len(rows[at]) < len(held) and at != self._naming[0]:  # it names kinds of component
                del rows[at]
        best = max(rows, key=lambda at: len(rows[at]))
        for other in rows:
            if rows[other].keys() == rows[best].keys() and rows[other] != rows[best]:
                raise self.header.origin.error(
                    f"the model's names are under both {self.title(best)!r} and {self.title(other)!r}, in "
                    "different rows; keep just one of these columns"
                )
        return best

    def names_by_column(self) -> dict[str, set[str]]:
        """What each column that could name the rows holds, by its header."""
        return {self.title(at): {row.text(at) for row in self.rows} for at in (*self._naming, self.names)}

    def split(self, names: int, values: Collection[int], known: Container[str]) -> None:
        """Sort the rows below the header, given the columns of `names` and of `values`."""
        self.names, header = names, self.header.filled()
        notes: list[SheetRow] = []
        for row in self._rest:
            name, filled = row.text(names), row.filled()
            # A total or a signature may stand in another column than the names.
            label = "" if name in known else bare(name or next(iter(filled.values())))
            if filled == header:
                self._sectioned = True
            elif self.ignored.covers(name):
                continue
            elif row is self._rest[0] and self._is_subheader(row, values, known):
                self.below = row
            elif row.text(0).startswith("# ") and any(is_number(row.cell(at)) for at in values):
                continue  # a row of data that is commented out
            elif _SUMMARY.fullmatch(label) and all(
                is_number(row.cell(at)) for at in values if not row.cell(at).blank
            ):
                row.origin.warn("this row is taken for a total or an average, and left out")
            elif (_SIGNATURE.fullmatch(label) and (len(filled) < 3 or " " in label)) or self._is_note(
                row, values, known
            ):
                notes.append(row)
            elif not name:
                raise row.origin.error("this row has no component name")
            elif _SETTING.fullmatch(label) or _SUMMARY.fullmatch(label):
                scales = re.search("duty|factor|multiplier|scale|^mt", label)
                advice = "" if scales else f"; or, {self.ignored.advice(name)}"
                raise row.origin.error(
                    f"the row {name!r} seems to be no component; give in the model what it says{advice}"
                )
            elif not (row.cell(names).from_above and self._repeats(row, values)):
                self.rows.append(row)
        for row in notes:
            last = bool(self.rows) and row.origin > self.rows[-1].origin and not self._sectioned
            self._add_row(row, "footnote" if last else "note", whole=last)

    def take_above(self) -> None:
        """Have the row `above` read as a part of the header, and not as a title."""
        self._titles = self._titles[:-1]

    def spans_above(self) -> dict[int, tuple[str, bool]]:
        """If the row `above` groups the columns: each one's text, and whether it surely reaches so far.

        A CSV file keeps a merged cell's text in its first column only.
        """
        row = self.above
        if row is None or not (texts := {at: text for at, text in row.filled().items() if at != self.names}):
            return {}
        if row.text(self.names) and (len(texts) < 2 and row.text(self.names) != self.header.text(self.names)):
            return {}
        self.take_above()
        whole = ", ".join(row.filled().values())  # such as a row of duties
        self.add(Remark(row.origin, "title", whole if behaviour(whole) else row.text(self.names)))
        spans, text = {}, ""
        for column in self.columns:
            if row.text(column):
                text = "" if self.ignored.covers(row.text(column)) else row.text(column)
            if text and text != self.header.text(column) and column != self.names:
                spans[column] = (text, bool(row.text(column)))
        # A lone text may be a title that is centred, unless it is merged over just some columns.
        lone = len(texts) == 1 and not any(cell.from_left for cell in row.cells)
        for text in texts.values():
            reached = frozenset(at for at, span in spans.items() if span[0] == text)
            under = frozenset(at for at in reached if spans[at][1])
            self.add(Remark(row.origin, "title", text, "table", None if lone and quantities(text) else under))
            self.add(Remark(row.origin, "title", text, "unknown", None if quantities(text) else reached))
        return spans

    def add(self, remark: Remark) -> None:
        """Note some free text."""
        self._remarks.append(remark)

    def remarks(self, used: Collection[int]) -> list[Remark]:
        """All the free text that is not left out, with the comments on the columns that are `used`."""
        for row in self._titles:
            self._add_row(row, "title", whole=not self._sectioned)
        for row in filter(None, (self.header, self.below, *self.rows)):
            for column in (self.names, *used):
                if text := row.cell(column).comment:
                    over = None if column == self.names else frozenset({column})
                    self.add(Remark(row.origin, "comment", text, "unknown", over))
        return [remark for remark in self._remarks if remark.text and not self.ignored.covers(remark.text)]

    def word(self, row: SheetRow, column: int) -> str:
        """The text of a cell that is used as a name or a keyword."""
        if doubt := row.cell(column).doubt:
            raise self.error(row, column, doubt)
        return row.text(column)

    def check_new(self, name: str, row: SheetRow) -> None:
        """Refuse a name that has been listed before."""
        if name in self._listed:
            raise row.origin.error(f"{name!r} is listed twice; it is also on line {self._listed[name]}")
        self._listed[name] = row.origin.line

    def error(self, row: SheetRow, column: int, cause: str) -> ModelError:
        """An error that points at a cell."""
        return row.origin.error(f"{self.title(column)}: {cause}")

    def blamed(self, row: SheetRow, column: int) -> AbstractContextManager[None]:
        """Makes errors raised inside point at a cell."""
        return row.origin.blamed(self.title(column))

    def check_shown(self, used: Collection[int]) -> None:
        """Refuse a header that is struck through. Hidden cells count, as in formulas, but that is said."""
        for column in used:
            if "struck" in (doubt := self.header.cell(column).doubt):
                raise self.error(self.header, column, f"{doubt}; {self.ignored.advice(self.title(column))}")
        if hidden := [self.title(column) for column in used if column in self.sheet.hidden_columns]:
            self.header.origin.warn(f"hidden columns are read too: {listed(hidden)}")
        if rows := [row for row in self.rows if row.origin.line in self.sheet.hidden_rows]:
            rows[0].origin.warn(f"hidden rows are read too: {listed(row.text(self.names) for row in rows)}")

    def _add_row(self, row: SheetRow, kind: str, whole: bool) -> None:
        text = ", ".join(row.filled().values())
        # A mark such as * ties a footnote to some cells, and a struck text may hold no longer.
        whole &= not (kind == "footnote" and re.match(r"[*†‡](?! ?(?:1[0e]|all\b))", text, re.IGNORECASE))
        whole &= not any(cell.doubt for cell in row.cells)
        self.add(Remark(row.origin, kind, text, "table" if whole else "unknown"))
        for cell in row.cells:
            self.add(Remark(row.origin, "comment", cell.comment))

    def _is_subheader(self, row: SheetRow, values: Collection[int], known: Container[str]) -> bool:
        name, cells = row.text(self.names), [row.cell(column) for column in self.columns]
        if name in known or not (_SUBHEADER.fullmatch(name) or name == self.header.text(self.names)):
            return False
        return any(row.text(column) for column in values) and not any(map(_is_amount, cells))

    def _is_note(self, row: SheetRow, values: Collection[int], known: Container[str]) -> bool:
        name, filled = row.text(self.names), row.filled()
        if name in known:
            return False
        if row.text(0).startswith("# "):
            return True
        cells = [row.cell(column) for column in values if column in filled]
        if name.endswith(":") or (name and len(filled) == 1 and (row.cells[-1].from_left or ": " in name)):
            return True
        if not name or _SUBHEADER.fullmatch(name):
            return not any(map(_is_amount, cells))
        if any(cell.number is not None or re.match(r"[-+.]?\d", cell.text) for cell in cells):
            return False
        # Commas part a sentence into cells. A lone word there is a parameter's name, or one such as never.
        if any(" " not in cell.text for cell in cells) and not re.match(r"[^:]+: |\* ", name):
            return False
        text = ", ".join(filled.values()) if cells else name
        if _LABEL.match(name) or len(text.split()) > 5 or behaviour(text):
            return True
        return len(text) > 2 and (any(statements(text)) or (bool(quantities(text)) and is_neutral(text)))

    def _repeats(self, row: SheetRow, values: Collection[int]) -> bool:
        """Whether a row under a merged name adds nothing to the one above."""
        return all(row.cell(column).from_above or not row.text(column) for column in values)


def _is_amount(cell: Cell) -> bool:
    """A number, but not a unit that begins with one, such as `1/h` or `10⁻⁶/h`."""
    if not is_number(cell):
        return False
    return cell.number is not None or not (
        re.match(r"1(?:/|[0eE].*[^\d.,])", cell.text) and (unit_of(cell.text) or power_in_doubt(cell.text))
    )


def _find_header(sheets: list[Worksheet], score: Callable[[SheetRow], int]) -> tuple[Worksheet, int]:
    """The sheet that holds the table, and its header: the first row of those with the best `score`."""
    found = []
    for sheet in sheets:
        scores = [0 if row.text(0).startswith("# ") else score(_once(row)) for row in sheet.rows[:100]]
        found.append((max(scores), sheet, scores.index(max(scores))))
    if len(fitting := [sheet for best, sheet, _ in found if best]) > 1:
        names = ", ".join(repr(sheet.name) for sheet in fitting)
        origin = fitting[0].rows[0].origin
        raise origin.error(f"the sheets {names} all fit; choose one with 'sheet' in the model")
    return max(found, key=lambda each: each[0])[1:]


def _once(row: SheetRow) -> SheetRow:
    return replace(row, cells=tuple(cell for cell in row.cells if not cell.from_left))
