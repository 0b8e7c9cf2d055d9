"""A subnet opened: its places, transitions and arcs, with the subnets in it open or as packages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from eoopn.errors import Unsupported
from eoopn.petri.arcs import Put
from eoopn.petri.nodes import Node
from eoopn.petri.tokens import Token
from eoopn.render.diagrams import notation
from eoopn.render.diagrams.canvas import Canvas, Shape, alone, caption, tiled
from eoopn.render.diagrams.copies import Copies
from eoopn.render.diagrams.inscriptions import DrawnArc, arcs_of, details, shared_fields
from eoopn.render.diagrams.net_index import NetIndex, parent, short, spelled, within
from eoopn.render.diagrams.scene import NetView, Scene
from eoopn.render.diagrams.text import listed, small, wrapped

MAX_TRANSITIONS = 6000
_JOINED = 60
"""Up to so many transitions, open subnets are laid out together."""
_RIBBON = 1500
_LISTED, _LISTED_RESETS = 16, 2
"""A transition's arcs of one kind to more places than this are drawn as one, to a list of the places."""


def opened(view: NetView, scope: str, *, deep: bool = False) -> Canvas:
    """A subnet, and if `deep` those inside it. It flows to the right, unless that makes a long ribbon."""
    _check_size(net := view.net, scope, len(net.nodes[scope]))

    def flowing(direction: str, **settings: str | float) -> Canvas:
        return OpenSubnet(Scene(view, scope, direction), deep=deep).fill().laid_out(**settings)

    across = flowing("LR")
    if across.width < _RIBBON or "rankdir" in view.layout:
        return across
    weights_only = all(line.text.isdigit() for stroke in across.strokes for line in stroke.lines)
    if weights_only and not net.kinds and not net.broadcasts:
        # A plain net this long is mostly cycles, and springs show its shape better than layers.
        return flowing("LR", layout="neato", overlap="vpsc", sep="+14", splines="true", start=1)
    if across.width < 3 * across.height:
        return across
    return min(across, flowing("TB"), key=lambda canvas: canvas.width)


def whole(view: NetView, scope: str) -> Canvas:
    """A small net is drawn joined up. A larger one has a panel for each subnet, joined by their ports."""
    paths = list((net := view.net).below(scope))
    size = sum(len(net.nodes[path]) for path in paths)
    _check_size(net, scope, size)
    if size <= _JOINED or len(paths) == 1:
        return opened(view, scope, deep=len(paths) > 1)
    return tiled([_panel(view, path) for path in paths if net.nodes[path] or net.owned[path]], 20)


def _check_size(net: NetIndex, scope: str, size: int) -> None:
    if size > MAX_TRANSITIONS:
        raise Unsupported(
            f"the picture of {scope or net.title!r} would have {size:,} transitions, and can hold "
            f"at most {MAX_TRANSITIONS:,}; open subnets one by one, or draw a phase's logic as a tree"
        )


def _panel(view: NetView, path: str) -> Canvas:
    body = opened(view, path)
    if not path:
        return body
    heading = caption(wrapped(spelled(path), 40, size=13, bold=True))
    width, height = max(body.width, heading.width) + 24, body.height + heading.height + 32
    frame = Scene(view, path).outline(path, width, height)
    return alone(frame, (heading, 12 + 10j), (body, 12 + 1j * (heading.height + 20)))


