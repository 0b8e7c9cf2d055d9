"""What a study keeps of its variants beside their figures: what was measured, for how long, and the notes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from eoopn.analysis.studies.subjects import NetSubject, Subject
from eoopn.errors import listed
from eoopn.results.nets import NetResult

_FIGURE = re.compile(r"('[^']*')|\d[\d.,]*(?:e[-+]\d+)?")
"""A number, or a name in quotes, whose digits must be kept."""
MOST_VARIANTS = 3


class VariantRecord:
    """Filled in as the variants are answered."""

    def __init__(self) -> None:
        self._count, self._warm_ups = 0, list[float]()
        self._definitions: dict[str, str] = {}
        self._spans: dict[tuple[float | None, bool], str] = {}
        self._notes: dict[str, tuple[str, list[str]]] = {}
        """By its words, the first of some notes that differ only in figures, and their variants."""
        self._having: dict[str, int] = {}
        """By measure, how many variants have it."""

    def add(self, subject: NetSubject, result: NetResult) -> None:
        """The result of one variant of a net."""
        # One note tells of the warm-ups of all the variants.
        self.add_notes(subject, (each for each in result.notes if not each.startswith("Each run drops")))
        self._definitions |= {k: v for k, v in result.definitions.items() if k not in self._definitions}
        self._spans[result.time, result.steady_state] = result.span
        self._having |= {name: self._having.get(name, 0) + 1 for name in result}
        if "warm_up" in result.details:
            self._warm_ups.append(result.details["warm_up"])

    def add_notes(self, subject: Subject, notes: Iterable[str]) -> None:
        """Those of one variant."""
        self._count += 1
        for note in dict.fromkeys(notes):
            self._notes.setdefault(_FIGURE.sub(r"\1", note), (note, []))[1].append(subject.changed)

    def notes(self) -> list[str]:
        """One that holds for some variants only says for which."""
        found = []
        for note, variants in self._notes.values():
            if len(variants) < self._count:
                more = len(variants) - MOST_VARIANTS
                note = (
                    f"With {'; '.join(variants[:MOST_VARIANTS])}{f'; and {more:,} more' * (more > 0)}: {note}"
                )
            found.append(note)
        if partial := [name for name, count in self._having.items() if count < self._count]:
            found.append(f"Not every variant of the net has {listed(partial)}.")
        if self._warm_ups:
            ends = dict.fromkeys(f"{end(self._warm_ups):.3g}" for end in (min, max))
            found.append(f"Each run drops a warm-up of about {' to '.join(ends)}, which pilot runs chose.")
        return found

    def fields(self, subject: Subject) -> dict[str, Any]:
        """Those that `MeasureStudy` adds."""
        (time, steady_state), span = next(iter(self._spans.items()), ((None, False), ""))
        if len(self._spans) > 1 and isinstance(subject, NetSubject):
            time, span = None, f"from time 0 to {subject.until}"
        return {
            "definitions": self._definitions,
            "time": time,
            "steady_state": steady_state,
            "span": span,
            "time_unit": subject.time_unit,
            "units": subject.units(),
        }
