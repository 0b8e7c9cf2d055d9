"""A model's data before it is checked, gathered from one file or several."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from eoopn.errors import KeyPath, ModelError, suggest_keyword, warn
from eoopn.model import Model
from eoopn.model.keys import SHORT_KEYS
from eoopn.reading.values import Value, spelled_key


class Origin(NamedTuple):
    """Where something is written."""

    file: str
    line: int | None = None

    def error(self, cause: str) -> ModelError:
        """An error that points here."""
        return ModelError(cause, file=self.file, line=self.line)

    @contextmanager
    def blamed(self, subject: str = "") -> Iterator[None]:
        """Makes errors raised inside point here, after the `subject` that they are about."""
        try:
            yield
        except ModelError as error:
            raise self.error(f"{subject}: {error.cause}" if subject else error.cause) from None

    def warn(self, cause: str) -> None:
        """Give a warning that points here."""
        warn(f"{self}: {cause}")

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class TableNames(NamedTuple):
    """Which column of a table named its components."""

    origin: Origin
    column: str
    cells: dict[str, set[str]]
    """What that column holds, and each other that might have named them."""

    def hint(self, name: str) -> str:
        """The tail of a message about an unknown name."""
        other = next((column for column, names in self.cells.items() if name in names), None)
        found = f", and {name!r} is under {other!r}; head the right one 'name'" if other else ""
        return f"the components are named by the column {self.column!r} of {self.origin.file}{found}"


class Draft:
    """`data` holds the keys of a model file, and `origins` says where each part of it came from."""

    def __init__(self, data: dict[str, Any], origins: dict[KeyPath, Origin]) -> None:
        self.data = data
        self.origins = origins
        self.table_names: TableNames | None = None

    def put(self, path: KeyPath, value: Any, origin: Origin) -> None:
        """Set a value, making the mappings on the way to it."""
        holder: Any = self.data
        for key in path[:-1]:
            if isinstance(key, str) and holder.get(key) is None:
                holder[key] = {}
            holder = holder[key]
        holder[path[-1]] = value
        self.origins[path] = origin

    def fill(self, mapping: Value, defaults: Mapping[str, Any], origin: Origin) -> None:
        """Add to a mapping of fixed keys those that it lacks in any spelling: `mtbf` gives a `failure`."""
        given = {_meaning(key) for key, _ in mapping.items()}
        for key, value in defaults.items():
            if _meaning(key) not in given:
                self.put((*mapping.path, key), value, origin)

    def time_unit(self) -> str:
        """The model's unit of time; empty if it has none."""
        unit = self.section("time_unit")
        return "" if unit.data is None else unit.name()

    def section(self, key: str) -> Value:
        """A top-level key's value, which is None if it is not there."""
        return entry(Value(self.data), key)

    def phases(self) -> Iterator[tuple[str, Value]]:
        """Each phase that is a mapping, after its mission's name."""
        for name, mission in [("mission", Value(self.data)), *self.section("missions").items()]:
            if isinstance((phases := entry(mission, "phases")).data, list):
                yield from ((name, each) for each in phases.elements() if isinstance(each.data, dict))

    def origin(self, path: KeyPath) -> Origin:
        """Where a key is written, or else the nearest one above it."""
        if path in self.origins:
            return self.origins[path]
        folded = {_folded(key): origin for key, origin in self.origins.items()}
        for length in range(len(path), 0, -1):
            if found := self.origins.get(path[:length]) or folded.get(_folded(path[:length])):
                return found
        return self.origins[()]

    @contextmanager
    def located(self) -> Iterator[None]:
        """Gives errors raised inside the file and line of their key."""
        try:
            yield
        except ModelError as error:
            if error.file is None:
                error.file, error.line = self.origin(error.path)
            if self.table_names and (name := re.match("unknown (?:name|component) '(.*?)'", error.cause)):
                error.cause += f" ({self.table_names.hint(name[1])})"
            raise

    def model(self) -> Model:
        """The checked model."""
        with self.located():
            return Model.from_dict(self.data)


def entry(mapping: Value, key: str) -> Value:
    """The value of a fixed key, however it is spelled; None if it is not there, or if this is no mapping."""
    given = mapping.data if isinstance(mapping.data, Mapping) else {}
    spelling = next((each for each in given if key in (spelled_key(each), _meaning(each))), key)
    return Value(given.get(spelling), (*mapping.path, spelling), mapping.scope)


def suggest_word(word: str, known: Collection[str]) -> str:
    """`suggest_keyword` for another tool's words. Short ones differ by a letter, as rdep and fdep do."""
    hint = suggest_keyword(word, (each for each in known if len(each) > 5 or each.lower() == word.lower()))
    return hint if hint.endswith("?") else suggest_keyword("", known)


def fresh_name(wish: str, taken: set[str], separator: str = " ", spell: Callable[[str], str] = str) -> str:
    """The `wish` as `spell` writes it, with the first number from 2 on if it is `taken`. It is then taken."""
    name, number = spell(wish), 1
    while name in taken:
        number += 1
        name = spell(f"{wish}{separator}{number}")
    taken.add(name)
    return name


def _meaning(key: str) -> str:
    return SHORT_KEYS.get(spelled_key(key), spelled_key(key))


def _folded(path: KeyPath) -> KeyPath:
    return tuple(spelled_key(part) if isinstance(part, str) else part for part in path)
