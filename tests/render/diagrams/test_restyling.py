"""A diagram's `graphviz.Digraph` can be changed, and rendered with no `dot` program."""

import graphviz
import pygraphviz
import pytest

import eoopn
from eoopn import ModelError, Unsupported, draw
from eoopn.petri import And, Net, Put, Take, Token
from eoopn.render.diagrams import VIEWS
from tests.render.diagrams.reading import SVG, groups, texts

MODEL = eoopn.example("bridge")


@pytest.fixture(autouse=True)
def _no_programs(monkeypatch):
    monkeypatch.setenv("PATH", "")


def chain(first="in", last="out", **options):
    net = Net("chain").place(first, tokens=Token("job")).place(last)
    return draw(net.add(And("move", Take(first), Put(last))), **options)


def boxes(diagram):
    """Left, bottom, right and top of each node."""
    graph = pygraphviz.AGraph().from_string(diagram.graph.pipe("dot", encoding="utf-8"))
    found = {}
    for node in graph:
        x, y = map(float, node.attr["pos"].split(","))
        across, up = (36 * float(node.attr[side]) for side in ("width", "height"))
        found[str(node)] = (x - across, y - up, x + across, y + up)
    return found


def fills(diagram, kind):
    return [group.find("*[@fill]").get("fill") for group in groups(diagram.svg, kind)]


def test_one_node_and_one_edge_are_restyled_by_name():
    diagram = chain()
    assert isinstance(diagram.graph, graphviz.Digraph)
    before = boxes(diagram)
    diagram.graph.node("out", fillcolor="gold")
    diagram.graph.edge("in", "move", key="0", color="red")
    assert fills(diagram, "place") == ["#ffffff", "gold"]
    assert [arc.find(SVG + "path").get("stroke") == "red" for arc in groups(diagram.svg, "arc-of")] == [
        True,
        False,
    ]
    assert boxes(diagram) == before


def test_attributes_for_all_nodes_and_edges_override_the_pictures_own_but_not_the_users():
    diagram = chain()
    diagram.graph.node("out", fillcolor="gold")
    diagram.graph.node_attr.update(style="filled", fillcolor="pink", fontname="Courier")
    diagram.graph.edge_attr["color"] = "red"
    assert (fills(diagram, "place"), fills(diagram, "transition")) == (["pink", "gold"], ["pink"])
    assert fills(diagram, "count") != ["pink"]
    assert {arc.find(SVG + "path").get("stroke") for arc in groups(diagram.svg, "arc-of")} == {"red"}
    assert "Arial" not in diagram.svg


@pytest.mark.parametrize(
    ("rankdir", "axis", "sign"), [("LR", 0, 1), ("RL", 0, -1), ("TB", 1, -1), ("BT", 1, 1)]
)
def test_rankdir_turns_a_net_and_keeps_other_changes(rankdir, axis, sign):
    diagram = chain()
    diagram.graph.node("out", fillcolor="gold")
    diagram.graph.attr(rankdir=rankdir)
    placed = boxes(diagram)
    assert sign * (placed["out"][axis] - placed["in"][axis]) > 80
    assert fills(diagram, "place") == ["#ffffff", "gold"]
    assert {"chain", "tokens"} <= set(texts(diagram.svg))


