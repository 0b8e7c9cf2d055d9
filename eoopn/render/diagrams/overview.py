"""The overview: every subnet as a package, alike ones gathered in a frame, and how they talk."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

from eoopn.render.diagrams import notation
from eoopn.render.diagrams.canvas import Canvas, Shape, Stroke, alone, caption, tiled
from eoopn.render.diagrams.net_index import parent, short
from eoopn.render.diagrams.nets import OpenSubnet
from eoopn.render.diagrams.scene import NetView, Scene
from eoopn.render.diagrams.text import MUTED, Line, extent, listed, small, wrapped

_FEW = 4
"""Up to so many subnets that hold others stand alone, though they are alike."""
_ROUND_ONE_BROADCAST = 5
"""With more frames than this, each has its own copy of the broadcast place."""


def overview(view: NetView) -> Canvas:
    """The outermost net, opened so that each package also shows what it holds."""
    return _Overview(Scene(view, "", "TB")).fill().laid_out(nodesep=0.35, ranksep=0.4)


class _Overview(OpenSubnet):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene, framed=True)
        self.hubs = {each for path in self.closed for each in self.partners(path)}
        """What others are wired to."""
        self.groups: dict[Shape, list[str]] = {}
        for paths in self.grouped():
            inside = self.nested(paths[0]) if len(paths) == 1 else self.framed(paths)
            frame = scene.add(inside.shapes.pop(0), inside=inside)
            self.groups[frame] = paths
            scene.packages |= dict.fromkeys(paths, frame)

    def partners(self, path: str) -> frozenset[str]:
        """The outermost places and subnets that a subnet is wired to."""
        places = (self.net.places[number] for number, _ in self.net.crossings[path])
        return frozenset(place.name.partition("/")[0] for place in places if place.kind != "broadcast")

    def grouped(self) -> list[list[str]]:
        """Subnets of one kind go together if they are wired to the same partners."""
        alike: dict[Hashable, list[str]] = defaultdict(list)
        for path in self.closed:
            alike[path if path in self.hubs else (self.net.kinds[path], self.partners(path))].append(path)
        groups = []
        for paths in alike.values():
            apart = len(paths) <= _FEW and (self.net.children[paths[0]] or not self.net.kinds[paths[0]])
            groups += [[path] for path in paths] if apart else [paths]
        return groups

    def nested(self, path: str, *, plain: bool = False) -> Canvas:
        """A package, which is the canvas's first shape, around those of its subnets."""
        name, kind = self.net.name(path), self.net.kinds[path]
        if children := self.net.children[path]:
            title = name if plain or name == kind else short(path)
            return self.around(self.scene.outline(path, 0, 0), wrapped(title, 14, bold=not plain), children)
        lines = small(name, 12) if parent(path) else wrapped(name, 12, bold=not plain, most=3)
        if not plain and name != short(path):
            lines = [*small(kind), *lines]
        width, height = extent(lines)
        return alone(self.scene.outline(path, max(44, width + 18), height + (12 if plain else 26), lines))

    def framed(self, paths: Sequence[str]) -> Canvas:
        """A frame, which is the canvas's first shape, around alike subnets."""
        kind = self.net.kinds[paths[0]] or "subnet"
        heading = wrapped(f"{len(paths)} × {kind}", 30, colour=MUTED, bold=True, most=1)
        return self.around(Shape(0, 0, notation.FRAME), heading, paths)

    def around(self, frame: Shape, lines: Sequence[Line], paths: Sequence[str]) -> Canvas:
        """Fits a frame round a heading and rows of packages, with arrows where one hands on to the next."""
        tiles = [self.nested(path, plain=True) for path in paths]
        links = [self.hands_on(*pair) for pair in pairwise(paths)]
        gap = 16 if any(links) else 8
        grid, heading = tiled(tiles, gap, least=460), caption(lines)
        for linked, (first, second) in zip(links, pairwise(each.shapes[0] for each in tiles), strict=True):
            if linked and second.at.real > first.at.real:
                start = first.corner + complex(first.width, min(first.height, second.height) / 2)
                grid.arrow(start, start + gap, color=notation.ARC)
        frame.width, frame.height = max(grid.width, heading.width) + 16, grid.height + heading.height + 22
        return alone(frame, (heading, 8 + 8j), (grid, 8 + 1j * (heading.height + 14)))

    def hands_on(self, first: str, second: str) -> bool:
        """Whether tokens that one subnet puts out reach the other, at once or through one transition."""
        reached = {number for number, how in self.net.crossings[first] if how == "put"}
        wanted = {number for number, how in self.net.crossings[second] if how == "take"}
        wanted -= {number for number, how in self.net.crossings[first] if how == "take"}
        return bool(reached & wanted) or any(
            any(link.place in reached for link in node.inputs + node.counted)
            and any(link.place in wanted for link in node.puts)
            for node in self.net.nodes[parent(first)]
        )

    def add_packages(self) -> None:
        """From the top: hubs, what is wired to them, the broadcast place, and those that use only that."""
        strokes = self.scene.strokes
        for frame, paths in self.groups.items():
            first = len(strokes)
            self.link(frame, paths)
            above = bool(self.partners(paths[0]) & set(self.closed))
            for stroke in strokes[first:]:
                stroke.upwards = above and stroke.joins[0] is frame
            self.listen(frame, paths, above=above)
            strokes[first:] = _paired(strokes[first:])

    def listen(self, frame: Shape, paths: Sequence[str], *, above: bool) -> None:
        """What some subnets hear from broadcast places, and tell them."""
        topics: dict[tuple[int, bool], set[str]] = defaultdict(set)
        for path in paths:
            for (number, how), some in self.net.crossings[path].items():
                if number in self.net.broadcasts:
                    topics[number, how == "put"] |= some
        local = paths[0] in self.hubs or len(self.groups) > _ROUND_ONE_BROADCAST
        for (number, tells), some in sorted(topics.items()):
            board = self.scene.place(number, frame if local else None)
            words = f"{'tells' if tells else 'hears'} {', '.join(listed(sorted(some), 8))}"
            texts = self.scene.at_broadcast(number, [words])
            self.scene.arc(frame, board, "put" if tells else "read", texts).upwards = tells != above


def _paired(strokes: Sequence[Stroke]) -> list[Stroke]:
    """Two arcs that join the same shapes, one each way, share a route."""
    routes: dict[Hashable, Stroke] = {}
    for stroke in strokes:
        other = routes.get(stroke.joins[::-1])
        if other is None or other.back is not None:
            routes[stroke if stroke.joins in routes else stroke.joins] = stroke
        else:
            other.back = stroke
            other.lines = [*other.lines, *(stroke.lines if stroke.lines != other.lines else ())]
            stroke.lines = ()
    return list(routes.values())
