"""The YAML of a net file, and what to say where YAML reads an expression otherwise than its author meant."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from eoopn.errors import KeyPath, ModelError
from eoopn.formats.yaml_data import Document, plain_value

FLAGS = {
    spelled: word == "true" for word in ("true", "false") for spelled in (word, word.title(), word.upper())
}
_HASH = re.compile(r"(?:[-+*/(<>=:,{\[]|\b(?:and|or|not))\s+#(?=[^\W\d]|\()")
_PLACE_MEND = "YAML reads #place as a comment; a place's bare name is its number of tokens"
_TWO_COLONS = re.compile(r"\b(\w+): +(\w+): +([^,{}\[\]#]*[^,{}\[\]#\s])")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'""")


class BareKey(str):
    """A key that would be no text as a value, such as 2 or true. `literal` is what it would be."""

    literal: Any


class NetDocument(Document):
    """Bare `true` and `false` are no text here, since a token's field may hold either."""

    def _plain(self, text: str) -> Any:
        return FLAGS[text] if text in FLAGS else plain_value(text)

    def _key(self, name: str, is_bare: bool) -> str:
        if not is_bare or isinstance(literal := self._plain(name), str):
            return name
        key = BareKey(name)
        key.literal = literal
        return key

    def _check_entry(self, path: KeyPath, written: str | None, event: Any) -> None:
        cause, name = None, str(path[-1])
        bare = _QUOTED.sub("", written or "")
        if bare.count("(") > bare.count(")") and self.text[event.end_mark.index :][:80].lstrip()[:1] == ",":
            cause = (
                f"within {{ }}, YAML cuts {written!r} off at its comma; put the whole expression in quotes"
            )
        elif written == "" and (found := re.fullmatch(r"(\w+):(\S.*)", name)):
            cause = f"YAML needs a space after the colon; write {found[1]}: {found[2]}"
        if cause:
            raise ModelError(cause, line=event.start_mark.line + 1)


@contextmanager
def traps_named(file: str, text: str) -> Iterator[None]:
    """Adds to an error in this file the slip in its YAML that probably caused it."""
    try:
        yield
    except ModelError as error:
        if error.file == file and error.line:
            lines = [_QUOTED.sub('""', each) for each in text.split("\n")[: error.line]]
            is_syntax = error.cause.startswith("not valid YAML")
            hashes = [at for at, each in enumerate(lines, 1) if _HASH.search(each.partition("# ")[0])]
            # A comment that swallows a closing brace is noticed only on a later line.
            open_ones = [at for at in hashes if is_syntax and "}" in lines[at - 1].partition("#")[2]]
            if open_ones:
                error.line, error.cause = open_ones[0], _PLACE_MEND
            elif error.line in hashes:
                error.cause += f" ({_PLACE_MEND})"
            elif is_syntax and (found := _TWO_COLONS.search(lines[-1])):
                error.cause = f"not valid YAML: write {found[1]}: {{{found[2]}: {found[3]}}}, with braces"
            elif is_syntax and re.search(r'\w\(""', lines[-1]):
                error.cause += "; put single quotes around the whole expression"
        raise
