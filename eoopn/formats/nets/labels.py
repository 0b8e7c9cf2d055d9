"""The text and numbers in the XML of a net, however a tool spells them."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping

from eoopn.formats.nets.plain import MAX_COUNT
from eoopn.formats.safe_xml import Element, error, tag, warn

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def children(element: Element, name: str) -> list[Element]:
    """The elements of one name directly inside another."""
    return [each for each in element if tag(each) == name]


def label(element: Element, name: str) -> str | None:
    """A label given as <text>, <value>, bare text or an attribute; None if it is missing."""
    found = children(element, name)
    if len(found) > 1:
        raise error(found[1], f"<{name}> is given twice")
    if not found:
        return None if (given := element.get(name)) is None else str(given).strip()
    inner = children(found[0], "text") or children(found[0], "value")
    for each in () if inner else found[0]:
        if tag(each) not in ("graphics", "toolspecific"):
            raise error(each, f"<{name}> must hold <text> or <value>, not <{tag(each)}>")
    return str((inner[0].text if inner else found[0].get("value", found[0].text)) or "").strip()


def flag(element: Element, name: str) -> bool | None:
    """A label that is true or false; None if it is missing or empty."""
    if not (text := label(element, name)):
        return None
    if text.lower() not in ("true", "false", "1", "0"):
        raise error(element, f"<{name}> must be true or false, got {text[:60]!r}")
    return text.lower() in ("true", "1")


class Numbers:
    """Reads numbers, fractions such as 1/3, and the names of a file's constants."""

    def __init__(self, constants: Mapping[str, str]) -> None:
        self._constants = constants

    def real(self, element: Element, what: str, text: str, *, signed: bool = False) -> float:
        """A finite number, which is not negative unless `signed`."""
        given = self._constants.get(text.strip(), text)
        parts = [self._constants.get(part.strip(), part).strip() for part in given.split("/")]
        if len(parts) > 2 or not all(map(_NUMBER.fullmatch, parts)):
            raise error(
                element,
                f"{what} must be a number or a constant, got {text[:60]!r}; "
                "expressions, such as those that depend on the marking, are not supported",
            )
        above, below = map(float, [*parts, "1"][:2])
        if not below or not math.isfinite(value := above / below) or (value < 0 and not signed):
            raise error(
                element, f"{what} must be finite{'' if signed else ' and not negative'}, got {text!r}"
            )
        return value

    def positive(self, element: Element, what: str, text: str) -> float:
        """A number above 0."""
        if not (value := self.real(element, what, text)):
            raise error(element, f"{what} must be above 0")
        return value

    def whole(self, element: Element, what: str, text: str) -> int:
        """A count of tokens."""
        value = self.real(element, what, text)
        if not value.is_integer() or value > MAX_COUNT:
            raise error(element, f"{what} must be a whole number up to {MAX_COUNT:,}, got {text[:60]!r}")
        return int(value)


class Remarks:
    """Warns once of each thing that is left unread, since a large net may repeat it thousands of times."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def once(self, element: Element, cause: str) -> None:
        """Warn, unless this has been said."""
        if cause not in self._said:
            self._said.add(cause)
            warn(element, cause)

    def unknown(self, element: Element, known: Collection[str]) -> None:
        """Warn of the elements inside this one that are not `known`."""
        for each in element:
            if tag(each) not in known:
                self.once(each, f"<{tag(each)}> in <{tag(element)}> is not supported, and is left out")
