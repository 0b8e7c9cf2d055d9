"""A net's result as a plot, as a table and in a notebook."""

from math import exp

import pytest
from lxml import html

import eoopn
from eoopn import Estimate, ModelError, NetResult, Unsupported
from eoopn.petri import Net
from tests.render.pages.awkward import MEASURES, NET, PLACES, TITLE, TRANSITIONS
from tests.render.pages.test_plots import texts
from tests.render.pages.test_tables import read

EXACT = 1 - exp(-1)


@pytest.fixture(scope="module")
def verified():
    return eoopn.measure(NET, until=2, runs=500, seed=1, workers=1, verify=True)


def test_curves_have_their_bands_and_the_exact_values_and_names_stay_text(verified):
    figure = eoopn.plot(verified)
    for axes, name in zip(figure.axes, MEASURES[:2], strict=False):
        curve, (line, exact, end) = verified.curves[name], axes.lines
        assert list(line.get_ydata()) == curve.values
        assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {*curve.low, *curve.high}
        assert [exact.get_ydata()[50], *end.get_ydata()] == pytest.approx([1 - exp(-0.5), EXACT])
    assert [bar.get_width() for bar in figure.axes[2].patches] == [verified[MEASURES[2]].value]
    shown = texts(figure)
    assert [name for name in (*MEASURES, f"exact {1 - EXACT:.6g}") if name not in shown] == []


def test_with_no_curves_all_figures_are_bars_and_those_with_no_value_say_so():
    figure = eoopn.plot(eoopn.solve_net(NET))
    widths = [[bar.get_width() for bar in axes.patches] for axes in figure.axes]
    assert widths == [pytest.approx(each) for each in ([0], [1], [1], [0, 2, 0, 2], [0, 0])]
    shown = texts(figure)
    assert [name for name in (*MEASURES, *PLACES, *TRANSITIONS, "no value") if name not in shown] == []


def test_only_the_largest_bars_are_drawn_and_the_title_says_so():
    result = NetResult(method="markov", tokens={f"p{n}": Estimate(n, 0, n, n) for n in range(99)})
    figure = eoopn.plot(result, "tokens")
    assert [bar.get_width() for bar in figure.axes[0].patches] == list(range(84, 99))
    assert "the largest 15 of 99" in figure.subfigs[0].get_suptitle()
    with pytest.raises(Unsupported, match="no curves"):
        eoopn.plot(result, "over-time")
    with pytest.raises(ModelError, match="unknown plot 'causes' for a net"):
        eoopn.plot(result, "causes")


def test_the_tables_hold_every_figure_and_no_formula(verified, tmp_path):
    eoopn.result_csv(verified, path := tmp_path / "t.csv")
    rows = read(path)
    assert [row["name"].lstrip("'") for row in rows] == [*MEASURES, *PLACES, *TRANSITIONS]
    assert not any(row["name"].startswith(("=", "@")) for row in rows)
    assert Estimate(*(float(rows[0][key]) for key in ("value", "stderr", "low", "high"))) == verified["=1+1"]
    assert float(rows[0]["exact"]) == pytest.approx(EXACT)
    eoopn.result_csv(verified, path, "over-time")
    assert [float(x["value"]) for x in read(path) if x["measure"] == "'=1+1"] == verified.curves[
        "=1+1"
    ].values


def test_one_run_leaves_its_bounds_empty_in_a_table_and_out_of_a_plot(tmp_path):
    result = eoopn.measure(NET, until=2, runs=1, seed=1)
    eoopn.result_csv(result, tmp_path / "t.csv")
    assert {(row["stderr"], row["high"]) for row in read(tmp_path / "t.csv")[3:]} == {("", "")}
    assert "no interval" in texts(eoopn.plot(result))


def test_a_notebook_shows_the_tables(verified):
    page = html.fromstring(verified._repr_mimebundle_()["text/html"])
    assert page.xpath("//b/text()") == [TITLE]
    assert page.xpath("//table/tr/th/text()") == [*MEASURES, *PLACES, *TRANSITIONS]
    exact, simulated = map(float, page.xpath("//td/text()")[:2])
    assert (exact, simulated) == pytest.approx((EXACT, verified["=1+1"].value), abs=1e-4)


def test_each_measure_has_a_scale_of_its_own():
    result = NetResult(method="markov")
    result.update(availability=Estimate(0.9, 0, 0.9, 0.9), hours=Estimate(5000, 0, 5000, 5000))
    limits = [axes.get_xlim() for axes in eoopn.plot(result, "measures").axes]
    assert limits == [pytest.approx((0, value), rel=0.1) for value in (0.9, 5000)]


def test_a_swept_time_or_rate_has_its_unit_on_the_axis_and_not_in_data():
    net = Net(time_unit="h", parameters={"tau": "1 year", "lam": "1e-4/h"}).place("up", tokens=1)
    net.transition("fail", take="up", delay={"rate": "lam"}).measure("on", at_end="up")
    study = eoopn.sweep(net, {"tau": ["1 year", 100], "lam": [1e-4, 2e-4]}, until="tau")
    figure = eoopn.plot_study(study)
    assert (figure.axes[0].get_xlabel(), figure.legends[0].get_title().get_text()) == (
        "tau (h)",
        "lam (per h)",
    )
    assert (study.table()[0][:2], "units" in study.to_dict()) == (["tau", "lam"], False)
