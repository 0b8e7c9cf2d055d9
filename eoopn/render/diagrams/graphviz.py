"""The one door to the Graphviz that pygraphviz bundles. No `dot` program is needed."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cache

import pygraphviz

from eoopn.render.diagrams.sheet import Shape
from eoopn.render.diagrams.text import INK, quoted

_FONT = "Arial,Liberation Sans,Helvetica,sans-serif"
DEFAULTS = f"""node [fontname="{_FONT}" fixedsize=shape margin=0 color="{INK}"]
edge [fontname="{_FONT}" arrowsize=0.7]"""


def run(source: str, kind: str, **settings: str) -> bytes:
    """DOT source, which names its own `layout`, in one of Graphviz's output formats."""
    _load_fonts()
    return _draw(source, kind, settings)


def attributes(style: Mapping[str, str | float]) -> str:
    """A style in DOT."""
    return " ".join(f"{key}={quoted(str(value))}" for key, value in style.items())


def outline(shape: Shape) -> str:
    """A shape's size and style in DOT."""
    return f"width={shape.width / 72:.3f} height={shape.height / 72:.3f} {attributes(shape.style)}"


def _draw(source: str, kind: str, settings: Mapping[str, str]) -> bytes:
    graph = pygraphviz.AGraph(string=source)
    graph.graph_attr.update(settings)
    graph.has_layout = True  # the other way, naming a program, prints a warning for large graphs
    return graph.draw(format=kind)


@cache
def _load_fonts() -> None:
    """Keep off stderr the bundled fontconfig's harmless complaint about newer systems' settings."""
    try:
        stderr = os.dup(2)
    except OSError:
        return
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        _draw("digraph { layout=dot a }", "svg", {})
    finally:
        os.dup2(stderr, 2)
        os.close(stderr)
