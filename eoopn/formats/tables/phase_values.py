"""What the numbers of a table by phase are, from `values`, `scale` and the table's own words."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from eoopn.errors import ModelError, suggest
from eoopn.formats.tables.cells import Remark
from eoopn.formats.tables.headers import measure_titled, spelled, split_title
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.measures import Measure, joined
from eoopn.formats.tables.numbers import CellNumbers
from eoopn.formats.tables.remarks import follow, read_remarks, refusal
from eoopn.formats.tables.statements import UnitStatement, is_neutral, quantities
from eoopn.reading.values import Value

_CHOICES = {
    "failure": {"rate": "rate", "mean": "MTBF", "probability": "probability", "reliability": "reliability"},
    "repair": {"mean": "MTTR", "rate": "rate"},
}
"""The keys that a table of each kind may give, the default first, and what `values` calls them."""
_OTHER_NUMBERS = re.compile(
    r"(?P<mean>mean life\w*|lifetimes?|failure times?|times? to failure)|weibull|(?:un)?availabilit\w+",
    re.IGNORECASE,
)


def phase_measures(
    layout: SheetLayout, columns: list[int], kind: str, given: Mapping[str, Value], time_unit: str
) -> dict[int, Measure]:
    """The measure of each phase's column."""
    if layout.below:
        for column in columns:
            if (text := layout.below.text(column)) != layout.header.text(column) and split_title(text).keys:
                layout.add(Remark(layout.below.origin, "title", text, "table", frozenset({column})))
    remarks = layout.remarks(columns)
    measure = _declared(given["values"], kind) if "values" in given else None
    measure = _named(layout, remarks, kind, measure, columns)
    measures = {column: _with_unit_below(layout, column, measure) for column in columns}
    stated = read_remarks(remarks, time_unit)
    if "scale" not in given:
        return follow(stated, measures, time_unit)
    # The model then says it all, and the table may only repeat it.
    scale = Fraction(repr(given["scale"].number(positive=True)))
    scaled = replace(measure, unit=measure.unit._replace(factor=measure.unit.factor * scale))
    mend = "which is not what 'values' and 'scale' say in the model; make them agree"
    for remark, statement in stated:
        if not _repeats(statement, measure, scaled, time_unit):
            raise refusal(remark, f"{statement.words!r}, {mend}")
    for column, each in measures.items():
        if layout.below and not _repeats(UnitStatement("", each.unit), measure, scaled, time_unit):
            raise layout.error(layout.below, column, f"it says {layout.below.text(column)!r}, {mend}")
    return dict.fromkeys(columns, scaled)


def _declared(values: Value, kind: str) -> Measure:
    with values.blamed():
        measure = measure_titled(values.name())
    roles = split_title(values.name()).roles | ({"failure"} if "fit" in spelled(values.name()) else set())
    if measure is None or measure.key not in _CHOICES[kind] or not roles <= {kind}:
        choices = [*_CHOICES[kind].values(), *(("FIT", "MTTF") if kind == "failure" else ())]
        raise values.error(f"unknown value {values.data!r}{suggest(values.data, choices)}")
    return replace(measure, role=kind)


def _named(
    layout: SheetLayout, remarks: list[Remark], kind: str, declared: Measure | None, columns: list[int]
) -> Measure:
    """The kind of number that the model declares, or else that a title names, or else the default."""
    naming = [(remark, named) for remark in remarks if (named := _kinds_named(layout, remark, kind, columns))]
    sure = [
        (remark, named)
        for remark, named in naming
        if remark.reach == "table" and remark.kind != "sheet's name" and is_neutral(remark.text)
    ]
    key = declared.key if declared else next(iter(_CHOICES[kind]))
    if declared is None and sure and all(named == sure[0][1] for _, named in sure) and len(sure[0][1]) == 1:
        ((said, role),) = sure[0][1]
        covered = {at for remark, _ in sure for at in remark.columns or columns}
        if role == kind and said in _CHOICES[kind] and said != "reliability" and covered >= set(columns):
            key = said
    for remark, named in sure if declared else naming:
        if (key, kind) not in named:
            said, role = min(named)
            if role == kind and said in _CHOICES[kind]:
                mend = f"say so in the model too, as in values: {_CHOICES[kind][said]}"
            elif role == kind:
                mend = "a table by phase cannot give such numbers; give them in the model"
            else:
                mend = f"but the model reads it for {kind}; name it under {role!r} in 'tables'"
            raise refusal(remark, f"{remark.text[:80]!r}; {mend}")
    return declared or Measure(key, kind)


def _kinds_named(layout: SheetLayout, remark: Remark, kind: str, columns: list[int]) -> set[tuple[str, str]]:
    """The keys and roles of the numbers that a remark names."""
    if remark.reach == "aside":
        return set()
    terms = quantities(remark.text)
    if (other := _OTHER_NUMBERS.search(remark.text)) and is_neutral(remark.text.replace(other[0], "")):
        terms.append(("mean" if other["mean"] else "other", "failure"))
    if re.search(r"\bFITs?\b", remark.text):
        terms.append(("rate", "failure"))
    roles = {role for key, role in terms if not key and role} or {kind}
    named = {
        (key, each)
        for key, role in terms
        if key not in ("", "time", "scale")
        for each in ([role] if role else roles)
    }
    if ("reliability", "failure") in named and not _could_be_reliabilities(layout, columns):
        named.remove(("reliability", "failure"))  # the word heads many a table of rates
    return named


def _could_be_reliabilities(layout: SheetLayout, columns: list[int]) -> bool:
    numbers = CellNumbers(layout.rows, columns, layout.sheet.delimiter)
    try:
        found = [read for row in layout.rows for at in columns if (read := numbers.read(row.cell(at)))]
    except ModelError:
        return False
    return all(0.5 <= (number / 100 if unit == "%" else number) <= 1 for number, unit in found)


def _with_unit_below(layout: SheetLayout, column: int, measure: Measure) -> Measure:
    row = layout.below
    if row is None or row.cell(column).blank or row.text(column) == layout.header.text(column):
        if row is not None and not row.text(column) and len(row.filled()) > bool(row.text(layout.names)):
            raise layout.error(
                row, column, "other phases have a unit in this row; give this one its own, or -"
            )
        return measure
    with layout.blamed(row, column):
        return measure.in_unit(split_title(row.text(column)).rest)


def _repeats(statement: UnitStatement, measure: Measure, scaled: Measure, time_unit: str) -> bool:
    """Whether a statement names the unit of `values`, or the factor of `scale`, or the two together."""
    if (unit := statement.unit) is None:
        return False
    if unit.dimension == "number" and scaled.unit.factor / measure.unit.factor in (
        unit.factor,
        1 / unit.factor,
    ):
        return True
    for each in (measure, scaled):
        try:
            if not statement.apply({0: each}, time_unit):
                return True
        except ModelError:
            continue
    # A scale may stand in for a unit, as 1.14e-4 does for "per year" in a model in hours.
    whole = joined(measure.unit, unit) if measure.takes(unit) else None
    return whole is not None and math.isclose(
        whole.convert(1, time_unit), scaled.size(time_unit), rel_tol=0.005
    )
