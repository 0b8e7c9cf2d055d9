"""Slips that are easily made in a net file, and what is said of them."""

import re

import pytest

import eoopn
from eoopn import EoopnError, EoopnWarning
from eoopn.petri import Net, Token

VALVES = """
parameters: {tau: 100}
templates:
  valve:
    parameters: {tau: %s}
    places: {ok: 1, crew: 1}
    transitions: {test: {take: [ok, crew], put: [ok, crew], delay: {mean: tau}}}
places: {%s: 1}
subnets: {a: {template: valve, set: {tau: tau}}, b: {template: valve}}
measures: {tests: {firings: b/test}}
"""
PUMP = """
time_unit: h
parameters: {L: 2}
places: {up: [{id: pump, wear: 0}], down: 0}
transitions:
  t: {%s}
"""
TAKE = "take: {up: {name: p}}, "


def test_a_default_that_hides_a_parameter_is_reported(net_of):
    net, text = net_of(VALVES % (100, "x")), "'tau' does not reach subnet '?b'?,"
    assert re.search(text, " ".join(eoopn.check_net(net).notes))
    with pytest.warns(EoopnWarning, match=text):
        net_of(VALVES % (100, "x"), parameters={"tau": 5})
    with pytest.warns(EoopnWarning, match=text):
        eoopn.sweep(net, {"tau": [1, 2]})
    assert not eoopn.check_net(net_of(VALVES % ("2 * tau", "x"), parameters={"tau": 5})).notes


def test_a_forgotten_port_is_warned_of(net_of):
    with pytest.warns(EoopnWarning, match="list crew under the template's ports"):
        eoopn.solve_net(net_of(VALVES % (100, "crew")))


@pytest.mark.parametrize("suffix", ["net.yaml", "net.json"])
def test_initial_tokens_work_out_fields_and_are_saved_so(net_of, tmp_path, suffix):
    tokens = "[{id: x, set: {life: L * 1 day}}, {token: y, set: {life: 50 %}, count: 2}]"
    net = net_of(f"time_unit: h\nparameters: {{L: 2}}\nplaces: {{a: {tokens}}}")
    eoopn.save_net(net, path := tmp_path / f"saved.{suffix}")
    held = eoopn.load_net(path, parameters={"L": 3}).build().places[0].tokens
    assert held == ((Token("x", life=72), 1), (Token("y", life=0.5), 2))


def test_python_takes_a_files_spelling_of_tokens():
    held = Net().place("a", tokens=[{"id": "v", "wear": 0}, "ann", Token("bob")]).places["a"].tokens
    assert [token for token, _ in held] == [Token("v", wear=0), Token("ann"), Token("bob")]


def test_check_finds_text_where_a_delay_needs_a_number(net_of):
    net = net_of(PUMP % (TAKE + "delay: {mean: p.id}"))
    assert eoopn.check_net(net).errors


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        ("take: up, delay: {rate: L * up}, servers: inf", "twice"),
        ("take: up, delay: {mean: L / up}, servers: 2", "twice"),
        (TAKE + "delay: 1, put: {down: {set: {waer: p.wear + 1}}}", "did you mean 'wear'"),
        (TAKE + "delay: 1, put: {down: {with: {waer: 1}}}", "did you mean 'wear'"),
    ],
)
def test_likely_slips_are_noted(net_of, keys, note):
    assert note in " ".join(eoopn.check_net(net_of(PUMP % keys)).notes)


@pytest.mark.parametrize(
    ("keys", "mend"),
    [
        (TAKE + "guard: wear < 2", "p.wear"),
        (TAKE + "guard: p.id == senior", '"senior"'),
        (TAKE + "put: {down: {set: {state: worn}}}", "with: {state: worn}"),
        (TAKE + "put: {down: p}", "{copy: p}"),
        (TAKE + "put: {down: {token: {life: 2 days}}}", "set: {life: 2 days}"),
        (TAKE + "delay: 1, servers: infinite", "servers: inf"),
        (TAKE + "inhibit: up > 1", "guard: not (up > 1)"),
        ("take: {down: all}", "{down: down}"),
        (TAKE + "delay: {rate: 1, servers: 2}", "beside delay"),
        (TAKE + "delay: 1, memory: resume", "write carry"),
    ],
)
def test_refusals_give_the_mend(net_of, keys, mend):
    with pytest.raises(EoopnError, match=re.escape(mend)):
        net_of(PUMP % keys)
