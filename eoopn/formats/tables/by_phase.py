"""A table with a row for each component or group, and a column for each phase."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace

from eoopn.errors import ModelError, suggest
from eoopn.formats.draft import Draft, entry
from eoopn.formats.tables.measures import BLANKS, MEASURES, Measure, hints, split_header
from eoopn.formats.tables.numbers import Numbers
from eoopn.formats.tables.sheets import Row, Sheet, find_header
from eoopn.model.values import Value

_CHOICES = {"failure": ("rate", "fit", "mtbf", "mttf", "probability"), "repair": ("mttr", "rate")}


def add_phase_laws(
    draft: Draft, sheets: list[Sheet], kind: str, values: Value | None, scale: Value | None
) -> None:
    """Give phases their `failure` or `repair` entries. One that the model file gives overrides the table."""
    phases = _Phases(draft)
    sheet, at = find_header(sheets, phases.score)
    header, rows = sheet.rows[at], sheet.rows[at + 1 :]
    if not rows:
        raise header.origin.error("expected a header of phase names, and a row for each component below it")
    first = min(next(column for column, cell in enumerate(row.cells) if cell != "") for row in rows)
    columns = phases.columns(header, sheet.rows[at - 1] if at else None, first)
    measure = _measure(kind, values, scale, [*sheet.rows[:at], Row(header.origin, header.cells[: first + 1])])
    numbers = Numbers((cell for row in rows for cell in row.cells[first + 1 :]), sheet.delimiter)
    known = [
        name
        for section in ("components", "groups", "common_cause")
        for name, _ in draft.section(section).items()
    ]
    own = {column: dict(entry(phase, kind).items()) for column, phase in columns.items()}
    seen: dict[str, int | None] = {}
    for row in rows:
        if stray := [at for at in range(first + 1, len(row.cells)) if at not in columns and row.text(at)]:
            raise row.origin.error(
                f"the cell {row.text(stray[0])!r} has no phase above it; is there a comma in a cell?"
            )
        label = row.text(first)
        for name in [label] if label in known else re.split(r" ?[,;] ?", label):
            if not name:
                raise row.origin.error("this row has no component name")
            if name in seen:
                raise row.origin.error(f"{name!r} is listed twice; it is also on line {seen[name]}")
            seen[name] = row.origin.line
            if name not in known:
                if known:
                    raise row.origin.error(f"unknown component {name!r}{suggest(name, known)}")
                draft.put((*draft.section("components").path, name), {}, row.origin)
            for column, phase in columns.items():
                if row.text(column).casefold() in BLANKS or name in own[column]:
                    continue
                try:
                    law = measure.law(row.cells[column], numbers, draft.time_unit())
                except ModelError as error:
                    raise row.origin.error(f"{header.text(column)}: {error.cause}") from None
                draft.put((*entry(phase, kind).path, name), law, row.origin)


def _measure(kind: str, values: Value | None, scale: Value | None, titles: list[Row]) -> Measure:
    """What the numbers are. A title that speaks of it is not guessed from, but must not be overlooked."""
    for row in titles:
        for hint in sorted(hints(" ".join(map(str, row.cells)))):
            is_factor = not hint.casefold().startswith(("fit", "mt", "probabilit"))
            if (
                values is None
                and (scale is None or not is_factor)
                and (kind, hint.casefold()) != ("repair", "mttr")
            ):
                mend = "scale: 1e-3" if is_factor else "values: fit"
                raise row.origin.error(
                    f"the table says {hint!r}; say in the model what that means, as in {mend}"
                )
            if is_factor and scale is None and not split_header(str(values and values.data))[1]:
                raise row.origin.error(
                    f"the table says {hint!r}; give the factor in the model, as in scale: 1e-3"
                )
    measure = MEASURES[_CHOICES[kind][0]]
    if values is not None:
        name, unit = split_header(values.name())
        measure = MEASURES[replace(values, data=name).choice(_CHOICES[kind])]
        with values.blamed():
            measure = measure.in_units(unit)
    return replace(measure, factor=measure.factor * scale.number(positive=True)) if scale else measure


def _key(text: str) -> str:
    return " ".join(text.casefold().split())


class _Phases:
    """Finds a phase by its name, by `mission.phase`, or by its number under a row of missions."""

    def __init__(self, draft: Draft) -> None:
        self.missions: dict[str, list[tuple[str, Value]]] = defaultdict(list)
        for mission, phase in draft.phases():
            self.missions[mission].append((entry(phase, "name").name(), phase))

    def named(self, label: str, mission: str | None = None) -> list[Value]:
        labels = {_key(label), _key(label).removeprefix("phase ")}
        found = [
            (name == label, phase)
            for owner, phases in self.missions.items()
            if mission in (None, owner)
            for name, phase in phases
            if labels & {_key(name), *(_key(f"{owner}{sign}{name}") for sign in "./: ")}
        ]
        return [phase for exact, phase in found if exact] or [phase for _, phase in found]

    def numbered(self, label: str, mission: str | None) -> list[Value]:
        number = re.fullmatch(r"(?:phase ?)?([1-9][0-9]{0,5})", _key(label))
        owners = [phases for owner, phases in self.missions.items() if mission in (None, owner)]
        return [phase for phases in owners for _, phase in phases[int(number[1]) - 1 :][:1]] if number else []

    def mission(self, label: str) -> str | None:
        labels = (_key(label), _key(label).removeprefix("mission "))
        return (
            label if label in self.missions else next((m for m in self.missions if _key(m) in labels), None)
        )

    def score(self, row: Row) -> int:
        """Names count for more than numbers, which a row of data might hold too."""
        labels = [str(cell) for cell in row.cells[1:] if not self.mission(str(cell))]
        if any(self.named(label) for label in labels if not label.isdecimal()):
            return 2
        return int(any(self.named(label) or self.numbered(label, None) for label in labels))

    def columns(self, header: Row, above: Row | None, first: int) -> dict[int, Value]:
        found: dict[int, Value] = {}
        owners = (
            above if above and any(self.mission(str(cell)) for cell in above.cells[first + 1 :]) else None
        )
        mission = None
        for column in range(first + 1, len(header.cells)):
            title = owners.text(column) if owners else ""
            if title and (mission := self.mission(title)) is None:
                raise (owners or header).origin.error(
                    f"unknown mission {title!r}{suggest(title, self.missions)}"
                )
            if not (label := header.text(column)):
                continue
            phases = self.named(label, mission) or self.numbered(label, mission)
            if not phases:
                names = [name for each in self.missions.values() for name, _ in each]
                raise header.origin.error(f"unknown phase {label!r}{suggest(label, dict.fromkeys(names))}")
            if len(phases) > 1:
                raise header.origin.error(f"several missions have a phase {label!r}; write MISSION.PHASE")
            if any(phases[0] is each for each in found.values()):
                raise header.origin.error(f"the phase {label!r} has two columns")
            found[column] = phases[0]
        if not found:
            raise header.origin.error("expected a header with the names of phases after its first cell")
        return found
