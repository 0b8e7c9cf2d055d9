"""The shapes of one picture of a net, as they are gathered before the layout."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Container, Hashable, Sequence

from eoopn.render.diagrams import notation
from eoopn.render.diagrams.inscriptions import Touch, colour
from eoopn.render.diagrams.layout import Cluster, arrange
from eoopn.render.diagrams.sheet import Point, Shape, Sheet, Stroke
from eoopn.render.diagrams.survey import Survey, parent, short
from eoopn.render.diagrams.text import MUTED, Line, extent, listed, small, wrapped


class Scene:
    """The subnet `scope`, flowing "LR" or "TB". `used` gathers the symbols that the legend must explain.

    With `live`, every place has a token count for a page to fill in, and no word on its first tokens.
    """

    def __init__(
        self, net: Survey, scope: str, used: set[str], direction: str, *, live: bool = False
    ) -> None:
        self.net, self.scope, self.used, self.direction, self.live = net, scope, used, direction, live
        self.clusters = {scope: Cluster()}
        """The subnets that are open."""
        self.omitted: Container[str] = ()
        """The fields of tokens that go without saying."""
        self.packages: dict[str, Shape] = {}
        self.strokes: list[Stroke] = []
        self._places: dict[Hashable, Shape] = {}
        self._contents: dict[Shape, Sheet] = {}

    def laid_out(self, **settings: str | float) -> Sheet:
        """The finished picture."""
        sheet = arrange(self.clusters[self.scope], self.strokes, rankdir=self.direction, **settings)
        for path, cluster in self.clusters.items():
            if cluster.frame:
                sheet.write(_heading(path), cluster.frame.corner + 10 + 14j, align=0)
        for room, inside in self._contents.items():
            sheet.paste(inside, room.corner)
        arrivals = defaultdict(list)
        for stroke in sheet.strokes:
            for end, point in zip(stroke.ends or (), (stroke.curve[0], stroke.curve[-1]), strict=False):
                arrivals[end].append(point)
        for shape in self._places.values():
            self._decorate(sheet, shape, arrivals[shape])
        return sheet

    def add(self, shape: Shape, home: str | None = None, inside: Sheet | None = None) -> Shape:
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
        return Shape(width, height, style, lines, role="subnet", data=data, tip=path)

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

    def message(self, user: Shape, bundle: Sequence[Touch], home: str) -> Stroke:
        """A transition's arcs of one kind at a broadcast place: a local copy, with their inscriptions."""
        first, writes = bundle[0], bundle[0].kind == "put"
        lines = _inscription(
            self.on_board(first.place, [touch.text() for touch in bundle]), 17, first.counted
        )
        width, height = extent(lines)
        glyph = self._place(first.place, "broadcast", [])
        if all(touch.ids is not None for touch in bundle):
            ids = sorted({id for touch in bundle for id in touch.ids or ()})
            glyph.data = {**glyph.data, "ids": json.dumps(ids)}
        if self.direction == "LR":
            inside = Sheet(width + 25, max(height, 20))
            middle, port = inside.height / 2 * 1j, "w" if writes else "e"
            inside.add(glyph, middle + (10 if writes else width + 15))
            inside.write(lines, middle + (25 if writes else width), align=0 if writes else 1)
        else:
            inside = Sheet(max(width, 20), height + 23)
            middle, port = inside.width / 2, "n" if writes else "s"
            inside.add(glyph, middle + 1j * (10 if writes else height + 13))
            inside.write(lines, middle + 1j * (height / 2 + 23 * writes))
        self._places[glyph] = glyph
        room = self.add(Shape(inside.width, inside.height, {"shape": "none"}), home, inside)
        stroke = self.arc(user, room, first.kind, counted=first.counted)
        stroke.style = {**stroke.style, "headport" if writes else "tailport": port, "weight": 2}
        return stroke

    def note(self, names: Sequence[str], home: str) -> Shape:
        """Several places as one, for a transition that treats them all alike."""
        self.used.add("copy")
        return self.add(
            notation.node("copy", [line for name in listed(names, 4) for line in small(name, 10)]), home
        )

    def on_board(self, number: int, texts: list[str]) -> list[str]:
        """Inscriptions at a broadcast place, which is named only in a net that has several."""
        return [f"{self.net.places[number].name}:", *texts] if len(self.net.boards) > 1 else texts

    def arc(
        self, user: Shape, place: Shape, how: str, texts: Sequence[str] = (), *, counted: bool = False
    ) -> Stroke:
        """An arc between a place and the transition or package that uses it."""
        kind = "simple" if how in ("take", "put") else how
        self.used |= {f"{kind} arc", "counted arc"} if counted else {f"{kind} arc"}
        style = {**notation.ARCS[kind][1], "color": notation.COUNTED if counted else notation.ARC}
        if kind == "simple" and self.net.kinds and place.style.get("fillcolor") != notation.COPY["fillcolor"]:
            style["weight"] = 4  # keeps the main flow straight
        ends = (user, place) if how in ("put", "clear") else (place, user)
        self.strokes.append(
            Stroke(style, ends, lines=_inscription(texts, 11 if self.direction == "LR" else 18, counted))
        )
        return self.strokes[-1]

    def _place(self, number: int, kind: str, lines: Sequence[Line]) -> Shape:
        self.used.add(kind)
        shape = notation.node(kind, lines)
        shape.role, shape.data, shape.tip = "place", {"place": number}, self.net.places[number].name
        return shape

    def _decorate(self, sheet: Sheet, shape: Shape, arrivals: Sequence[Point]) -> None:
        number = int(shape.data["place"])
        tokens = sum(count for _, count in self.net.places[number].tokens)
        if number in self.net.boards:
            notation.add_bars(sheet, shape)
        elif tokens or self.live:
            self.used.add("tokens")
            disc = sheet.add(notation.count(tokens), _free_corner(shape, arrivals))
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
