"""Reading and writing files."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.formats.model_file import model_json, model_yaml, read_model
from eoopn.formats.shipped import example, examples
from eoopn.model import Model

__all__ = ["example", "examples", "load", "save"]


def load(path: PathLike, *, parameters: Mapping[str, float | str] | None = None) -> Model:
    """The model in a file, with other values for some `parameters`."""
    model = read_model(path)
    try:
        return model.set(parameters)
    except ModelError as error:
        given = ", ".join(f"{name}={value}" for name, value in (parameters or {}).items())
        raise ModelError(f"with {given}: {error}", file=str(path)) from None


def save(model: Model, path: PathLike) -> None:
    """Write a model as YAML or JSON, by the file's suffix."""
    writers = {".yaml": model_yaml, ".yml": model_yaml, ".json": model_json}
    if (suffix := Path(path).suffix.lower()) not in writers:
        raise ModelError(f"a model is saved as {', '.join(writers)}; got {suffix!r}", file=str(path))
    write_atomically(path, writers[suffix](model))
