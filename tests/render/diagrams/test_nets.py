import json

import pygraphviz
import pytest

import eoopn
from eoopn import Model, ModelError, Unsupported, assemble, draw
from eoopn.petri import And, Clear, Delay, Inhibit, Net, NofR, Put, Read, Take, Token
from eoopn.render.diagrams import net_diagram, nets
from eoopn.render.diagrams.net_index import NetIndex
from eoopn.render.diagrams.scene import NetView
from tests.render.diagrams.reading import assert_no_overlap, groups, numbers, texts
from tests.support import CASES, SCALE

TWO = eoopn.load(CASES / "two-missions.yaml")
NET = assemble(TWO).build()


def net_svg(net, subnet=None, **options):
    return net_diagram(NetIndex(net), subnet, live=True, **options).svg


def chain(length):
    net = Net("chain").place("p0", tokens=1)
    for at in range(length):
        net.place(f"p{at + 1}").add(Delay(f"t{at}", Take(f"p{at}"), Put(f"p{at + 1}"), law=1))
    return net


def test_the_overview_shows_every_subnet_once_and_how_they_talk():
    svg = net_svg(NET)
    assert sorted(numbers(svg, "subnet")) == list(range(len(NET.subnets)))
    assert {"start A", "report B", "hears holder", "tells health", "12 × component"} <= set(texts(svg))


def test_a_large_overview_stays_on_a_page():
    diagram = draw(eoopn.load(SCALE / "modular-200x100.yaml"))
    assert len(numbers(diagram.svg, "subnet")) == 1 + 1 + 2 * 100 + 200
    graph = pygraphviz.AGraph(string=diagram.dot)
    assert max(map(float, graph.graph_attr["bb"].split(","))) < 1500


@pytest.mark.parametrize(
    "path", ["multi-mission", "mission A", "mission A/phase A2", "mission A/phase A2/logic", "component c9"]
)
def test_a_subnet_shows_its_own_transitions_and_all_their_places(path):
    svg = net_svg(NET, path)
    own = [node for node in NET.nodes if node.subnet == path]
    assert sorted(numbers(svg, "transition")) == [node.number for node in own]
    touched = {link.place for node in own for link in (*node.inputs, *node.votes, *node.puts)}
    assert touched <= set(numbers(svg, "place"))
    assert set(numbers(svg, "arc-of")) == {node.number for node in own}
    board = NET.place("broadcast")
    assert sorted(numbers(svg, "count")) == sorted(n for n in numbers(svg, "place") if n != board)
    canvas = nets.opened(NetView(NetIndex(NET)), path)
    assert_no_overlap(
        [shape for shape in canvas.shapes if shape.role != "count" and (shape.role or shape.lines)]
    )


def test_broadcast_places_are_local_and_say_what_they_are_about():
    copies = groups(net_svg(NET, "mission A/phase A1"), "ids")
    assert len(copies) > 5
    assert {id for copy in copies for id in json.loads(copy.get("data-ids"))} == {"mission:A", "instant"}


def test_counts_are_hidden_while_a_place_is_empty():
    counts = groups(net_svg(chain(1).build()), "count")
    assert {(*texts(each), each.get("visibility")) for each in counts} == {("1", None), ("0", "hidden")}


def test_arcs_have_their_direction_style_and_inscription():
    net = Net().place("a", tokens=3).place("b").place("c").place("d").information("e")
    net.add(And("t", Take("a", count=2), Read("b"), Inhibit("c"), Clear("d"), Put("e", Token("x", "y"))))
    graph = pygraphviz.AGraph(string=draw(net, legend=False).dot)
    arcs = {
        (
            *(end.attr["label"] for end in edge),
            *(edge.attr[key] or "" for key in ("style", "arrowhead", "label")),
        )
        for edge in graph.edges()
    }
    assert arcs == {
        ("a", "t", "", "normal", "2"),
        ("b", "t", "dashed", "normal", ""),
        ("c", "t", "dashed", "odot", ""),
        ("t", "d", "dotted", "odiamond", ""),
        ("t", "e", "", "normal", "x y"),
    }


