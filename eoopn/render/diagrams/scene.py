"""The shapes of one picture of a net, as they are gathered before the layout."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

from eoopn.render.diagrams import notation
from eoopn.render.diagrams.canvas import Canvas, Point, Shape, Stroke
from eoopn.render.diagrams.inscriptions import DrawnArc, colour
from eoopn.render.diagrams.layout import Cluster, arrange
from eoopn.render.diagrams.net_index import NetIndex, parent, short
from eoopn.render.diagrams.text import MUTED, Line, extent, listed, small, wrapped


@dataclass
class NetView:
    """What all the scenes of one picture share.

    Attributes:
        net: The net.
        live: Every place has a token count for a page to fill in, and no word on its first tokens.
        layout: A user's graph attributes, which override those that the picture would choose.
        used: Gathers the symbols that the legend must explain.
    """

    net: NetIndex
    live: bool = False
    layout: Mapping[str, str] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)


class Scene:
    """The subnet `scope`, flowing in a `direction` such as "LR" or "TB"."""

    def __init__(self, view: NetView, scope: str, direction: str = "LR") -> None:
        self.net, self.live, self.used, self.scope = view.net, view.live, view.used, scope
        self.layout = {"rankdir": direction, **view.layout}
        self.across = self.layout["rankdir"] in ("LR", "RL")
        self.clusters = {scope: Cluster()}
        """The subnets that are open."""
        self.omitted: Container[str] = ()
        """The fields of tokens that go without saying."""
        self.packages: dict[str, Shape] = {}
        self.strokes: list[Stroke] = []
        self._places: dict[Hashable, Shape] = {}
        self._contents: dict[Shape, Canvas] = {}

    def laid_out(self, **settings: str | float) -> Canvas:
        """The finished picture."""
        canvas = arrange(self.clusters[self.scope], self.strokes, **{**settings, **self.layout})
        for path, cluster in self.clusters.items():
            if cluster.frame:
                canvas.write(_heading(path), cluster.frame.corner + 10 + 14j, align=0)
        for room, inside in self._contents.items():
            canvas.paste(inside, room.corner)
        arrivals = defaultdict(list)
        for stroke in canvas.strokes:
            for end, point in zip(stroke.ends or (), (stroke.curve[0], stroke.curve[-1]), strict=False):
                arrivals[end].append(point)
        for shape in self._places.values():
            self._decorate(canvas, shape, arrivals[shape])
        return canvas

    def add(self, shape: Shape, home: str | None = None, inside: Canvas | None = None) -> Shape:
        """Put a shape in an open subnet. What is `inside` it moves with it."""
        self.clusters[home if home in self.clusters else self.scope].shapes.append(shape)
        if inside is not None:
            self._contents[shape] = inside
        return shape

    def open(self, path: str) -> None:
        """Draw a subnet as a frame round its nodes."""
        self.clusters[path] = Cluster(self.outline(path, 0, 0), extent(_heading(path))[0])
        self.clusters[parent(path)].clusters.append(self.clusters[path])

    def outline(self, path: str, width: float, height: float, lines: Sequence[Line] = ()) -> Shape:
        """A subnet's package, not yet in the scene."""
        self.used.add("subnet")
        style, data = notation.package_style(self.net.kinds[path]), {"subnet": self.net.numbers[path]}
        return Shape(width, height, style, lines, role="subnet", data=data, tip=path, name=path)

    def package(self, path: str) -> Shape:
        """A closed subnet."""
        if path not in self.packages:
            lines = wrapped(short(path), bold=True)
            width, height = extent(lines)
            self.packages[path] = self.add(self.outline(path, max(70, width + 20), height + 24, lines))
        return self.packages[path]

    def place(self, number: int, beside: Hashable = None, home: str | None = None) -> Shape:
        """A place, or its local copy `beside` something in the subnet `home`."""
        if (number, beside) not in self._places:
            place = self.net.places[number]
            kind, name = place.kind, short(place.name)
            if kind != "broadcast" and parent(place.name) not in self.clusters:
                kind, name = "port", self.net.aliases.get((self.scope, number), place.name)
            lines = [] if kind == "broadcast" else wrapped(name, 6 if kind == "information" else 8)
            if lines and not self.live and beside is None:
                colours = listed((colour(token, self.omitted) for token, _ in place.tokens), 3)
                lines += [line for each in colours for line in small(each, 7)]
            if kind == "simple" and place.capacity:
                lines += small(f"holds {place.capacity}")
            shape = self._place(number, kind, lines)
            if lines and beside is not None:
                self.used.add("copy")
                shape.style = {**shape.style, **notation.COPY}
            self._places[number, beside] = self.add(shape, parent(place.name) if beside is None else home)
        return self._places[number, beside]

    def message(self, user: Shape, bundle: Sequence[DrawnArc], home: str) -> Stroke:
        """A transition's arcs of one kind at a broadcast place: a local copy, with their inscriptions."""
        first, writes = bundle[0], bundle[0].kind == "put"
        after = writes != (self.layout["rankdir"] in ("RL", "BT"))  # right of the transition, or below it
        texts = self.at_broadcast(first.place, [arc.text() for arc in bundle])
        lines = _inscription(texts, 17, first.counted)
        width, height = extent(lines)
        glyph = self._place(first.place, "broadcast", [])
        if all(arc.ids is not None for arc in bundle):
            ids = sorted({id for arc in bundle for id in arc.ids or ()})
            glyph.data = {**glyph.data, "ids": json.dumps(ids)}
        if self.across:
            inside = Canvas(width + 25, max(height, 20))
            middle, port = inside.height / 2 * 1j, "w" if after else "e"
            inside.add(glyph, middle + (10 if after else width + 15))
            inside.write(lines, middle + (25 if after else width), align=0 if after else 1)
        else:
            inside = Canvas(max(width, 20), height + 23)
            middle, port = inside.width / 2, "n" if after else "s"
            inside.add(glyph, middle + 1j * (10 if after else height + 13))
            inside.write(lines, middle + 1j * (height / 2 + 23 * after))
        self._places[glyph] = glyph
        room = self.add(Shape(inside.width, inside.height, {"shape": "none"}), home, inside)
        stroke = self.arc(user, room, first.kind, counted=first.counted)
        stroke.style = {**stroke.style, "headport" if writes else "tailport": port, "weight": 2}
        return stroke

    def note(self, names: Sequence[str], home: str) -> Shape:
        """Several places as one, for a transition that treats them all alike."""
        self.used.add("copy")
        lines = [line for name in listed(names, 4) for line in small(name, 10)]
        return self.add(notation.node("copy", lines), home)

    def at_broadcast(self, number: int, texts: list[str]) -> list[str]:
        """Inscriptions at a broadcast place, which is named only in a net that has several."""
        return [f"{self.net.places[number].name}:", *texts] if len(self.net.broadcasts) > 1 else texts

    def arc(
        self, user: Shape, place: Shape, how: str, texts: Sequence[str] = (), *, counted: bool = False
    ) -> Stroke:
        """An arc between a place and the transition or package that uses it."""
        kind = "simple" if how in ("take", "put") else how
        self.used |= {f"{kind} arc", "counted arc"} if counted else {f"{kind} arc"}
        style = {**notation.ARCS[kind][1]}
        style["color"] = notation.COUNTED if counted else style.get("color", notation.ARC)
        if kind == "simple" and self.net.kinds and place.style.get("fillcolor") != notation.COPY["fillcolor"]:
            style["weight"] = 4  # keeps the main flow straight
        ends = (user, place) if how in ("put", "clear") else (place, user)
        stroke = Stroke(style, ends, lines=_inscription(texts, 11 if self.across else 18, counted))
        self.strokes.append(stroke)
        return stroke

    def _place(self, number: int, kind: str, lines: Sequence[Line]) -> Shape:
        self.used.add(kind)
        shape = notation.node(kind, lines)
        shape.role, shape.data = "place", {"place": number}
        shape.name = shape.tip = self.net.places[number].name
        return shape

    def _decorate(self, canvas: Canvas, shape: Shape, arrivals: Sequence[Point]) -> None:
        number = int(shape.data["place"])
        tokens = sum(count for _, count in self.net.places[number].tokens)
        if number in self.net.broadcasts:
            notation.add_bars(canvas, shape)
        elif tokens or self.live:
            self.used.add("tokens")
            disc = canvas.add(notation.count(tokens), _free_corner(shape, arrivals))
            disc.role, disc.data, disc.hidden = "count", {"count": number}, not tokens


def _free_corner(place: Shape, arrivals: Sequence[Point]) -> Point:
    """The first corner that no arc comes near, or else the least crowded."""
    corners = [place.at + 0.4 * complex(x * place.width, y * place.height) for y in (-1, 1) for x in (1, -1)]
    return max(corners, key=lambda corner: min([16, *(abs(corner - point) for point in arrivals)]))


def _heading(path: str) -> list[Line]:
    return wrapped(short(path), 30, bold=True, most=1)


def _inscription(texts: Sequence[str], ems: float, counted: bool) -> list[Line]:
    ink = notation.COUNTED if counted else MUTED
    return [line for text in listed(texts, 6) for line in small(text, ems, colour=ink, most=4)]
