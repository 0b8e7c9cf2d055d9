"""Letting Graphviz place shapes and route the arcs between them."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from eoopn.render.diagrams.graphviz import DEFAULTS, attributes, outline, run
from eoopn.render.diagrams.sheet import Point, Shape, Sheet, Stroke, tiled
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


def arrange(top: Cluster, strokes: Sequence[Stroke], **settings: str | float) -> Sheet:
    """Each piece that hangs together is laid out alone. `settings` are Graphviz's graph attributes."""
    return tiled([_laid_out(piece, arcs, settings) for piece, arcs in _pieces(top, strokes)], 28, least=700)


def _pieces(top: Cluster, strokes: Sequence[Stroke]) -> list[tuple[Cluster, list[Stroke]]]:
    units = [
        *(Cluster(shapes=[shape]) for shape in top.shapes),
        *(Cluster(clusters=[each]) for each in top.clusters),
    ]
    unit_of = {shape: at for at, unit in enumerate(units) for each in unit.walk() for shape in each.shapes}
    near: dict[int, set[int]] = defaultdict(set)
    for stroke in strokes:
        tail, head = (unit_of[end] for end in stroke.joins)
        near[tail].add(head)
        near[head].add(tail)
    first: dict[int, int] = {}
    pieces: dict[int, tuple[Cluster, list[Stroke]]] = defaultdict(lambda: (Cluster(), []))
    for at, unit in enumerate(units):
        reached = [at]
        while reached:
            if (each := reached.pop()) not in first:
                first[each] = at
                reached += near[each]
        pieces[first[at]][0].shapes += unit.shapes
        pieces[first[at]][0].clusters += unit.clusters
    for stroke in strokes:
        pieces[first[unit_of[stroke.joins[0]]]][1].append(stroke)
    return list(pieces.values())


def _laid_out(top: Cluster, strokes: Sequence[Stroke], settings: dict[str, str | float]) -> Sheet:
    frames = [cluster.frame for cluster in top.walk() if cluster.frame]
    shapes = [*frames, *(shape for cluster in top.walk() for shape in cluster.shapes)]
    names = {shape: f"cluster{n}" if n < len(frames) else f"n{n}" for n, shape in enumerate(shapes)}
    settings = {"layout": "dot", "nodesep": 0.2, "ranksep": 0.32, **settings}
    body = [*_declared(top, names), *(_edge(number, stroke, names) for number, stroke in enumerate(strokes))]
    laid = json.loads(
        run(
            "\n".join(
                ["digraph {", f"graph [{attributes(settings)}]", DEFAULTS, "edge [len=1.6]", *body, "}"]
            ),
            "json0",
        )
    )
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
    return Sheet(width, height, shapes, [*strokes, *(stroke.back for stroke in strokes if stroke.back)])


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
        *stroke.curve, end = (
            p + _LANE * 1j * way / (abs(way) or 1) for p, way in zip(points, ways, strict=True)
        )
        stroke.tips = {"e": end}


def _declared(cluster: Cluster, names: Mapping[Shape, str]) -> Iterator[str]:
    for shape in cluster.shapes:
        yield f'{names[shape]} [{outline(shape)} label="" fixedsize=true]'
    for inner in cluster.clusters:
        assert inner.frame is not None
        yield f"subgraph {names[inner.frame]} {{ margin=12 label={_room(inner.heading, 18)}"
        yield from _declared(inner, names)
        yield "}"


def _edge(number: int, stroke: Stroke, names: Mapping[Shape, str]) -> str:
    width, height = extent(stroke.lines)
    room = f" label={_room(width + (20 if stroke.back else 8), height + 2)}" if stroke.lines else ""
    ends, style = stroke.joins, dict(stroke.style)
    if stroke.upwards:
        ends, style = ends[::-1], {**style, "dir": "back", "arrowtail": style["arrowhead"]}
    if stroke.back:
        style["dir"] = "both"
    return f"{' -> '.join(names[end] for end in ends)} [id={number} {attributes(style)}{room}]"


def _room(width: float, height: float) -> str:
    """An empty label of a given size, so that the layout does not depend on the fonts of this machine."""
    size = f'WIDTH="{math.ceil(width)}" HEIGHT="{math.ceil(height)}"'
    return f'<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="0"><TR><TD {size}></TD></TR></TABLE>>'


def _numbers(text: str) -> list[float]:
    return [float(word) for word in text.split(",")]