def test_each_kind_of_transition_has_its_own_outline_and_a_line_in_the_legend():
    net = assemble(TWO).place("a").place("b").place("c")
    built = net.add(NofR("vote", 2, Take("a"), Take("b"), Take("c"))).build()
    outlines = {}
    for path in ("", "multi-mission", "mission A/phase A1/logic"):
        for shape in nets.opened(NetView(NetIndex(built)), path).shapes:
            if shape.role == "transition":
                kind = built.nodes[shape.data["transition"]].transition.kind
                outlines[kind] = shape.style["shape"], shape.style["style"]
    assert len(set(outlines.values())) == len(outlines) == 6
    legend = set(texts(net_svg(NET, "multi-mission"))) - set(
        texts(net_svg(NET, "multi-mission", legend=False))
    )
    assert {"delay", "AND", "probability", "comparison", "information place", "information arc"} <= legend
    assert "OR" not in legend


@pytest.mark.parametrize("case", ["two-spares", "mixed-shock-1"], ids=["joined", "in panels"])
def test_the_whole_net_has_every_transition_once(case):
    net = assemble(eoopn.load(CASES / f"{case}.yaml")).build()
    svg = draw(net, view="net").svg
    assert sorted(numbers(svg, "transition")) == list(range(len(net.nodes)))
    assert set(numbers(svg, "place")) == set(range(len(net.places)))


def test_a_long_net_is_cut_into_sections_that_share_copies_of_places():
    svg = draw(chain(120)).svg
    assert sorted(numbers(svg, "transition")) == list(range(120))
    assert len(numbers(svg, "arc-of")) == 240
    assert 121 < len(numbers(svg, "place")) < 140


def test_many_alike_arcs_go_to_one_list_of_places():
    net = Net()
    for at in range(40):
        net.place(f"p{at}")
    svg = draw(net.add(And("join", *(Take(f"p{at}") for at in range(40))))).svg
    assert len(numbers(svg, "arc-of")) == 1
    assert "and 37 more" in texts(svg)


def test_a_net_too_large_to_read_is_refused(monkeypatch):
    monkeypatch.setattr(nets, "MAX_TRANSITIONS", 50)
    with pytest.raises(Unsupported, match="open subnets one by one"):
        draw(NET, view="net")


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("c1", "component c1"),
        ("A", "mission A"),
        ("A1", "mission A/phase A1"),
        ("phase B2", "mission B/phase B2"),
        ("B/B2/logic", "mission B/phase B2/logic"),
        ("mission B/phase B2/logic", "mission B/phase B2/logic"),
    ],
)
def test_a_subnet_is_found_by_the_end_of_its_path(name, path):
    assert NetIndex(NET).find(name) == path


def test_unknown_and_ambiguous_subnets_are_refused():
    with pytest.raises(ModelError, match="did you mean 'multi-mission'"):
        draw(NET, subnet="multimission")
    with pytest.raises(ModelError, match="fits 7 subnets"):
        draw(NET, subnet="logic")
    with pytest.raises(ModelError, match="no subnets"):
        draw(Net(), subnet="a")


def test_subnets_wired_to_each_other_and_to_outer_transitions():
    half = (
        Net("half").place("own", tokens=1).port("other").add(Delay("pass", Take("own"), Put("other"), law=1))
    )
    net = Net().include("left", half, {"other": "right/own"}).include("right", half, {"other": "left/own"})
    net.place("seen").add(And("watch", Read("left/own"), Inhibit("seen"), Put("seen")))
    svg = draw(net).svg
    assert sorted(numbers(svg, "subnet")) == [0, 1]
    assert texts(svg).count("own") == 3
    assert "right/own" not in texts(draw(net, subnet="left").svg)


def test_a_slash_in_a_name_is_shown_and_found():
    model = Model(components={"a/b": {}}, phases=[{"name": "p", "duration": 1, "works": '"a/b"'}])
    assert "a/b" in texts(draw(model).svg)
    assert "component a/b" in texts(draw(model, subnet="a/b").svg)
