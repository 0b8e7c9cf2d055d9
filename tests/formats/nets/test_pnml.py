"""Reading PNML and GreatSPN projects, and writing PNML."""

import math
import random
import re
import warnings

import pytest
from lxml import etree

import eoopn
from eoopn import (
    EoopnWarning,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    ModelError,
    Normal,
    Uniform,
    Unsupported,
    Weibull,
)
from eoopn.analysis.nets.solving import solve_net
from eoopn.engine import Firings, Reached, TokenGame, Tokens
from eoopn.engine.states import state_space
from eoopn.formats.nets import is_net_file, load_net, save_net
from eoopn.petri import And, Delay, Net, Put, Read, Take, Token
from tests.pnml_text import MOVE, arc, place, transition
from tests.random_nets import random_net
from tests.support import CASES, EXPECTED, PUBLIC, assert_agrees, needs_public


def test_a_net_needs_no_page_namespace_or_id(load):
    assert state_space(load(MOVE)).markings == 4


def test_nested_pages_and_references(load):
    inner = f'<page id="b"><referencePlace id="r" ref="p"/>{transition("u")}{arc("r", "u", 3)}</page>'
    text = (
        f'<x:pnml xmlns:x="urn:x" xmlns="urn:x"><net id="n"><page id="a">{MOVE}{inner}</page></net></x:pnml>'
    )
    assert state_space(load(text, whole=True)).markings == 5


@pytest.mark.parametrize(
    "spelling",
    [
        {"attributes": 'type="inhibitor"'},
        {"inner": '<type value="inhibition"/>'},
        {"inner": "<arctype><text> Inhibitor </text></arctype>"},
        {"inner": "<type><text>inhibitor</text></type>"},
    ],
)
@pytest.mark.parametrize(("weight", "firings"), [("", 1), ("Default,2", 2)])
def test_an_inhibitor_arc(load, spelling, weight, firings):
    game = TokenGame(load(MOVE, arc("q", "t", weight, **spelling)), seed=1)
    assert len(game.run()) == len(game.tokens("q")) == firings


def test_read_reset_and_parallel_arcs(load):
    arcs = (
        arc("k", "t", 2, attributes='type="read"') + arc("w", "t", attributes='type="reset"') + arc("p", "t")
    )
    game = TokenGame(load(MOVE, place("k", 2), place("w", 5), arcs), seed=1)
    game.run()
    assert [len(game.tokens(name)) for name in "pqkw"] == [1, 1, 2, 0]


@pytest.mark.parametrize(
    ("capacity", "put", "taken", "firings"),
    [(0, 1, 0, 9), (3, 1, 0, 2), (4, 2, 0, 1), (1, 1, 1, 9), (3, 2, 1, 2), (1, 2, 0, 0)],
)
def test_a_capacity_blocks(load, capacity, put, taken, firings):
    arcs = arc("p", "t") + arc("t", "q", put) + (arc("q", "t", taken) if taken else "")
    assert (
        len(TokenGame(load(place("p", 9), place("q", 1, capacity=capacity), transition("t"), arcs)).run())
        == firings
    )


def test_priorities_and_weights(load, engine):
    choices = [("a", 1, 2), ("b", 3, 2), ("c", 50, 1)]
    parts = [transition(t, timed="false", rate=w, priority=p) + arc("p", t) for t, w, p in choices]
    net = load(place("p", 1), *parts, transition("d", timed="true", rate=9, priority=7), arc("p", "d"))
    found = eoopn.measure(net, {t: Firings(t) for t in "abcd"}, runs=2000, seed=1, engine=engine, workers=1)
    for name, share in zip("abcd", (0.25, 0.75, 0, 0), strict=True):
        assert_agrees(found[name], share)


@pytest.mark.parametrize(("infinite", "left"), [("true", 50 * math.exp(-0.5)), ("false", 49.5)])
def test_server_semantics_and_named_rates(load, infinite, left):
    timed = transition("t", timed="true", rate="mu", infiniteServer=infinite)
    net = load('<definition name="mu" expression="1/4"/>', place("p", 50), timed, arc("p", "t"))
    assert solve_net(net, {"p": Tokens("p")}, at=2)["p"].value == pytest.approx(left, rel=1e-9)


def test_pipes_rate_parameter_goes_before_the_rate(load):
    named = '<toolspecific tool="PIPE" version="2.5" rateDefinition="mu"/></transition>'
    timed = transition("t", timed="true", rate=1).replace("</transition>", named)
    assert load('<definition id="mu" expression="4"/>', timed).transitions["t"].law == Exponential(4)


