"""Fault trees in the Open-PSA and Galileo formats."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.formats.text import read_bytes
from eoopn.formats.trees.galileo.reader import read_galileo
from eoopn.formats.trees.openpsa.reader import read_openpsa
from eoopn.formats.trees.tree import Request, Tree

SUFFIXES = {
    ".xml": "openpsa",
    ".opsa": "openpsa",
    ".mef": "openpsa",
    ".dft": "galileo",
    ".galileo": "galileo",
}


def tree_format(path: PathLike) -> str | None:
    """`openpsa`, `galileo` or None: by the file's suffix if that tells, and else by its content."""
    suffix = Path(path).suffix.lower()
    if suffix in (*SUFFIXES, ".yaml", ".yml", ".json") or not os.path.isfile(path):
        return SUFFIXES.get(suffix)
    letters = read_bytes(path).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if re.match(rb"<[?!\w]", letters):
        return "openpsa"
    return "galileo" if re.search(rb'(?im)^[ \t]*toplevel[ \t]+["\w]', letters) else None


def read_tree(paths: Sequence[PathLike], request: Request) -> Tree:
    """The tree in one file, or in several Open-PSA files."""
    for path in paths:
        if tree_format(path) != "openpsa" and len(paths) > 1:
            raise ModelError("only an Open-PSA model can span several files", file=str(path))
    if tree_format(paths[0]) == "openpsa":
        return read_openpsa(paths, request)
    return read_galileo(paths[0], request)
