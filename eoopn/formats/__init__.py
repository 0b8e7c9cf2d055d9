"""Reading and writing files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.formats.model_file import model_json, model_yaml, read_model
from eoopn.formats.shipped import example, examples
from eoopn.formats.trees import read_tree, tree_format
from eoopn.formats.trees.tree import Request
from eoopn.model import Model

__all__ = ["example", "examples", "load", "save"]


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
        return read_tree(paths, Request(time, top, parameters or {})).as_mission().model()
    if top is not None:
        raise ModelError(
            "--top chooses the top event of a fault tree, and this is a model", file=str(paths[0])
        )
    return read_model(paths[0], parameters, time)


def _paths(given: PathLike | Sequence[PathLike]) -> list[PathLike]:
    """Several files may also be written `a.xml;b.xml`."""
    paths: list[PathLike] = []
    for path in [given] if isinstance(given, str | os.PathLike) else given:
        joined = isinstance(path, str) and ";" in path and not os.path.exists(path)
        paths += str(path).split(";") if joined else [path]
    if not paths:
        raise ModelError("no file was given")
    return paths


def save(model: Model, path: PathLike) -> None:
    """Write a model as YAML or JSON, by the file's suffix."""
    writers = {".yaml": model_yaml, ".yml": model_yaml, ".json": model_json}
    if (suffix := Path(path).suffix.lower()) not in writers:
        raise ModelError(f"a model is saved as {', '.join(writers)}; got {suffix!r}", file=str(path))
    write_atomically(path, writers[suffix](model))
