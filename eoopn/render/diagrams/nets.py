"""A subnet opened: its places, transitions and arcs, with the subnets in it open or as packages."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from eoopn.errors import Unsupported
from eoopn.petri.tokens import PLAIN
from eoopn.petri.wiring import Node
from eoopn.render.diagrams import notation
from eoopn.render.diagrams.inscriptions import Touch, detail, touches
from eoopn.render.diagrams.layout import Cluster, arrange
from eoopn.render.diagrams.sheet import Shape, Sheet, Stroke
from eoopn.render.diagrams.survey import Survey, parent, short, within
from eoopn.render.diagrams.text import MUTED, Line, extent, listed, small, wrapped

MAX_TRANSITIONS = 1500
_BUSY = 12
"""A place with more neighbours than this is drawn again beside each."""


class Opened:
    """Collects the shapes of one picture. `used` gathers what its legend must explain.

    With `live`, every place has a token count for a page to fill in, and no word on its first tokens.
    """

    def __init__(self, net: Survey, scope: str, used: set[str], *, deep: bool = False, live: bool = False):
        self.net, self.scope, self.used, self.live = net, scope, used, live
        self.clusters = {scope: Cluster()}
        self.places: dict[Hashable, Shape] = {}
        self.packages: dict[str, Shape] = {}
        self.strokes: list[Stroke] = []
        for path in list(net.below(scope))[1:] if deep else ():
            frame = self.subnet_shape(path, 0, 0)
            self.clusters[path] = Cluster(frame, extent(self.heading(path))[0])
            self.clusters[parent(path)].clusters.append(self.clusters[path])
        self.nodes = [node for path in self.clusters for node in net.nodes[path]]
        if len(self.nodes) > MAX_TRANSITIONS:
            raise Unsupported(
                f"{scope or net.title!r} has {len(self.nodes):,} transitions, and a picture holds at most "
                f"{MAX_TRANSITIONS:,}; for a phase's logic, draw the view 'tree'"
            )
        self.closed = [] if deep else net.children[scope]
        self.neighbours = Counter(place for node in self.nodes for place in {t.place for t in touches(node)})
        self.neighbours.update(place for path in self.closed for place in {p for p, _ in net.crossings[path]})

    def sheet(self, direction: str | None = None, **spacing: float) -> Sheet:
        """The picture, laid out."""
        owned = [number for path in self.clusters for number in self.net.owned[path]]
        for number in owned:
            if self.net.places[number].tokens and not self.is_busy(number):
                self.place(number)  # the layout starts from these, so that the flow does too
        for node in self.nodes:
            self.transition(node)
        self.add_packages()
        for number in owned:
            self.add_outsiders(number)
        sheet = arrange(self.clusters[self.scope], self.strokes, direction=direction, **spacing)
        for path, cluster in self.clusters.items():
            if cluster.frame:
                sheet.write(self.heading(path), cluster.frame.corner + 8 + 15j, align=0)
        for shape in self.places.values():
            self.decorate(sheet, shape)
        return sheet

    def heading(self, path: str) -> list[Line]:
        """A subnet's name on one line."""
        return wrapped(short(path), 30, bold=True, most=1)

    def subnet_shape(self, path: str, width: float, height: float) -> Shape:
        """A package without text."""
        self.used.add("subnet")
        style, data = notation.package_style(self.net.kinds[path]), {"subnet": self.net.numbers[path]}
        return Shape(width, height, style, role="subnet", data=data, tip=path)

    def package(self, path: str) -> Shape:
        """A closed subnet."""
        if path not in self.packages:
            lines = wrapped(short(path), bold=True)
            width, height = extent(lines)
            shape = self.packages[path] = self.subnet_shape(path, max(70, width + 20), height + 24)
            shape.lines = lines
            self.clusters[self.scope].shapes.append(shape)
        return self.packages[path]

    def is_busy(self, number: int) -> bool:
        """Whether arcs to one drawing of the place would cross the whole picture."""
        return self.neighbours[number] > max(_BUSY, len(self.nodes) // 8)

    def place(self, number: int, beside: Hashable = None, home: str | None = None) -> Shape:
        """A place; if it is a broadcast place or a busy one, its copy `beside` something in the subnet `home`."""
        place = self.net.places[number]
        owner = parent(place.name)
        kind = place.kind if place.kind == "broadcast" or owner in self.clusters else "port"
        copied = kind == "broadcast" or self.is_busy(number)
        if (key := (number, beside if copied else None)) in self.places:
            return self.places[key]
        name = short(place.name) if kind != "port" else self.net.aliases.get((self.scope, number), place.name)
        lines = [] if kind == "broadcast" else wrapped(name, 6 if kind == "information" else 8)
        colours = [str(token) for token, _ in place.tokens if token is not PLAIN]
        if lines and not self.live:
            lines += [line for each in listed(colours, 3) for line in small(each, 7)]
        if kind == "simple" and place.capacity:
            lines += small(f"holds {place.capacity}")
        kind = "copy" if copied and kind != "broadcast" else kind
        self.used.add(kind)
        shape = self.places[key] = notation.node(kind, lines)
        shape.role, shape.data, shape.tip = "place", {"place": number}, place.name
        cluster = home if copied and home is not None else owner
        self.clusters.get(cluster, self.clusters[self.scope]).shapes.append(shape)
        return shape

    def transition(self, node: Node) -> None:
        """A transition with its arcs. Arcs that differ only in their inscription are drawn as one."""
        kind = node.transition.kind
        self.used.add(kind)
        shape = notation.node(kind, [*wrapped(short(node.path), 9), *small(detail(node.transition), 12, most=4)])
        shape.role, shape.data = "transition", {"transition": node.number}
        shape.tip = f"{node.path}\npriority {node.transition.priority:g}"
        self.clusters[node.subnet].shapes.append(shape)
        bundles: dict[tuple[int, str, bool], list[Touch]] = defaultdict(list)
        ids: dict[Shape, list[frozenset[str] | None]] = defaultdict(list)
        for touch in touches(node):
            bundles[touch.place, touch.kind, touch.counted].append(touch)
        for (number, how, counted), bundle in bundles.items():
            owner = parent(self.net.places[number].name)
            texts = [touch.text for touch in bundle]
            if within(owner, self.scope) and owner not in self.clusters:
                end = self.package(next(path for path in self.closed if within(owner, path)))
                texts = [f"{short(self.net.places[number].name)} {text}" for text in texts]
            elif self.net.places[number].kind == "broadcast":
                end = self.place(number, (node.number, bundle[0].writes), node.subnet)
                ids[end] += [touch.ids for touch in bundle]
                texts = self.on_board(number, texts)
            else:
                end = self.place(number, node.number, node.subnet)
            self.arc(shape, end, how, texts, counted=counted).data = {"arc-of": node.number}
        for end, each in ids.items():
            if None not in each:
                known = sorted({id for some in each for id in some or ()})
                end.data = {**end.data, "ids": json.dumps(known)}

    def on_board(self, number: int, texts: list[str]) -> list[str]:
        """Inscriptions at a broadcast place, which is named only in a net that has several."""
        return [f"{self.net.places[number].name}:", *texts] if len(self.net.boards) > 1 else texts

    def arc(self, user: Shape, place: Shape, how: str, texts: Sequence[str], *, counted: bool = False) -> Stroke:
        """An arc between a place and the transition or package that uses it."""
        kind = "simple" if how in ("take", "put") else how
        self.used |= {f"{kind} arc", "counted arc"} if counted else {f"{kind} arc"}
        style = {**notation.ARCS[kind][1], "color": notation.COUNTED if counted else notation.ARC}
        colour = notation.COUNTED if counted else MUTED
        lines = [line for text in listed(texts, 6) for line in small(text, 15, colour=colour)]
        ends = (user, place) if how in ("put", "clear") else (place, user)
        self.strokes.append(Stroke(style, ends, lines=lines, tip="\n".join(listed(texts, 40))))
        return self.strokes[-1]

    def add_packages(self) -> None:
        """The closed subnets, and the places that their ports stand for."""
        for path in self.closed:
            self.link(self.package(path), [path])

    def link(self, package: Shape, paths: Sequence[str]) -> None:
        """Arcs for what some closed subnets do to places outside them, broadcast places apart."""
        bundles: dict[tuple[Shape, str], list[str]] = defaultdict(list)
        for path in paths:
            for number, how in self.net.crossings[path]:
                place = self.net.places[number]
                other = next((each for each in self.closed if within(parent(place.name), each)), None)
                if other is not None:
                    bundles[self.package(other), how].append(short(place.name))
                elif place.kind != "broadcast":
                    bundles[self.place(number, package), how].append("")
        for (end, how), names in bundles.items():
            self.arc(package, end, how, listed(names, 3))

    def add_outsiders(self, number: int) -> None:
        """The place even if nothing here touches it, and the subnets elsewhere that do."""
        outside = [each for each in self.net.users[number] if each[0] and not within(each[0], self.scope)]
        for path, how in outside:
            self.arc(self.package(path), self.place(number), how, [])
        if not self.neighbours[number]:
            self.place(number)

    def decorate(self, sheet: Sheet, shape: Shape) -> None:
        """Bars on a broadcast place, and the token count on any other."""
        number = int(shape.data["place"])
        place = self.net.places[number]
        tokens = sum(count for _, count in place.tokens)
        if place.kind == "broadcast":
            notation.add_bars(sheet, shape)
        elif tokens or self.live:
            self.used.add("tokens")
            disc = sheet.add(notation.count(tokens), shape.at + complex(shape.width, -shape.height) * 0.38)
            disc.role, disc.data, disc.hidden = "count", {"count": number}, not tokens
