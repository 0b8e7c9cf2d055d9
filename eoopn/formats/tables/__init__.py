"""Components, and their laws phase by phase, from CSV files and xlsx workbooks."""

from __future__ import annotations

from collections.abc import Mapping

from eoopn.files import PathLike
from eoopn.formats.draft import Draft
from eoopn.formats.text import beside
from eoopn.reading.values import Value

TABLES = ("components", "failure", "repair")


def take_tables(draft: Draft) -> dict[str, Value]:
    """Remove the key `tables` and return its entries. `components: parts.csv` is short for one."""
    section, components = draft.section("tables"), draft.section("components")
    tables = section.keys(TABLES)
    draft.data.pop(str(section.path[0]), None)
    if isinstance(components.data, str):
        if tables.setdefault("components", components) is not components:
            raise components.error("the components' table is named here and under 'tables'")
        del draft.data[str(components.path[0])]
    return tables


def add_table(draft: Draft, model: PathLike, kind: str, source: Value) -> None:
    """Fill in, from a table, what the model file itself leaves open."""
    # Most models have no table, and start sooner without these.
    from eoopn.formats.tables.by_phase import add_phase_laws
    from eoopn.formats.tables.components import add_components
    from eoopn.formats.tables.ignored import Ignored
    from eoopn.formats.tables.sheets import read_sheets

    keys = ("file", "sheet", "ignore", *(() if kind == "components" else ("values", "scale")))
    given = source.keys(keys, ["file"]) if isinstance(source.data, Mapping) else {"file": source}
    name = given["file"].name()
    with given["file"].blamed():
        path = beside(model, name)
    sheets = read_sheets(path, given["sheet"].name() if "sheet" in given else None)
    ignored = Ignored(kind, name, given.get("ignore"))
    if kind == "components":
        add_components(draft, sheets, ignored)
    else:
        add_phase_laws(draft, sheets, kind, given, ignored)
    ignored.check_used()
