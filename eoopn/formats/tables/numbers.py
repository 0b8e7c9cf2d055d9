"""Numbers as people type them into tables. One that could be read in two ways is refused."""

from __future__ import annotations

import re
from collections.abc import Collection

from eoopn.errors import ModelError
from eoopn.formats.tables.cells import Cell, SheetRow
from eoopn.model.units import plain

_NUMBER = re.compile(
    r"([-+]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*)([eE][-+]?[0-9]+)?"
    r"\s*((?!(?:of|in) )(?:[%/]|[^\W\d]).*|(?<= )1/.*)?"
)
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""1,234 and 1.234: a decimal, or thousands."""
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?(?: ?h)?")


class CellNumbers:
    """Reads the number cells of one table, whose decimal sign is told by those that leave no doubt."""

    def __init__(self, rows: list[SheetRow], columns: Collection[int], delimiter: str | None) -> None:
        cells = (row.cell(column) for row in rows for column in columns)
        found = (_NUMBER.fullmatch(plain(cell.text)) for cell in cells if cell.number is None)
        signs = {_decimal_sign(match[1], bool(match[2])) for match in found if match} - {None}
        if not signs and delimiter in (",", None):
            self._sure = "."
        else:
            self._sure = str(signs.pop()) if len(signs) == 1 else ""

    def read(self, cell: Cell) -> tuple[float, str] | None:
        """The number and its unit, as `Cell` has them; None if the cell does not hold one."""
        if cell.number is not None:
            return cell.number, cell.unit
        if clock := _CLOCK.fullmatch(cell.text):
            seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + float((clock[3] or "0").replace(",", "."))
            return seconds / 3600, "h:mm:ss" if clock[3] or cell.text.endswith("h") else "h:mm"
        if (match := _NUMBER.fullmatch(plain(cell.text))) is None:
            return None
        digits, sign = match[1], _decimal_sign(match[1], bool(match[2]))
        if sign is None and _EITHER_WAY.fullmatch(digits):
            sign = digits[-4]
            if sign != self._sure:
                whole, decimal = digits.replace(sign, ""), f"{digits}0"
                raise ModelError(f"{cell.text!r} could be thousands or a decimal; write {whole} or {decimal}")
        whole, _, fraction = digits.partition(sign or "?")
        if not re.fullmatch(r"[-+]?([0-9]*|[1-9][0-9]{0,2}([., '][0-9]{2,3})*[., '][0-9]{3})", whole):
            return None
        if not re.fullmatch("[0-9 ]*", fraction):
            return None
        return float(f"{re.sub('[^-0-9]', '', whole)}.{fraction.replace(' ', '')}{match[2] or ''}"), match[
            3
        ] or ""


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number or a time, with a unit or without."""
    return cell.number is not None or bool(_CLOCK.fullmatch(cell.text) or _NUMBER.fullmatch(plain(cell.text)))


def _decimal_sign(digits: str, has_exponent: bool) -> str | None:
    signs = re.findall("[.,]", digits)
    if not signs or signs.count(signs[-1]) > 1 or (_EITHER_WAY.fullmatch(digits) and not has_exponent):
        return None
    return str(signs[-1])
