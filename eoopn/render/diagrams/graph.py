"""A diagram as a `graphviz.Digraph` that users may change, and that renders without a `dot` program."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any

import graphviz

from eoopn.errors import Unsupported
from eoopn.files import PathLike, write_atomically
from eoopn.render.diagrams.bundled import parsed, run
from eoopn.render.diagrams.canvas import Canvas, Point, Shape
from eoopn.render.diagrams.dot import EDGE_DEFAULTS, NODE_DEFAULTS, node_names, statements
from eoopn.render.diagrams.text import extent

MARGIN = 14
Painter = Callable[[Mapping[str, str]], Canvas]
"""Draws a picture again, given graph attributes for its layout."""
_LAYOUT = ("rankdir", "nodesep", "ranksep", "ordering", "splines")
_FIXED = {"layout": "nop2", "outputorder": "nodesfirst", "notranslate": "true"}


class DiagramGraph(graphviz.Digraph):
    """Its body starts as a finished picture. Its source is that picture, with a user's changes worked in."""

    _picture: tuple[Canvas, Painter, list[str]] | None = None
    """The canvas, its painter, and its statements. The subgraphs that `graphviz` makes have none."""

    @classmethod
    def of(cls, canvas: Canvas, painter: Painter) -> DiagramGraph:
        """The graph of a picture."""
        body, page = statements(canvas, {}, {}), {**_FIXED, "bgcolor": "white", "pad": f"{MARGIN / 72:.3f}"}
        graph = cls("eoopn", graph_attr=page, node_attr=NODE_DEFAULTS, edge_attr=EDGE_DEFAULTS, body=body)
        graph._picture = canvas, painter, body
        return graph

    def finished(self) -> tuple[Canvas, graphviz.Digraph]:
        """The picture as it now is, and a plain graph of it in which every node has its position."""
        assert self._picture is not None
        (canvas, painter, own), graph = self._picture, graphviz.Digraph(**self._copy_kwargs())
        intact = self.body[: len(own)] == own
        graph.body = added = self.body[len(own) :] if intact else graph.body
        changes = parsed(graph.source)
        settings = changes.graph_attr
        if self.engine != "dot" or settings.get("layout") != "nop2" or settings.get("splines") == "none":
            raise Unsupported("a diagram takes no other layout engine, and no splines=none")
        layout = {key: settings[key] for key in _LAYOUT if settings.get(key)}
        nodes = dict(self.node_attr.items() - NODE_DEFAULTS.items())
        edges = dict(self.edge_attr.items() - EDGE_DEFAULTS.items())
        if layout and not intact:
            raise Unsupported(f"{', '.join(layout)} cannot be set once the body's own lines were edited")
        canvas = painter(layout) if layout else canvas
        if intact:
            graph.body = (statements(canvas, nodes, edges) if layout or nodes or edges else own) + added
        shapes = [Shape(canvas.width, canvas.height, {}, at=complex(canvas.width, canvas.height) / 2)]
        shapes += _place_added_nodes(graph, canvas) if added else ()
        xs = [each.at.real + side * each.width for each in shapes for side in (-0.5, 0.5)]
        ys = [canvas.height - each.at.imag + side * each.height for each in shapes for side in (-0.5, 0.5)]
        graph.graph_attr["bb"] = f"{min(xs):.1f},{min(ys):.1f},{max(xs):.1f},{max(ys):.1f}"
        return canvas, graph

    def __iter__(self, subgraph: bool = False) -> Iterator[str]:
        return graphviz.Digraph.__iter__(self.finished()[1] if self._picture else self, subgraph=subgraph)

    def copy(self) -> DiagramGraph:
        """A graph of the same picture, to be changed apart from this one."""
        graph = super().copy()
        graph._picture = self._picture
        return graph

    def pipe(self, format: str | None = None, *_: Any, encoding: str | None = None, **__: Any) -> Any:
        """The picture in a format: as bytes, or as text if an `encoding` is given."""
        data = run(self.source, format or self.format)
        return data.decode(encoding) if encoding else data

    def _render(self, engine: str, format: str, source: str, outfile: PathLike | None, **_: Any) -> str:
        """The step at which `render` and `view` would call the `dot` program."""
        write_atomically(path := str(outfile or f"{source}.{format}"), self.pipe(format))
        return path


def _place_added_nodes(graph: graphviz.Digraph, canvas: Canvas) -> Iterator[Shape]:
    """Give each node that lacks a position the free spot nearest to its neighbours, or to the top right."""
    nodes, shapes = parsed(graph.source), {name: shape for shape, name in node_names(canvas).items()}
    unplaced = [node for node in nodes if not node.attr.get("pos")]
    nodes.add_nodes_from(unplaced, pos="0,0")
    nodes.graph_attr["splines"] = "none"
    nodes.layout("nop2")  # this measures their labels
    taken = [Shape(*extent(each.lines), {}, at=each.label_at) for each in canvas.strokes if each.lines]
    taken += [*canvas.shapes, *(Shape(0, 0, {}, at=at) for each in canvas.strokes for at in each.curve)]
    for node in unplaced:
        near: list[Point] = [shapes[each].at for each in nodes.neighbors(node) if each in shapes]
        middle = sum(near) / len(near) if near else canvas.width
        shapes[node] = shape = Shape(72 * float(node.attr["width"]), 72 * float(node.attr["height"]), {})
        for shape.at in (middle + 16 * ring * 1j ** (turn / 4) for ring in count() for turn in range(16)):
            if shape.at.imag + shape.height < canvas.legend_top and not any(map(shape.is_near, taken)):
                break
        graph.node(str(node), pos=f"{shape.at.real:.1f},{canvas.height - shape.at.imag:.1f}")
        taken.append(shape)
        yield shape
