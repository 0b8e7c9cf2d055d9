"""Pictures and plots of times that are tiny, huge or zero."""

import pytest
from lxml import etree

import eoopn
from eoopn.render.figures import figure_svg
from tests.render.diagrams.reading import texts

TIMES = [5e-324, 1e-320, 1e-300, 1e300]


def lasting(time, **mission):
    phase = {"name": "p", "duration": "time", "works": "a"}
    return eoopn.Model(
        parameters={"time": time},
        components={"a": {"failure": {"probability": 0.5}}},
        missions={"m": {"phases": [phase]}, **mission},
    )


@pytest.mark.parametrize("time", TIMES)
def test_a_phase_of_any_length_fills_the_timeline(time):
    assert bar_widths(lasting(time)) == pytest.approx([720], abs=0.1)


def test_tiny_phases_far_apart_share_the_timeline():
    later = {"start": 1e-300, "phases": [{"name": "p", "duration": 1e-310, "works": "a"}]}
    assert bar_widths(lasting(1e-310, n=later)) == pytest.approx([360, 360], abs=0.1)


def bar_widths(model):
    root = etree.fromstring(eoopn.draw(model, view="timeline").svg)
    bars = root.xpath("//*[starts-with(*[1], 'p, from')]/*[@points]/@points")
    sides = [[float(point.split(",")[0]) for point in bar.split()] for bar in bars]
    return [max(xs) - min(xs) for xs in sides]


@pytest.mark.parametrize("time", [0, *TIMES])
def test_a_report_takes_any_time(time, tmp_path):
    eoopn.report(lasting(time), tmp_path / "report.html", runs=200, seed=1, workers=1, time_limit=0)
    assert "Timeline" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("time", TIMES[1:])
def test_a_curve_over_any_span_fills_its_plot(time):
    over_time = eoopn.plot(eoopn.simulate(lasting(time), runs=200, seed=1, workers=1))
    sweep = eoopn.plot_study(eoopn.sweep(lasting(time), {"time": [time / 2, time]}))
    for figure in (over_time, sweep):
        assert any("Reliability" in line for line in texts(figure_svg(figure)))
        (left, right), xs = figure.axes[0].get_xlim(), figure.axes[0].lines[0].get_xdata()
        assert (max(xs) - min(xs)) / (right - left) > 0.9