def test_a_priority_left_out_is_refused_where_pipe_and_storm_would_differ(load):
    rivals = transition("a", timed="false", priority=1), transition("b", timed="false")
    parts = place("p", 1), *rivals, arc("p", "a"), arc("p", "b")
    with pytest.raises(ModelError, match="PIPE would take 1 and Storm 0"):
        load(*parts)
    assert load('<token id="Default"/>', *parts).transitions["b"].priority == 1


def test_pipes_colours(load):
    parts = place("p", "Default,1,Red,2"), place("q"), transition("t"), arc("p", "t", "Red,1,Default,0")
    game = TokenGame(load(*parts, arc("t", "q", "Blue,1")))
    game.run()
    assert (game.tokens("p"), game.tokens("q")) == ([Token()], [Token("Blue")] * 2)


def test_names_are_made_distinct(load):
    net = load(place("1", name="a/b"), place("2", name="x"), place("x (2)"), transition("3", name="x"))
    assert [*net.places, *net.transitions] == ["a%2Fb", "x (2) (2)", "x (2)", "x (3)"]


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        (arc("p", "q"), "joins a place and a transition"),
        (arc("p", "tt"), "no place or transition 'tt'; did you mean 't'"),
        (arc("t", "q", attributes='type="inhibitor"'), "from a place to a transition"),
        (arc("p", "t", attributes='type="transport"'), "'transport' are not supported"),
        (arc("p", "t", "#(q)"), "depend on the marking"),
        (arc("p", "t", "1.5"), "whole number"),
        (arc("p", "t", "1,5"), "pairs such as"),
        (arc("p", "t", "[2,5]"), "time intervals"),
        (arc("p", "t", inner="<hlinscription/>"), "high-level"),
        (place("p"), "'p' is used twice"),
        (place("r", -1), "not negative"),
        (place("r", 3, capacity=2), "more tokens than its capacity"),
        (transition("u", timed="true"), "needs a <rate>"),
        (transition("u", timed="maybe"), "true or false"),
        (transition("u", timed="true", rate="1e999"), "finite"),
        (transition("u", timed="false", rate=0), "above 0"),
        ('<referencePlace id="r" ref="r"/>' + arc("r", "t"), "leads back to itself"),
        ('<referencePlace id="r" ref="t"/>', "a node of the other kind"),
        ('<outputArc source="p" target="t"/>', "runs the wrong way"),
        (arc("p", "t", 2, attributes='type="reset"'), "cannot have a weight"),
        (arc("p", "t", 2, attributes='weight="3"'), "different values: 3 and 2"),
        (place("r", 1).replace("<place", '<place initialMarking="2"'), "different values"),
        (place("r", capacity="Red,1"), "for each colour"),
        ('<token id="Red" enabled="false"/>' + place("r", "Red,1"), "'Red', whose <token> is not enabled"),
        ('<definition name="a" expression="1"/><definition name="a" expression="2"/>', "two values"),
        (transition("u", rate=2).replace("<value>", "<text>3</text><value>"), "both as '3' and as '2'"),
        (transition("u", timed="true", rate=2, weight=3), "cannot have a <weight>"),
        (transition("u", timed="false", rate=2, weight=3), "<weight> differs"),
        (transition("u", tagged="true"), "tagged tokens"),
        ('<transition id="u" guard="x &gt; 1"/>', "guards are not supported"),
        ('<transition id="u"><toolspecific tool="PIPE" rateDefinition="mu"/></transition>', "'mu'"),
    ],
)
def test_bad_input_gives_file_line_and_cause(load, part, cause):
    with pytest.raises(ModelError, match=rf"net\.pnml:7: .*{re.escape(cause)}"):
        load(MOVE, part)


def test_entities_are_refused(load):
    with pytest.raises(ModelError, match="entities are never expanded"):
        load('<!DOCTYPE pnml [<!ENTITY n "3">]><pnml><net>', place("p", "&n;"), "</net></pnml>", whole=True)


PROJECT = """<project><gspn name="g"><nodes>
<constant name="N" value="3"/><place name="p" marking="N"/><place name="q"/>
<transition name="t" type="EXP" delay="0.5"/><transition name="u" type="GEN" delay="I[2]"/>
<transition name="v" type="IMM" weight="2" priority="3"/>
</nodes><edges><arc kind="INPUT" tail="p" head="t"/><arc kind="OUTPUT" tail="t" head="q" mult="2"/>
<arc kind="INPUT" tail="q" head="u"/><arc kind="INPUT" tail="q" head="v"/>
<arc kind="INHIBITOR" tail="p" head="v"/>
</edges></gspn></project>"""


