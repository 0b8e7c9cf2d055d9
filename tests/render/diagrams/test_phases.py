"""The pictures are read back as logic, and must agree with the model in every state."""

import itertools
import random

import pytest

import eoopn
from eoopn import Model, ModelError, draw
from eoopn.model.logic import holds
from eoopn.render.diagrams import blocks
from eoopn.render.diagrams.phases import phase_logic
from tests.render.diagrams.reading import assert_no_overlap, texts
from tests.support import CASES, PUBLIC, needs_public

NAMES = "abcdef"
STATES = [set(up) for size in range(7) for up in itertools.combinations(NAMES, size)]


def model_of(works, names=NAMES, **keys):
    phases = [{"name": "p", "duration": 1, "works": works}]
    return Model(components={name: {} for name in names}, phases=phases, **keys)


def random_logic(chance, depth, forms):
    if depth == 0:
        return chance.choice(NAMES)
    inputs = [random_logic(chance, chance.randrange(depth), forms) for _ in range(3)]
    return chance.choice(forms).format(*inputs)


def top_event(canvas, true):
    """Follows a tree's lines down from its top."""
    below = {}
    for stroke in canvas.strokes:
        if stroke.ends:
            below.setdefault(stroke.ends[0], []).append(stroke.ends[1])

    def written_at(shape):
        labels = (each for each in canvas.shapes if each.lines and each.at.imag > shape.at.imag)
        return min(labels, key=lambda each: abs(each.at - shape.at)).lines[0].text

    def value(shape):
        if shape not in below:
            return written_at(shape) in true
        inputs, gate = [value(each) for each in below[shape]], shape.data.get("gate")
        if gate == "vote":
            return sum(inputs) >= int(written_at(shape).split("/")[0])
        return not inputs[0] if gate == "not" else all(inputs) if gate == "and" else any(inputs)

    return value(canvas.shapes[0])


@pytest.mark.parametrize("seed", range(8))
def test_trees_mean_what_the_model_says(seed):
    forms = ["({} & {} & {})", "({} | {})", "atleast(2, {}, {}, {}, f)", "(not {} | {})"]
    model = model_of(random_logic(random.Random(seed), 3, forms))
    success, faults = (phase_logic(model, view, None).body for view in ("logic", "tree"))
    assert_no_overlap([shape for shape in faults.shapes if shape.role != "gate"])
    for up in STATES:
        works = holds(model.system.phases[0].logic, up)
        assert top_event(success, up) == works
        assert top_event(faults, set(NAMES) - up) != works


def conducts(canvas, up):
    """Whether wires and working blocks join the two terminals, by their positions alone."""
    wires = [pair for stroke in canvas.strokes for pair in itertools.pairwise(stroke.curve[::3])]
    solid = [each for each in canvas.shapes if each.style["shape"] != "none"]
    terminals = [each for each in solid if not each.lines]
    passing = [each for each in solid if not each.lines or each.lines[0].text in up]
    wires += [(each.at - each.width / 2, each.at + each.width / 2) for each in passing]

    def touch(first, second):
        return any(
            abs(p - a) + abs(p - b) < abs(a - b) + 1e-6
            for (a, b), ends in ((first, second), (second, first))
            for p in ends
        )

    reached = [wires.pop(wires.index((terminals[0].at - 3.5, terminals[0].at + 3.5)))]
    for wire in reached:
        reached += [each for each in wires if touch(wire, each)]
        wires = [each for each in wires if each not in reached]
    return any(touch(wire, (terminals[1].at, terminals[1].at)) for wire in reached)


@pytest.mark.parametrize("seed", range(6))
def test_block_diagrams_conduct_when_the_model_works(seed, monkeypatch):
    monkeypatch.setattr(blocks, "_ROW", 900 if seed % 2 else 130)
    model = model_of(random_logic(random.Random(seed), 3, ["({} & {} & {})", "({} | {})"]))
    canvas = phase_logic(model, "blocks", None).body
    assert_no_overlap(canvas.shapes)
    for up in STATES:
        assert conducts(canvas, up) == holds(model.system.phases[0].logic, up)


def test_a_network_is_drawn_with_its_own_nodes_and_links():
    canvas = phase_logic(eoopn.load(CASES / "bridge.yaml"), "blocks", None).body
    wires = {frozenset(end.lines[0].text for end in each.ends) for each in canvas.strokes if each.ends}
    links = {"r1": "sa", "r2": "sb", "r3": "at", "r4": "bt", "rq": "ab"}
    assert wires == {frozenset((link, node)) for link, nodes in links.items() for node in nodes}


def test_standby_and_priority_blocks_are_opened_and_causes_are_named():
    model = model_of(
        "power & order",
        standby={"power": {"units": ["a", "b", "c"], "need": 2, "switch": 0.9}},
        blocks={"order": {"priority_and": ["d", "e"]}},
        common_cause={"surge": {"failure": {"rate": 1}, "hits": ["a", "d"]}},
    )
    for view in ("blocks", "tree", "logic"):
        lines = texts(draw(model, view=view).svg)
        assert {*"abcde", "power", "order", "2/3", "switch 0.9"} <= set(lines)
        assert "common causes surge" in " ".join(lines)


@pytest.mark.parametrize("view", ["blocks", "tree"])
def test_deep_shared_logic_grows_only_as_the_model_does(view):
    """Written out, this would have 2 ** 300 events."""
    levels = {"g0": "a | b"} | {f"g{n + 1}": f"(g{n} & c) | (g{n} & d)" for n in range(300)}
    assert len(phase_logic(model_of("g300", blocks=levels), view, None).body.shapes) < 20 * 300


@needs_public
def test_a_public_tree_has_all_its_events():
    model = eoopn.load(PUBLIC / "openpsa" / "Aralia" / "chinese.xml", time=1)
    assert set(model.system.components) <= set(texts(draw(model, view="tree").svg))


def test_phases_are_chosen_by_name_and_alike_ones_share_a_drawing():
    two = eoopn.load(CASES / "two-missions.yaml")
    assert {"A1, B1", "A2", "B2"} <= set(texts(draw(two, view="blocks").svg))
    assert [line for line in texts(draw(two, view="tree", phase="B").svg) if "fails" in line] == [
        f"B{number} fails" for number in (1, 2, 3)
    ]
    mixed = eoopn.load(CASES / "mixed-on-demand-1.yaml")
    assert {line for line in texts(draw(mixed, phase="m1/p0").svg) if line[0] == "u"} == {"u3", "u6", "u7"}
    with pytest.raises(ModelError, match="choose from m0/p0, m1/p0, m2/p0"):
        draw(mixed, phase="p0")
    with pytest.raises(ModelError, match="unknown phase 'A11'; did you mean 'A1'"):
        draw(two, phase="A11")
