"""Fault trees in the Open-PSA and Galileo formats."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.formats.text import as_ascii, read_bytes
from eoopn.formats.trees.tree import TreeDraft, TreeOptions

SUFFIXES = {
    ".xml": "openpsa",
    ".opsa": "openpsa",
    ".mef": "openpsa",
    ".dft": "galileo",
    ".galileo": "galileo",
}


def tree_format(path: PathLike) -> str | None:
    """`openpsa`, `galileo`, `storm` or None: by the file's suffix if that tells, and else by its content."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json" and os.path.isfile(path) and _is_storm_json(path):
        return "storm"
    if suffix in (*SUFFIXES, ".yaml", ".yml", ".json") or not os.path.isfile(path):
        return SUFFIXES.get(suffix)
    letters = as_ascii(read_bytes(path))
    if re.match(rb"<[?!\w]", letters):
        return "openpsa"
    return "galileo" if re.search(rb'(?im)^[ \t]*toplevel[ \t]+["\w]', letters) else None


def _is_storm_json(path: PathLike) -> bool:
    data = read_bytes(path)
    if b"toplevel" not in as_ascii(data):
        return False
    try:
        keys = json.loads(data)
    except (ValueError, RecursionError):
        return False
    return isinstance(keys, dict) and {"toplevel", "nodes"} <= keys.keys()


def read_tree(paths: Sequence[PathLike], request: TreeOptions) -> TreeDraft:
    """The tree in one file, or in several Open-PSA files."""
    # Most models have no tree, and start sooner without these.
    from eoopn.formats.trees.galileo.reader import read_galileo
    from eoopn.formats.trees.openpsa.reader import read_openpsa

    for path in paths:
        if (kind := tree_format(path)) == "storm":
            cause = (
                "this is a fault tree in Storm's JSON, which is not read; give it in Galileo format (.dft)"
            )
            raise ModelError(cause, file=str(path), line=1)
        if kind != "openpsa" and len(paths) > 1:
            raise ModelError("only an Open-PSA model can span several files", file=str(path))
    return read_openpsa(paths, request) if kind == "openpsa" else read_galileo(paths[0], request)
