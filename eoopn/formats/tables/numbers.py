"""Numbers as people type them into tables. One that could be read in two ways is refused."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from eoopn.errors import ModelError
from eoopn.formats.tables.sheets import Row

_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–×·’", "0123456789-+--**'")
_NUMBER = re.compile(r"([-+]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*)([eE][-+]?[0-9]+)?\s*(%|[^\W\d]*)")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""1,234 and 1.234: a decimal, or thousands."""


def plain(text: str) -> str:
    """Text with typeset signs spelled out, and each power of ten as an exponent: `2×10⁻³` is `2e-3`."""
    text = re.sub("10(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺])", "10^", text).translate(_SIGNS)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<![0-9.,])10(?:(?:\^|\*\*)[({]?([-+]?[0-9]+)[)}]?|(-[0-9]+))", r"1e\1\2", text)
    return re.sub(r"(?<=[0-9]) ?[*x] ?1e", "e", text)


class Numbers:
    """Reads the number cells of one table, whose decimal sign is told by those that leave no doubt."""

    def __init__(self, rows: list[Row], columns: Collection[int], delimiter: str | None) -> None:
        cells = (row.cells[column] for row in rows for column in columns if column < len(row.cells))
        found = (_NUMBER.fullmatch(plain(cell)) for cell in cells if isinstance(cell, str))
        signs = {_decimal_sign(match[1], bool(match[2])) for match in found if match} - {None}
        if not signs and delimiter in (",", None):
            self._sure = "."
        else:
            self._sure = str(signs.pop()) if len(signs) == 1 else ""

    def read(self, cell: str | float) -> tuple[float, str] | None:
        """The number and its unit, if any; None if the cell does not hold one."""
        if not isinstance(cell, str):
            return cell, ""
        if (match := _NUMBER.fullmatch(plain(cell))) is None:
            return None
        digits, sign = match[1], _decimal_sign(match[1], bool(match[2]))
        if sign is None and _EITHER_WAY.fullmatch(digits):
            sign = digits[-4]
            if sign != self._sure:
                whole, decimal = digits.replace(sign, ""), f"{digits}0"
                raise ModelError(f"{cell!r} could be thousands or a decimal; write {whole} or {decimal}")
        whole, _, fraction = digits.partition(sign or "?")
        if not re.fullmatch(r"[-+]?([0-9]*|[1-9][0-9]{0,2}([., '][0-9]{2,3})*[., '][0-9]{3})", whole):
            return None
        if not re.fullmatch("[0-9 ]*", fraction):
            return None
        number = float(f"{re.sub('[^-0-9]', '', whole)}.{fraction.replace(' ', '')}{match[2] or ''}")
        return (number / 100, "") if match[3] == "%" else (number, match[3])


def _decimal_sign(digits: str, has_exponent: bool) -> str | None:
    signs = re.findall("[.,]", digits)
    if not signs or signs.count(signs[-1]) > 1 or (_EITHER_WAY.fullmatch(digits) and not has_exponent):
        return None
    return str(signs[-1])
