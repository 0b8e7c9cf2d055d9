"""A phase as a reliability block diagram: it works while working blocks join its two ends."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from eoopn.model.networks import Network
from eoopn.render.diagrams.canvas import Canvas, Shape, Stroke, alone, caption, fitted, in_rows, stacked
from eoopn.render.diagrams.layout import Cluster, arrange
from eoopn.render.diagrams.notation import filled
from eoopn.render.diagrams.structure import LogicNode
from eoopn.render.diagrams.text import INK, Line, extent, small, wrapped

_LEAD, _GAP, _ROW = 14, 8, 900
_BLOCK, _APART = filled("box", "#e7f4ea"), filled("box3d", "#e6effa")
_FRAME = {"shape": "box", "style": "dashed,rounded", "color": "#9aa5b1"}
_RULES = {"not": "NOT", "priority": "works unless all fail, from the top down"}


class _Piece(NamedTuple):
    """Its wires enter on the left edge and leave on the right, at these heights."""

    canvas: Canvas
    enters: float
    leaves: float


class BlockPainter:
    """Draws panels, and remembers their symbols for the legend."""

    def __init__(self) -> None:
        self.used: set[str] = set()

    def panel(self, part: LogicNode, title: str) -> Canvas:
        """A part between two terminals, headed by the phase's `title` unless it is drawn apart."""
        pieces = [_single(_dot()), self.inside(part) if part.apart else self.piece(part), _single(_dot())]
        heading = wrapped(part.name if part.apart else title, 30, bold=not part.apart)
        return stacked([caption(heading), _chain(pieces).canvas], 8)

    def legend(self) -> list[tuple[Canvas, str]]:
        """Samples of the symbols in use."""
        samples = {
            "event": (Shape(30, 18, _BLOCK), "component"),
            "vote": (_voter("k/n"), "at least k of n must work"),
            "standby": (_switch("k/n"), "standby: k of n in service, entering from the top"),
            "network": (_dot(), "node of a network; links carry either way"),
            "directed": (_dot(), "node of a directed network; links carry as their arrows point"),
            "frame": (Shape(30, 18, _FRAME), "named block"),
            "apart": (Shape(30, 18, _APART), "drawn apart, under this name"),
        }
        return [(alone(shape), meaning) for kind, (shape, meaning) in samples.items() if kind in self.used]

    def piece(self, part: LogicNode) -> _Piece:
        """A part where it is used."""
        if part.apart or not part.inputs:
            return _single(self.block(part))
        inside = self.inside(part)
        if not part.name or part.kind in _RULES:
            return inside
        self.used.add("frame")
        return _framed(inside, small(part.name, 20, colour=INK))

    def block(self, part: LogicNode) -> Shape:
        """A component, or the stand-in for a part that is drawn apart."""
        self.used.add("apart" if part.apart else "event")
        style = _APART if part.apart else _BLOCK
        return fitted(wrapped(part.name, 9, size=10), style, 16 + 12j, 42, part.name)

    def inside(self, part: LogicNode) -> _Piece:
        """What a gate is made of."""
        if part.network:
            return self.network(part.network, part.inputs)
        pieces, votes = [self.piece(each) for each in part.inputs], f"{part.need}/{len(part.inputs)}"
        if part.kind in _RULES:
            return _framed(_parallel(pieces), [*small(part.name, colour=INK), *small(_RULES[part.kind], 12)])
        if part.kind == "vote" and part.need in (1, len(pieces)):
            return _parallel(pieces) if part.need == 1 else _series(pieces)
        self.used.add(part.kind)
        voter = _switch(votes, part.note) if part.kind == "standby" else _voter(votes)
        return _chain([_parallel(pieces), _single(voter)])

    def network(self, network: Network, inputs: Sequence[LogicNode]) -> _Piece:
        """Links between nodes, from left to right by their distance from the start."""
        self.used.add("directed" if network.directed else "network")
        source, target, links = network.source, network.target, list(network.links.values())
        steps = _distances(source, target, links)
        nodes = {name: _dot(name) for name in steps}
        blocks, strokes = [], []
        for link, each in zip(links, inputs, strict=True):
            first, second = sorted(link, key=steps.__getitem__)
            blocks.append(block := self.block(each))
            # A link between nodes that are equally far stands upright between them.
            style: dict[str, str | float] = {"dir": "none", "minlen": int(steps[first] != steps[second])}
            before = {**style, "dir": "back"} if network.directed and first != link[0] else style
            after = {**style, "dir": "forward"} if network.directed and first == link[0] else style
            strokes += [Stroke(before, (nodes[first], block)), Stroke(after, (block, nodes[second]))]
        # Unseen arcs keep dead ends to the left of the target, clear of the wire that leaves it.
        unseen: dict[str, str | float] = {"style": "invis", "weight": 0}
        onward = {min(link, key=steps.__getitem__) for link in links if steps[link[0]] != steps[link[1]]}
        dead_ends = [name for name in steps if name != target and name not in onward]
        strokes += [Stroke(unseen, (nodes[name], nodes[target])) for name in dead_ends]
        shapes = Cluster(shapes=[*nodes.values(), *blocks])
        canvas = arrange(shapes, strokes, rankdir="LR", nodesep=0.25, ranksep=0.3)
        canvas.strokes = [stroke for stroke in canvas.strokes if stroke.style is not unseen]
        start, end = nodes[source], nodes[target]
        enters, leaves = start.at.imag, end.at.imag
        canvas.line(1j * enters, start.at - start.width / 2)
        canvas.line(end.at + end.width / 2, complex(canvas.width, leaves))
        return _Piece(canvas, enters, leaves)


