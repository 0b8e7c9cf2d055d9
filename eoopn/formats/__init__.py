"""Reading and writing files."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.formats.json_schema import schema
from eoopn.formats.model_file import model_json, model_yaml, read_model
from eoopn.formats.shipped import example, examples
from eoopn.formats.trees import SUFFIXES, read_tree, tree_format
from eoopn.formats.trees.galileo.writer import galileo_text
from eoopn.formats.trees.openpsa.writer import openpsa_xml
from eoopn.formats.trees.tree import TreeOptions
from eoopn.model import Model

__all__ = ["example", "examples", "load", "save", "schema"]

_WRITERS: dict[str, Callable[[Model], str | bytes]] = {
    ".yaml": model_yaml,
    ".yml": model_yaml,
    ".json": model_json,
    **{suffix: openpsa_xml if kind == "openpsa" else galileo_text for suffix, kind in SUFFIXES.items()},
}


@checked
def load(
    path: PathLike | Sequence[PathLike],
    *,
    parameters: Mapping[str, float | str] | None = None,
    time: float | str | None = None,
    top: str | None = None,
) -> Model:
    """The model in a model file, or in an Open-PSA or Galileo fault tree.

    `parameters` replaces the values of some. `time` is a tree's mission time, or the duration of a model's
    only phase. `top` chooses a tree's top event. An Open-PSA model may be given as several files.
    """
    paths = _paths(path)
    if len(paths) > 1 or tree_format(paths[0]):
        return read_tree(paths, TreeOptions(time, top, parameters or {})).as_mission().model()
    if top is not None:
        raise ModelError(
            "--top chooses the top event of a fault tree, and this is a model", file=str(paths[0])
        )
    return read_model(paths[0], parameters, time)


def _paths(given: PathLike | Sequence[PathLike]) -> list[PathLike]:
    """Several files may also be written `a.xml;b.xml`."""
    if isinstance(given, Mapping):
        raise ModelError("load takes the path of a file; for a mapping, use eoopn.Model.from_dict(data)")
    paths: list[PathLike] = []
    for path in [given] if isinstance(given, str | os.PathLike) else given:
        if not isinstance(path, str | os.PathLike):
            raise ModelError(f"load takes the path of a file, or a list of paths; got {path!r}")
        joined = isinstance(path, str) and ";" in path and not os.path.exists(path)
        paths += str(path).split(";") if joined else [path]
    if not paths:
        raise ModelError("no file was given")
    return paths


@checked
def save(model: Model, path: PathLike) -> None:
    """Write a model file (.yaml, .json), an Open-PSA tree (.xml) or a Galileo tree (.dft).

    Raises `Unsupported` for a model that the format cannot hold.
    """
    if (suffix := Path(path).suffix.lower()) not in _WRITERS:
        raise ModelError(f"a model is saved as {', '.join(_WRITERS)}; got {suffix!r}", file=str(path))
    try:
        content = _WRITERS[suffix](model)
    except Unsupported as error:
        error.file = str(path)
        raise
    write_atomically(path, content, resave=True)