def test_a_greatspn_project(load):
    net = load(PROJECT, whole=True)
    t, u, v = net.transitions.values()
    assert (t.law, t.servers, u.law, v.weight, v.priority) == (Exponential(0.5), math.inf, Fixed(2), 2, 3)
    assert state_space(net).bounds == {"p": 3, "q": 6}


def test_attributes_that_greatspn_does_not_use_get_a_word(load):
    with pytest.warns(EoopnWarning, match="'nservers' of GEN transitions is not used"):
        net = load(PROJECT.replace('type="GEN"', 'type="GEN" nservers="2"'), whole=True)
    assert net.transitions["u"].servers == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_nets_are_known_by_their_content(tmp_path, encoding):
    texts = {"a.xml": f"<pnml><net>{MOVE}</net></pnml>", "b.txt": '{"format": 1, "net": {"name": "n"}}'}
    texts |= {"c.xml": "<opsa-mef/>", "d.json": '{"format": 1, "components": {"net": {}}}'}
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding=encoding)
    assert [is_net_file(tmp_path / name) for name in (*texts, "missing.xml")] == [
        True,
        True,
        False,
        False,
        False,
    ]
    assert [len(load_net(tmp_path / name).places) for name in ("a.xml", "b.txt")] == [2, 0]


def exported(net, tmp_path):
    save_net(net, tmp_path / "out.pnml")
    return load_net(tmp_path / "out.pnml")


def test_mangled_files_give_only_clean_errors(load, tmp_path):
    exported(
        Net("n", kind="k")
        .place("p", tokens=2)
        .add(Delay("t", Take("p"), law=Uniform(1, 2)))
        .stop_when(Read("p", count=3)),
        tmp_path,
    )
    stochastic = (
        place("p", "Default,2", capacity=4)
        + transition("t", timed="true", rate=2, priority=1)
        + arc("p", "t", 2)
    )
    sources = [PROJECT, f"<pnml><net>{stochastic}</net></pnml>", (tmp_path / "out.pnml").read_text("utf-8")]
    words = [
        "",
        "0",
        "-1",
        "1e400",
        "nan",
        "²",
        "9" * 5000,
        "1/0",
        ",",
        ";",
        "p",
        "t",
        "place",
        "text",
        "page",
        "IMM",
    ]
    draw, loaded = random.Random(1), 0
    for _ in range(500):
        pieces = re.split(r'([<>"/])', draw.choice(sources))
        for at in draw.sample(range(0, len(pieces), 2), draw.choice([1, 1, 2])):
            pieces[at] = draw.choice(words) if pieces[at - 1] in '">' else pieces[at]
        with warnings.catch_warnings(action="ignore", category=EoopnWarning):
            try:
                TokenGame(load(*pieces, whole=True)).step()
                loaded += 1
            except ModelError as error:
                assert error.file  # noqa: PT017
    assert 50 < loaded < 450


def test_a_net_without_timing_is_written_as_standard_pnml(load, tmp_path):
    assert state_space(exported(load(MOVE), tmp_path)).markings == 4
    tags = {etree.QName(each).localname for each in etree.parse(tmp_path / "out.pnml").iter()}
    assert tags == {
        "pnml",
        "net",
        "page",
        "place",
        "transition",
        "arc",
        "name",
        "text",
        "initialMarking",
        "graphics",
        "position",
    }


def test_counts_beside_pipes_timing_are_written_where_pipe_and_storm_look(tmp_path):
    net = Net().place("p", tokens=3).add(Delay("t", Take("p", count=2), law=Exponential(1)))
    assert exported(net, tmp_path).transitions["t"].arcs == (Take("p", count=2),)
    tree = etree.parse(tmp_path / "out.pnml")
    found = [tree.findtext(f".//{{*}}{name}/{{*}}value") for name in ("initialMarking", "inscription")]
    assert found == ["Default,3", "Default,2"]


