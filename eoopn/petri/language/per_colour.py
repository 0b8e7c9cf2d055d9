"""Reading values that depend on the bound tokens: `{by: FIELD, values: …}` and `{table: …}`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from eoopn.petri.language.colours import field_value, is_list, named, read_token, several
from eoopn.petri.tabulated import TabulatedFunction
from eoopn.petri.transitions import By
from eoopn.reading.values import Value, spelled_key

Reader = Callable[[Value], Any]


def _has(value: Value, key: str) -> bool:
    return isinstance(value.data, Mapping) and any(spelled_key(str(each)) == key for each in value.data)


def is_table(value: Value) -> bool:
    """Whether this is a mapping with a `table`."""
    return _has(value, "table")


def per_colour(value: Value, read: Reader, read_row: Reader) -> Any:
    """What `read` gives, or that for each colour. `read_row` reads a table's value, which is a constant."""
    if is_table(value):
        return read_table(value.keys(("table",))["table"], read_row)
    if not (_has(value, "by") or _has(value, "values")):
        return value.data if callable(value.data) else read(value)
    given = value.keys(("by", "values", "of"), ("by", "values"))
    field, values = given["by"].name(), {}
    owner = given["of"].name() if "of" in given else None
    for key, each in _pairs(given["values"]):
        if (colour := field_value(field, Value(key.data, key.path))) in values:
            raise each.error(f"there are two values for {colour!r}")
        values[colour] = read(each)
    return By(field, values, of=owner)


def _pairs(value: Value) -> list[tuple[Value, Value]]:
    """A mapping's keys as values; or a list of pairs, for keys that a mapping cannot have."""
    if isinstance(value.data, Mapping):
        return [
            (Value(getattr(key, "literal", key), path), replace(value, data=data, path=path))
            for key, data in value.data.items()
            if (path := (*value.path, str(key)))
        ]
    if not is_list(value):
        raise value.expected("a mapping from the field's values, as in {new: 1, worn: 3}")
    return [_pair(each, "[the field's value, the value for it]") for each in several(value)]


def _pair(value: Value, what: str) -> tuple[Value, Value]:
    if not is_list(value) or len(value.data) != 2:
        raise value.error(f"expected a pair: {what}")
    first, second = value.elements()
    return first, second


def read_table(value: Value, read: Reader) -> TabulatedFunction:
    """Rows of the bound tokens by their names, and the value for them."""
    if not is_list(value):
        raise value.expected("a list of rows")
    rows = {}
    for row in several(value):
        binding, result = _pair(row, "[{NAME: TOKEN, …}, the value for these tokens]")
        if (key := tuple((name, read_token(each)) for name, each in named(binding))) in rows:
            raise row.error("an earlier row has the same tokens")
        rows[key] = read(result)
    return TabulatedFunction(rows)
