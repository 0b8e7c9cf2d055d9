"""Model files in YAML or JSON."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML

from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.formats.text import read_text
from eoopn.formats.yaml_data import Document, Real
from eoopn.model import Model


def read_model(path: PathLike) -> Model:
    """Errors give the file and the line."""
    text, document = read_text(path), None
    try:
        document = Document(text)
        if not isinstance(document.data, dict):
            raise ModelError("expected a mapping with 'components' and 'phases' or 'missions'")
        return Model.from_dict(document.data)
    except ModelError as error:
        if error.file is None:
            error.file = str(path)
            error.line = error.line or (document.line(error.path) if document else None)
        raise


def model_json(model: Model) -> str:
    """The model as JSON."""
    return json.dumps(_plain(model.to_dict()), indent=1, ensure_ascii=False) + "\n"


def model_yaml(model: Model) -> str:
    """The model as YAML."""
    writer, stream = YAML(typ="safe", pure=True), io.StringIO()
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width, writer.allow_unicode = 10_000, True
    writer.dump(_plain(model.to_dict()), stream)
    return stream.getvalue()


def _plain(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {str(key): _plain(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_plain(each) for each in data]
    if isinstance(data, Real):  # written as text unless a number keeps its spelling; both read back alike
        return float(data) if repr(float(data)) == data.spelling else data.spelling
    return data.item() if hasattr(data, "item") else data
