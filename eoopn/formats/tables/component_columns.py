"""What each column of a table of components is for."""

from __future__ import annotations

import re

from eoopn.errors import ModelError
from eoopn.formats.draft import Draft
from eoopn.formats.tables.cells import Remark, SheetRow
from eoopn.formats.tables.headers import (
    NAMES,
    QUANTITIES,
    ROLES,
    HeaderTerms,
    bare,
    measure_titled,
    spelled,
    split_title,
    unit_title,
)
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.measures import Measure, unit_of
from eoopn.formats.tables.names import names_in
from eoopn.formats.tables.other_columns import account_for, is_descriptive, is_prose
from eoopn.formats.tables.remarks import UnitColumn, follow, read_remarks, refusal
from eoopn.formats.tables.split_numbers import check_width

_WORDS = {key.replace("_", " "): key for key in ("spares", "crew", "ageing", "reuse", "group", "fails_after")}
_KIND = re.compile(r"(?:(failure|repair|life) )?(?:distribution|dist|law)(?: type)?")
_KNOWN = (*QUANTITIES, *_WORDS, "fit", "failure rate", "repair rate", "idle rate")


def header_score(row: SheetRow) -> int:
    """How much a row looks like the header."""
    titles = [cell.text for cell in row.cells]
    return sum(bare(each) in (*NAMES, *_WORDS) or _names_law(each) for each in titles) if titles[1:] else 0


def _names_law(header: str) -> bool:
    try:
        return measure_titled(header) is not None
    except ModelError:
        return True


