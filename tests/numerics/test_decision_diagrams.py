import numpy as np
import pytest
from scipy.stats import binom

from eoopn.numerics.decision_diagrams import FALSE, DiagramStore
from eoopn.numerics.limits import DiagramTooLarge


def test_equal_functions_have_one_number():
    store = DiagramStore(3)
    a, b, c = map(store.variable, range(3))
    assert store.at_least(2, [a, b, c]) == store.at_least(
        1, [store.both(*two) for two in ((a, b), (b, c), (c, a))]
    )
    assert store.both(a, a ^ 1) == FALSE


def test_both_chances_of_a_vote_keep_their_digits():
    store, down = DiagramStore(9), np.tile([0.5, 1e-9], (9, 1))
    true, false = store.diagram(store.at_least(4, [*map(store.variable, range(9))])).chances(1 - down, down)
    np.testing.assert_allclose([true, false], [binom.cdf(5, 9, down[0]), binom.sf(5, 9, down[0])], rtol=1e-12)


def test_the_minimal_sets_of_a_vote_are_its_combinations():
    store, ones = DiagramStore(9), np.ones((9, 1))
    family = store.minimal_sets(store.at_least(4, [*map(store.variable, range(9))]))
    assert family.chances(ones, ones)[0].item() == 126  # with weights of 1, each set counts once


def test_a_store_stops_when_its_steps_run_out():
    store = DiagramStore(30, steps=20)
    with pytest.raises(DiagramTooLarge):
        store.at_least(15, [*map(store.variable, range(30))])