def test_arcs_that_no_token_reaches_are_kept(load, tmp_path):
    arcs = arc("empty", "u", 2) + arc("u", "p") + arc("empty", "t", attributes='type="inhibitor"')
    net = load(MOVE, place("empty", name="in/out"), transition("u"), arcs)
    back = exported(net, tmp_path)
    assert back.places == net.places
    assert [set(each.arcs) for each in back.transitions.values()] == [
        set(each.arcs) for each in net.transitions.values()
    ]


def test_random_nets_keep_their_markings_and_rates(tmp_path):
    compared = 0
    for seed in range(25):
        net = random_net(seed, queues=False)
        try:
            exact = solve_net(net, {name: Firings(name) for name in net.transitions}, until=2)
            back = exported(net, tmp_path)
        except (Unsupported, eoopn.RunawayError):
            continue
        found = solve_net(back, {name: Firings(name) for name in back.transitions}, until=2)
        for name, estimate in exact.items():
            total = sum(each.value for variant, each in found.items() if variant.split()[0] == name)
            assert total == pytest.approx(estimate.value, rel=1e-9)
        assert state_space(back, timed=True).markings == state_space(net, timed=True).markings
        compared += 1
    assert compared > 10


def test_an_exported_model_has_its_reliability(tmp_path):
    net = exported(eoopn.assemble(eoopn.load(CASES / "four-components.yaml")), tmp_path)
    success = next(
        name for name in net.places if name.startswith("multi-mission.result") and "success" in name
    )
    found = eoopn.measure(net, {"r": Reached(Read(success))}, runs=100_000, seed=1, workers=1)
    assert_agrees(found["r"], EXPECTED["four-components"]["reliability"])


def test_an_exported_comparison_has_the_same_markings(tmp_path):
    phases = [{"name": "use", "duration": 2, "works": "a | b"}]
    missions = {
        "low": {"phases": phases},
        "high": {"importance": 2, "start": 1, "phases": [{**phases[0], "works": "a"}]},
    }
    model = eoopn.Model(defaults={"failure": {"rate": 1}}, components={"a": {}, "b": {}}, missions=missions)
    net = eoopn.assemble(model)
    before, after = state_space(net), state_space(exported(net, tmp_path))
    assert (after.markings, after.edges, after.stopped_markings) == (
        before.markings,
        before.edges,
        before.stopped_markings,
    )


@pytest.mark.parametrize(
    "law", [Fixed(3), Uniform(1, 4), Normal(5, 1), Lognormal(1, 0.5), Gamma(2, 3), Weibull(2, 3)]
)
def test_laws_are_written_at_their_speed(law, tmp_path):
    net = exported(Net().place("p", tokens=1).add(Delay("t", Take("p"), law=law, speed=2)), tmp_path)
    assert net.transitions["t"].law.inverse(0.7) == pytest.approx(law.inverse(0.7) / 2)


@pytest.mark.parametrize(
    ("transitions", "cause"),
    [
        ([Delay("t", Take("p"), law=Weibull(2, 1), memory="carry")], "clock of 't' keeps its age"),
        ([Delay("t", Take("p"), law=5), And("u", Take("two"), restarts="t")], "clock of 't' is restarted"),
        ([Delay("t", Take("p"), Put("two"), law=1)], "full place 'two' replaces the oldest"),
        (
            [Delay("t", Take("p"), Put("two", Token("a")), law=1)],
            "'two' keeps tokens of several colours in order",
        ),
    ],
)
def test_a_lossy_export_is_refused(transitions, cause, tmp_path):
    net = Net().place("p", tokens=1).place("two", tokens=2, capacity=2).add(*transitions)
    with pytest.raises(Unsupported, match=cause):
        exported(net, tmp_path)
    assert not list(tmp_path.iterdir())


def test_hostile_names_stay_text(tmp_path):
    names = ['"><place id="x">', "&amp; ]]> <!--", "泵 Ω", "a\x00b"]
    net = Net(names[0]).add(Delay("<text>", *map(Take, names), law=1))
    for name in names:
        net.place(name, tokens=1)
    back = exported(net, tmp_path)
    assert (back.name, list(back.places)) == (names[0], [*names[:3], "a\ufffdb"])


@needs_public
@pytest.mark.filterwarnings("ignore:.*(weights are not used|UNIFORM is read)")
def test_public_nets_run_and_survive_export(tmp_path):
    paths = [path for path in (PUBLIC / "pnml").iterdir() if is_net_file(path)]
    assert len(paths) == 10
    for path in paths:
        net = load_net(path)
        assert TokenGame(net, seed=1).step()
        assert state_space(exported(net, tmp_path)) == state_space(net)