class ComponentColumns:
    """Accounts for every column, and for all that is said around the table."""

    def __init__(self, layout: SheetLayout, draft: Draft) -> None:
        self._layout = layout
        self.measures: dict[int, Measure] = {}
        self.words: dict[int, str] = {}
        """Columns whose text is a component's key."""
        self.kinds: dict[int, str] = {}
        """Columns that name the distribution of a law, and that law's role."""
        self._units: dict[int, HeaderTerms] = {}
        self._headers: dict[int, str] = {}
        self._split(draft)
        spans = layout.spans_above()
        for column in layout.columns:
            with layout.header.origin.blamed(f"the column {layout.title(column)!r}"):
                self._take(column, spans.get(column))
        self.has_failure = any(each.role == "failure" for each in self.measures.values())
        self.description = next(
            (at for at, text in self._headers.items() if spelled(text) == "description"), None
        )
        self._check_weibull()
        self.units = [self._unit_column(column) for column in self._units]
        self._account_for_others(draft)
        layout.check_shown([*self.measures, *self.words, *self._units])
        remarks = layout.remarks([*self.measures, *self._units])
        for remark in remarks:
            self._check_law_named(remark)
        stated = read_remarks(remarks, draft.time_unit())
        self.measures = follow(stated, self.measures, draft.time_unit())

    def _split(self, draft: Draft) -> None:
        layout = self._layout
        known = names_in(draft)
        if (names := layout.named_column(known)) is None:
            raise layout.header.origin.error(
                f"expected a header with 'name', or with one of: {', '.join(NAMES[1:])}; and with columns "
                "such as rate, MTBF or MTTR"
            )
        headed = (at for at in layout.columns if at != names and at < len(layout.header.cells))
        layout.split(names, [at for at in headed if not is_descriptive(layout.header.text(at))], known)
        if not layout.rows:
            raise layout.header.origin.error("expected a row for each component below this header")
        check_width(layout)

    def _header(self, column: int, span: tuple[str, bool] | None) -> tuple[str, str]:
        """A column's title, from all the rows of the header, and the unit that is written below it."""
        layout = self._layout
        title = layout.header.text(column)
        under = layout.below.text(column) if layout.below else ""
        if under == title or under.casefold() in ("-", "–", "—", "n/a", "[-]", "(-)"):
            under = ""
        if under and not title:  # a CSV file keeps a merged header in its first column only
            title = next((text for at in range(column, -1, -1) if (text := layout.header.text(at))), "")
        if span:
            upper = re.sub(r" (?:data|law|parameters|model)$", "", spelled(span[0]))
            says, own = split_title(upper), split_title(title)
            if not title and span[1]:
                title = upper
            elif not says.rest and not own.keys and (own.rest in ("", "time", "unit") or unit_of(own.rest)):
                title = f"{upper} {title}"  # MTBF over (years), or Repair over time
            elif says.roles and not says.rest and own.keys and (span[1] or not own.roles):
                title = f"{upper} {title}" if not says.keys or says.keys == own.keys else title
            elif own.keys and not own.roles and re.search(r"\b(repair|idle|standby|dormant)", upper):
                raise ModelError(f"it stands under {span[0]!r}; say in the header whose {title} it is")
        if under and (unit_of(under) or ":mm" in under) and _names_law(title):
            return title, under
        return (title if is_descriptive(title) else f"{title} {under}".strip()), ""

    def _take(self, column: int, span: tuple[str, bool] | None) -> None:
        layout = self._layout
        if column == layout.names or is_prose(layout.header.text(column)):  # as in "Notes (rates in FIT)"
            layout.add(Remark(layout.header.origin, "header", layout.header.text(column).partition("(")[2]))
        if column == layout.names:
            return
        header, unit = self._header(column, span)
        self._headers[column] = header
        title = bare(header)
        if title in _WORDS:
            if _WORDS[title] in self.words.values():
                raise ModelError("it appears twice; keep one")
            self.words[column] = _WORDS[title]
        elif units := unit_title(header):
            self._units[column] = units
        elif kind := _KIND.fullmatch(title):
            self.kinds[column] = ROLES.get(kind[1], "failure")
        elif title in ("type", "model") and self._names_laws(column):
            self.kinds[column] = "failure"
        elif measure := measure_titled(header):
            if any(spelled(self._headers[other]) == spelled(header) for other in self.measures) and not unit:
                raise ModelError("it appears twice; keep one")
            self.measures[column] = measure.in_unit(unit)

    def _check_weibull(self) -> None:
        """`beta` is a Weibull shape only beside a scale: alone, it is as likely a common-cause factor."""
        scales = {each.role for each in self.measures.values() if each.key == "scale"}
        for column, measure in list(self.measures.items()):
            if (
                measure.key == "shape"
                and measure.role not in scales
                and "shape" not in spelled(self._headers[column])
            ):
                del self.measures[column]

    def _unit_column(self, column: int) -> UnitColumn:
        """Of several columns that are just called `unit`, each is for the numbers on its left."""
        title = self._units[column]
        several = list(self._units.values()).count(title) > 1
        if several and column - 1 not in self.measures:
            raise self._layout.header.origin.error(
                f"the column {self._layout.title(column)!r} appears twice; name each, as in 'MTBF unit'"
            )
        return UnitColumn(self._layout, column, title, column - 1 if several else None)

    def _account_for_others(self, draft: Draft) -> None:
        layout = self._layout
        names = {row.text(layout.names) for row in layout.rows}
        names |= {name for key in ("parameters", "components") for name, _ in draft.section(key).items()}
        keys = {each.key for each in self.measures.values() if each.role == "failure"}
        for column, header in self._headers.items():
            if column not in (*self.measures, *self.words, *self._units, *self.kinds):
                known = [each for each in _KNOWN if each != spelled(header)]
                account_for(layout, column, header, known, names, keys)
            elif column in self.measures and not self._is_filled(column):
                del self.measures[column]
                if column > layout.names and not layout.header.text(column - 1):  # apart from the table
                    layout.add(Remark(layout.header.origin, "note", header))

    def _names_laws(self, column: int) -> bool:
        return all(row.text(column).casefold() in ("", "exponential", "weibull") for row in self._layout.rows)

    def _is_filled(self, column: int) -> bool:
        return any(not row.cell(column).blank for row in self._layout.rows)

    def _check_law_named(self, remark: Remark) -> None:
        """Refuse a title such as "Repair rates" over a column that would be read as a rate of failure."""
        if remark.reach == "aside" or remark.columns is not None:
            return
        if re.match(r"\(?a\) ", remark.text) and any("(a)" in self._headers[at] for at in self.measures):
            raise refusal(
                remark, "'(a)', which in a header also means years; write years, or use another mark"
            )
        text, roles = remark.text.casefold(), {each.role for each in self.measures.values()}
        said = re.search(r"\b(repair|idle|standby|dormant) (?:failure )?rates?\b", text)
        unowned = any(
            not split_title(self._headers[at]).roles
            for at, each in self.measures.items()
            if each.key == "rate"
        )
        if said and unowned and ROLES[said[1]] not in roles and "failure" not in text.replace(said[0], ""):
            raise refusal(remark, f"{said[0]!r}; write that in the column's header")
        if "weibull" in text and all(each.key != "shape" for each in self.measures.values()):
            raise refusal(remark, "'Weibull', but no column gives a shape; add one")
