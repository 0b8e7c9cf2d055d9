"""The overview: every subnet as a package, alike ones gathered in a frame, and how they talk."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

from eoopn.render.diagrams import notation
from eoopn.render.diagrams.nets import Opened
from eoopn.render.diagrams.sheet import Shape, Sheet, alone, caption, tiled
from eoopn.render.diagrams.survey import Survey, parent, short
from eoopn.render.diagrams.text import MUTED, Line, extent, listed, small, wrapped

_FEW = 4
"""Up to so many subnets that are wired to others stand alone, though they are alike."""


class Overview(Opened):
    """The outermost net, opened so that each package also shows what it holds."""

    def __init__(self, net: Survey, used: set[str], *, live: bool = False) -> None:
        super().__init__(net, "", used, live=live)
        self.contents: dict[Shape, Sheet] = {}
        self.groups: dict[Shape, list[str]] = {}
        for paths in self.grouped():
            inside = self.nested(paths[0]) if len(paths) == 1 else self.framed(paths)
            frame = inside.shapes.pop(0)
            self.contents[frame], self.groups[frame] = inside, paths
            self.packages |= dict.fromkeys(paths, frame)
            self.clusters[""].shapes.append(frame)

    def sheet(self, direction: str | None = None, **spacing: float) -> Sheet:
        if not self.groups:
            return super().sheet()
        sheet = super().sheet(None if self.nodes else "TB", nodesep=0.4, ranksep=0.4)
        for frame, inside in self.contents.items():
            sheet.paste(inside, frame.corner)
        return sheet

    def is_busy(self, number: int) -> bool:
        return not self.groups and super().is_busy(number)

    def partners(self, path: str) -> frozenset[str]:
        """The outermost places and subnets that a subnet is wired to."""
        places = (self.net.places[number] for number, _ in self.net.crossings[path])
        return frozenset(place.name.partition("/")[0] for place in places if place.kind != "broadcast")

    def grouped(self) -> list[list[str]]:
        """Subnets of one kind go together if they are wired to the same partners."""
        sought = {each for path in self.closed for each in self.partners(path)}
        alike: dict[Hashable, list[str]] = defaultdict(list)
        for path in self.closed:
            alike[path if path in sought else (self.net.kinds[path], self.partners(path))].append(path)
        groups = []
        for paths in alike.values():
            apart = len(paths) <= _FEW and (self.net.children[paths[0]] or not self.net.kinds[paths[0]])
            groups += [[path] for path in paths] if apart else [paths]
        return groups

    def nested(self, path: str, *, plain: bool = False) -> Sheet:
        """A package, which is the sheet's first shape, around those of its subnets."""
        lines = wrapped(self.net.name(path) if plain else short(path), 12, bold=not plain, most=3)
        if children := self.net.children[path]:
            return self.around(self.subnet_shape(path, 0, 0), lines, children)
        if parent(path) and plain:
            lines = small(self.net.name(path), 12)
        width, height = extent(lines)
        shape = self.subnet_shape(path, max(44, width + 16), height + (12 if plain else 26))
        shape.lines = lines
        return alone(shape)

    def framed(self, paths: Sequence[str]) -> Sheet:
        """A frame, which is the sheet's first shape, around alike subnets."""
        kind = self.net.kinds[paths[0]] or "subnet"
        frame = Shape(0, 0, notation.filled("box", "#fafbfc", "filled,rounded", color=notation.RULE))
        return self.around(frame, wrapped(f"{len(paths)} × {kind}", 30, colour=MUTED, bold=True, most=1), paths)

    def around(self, frame: Shape, lines: Sequence[Line], paths: Sequence[str]) -> Sheet:
        """Fits a frame round a heading and some packages in rows, with arrows where one hands on to the next."""
        tiles = [self.nested(path, plain=True) for path in paths]
        links = [self.hands_on(*pair) for pair in pairwise(paths)]
        gap = 16 if any(links) else 8
        grid, heading = tiled(tiles, gap, least=460), caption(lines)
        for linked, (first, second) in zip(links, pairwise(each.shapes[0] for each in tiles), strict=True):
            if linked and second.at.real > first.at.real:
                start = first.corner + complex(first.width, min(first.height, second.height) / 2)
                grid.arrow(start, start + gap, color=notation.ARC)
        frame.width, frame.height = max(grid.width, heading.width) + 16, grid.height + heading.height + 22
        sheet = alone(frame)
        sheet.paste(heading, 8 + 8j)
        sheet.paste(grid, 8 + 1j * (heading.height + 14))
        return sheet

    def hands_on(self, first: str, second: str) -> bool:
        """Whether tokens that one subnet puts out reach the other, at once or through one transition."""
        reached = {number for number, how in self.net.crossings[first] if how == "put"}
        wanted = {number for number, how in self.net.crossings[second] if how == "take"}
        return bool(reached & wanted) or any(
            any(link.place in reached for link in node.inputs) and any(link.place in wanted for link in node.puts)
            for node in self.net.nodes[parent(first)]
        )

    def add_packages(self) -> None:
        wired = {frame for frame, paths in self.groups.items() if self.net.children[paths[0]]}
        for frame, paths in self.groups.items():
            first = len(self.strokes)
            self.link(frame, paths)
            for stroke in self.strokes[first:]:
                if stroke.ends and stroke.ends[0] is frame and frame in wired and stroke.ends[1] in self.groups:
                    stroke.upwards = True
        owners = {end for stroke in self.strokes for end in stroke.ends or () if end in self.groups}
        for frame, paths in self.groups.items():
            self.listen(frame, paths, above=frame in owners and self.net.kinds[paths[0]] != "component")

    def listen(self, frame: Shape, paths: Sequence[str], *, above: bool) -> None:
        """What some subnets hear from broadcast places, and tell them."""
        topics: dict[tuple[int, bool], set[str]] = defaultdict(set)
        for path in paths:
            for (number, how), some in self.net.crossings[path].items():
                if number in self.net.boards:
                    topics[number, how == "put"] |= some
        for (number, tells), some in sorted(topics.items()):
            board = self.place(number, frame if len(self.groups) > 8 else "shared")
            texts = self.on_board(number, [", ".join(listed(sorted(some), 8))])
            self.arc(frame, board, "put" if tells else "read", texts).upwards = tells != above
