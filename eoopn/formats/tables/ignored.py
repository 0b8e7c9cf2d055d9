"""The columns, rows and remarks that a model file tells the reader of a table to leave out."""

from __future__ import annotations

import json
import re

from eoopn.errors import suggest
from eoopn.formats.tables.cells import tidy
from eoopn.reading.values import Value

_LONG = 40


class Ignored:
    """The entries of a table's `ignore`. Each is a whole text, or its beginning followed by three dots."""

    def __init__(self, kind: str, file: str, given: Value | None) -> None:
        self._kind, self._file = kind, file
        entries = [] if given is None or given.data in (None, []) else [given]
        if entries and isinstance(entries[0].data, list):
            entries = entries[0].elements()
        self._entries = {tidy(entry.name()).casefold(): entry for entry in entries}
        self._unused = dict(self._entries)
        self._offered: dict[str, None] = {}

    def covers(self, *labels: str) -> bool:
        """Whether something with these labels is to be left out."""
        found = False
        for label in filter(None, labels) if self._entries else ():
            self._offered[label] = None
            text = label.casefold()
            for entry in self._entries:
                if text == entry or (entry.endswith("...") and text.startswith(entry[:-3])):
                    self._unused.pop(entry, None)
                    found = True
        return found

    def advice(self, label: str) -> str:
        """The end of a message: how to leave out something with this label.

        People paste it, so it is never offered for what plainly holds or scales the numbers of a law.
        """
        label = f"{label[:_LONG]}..." if len(label) > _LONG + 3 else label
        entries = ", ".join(_quoted(each) for each in [*(e.name() for e in self._entries.values()), label])
        source = f"file: {_quoted(self._file)}, ignore: [{entries}]"
        return f"if it has no bearing on the result, leave it out with tables: {{{self._kind}: {{{source}}}}}"

    def check_used(self) -> None:
        """Refuse an entry that names nothing in the table."""
        for entry in self._unused.values():
            hint = suggest(entry.name(), self._offered)
            raise entry.error(f"the table has no column, row or remark {entry.name()!r}{hint}")


def _quoted(text: str) -> str:
    bare = re.fullmatch(r"[^\W\d][\w./ -]*", text) and text.casefold() not in ("true", "false", "null")
    return text if bare else json.dumps(text, ensure_ascii=False)
