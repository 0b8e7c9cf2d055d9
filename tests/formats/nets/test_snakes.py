"""SNAKES as the independent judge of the token game, and nets that come from it."""

import random
import sys
from collections import Counter

import pytest

import eoopn
from eoopn import templates
from eoopn.engine import TokenGame
from eoopn.engine.states import state_space
from eoopn.formats.nets import from_snakes, to_snakes
from eoopn.formats.nets.snakes_places import import_snakes
from eoopn.petri import And, Compare, Delay, Inhibit, Match, Net, Put, Take, Token
from eoopn.templates import BOARD, Layout, health
from tests.every_feature import every_feature
from tests.random_expressions import expression_net
from tests.random_nets import random_net, replay
from tests.support import CASES

plugins = pytest.importorskip("snakes.plugins")
sn = import_snakes()


def ours(game):
    """Each place's tokens, in order where it keeps one."""
    held = {place.name: (place.capacity, game.tokens(place.name)) for place in game.net.places}
    return frozenset(
        (name, tuple(tokens) if capacity else bag(tokens)) for name, (capacity, tokens) in held.items()
    )


def theirs(judge, built):
    def tokens(place):
        values = judge.place(place.name).tokens
        if (place.capacity or 0) > 1:
            (order,) = judge.place(f"{place.name}//order").tokens
            assert bag(order) == bag(values)
            values = order
        values = [Token() if value is sn.dot else value for value in values]
        return tuple(values) if place.capacity else bag(values)

    return frozenset((place.name, tokens(place)) for place in built.places)


def bag(tokens):
    return frozenset(Counter(tokens).items())


def judged_firings(judge, built):
    """By transition and next marking. SNAKES finds them all; those of the highest priority are kept."""
    enabled = [
        (built.node(t.name.partition("//")[0]), t, mode) for t in judge.transition() for mode in t.modes()
    ]

    def rank(node):
        return (0, 0) if isinstance(node.transition, Delay) else (1, node.transition.priority)

    top, found = max((rank(node) for node, _, _ in enabled), default=None), {}
    for node, transition, mode in (each for each in enabled if rank(each[0]) == top):
        before = {place: list(place.tokens) for place, _ in (*transition.input(), *transition.output())}
        transition.fire(mode)
        found[node.path, theirs(judge, built)] = transition, mode
        for place, tokens in before.items():
            place.reset(tokens)
    return found


def judge_a_walk(net, steps, seed=0):
    """Returns the transitions that were compared."""
    game, judge, draw = TokenGame(net), to_snakes(net), random.Random(seed)
    built, path, compared = game.net, [], set()
    for _ in range(steps):
        assert ours(game) == theirs(judge, built)
        modes = [] if game.stopped else game.enabled()
        found = {}
        for mode, branch in [(each, branch) for each in modes for branch in game._chances(each)]:
            if found:
                replay(game, path)
            game.fire(mode, branch=branch)
            found[mode.node.path, ours(game)] = mode, branch
        expected = judged_firings(judge, built)
        assert found.keys() == expected.keys()
        compared |= {name for name, _ in found}
        if not found:
            break
        choice = draw.choice(list(found))
        path.append(found[choice])
        expected[choice][0].fire(expected[choice][1])
        replay(game, path)
    return compared


def test_random_nets_agree_with_snakes():
    """A shared clock runs for only one of its modes, which is timing, and so unknown to SNAKES."""
    compared = [judge_a_walk(random_net(seed, shared_clock=False), 8, seed) for seed in range(80)]
    assert sum(map(len, compared)) > 200


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
def test_random_nets_with_expressions_agree_with_snakes():
    nets = [expression_net(seed) for seed in range(12)]
    for transition in (each for net in nets for each in net.transitions.values()):
        transition.memory = "restart"  # a clock with a memory runs for only one of its modes
    assert sum(len(judge_a_walk(net, 6)) for net in nets) > 30


def test_counted_subnets_agree_with_snakes_which_keeps_no_measures():
    with pytest.warns(eoopn.EoopnWarning, match="SNAKES does not keep the measures 'working'"):
        assert {"tool3/work", "bring"} <= judge_a_walk(every_feature(), 8)


def test_the_judge_notices_a_wrong_rule(monkeypatch):
    monkeypatch.setattr("eoopn.engine.marking.Marking.passes", lambda self, link: True)
    net = Net().place("p", tokens=1).add(Delay("t", Take("p"), Inhibit("p"), law=1))
    with pytest.raises(AssertionError):
        judge_a_walk(net, 1)


