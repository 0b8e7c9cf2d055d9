"""Reading and writing files."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from eoopn.calls import checked
from eoopn.errors import ModelError, Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.formats.detection import is_yaml_net
from eoopn.formats.json_schema import net_schema, schema
from eoopn.formats.model_file import model_json, model_yaml, read_model
from eoopn.formats.shipped import example, examples
from eoopn.formats.trees import SUFFIXES, read_tree, tree_format
from eoopn.formats.trees.tree import TreeOptions
from eoopn.model import Model

__all__ = ["example", "examples", "load", "net_schema", "save", "schema"]


@checked
def load(
    path: PathLike | Sequence[PathLike],
    *,
    parameters: Mapping[str, float | str] | None = None,
    time: float | str | None = None,
    top: str | None = None,
) -> Model:
    """Read a model file, or an Open-PSA or Galileo fault tree.

    Args:
        path: A YAML or JSON model file, or a fault tree. An Open-PSA model may be a list of files.
        parameters: Values that replace those in the file: numbers, or text with a unit. In an Open-PSA
            model they may also set house events, and choose the phase of an alignment.
        time: A tree's mission time, or the duration of a model's only phase.
        top: The name of a tree's top event, if it is not the file's own.

    Returns:
        The checked model, with its tables and trees written in.

    Raises:
        ModelError: A file cannot be read, or holds something wrong or unsupported. The message gives the
            file, the line and the cause.

    Example:
        >>> import eoopn, pathlib
        >>> _ = pathlib.Path("pair.dft").write_text("toplevel T; T and a b; a prob=0.1; b prob=0.2;")
        >>> round(eoopn.solve(eoopn.load("pair.dft")).unreliability.value, 6)
        0.02
    """
    paths = _paths(path)
    if len(paths) == 1 and is_yaml_net(paths[0]):
        raise ModelError("this is a net, and no model; read it with eoopn.load_net", file=str(paths[0]))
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
    """Write a model to a file, in the format that the file's ending names.

    Args:
        model: The model.
        path: Ends in .yaml, .yml or .json for a model file, in .xml, .opsa or .mef for an Open-PSA tree, and
            in .dft or .galileo for a Galileo tree. A file that is there is replaced whole, or not at all.

    Raises:
        Unsupported: The format cannot hold the model. The message names what would be lost.
        ModelError: The ending is unknown, or the file cannot be written.

    Example:
        >>> import eoopn
        >>> model = eoopn.example("two-missions")
        >>> eoopn.save(model, "copy.json")
        >>> eoopn.load("copy.json").system == model.system
        True
    """
    writers = _writers()
    if (suffix := Path(path).suffix.lower()) not in writers:
        raise ModelError(f"a model is saved as {', '.join(writers)}; got {suffix!r}", file=str(path))
    try:
        content = writers[suffix](model)
    except Unsupported as error:
        error.file = str(path)
        raise
    write_atomically(path, content, resave=True)


def _writers() -> dict[str, Callable[[Model], str | bytes]]:
    """By suffix. They are imported only now, so that reading a model does not wait for them."""
    from eoopn.formats.trees.galileo.writer import galileo_text
    from eoopn.formats.trees.openpsa.writer import openpsa_xml

    trees = {suffix: openpsa_xml if kind == "openpsa" else galileo_text for suffix, kind in SUFFIXES.items()}
    return {".yaml": model_yaml, ".yml": model_yaml, ".json": model_json, **trees}
