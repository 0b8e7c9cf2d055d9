"""The figures of a net's result as tables, from which its text, CSV files, plots and pages are made."""

from __future__ import annotations

import math
from typing import NamedTuple

from eoopn.results.estimate import Estimate, estimate_text
from eoopn.text import table

GROUPS = ("measures", "tokens", "firings")
MAX_ROWS = 40
"""Of a printed table of places or transitions."""


class FigureRow(NamedTuple):
    """A measure, or the figure of a place or transition, with the solver's value if it was verified."""

    name: str
    estimate: Estimate | None
    exact: Estimate | None
    definition: str


class FigureTable(NamedTuple):
    """The figures of one of the `GROUPS`. `subject` says what a row is of, and `title` what its figure is."""

    group: str
    subject: str
    title: str
    rows: list[FigureRow]
    total: int
    """The number of rows before any were left out."""

    def largest(self, most: int) -> FigureTable:
        """With at most so many rows, in their order. Those with no value count as largest."""

        def size(row: FigureRow) -> float:
            return abs(found.value) if (found := row.exact or row.estimate) else math.inf

        kept = {row.name for row in sorted(self.rows, key=size, reverse=True)[:most]}
        return self._replace(rows=[row for row in self.rows if row.name in kept])

    def brief(self) -> FigureTable:
        """As it is printed: all measures, but only so many places or transitions as can be read."""
        return self if self.group == "measures" else self.largest(MAX_ROWS)

    @property
    def omission(self) -> str:
        """A sentence on the rows that are left out, if any are."""
        shown = f"the {len(self.rows)} of {self.total:,} {self.subject.lower()}s with the most {self.group}"
        return f"These are {shown}; --csv and --json give all." if len(self.rows) < self.total else ""

    def lines(self, *, simulated: bool) -> list[str]:
        """As text, without the columns that are empty."""
        columns = {
            self.subject: [row.name for row in self.rows],
            self.title + " [95 % interval]" * simulated: [_text(row.estimate) for row in self.rows],
            "Exact": [_text(row.exact) if row.exact else "" for row in self.rows],
            "Definition": [" ".join(row.definition.split()) for row in self.rows],
        }
        columns = {title: cells for title, cells in columns.items() if any(cells)}
        return [*table(list(columns), zip(*columns.values(), strict=True)), self.omission]


def _text(found: Estimate | None) -> str:
    """A solver's bounds are left out unless they reach the seventh digit."""
    if found is None:
        return "none"
    is_tight = not found.stderr and found.high - found.low <= 1e-7 * abs(found.value) < math.inf
    return f"{found.value:.9g}" if is_tight else estimate_text(found)
