"""The report on a net."""

import json
import math
import shlex

import pytest
from lxml import html

import eoopn
from eoopn import ModelError
from eoopn.analysis.nets import measuring
from eoopn.analysis.nets.warm_up import WarmUp
from eoopn.petri import Branch, Delay, Inhibit, Match, Net, NofR, Put, Read, Take, Token
from eoopn.render.net_listing import listings
from tests.render.pages import awkward
from tests.render.pages.test_report import series, text
from tests.support import FAULTS, WORKED

QUICK = {"runs": 200, "seed": 1, "workers": 1, "time_limit": math.inf}


def written(folder, net, **options):
    result = eoopn.report(net, folder / "report.html", **{**QUICK, **options})
    return result, html.fromstring((folder / "report.html").read_text("utf-8"))


def test_the_exact_values_lead_and_a_template_is_listed_as_written(tmp_path):
    result, page = written(tmp_path, eoopn.load_net(WORKED / "workshop.net.yaml"))
    assert page.xpath("//p[@class='value']/text()") == ["1.47999", "0.8666835"]
    assert f"Long-run average of pool Simulated: {result['idle']:.4g}" in text(page, "measures")
    assert f"warm-up of about {result.details['warm_up']:.3g}" in text(page, "measures")
    assert page.xpath("//h4/text()") == ["Subnet press"]
    assert "press 4 life: 40 fitters: pool" in text(page, "diagrams")
    assert "stop take working put waiting mean: life" in text(page, "diagrams")
    assert len(page.xpath("//*[@id='diagrams']/figure")) == 2


def test_where_no_solver_applies_the_estimate_leads_and_the_page_says_why(tmp_path):
    result, page = written(tmp_path, eoopn.load_net(WORKED / "shared-load.net.yaml"), until=80)
    assert float(page.xpath("//p[@class='value']/text()")[0]) == pytest.approx(result["lost"].value)
    assert "_fails'" in text(page, "measures").partition("There are no exact values here")[2]
    assert "Simulate it" not in text(page, "measures")


def test_the_exact_values_are_given_though_the_runs_have_none(tmp_path, monkeypatch):
    monkeypatch.setattr(measuring, "find_warm_up", lambda *_, **__: WarmUp(1.0, "The net does not settle."))
    result, page = written(tmp_path, eoopn.load_net(WORKED / "repairmen.net.yaml"))
    assert (result["working"], result.details["exact"]["agrees"]) == (None, None)
    assert "working 5.198499 Long-run average of up Simulated: no value" in text(page, "measures")
    assert "standard errors" not in text(page, "measures") + str(result)


@pytest.mark.filterwarnings("ignore:transition .stuck. can never fire")
def test_the_structure_and_a_fault_that_no_run_met(tmp_path):
    net = Net().place("a", tokens=1).place("b").place("never")
    net.add(Delay("go", Take("a"), Put("b"), delay={"rate": 1e-12}), Delay("stuck", Take("never"), law=1))
    _, page = written(tmp_path, net, until=1)
    assert "Markings2 Dead transitions 'stuck' Unbounded places none Dead markings1" in text(
        page, "structure"
    )
    _, page = written(tmp_path, net.measure("m", mean="1 / a"), until=1)
    assert "a fault that no run met: measure 'm'" in text(page, "measures")


def test_the_pages_own_command_and_net_write_the_same_page(cli, tmp_path, monkeypatch):
    net = eoopn.load_net(WORKED / "epidemic.net.yaml").set(beta=2)
    result, page = written(tmp_path, net, until="6 / beta", seed=None, time_limit=0)
    (again := tmp_path / "again").mkdir()
    monkeypatch.chdir(again)
    words = shlex.split(text(page, "command"))[1:]
    (again / words[1]).write_text(page.get_element_by_id("model").text, "utf-8")
    assert json.loads(cli(*words, "--time-limit", 0, "--json").stdout) == result.to_dict()
    assert (again / "report.html").read_bytes() == (tmp_path / "report.html").read_bytes()


def test_the_notes_on_a_file_are_on_the_page(cli, tmp_path):
    options = ("-o", page := tmp_path / "r.html", "--time", 1, "--runs", 10, "--time-limit", 0)
    assert cli("report", FAULTS / "prom-exponential.pnml", *options).stdout.endswith(f"Wrote {page}\n")
    assert "EXPONENTIAL is read as a mean" in page.read_text("utf-8")


def test_colours_votes_branches_and_functions_are_put_in_words():
    net = Net().place("a", tokens={Token("x", size=2): "n + 1"}, capacity=9).place("b")
    branches = [Branch("1 / n", Put("b", set={"size": "t.size + 1"})), Branch(None)]
    net.add(
        Delay("d", Take("a", Match(id="x"), name="t"), law={"x": 2}, servers=math.inf, branches=branches),
        NofR("v", 1, Read("a", count="n"), Inhibit("b"), Put("b", count=2), guard=lambda _: True, priority=2),
    )
    places, transitions = ([list(row.values()) for row in rows] for rows in listings(net)[0].tables)
    assert places == [["a", "", "(n + 1) × x size=2", "9"], ["b", "", "0", ""]]
    arcs = ["take a [x as t]", "with chance 1 / n: put b [size:=t.size + 1]", "otherwise: nothing"]
    assert transitions == [
        ["d", arcs, "", ["by id: x: 2", "servers: inf"]],
        [
            "v",
            ["1 of: read n × a; inhibit b", "put 2 × b"],
            "a Python function",
            ["immediate", "priority: 2"],
        ],
    ]


def test_names_stay_text_and_nothing_runs_off_the_page(visit, tmp_path):
    written(tmp_path, awkward.NET, until=2)
    page = visit(tmp_path / "report.html")
    assert (page.inner_text("h1"), page.inner_text("#description")) == (awkward.TITLE, "<i>$x$</i>")
    assert page.locator(".cards h3").all_inner_texts() == awkward.MEASURES
    for section in ("figures", "diagrams"):
        assert page.locator(f"#{section} tbody th").all_inner_texts() == awkward.PLACES + awkward.TRANSITIONS
    assert page.locator("script, img, i, b").count() == 0
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


def test_a_model_takes_no_time(tmp_path):
    with pytest.raises(ModelError, match="until is for a net"):
        eoopn.report(series(1), tmp_path / "r.html", until=3)
