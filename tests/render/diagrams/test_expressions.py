"""Pictures show expressions as they were written."""

from lxml import etree

from eoopn import draw, example
from eoopn.petri import Delay, Net, Put, Take
from tests.every_feature import every_feature
from tests.render.diagrams.reading import groups, numbers, texts


def words(svg):
    return " ".join(texts(svg))


def test_inscriptions_are_shown_as_written():
    shown = words(draw(every_feature(), view="net").svg)
    for text in (
        "n = 3, lam = 0.2, wait = 1.5",
        "rate lam * (1 + scrap) | wait = 1.5",
        "servers inf",
        "(4 + scrap) × •",
        "scrap × •",
        "[scrap >= 2]",
        "weight size * store",
        "size:=size = 3",
        "speed 1 + lam * life",
        "chance 1 / (2 + scrap)",
    ):
        assert text in shown


def test_initial_tokens_are_numbers():
    svg = draw(every_feature().set(n=5)).svg
    assert texts(groups(svg, "count")[numbers(svg, "count").index(0)]) == ["10"]


def test_a_counted_subnet_opens_as_its_first_copy():
    assert draw(every_feature(), subnet="tool").svg == draw(every_feature(), subnet="tool1").svg


def test_a_place_that_only_an_expression_reads_has_an_arc():
    net = Net().place("a", tokens=1).place("b").add(Delay("t", Take("a"), delay=1, speed="a + b"))
    svg = draw(net).svg
    assert numbers(svg, "arc-of") == [0, 0]
    assert "read by an expression" in texts(svg)


def test_a_plain_token_that_is_passed_on_does_not_look_like_a_count():
    net = (
        Net()
        .place("S", tokens=1)
        .place("I", tokens=1)
        .transition("t", take=["S", "I"], put={"I": 2}, delay=1)
    )
    assert [text for arc in groups(draw(net).svg, "arc-of") for text in texts(arc)] == ["2"]


def test_text_in_expressions_stays_text():
    text = "<b>&amp;\\N</b>"
    net = Net().place("p", tokens=1).place("q")
    net.add(
        Delay("t", Take("p", name="x"), Put("q", set={"id": f"'{text}'"}), law=1, guard=f"x.id != '{text}'")
    )
    diagram = draw(net)
    assert words(diagram.svg).count(text) == 2
    assert words(etree.fromstring(diagram.graph.pipe(format="svg"))).count(text) == 2


def test_a_subnet_is_headed_with_the_values_that_hold_in_it():
    pump = Net(parameters={"life": 1}).place("up", tokens=1).transition("fail", take="up", delay="life")
    net = Net(parameters={"life": 1000}).include("pump", pump, count=2, set={"life": "life / index"})
    assert "life = 1000" in texts(draw(net).svg)
    shown = words(draw(net, subnet="pump2").svg)
    assert ("life = 500" in shown, "1000" in shown) == (True, False)


def test_priorities_other_than_0_are_shown_except_in_a_models_net():
    net = Net().place("due", tokens=1).transition("inspect", take="due", priority=2)
    net.transition("skip", take="due")
    assert [text for text in texts(draw(net).svg) if "priority" in text] == ["priority 2"]
    assert "priority" not in words(draw(example("pump"), view="net").svg)