class OpenSubnet:
    """Decides what a scene shows of its subnet.

    Packages that are `framed` share their arcs, so that many of them do not make a place busy.
    """

    def __init__(self, scene: Scene, *, deep: bool = False, framed: bool = False) -> None:
        self.scene, self.net = scene, (net := scene.net)
        for path in list(net.below(scene.scope))[1:] if deep else ():
            scene.open(path)
        self.closed = [] if deep else net.children[scene.scope]
        self.nodes = [node for path in scene.clusters for node in net.nodes[path]]
        self.owned = [number for path in scene.clusters for number in net.owned[path]]
        self.arcs = {node: _bundled(node, net) for node in self.nodes}
        self.package_arcs = {path: _in_brief(net.crossings[path]) for path in self.closed} | self.outsiders()
        """The arcs of each package."""
        uses: dict[Any, list[Any]] = {
            node: [key[:2] for key in each] for node, (each, _) in self.arcs.items()
        }
        uses |= {} if framed else self.package_arcs
        self.copies = Copies(
            {user: [use for use in each if use[0] not in net.broadcasts] for user, each in uses.items()},
            modular=bool(net.kinds),
            cut=not deep,
        )
        scene.omitted = shared_fields(self.colours())

    def outsiders(self) -> dict[str, list[tuple[int, str]]]:
        """What subnets elsewhere do to the places here."""
        found = defaultdict(list)
        for number in self.owned:
            for path, how in self.net.users[number]:
                if path and not within(path, self.scene.scope):
                    found[path].append((number, how))
        return {path: _in_brief(uses) for path, uses in found.items()}

    def colours(self) -> Iterator[Token]:
        """The tokens that the picture names, apart from those on broadcast places."""
        yield from (token for number in self.owned for token, _ in self.net.places[number].tokens)
        for node in self.nodes:
            for place, _, arc, *_ in arcs_of(node):
                if isinstance(arc, Put) and isinstance(arc.token, Token) and place not in self.net.broadcasts:
                    yield arc.token

    def fill(self) -> Scene:
        """Add everything to the scene."""
        for number in self.owned:
            if self.net.places[number].tokens and not self.copies.is_copied(number):
                self.scene.place(number)  # the layout starts from the first shapes, so the flow does too
        for node in self.nodes:
            self.add_transition(node)
        self.add_packages()
        for number in self.owned:
            if number not in self.copies.users:
                self.scene.place(number)
        return self.scene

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
        lines, texts = wrapped(short(node.path), 9), details(node, assembled=self.net.assembled)
        lines += [line for text in texts for line in small(text, 16 if node.varies else 12, most=4)]
        shape = scene.add(notation.node(kind, lines), node.subnet)
        shape.role, shape.data, shape.name = "transition", {"transition": node.number}, node.path
        shape.tip = f"{node.path}\npriority {node.transition.priority:g}"
        if node.written is not node.transition:  # long expressions are cut short in the picture
            shape.tip = "\n".join([shape.tip, *texts])
        drawn, gathered = self.arcs[node]
        for (how, counted), numbers in gathered.items():
            names = [short(self.net.places[number].name) for number in numbers]
            stroke = scene.arc(shape, scene.note(names, node.subnet), how, counted=counted)
            stroke.data, stroke.tip = {"arc-of": node.number}, ", ".join(names)
        for (number, how, counted), bundle in drawn.items():
            texts = [arc.text(scene.omitted, plain=self.net.plain) for arc in bundle]
            if number in self.net.broadcasts:
                stroke = scene.message(shape, bundle, node.subnet)
            elif owner := self.closed_owner(number):
                texts = [f"{short(self.net.places[number].name)} {text}" for text in texts]
                stroke = scene.arc(shape, scene.package(owner), how, texts, counted=counted)
            else:
                place = scene.place(number, self.copies.beside(number, node), node.subnet)
                stroke = scene.arc(shape, place, how, texts, counted=counted)
                stroke.upwards = how in ("read", "inhibit") and (number, "put", False) in drawn
            stroke.data = {"arc-of": node.number}
            stroke.tip = "\n".join(
                listed((arc.text(brief=False, plain=self.net.plain) for arc in bundle), 40)
            )

    def add_packages(self) -> None:
        """The closed subnets, and the places that their ports stand for."""
        for path in self.package_arcs:
            self.link(self.scene.package(path), [path])

    def link(self, package: Shape, paths: Sequence[str]) -> None:
        """Arcs for what some closed subnets do to places outside them, broadcast places apart."""
        bundles: dict[tuple[Shape, str], list[str]] = defaultdict(list)
        for path in paths:
            for number, how in self.package_arcs[path]:
                if owner := self.closed_owner(number):
                    bundles[self.scene.package(owner), how].append(short(self.net.places[number].name))
                elif number not in self.net.broadcasts:
                    bundles[self.scene.place(number, self.copies.beside(number, paths[0])), how].append("")
        for (end, how), names in bundles.items():
            self.scene.arc(package, end, how, listed(names, 3))


def _bundled(
    node: Node, net: NetIndex
) -> tuple[dict[tuple[int, str, bool], list[DrawnArc]], dict[tuple[str, bool], list[int]]]:
    """A transition's arcs by place, kind and whether it counts them; and those too many to draw singly."""
    drawn: dict[tuple[int, str, bool], list[DrawnArc]] = defaultdict(list)
    alike: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for arc in arcs_of(node, assembled=net.assembled):
        drawn[arc.place, arc.kind, arc.counted].append(arc)
    for number, how, counted in drawn:
        alike[how, counted] += [] if number in net.broadcasts else [number]
    gathered = {
        key: each
        for key, each in alike.items()
        if len(each) > (_LISTED_RESETS if key[0] == "clear" else _LISTED)
    }
    return {
        key: each for key, each in drawn.items() if key[1:] not in gathered or key[0] in net.broadcasts
    }, gathered


def _in_brief(uses: Collection[tuple[int, str]]) -> list[tuple[int, str]]:
    """A package's arcs: where tokens move, tests go without saying, and otherwise any test is a reading."""
    moving = {each for each, how in uses if how in ("take", "put")}
    brief = [(each, "read" if how in ("inhibit", "expression") else how) for each, how in uses]
    return list(dict.fromkeys(use for use in brief if use[1] in ("take", "put") or use[0] not in moving))
