"""Model files in YAML or JSON."""

from __future__ import annotations

import io
import json
import unicodedata
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress

from ruamel.yaml import YAML

from eoopn.errors import ModelError
from eoopn.expressions.quantities import read_quantity, split_quantity
from eoopn.files import PathLike
from eoopn.formats.draft import Draft, Origin, entry
from eoopn.formats.tables import add_table, take_tables
from eoopn.formats.text import read_text
from eoopn.formats.trees.embedding import embed_trees
from eoopn.formats.yaml_data import Document
from eoopn.laws import NEVER
from eoopn.model import Model
from eoopn.model.keys import unknown_keys_first
from eoopn.model.model import KEYS, check_format, check_parameters
from eoopn.model.system import System
from eoopn.model.unused import unused_keys, unused_parameters


def read_model(
    path: PathLike, parameters: Mapping[str, float | str] | None = None, time: float | str | None = None
) -> Model:
    """Other `parameters`, and another `time` for a single phase, go in before the model is checked."""
    draft = _draft(path)
    with draft.located(), unknown_keys_first(draft.data, ("format", *KEYS, "tables")):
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
        model = draft.model()
    except ModelError as error:
        if parameters:
            error.cause += f" (with {', '.join(f'{name}={value}' for name, value in parameters.items())})"
        raise
    if (table := draft.table_names) and not _can_fail(model.system, table.cells[table.column]):
        table.origin.warn(
            "neither this table nor the model gives its components a failure law, so none fails"
        )
    for key, reason in unused_keys(model):
        draft.origin(key).warn(f"{key[-1]!r} has no effect: {reason}")
    for name in unused_parameters(model, parameters or {}):
        draft.origin(("parameters", name)).warn(f"setting {name!r} has no effect: nothing uses it")
    return model


def _can_fail(system: System, names: Collection[str]) -> bool:
    struck = {name for shock in system.shocks.values() for name in shock.hits}
    struck |= {name for dependency in system.dependencies.values() for name in dependency.hits}
    return any(name in struck or system.failure_laws(name) != {NEVER} for name in names)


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
    if "components" not in draft.data and not draft.data.keys().isdisjoint(("transitions", "subnets")):
        raise draft.origin(()).error(
            "this is a net, which is read only from a file; save it as NAME.net.yaml"
        )
    return draft


def _set_parameters(draft: Draft, values: Mapping[str, float | str]) -> None:
    section = draft.section("parameters")
    spellings = {name: value.path[-1] for name, value in section.items()}
    check_parameters(values, spellings)
    for name, value in values.items():
        if caution := unit_left_out(name, value, section.data[spellings[name]], draft.time_unit, "model"):
            draft.origin((*section.path, spellings[name])).warn(caution)
        section.data[spellings[name]] = value


def unit_left_out(
    name: str, value: object, written: object, time_unit: Callable[[], str], what: str
) -> str | None:
    """A warning, if a plain `value` replaces one that is `written` in a unit other than the file's."""
    with suppress(ModelError):
        number, unit = split_quantity(written) if isinstance(written, str) else (None, "")
        is_plain = not isinstance(value, str) or split_quantity(value)[1] == ""
        if number is not None and is_plain and read_quantity(f"1 {unit}", time_unit())[0] != 1:
            share = split_quantity(str(value))[0]
            if read_quantity(f"1 {unit}", time_unit())[1] == "number" and 0 <= (share or 0) < 1:
                return None
            return (
                f"{name}={value} has no unit, so it is not in {unit}, as here, but in the {what}'s own units"
            )
    return None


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
    data = model.to_dict()
    return json.dumps(data, indent=1, ensure_ascii=_needs_escapes(data)) + "\n"


def model_yaml(model: Model) -> str:
    """The model as YAML."""
    writer, stream, data = YAML(typ="safe", pure=True), io.StringIO(), model.to_dict()
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width, writer.allow_unicode = 10_000, not _needs_escapes(data)
    writer.dump(data, stream)
    return stream.getvalue()


def _needs_escapes(data: Mapping[str, object]) -> bool:
    """Whether reading would change or refuse some bare character, such as a non-breaking space."""
    text = json.dumps(data, ensure_ascii=False)
    return not (text.isprintable() and unicodedata.is_normalized("NFC", text))