MODEL = eoopn.Model(
    defaults={"failure": {"rate": 0.3}, "repair": {"rate": 0.5}},
    components={"a": {}, "b": {}},
    allocation="adaptive",
    missions={
        "low": {
            "phases": [
                {"name": "one", "duration": 2, "works": "a | b"},
                {"name": "two", "duration": 2, "works": "a"},
            ]
        },
        "high": {"importance": 2, "start": 1, "phases": [{"name": "only", "duration": 2, "works": "a & b"}]},
    },
)
LAYOUT = Layout(MODEL)
LANE = next(lane for lane in LAYOUT.lanes if lane.name == "low")
PHASE = LANE.mission.phases[0]
TEMPLATES = {
    "component": lambda: templates.component(LAYOUT, "a"),
    "phase logic": lambda: templates.phase_logic(LAYOUT, LANE, PHASE),
    "phase execution": lambda: templates.phase_execution(LAYOUT, LANE, PHASE),
    "mission": lambda: templates.mission(LAYOUT, LANE),
    "multi-mission": lambda: templates.multi_mission(LAYOUT),
}


@pytest.mark.parametrize("name", TEMPLATES)
def test_each_template_agrees_with_snakes(name):
    """Its surroundings are played by transitions that put the model's messages on the broadcast place."""
    claims = [LANE.token(state, PHASE) for state in ("asking", "holding")]
    held = LAYOUT.contest.resource_token(0, LAYOUT.contest.claim_of(claims[1]))
    healths = [health(part, state) for state in ("failed", "up") for part in "ab"]
    script = [*claims, held, *healths, *healths[:2], LANE.token("blocked", PHASE)]
    net = TEMPLATES[name]()
    own = {node.path for node in net.build().nodes}
    net.place("turn", tokens=Token(n=0))
    for at, each in enumerate(script):
        turn = Take("turn", Match(n=at)), Put("turn", Token(n=(at + 1) % len(script)))
        net.add(Delay(f"tell {at}", *turn, Put(BOARD, each), law=1))
    compared = set().union(*(judge_a_walk(net, 25, seed) for seed in range(2)))
    assert len(compared & own) >= 3


@pytest.mark.parametrize("case", [None, "one-crew", "warm-standby-switch"])
def test_assembled_models_agree_with_snakes(case):
    net = eoopn.assemble(eoopn.load(CASES / f"{case}.yaml") if case else MODEL)
    compared = judge_a_walk(net, 45, seed=1)
    assert len(compared) > 12
    assert case or any(isinstance(net.build().node(path).transition, Compare) for path in compared)


def test_names_are_never_evaluated():
    name = "__import__('sys').exit(1)\n\"'"
    net = Net(name).place(name, tokens=Token(name)).place("x0")
    net.add(And(f"{name}!", Take(name, Match(id=name)), Put("x0"), guard=lambda b: b[name].id == name))
    assert judge_a_walk(net, 2) == {f"{name}!"}


def test_a_plain_net_has_plain_arcs():
    net = Net().place("p", tokens=40).place("q").add(Delay("t", Take("p", count=20), Put("q"), law=1))
    judge = to_snakes(net)
    judge.transition("t").fire(sn.Substitution())
    assert (len(judge.place("p").tokens), list(judge.place("q").tokens)) == (20, [sn.dot])


def snakes_net(places, **transitions):
    net = sn.PetriNet("theirs")
    for name, tokens in places.items():
        net.add_place(sn.Place(name, tokens))
    for name, (guard, inputs, outputs) in transitions.items():
        net.add_transition(sn.Transition(name, sn.Expression(guard)))
        for arcs, add in ((inputs, net.add_input), (outputs, net.add_output)):
            for place, label in arcs.items():
                add(place, name, label)
    return net


X, Y = sn.Variable("x"), sn.Variable("y")
THEIRS = {
    "counter": lambda: snakes_net({"p": [0, 0]}, up=("x < 4", {"p": X}, {"p": sn.Expression("x + 1")})),
    "sieve": lambda: snakes_net(
        {"n": range(2, 11)}, sift=("y % x == 0", {"n": sn.MultiArc([X, Y])}, {"n": X})
    ),
    "tuples and tests": lambda: snakes_net(
        {"jobs": [("a", 1), ("b", 2), ("b", 1)], "keys": [1], "done": []},
        do=("True", {"jobs": sn.Tuple([X, Y]), "keys": sn.Test(Y)}, {"done": X}),
        turn=("True", {"keys": Y}, {"keys": sn.Expression("3 - y")}),
    ),
    "flush": lambda: snakes_net(
        {"p": [1, 2, 3], "q": [], "sum": []},
        move=("True", {"p": X}, {"q": X}),
        add=("len(all) > 1", {"q": sn.Flush("all")}, {"sum": sn.Expression("sum(all)")}),
    ),
    "inhibitor": lambda: snakes_net(
        {"p": [sn.dot] * 3, "q": []},
        put=("True", {"p": sn.Value(sn.dot), "q": sn.Inhibitor(sn.Value(sn.dot))}, {"q": sn.Value(sn.dot)}),
        take=("True", {"q": sn.Value(sn.dot)}, {}),
    ),
}


