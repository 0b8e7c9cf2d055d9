"""Telling a net file from a model or a tree, without loading any reader."""

import re
from contextlib import suppress
from pathlib import Path

from eoopn.files import PathLike
from eoopn.formats.text import as_ascii

NET_SUFFIXES = (".pnml", ".net.json")
"""The endings of a file's name that ask for a net to be written, rather than a model."""
_XML_NET = re.compile(rb"<(?:[\w.-]+:)?(?:pnml|gspn)[\s>/]")
_JSON_NET = re.compile(rb'\{\s*(?:"format"\s*:[^,]*,\s*)?"net"\s*:')


def is_net_file(path: PathLike) -> bool:
    """Whether a file holds a net, by its suffix or else by how it begins."""
    if str(path).lower().endswith((*NET_SUFFIXES, ".pnpro")):
        return True
    head = file_start(path)
    return bool(_XML_NET.search(head) if head.startswith(b"<") else _JSON_NET.match(head))


def file_start(path: PathLike) -> bytes:
    """The start of a file as ASCII, whatever its encoding. A pipe is left alone, so as not to drain it."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as stream:
                return as_ascii(stream.read(2**16))
    return b""
