"""What `check_net` and `eoopn check` find in a net, and what they say they cannot decide."""

import json

import pytest

import eoopn
from eoopn.petri import And, Delay, Net, Put, Take, Token
from tests.support import WORKED

RATE = "delay: {rate: 1}"


@pytest.fixture
def written(tmp_path):
    def write(places, *transitions, more=""):
        lines = "".join(f"  {each}\n" for each in transitions)
        (path := tmp_path / "a.net.yaml").write_text(f"places: {{{places}}}\ntransitions:\n{lines}{more}\n")
        return path

    return write


@pytest.fixture
def check(written):
    return lambda *parts, **more: eoopn.check_net(eoopn.load_net(written(*parts, **more)), limit=400)


def pairs(found):
    return [(each.first, each.second) for each in found.conflicts]


def test_the_command_gives_the_structure_and_takes_parameters(cli):
    found = json.loads(cli("check", WORKED / "repairmen.net.yaml", "--set", "n=9", "--json").stdout)
    assert [found[key] for key in ("places", "transitions", "markings", "complete")] == [2, 2, 10, True]
    assert (found["parameters"]["n"], found["measures"]["working"]) == (9, "mean: up")
    assert not any(found[key] for key in ("dead_transitions", "unbounded_places", "undecided", "notes"))
    text = cli("check", WORKED / "epidemic.net.yaml").stdout
    assert text.startswith("OK: 3 places, 2 transitions, 348 markings")
    assert "Dead markings: 24. The nearest is the marking S = 23, R = 2, after 'recover', 'recover'" in text


def test_the_command_refuses_a_net_that_cannot_run(cli, written):
    done = cli("check", written("up: 2", "fail: {take: up, delay: {rate: up - 1.5}}"))
    assert (done.exit_code, done.stdout) == (2, "")
    assert (
        "transition 'fail': its rate 'up - 1.5' is -0.5, which is below 0, in the marking up = 1"
        in done.stderr
    )


def test_priorities_and_lengths_make_transitions_dead(check):
    assert check("a: 1", "now: {take: a}", f"later: {{take: a, {RATE}}}").dead_transitions == ["later"]
    watchdog = "alarm: {take: a, delay: 10}", "beat: {delay: 4, restarts: [alarm]}"
    found = check("a: 1", *watchdog)
    assert (found.dead_transitions, found.deadlock, found.complete) == (["alarm"], None, True)


def test_an_unbounded_net_has_its_other_places_and_transitions_decided_by_structure(check):
    found = check(
        "queue: 0, idle: 1, busy: 0, buffer: 0, never: 0, done: 0",
        f"arrive: {{put: queue, {RATE}}}",
        "begin: {take: [queue, idle], put: busy}",
        f"end: {{take: busy, put: [idle, buffer, done], guard: buffer < 3, {RATE}}}",
        f"ship: {{take: buffer, {RATE}}}",
        "both: {read: {busy: 2}, take: buffer}",
        "ghost: {take: never}",
        f"late: {{take: {{queue: 9999}}, {RATE}}}",
    )
    assert (found.unbounded_places, found.undecided_places) == (["queue", "done"], [])
    assert (found.dead_transitions, found.undecided_transitions) == (["both", "ghost"], ["late"])
    assert "'late' may be dead" in str(found)


@pytest.mark.parametrize(
    "transitions",
    [
        ["arrive: {put: q, delay: {rate: 'max(5000 - q, 0)'}}"],
        [f"arrive: {{put: q, {RATE}}}", "flush: {take: {q: 5000}}"],
        [f"arrive: {{put: {{q: q < 5000}}, {RATE}}}"],
        ["arrive: {put: q, delay: 1}", "flush: {take: {q: q}, delay: 5000}"],
    ],
)
def test_a_place_with_a_far_bound_is_not_called_unbounded(check, transitions):
    found = check("q: 0", *transitions)
    assert (found.complete, found.unbounded_places) == (False, [])


def test_a_place_that_only_counts_leaves_the_search_complete(check):
    found = check("up: 1, done: 0", f"work: {{read: up, put: done, {RATE}}}", f"fail: {{take: up, {RATE}}}")
    assert (found.complete, found.unbounded_places, found.dead_markings) == (True, ["done"], 1)


