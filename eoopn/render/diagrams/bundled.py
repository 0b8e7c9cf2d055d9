"""Running the Graphviz that pygraphviz bundles, so that no `dot` program is needed."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache

import pygraphviz

from eoopn.errors import ModelError, Unsupported


def run(source: str, kind: str, dpi: float | None = None) -> bytes:
    """DOT source, which names its own `layout`, in an output format. Its own `dpi` comes first."""
    graph = parsed(source)
    if dpi and not graph.graph_attr.get("dpi"):
        graph.graph_attr["dpi"] = f"{dpi:.3f}"
    try:
        return graph.draw(format=kind)
    except (TypeError, ValueError):  # how pygraphviz fails, once Graphviz has printed why
        raise Unsupported(f"Graphviz cannot write this graph as {kind!r}") from None


def parsed(source: str) -> pygraphviz.AGraph:
    """The graph that DOT source describes."""
    _load_fonts()
    try:
        graph = pygraphviz.AGraph().from_string(source)  # string= would take a label's "charset=" for real
    except pygraphviz.DotError:
        raise ModelError("Graphviz cannot read the graph; graphviz.nohtml keeps a label plain") from None
    graph.has_layout = True  # the other way, naming a program, prints a warning for large graphs
    return graph


@cache
def _load_fonts() -> None:
    """Keep off stderr the bundled fontconfig's harmless complaint about newer systems' settings."""
    with suppress(OSError), open(os.dup(2), "wb") as stderr, open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)
        try:
            pygraphviz.AGraph(string="digraph { a }").draw(format="svg", prog="dot")
        finally:
            os.dup2(stderr.fileno(), 2)
