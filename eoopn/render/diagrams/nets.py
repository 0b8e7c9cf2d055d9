"""A subnet opened: its places, transitions and arcs, with the subnets in it open or as packages."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import TypeVar

from eoopn.errors import Unsupported
from eoopn.petri.arcs import Put
from eoopn.petri.tokens import Token
from eoopn.petri.wiring import Node
from eoopn.render.diagrams import notation
from eoopn.render.diagrams.inscriptions import Touch, detail, shared_fields, touches
from eoopn.render.diagrams.scene import Scene
from eoopn.render.diagrams.sheet import Shape, Sheet, alone, caption, tiled
from eoopn.render.diagrams.survey import Survey, parent, short, within
from eoopn.render.diagrams.text import listed, small, wrapped

T = TypeVar("T")
MAX_IN_ONE_PIECE, MAX_IN_PANELS = 1500, 6000
"""Numbers of transitions."""
_JOINED = 60
_WIDE = 1500


def opened(net: Survey, scope: str, used: set[str], *, deep: bool = False, live: bool = False) -> Sheet:
    """A subnet, with those inside it open if `deep`. It flows to the right, unless that makes a long ribbon."""

    def flowing(direction: str) -> Sheet:
        return Opened(Scene(net, scope, used, direction, live=live), deep=deep).fill().laid_out()

    across = flowing("LR")
    if across.width < max(_WIDE, 3 * across.height):
        return across
    return min(across, flowing("TB"), key=lambda sheet: sheet.width)


def whole(net: Survey, scope: str, used: set[str]) -> Sheet:
    """A small net is drawn joined up. A larger one has a panel for each subnet, joined by their ports."""
    paths = list(net.below(scope))
    size = sum(len(net.nodes[path]) for path in paths)
    if size <= _JOINED or len(paths) == 1:
        return opened(net, scope, used, deep=True)
    if size > MAX_IN_PANELS:
        raise Unsupported(
            f"{scope or net.title!r} has {size:,} transitions in all, and one sheet holds at most "
            f"{MAX_IN_PANELS:,}; draw the overview, and open subnets one by one"
        )
    return tiled([_panel(net, path, used) for path in paths if net.nodes[path] or net.owned[path]], 20)


def _panel(net: Survey, path: str, used: set[str]) -> Sheet:
    body = opened(net, path, used)
    if not path:
        return body
    heading = caption(wrapped(path, 40, size=13, bold=True))
    width, height = max(body.width, heading.width) + 24, body.height + heading.height + 32
    sheet = alone(Scene(net, path, used, "LR").outline(path, width, height))
    sheet.paste(heading, 12 + 10j)
    sheet.paste(body, 12 + 1j * (heading.height + 20))
    return sheet


class Opened:
    """Decides what a scene shows of its subnet."""

    def __init__(self, scene: Scene, *, deep: bool = False) -> None:
        self.scene, self.net = scene, (net := scene.net)
        for path in list(net.below(scene.scope))[1:] if deep else ():
            scene.open(path)
        self.closed = [] if deep else net.children[scene.scope]
        self.nodes = [node for path in scene.clusters for node in net.nodes[path]]
        self.owned = [number for path in scene.clusters for number in net.owned[path]]
        if len(self.nodes) > MAX_IN_ONE_PIECE:
            raise Unsupported(
                f"{scene.scope or net.title!r} has {len(self.nodes):,} transitions, and at most "
                f"{MAX_IN_ONE_PIECE:,} are laid out in one piece; for a phase's logic, draw the view 'tree'"
            )
        self.neighbours = Counter(place for node in self.nodes for place in {t.place for t in touches(node)})
        self.neighbours.update(place for path in self.closed for place in {p for p, _ in net.crossings[path]})
        scene.omitted = shared_fields(self.colours())

    def colours(self) -> Iterator[Token]:
        """The tokens that the picture names, apart from those on broadcast places."""
        yield from (token for number in self.owned for token, _ in self.net.places[number].tokens)
        for node in self.nodes:
            for place, _, arc, *_ in touches(node):
                if isinstance(arc, Put) and isinstance(arc.token, Token) and place not in self.net.boards:
                    yield arc.token

    def fill(self) -> Scene:
        """Add everything to the scene."""
        for number in self.owned:
            if self.net.places[number].tokens and not self.is_busy(number):
                self.scene.place(number)  # the layout starts from the first shapes, so the flow does too
        for node in self.nodes:
            self.add_transition(node)
        self.add_packages()
        for number in self.owned:
            self.add_outsiders(number)
        return self.scene

    def is_busy(self, number: int) -> bool:
        """Whether arcs to a single drawing of the place would cross the whole picture."""
        return self.neighbours[number] >= min(30, max(7, (len(self.nodes) + len(self.closed)) / 3))

    def place(self, number: int, beside: Hashable, home: str | None = None) -> Shape:
        """A place, or a copy of it if it is busy."""
        return self.scene.place(number, beside if self.is_busy(number) else None, home)

    def closed_owner(self, number: int) -> str | None:
        """The package that hides a place."""
        owner, scope = parent(self.net.places[number].name), self.scene.scope
        if owner in self.scene.clusters or not within(owner, scope):
            return None
        while parent(owner) != scope:
            owner = parent(owner)
        return owner

    def add_transition(self, node: Node) -> None:
        """A transition with its arcs. Arcs that differ only in their inscription are drawn as one."""
        scene, kind = self.scene, node.transition.kind
        scene.used.add(kind)
        lines = [*wrapped(short(node.path), 9), *small(detail(node.transition), 12, most=4)]
        shape = scene.add(notation.node(kind, lines), node.subnet)
        shape.role, shape.data = "transition", {"transition": node.number}
        shape.tip = f"{node.path}\npriority {node.transition.priority:g}"
        bundles: dict[tuple[int, str, bool], list[Touch]] = defaultdict(list)
        for touch in touches(node):
            if touch.kind != "clear" or len(node.clears) <= 2:
                bundles[touch.place, touch.kind, touch.counted].append(touch)
        if len(node.clears) > 2:
            names = [short(self.net.places[number].name) for number in node.clears]
            scene.arc(shape, scene.note(names, node.subnet), "clear").tip = "\n".join(listed(names, 40))
        for (number, how, counted), bundle in bundles.items():
            texts = [touch.text(scene.omitted) for touch in bundle]
            if number in self.net.boards:
                stroke = scene.message(shape, bundle, node.subnet)
            elif owner := self.closed_owner(number):
                texts = [f"{short(self.net.places[number].name)} {text}" for text in texts]
                stroke = scene.arc(shape, scene.package(owner), how, texts, counted=counted)
            else:
                stroke = scene.arc(shape, self.place(number, shape, node.subnet), how, texts, counted=counted)
                stroke.upwards = how in ("read", "inhibit") and (number, "put", False) in bundles
            stroke.data = {"arc-of": node.number}
            stroke.tip = "\n".join(listed((touch.text(brief=False) for touch in bundle), 40))

    def add_packages(self) -> None:
        """The closed subnets, and the places that their ports stand for."""
        for path in self.closed:
            self.link(self.scene.package(path), [path])

    def link(self, package: Shape, paths: Sequence[str]) -> None:
        """Arcs for what some closed subnets do to places outside them, broadcast places apart."""
        bundles: dict[tuple[Shape, str], list[str]] = defaultdict(list)
        for path in paths:
            for number, how in _in_brief(list(self.net.crossings[path])):
                if owner := self.closed_owner(number):
                    bundles[self.scene.package(owner), how].append(short(self.net.places[number].name))
                elif number not in self.net.boards:
                    bundles[self.place(number, package), how].append("")
        for (end, how), names in bundles.items():
            self.scene.arc(package, end, how, listed(names, 3))

    def add_outsiders(self, number: int) -> None:
        """The place even if nothing here touches it, and the subnets elsewhere that do."""
        scene = self.scene
        outside = [each for each in self.net.users[number] if each[0] and not within(each[0], scene.scope)]
        for path, how in _in_brief(outside):
            scene.arc(scene.package(path), scene.place(number), how)
        if not self.neighbours[number]:
            scene.place(number)


def _in_brief(uses: Sequence[tuple[T, str]]) -> list[tuple[T, str]]:
    """A package's arcs: where tokens move, tests go without saying, and otherwise any test is a reading."""
    moving = {each for each, how in uses if how in ("take", "put")}
    brief = [(each, "read" if how == "inhibit" else how) for each, how in uses]
    return list(dict.fromkeys(use for use in brief if use[1] in ("take", "put") or use[0] not in moving))
