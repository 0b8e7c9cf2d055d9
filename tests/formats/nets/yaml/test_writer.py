"""Nets that are saved as net files load back the same, and fit the schema."""

import json

import jsonschema
import pytest
from scipy import stats

import eoopn
from eoopn import ModelError, Unsupported
from eoopn.engine import TokenGame
from eoopn.formats import net_schema
from eoopn.formats.nets.yaml.document import NetDocument
from eoopn.petri import And, By, Copy, Delay, Match, Net, Put, Read, Take, Token
from eoopn.petri.tokens import Condition
from tests.every_feature import every_feature
from tests.random_expressions import expression_net
from tests.random_nets import random_net
from tests.support import CASES, ROOT, WORKED

pytestmark = pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
VALIDATOR = jsonschema.Draft202012Validator(net_schema())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "saved.net.yaml"


def trace(net, steps=25):
    game = TokenGame(net, seed=1)
    return [str(game.step()) for _ in range(steps)], [game.tokens(place.name) for place in game.net.places]


def reloaded(net, path, steps=25, *, validate=True):
    eoopn.save_net(net, path)
    if validate:
        VALIDATOR.validate(NetDocument(path.read_text("utf-8")).data)
    back = eoopn.load_net(path)
    assert trace(back, steps) == trace(net, steps)
    return back


def test_an_assembled_net_gives_its_models_result_and_no_others(path):
    parts = {name: {"failure": {"rate": 0.02}, "repair": {"mean": 3}} for name in "ab"}
    missions = {name: {"phases": [{"name": "p", "duration": 9, "works": "a | b"}]} for name in "MN"}
    model = eoopn.Model.from_dict({"allocation": "adaptive", "components": parts, "missions": missions})
    net = eoopn.assemble(model).transition("tick", delay=4)
    back = reloaded(net, path)
    results = [eoopn.simulate(model, net=each, runs=20, seed=1, engine="reference") for each in (net, back)]
    assert results[0].reliability == results[1].reliability
    assert [n.may_be_dead for n in back.build().nodes] == [n.may_be_dead for n in net.build().nodes]
    with pytest.raises(ModelError, match="another model"):
        eoopn.simulate(model.replace(allocation="planned"), net=back)


@pytest.mark.parametrize("case", ["one-crew", "cold-standby-weibull"])
def test_assembled_cases_play_the_same(case, path):
    net = eoopn.assemble(eoopn.load(CASES / f"{case}.yaml"))
    assert reloaded(net, path, 100, validate=False).build().subnets == net.build().subnets


@pytest.mark.parametrize("seed", range(4))
def test_random_nets_play_the_same(seed, path):
    for net in (random_net(seed), expression_net(seed, laws="general")):
        back = reloaded(net, path, validate=seed < 2)
        assert (back.parameters, back.measures, back.stop) == (net.parameters, net.measures, net.stop)


def test_expressions_and_counted_subnets_are_kept_as_written(path):
    net = every_feature()
    back = reloaded(net, path)
    assert (back.description, back.time_unit, back.parameters) == (net.description, "h", net.parameters)
    assert trace(back.set(n=2, lam=0.5)) == trace(net.set(n=2, lam=0.5))


def test_a_plain_net_is_written_as_one_would_write_it(path, cli):
    assert cli("convert", WORKED / "repairmen.net.yaml", "--set", "n=4", "-o", path).exit_code == 0
    given = (WORKED / "repairmen.net.yaml").read_text()
    assert path.read_text() == "format: 1\nname: repairmen\n" + given.replace("n: 6", "n: 4")


def test_equal_subnets_are_one_template(path):
    part = Net("part").port("p").add(Delay("t", Take("p"), law=1))
    net = (
        Net().place("p", tokens=3).include("a", part).include("b", part).include("c", part.copy().place("q"))
    )
    reloaded(net, path, 3)
    assert list(NetDocument(path.read_text()).data["templates"]) == ["part", "part 2"]


ODD = [
    "true",
    "null",
    "1e3",
    "007",
    "a: b",
    "a, b",
    "#x",
    "'\"",
    "-",
    "*x",
    "é",
    "e\u0301",
    "a\xa0b",
    "\U0001f600",
]


def test_odd_names_and_values_are_kept(path):
    values = [
        *ODD,
        " a\n",
        "",
        "k",
        "> 1",
        "p.x",
        2.5,
        True,
        None,
        float("inf"),
        (1, ("a",)),
        frozenset("ab"),
    ]
    tokens = [Token(count=value, token=at) for at, value in enumerate(values)]
    net = Net("a\nb", parameters={"k": 1}).place("p", tokens=tokens).port("last", tokens=1)
    for name in ODD:
        net.place(name, tokens=Token(name, name))
    twice = Match.of([(Condition("token", frozenset(range(30))), Condition("token", frozenset([3]), True))])
    arcs = Read("true", name="a"), Take("p", twice), Read("null", name="b"), Put("é", Copy("p", count="p.x"))
    net.add(Delay("t", *arcs, law=By("count", {value: at for at, value in enumerate(values)}, of="p")))
    back = reloaded(net, path, 30)
    assert (back.name, list(back.places.values())) == (net.name, list(net.places.values()))


@pytest.mark.parametrize(
    ("transition", "message"),
    [
        (Delay("t", Take("p"), law=stats.chi2(3)), "transition 't'.*holds the laws"),
        (And("t", Take("p"), Put("p", Token(at=object))), "transition 't'.*a field holds"),
        (And("t", Take("p"), Put("p", lambda bound: Token(n=bound["p"]["n"] * 2**99))), "transition 't'"),
        (And("t ", Take("p")), "transition 't '.*space at one end"),
        (Delay("t", Read("p"), law=1, servers="1 + p"), r"t\.servers.*takes none"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(path, transition, message):
    with pytest.raises(Unsupported, match=message):
        eoopn.save_net(Net().place("p", tokens=Token(n=1)).add(transition), path)
    assert not path.exists()


def test_the_schema_accepts_the_examples_and_worked_files(cli):
    printed = json.loads(cli("schema", "--net").stdout)
    jsonschema.Draft202012Validator.check_schema(printed)
    assert printed == VALIDATOR.schema
    for file in [*(ROOT / "nets").glob("*.net.yaml"), *WORKED.glob("*.net.yaml")]:
        VALIDATOR.validate(NetDocument(file.read_text("utf-8")).data)


@pytest.mark.parametrize(
    "text",
    [
        "places: {a: -1}",
        "places: {a: {capacity: 2}}",
        "transitions: {t: {rate: 1}}",
        "transitions: {t: {delay: 1, weight: 1}}",
        "transitions: {t: {servers: 2}}",
        "transitions: {t: {take: {a: {token: b}}}}",
        "subnets: {s: {count: 2}}",
        "measures: {m: {mean: a, total: a}}",
        "templates: {t: {stop_when: a}}",
    ],
)
def test_the_schema_rejects_mistakes(text):
    assert not VALIDATOR.is_valid(NetDocument(text).data)
