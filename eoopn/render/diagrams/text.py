"""Labels: wrapped and measured."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

INK, MUTED = "#1f2933", "#5b6774"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_WIDTHS = {
    letter: width
    for letters, width in (
        ("ijl'|", 0.24),
        (" .,:;!/\\()[]-ftrI", 0.32),
        ("mwMW@%…—", 0.9),
        ("ABCDEFGHKNOPQRSTUVXYZ&", 0.72),
    )
    for letter in letters
}


class Line(NamedTuple):
    """One line of a label."""

    text: str
    size: float = 11
    colour: str = INK
    bold: bool = False

    @property
    def width(self) -> float:
        """In points, a little on the wide side, since the reader's font may differ."""
        return _ems(self.text) * self.size * (1.14 if self.bold else 1.04)

    @property
    def height(self) -> float:
        """In points."""
        return self.size * 1.25


def printable(text: str) -> str:
    """Characters that XML or DOT cannot hold become spaces."""
    return _UNPRINTABLE.sub(" ", text)


def wrapped(
    text: str, ems: float = 12, *, size: float = 11, colour: str = INK, bold: bool = False, most: int = 6
) -> list[Line]:
    """Lines about `ems` wide, broken between words where that is possible. An ellipsis ends line `most`."""
    rows = [""]
    for word in re.findall(r"\s*[^\s_]*_?", printable(text)[: int(5 * ems * most)]):
        if rows[-1] and _ems(rows[-1] + word) > ems:
            rows.append("")
        for letter in word:
            if _ems(rows[-1]) > 1.6 * ems:
                rows.append("")
            rows[-1] += letter
    rows = [row.strip() for row in rows if row.strip()]
    if len(rows) > most:
        rows = [*rows[: most - 1], rows[most - 1] + "…"]
    return [Line(row, size, colour, bold) for row in rows]


def small(text: str, ems: float = 20, *, colour: str = MUTED, most: int = 3) -> list[Line]:
    """The small print under a name or beside an arc."""
    return wrapped(text, ems, size=9, colour=colour, most=most)


def listed(items: Iterable[str], most: int) -> list[str]:
    """The distinct items; where there are more than `most`, the last one says how many are left out."""
    distinct = [item for item in dict.fromkeys(items) if item]
    if len(distinct) <= most:
        return distinct
    return [*distinct[: most - 1], f"and {len(distinct) - most + 1} more"]


def extent(lines: Sequence[Line]) -> tuple[float, float]:
    """Width and height in points."""
    return max((line.width for line in lines), default=0.0), sum(line.height for line in lines)


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    wide = unicodedata.east_asian_width
    return sum(_WIDTHS.get(letter) or (1.0 if wide(letter) in "WF" else 0.57) for letter in text)
