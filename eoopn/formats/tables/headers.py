"""The words in a table's header, and in the titles above it."""

from __future__ import annotations

import re

from eoopn.formats.tables.numbers import plain
from eoopn.formats.tables.sheets import Row
from eoopn.model.values import SECONDS

NAMES = ("name", "component", "components", "component name", "id", "tag", "item", "part", "event")
"""The titles of the column that names the rows, the likeliest first."""
NOTES = ("description", "comment", "comments", "note", "notes", "remark", "remarks", "source", "reference")
_UNITS = "|".join(SECONDS)


def split_header(text: str) -> tuple[str, str]:
    """A header's name, in lower case, and its unit: `MTBF (h)`, `MTBF_h`, `rate per year`."""
    text = " ".join(plain(text[:200]).replace("_", " ").casefold().strip(" :*").split())
    match = re.fullmatch(rf"(.+?)(?: ?[(\[](.*)[)\]]|,? ((?:per |in |1/|[*x] ?1).*|{_UNITS}|%))", text)
    name, unit = (match[1], match[2] or match[3] or "") if match else (text, "")
    return name.replace("-", " "), unit


def measure_named(title: Row) -> str | None:
    """A kind of number other than a rate, if a title speaks of one."""
    found = re.search(r"\b(FIT|(?i:MT[BT][FR]|probability))s?\b", _text(title))
    return found[1] if found else None


def unit_named(title: Row, time_unit: str) -> str | None:
    """A factor, or another unit of time than the model's, if a title speaks of one."""
    text = _text(title).casefold()
    if factor := re.search(r"\b1e[-+]?[0-9]+|%|\bfpmh\b|\bper (?:thousand|million|billion|[0-9]+)", text):
        return factor[0]
    units = re.finditer(rf"(?:\bper |\bin |1/|[(\[]/?)({_UNITS})\b", text)
    own = SECONDS.get(time_unit.casefold())
    return next((unit[0].lstrip("([") for unit in units if own not in (None, SECONDS[unit[1]])), None)


def _text(row: Row) -> str:
    return plain(re.sub("[*×x] ?(?=1[0e])", " ", " ".join(map(str, row.cells))))
