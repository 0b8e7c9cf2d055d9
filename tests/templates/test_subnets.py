"""The templates alone, swapped and extended, and the paper's timetable read off a trace."""

from math import exp

import pytest
from scipy.linalg import expm

import eoopn
from eoopn import templates
from eoopn.engine import Reached, TokenGame, Tokens
from eoopn.petri import And, Inhibit, Net, Put, Read, Take, Token
from eoopn.templates import BOARD, Layout, health
from tests.support import assert_agrees

PAIR = eoopn.Model(
    defaults={"failure": {"rate": 0.3}, "repair": {"rate": 0.5}},
    components={"a": {}, "b": {}},
    phases=[eoopn.Phase("one", 2, works="a | b"), eoopn.Phase("two", 3, works="a & b")],
)
LAYOUT = Layout(PAIR)
(LANE,) = LAYOUT.lanes
ONE, TWO = LANE.mission.phases


def hosted(subnet, *tokens):
    """The subnet under a broadcast place that starts with these tokens, and its ports as places."""
    net = Net().broadcast(BOARD, tokens=tokens)
    for port in sorted(subnet.ports):
        net.place(port, tokens=dict(subnet.places[port].tokens))
    return net.include("it", subnet)


def test_a_component_alone_has_its_availability(engine):
    net = hosted(templates.component(LAYOUT, "a"), LANE.token("holding", ONE))
    runs = {"compiled": 50_000, "reference": 300}[engine]
    down = eoopn.measure(net, {"down": Tokens("it/failed")}, until=5, runs=runs, seed=1, engine=engine)[
        "down"
    ]
    assert_agrees(down, 0.375 * (1 - (1 - exp(-4)) / 4))


def test_a_component_that_nobody_holds_does_not_fail():
    assert TokenGame(templates.component(LAYOUT, "a"), seed=1).run(until=1000) == []


@pytest.mark.parametrize(("down", "faults"), [("", 0), ("a", 0), ("b", 0), ("ab", 1)])
def test_phase_logic_alone(down, faults):
    tokens = [health(name, "failed" if name in down else "up") for name in "ab"]
    game = TokenGame(hosted(templates.phase_logic(LAYOUT, LANE, ONE), LANE.token("holding", ONE), *tokens))
    game.run()
    assert len(game.tokens("fault")) == faults


def test_phase_execution_alone():
    game = TokenGame(templates.phase_execution(LAYOUT, LANE, TWO))
    game.run()
    assert (game.time, len(game.tokens("done")), game.tokens("result")[0].state) == (3, 1, "success")


@pytest.mark.parametrize(("state", "time", "report"), [("up", 5, "success"), ("failed", 2, "component")])
def test_a_mission_alone(state, time, report):
    game = TokenGame(hosted(templates.mission(LAYOUT, LANE), health("a", state)))
    game.run()
    assert game.time == time
    assert [(token.state, token["task"]) for token in game.tokens("report")] == [(report, "two")]


def test_the_multi_mission_net_alone_starts_missions_by_their_chance():
    net = templates.multi_mission(Layout(eoopn.example("two-missions").set(b_chance=0.3)))
    started = eoopn.measure(net, {name: Reached(Read(f"start {name}")) for name in "AB"}, runs=50_000, seed=1)
    assert started["A"].value == 1
    assert_agrees(started["B"], 0.3)


def test_table_3_of_wu_is_in_the_trace():
    net = eoopn.assemble(eoopn.example("two-missions")).build()
    traces = (TokenGame(net, seed=seed).run() for seed in range(100))
    trace = next(each for each in traces if not any(f.transition.endswith("/fail") for f in each))
    holder, held_from = {}, {}
    for firing in trace:
        for _, token, _ in firing.put:
            if token.id.startswith("holder:"):
                holder[int(token.id.removeprefix("holder:c"))] = token.get("task")
        tasks = set(holder.values()) - {None}
        held_from[firing.time] = {task: {c for c in holder if holder[c] == task} for task in tasks}
    del held_from[540]
    assert held_from == {
        0: {"B1": {7, 8, 9, 10, 11, 12}},  # A1 is common with B1, and shares them
        100: {"A2": {1, 2, 3, 4, 5, 6, 9}, "B1": {7, 8, 10, 11, 12}},
        200: {"A2": {2, 5, 6, 9, 10, 11, 12}, "B2": {1, 3, 4}},
        260: {"B2": {1, 2, 3, 4, 5, 6}},
        380: {"B3": {1, 2, 7, 8, 9, 10, 11, 12}},
    }
    (lost,) = (firing for firing in trace if firing.transition == "multi-mission/record A")
    assert (lost.time, lost.put[0][1].state, lost.put[0][1]["task"]) == (260, "activation", "A3")


def test_a_hand_edit_moves_the_compiled_result_to_its_closed_form():
    model = PAIR.replace(components={n: {} for n in "abc"}, phases=[eoopn.Phase("p", 8, works="a | b | c")])
    net = eoopn.assemble(model).place("fitter", tokens=1)
    for name in "abc":  # only one repair at a time
        failed, served = f"component {name}/failed", f"served {name}"
        net.place(served).add(
            And(f"serve {name}", Take("fitter"), Read(failed), Inhibit(served), Put(served))
        )
        net.connect(f"component {name}/repair", Take(served), Put("fitter", Token()))

    def exact(second_repair):
        rates = [[-0.9, 0.9, 0], [0.5, -1.1, 0.6], [0, second_repair, -0.3 - second_repair]]
        return expm([[8 * rate for rate in row] for row in rates])[0].sum()

    edited = eoopn.simulate(model, net=net, runs=200_000, seed=1)
    assert edited.engine == "compiled"
    assert_agrees(edited.reliability, exact(0.5))
    assert_agrees(eoopn.simulate(model, runs=200_000, seed=1).reliability, exact(1.0))


def test_a_swapped_template_is_the_one_that_runs():
    def lenient(layout, lane, phase):
        return Net().port("fault") if phase.name == "two" else templates.phase_logic(layout, lane, phase)

    result = eoopn.simulate(PAIR, net=eoopn.assemble(PAIR, logic=lenient), runs=100_000, seed=1)
    assert_agrees(result.reliability, expm([[-1.2, 1.2], [1.0, -1.6]])[0].sum())


def test_a_template_that_is_deaf_to_a_shock_is_refused():
    model = PAIR.replace(common_cause={"surge": {"failure": {"rate": 1}, "hits": ["a"]}})

    def deaf(_, name):
        return Net().broadcast(BOARD, tokens=health(name, "up"))

    with pytest.raises(eoopn.NetError, match="must answer Request"):
        eoopn.assemble(model, components={"a": deaf})
