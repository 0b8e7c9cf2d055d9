"""A table with a row for each component or group, and a column for each phase."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from eoopn.errors import ModelError, suggest
from eoopn.formats.draft import Draft, entry
from eoopn.formats.tables.headers import NAMES, NOTES, measure_named, split_header, unit_named
from eoopn.formats.tables.measures import BLANKS, MEASURES, Measure
from eoopn.formats.tables.numbers import Numbers
from eoopn.formats.tables.phase_columns import PhaseColumns
from eoopn.formats.tables.sheets import Row, Sheet, body, find_header
from eoopn.model.values import Value

_CHOICES = {"failure": ("rate", "fit", "mtbf", "mttf", "probability"), "repair": ("mttr", "rate")}


def add_phase_laws(
    draft: Draft, sheets: list[Sheet], kind: str, values: Value | None, scale: Value | None
) -> None:
    """Give phases their `failure` or `repair` entries. One that the model file gives overrides the table."""
    phases = PhaseColumns(draft)
    sheet, at = find_header(sheets, phases.score)
    header = sheet.rows[at]
    titles = [split_header(str(cell))[0] for cell in header.cells]
    first = min(
        next(column for column, cell in enumerate(row.cells) if cell != "") for row in sheet.rows[at:]
    )
    names = next((titles.index(title) for title in NAMES if title in titles), first)
    if not (rows := body(sheet, at, names)):
        raise header.origin.error("expected a header of phase names, and a row for each component below it")
    skipped = {names, *(column for column, title in enumerate(titles) if title in NOTES)}
    columns = phases.read(header, sheet.rows[at - 1] if at else None, skipped)
    for row in [*sheet.rows[:at], Row(header.origin, (header.text(names),))]:
        _heed_title(row, kind, values, scale, draft.time_unit())
    measure, time_unit = _measure(kind, values, scale), draft.time_unit()
    numbers = Numbers(rows, columns, sheet.delimiter)
    own = {column: dict(entry(phase, kind).items()) for column, phase in columns.items()}
    for name, row in _named_rows(draft, rows, names):
        if stray := [
            cell for n, cell in enumerate(row.cells) if cell != "" and n not in {*columns, *skipped}
        ]:
            raise row.origin.error(
                f"the cell {stray[0]!r} has no phase above it; is there a comma in a cell?"
            )
        for column, phase in columns.items():
            if row.text(column).casefold() in BLANKS or name in own[column]:
                continue
            try:
                law = measure.law(row.cells[column], numbers, time_unit)
            except ModelError as error:
                raise row.origin.error(f"{header.text(column)}: {error.cause}") from None
            draft.put((*entry(phase, kind).path, name), law, row.origin)


def _named_rows(draft: Draft, rows: list[Row], column: int) -> Iterator[tuple[str, Row]]:
    """A row may list several names. A model without components gets them from here."""
    sections = ("components", "groups", "common_cause")
    known = {name for section in sections for name, _ in draft.section(section).items()}
    declares = not draft.section("components").items()
    seen: dict[str, int | None] = {}
    for row in rows:
        label = row.text(column)
        for name in [label] if label in known else re.split(" ?[,;] ?", label):
            if not name:
                raise row.origin.error(f"{label!r} lists an empty name")
            if name in seen:
                raise row.origin.error(f"{name!r} is listed twice; it is also on line {seen[name]}")
            if name not in known and not declares:
                raise row.origin.error(f"unknown component {name!r}{suggest(name, sorted(known))}")
            if name not in known:
                draft.put((*draft.section("components").path, name), {}, row.origin)
            seen[name] = row.origin.line
            yield name, row


def _heed_title(row: Row, kind: str, values: Value | None, scale: Value | None, time_unit: str) -> None:
    """What a title says of the numbers is not guessed from, but the model must not overlook it."""
    if values is None and (word := measure_named(row)) and word.casefold() != _CHOICES[kind][0]:
        raise row.origin.error(
            f"the table says {word!r}; say so in the model too, as in values: {word.lower()}"
        )
    has_unit = values is not None and (split_header(values.name())[1] or values.is_word("fit"))
    if scale is None and not has_unit and (unit := unit_named(row, time_unit)):
        raise row.origin.error(
            f"the table says {unit!r}; say so in the model too, as in scale: 1e-3, or values: rate per year"
        )


def _measure(kind: str, values: Value | None, scale: Value | None) -> Measure:
    measure = MEASURES[_CHOICES[kind][0]]
    if values is not None:
        name, unit = split_header(values.name())
        measure = MEASURES[replace(values, data=name).choice(_CHOICES[kind])]
        with values.blamed():
            measure = measure.in_units(unit)
    return replace(measure, factor=measure.factor * scale.number(positive=True)) if scale else measure
