"""State spaces against formulas, published counts, and a plain search with the token game."""

import csv
import math

import numpy as np
import pytest

import eoopn
from eoopn import Exponential, Unsupported
from eoopn.engine import TokenGame
from eoopn.engine.states import invariants, state_space, store
from eoopn.formats.nets import load_net, pnml_reader, pnpro
from eoopn.formats.safe_xml import read_xml
from eoopn.petri import And, Delay, Inhibit, Net, Put, Read, Take, Token
from tests.random_expressions import expression_net
from tests.random_nets import marking_of, played, random_net
from tests.support import CASES, PUBLIC, WORKED, needs_public

RATE = Exponential(1)


def ring(stations, tokens):
    net = Net()
    for n in range(stations):
        net.place(f"p{n}", tokens=0 if n else tokens)
        net.add(Delay(f"t{n}", Take(f"p{n}"), Put(f"p{(n + 1) % stations}"), law=RATE))
    return net


@pytest.mark.parametrize(("stations", "tokens"), [(1, 1), (3, 400), (70, 2), (1200, 1), (12, 7)])
def test_tokens_in_a_ring(stations, tokens):
    space = state_space(ring(stations, tokens))
    assert space.markings == space.tangible_markings == math.comb(stations + tokens - 1, tokens)
    assert space.edges == stations * math.comb(stations + tokens - 2, tokens - 1)
    assert set(space.bounds.values()) == {tokens}
    assert [(len(each.weights), each.tokens) for each in space.invariants] == [(stations, tokens)]
    assert space.deadlock is None


def check_against_the_game(net):
    space, found = state_space(net, timed=True), played(net)
    built = net.build()
    dead = [path for choices, path, stopped in found.values() if not (choices or stopped)]
    fired = {mode.node.path for choices, _, _ in found.values() for mode, _ in choices}
    instant = [c for c, _, _ in found.values() if c and not isinstance(c[0][0].node.transition, Delay)]
    assert (space.markings, space.vanishing_markings, space.dead_markings) == (
        len(found),
        len(instant),
        len(dead),
    )
    assert space.edges == sum(len(choices) for choices, _, _ in found.values())
    assert space.never_enabled == [node.path for node in built.nodes if node.path not in fired]
    counts = np.array([list(map(len, marking)) for marking in found])
    assert list(space.bounds.values()) == list(counts.max(axis=0))
    assert space.max_tokens_per_marking == counts.sum(axis=1).max()
    assert not dead or len(space.deadlock.path) == min(map(len, dead))
    for each in space.invariants:
        assert set(counts @ [each.weights.get(place.name, 0) for place in built.places]) == {each.tokens}
    return space.markings


def test_random_nets_agree_with_the_token_game():
    nets = [net for net in map(random_net, range(90)) if state_space(net, timed=True).markings < 40]
    assert sum(map(check_against_the_game, nets)) > 500


def test_random_nets_with_expressions_agree_with_the_token_game():
    nets = [net for net in map(expression_net, range(12)) if state_space(net, timed=True).markings < 60]
    assert sum(map(check_against_the_game, nets)) > 100


def untimed_markings(net):
    """By the token game's rules for arcs and guards alone."""
    game, found = TokenGame(net), {}
    waiting = [game.marking]
    for marking in waiting:
        game.marking = marking
        if (key := marking_of(game)) not in found:
            found[key] = [] if game.stopped else [x for n in game.net.nodes for x in game._find_modes(n)]
            waiting += [after(game, marking, x, branch) for x in found[key] for branch in game._chances(x)]
            game.marking = marking
    return found


def after(game, marking, mode, branch):
    game.marking, new = marking, marking.copy()
    for move in game._counted(mode.node, mode.takes()):
        new.take(*move)
    for place in mode.node.clears:
        new.clear(place)
    for move in game._counted(mode.node, mode.puts(branch)):
        new.put(*move)
    return new


def test_the_untimed_search_of_random_nets_with_expressions_agrees_with_a_plain_one():
    spaces = [(net, state_space(net, timed=False)) for net in map(expression_net, range(12))]
    small = [(space, untimed_markings(net)) for net, space in spaces if space.markings < 100]
    assert sum(len(found) for _, found in small) > 100
    for space, found in small:
        assert (space.markings, space.max_tokens_per_marking) == (
            len(found),
            max(sum(map(len, marking)) for marking in found),
        )


def test_a_net_that_is_bounded_only_with_its_timing_is_searched_with_it(monkeypatch):
    monkeypatch.setattr("eoopn.engine.states.pumping._FIRST_LOOK", 100)
    net = load_net(WORKED / "batches.net.yaml")
    with pytest.warns(eoopn.EoopnWarning, match="place 'door' is unbounded.*as --timed does"):
        assert state_space(net) == state_space(net, timed=True)
    with pytest.raises(Unsupported, match=r"with them \(--timed\) the net has 49 markings"):
        state_space(net, timed=False)
    with pytest.raises(Unsupported, match="stopped: place 'belt' is unbounded, since 'load' can fire"):
        state_space(load_net(WORKED / "conveyor.net.yaml"))


def test_an_assembled_model_with_a_queue_agrees_with_the_token_game():
    assert check_against_the_game(eoopn.assemble(eoopn.load(CASES / "one-crew.yaml"))) > 100