@pytest.mark.parametrize(
    "transitions",
    [
        ["there: {take: a, put: b}", "back: {take: b, put: a}"],
        ["there: {take: a, put: b, delay: 0}", "back: {take: b, put: a}"],
        ["there: {read: a, put: b}", f"away: {{take: b, {RATE}}}"],
    ],
)
def test_endless_loops(check, transitions):
    (error,) = check("a: 1, b: 0", *transitions).errors
    assert "endless loop of instantaneous firings" in error
    assert "'there'" in error


def test_a_loop_that_can_be_left_is_no_error(check):
    assert not check(
        "a: 1, b: 0", "there: {take: a, put: b}", "back: {take: b, put: a}", "out: {take: b}"
    ).errors


def test_expressions_with_no_value(check):
    lose = f"lose: {{take: a, put: gone, {RATE}}}"
    measures = "measures: {share: {mean: 1 / a}, wait: {time_to: 1 / a >= 1}}"
    (error,) = check("a: 2, gone: 0", lose, more=measures).errors
    assert "'share'" in error
    assert error.endswith("in the marking a = 0, gone = 2")
    (error,) = check("a: 2, gone: 0", lose, "wear: {delay: {type: weibull, shape: 2, scale: a}}").errors
    assert error.startswith("transition 'wear': its scale")
    assert not check("a: 2, gone: 0", lose, "once: {take: {a: 2}, delay: 1 / (a - 1)}").errors


def test_a_fault_that_the_lengths_may_rule_out_is_left_undecided(check):
    found = check(
        "a: 0, b: 0, start: 1, next: 0",
        f"first: {{take: start, put: [a, next], {RATE}}}",
        f"second: {{take: next, put: b, {RATE}}}",
        "short: {take: a, delay: 1}",
        "long: {take: b, delay: 5}",
        more="measures: {x: {mean: 1 / (1 - a * (1 - b - next))}}",
    )
    assert not found.errors
    assert found.undecided[0].startswith("If the lengths of the delays allow it, measure 'x'")


@pytest.mark.parametrize(
    ("tokens", "options", "expected"),
    [(1, {}, [("x", "y")]), (1, {"priority": 1}, []), (1, {"weight": 1}, []), (2, {}, [("x", "y")])],
)
def test_instantaneous_rivals(tokens, options, expected):
    net = Net().place("a", tokens=tokens).add(And("x", Take("a"), **options))
    net.add(And("y", Take("a"), weight=options.get("weight")))
    assert pairs(eoopn.check_net(net)) == expected


def test_rivals_that_do_not_disable_each_other_are_no_conflict():
    net = Net().place("a", tokens=2).place("b", tokens=1).place("c", tokens=1)
    assert not eoopn.check_net(
        net.add(And("x", Take("a"), Take("b")), And("y", Take("a"), Take("c")))
    ).conflicts


@pytest.mark.parametrize(
    ("timing", "expected"),
    [("delay: 5", [("rest", "whole")]), ("delay: 5, priority: 1", []), ("delay: 5.5", [])],
)
def test_fixed_delays_that_start_at_a_random_time_and_are_due_together(check, timing, expected):
    found = check(
        "idle: 1, a: 0, b: 0, prize: 0",
        f"begin: {{take: idle, put: [a, prize], {RATE}}}",
        "part: {take: a, put: b, delay: 2}",
        "rest: {take: [b, prize], delay: 3}",
        f"whole: {{take: prize, {timing}}}",
    )
    assert (pairs(found), found.undecided) == (expected, [])


def test_fixed_delays_that_start_apart_are_never_due_together(check):
    found = check(
        "x: 1, y: 1, a: 0, b: 0, prize: 1",
        f"to_a: {{take: x, put: a, {RATE}}}",
        f"to_b: {{take: y, put: b, {RATE}}}",
        "first: {take: [a, prize], delay: 2}",
        "second: {take: [b, prize], delay: 2}",
    )
    assert (found.conflicts, found.dead_transitions, found.complete) == ([], [], True)


def test_a_net_with_endless_colours_is_checked_by_its_structure(monkeypatch):
    monkeypatch.setattr("eoopn.engine.unfolding.MAX_COLOURS", 100)
    net = Net().place("a", tokens=Token("x", n=0))
    found = eoopn.check_net(
        net.add(Delay("up", Take("a", name="x"), Put("a", set={"n": "x.n + 1"}), delay=1))
    )
    assert (found.places, found.complete) == (1, False)
    assert "keeps making new colours" in found.undecided[0]
