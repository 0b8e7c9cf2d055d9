"""The rules of standby blocks, for one state and for all states at once."""

from itertools import product
from typing import NamedTuple

import numpy as np

from eoopn import Model
from eoopn.exact.semantics.standby import Switching, as_votes
from eoopn.exact.semantics.truth import evaluate

SYSTEM = Model(
    components={name: {} for name in "abs"},
    standby={"A": {"units": ["a", "s"]}, "B": {"units": ["b", "s"]}},
    phases=[{"name": "p", "duration": 1, "works": "A & B"}],
).system


class SpareState(NamedTuple):
    """The block A, and the spare that it shares with B."""

    a_up: object
    s_up: object
    a_serves: object
    s_serves_a: object
    s_serves_b: object
    broken: object

    def true(self, logic):
        return evaluate(logic, {"a": self.a_up, "s": self.s_up}.__getitem__)

    def serves(self, block, unit):
        return self.a_serves if unit == "a" else self.s_serves_a if block == "A" else self.s_serves_b

    def stuck(self, block):
        return self.broken


def spare_is_called(state):
    switching, block = Switching(SYSTEM), SYSTEM.standby["A"]
    return switching.called(state, block, "s", switching.has_gap(state, block))


def test_a_spare_is_called_only_if_it_is_up_and_free_and_the_switch_works():
    states = [SpareState(*each) for each in product([False, True], repeat=6)]
    expected = [s.s_up and not (s.a_serves or s.s_serves_a or s.s_serves_b or s.broken) for s in states]
    assert [spare_is_called(state) for state in states] == expected
    assert spare_is_called(SpareState(*np.array(states).T)).tolist() == expected


def test_the_first_units_serve_until_they_are_down():
    switching = Switching(SYSTEM)
    assert switching.initial == {("A", "a"), ("B", "b")}
    state = SpareState(False, False, True, False, True, False)
    assert list(switching.leaving(state, SYSTEM.standby["A"])) == [("a", True)]


def test_blocks_that_share_a_spare_are_no_votes():
    assert as_votes(SYSTEM) == {}
