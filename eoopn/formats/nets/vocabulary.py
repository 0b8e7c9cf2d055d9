"""Rules that say what an XML element may hold, so that a reader drops nothing that it does not know.

A reader checks a whole file against its rules first. What they allow is either read afterwards, or known to
have no bearing on how the net behaves. All else is refused by name.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

from eoopn.formats.safe_xml import Element, account_for, error, tag

T = TypeVar("T")
Rule = Callable[[Element], None]
"""Raises `ModelError` for an element that breaks it."""
TEXT = "text()"
"""Stands for an element's own text, where an attribute could be named."""


class Holds:
    """The rule for an element with these `attributes`, parted by spaces, and these `children`.

    It may hold text if `text` is set. `only` limits values: it maps an attribute, or `TEXT`, to a pattern
    that the value must match and the reason why others are refused. `refused` gives the reasons against
    children that are known to be unsupported.
    """

    def __init__(
        self,
        attributes: str = "",
        children: Mapping[str, Rule] | None = None,
        *,
        text: bool = False,
        only: Mapping[str, tuple[str, str]] | None = None,
        refused: Mapping[str, str] | None = None,
    ) -> None:
        self.only, self.refused = dict(only or {}), dict(refused or {})
        self.attributes = dict.fromkeys([*attributes.split(), *(name for name in self.only if name != TEXT)])
        self.children = dict(children or {})
        self.text = text or TEXT in self.only

    def __call__(self, element: Element) -> None:
        for name, (pattern, reason) in self.only.items():
            value = element.text if name == TEXT else element.get(name)
            if value is not None and not re.fullmatch(pattern, value.strip(), re.IGNORECASE | re.DOTALL):
                what = f"<{tag(element)}> holds " if name == TEXT else f"<{tag(element)}> has {name}="
                raise error(element, f"{what}{value.strip()[:60]!r}: {reason}")
        for child in element if self.refused else ():
            if tag(child) in self.refused:
                raise error(child, f"<{tag(child)}> in <{tag(element)}>: {self.refused[tag(child)]}")
        account_for(element, self.attributes, self.children, self.text)
        for child in element:
            self.children[tag(child)](child)


def ignored(element: Element) -> None:
    """The rule for layout, comments and queries: whatever they hold, the net behaves the same."""


def each(names: str, value: T) -> dict[str, T]:
    """One rule or reason for several names, which are parted by spaces."""
    return dict.fromkeys(names.split(), value)
