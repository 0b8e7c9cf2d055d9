"""A table with a row for each component or group, and a column for each phase."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from eoopn.errors import suggest
from eoopn.formats.draft import Draft, entry
from eoopn.formats.tables.cells import Remark, SheetRow, Worksheet
from eoopn.formats.tables.headers import NAMES, spelled, unit_title
from eoopn.formats.tables.ignored import Ignored
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.names import defined_in, names_in
from eoopn.formats.tables.numbers import CellNumbers
from eoopn.formats.tables.other_columns import account_for, is_descriptive, is_label
from eoopn.formats.tables.phase_columns import PhaseColumns
from eoopn.formats.tables.phase_values import phase_measures
from eoopn.formats.tables.remarks import UnitColumn
from eoopn.formats.tables.split_numbers import SplitNumbers, check_width
from eoopn.reading.values import Value


def add_phase_laws(
    draft: Draft, sheets: list[Worksheet], kind: str, given: Mapping[str, Value], ignored: Ignored
) -> None:
    """Give phases their `failure` or `repair` entries. One that the model file gives overrides the table."""
    phases, time_unit = PhaseColumns(draft), draft.time_unit()
    layout = SheetLayout(sheets, phases.score, ignored)
    columns, units = _columns(layout, phases, names_in(draft))
    measures = phase_measures(layout, list(columns), kind, given, time_unit)
    numbers, spills = CellNumbers(layout.rows, columns, layout.sheet.delimiter), SplitNumbers(layout, columns)
    own = {column: dict(entry(phase, kind).items()) for column, phase in columns.items()}
    for row in layout.rows:
        spills.check(row)
    for name, row in _named_rows(draft, layout):
        filled = {at: each for at, each in measures.items() if not (row.cell(at).blank or name in own[at])}
        for each in units:
            filled |= each.apply(row, filled, numbers, time_unit)
        for column, measure in filled.items():
            with layout.blamed(row, column):
                law = measure.law(row.cell(column), numbers, time_unit)
            draft.put((*entry(columns[column], kind).path, name), law, row.origin)


def _columns(
    layout: SheetLayout, phases: PhaseColumns, known: set[str]
) -> tuple[dict[int, Value], list[UnitColumn]]:
    """The phase of each column that has one, and the columns of units. All others are accounted for."""
    header = layout.header
    names = layout.named_column(known)
    if names is None or phases.is_named(header.text(names)):
        names = layout.columns[0] if layout.columns else 0
    titles = {column: header.text(column) for column in layout.columns if column != names}
    others = {
        column: title
        for column, title in titles.items()
        if not phases.is_named(title)
        and (not title or unit_title(title) or is_descriptive(title) or is_label(title))
    }
    layout.split(names, [column for column in titles if column not in others], known)
    if not layout.rows:
        raise header.origin.error("expected a header of phase names, and a row for each component below it")
    check_width(layout)
    columns = phases.read(layout, [column for column in titles if column not in others])
    if spelled(corner := header.text(names)) not in NAMES:
        layout.add(Remark(header.origin, "title", corner, "table"))
    units = []
    for column, title in others.items():
        if said := unit_title(title):
            units.append(UnitColumn(layout, column, said))
        else:
            account_for(layout, column, title, (), known, ["rate"])
    layout.check_shown(columns)
    return columns, units


def _named_rows(draft: Draft, layout: SheetLayout) -> Iterator[tuple[str, SheetRow]]:
    """A row may list several names. A model without components gets them from here."""
    known, declares = defined_in(draft), not draft.section("components").items()
    for row in layout.rows:
        label = layout.word(row, layout.names)
        for name in [label] if label in known else re.split(" ?[,;] ?", label):
            if not name:
                raise row.origin.error(f"{label!r} lists an empty name")
            layout.check_new(name, row)
            if name not in known and not declares:
                raise row.origin.error(f"unknown component {name!r}{suggest(name, sorted(known))}")
            if name not in known:
                draft.put((*draft.section("components").path, name), {}, row.origin)
            yield name, row
