"""Filling in the page templates of `viz/web`. All that goes into them is escaped, unless it is `Markup`."""

from __future__ import annotations

from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from eoopn.files import shipped
from eoopn.render.wording import FILTERS
from eoopn.results import CAUSES
from eoopn.version import __version__


def fill(template: str, **values: Any) -> str:
    """The template's text with these values."""
    return _environment().get_template(template).render(values)


def _source(*names: str) -> Markup:
    return Markup("\n".join((shipped("viz/web") / name).read_text("utf-8") for name in names))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(shipped("viz/web")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.globals.update(version=__version__, CAUSES=CAUSES, source=_source)
    environment.filters.update(FILTERS)
    return environment
