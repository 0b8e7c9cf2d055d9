"""Numbers as people type them into tables. One that could be read in two ways is refused."""

from __future__ import annotations

import re
from collections.abc import Collection

from eoopn.errors import ModelError
from eoopn.expressions.quantities import miswriting
from eoopn.expressions.syntax import names_in, parse
from eoopn.expressions.units import plain, read_unit
from eoopn.formats.tables.cells import Cell, SheetRow

_NUMBER = re.compile(
    r"([-+]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}))*)([eE][-+]?[0-9]+)?"
    r"\s*((?!(?:of|in) )(?:[%/]|[^\W\d]).*|(?<= )1/.*)?"
)
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""1,234 and 1.234: a decimal, or thousands."""
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})+")
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?))?(?: ?h)?")


class CellNumbers:
    """Reads the number cells of one table, whose decimal sign is told by those that leave no doubt."""

    def __init__(self, rows: list[SheetRow], columns: Collection[int], delimiter: str | None) -> None:
        cells = (row.cell(column) for row in rows for column in columns)
        found = (_NUMBER.fullmatch(plain(cell.text)) for cell in cells if cell.number is None)
        signs = {_telling_sign(match[1], bool(match[2])) for match in found if match} - {None}
        self._decimal = self._thousands = ""
        if len(signs) == 1:
            self._decimal = str(signs.pop())
            # Between commas, 1.250 may be a decimal even beside "0,5" from another source.
            self._thousands = "," if self._decimal == "." else "" if delimiter in (",", None) else "."
        elif not signs and delimiter in (",", None):
            self._decimal = "."

    def read(self, cell: Cell) -> tuple[float, str] | None:
        """The number and its unit, as `Cell` has them; None if the cell does not hold one."""
        if cell.number is not None:
            return cell.number, cell.unit
        if cell.text.isascii() and cell.text.isdigit():
            return float(cell.text), ""
        if clock := _CLOCK.fullmatch(cell.text):
            seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + float((clock[3] or "0").replace(",", "."))
            return seconds / 3600, "h:mm:ss" if clock[3] or cell.text.endswith("h") else "h:mm"
        if (match := _NUMBER.fullmatch(plain(cell.text))) is None:
            return None
        digits, sign = match[1], _decimal_sign(match[1], bool(match[2]))
        if sign is None and _EITHER_WAY.fullmatch(digits):
            if digits[-4] == self._decimal:
                sign = self._decimal
            elif digits[-4] != self._thousands:
                raise _in_doubt(cell.text, digits)
        whole, _, fraction = digits.partition(sign or "?")
        if not re.fullmatch(r"[-+]?([0-9]*|[1-9][0-9]{0,2}([., '][0-9]{2,3})*[., '][0-9]{3})", whole):
            return None
        if not re.fullmatch("[0-9 ]*", fraction):
            return None
        number = f"{re.sub('[^-0-9]', '', whole)}.{fraction.replace(' ', '')}{match[2] or ''}"
        return float(number), match[3] or ""


def _in_doubt(text: str, digits: str) -> ModelError:
    """Neither spelling that it offers tells a decimal sign, which would change how other cells read."""
    whole = digits.replace(digits[-4], "")
    decimal = digits[:-4] if digits.endswith("000") else f"{whole}e-3"
    return ModelError(f"{text!r} could be thousands or a decimal; write {whole}, or else {decimal}")


def named_value(text: str) -> str:
    """A cell's text that is no number, as a parameter or an expression in parameters.

    Arithmetic on numbers alone is refused: in a table, 5-10 is a range and 1/2/26 a date.
    """
    try:
        if names_in(parse(text)):
            return text
    except ModelError:
        if text[:1].isidentifier():  # a parameter's name may hold any sign
            return text
    raise ModelError(f"{text[:80]!r} is neither a number nor a parameter{miswriting(text)}")


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number or a time, with a unit or without."""
    return cell.number is not None or bool(_CLOCK.fullmatch(cell.text) or _NUMBER.fullmatch(plain(cell.text)))


def is_quantity(cell: Cell) -> bool:
    """As `is_number`, but a unit must be a known one: "50% pump" and "24 V" are descriptions."""
    match = _NUMBER.fullmatch(plain(cell.text))
    return read_unit(match[3] or "") is not None if match else is_number(cell)


def _telling_sign(digits: str, has_exponent: bool) -> str | None:
    """The decimal sign that a number shows its table to have. 8,0000 may be a slip for 8,000."""
    if grouped := _GROUPED.fullmatch(digits):
        return "." if grouped[1] == "," else ","
    slip = digits.endswith("0") and _EITHER_WAY.fullmatch(digits[:-1]) and not has_exponent
    return None if slip else _decimal_sign(digits, has_exponent)


def _decimal_sign(digits: str, has_exponent: bool) -> str | None:
    signs = re.findall("[.,]", digits)
    if not signs or signs.count(signs[-1]) > 1 or (_EITHER_WAY.fullmatch(digits) and not has_exponent):
        return None
    return str(signs[-1])
