"""Phases and blocks that take their logic from a fault-tree file: `fails: {file: pumps.xml}`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from eoopn.files import PathLike
from eoopn.formats.draft import Draft, Origin, entry
from eoopn.formats.text import beside
from eoopn.formats.trees import SUFFIXES, read_tree
from eoopn.formats.trees.tree import TreeDraft, TreeOptions, hours_in
from eoopn.reading.values import Value

_SECTIONS = ("parameters", "components", "blocks", "standby", "dependencies")


def embed_trees(draft: Draft, model: PathLike) -> None:
    """Add each tree's events and gates to the model. Events are shared by name; gates get the file's name."""
    merger = _TreeMerger(draft)
    for _, holder in [*draft.phases(), *draft.section("blocks").items()]:
        if _names_file(entry(holder, "works")) or _is_file_name(holder.data) or entry(holder, "file").data:
            raise holder.error("a fault tree goes under 'fails', as in fails: {file: pumps.xml}")
        if _names_file(source := entry(holder, "fails")):
            tree = _read(source, model, merger.supplied)
            _convert_hours(tree, draft.time_unit())
            for section in _SECTIONS:
                for name, value in (tree.data.get(section) or {}).items():
                    merger.add(section, name, value, tree.origin((section, name)))
            draft.put(source.path, tree.fails, draft.origin(source.path))


def _is_file_name(data: object) -> bool:
    return isinstance(data, str) and data.strip().lower().endswith(tuple(SUFFIXES))


def _names_file(value: Value) -> bool:
    return _is_file_name(value.data) or (isinstance(value.data, Mapping) and bool(value.data))


def _read(source: Value, model: PathLike, supplied: frozenset[str]) -> TreeDraft:
    is_short = isinstance(source.data, str)
    given = {"file": source} if is_short else source.keys(("file", "top", "time", "set"), ["file"])
    files = given["file"].elements() if isinstance(given["file"].data, list) else [given["file"]]
    names = [file.name() for file in files]
    with given["file"].blamed():
        paths = [beside(model, name) for name in names]
    request = TreeOptions(
        time=given["time"].data if "time" in given else None,
        top=given["top"].name() if "top" in given else None,
        parameters={name: value.data for name, value in given["set"].items()} if "set" in given else {},
        prefix=f"{os.path.splitext(names[0])[0]}.",
        supplied=supplied,
    )
    return read_tree(paths, request)


def _convert_hours(tree: TreeDraft, unit: str) -> None:
    """Open-PSA rates are per hour, whatever the model's unit is."""
    if tree.time_unit() and tree.timed and (hours := hours_in(unit)) != 1:
        tree.origin(()).warn(f"the tree's rates are taken to be per hour, and converted to the unit {unit}")
        parameters = tree.data["parameters"] or {}
        for law in (component["failure"] for component in tree.data["components"].values()):
            for key in law.keys() & {"rate", "scale"}:
                factor = hours if key == "rate" else 1 / hours
                if law[key] in parameters:
                    parameters[law[key]] = parameters[law[key]].times_factor(factor)
                else:
                    law[key] *= factor


class _TreeMerger:
    """What the model says of an event overrides what a tree says. Trees must agree with each other."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._own = {section: dict(draft.section(section).items()) for section in _SECTIONS}
        self._added: dict[tuple[str, str], Any] = {}
        having = (name for name, each in self._own["components"].items() if entry(each, "failure").data)
        self.supplied = frozenset([*having, *self._own["blocks"], *self._own["standby"]])

    def add(self, section: str, name: str, value: Any, origin: Origin) -> None:
        own = self._own[section].get(name)
        table = self._draft.table_names
        if (
            section == "components"
            and not own
            and table
            and any(name in each for each in table.cells.values())
        ):
            raise origin.error(f"the event {name!r} would miss its row: {table.hint(name)}")
        if section != "components" and own:
            raise origin.error(f"{name!r} is also defined in the model; rename one")
        if section == "components" and name in self.supplied:
            value = {key: each for key, each in value.items() if key != "failure"}
            if not own and not value:
                return
            if not own:
                raise origin.error(
                    f"the tree needs {name!r} to be a component, and in the model it is a block"
                )
            if isinstance(value.get("idle_failure"), dict) and not entry(own, "idle_failure").data:
                raise origin.error(
                    f"the model gives the warm spare {name!r} a law, so give its idle_failure too"
                )
        if (section, name) in self._added:
            if self._added[section, name] != value:
                is_law = section in ("parameters", "components")
                mend = "give its event a law in the model" if is_law else "use a copy of the file"
                raise origin.error(f"{name!r} has another meaning in a tree that was read before; {mend}")
        elif own:
            self._draft.fill(own, value, origin)
        else:
            self._draft.put((*self._draft.section(section).path, name), value, origin)
        self._added[section, name] = value
