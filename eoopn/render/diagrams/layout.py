"""Letting Graphviz place shapes and route the arcs between them."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import graphviz

from eoopn.model.graphs import connected
from eoopn.render.diagrams.bundled import run
from eoopn.render.diagrams.canvas import Canvas, Point, Shape, Stroke, Style, tiled
from eoopn.render.diagrams.dot import EDGE_DEFAULTS, attributes, blank, outline
from eoopn.render.diagrams.text import extent

_LANE = 4


@dataclass(eq=False)
class Cluster:
    """Shapes that stay together. The layout gives `frame` its size and position, with room for a heading."""

    frame: Shape | None = None
    heading: float = 0
    """The heading's width."""
    shapes: list[Shape] = field(default_factory=list)
    clusters: list[Cluster] = field(default_factory=list)

    def walk(self) -> Iterator[Cluster]:
        """Itself, then those inside it."""
        yield self
        for inner in self.clusters:
            yield from inner.walk()


def arrange(top: Cluster, strokes: Sequence[Stroke], **settings: str | float) -> Canvas:
    """Each piece that hangs together is laid out alone. `settings` are Graphviz's graph attributes."""
    return tiled([_laid_out(piece, arcs, settings) for piece, arcs in _pieces(top, strokes)], 28, least=700)


def _pieces(top: Cluster, strokes: Sequence[Stroke]) -> list[tuple[Cluster, list[Stroke]]]:
    links: list[tuple[object, object]] = [(stroke, end) for stroke in strokes for end in stroke.joins]
    links += [(shape, outer) for outer in top.clusters for inner in outer.walk() for shape in inner.shapes]
    pieces = []
    for group in connected([*top.shapes, *top.clusters, *strokes], links):
        shapes = [each for each in group if isinstance(each, Shape)]
        clusters = [each for each in group if isinstance(each, Cluster)]
        arcs = [each for each in group if isinstance(each, Stroke)]
        pieces.append((Cluster(shapes=shapes, clusters=clusters), arcs))
    return pieces


def _laid_out(top: Cluster, strokes: Sequence[Stroke], settings: Style) -> Canvas:
    frames = [cluster.frame for cluster in top.walk() if cluster.frame]
    shapes = [*frames, *(shape for cluster in top.walk() for shape in cluster.shapes)]
    names = {shape: f"cluster{n}" if n < len(frames) else f"n{n}" for n, shape in enumerate(shapes)}
    settings = attributes({"layout": "dot", "nodesep": 0.2, "ranksep": 0.32, **settings})
    graph = graphviz.Digraph(graph_attr=settings, edge_attr={**EDGE_DEFAULTS, "len": "1.6"})
    graph.node_attr.update(fixedsize="true", label="")
    _declare(graph, top, names)
    for number, stroke in enumerate(strokes):
        ends = stroke.joins[::-1] if stroke.upwards else stroke.joins
        graph.edge(*(names[end] for end in ends), id=str(number), **attributes(_edge_style(stroke)))
    laid = json.loads(run(graph.source, "json0"))
    width, height = _numbers(laid["bb"])[2:]

    def point(text: str) -> Point:
        x, y = _numbers(text)
        return complex(x, height - y)

    placed = {each["name"]: each for each in laid.get("objects", ())}
    for shape, name in names.items():
        if "bb" in placed[name]:
            left, low, right, high = _numbers(placed[name]["bb"])
            shape.width, shape.height = right - left, high - low
            shape.at = complex((left + right) / 2, height - (low + high) / 2)
        else:
            shape.at = point(placed[name]["pos"])
    for edge in laid.get("edges", ()):
        stroke = strokes[int(edge["id"])]
        words = edge["pos"].split()
        stroke.tips = {word[0]: point(word[2:]) for word in words if word[0] in "se"}
        stroke.curve = [point(word) for word in words if word[0] not in "se"]
        stroke.label_at = point(edge["lp"]) if "lp" in edge else 0j
        if stroke.upwards:
            _turn(stroke)
        if stroke.back:
            _split(stroke, stroke.back)
    return Canvas(width, height, shapes, [*strokes, *(stroke.back for stroke in strokes if stroke.back)])


def _turn(stroke: Stroke) -> None:
    stroke.curve = stroke.curve[::-1]
    stroke.tips = {"e" if end == "s" else "s": point for end, point in stroke.tips.items()}


def _split(there: Stroke, back: Stroke) -> None:
    """Make two lanes of a route that has an arrowhead at each end."""
    back.curve, back.tips = there.curve, there.tips
    _turn(back)
    for stroke in (there, back):
        start = stroke.tips["s"]
        points = [start, start, stroke.curve[0], *stroke.curve, stroke.tips["e"]]
        # Each point moves at right angles to the way that the route runs there.
        ways = [points[min(at + 3, len(points) - 1)] - points[max(at - 1, 0)] for at in range(len(points))]
        shifts = (_LANE * 1j * way / (abs(way) or 1) for way in ways)
        *stroke.curve, end = (point + shift for point, shift in zip(points, shifts, strict=True))
        stroke.tips = {"e": end}


def _declare(graph: graphviz.Digraph, cluster: Cluster, names: Mapping[Shape, str]) -> None:
    for shape in cluster.shapes:
        graph.node(names[shape], **outline(shape))
    for inner in cluster.clusters:
        assert inner.frame is not None
        room = {"margin": "12", "label": blank(inner.heading, 18)}
        with graph.subgraph(name=names[inner.frame], graph_attr=room) as subgraph:
            _declare(subgraph, inner, names)


def _edge_style(stroke: Stroke) -> Style:
    style, (width, height) = dict(stroke.style), extent(stroke.lines)
    if stroke.lines:
        style["label"] = blank(width + (20 if stroke.back else 8), height + 2)
    if stroke.upwards:
        style |= {"dir": "back", "arrowtail": style["arrowhead"]}
    return style | {"dir": "both"} if stroke.back else style


def _numbers(text: str) -> list[float]:
    return [float(word) for word in text.split(",")]
