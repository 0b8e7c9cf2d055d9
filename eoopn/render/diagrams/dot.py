"""A canvas as DOT statements, with every position fixed. The `graphviz` package writes and quotes them."""

from __future__ import annotations

import html
import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

import graphviz

from eoopn.render.diagrams.canvas import Canvas, Point, Shape, Style
from eoopn.render.diagrams.text import INK, Line, extent, printable

_FONT = {"fontname": "Arial,Liberation Sans,Helvetica,sans-serif", "fontcolor": INK}
NODE_DEFAULTS, EDGE_DEFAULTS = {**_FONT, "color": INK}, {**_FONT, "arrowsize": "0.7"}
_TABLE = '<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="0" WIDTH="{}">{}</TABLE>>'


def statements(canvas: Canvas, every_node: Mapping[str, str], every_edge: Mapping[str, str]) -> list[str]:
    """The body of a graph. Shapes and strokes have the ids n0, n1, … and e0, e1, …, in the canvas's order.

    `every_node` and `every_edge` override their own styles. Bare text and dark discs would become illegible,
    so they are spared.
    """

    def xy(point: Point) -> str:
        return f"{point.real:.1f},{canvas.height - point.imag:.1f}"

    graph, names, keys = graphviz.Digraph(), node_names(canvas), Counter[tuple[str, ...]]()
    graph.attr("node", fixedsize="shape", margin="0", style="")
    graph.node("pen", pos="0,0", shape="point", width="0", style="invis")  # mere lines start and end here
    for number, (shape, name) in enumerate(names.items()):
        own = {
            "id": f"n{number}",
            "pos": xy(shape.at),
            **outline(shape),
            **_label(shape.lines, shape.justify),
        }
        graph.node(name, **own | dict(every_node if shape.style.get("fillcolor", INK) != INK else {}))
    for number, stroke in enumerate(canvas.strokes):
        ends = tuple(names[end] for end in stroke.ends) if stroke.ends else ("pen", "pen")
        tips = [f"{end},{xy(point)}" for end, point in sorted(stroke.tips.items(), reverse=True)]
        own = {
            "id": f"e{number}",
            "pos": " ".join([*tips, *map(xy, stroke.curve)]),
            **attributes(stroke.style),
        }
        text = {"lp": xy(stroke.label_at), **_label(stroke.lines)} if stroke.lines else {}
        graph.edge(*ends, key=str(keys[ends]), **{**own, **text, **every_edge})
        keys[ends] += 1
    # Nodes that a user adds get Graphviz's own defaults back, and so grow to fit their labels.
    graph.attr("node", **{"fixedsize": "false", "margin": "0.11,0.055", "style": "", **every_node})
    return graph.body


def node_names(canvas: Canvas) -> dict[Shape, str]:
    """A distinct name for each shape, without the characters that mean something in a node's name."""
    names, drawn = {}, Counter(["pen"])
    for shape in canvas.shapes:
        name = re.sub(r'[:\\"<>&#]|^%', "_", printable(shape.name[:300])) or "#"
        drawn[name] += 1
        names[shape] = name if drawn[name] == 1 else f"{name} #{drawn[name]}"
    return names


def attributes(style: Style) -> dict[str, str]:
    """A style as the text that the `graphviz` package takes."""
    return {key: str(value) for key, value in style.items()}


def outline(shape: Shape) -> dict[str, str]:
    """A shape's style, and its size in inches."""
    return {
        "width": f"{shape.width / 72:.3f}",
        "height": f"{shape.height / 72:.3f}",
        **attributes(shape.style),
    }


def blank(width: float, height: float) -> str:
    """An empty label of a given size, so that a layout does not depend on the fonts of this machine."""
    return _TABLE.format(1, f'<TR><TD WIDTH="{math.ceil(width)}" HEIGHT="{math.ceil(height)}"></TD></TR>')


def _label(lines: Sequence[Line], justify: str = "") -> dict[str, str]:
    """Only bold lines and mixed styles need the HTML-like form. `justify` is "l", "r", or "" to centre."""
    if not lines:
        return {"label": ""}
    first = lines[0]
    if not first.bold and all(line[1:] == first[1:] for line in lines):
        end = f"\\{justify or 'n'}"
        text = graphviz.nohtml(end.join(_escaped(line) for line in lines) + (end if justify else ""))
        colour = {} if first.colour == INK else {"fontcolor": first.colour}
        return {"label": text, "fontsize": f"{first.size:g}", **colour}
    side = {"l": "LEFT", "r": "RIGHT"}.get(justify, "CENTER")
    cells = "".join(f'<TR><TD ALIGN="{side}">{_markup(line)}</TD></TR>' for line in lines)
    return {"label": _TABLE.format(math.ceil(extent(lines)[0]) if justify else 1, cells)}


def _markup(line: Line) -> str:
    text = _escaped(line).replace("]", "&#93;") or " "
    colour = "" if line.colour == INK else f' COLOR="{line.colour}"'
    return f'<FONT POINT-SIZE="{line.size:g}"{colour}>{f"<B>{text}</B>" if line.bold else text}</FONT>'


def _escaped(line: Line) -> str:
    """Graphviz reads entities and backslash codes in both forms of label."""
    return graphviz.escape(html.escape(printable(line.text), quote=False))
