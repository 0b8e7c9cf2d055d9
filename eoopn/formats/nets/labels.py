"""The text and numbers in the XML of a net, however a tool spells them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from eoopn.formats.nets.plain import MAX_COUNT
from eoopn.formats.safe_xml import Element, children, error, single

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def added_by(element: Element, tool: str) -> Element | None:
    """The <toolspecific> element of a tool, if there is one."""
    found = [each for each in children(element, "toolspecific") if each.get("tool") == tool]
    return single(found, f"<toolspecific> of the tool {tool!r}")


def spellings(element: Element, name: str) -> list[str]:
    """Each value that a label is given: in <text> or <value>, as bare text, or as an attribute."""
    texts = []
    if (found := children(element, name)) and (each := single(found, f"<{name}>")) is not None:
        texts = [inner.text for inner in (*children(each, "text"), *children(each, "value"))]
        texts += [each.get("value"), each.text, *(inner.tail for inner in each)]
    return [text.strip() for text in (*texts, element.get(name)) if text and text.strip()]


def label(element: Element, name: str) -> str | None:
    """The one value of a label; None if it is missing or empty."""
    texts = list(dict.fromkeys(spellings(element, name)))
    if len(texts) > 1:
        raise error(element, f"<{name}> is given both as {texts[0][:60]!r} and as {texts[1][:60]!r}")
    return texts[0] if texts else None


def title(element: Element) -> str:
    """An object's name; empty if it has none."""
    return next(iter(spellings(element, "name")), "")


def flag(element: Element, name: str) -> bool | None:
    """A label that is true or false; None if it is missing or empty."""
    if not (text := label(element, name)):
        return None
    if text.lower() not in ("true", "false", "1", "0"):
        raise error(element, f"<{name}> must be true or false, got {text[:60]!r}")
    return text.lower() in ("true", "1")


class LabelNumbers:
    """Reads numbers, fractions such as 1/3, and the names of a file's constants."""

    def __init__(self, constants: Iterable[tuple[Element, str, str]] = ()) -> None:
        """Each constant is an element, with the name and the value that it gives."""
        self._constants: dict[str, str] = {}
        for element, name, value in constants:
            if self._constants.setdefault(name, value) != value:
                raise error(element, f"the constant {name!r} is given two values")

    def __contains__(self, name: str) -> bool:
        return name in self._constants

    def real(self, element: Element, what: str, text: str, *, signed: bool = False) -> float:
        """A finite number, which is not negative unless `signed`."""
        given = self._constants.get(text.strip(), text)
        parts = [self._constants.get(part.strip(), part).strip() for part in given.split("/")]
        if len(parts) > 2 or not all(map(_NUMBER.fullmatch, parts)):
            meaning = "" if given == text else f", which stands for {given[:60]!r}"
            mend = "expressions, such as those that depend on the marking, are not supported"
            if _NUMBER.fullmatch(given.strip().replace(",", ".")):
                mend = "write it with a point, and no decimal comma"
            raise error(element, f"{what} must be a number or a constant, got {text[:60]!r}{meaning}; {mend}")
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
        if len(text) < 9 and text.isascii() and text.isdigit() and text not in self:  # most are, so be quick
            return int(text)
        value = self.real(element, what, text)
        if not value.is_integer() or value > MAX_COUNT:
            raise error(element, f"{what} must be a whole number up to {MAX_COUNT:,}, got {text[:60]!r}")
        return int(value)
