"""The report, and a result's summary in a notebook."""

import math
import shlex

import pytest
from click.testing import CliRunner
from lxml import html
from scipy import stats

import eoopn
from eoopn import Model, ModelError, Unsupported
from eoopn.analysis import findings
from eoopn.cli import main
from eoopn.render.report import report
from tests.render.pages import awkward

QUICK = {"runs": 2000, "seed": 1, "workers": 1, "time_limit": math.inf}


def series(*rates):
    parts = {f"c{at}": {"failure": {"rate": rate}} for at, rate in enumerate(rates)}
    return Model(components=parts, phases=[{"name": "p", "duration": 10, "works": " & ".join(parts)}])


def written(folder, model, **options):
    result = report(model, folder / "report.html", **{**QUICK, **options})
    return result, html.fromstring((folder / "report.html").read_text("utf-8"))


def text(page, id):
    return " ".join(page.get_element_by_id(id).text_content().split())


def ranking(page):
    return [(row[0].text, row[1].text) for row in page.xpath("//*[@id='importance']/table/tr")]


def test_the_answer_comes_first_with_the_exact_value_and_the_ranking(tmp_path):
    result, page = written(tmp_path, series(0.01, 0.03), time_limit=120)
    assert page.xpath("//section/@id") == [
        "answer", "missions", "causes", "importance", "over-time", "convergence", "components", "diagrams",
        "reproduce",
    ]  # fmt: skip
    values = [float(value) for value in page.xpath("//p[@class='value']/text()")]
    assert values[:2] == pytest.approx([result.reliability.value, result.unreliability.value], abs=6e-4)
    assert values[2] == pytest.approx(math.exp(-0.4), abs=1e-7)
    assert f"{result.reliability.low:.4g} to {result.reliability.high:.4g}" in text(page, "answer")
    assert "lies inside" in text(page, "answer")
    assert ranking(page) == [("c1", f"{math.exp(-0.1):.4g}"), ("c0", f"{math.exp(-0.3):.4g}")]
    assert len(page.xpath("//*[@id='diagrams']/figure")) == 3


def test_a_solver_that_disagrees_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.setattr(findings, "solve", lambda _: eoopn.solve(series(0.1)))
    assert "lies outside" in text(written(tmp_path, series(0.01))[1], "answer")


def test_what_is_left_out_is_said_and_the_likeliest_culprits_are_still_ranked(tmp_path, monkeypatch):
    def unsolvable(_):
        raise Unsupported("no method applies")

    def slow(model, *, components=None, rank=findings.importance, **options):
        if components is None:
            raise Unsupported("it would take a week")
        return rank(model, components=components, **options)

    monkeypatch.setattr(findings, "solve", unsolvable)
    monkeypatch.setattr(findings, "importance", slow)
    monkeypatch.setattr(findings, "within", lambda _, task: task())
    monkeypatch.setattr(findings, "monotonic", iter([0, 40]).__next__)  # time for two components
    _, page = written(tmp_path, series(0.005, 0.05, 0.02), time_limit=100)
    assert "no exact value here: no method applies." in text(page, "answer")
    assert "since it would take a week" in text(page, "importance")
    assert [name for name, _ in ranking(page)] == ["c1", "c2"]


def test_where_no_run_is_lost_the_solver_gives_the_causes(tmp_path):
    _, page = written(tmp_path, series(1e-12))
    assert "Unreliability 1e-11" in text(page, "answer")
    assert "1e-11" in text(page, "causes")


def test_the_pages_own_command_and_model_write_the_same_page(tmp_path, monkeypatch):
    model = Model(
        parameters={"rate": 1},
        components={"泵": {"failure": {"rate": "rate"}}},
        phases=[{"name": "p", "duration": 10, "works": "泵"}],
    )
    _, page = written(tmp_path, model.set(rate=0.02), seed=None, time_limit=0)
    (again := tmp_path / "again").mkdir()
    monkeypatch.chdir(again)
    (again / "model.yaml").write_text(page.get_element_by_id("model").text, "utf-8")
    assert (
        CliRunner().invoke(main, [*shlex.split(text(page, "command"))[1:], "--time-limit", "0"]).exit_code
        == 0
    )
    assert (again / "report.html").read_bytes() == (tmp_path / "report.html").read_bytes()


def test_the_report_of_a_model_that_no_file_can_hold_shows_its_laws(tmp_path):
    class Slow(eoopn.Exponential):
        def cumulative_hazard(self, time):
            return self.rate * time / 2

        def inverse(self, hazard):
            return 2 * hazard / self.rate

        def __str__(self):
            return "<b>slow</b>"

    model = Model(
        components={
            "a": {"failure": stats.rayleigh(scale=20), "idle_failure": "same"},
            "b": {"failure": Slow(0.1), "repair": {"rate": 2}},
        },
        common_cause={"flood": {"failure": {"rate": 0.01}, "hits": ["a", "b"]}},
        phases=[{"name": "p", "duration": 10, "works": "a | b", "failure": {"a": {"rate": 0.5}}}],
    )
    _, page = written(tmp_path, model, time_limit=0)
    assert "holds Python objects" in text(page, "reproduce")
    assert [[cell.text_content() for cell in row] for row in page.xpath("//*[@id='laws']/tr")] == [
        ["a", "scipy.stats.rayleigh(scale=20)", "as in use", "never"],
        ["in p", "rate 0.5", "", ""],
        ["b", "<b>slow</b>", "never", "rate 2"],
        ["flood", "rate 0.01", "", ""],
    ]


def test_names_stay_text_and_nothing_runs_off_the_page(visit, tmp_path):
    written(tmp_path, awkward.MODEL, runs=500)
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1") == awkward.TITLE
    assert page.locator("#components tbody th").all_inner_texts() == awkward.COMPONENTS
    assert set(page.locator("#importance tbody th").all_inner_texts()) == set(awkward.COMPONENTS)
    assert page.locator("tr.phase th").all_inner_texts() == awkward.PHASES
    assert page.locator("script, img, i:not(.bar i)").count() == 0
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("r.pdf", {}, "as .html"),
        ("absent/r.html", {}, "no such folder"),
        ("r.html", {"time_limit": math.nan}, "time_limit"),
    ],
)
def test_bad_options_are_refused(tmp_path, name, options, cause):
    with pytest.raises(ModelError, match=cause):
        report(series(1), tmp_path / name, **options)


def test_the_notebook_summary(awkward_result):
    page = html.fromstring(awkward_result._repr_mimebundle_()["text/html"])
    assert page.xpath("//b/text()") == [awkward.TITLE]
    assert page.xpath("//tr[@class='phase']/th/text()") == awkward.PHASES
    assert float(page.xpath("//td/text()")[0]) == pytest.approx(awkward_result.reliability.value, abs=6e-4)