@pytest.mark.parametrize("allocation", ["planned", "adaptive"])
def test_a_comparison_agrees_with_the_token_game(allocation):
    phases = [{"name": "use", "duration": 2, "works": "a"}]
    missions = {"low": {"phases": phases}, "high": {"importance": 2, "start": 1, "phases": phases}}
    model = eoopn.Model(components={"a": {"failure": {"rate": 1}}}, missions=missions, allocation=allocation)
    assert check_against_the_game(eoopn.assemble(model)) > 100


def test_priorities_count_only_when_timed():
    net = Net().place("start", tokens=1).place("a").place("b").place("c")
    net.add(And("high", Take("start"), Put("a"), priority=2), And("low", Take("start"), Put("b")))
    net.add(Delay("slow", Take("start"), Put("c"), law=RATE))
    untimed, timed = state_space(net), state_space(net, timed=True)
    assert (untimed.markings, untimed.tangible_markings, untimed.vanishing_markings) == (4, 1, 1)
    assert (untimed.never_enabled, timed.never_enabled, timed.markings) == ([], ["low", "slow"], 2)


def test_the_path_to_a_deadlock_is_shortest_and_can_be_played():
    net = ring(6, 1).place("end")
    net.add(Delay("late", Take("p5"), law=RATE), Delay("early", Take("p2"), Put("end", count=3), law=RATE))
    deadlock, game = state_space(net).deadlock, TokenGame(net)
    assert [game.fire(step.transition).transition for step in deadlock.path] == ["t0", "t1", "early"]
    assert (game.enabled(), deadlock.marking, len(marking_of(game)[-1])) == ([], {"end": 3}, 3)


def test_invariants_are_minimal_and_weighted():
    net = (
        Net().place("idle", tokens=3).place("reading").place("writing").place("locks", tokens=3).place("log")
    )
    net.add(
        Delay("read", Take("idle"), Take("locks"), Put("reading"), law=RATE),
        Delay("has read", Take("reading"), Put("idle"), Put("locks"), law=RATE),
        Delay(
            "write",
            Take("idle"),
            Take("locks", count=3),
            Inhibit("log"),
            Put("writing"),
            Put("log"),
            law=RATE,
        ),
        Delay("has written", Take("writing"), Put("idle"), Put("locks", count=3), law=RATE),
    )
    assert [(each.weights, each.tokens) for each in state_space(net).invariants] == [
        ({"idle": 1, "reading": 1, "writing": 1}, 3),
        ({"reading": 1, "writing": 3, "locks": 1}, 3),
    ]


def test_too_many_invariants_are_not_listed(monkeypatch):
    net = Net()
    for n in range(8):  # one place from each pair makes an invariant
        net.place(f"a{n}").place(f"b{n}")
        net.add(
            Delay(
                f"t{n}", Take(f"a{n}"), Take(f"b{n}"), Put(f"a{(n + 1) % 8}"), Put(f"b{(n + 1) % 8}"), law=1
            )
        )
    assert len(state_space(net).invariants) == 2**8
    monkeypatch.setattr(invariants, "MAX_WORK", 1000)
    assert state_space(net).invariants is None


def test_the_limit_is_exact_and_names_a_growing_place():
    assert state_space(ring(2, 1999), limit=2000).markings == 2000
    with pytest.raises(Unsupported, match=r"more than 1,999 markings$"):
        state_space(ring(2, 1999), limit=1999)
    endless = Net().place("tap", tokens=1).place("pool").add(Delay("drip", Read("tap"), Put("pool"), law=1))
    with pytest.raises(Unsupported, match="more than 5,000 markings; place 'pool' may be unbounded"):
        state_space(endless, limit=5000)


def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(store, "MAX_BYTES", 2**20)
    with pytest.raises(Unsupported, match="fill the limit of 1 MB"):
        state_space(ring(3, 400))


def test_endless_colours_are_refused(monkeypatch):
    monkeypatch.setattr("eoopn.engine.unfolding.MAX_COLOURS", 100)
    net = Net().place("p", tokens=Token(n=0))
    net.add(Delay("count", Take("p"), Put("p", lambda binding: Token(n=binding["p"]["n"] + 1)), law=1))
    with pytest.raises(Unsupported, match="'count' keeps making new colours"):
        state_space(net)


def test_an_empty_net_has_one_dead_marking():
    space = state_space(Net())
    assert (space.markings, space.dead_markings, space.deadlock.path) == (1, 1, [])


@needs_public
@pytest.mark.filterwarnings("ignore:.*(weights are not used|UNIFORM is read)")
def test_every_public_count():
    with open(PUBLIC / "pnml" / "expected.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for name in {row["file"] for row in rows}:
        path = PUBLIC / "pnml" / name
        found = state_space(load_net(path)).to_dict()
        read = pnpro.read_pnpro if name.endswith(".pnpro") else pnml_reader.read_pnml
        transitions = read(read_xml(path)).transitions.values()
        found |= {
            "reachable_markings": found["markings"],
            "reachability_edges": found["edges"],
            "arcs": sum(len(each.arcs) for each in transitions),
            "immediate_transitions": sum(each.law is None for each in transitions),
        }
        expected = {r["measure"].removeprefix("gspn_"): int(r["value"]) for r in rows if r["file"] == name}
        assert {measure: found[measure] for measure in expected} == expected, name