@pytest.mark.parametrize("name", THEIRS)
def test_a_snakes_net_keeps_its_markings(name):
    source = THEIRS[name]()
    initial, space = source.get_marking(), state_space(from_snakes(source))
    assert source.get_marking() == initial
    graph = sn.StateGraph(source)
    graph.build()
    assert space.markings == len(graph) > 4
    assert space.dead_markings == sum(not list(graph.successors(state)) for state in range(len(graph)))


def test_nets_come_back_from_snakes():
    for seed in range(6):
        net = random_net(seed, queues=False)
        if (space := state_space(net)).markings < 60:
            back = state_space(from_snakes(to_snakes(net)))
            assert (back.markings, back.bounds) == (space.markings, space.bounds)


def test_constant_arcs_need_no_finite_markings():
    dot = sn.Value(sn.dot)
    net = from_snakes(snakes_net({"p": [sn.dot], "q": []}, t=("True", {"p": sn.Test(dot)}, {"q": dot})))
    game = TokenGame(net)
    game.fire("t")
    game.fire("t")
    assert (game.tokens("p"), game.tokens("q")) == ([Token()], [Token()] * 2)


def moving(nets, place=None, transition=None):
    net = nets.PetriNet("theirs")
    net.add_place(nets.Place("p", [sn.dot] * 2))
    net.add_place(place or nets.Place("q", []))
    net.add_transition(transition or nets.Transition("t"))
    net.add_input("p", "t", sn.Value(sn.dot))
    net.add_output("q", "t", sn.Value(sn.dot))
    return net


def test_plugins_that_only_draw_and_compose_are_passed_over():
    names = ["pos", "clusters", "status", "ops", "synchro", "labels", "bound", "let", "modules"]
    net = moving(plugins.load(names, "snakes.nets"))
    net.transition("t").label(comment="moves a token")
    assert state_space(from_snakes(net)).markings == 3


def test_what_plugins_and_subclasses_add_is_refused_by_name():
    class Shy(sn.Transition):
        def enabled(self, binding):
            return False

    nets = plugins.load(["labels", "bound"], "snakes.nets")
    cases = {
        "place 'q' has a bound": moving(nets, place=nets.Place("q", [], bound=1)),
        "transition 't' has its own method 'enabled'": moving(sn, transition=Shy("t")),
    }
    for kind, name in (("net", "theirs"), ("place", "q"), ("transition", "t")):
        labelled, timed = moving(nets), moving(sn)
        (labelled if kind == "net" else labelled.node(name)).label(rate=3)
        (timed if kind == "net" else timed.node(name)).min_time = 3
        cases[f"{kind} '{name}' has the label 'rate'"] = labelled
        cases[f"{kind} '{name}' has the attribute 'min_time'"] = timed
    for cause, net in cases.items():
        with pytest.raises(eoopn.Unsupported, match=cause):
            from_snakes(net)


def test_a_random_expression_is_refused():
    net = snakes_net({"p": [0], "q": []}, t=("True", {"p": X}, {"q": sn.Expression("random.randrange(2)")}))
    net.declare("import random")
    with pytest.raises(eoopn.Unsupported, match="draws random numbers"):
        from_snakes(net)


def test_refusals(monkeypatch):
    endless = snakes_net({"p": [0]}, up=("True", {"p": X}, {"p": sn.Expression("x + 1")}))
    with pytest.raises(eoopn.Unsupported, match="more than 50 markings"):
        from_snakes(endless, limit=50)
    with pytest.raises(eoopn.ModelError, match="ZeroDivisionError"):
        from_snakes(snakes_net({"p": [0]}, t=("1 / x", {"p": X}, {})))
    with pytest.raises(eoopn.ModelError, match="expected a snakes"):
        from_snakes("net.pnml")
    monkeypatch.setitem(sys.modules, "snakes.nets", None)
    with pytest.raises(eoopn.Unsupported, match=r'pip install ".\[snakes\]"'):
        to_snakes(Net())
