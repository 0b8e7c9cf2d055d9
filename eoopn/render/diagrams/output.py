"""From a sheet to DOT, and through the Graphviz inside pygraphviz to SVG, PNG and PDF."""

from __future__ import annotations

import math
from functools import cached_property
from pathlib import Path

from lxml import etree

from eoopn.calls import checked
from eoopn.errors import ModelError
from eoopn.files import PathLike, write_atomically
from eoopn.render.diagrams.graphviz import DEFAULTS, attributes, outline, run
from eoopn.render.diagrams.sheet import Point, Shape, Sheet, Stroke
from eoopn.render.diagrams.text import label, printable

FORMATS = ("svg", "png", "pdf", "dot")
_MARGIN = 14
_MAX_PIXELS, _MAX_SIDE = 40e6, 30_000
_SVG = "{http://www.w3.org/2000/svg}"


class Diagram:
    """A finished picture. It shows itself in a notebook."""

    def __init__(self, sheet: Sheet, title: str) -> None:
        self._sheet, self.title = sheet, title

    @cached_property
    def dot(self) -> str:
        """Graphviz source, with every position fixed."""
        sheet = self._sheet
        names = {shape: f"n{number}" for number, shape in enumerate(sheet.shapes)}

        def xy(point: Point) -> str:
            return f"{point.real:.1f},{sheet.height - point.imag:.1f}"

        rows = [
            "digraph eoopn {",
            'graph [layout=nop2 outputorder=nodesfirst notranslate=true bgcolor="white"'
            f' pad={_MARGIN / 72:.3f} bb="0,0,{sheet.width:.1f},{sheet.height:.1f}"]',
            DEFAULTS,
            'pen [pos="0,0" shape=point width=0 style=invis]',
        ]
        for shape, name in names.items():
            text = label(shape.lines, shape.justify)
            rows.append(f'{name} [id={name} pos="{xy(shape.at)}" {outline(shape)} {text}]')
        for number, stroke in enumerate(sheet.strokes):
            ends = " -> ".join(names[end] for end in stroke.ends) if stroke.ends else "pen -> pen"
            tips = [f"{end},{xy(point)}" for end, point in sorted(stroke.tips.items(), reverse=True)]
            text = f' {label(stroke.lines)} lp="{xy(stroke.label_at)}"' if stroke.lines else ""
            route = " ".join([*tips, *map(xy, stroke.curve)])
            rows.append(f'{ends} [id=e{number} pos="{route}" {attributes(stroke.style)}{text}]')
        return "\n".join([*rows, "}\n"])

    @cached_property
    def svg(self) -> str:
        """An `<svg>` element, without ids or links, so that a page can hold any number of them."""
        parser = etree.XMLParser(
            remove_comments=True, remove_blank_text=True, resolve_entities=False, huge_tree=True
        )
        root = etree.fromstring(self._render("svg"), parser)
        parts: dict[str, Shape | Stroke] = {f"n{n}": each for n, each in enumerate(self._sheet.shapes)}
        parts |= {f"e{n}": each for n, each in enumerate(self._sheet.strokes)}
        etree.strip_elements(root, _SVG + "title")
        for group in root.iter(_SVG + "g"):
            group.attrib.pop("class", None)
            if part := parts.get(group.attrib.pop("id", "")):
                _describe(group, part)
        root.set("role", "img")
        root.set("aria-label", printable(self.title))
        etree.cleanup_namespaces(root)
        return etree.tostring(root, encoding="unicode")

    @checked
    def save(self, path: PathLike) -> None:
        """Write SVG, PNG, PDF or DOT, by the file's suffix."""
        kind = format_of(path)
        write_atomically(path, getattr(self, kind) if kind in ("svg", "dot") else self._render(kind))

    def _render(self, kind: str) -> bytes:
        width, height = self._sheet.width + 2 * _MARGIN, self._sheet.height + 2 * _MARGIN
        scale = min(2, math.sqrt(_MAX_PIXELS / (width * height)), _MAX_SIDE / max(width, height))
        return run(self.dot, kind, dpi=f"{72 * scale:.3f}" if kind == "png" else "72")

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"image/svg+xml": self.svg, "text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<Diagram {self.title!r}>"


def format_of(path: PathLike) -> str:
    """One of `FORMATS`."""
    suffix = Path(path).suffix.lower()
    if (kind := "dot" if suffix == ".gv" else suffix[1:]) not in FORMATS:
        known = ", ".join(f".{each}" for each in FORMATS)
        raise ModelError(f"a diagram is saved as {known}; got {suffix or 'no suffix'}", file=str(path))
    return kind


def _describe(group: etree._Element, part: Shape | Stroke) -> None:
    if role := part.role if isinstance(part, Shape) else "arc" if part.data else "":
        group.set("class", role)
    for key, value in part.data.items():
        group.set(f"data-{key}", str(value))
    if isinstance(part, Shape) and part.hidden:
        group.set("visibility", "hidden")
    if part.tip:
        group.insert(0, title := etree.Element(_SVG + "title"))
        title.text = "\n".join(map(printable, part.tip.split("\n")))
    elif not part.data:
        group.set("pointer-events", "none")
