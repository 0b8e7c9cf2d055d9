"""Units of time and of rates, as engineers write them."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from eoopn.errors import ModelError

Dimension = Literal["time", "rate", "number", "ratio"]
"""A "number" is a percentage or the like, and a "ratio" an expression whose units cancel."""

_TIMES = {
    0.001: "ms millisecond milliseconds",
    1.0: "s sec secs second seconds",
    60.0: "min mins minute minutes",
    3600.0: "h hr hrs hour hours",
    86400.0: "d day days",
    604800.0: "wk wks week weeks",
    2628000.0: "mo month months",
    31536000.0: "y yr yrs year years annum",
}
SECONDS = {unit: seconds for seconds, units in _TIMES.items() for unit in units.split()}
"""The length of each time unit. A year has 365 days, and a month is a twelfth of it."""
TIME_UNITS = "ms, s, min, h, day, week, month or year"
"""For messages."""

_SIGNS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–×·’", "0123456789-+--**'")
_WORDS = {
    "per": "/",
    "%": "0.01",
    "percent": "0.01",
    "ppm": "1e-6",
    "thousand": "1e3",
    "million": "1e6",
    "billion": "1e9",
    "fit": "1e-9/h",
    "fits": "1e-9/h",
    "fpmh": "1e-6/h",
    **dict.fromkeys(("kh", "khr", "khrs"), "1e3 h"),
    **dict.fromkeys(("failure", "failures", "repair", "repairs", "event", "events", "f", "in"), ""),
}
_OPERATING = re.compile(r"\b(?:operati(?:ng|on|onal)|running) (?=h(?:ou)?rs?\b|h\b)|(?<=hours) of operation")
_LONE_A = re.compile(r"\bA\b")
_TEN_E = re.compile(r"(?<![\d.,])10e([-+]?\d+)", re.IGNORECASE)
"""A program reads 10E-6 as 10 × 10⁻⁶, and a data sheet means 10⁻⁶ by it."""
_POWER_OF_TEN = re.compile(r"(?<![0-9.,])10(?:(?:\^|\*\*)[({]?([-+]?[0-9]+)[)}]?|(-[0-9]+))")
_MULTIPLE = r"[0-9]{1,15}(?:\.[0-9]{1,15})?(?:e[-+]?[0-9]{1,2})?"
_UNIT = re.compile(rf"[*x]? ?({_MULTIPLE})? ?(?:(/) ?({_MULTIPLE})?)? ?([a-z]*)")


class Unit(NamedTuple):
    """`factor` times a time unit of so many `seconds`, or `factor` per that time, or a plain `factor`."""

    dimension: Dimension
    factor: Fraction
    seconds: float = 1.0

    def convert(self, number: float, time_unit: str) -> float:
        """So many of this unit, in a model's `time_unit`. It is rounded once, so 50 FIT is just 5e-8."""
        above, below = _size(self, time_unit)
        try:
            top, bottom = Decimal(repr(float(number))).as_integer_ratio()
            return top * above / (bottom * below)
        except (OverflowError, ValueError):
            return number * math.inf


@lru_cache(maxsize=256)
def _size(unit: Unit, time_unit: str) -> tuple[int, int]:
    """What 1 of a unit comes to in a model's `time_unit`, as an exact ratio."""
    if unit.dimension == "number":
        return unit.factor.as_integer_ratio()
    if (own := SECONDS.get(time_unit.casefold())) is None:
        raise ModelError(f"this has a unit, so the time_unit must be set to {TIME_UNITS}")
    ratio = Fraction(repr(unit.seconds)) / Fraction(repr(own))
    return (unit.factor * (ratio if unit.dimension == "time" else 1 / ratio)).as_integer_ratio()


@lru_cache(maxsize=256)
def read_unit(text: str) -> Unit | None:
    """The unit that some text names, or None if it names none. Empty text is the plain number 1.

    >>> read_unit("per 10⁶ hours").convert(50, "h"), read_unit("%").dimension
    (5e-05, 'number')
    """
    if _TEN_E.search(text):
        return None
    spelled = re.sub(r"\ba\b", "yr", lower(text)).casefold()
    spelled = re.sub(r"(?<![\w.])(?<!\d )(?=e[-+]0?[3-9]\b)", "1", spelled)  # E-06/h
    spelled = re.sub("[a-z]+|%", lambda word: _WORDS.get(word[0], word[0]), spelled)
    spelled = re.sub(r"(?<![a-z])(?!e-1)([a-z]+) ?(?:\^|\*\*)?[({]?-1[)}]?$", r"/\1", spelled.strip())
    spelled = re.sub(r"(?<=[0-9])[,' ](?=000)", "", " ".join(spelled.split()))
    if (match := _UNIT.fullmatch(spelled)) is None:
        return None
    above, below, per, name = Fraction(match[1] or 1), Fraction(match[3] or 1), match[2], match[4]
    if not above or not below:
        return None
    if not name:
        return None if per and not match[3] else Unit("number", above / below)
    return Unit("rate" if per else "time", above / below, SECONDS[name]) if name in SECONDS else None


def power_in_doubt(text: str) -> str:
    """The tail of a message about a unit such as `10E-6/h`; empty for any other."""
    if (found := _TEN_E.search(text)) is None:
        return ""
    power = int(found[1][:4])
    return f"; {found[0]} may mean 10^{power} or 10 × 10^{power}, so write 1e{power} or 1e{power + 1}"


def lower(text: str) -> str:
    """`plain` text in lower case, with operating hours as hours. A lone A stays, as `a` is a year."""
    return _OPERATING.sub("", "A".join(part.casefold() for part in _LONE_A.split(plain(text))))


def plain(text: str) -> str:
    """Text with typeset signs spelled out, and each power of ten as an exponent: `2×10⁻³` is `2e-3`."""
    if not text.isascii():
        text = re.sub("(?<=[0-9])(?=[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺])", "^", text).translate(_SIGNS)
        text = unicodedata.normalize("NFKC", text)
    text = _POWER_OF_TEN.sub(r"1e\1\2", text) if "10" in text else text
    return re.sub(r"(?<=[0-9]) ?[*x] ?1e", "e", text) if "1e" in text else text