def _distances(source: str, target: str, links: Sequence[tuple[str, str]]) -> dict[str, int]:
    """Steps from the source. The target comes last, and nodes that cannot be reached just before it."""
    near = defaultdict(list)
    for a, b in links:
        near[a].append(b)
        near[b].append(a)
    steps, queue = {source: 0, target: len(near) + 1}, [source]
    for node in queue:
        for other in near[node]:
            if other not in steps:
                steps[other] = steps[node] + 1
                queue.append(other)
    return steps | {node: len(near) for node in near if node not in steps}


def _chain(pieces: Sequence[_Piece]) -> _Piece:
    """Pieces in one row, joined by straight wires."""
    tops, level = [], 0.0
    for piece in pieces:
        tops.append(level - piece.enters)
        level = tops[-1] + piece.leaves
    canvas, rise, left = Canvas(), -min(tops), 0.0
    for piece, top in zip(pieces, tops, strict=True):
        corner = complex(left, top + rise)
        if left:
            canvas.line(corner - _LEAD + 1j * piece.enters, corner + 1j * piece.enters)
        canvas.paste(piece.canvas, corner)
        left += piece.canvas.width + _LEAD
    return _Piece(canvas, rise, level + rise)


def _series(pieces: Sequence[_Piece]) -> _Piece:
    """A chain, which goes on in the next row when it grows too long."""
    by_canvas = {each.canvas: each for each in pieces}
    rows = [_chain([by_canvas[each] for each in row]) for row in in_rows(by_canvas, _ROW, _LEAD)]
    if len(rows) == 1:
        return rows[0]
    canvas, top = Canvas(), 0.0
    route = [1j * rows[0].enters]
    for row in rows:
        canvas.paste(row.canvas, complex(2 * _LEAD, top))
        if top:
            turn = top - _LEAD
            route += [route[0] + _LEAD, complex(route[0].real + _LEAD, turn), complex(_LEAD, turn)]
            route.append(complex(_LEAD, top + row.enters))
        canvas.line(*route, complex(2 * _LEAD, top + row.enters))
        route = [complex(2 * _LEAD + row.canvas.width, top + row.leaves)]
        top += row.canvas.height + 2 * _LEAD
    canvas.line(route[0], complex(canvas.width, route[0].imag))
    return _Piece(canvas, rows[0].enters, route[0].imag)


def _parallel(pieces: Sequence[_Piece]) -> _Piece:
    """Pieces one under another, between two rails."""
    if len(pieces) == 1:
        return pieces[0]
    canvas, top = Canvas(), 0.0
    width = max(piece.canvas.width for piece in pieces) + 2 * _LEAD
    lefts, rights = [], []
    for piece in pieces:
        left = (width - piece.canvas.width) / 2
        lefts.append(1j * (top + piece.enters))
        rights.append(complex(width, top + piece.leaves))
        canvas.line(lefts[-1], lefts[-1] + left)
        canvas.line(rights[-1] - left, rights[-1])
        canvas.paste(piece.canvas, complex(left, top))
        top += piece.canvas.height + _GAP
    canvas.line(lefts[0], lefts[-1])
    canvas.line(rights[0], rights[-1])
    return _Piece(canvas, (lefts[0] + lefts[-1]).imag / 2, (rights[0] + rights[-1]).imag / 2)


def _framed(piece: _Piece, lines: Sequence[Line]) -> _Piece:
    heading = caption(lines)
    top, width = heading.height + 10, max(piece.canvas.width, heading.width) + 2 * _LEAD
    left = (width - piece.canvas.width) / 2
    frame = Shape(width, top + piece.canvas.height + _GAP, _FRAME)
    canvas = alone(frame, (heading, 8 + 5j), (piece.canvas, complex(left, top)))
    enters, leaves = top + piece.enters, top + piece.leaves
    canvas.line(1j * enters, complex(left, enters))
    canvas.line(complex(width - left, leaves), complex(width, leaves))
    return _Piece(canvas, enters, leaves)


def _single(shape: Shape) -> _Piece:
    return _Piece(alone(shape), shape.height / 2, shape.height / 2)


def _dot(name: str = "") -> Shape:
    lines = small(name, 6, colour="#ffffff")
    width, height = extent(lines)
    return Shape(max(width, height) * 1.2 + 7, height * 1.2 + 7, filled("ellipse", INK), lines)


def _voter(votes: str) -> Shape:
    across = Line(votes, 9).width + 14
    return Shape(across, across, filled("circle", "#ffffff"), [Line(votes, 9)])


def _switch(votes: str, note: str = "") -> Shape:
    lines = [Line(votes, 9), *small(note)]
    width, height = extent(lines)
    return Shape(width * 1.3 + 14, height + 12, filled("hexagon", "#ffe9b8"), lines)
