"""The plots show the result's numbers, and users' names as they are."""

import io
from dataclasses import replace

import matplotlib
import pytest
from lxml import etree

import eoopn
from eoopn import Model, ModelError, Unsupported
from eoopn.render.axes import short
from eoopn.render.figures import figure_svg, saved
from eoopn.render.plots import PLOTS, plot
from eoopn.results import Curve, Estimate
from tests.render.pages.awkward import COMPONENTS, MISSIONS, PHASES


def texts(figure):
    return "\n".join(etree.fromstring(figure_svg(figure)).itertext("{*}text"))


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("over-time", ["Time (<i>$h$)"]),
        ("phases", PHASES),
        ("causes", MISSIONS),
        ("components", COMPONENTS),
        ("completion", MISSIONS),
        ("convergence", ["\n1,000\n"]),
    ],
)
def test_names_stay_text(awkward_result, kind, names):
    shown = texts(plot(awkward_result, kind))
    assert [name for name in names if name not in shown] == []
    assert "mathdefault" not in shown


def test_the_marks_are_the_results_numbers(awkward_result):
    losses = [mission.unreliability.value for mission in awkward_result.missions.values()]
    for kind in ("phases", "causes"):
        assert [bar.get_width() for bar in plot(awkward_result, kind).axes[0].patches] == pytest.approx(
            losses
        )
    assert list(plot(awkward_result).axes[0].lines[0].get_ydata()) == awkward_result.over_time.values


def test_a_nearly_certain_success_is_plotted_as_its_unreliability(awkward_result):
    curve = Curve([0, 1], *[[1, 1 - 1e-9]] * 3)
    (axes,) = plot(replace(awkward_result, unreliability=Estimate.bounded(1e-9), over_time=curve)).axes
    assert (axes.get_ylabel(), axes.lines[0].get_ydata()[-1]) == ("Unreliability", pytest.approx(1e-9))


@pytest.mark.filterwarnings("ignore:Glyph")
def test_matplotlibs_own_settings_are_left_alone_and_its_savefig_works(awkward_result):
    figure = plot(awkward_result, "components")
    figure.savefig(io.BytesIO(), format="png")
    assert matplotlib.rcParams["text.parse_math"]
    assert figure.canvas.manager is None


@pytest.mark.parametrize(("suffix", "magic"), [(".svg", b"<?xml"), (".PNG", b"\x89PNG"), (".pdf", b"%PDF")])
def test_a_saved_plot_is_the_same_each_time(tmp_path, awkward_result, suffix, magic):
    first, second = tmp_path / f"1{suffix}", tmp_path / f"2{suffix}"
    plot(awkward_result, path=first)
    plot(awkward_result, path=second)
    assert first.read_bytes().startswith(magic)
    assert first.read_bytes() == second.read_bytes()


def test_what_cannot_be_plotted_is_refused(tmp_path):
    model = Model(components={"a": {}}, phases=[{"name": "p", "duration": 1, "works": "a"}])
    result = eoopn.simulate(model, runs=1, seed=1, engine="reference")
    for kind in set(PLOTS) - {"over-time"}:
        with pytest.raises(Unsupported):
            plot(result, kind)
    with pytest.raises(ModelError, match="did you mean 'phases'"):
        plot(result, "phase")
    with pytest.raises(ModelError, match=r"\.svg, \.png or \.pdf"):
        saved(plot(result), tmp_path / "plot.bmp")


def test_a_long_name_keeps_both_ends():
    assert short("primary coolant pump number 12", 16) == "primary co…er 12"
    assert short("泵" * 16, 16) == "泵" * 5 + "…" + "泵" * 2
