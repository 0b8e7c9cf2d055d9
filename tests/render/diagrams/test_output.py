import pickle
import runpy
import subprocess
import sys

import pygraphviz
import pytest
from click.testing import CliRunner
from lxml import etree

import eoopn
from eoopn import Model, ModelError, Unsupported, draw
from eoopn.cli import main
from eoopn.petri import And, Net, Put, Take, Token
from eoopn.render.diagrams import VIEWS
from tests.render.diagrams.reading import SVG, texts
from tests.support import CASES, PUBLIC, ROOT, needs_public

BRIDGE = str(CASES / "bridge.yaml")
NAMES = ["<script>", "<b>x</b>", "a\"b'c", "a\\n\\N\\", "=1+1", "$x^2$", "主泵", "&amp;", "{a|b}]", "<a>"]


def awkward(name):
    """Each part has the name after a letter of its own."""
    component = '"c' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
    phases = [{"name": "p" + name, "duration": 1, "works": f"{component} & other"}]
    components = {"c" + name: {"failure": {"rate": 1}}, "other": {}}
    return Model(name=name, time_unit=name, components=components, missions={"m" + name: {"phases": phases}})


def assert_shows(diagram, *names):
    for svg in (diagram.svg, pygraphviz.AGraph(string=diagram.dot).draw(format="svg", prog="nop2")):
        root = etree.fromstring(svg)
        drawing = ("svg", "g", "title", "text", "polygon", "polyline", "path", "ellipse")
        assert {element.tag for element in root.iter("{*}*")} <= {SVG + tag for tag in drawing}
        for name in names:
            assert any(name in line for line in texts(root)), name


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_every_view(name):
    model = awkward(name)
    assert_shows(draw(model), name, "c" + name, "m" + name, "p" + name)
    assert_shows(draw(model, subnet="c" + name), "c" + name)
    assert_shows(draw(model, view="timeline"), f"time ({name})", "c" + name, "m" + name, "p" + name)
    for view in ("blocks", "tree"):
        assert_shows(draw(model, view=view, phase="p" + name), "c" + name, "p" + name)


@pytest.mark.parametrize("name", [name for name in NAMES if "/" not in name])
def test_names_stay_text_in_a_net(name):
    net = (
        Net()
        .place(name, tokens=Token("k" + name))
        .add(And("t" + name, Take(name), Put(name, Token("a" + name))))
    )
    assert {name, "k" + name, "t" + name, "a" + name} <= set(texts(draw(net).svg))


def test_control_characters_and_endless_names_do_no_harm():
    net = Net("a\x00b\x0c").place("x\x1by", tokens=1).place("long" * 9000).place(" ")
    assert {"a b", "x y"} <= set(texts(draw(net).svg))


@pytest.mark.parametrize(
    ("suffix", "start"), [("svg", b"<svg"), ("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_each_format_is_written(suffix, start, tmp_path):
    draw(awkward('<script>\\"主$'), tmp_path / f"out.{suffix}")
    assert (tmp_path / f"out.{suffix}").read_bytes().startswith(start)


def test_the_command_needs_no_dot_program_and_prints_no_noise(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    command = [sys.executable, "-m", "eoopn", "draw", BRIDGE]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "Wrote bridge.svg\n", "")
    assert "rq" in texts((tmp_path / "bridge.svg").read_text(encoding="utf-8"))


@pytest.mark.parametrize("view", VIEWS)
def test_the_command_draws_each_view_that_its_help_lists(view, tmp_path):
    assert f"  {view} " in CliRunner().invoke(main, ["draw", "--help"]).stdout
    result = CliRunner().invoke(main, ["draw", BRIDGE, "--view", view, "-o", str(tmp_path / "out.svg")])
    assert result.exit_code == 0
    assert "rq" in " ".join(texts((tmp_path / "out.svg").read_text(encoding="utf-8")))


@needs_public
@pytest.mark.parametrize(
    ("file", "shown"),
    [("pnml/mcc_Philosophers-PT-000005.pnml", "Fork_3"), ("galileo/storm/hecs_2_2.dft", "BUS_11")],
)
def test_the_command_reads_nets_and_trees(file, shown, tmp_path):
    assert (
        CliRunner().invoke(main, ["draw", str(PUBLIC / file), "-o", str(tmp_path / "out.svg")]).exit_code == 0
    )
    assert shown in texts((tmp_path / "out.svg").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "out.jpg"], "saved as .svg, .png, .pdf, .dot"),
        (["-o", "nowhere/out.svg"], "cannot write"),
        (["--view", "tre"], "did you mean 'tree'"),
        (["--subnet", "rqq"], "did you mean 'rq'"),
        (["--view", "timeline", "--phase", "use"], "phase goes with the view blocks or"),
        (["--view", "tree", "--subnet", "rq"], "subnet goes with the view overview or net"),
        (["--view", "timeline", "--until", "nan"], "a time above 0"),
    ],
)
def test_bad_options_write_nothing(options, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = CliRunner().invoke(main, ["draw", BRIDGE, *options])
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in result.stderr


def test_only_a_model_has_phases():
    with pytest.raises(Unsupported, match="needs a model"):
        draw(Net(), view="timeline")
    with pytest.raises(ModelError, match="reads a file"):
        draw(BRIDGE)


def test_notebooks_show_models_nets_diagrams_and_results():
    model = eoopn.load(BRIDGE)
    for subject in (model, eoopn.assemble(model), draw(model)):
        assert "rq" in texts(subject._repr_mimebundle_()["image/svg+xml"])
    result = eoopn.simulate(model, runs=20, seed=1, workers=1, engine="reference")
    assert "<table" in result._repr_mimebundle_()["text/html"]


def test_a_half_built_net_shows_why_it_is_not_drawn():
    bundle = Net().add(And("t", Take("missing")))._repr_mimebundle_()
    assert list(bundle) == ["text/plain"]
    assert "there is no place 'missing'" in bundle["text/plain"]


def test_one_command_rebuilds_the_gallery(tmp_path):
    runpy.run_path(str(ROOT / "viz" / "gallery.py"))["redraw"](tmp_path)
    assert {file.name for file in tmp_path.iterdir()} == {
        file.name for file in (ROOT / "viz" / "gallery").iterdir()
    }


def test_a_diagram_can_go_to_another_process():
    diagram = eoopn.draw(eoopn.example("pump"))
    diagram.graph.attr(rankdir="TB")
    assert diagram.svg == pickle.loads(pickle.dumps(diagram)).svg
