"""A table with a row for each component."""

from __future__ import annotations

import re
from typing import Any

from eoopn.errors import ModelError
from eoopn.formats.draft import Draft, TableNames, entry
from eoopn.formats.tables.cells import BLANKS, SheetRow, Worksheet
from eoopn.formats.tables.component_columns import ComponentColumns, header_score
from eoopn.formats.tables.ignored import Ignored
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.numbers import CellNumbers, is_number, named_value
from eoopn.formats.tables.split_numbers import SplitNumbers
from eoopn.reading.values import Value


def add_components(draft: Draft, sheets: list[Worksheet], ignored: Ignored) -> None:
    """Add a component for each row. A key that the model file gives it overrides the table."""
    layout = SheetLayout(sheets, header_score, ignored)
    own = dict(draft.section("components").items())
    table = _ComponentRows(layout, ComponentColumns(layout, draft), draft.time_unit())
    draft.table_names = TableNames(layout.header.origin, layout.title(layout.names), layout.names_by_column())
    groups: dict[str, list[str]] = {}
    expects_law = table.columns.has_failure and not entry(draft.section("defaults"), "failure").data
    for row in layout.rows:
        name = layout.word(row, layout.names)
        layout.check_new(name, row)
        keys = table.component(row, own.get(name))
        if group := keys.pop("group", None):
            if row.origin.line in layout.sheet.hidden_rows and not layout.sheet.filtered:
                raise row.origin.error(
                    f"this row is hidden, and would add {name!r} to the group {group!r}; show the row, "
                    f"or, {ignored.advice(name)}"
                )
            if group not in groups:
                if group in dict(draft.section("groups").items()):
                    raise row.origin.error(f"the group {group!r} is also defined in the model")
                draft.put((*draft.section("groups").path, group), groups.setdefault(group, []), row.origin)
            groups[group].append(name)
        if expects_law and "failure" not in keys and not (name in own and entry(own[name], "failure").data):
            row.origin.warn(f"{name!r} has no failure law here, so it fails only where a phase gives it one")
        if name in own:
            draft.fill(own[name], keys, row.origin)
        else:
            draft.put((*draft.section("components").path, name), keys, row.origin)


class _ComponentRows:
    def __init__(self, layout: SheetLayout, columns: ComponentColumns, time_unit: str) -> None:
        self.layout, self.columns, self.time_unit = layout, columns, time_unit
        self.numbers = CellNumbers(layout.rows, columns.measures, layout.sheet.delimiter)
        counts = [column for column, key in columns.words.items() if key == "spares"]
        self.spills = SplitNumbers(layout, columns.measures, counts)

    def component(self, row: SheetRow, own: Value | None) -> dict[str, Any]:
        """The keys that a row gives. The cells of a law that the model file has as its `own` are not read."""
        try:
            keys = self._laws(row, own)
        except ModelError:
            self.spills.check(row)  # a split number is the likelier cause
            raise
        laws = [law for law in map(keys.get, ("failure", "repair")) if isinstance(law, dict)]
        means = [law["mean"] for law in laws if isinstance(law.get("mean"), float)]
        self.spills.check(row, implausible=len(means) == 2 and means[0] < means[1])
        for column, key in self.columns.words.items():
            if row.text(column) not in BLANKS:
                keys[key] = word = self.layout.word(row, column)
                if key == "spares" and isinstance(word, str) and not is_number(row.cell(column)):
                    with self.layout.blamed(row, column):
                        named_value(word)
        if self.columns.description is not None and (text := row.text(self.columns.description)):
            keys["description"] = text
        return keys

    def _laws(self, row: SheetRow, own: Value | None) -> dict[str, Any]:
        layout = self.layout
        measures = {at: each for at, each in self.columns.measures.items() if not row.cell(at).blank}
        for units in self.columns.units:
            measures |= units.apply(row, measures, self.numbers, self.time_unit)
        laws: dict[str, Any] = {}
        given: dict[str, int] = {}
        for column, measure in measures.items():
            role = measure.role
            if own is not None and entry(own, role).data is not None:
                continue
            with layout.blamed(row, column):
                law = measure.law(row.cell(column), self.numbers, self.time_unit)
            if role in laws and not (
                isinstance(law, dict) and {*laws[role], *law} == {"type", "shape", "scale"}
            ):
                both = f"{layout.title(given[role])!r} and {layout.title(column)!r}"
                raise row.origin.error(f"both {both} are given; keep one")
            weibull = measure.key in ("shape", "scale") and isinstance(law, dict)
            laws[role] = {"type": "weibull", **laws.get(role, {}), **law} if weibull else law
            given[role] = column
        for column, role in self.columns.kinds.items():
            self._check_kind(row, column, laws.get(role))
        return laws

    def _check_kind(self, row: SheetRow, column: int, law: Any) -> None:
        """A column that names the distribution must name the one that the numbers give."""
        if not isinstance(law, dict) or row.cell(column).blank:
            return
        if "type" in law:
            kind, spellings = "a Weibull law", r"weibull\W*(2p?\W*)?"
        elif {"rate", "mean"} & set(law):
            kind, spellings = "an exponential law", r"exp(onential|on|\.)?|constant( rate)?"
        else:
            kind, spellings = "a probability", "probability|(on )?demand|constant|fixed"
        if not re.fullmatch(spellings, row.text(column), re.IGNORECASE):
            cause = f"it says {row.text(column)!r}, but the row's numbers give {kind}"
            raise self.layout.error(row, column, f"{cause}; give other laws in the model")
