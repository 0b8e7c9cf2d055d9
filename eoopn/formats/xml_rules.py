"""Rules that say what an XML element may hold, so that a reader drops nothing that it does not know.

A reader checks a whole file against its rules first. What they allow is either read afterwards, or known to
have no bearing on the result. All else is refused by name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from typing import TypeVar

from eoopn.formats.draft import suggest_word
from eoopn.formats.safe_xml import Element, error, tag

T = TypeVar("T")
Rule = Callable[[Element], None]
"""Raises `ModelError` for an element that breaks it."""
TEXT = "text()"
"""Stands for an element's own text, where an attribute could be named."""
_XML_ATTRIBUTES = ("{http://www.w3.org/2001/XMLSchema-instance}", "{http://www.w3.org/XML/1998/namespace}")


class Holds:
    """The rule for an element with these `attributes`, parted by spaces, and these `children`.

    It may hold text if `text` is set. `only` limits values: it maps an attribute, or `TEXT`, to a pattern
    that the value must match and the reason why others are refused. `refused` gives the reasons against
    children that are known to be unsupported. `choices` lists the words that an attribute may be, and `kind`
    is what a message calls the children. XML's own attributes, such as `xsi:schemaLocation`, always pass.
    """

    def __init__(
        self,
        attributes: str = "",
        children: dict[str, Rule] | None = None,
        *,
        text: bool = False,
        only: Mapping[str, tuple[str, str]] | None = None,
        refused: Mapping[str, str] | None = None,
        choices: Mapping[str, Collection[str]] | None = None,
        kind: str = "",
    ) -> None:
        self.only, self.refused, self.choices, self.kind = only or {}, refused or {}, choices or {}, kind
        self.attributes = dict.fromkeys([*attributes.split(), *(name for name in self.only if name != TEXT)])
        self.children = children or {}
        """Shared with the caller, who may add to them, so that a rule can hold itself."""
        self.text = text or TEXT in self.only

    def __call__(self, element: Element) -> None:
        for name, (pattern, reason) in self.only.items():
            value = element.text if name == TEXT else element.get(name)
            if value is not None and not re.fullmatch(pattern, value.strip(), re.IGNORECASE | re.DOTALL):
                what = f"<{tag(element)}> holds " if name == TEXT else f"<{tag(element)}> has {name}="
                raise error(element, f"{what}{value.strip()[:60]!r}: {reason}")
        stray, rules = element.text or "", []
        for child in element:
            if (name := tag(child)) in self.refused:
                raise error(child, f"<{name}> in <{tag(element)}>: {self.refused[name]}")
            if name not in self.children:
                what = f"holds the unknown {self.kind}" if self.kind else "cannot hold the element"
                raise error(child, f"<{tag(element)}> {what} <{name}>{suggest_word(name, self.children)}")
            stray += child.tail or ""
            rules.append((self.children[name], child))
        for name, value in element.items():
            if name not in self.attributes and not name.startswith(_XML_ATTRIBUTES):
                raise _unknown(element, "attribute", name.rpartition("}")[2], self.attributes)
            if name in self.choices and value.strip() not in self.choices[name]:
                raise _unknown(element, name, value, self.choices[name])
        if not self.text and (stray := stray.strip()[:40]):
            raise error(element, f"<{tag(element)}> holds the text {stray!r}, which has no meaning there")
        for rule, child in rules:
            rule(child)


def _unknown(element: Element, what: str, word: str, known: Collection[str]) -> Exception:
    return error(element, f"<{tag(element)}> has the unknown {what} {word!r}{suggest_word(word, known)}")


def ignored(element: Element) -> None:
    """The rule for layout, comments and queries: whatever they hold, the result is the same."""


def each(names: str, value: T) -> dict[str, T]:
    """One rule or reason for several names, which are parted by spaces."""
    return dict.fromkeys(names.split(), value)
