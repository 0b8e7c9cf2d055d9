"""The names that a model uses, found before it is checked. They show which cells name a table's rows."""

from __future__ import annotations

from eoopn.formats.draft import Draft
from eoopn.model.syntax import mentioned
from eoopn.reading.values import spelled_key

_DEFINING = ("components", "groups", "common_cause")
_REFERRING = ("missions", "blocks", "groups", "standby", "common_cause", "dependencies")
_BY_NAME = ("failure", "repair", "duty", "links")
_HOLDING = ("phases", "works", "fails", "network", "priority_and", "units", "hits", "trigger", "renew")


def defined_in(draft: Draft) -> set[str]:
    """The names of a model's components, groups and common causes."""
    return {name for key in _DEFINING for name, _ in draft.section(key).items()}


def names_in(draft: Draft) -> set[str]:
    """The names that a model defines or refers to. A row that has one of them is never taken for a note."""
    names = defined_in(draft)
    pending = [draft.section("phases").data]
    pending += (each.data for key in _REFERRING for _, each in draft.section(key).items())
    while pending:
        if isinstance(data := pending.pop(), list):
            pending += data
        elif isinstance(data, dict):
            pending += (value for key, value in data.items() if spelled_key(key) in _HOLDING)
            for key, value in data.items():
                names.update(value if spelled_key(key) in _BY_NAME and isinstance(value, dict) else ())
        elif text := str(getattr(data, "spelling", data) or ""):
            names.update([text, *mentioned(text, names)])
    return names
