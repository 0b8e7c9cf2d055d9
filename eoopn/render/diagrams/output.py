"""What `draw` returns, and its SVG, PNG, PDF and DOT."""

from __future__ import annotations

import math
from functools import cached_property
from pathlib import Path

import cloudpickle
from lxml import etree

from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.render.diagrams.bundled import run
from eoopn.render.diagrams.canvas import Canvas, Shape, Stroke
from eoopn.render.diagrams.graph import MARGIN, DiagramGraph, Painter
from eoopn.render.diagrams.text import printable

FORMATS = ("svg", "png", "pdf", "dot")
_MAX_PIXELS, _MAX_SIDE = 40e6, 30_000
_PARSING = {"remove_comments": True, "remove_blank_text": True, "resolve_entities": False, "huge_tree": True}
_SVG = "{http://www.w3.org/2000/svg}"


class Diagram:
    """A picture from `draw`. It shows itself in a notebook.

    Attributes:
        title: Its heading.
    """

    def __init__(self, canvas: Canvas, title: str, painter: Painter) -> None:
        self._canvas, self.title, self._painter = canvas, title, painter

    @cached_property
    def graph(self) -> DiagramGraph:
        """The picture as a `graphviz.Digraph`. Change it, and `svg`, `dot` and `save` follow.

        Its own `pipe` and `render` need no `dot` program either. Nodes are named after the paths of places,
        transitions and subnets, or after components and phases.

        Example:
            >>> import eoopn
            >>> diagram = eoopn.draw(eoopn.example("bridge"), subnet="rq")
            >>> diagram.graph.attr(rankdir="TB")
            >>> diagram.graph.node("component rq/up", fillcolor="gold")
            >>> 'fill="gold"' in diagram.svg
            True
        """
        return DiagramGraph.of(self._canvas, self._painter)

    @property
    def dot(self) -> str:
        """Graphviz source, with every position fixed."""
        return self.graph.source

    @property
    def svg(self) -> str:
        """An `<svg>` element, without ids or links, so that a page can hold any number of them."""
        canvas, graph = self.graph.finished()
        root = etree.fromstring(run(graph.source, "svg", 72), etree.XMLParser(**_PARSING))
        parts: dict[str, Shape | Stroke] = {f"n{n}": each for n, each in enumerate(canvas.shapes)}
        parts |= {f"e{n}": each for n, each in enumerate(canvas.strokes)}
        etree.strip_elements(root, _SVG + "title")
        for group in root.iter(_SVG + "g"):
            group.attrib.pop("class", None)
            if part := parts.get(group.attrib.pop("id", "")):
                _describe(group, part)
        root.set("role", "img")
        root.set("aria-label", printable(self.title))
        etree.cleanup_namespaces(root)
        return etree.tostring(root, encoding="unicode")

    @checked
    def save(self, path: PathLike) -> None:
        """Write the picture, with any changes to its `graph`.

        Args:
            path: A file that ends in .svg, .png, .pdf, or .dot or .gv.

        Raises:
            ModelError: It ends otherwise, or cannot be written.
            Unsupported: The graph was given a layout that this view cannot have.
        """
        kind = format_of(path)
        write_atomically(path, getattr(self, kind) if kind in ("svg", "dot") else self._render(kind))

    def _render(self, kind: str) -> bytes:
        canvas, graph = self.graph.finished()
        width, height = canvas.width + 2 * MARGIN, canvas.height + 2 * MARGIN
        scale = min(2, math.sqrt(_MAX_PIXELS / (width * height)), _MAX_SIDE / max(width, height))
        return run(graph.source, kind, 72 * scale if kind == "png" else 72)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"image/svg+xml": self.svg, "text/plain": repr(self)}

    def __getstate__(self) -> bytes:
        """It holds closures, and perhaps a net with the user's functions, which `pickle` alone refuses."""
        return bytes(cloudpickle.dumps(vars(self)))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))

    def __repr__(self) -> str:
        return f"<Diagram {self.title!r}>"


def format_of(path: PathLike) -> str:
    """One of `FORMATS`."""
    suffix = Path(path).suffix.lower()
    if (kind := "dot" if suffix == ".gv" else suffix[1:]) not in FORMATS:
        known = ", ".join(f".{each}" for each in FORMATS)
        raise ModelError(f"a diagram is saved as {known}; got {suffix or 'no suffix'}", file=str(path))
    return kind


def _describe(group: etree._Element, part: Shape | Stroke) -> None:
    if role := part.role if isinstance(part, Shape) else "arc" if part.data else "":
        group.set("class", role)
    for key, value in part.data.items():
        group.set(f"data-{key}", str(value))
    if isinstance(part, Shape) and part.hidden:
        group.set("visibility", "hidden")
    if part.tip:
        group.insert(0, title := etree.Element(_SVG + "title"))
        title.text = "\n".join(map(printable, part.tip.split("\n")))
    elif not part.data:
        group.set("pointer-events", "none")
