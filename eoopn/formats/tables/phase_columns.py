"""Which phase a column's header means: its name, `mission.phase`, or its number under a row of missions."""

from __future__ import annotations

from collections import defaultdict

from eoopn.errors import suggest
from eoopn.formats.draft import Draft, entry
from eoopn.formats.tables.cells import Remark, SheetRow
from eoopn.formats.tables.layout import SheetLayout
from eoopn.formats.tables.other_columns import holds_laws
from eoopn.reading.values import Value


def _key(text: str, word: str) -> str:
    return " ".join(text.casefold().split()).removeprefix(f"{word} ")


class PhaseColumns:
    """The phases of a model, by each label that a header may give them."""

    def __init__(self, draft: Draft) -> None:
        self._missions: dict[str, str] = {}
        self._names: dict[str, None] = {}
        self._named: dict[str, list[tuple[str, Value]]] = defaultdict(list)
        self._numbered: dict[str, list[tuple[str, Value]]] = defaultdict(list)
        for mission, phase in draft.phases():
            name = entry(phase, "name").name()
            self._missions |= {_key(mission, "mission"): mission, mission: mission}
            self._names[name] = None
            for label in {_key(each, "phase") for each in (name, *(f"{mission}{s}{name}" for s in "./: "))}:
                self._named[label].append((mission, phase))
            self._numbered[str(int(phase.path[-1]) + 1)].append((mission, phase))

    def score(self, row: SheetRow) -> int:
        """How much a row looks like the header. Names count for more than numbers, as data holds those."""
        labels = [_key(cell.text, "phase") for cell in row.cells if not self._mission(cell.text)]
        if len(row.cells) < 2:
            return 0
        bare = (
            *labels,
            *(label.partition(" (")[0] for label in labels),
        )  # so that "fill (h)" is refused by name
        if any(label in self._named and not label.isdecimal() for label in bare):
            return 2
        return int(any(label in self._named or label in self._numbered for label in labels[1:]))

    def is_named(self, label: str) -> bool:
        """Whether a header is a phase's name."""
        return _key(label, "phase") in self._named

    def read(self, layout: SheetLayout, columns: list[int]) -> dict[int, Value]:
        """The phase of each of these columns. A mission's name above it reaches to the next one."""
        header, above = layout.header, layout.above
        if above and any(self._mission(above.text(column)) for column in columns):
            layout.take_above()
            for column, text in above.filled().items():
                if column not in columns and not self._mission(text):
                    layout.add(Remark(above.origin, "title", text, "table"))
        else:
            above = None
            layout.spans_above()
        found: dict[int, Value] = {}
        mission = None
        for column in range(len(header.cells)):
            title = above.text(column) if above else ""
            if above and title and column in columns and self._mission(title) is None:
                raise above.origin.error(
                    f"unknown mission {title!r}{suggest(title, self._missions.values())}"
                )
            if column != layout.names:
                mission = self._mission(title) or mission
            if column in columns:
                phase = self._phase(label := header.text(column), mission, layout)
                if any(phase is each for each in found.values()):
                    raise header.origin.error(f"the phase {label!r} has two columns")
                found[column] = phase
        if not found:
            raise header.origin.error("expected a header with the names of phases")
        return found

    def _mission(self, label: str) -> str | None:
        return self._missions.get(label) or self._missions.get(_key(label, "mission"))

    def _phase(self, label: str, mission: str | None, layout: SheetLayout) -> Value:
        header = layout.header
        for index in (self._named, self._numbered):
            phases = [
                phase for owner, phase in index.get(_key(label, "phase"), ()) if mission in (None, owner)
            ]
            phases = [phase for phase in phases if entry(phase, "name").name() == label] or phases
            if len(phases) > 1:
                raise header.origin.error(f"several phases are called {label!r}; write MISSION.PHASE")
            if phases:
                return phases[0]
        hint = suggest(label, self._names)
        if not (hint.endswith("?") or holds_laws(label)):
            hint += f"; or, {layout.ignored.advice(label)}"
        raise header.origin.error(f"unknown phase {label!r}{hint}")
