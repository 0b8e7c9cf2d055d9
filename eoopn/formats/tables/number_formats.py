"""What a workbook's number format says of a cell: a percentage, a unit, thousands, a time or a date."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import lru_cache

from eoopn.formats.tables.cells import Cell, tidy

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_DIGITS = "0#?"
_THOUSANDS = {1: "k", 2: "m"}


def number_cell(value: float, code: str) -> Cell:
    """A number, in the unit that its format `code` shows beside it."""
    meaning = _meaning(code) if value else (0, "")  # zero is often shown as a dash
    if meaning is None:
        return Cell(str(value), value, doubt=f"the format {code} shows another number than the cell holds")
    power, unit = meaning
    return Cell(str(value), float(Decimal(repr(value)).scaleb(power)), unit)


def time_cell(value: datetime.date | datetime.time | datetime.timedelta, code: str) -> Cell:
    """A time of day or a duration, in hours. A date cannot be used."""
    letters = "".join(token for token in _TOKEN.findall(code.partition(";")[0]) if _is_time_code(token))
    letters = letters.casefold().replace("am/pm", "")
    if (
        isinstance(value, datetime.date)
        or re.search("[dy#?]|mmm", letters)
        or not re.search(r"[hs\[]", letters)
    ):
        return Cell(
            str(value).removesuffix(" 00:00:00"),
            doubt="the cell is formatted as a date, or as a time of day that drops whole days; a "
            "spreadsheet does that to entries such as 1-2. Format it as a number, text or [h]:mm, and "
            "type it again",
        )
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    hours = value / datetime.timedelta(hours=1)
    if hours >= 1 and not re.search(r"[h\[]", letters):
        return Cell(str(value), doubt=f"the format {code} hides the hours of {value}; use [h]:mm:ss")
    return Cell(str(value), hours, "h:mm:ss" if value.seconds % 60 or "h" not in letters else "h:mm")


def _is_time_code(token: str) -> bool:
    return len(token) == 1 or bool(re.fullmatch(r"\[(h+|m+|s+)\]", token, re.IGNORECASE))


@lru_cache(maxsize=256)
def _meaning(code: str) -> tuple[int, str] | None:
    """The power of ten by which a format multiplies, and the unit that it shows. None if they disagree."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if not re.search(r"\[[<>=]", code):  # the first section is then for all numbers above 0
        return _section(sections[0])
    meanings = {_section(tokens) for tokens in sections if _shows_number(tokens)}
    if meanings <= {(0, ""), (-3, "x1000"), (-6, "x1000000")}:
        return 0, ""
    return meanings.pop() if len(meanings) == 1 else None


def _shows_number(tokens: list[str]) -> bool:
    return any(token in _DIGITS or token.casefold() == "general" for token in tokens)


def _section(tokens: list[str]) -> tuple[int, str] | None:
    literal = ""
    for token in tokens:
        if token[0] in '"\\':
            literal += token[1:].removesuffix('"')
        elif token.startswith("[$"):  # a currency, and after it a locale
            literal += token[2:-1].partition("-")[0]
        elif len(token) == 1 and token not in f"{_DIGITS}.,@+" and (token != "/" or "?" not in tokens):
            literal += token
    unit = tidy(literal).strip("()[]'’ ")
    codes = "".join(token for token in tokens if len(token) == 1)
    if commas := sum(map(len, re.findall(rf"(?<=[{_DIGITS}.]),+(?![,{_DIGITS}])", codes))):
        # Each such comma divides by a thousand, which only a k or an M owns up to.
        if unit[:1].casefold() != _THOUSANDS.get(commas) or re.match("(?i)min|ms|mo", unit):
            return None
        return -3 * commas, f"x{1000**commas} {unit[1:]}".strip()
    return 2 * tokens.count("%"), unit
