"""A model's data as the `Model` keeps it, read-only, and as it hands it out, plain."""

from __future__ import annotations

from collections.abc import KeysView, Mapping, ValuesView
from contextlib import suppress
from dataclasses import fields, is_dataclass
from decimal import Decimal
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any

import numpy as np

from eoopn.errors import KeyPath, ModelError
from eoopn.laws import Chance, Law, as_law

MAX_DEPTH = 60


def frozen(data: Any, readings: Mapping[KeyPath, Any] | None = None, path: KeyPath = ()) -> Any:
    """A read-only copy, so that the caller's later edits cannot reach a checked model.

    `readings` replaces the values at some paths.
    """
    if len(path) > MAX_DEPTH:
        raise ModelError(f"this holds itself, or nests deeper than {MAX_DEPTH} levels", path=path[:3])
    if data is None or isinstance(data, str | int | float):
        return readings.get(path, data) if readings else data
    if isinstance(data, Law):
        with suppress(ModelError):  # it is raised again when the law is read, with the path of its key
            return as_law(data)
    if is_dataclass(data) and not isinstance(data, Law | Chance | type):
        data = {f.name: getattr(data, f.name) for f in fields(data) if getattr(data, f.name) is not None}
    if isinstance(data, Mapping):
        return MappingProxyType(
            {key: frozen(value, readings, (*path, _step(key))) for key, value in data.items()}
        )
    if isinstance(data, np.ndarray | np.bool_):
        return frozen(data.tolist(), readings, path)
    if isinstance(data, list | tuple | range | KeysView | ValuesView):
        return tuple(frozen(each, readings, (*path, at)) for at, each in enumerate(data))
    return data


def thawed(data: Any, spell_laws: bool) -> Any:
    """Dictionaries, lists, text and numbers of Python's own types, and laws unless `spell_laws`."""
    if data is None or isinstance(data, bool):
        return data
    if isinstance(data, str):
        return str.__str__(data)
    if isinstance(data, Real | Decimal):
        return int(data) if isinstance(data, Integral) else float(data)
    if isinstance(data, Mapping):
        return {thawed(key, spell_laws): thawed(value, spell_laws) for key, value in data.items()}
    if isinstance(data, tuple):
        return [thawed(each, spell_laws) for each in data]
    law = data if isinstance(data, Chance) else as_law(data)
    return thawed(law.to_dict(), spell_laws) if spell_laws and law is not None else data


def _step(key: Any) -> str:
    """A key as paths hold it. One that is no name is refused later."""
    if isinstance(key, str):
        return key
    return str(key) if isinstance(key, Integral) and abs(int(key)) <= 1e80 else "?"