@pytest.mark.parametrize("view", VIEWS)
def test_added_nodes_cover_nothing_and_lie_on_the_page(view):
    diagram = draw(MODEL, view=view)
    neighbour = list(boxes(diagram))[5]
    for name in ("one", "two"):
        diagram.graph.node(name, f"Note {name}, which is long", shape="note")
    diagram.graph.edge("one", neighbour, "see")
    placed = boxes(diagram)
    drawn = pygraphviz.AGraph(string=diagram.graph.pipe("dot", encoding="utf-8"))
    page = [float(side) for side in drawn.graph_attr["bb"].split(",")]
    for name in ("one", "two"):
        left, low, right, high = placed.pop(name)
        assert right - left > 100
        assert not [
            each for each, (a, b, c, d) in placed.items() if a < right and left < c and b < high and low < d
        ]
        assert min(left - page[0], low - page[1], page[2] - right, page[3] - high) > -0.2
    assert {"Note one, which is long", "see"} <= set(texts(diagram.svg))


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<"), ("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_every_way_to_render_needs_no_program(kind, start, tmp_path):
    diagram = chain()
    diagram.graph.graph_attr["rankdir"] = "TB"
    diagram.graph.edge("note", "out")
    diagram.save(tmp_path / f"a.{kind}")
    assert diagram.graph.render(outfile=tmp_path / f"b.{kind}", cleanup=True) == str(tmp_path / f"b.{kind}")
    diagram.graph.render("c", directory=tmp_path, format=kind, cleanup=True)
    assert [file.name for file in sorted(tmp_path.iterdir())] == [f"{name}.{kind}" for name in "abc"]
    for data in (diagram.graph.pipe(format=kind), *(file.read_bytes() for file in tmp_path.iterdir())):
        assert data.startswith(start)
    assert ">note<" in diagram.graph._repr_mimebundle_()["image/svg+xml"]


def test_a_copy_is_restyled_apart():
    diagram = chain()
    copy = diagram.graph.copy()
    copy.attr(rankdir="TB")
    with copy.subgraph(node_attr={"shape": "note"}) as notes:
        notes.node("remark")
    assert ">remark<" in copy.pipe("svg", encoding="utf-8")
    assert diagram.svg == chain().svg


def test_the_lines_of_the_body_may_be_edited():
    diagram = chain()
    diagram.graph.body[:] = [line.replace("#dde3ea", "gold") for line in diagram.graph.body]
    assert fills(diagram, "transition") == ["gold"]
    diagram.graph.attr(rankdir="TB")
    with pytest.raises(Unsupported, match="rankdir cannot be set"):
        diagram.graph.pipe("svg")


@pytest.mark.parametrize("view", ["blocks", "tree", "logic", "timeline"])
def test_views_that_graphviz_does_not_lay_out_take_styles_and_refuse_a_layout(view, tmp_path):
    diagram = draw(MODEL, view=view)
    diagram.graph.node("use" if view == "timeline" else "rq", fillcolor="gold")
    assert diagram.svg.count('fill="gold"') == 1
    diagram.graph.attr(rankdir="LR")
    with pytest.raises(Unsupported, match=f"'{view}' is not laid out by Graphviz, so it takes no rankdir"):
        diagram.save(tmp_path / "out.png")
    assert not list(tmp_path.iterdir())


def test_what_cannot_be_drawn_is_refused():
    diagram = chain()
    diagram.graph.engine = "circo"
    with pytest.raises(Unsupported, match="engine"):
        diagram.graph.pipe("svg")
    with pytest.raises(Unsupported, match="cannot write this graph as 'xlib'"):
        chain().graph.pipe("xlib")
    diagram = chain()
    diagram.graph.body.append("a -> -> b\n")
    with pytest.raises(ModelError, match="cannot read"):
        diagram.graph.pipe("svg")


@pytest.mark.parametrize(
    ("name", "node"),
    [
        ("a:b", "a_b"), ("<b>", "_b_"), ("a\\", "a_"), ('"q"', "_q_"), ("&x;", "_x;"), ("%1", "_1"),
        ("node", "node"), ("pen", "pen #2"), ("主泵", "主泵"), ("charset=", "charset="), ("\\N", "_N"),
    ],
)  # fmt: skip
def test_awkward_names_stay_text_and_can_be_named(name, node):
    diagram = chain(last=name)
    diagram.graph.node(node, fillcolor="gold")
    diagram.graph.edge("note", node)
    assert fills(diagram, "place") == ["#ffffff", "gold"]
    assert texts(groups(diagram.svg, "place")[1]) == [name]
