"""Model files in YAML or JSON."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping
from typing import Any

from ruamel.yaml import YAML

from eoopn.errors import ModelError
from eoopn.files import PathLike
from eoopn.formats.draft import Draft, Origin, entry
from eoopn.formats.tables import add_table, take_tables
from eoopn.formats.text import read_text
from eoopn.formats.trees.embedding import embed_trees
from eoopn.formats.yaml_data import Document, Real
from eoopn.model import Model
from eoopn.model.model import check_format, check_parameters


def read_model(
    path: PathLike, parameters: Mapping[str, float | str] | None = None, time: float | str | None = None
) -> Model:
    """Other `parameters`, and another `time` for a single phase, go in before the model is checked."""
    draft = _draft(path)
    with draft.located():
        _set_parameters(draft, parameters or {})
        tables = take_tables(draft)
        if "components" in tables:
            add_table(draft, path, "components", tables.pop("components"))
        embed_trees(draft, path)
        for kind, source in tables.items():  # last, as their rows may name the events of a tree
            add_table(draft, path, kind, source)
        if time is not None:
            _set_time(draft, time)
    try:
        return draft.model()
    except ModelError as error:
        if parameters:
            error.cause += f" (with {', '.join(f'{name}={value}' for name, value in parameters.items())})"
        raise


def _draft(path: PathLike) -> Draft:
    text = read_text(path).replace("\xa0", " ")  # web pages and word processors give non-breaking spaces
    try:
        document = Document(text)
    except ModelError as error:
        error.file = str(path)
        raise
    draft = Draft(document.data, {key: Origin(str(path), line) for key, line in document.lines.items()})
    if not isinstance(document.data, dict):
        raise draft.origin(()).error("expected a mapping with 'components' and 'phases' or 'missions'")
    with draft.located():
        check_format(draft.data)
    return draft


def _set_parameters(draft: Draft, values: Mapping[str, float | str]) -> None:
    section = draft.section("parameters")
    spellings = {name: value.path[-1] for name, value in section.items()}
    check_parameters(values, spellings)
    for name, value in values.items():
        section.data[spellings[name]] = value


def _set_time(draft: Draft, time: float | str) -> None:
    phases = [phase for _, phase in draft.phases()]
    if len(phases) != 1:
        raise ModelError(
            f"--time sets the duration of a fault tree or of a model's only phase, and this model has "
            f"{len(phases)} phases; make a duration a parameter, and use --set"
        )
    draft.put(entry(phases[0], "duration").path, time, Origin("--time"))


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
