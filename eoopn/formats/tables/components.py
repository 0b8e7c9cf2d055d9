"""A table with a row for each component."""

from __future__ import annotations

import difflib
from typing import Any

from eoopn.errors import ModelError
from eoopn.formats.draft import Draft, entry
from eoopn.formats.tables.headers import NAMES, NOTES, split_header, unit_named
from eoopn.formats.tables.measures import BLANKS, MEASURES, Measure
from eoopn.formats.tables.numbers import Numbers
from eoopn.formats.tables.sheets import Row, Sheet, body, find_header

_WORDS = ("spares", "crew", "ageing", "reuse", "group")
_LAWS: dict[str, tuple[str, Measure]] = {
    **{name: ("failure", measure) for name, measure in MEASURES.items()},
    **dict.fromkeys(("failure rate", "lambda", "λ"), ("failure", MEASURES["rate"])),
    **dict.fromkeys(("failure probability", "pfd"), ("failure", MEASURES["probability"])),
    **{name: ("failure", Measure(key)) for key in ("shape", "scale") for name in (key, f"weibull {key}")},
    **dict.fromkeys(("idle rate", "idle failure rate"), ("idle_failure", MEASURES["rate"])),
    **dict.fromkeys(("repair rate", "mu", "μ"), ("repair", MEASURES["rate"])),
    **dict.fromkeys(("mttr", "repair time"), ("repair", MEASURES["mttr"])),
}
_COUNTS = ("quantity", "qty", "count")


def add_components(draft: Draft, sheets: list[Sheet]) -> None:
    """Add a component for each row. A key that the model file gives it overrides the table."""
    sheet, at = find_header(sheets, _score)
    table = _Table(sheet, at, draft.time_unit())
    own = dict(draft.section("components").items())
    seen: dict[str, int | None] = {}
    groups: dict[str, list[str]] = {}
    expects_law = any(key == "failure" for key, _ in table.laws.values())
    expects_law &= not entry(draft.section("defaults"), "failure").data
    for row in table.rows:
        name = row.text(table.names)
        if name in seen:
            raise row.origin.error(f"{name!r} is listed twice; it is also on line {seen[name]}")
        seen[name] = row.origin.line
        keys = table.component(row)
        if group := keys.pop("group", None):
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


def _score(row: Row) -> int:
    names = [split_header(str(cell))[0] for cell in row.cells]
    return sum(name in (*NAMES, *_WORDS, *_LAWS) for name in names) if len(names) > 1 else 0


class _Table:
    def __init__(self, sheet: Sheet, at: int, time_unit: str) -> None:
        self.header, self.time_unit = sheet.rows[at], time_unit
        titles = [split_header(str(cell)) for cell in self.header.cells]
        named = [column for name in NAMES for column, (title, _) in enumerate(titles) if title == name]
        self.rows = body(sheet, at, named[0]) if named else []
        if not self.rows:
            raise self.header.origin.error(
                "expected a header with 'name' and columns such as rate, MTBF or MTTR, and rows below it"
            )
        self.names = named[0]
        self.laws: dict[int, tuple[str, Measure]] = {}
        self.words: dict[int, str] = {}
        for column, (title, unit) in enumerate(titles):
            try:
                if title and [each for each in titles if each == (title, unit)][1:]:
                    raise ModelError("it appears twice")
                if column != self.names:
                    self._take(column, title, unit)
            except ModelError as error:
                raise self.header.origin.error(
                    f"the column {self.header.text(column)!r}: {error.cause}"
                ) from None
        lacks_unit = any(measure == Measure(measure.key) for _, measure in self.laws.values())
        for row in sheet.rows[:at]:
            if lacks_unit and (said := unit_named(row, time_unit)):
                raise row.origin.error(f"the title says {said!r}; put it in the headers, as in rate (1e-6/h)")
        self.numbers = Numbers(self.rows, self.laws, sheet.delimiter)

    def _take(self, column: int, title: str, unit: str) -> None:
        if title in _LAWS:
            self.laws[column] = (_LAWS[title][0], _LAWS[title][1].in_units(unit))
        elif title in _WORDS:
            self.words[column] = title
        elif title in _COUNTS and any(row.text(column) not in ("", "1") for row in self.rows):
            raise ModelError("a row is one component; give each its own row, and a 'group' in common")
        elif title not in NOTES and any(row.text(column) for row in self.rows):
            near = difflib.get_close_matches(title[:200], [*_LAWS, *_WORDS], n=1, cutoff=0.75)
            if near := near or [word for word in title.split() if word in _LAWS]:
                raise ModelError(f"it is unknown; did you mean {near[0]!r}?")
            self.header.origin.warn(f"the column {self.header.text(column) or column + 1!r} is not used")

    def component(self, row: Row) -> dict[str, Any]:
        if len(row.cells) > len(self.header.cells):
            raise row.origin.error(
                "this row has more cells than the header; is there a comma in a number or name?"
            )
        keys: dict[str, Any] = {
            key: row.text(at) for at, key in self.words.items() if row.text(at) not in BLANKS
        }
        given: dict[str, str] = {}
        for column, (key, measure) in self.laws.items():
            if row.text(column).casefold() in BLANKS:
                continue
            try:
                law = measure.law(row.cells[column], self.numbers, self.time_unit)
            except ModelError as error:
                raise row.origin.error(f"{self.header.text(column)}: {error.cause}") from None
            if key in keys and not (
                isinstance(law, dict) and {*keys[key], *law} == {"type", "shape", "scale"}
            ):
                raise row.origin.error(
                    f"both {given[key]!r} and {self.header.text(column)!r} are given; keep one"
                )
            weibull = measure.key in ("shape", "scale") and isinstance(law, dict)
            keys[key] = {"type": "weibull", **keys.get(key, {}), **law} if weibull else law
            given[key] = self.header.text(column)
        return keys
