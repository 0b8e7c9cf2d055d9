"""The rules of allocation, and the two ways of finding the paths that they choose from."""

import random

import pytest

import eoopn
from eoopn import Model
from eoopn.exact.bdd.path_search import PathSearch
from eoopn.exact.semantics.allocation import Allocator
from eoopn.exact.semantics.paths import Contender, MinimalPaths


def competing(*needs):
    """A mission for each (importance, logic). Each starts after those before it."""
    missions = {
        f"m{at}": {
            "importance": weight,
            "start": at,
            "phases": [{"name": "p", "duration": 9, "works": works}],
        }
        for at, (weight, works) in enumerate(needs)
    }
    return Model(components={name: {} for name in "abcdefg"}, missions=missions, allocation="planned")


def holdings(system):
    return [Contender(mission.phases[0], mission.importance) for mission in system.missions.values()]


def last_start(model, paths):
    """What the last mission is granted, when the others have been handed their components in file order."""
    allocator, (*running, starter) = Allocator(model.system, paths), holdings(model.system)
    handed = zip(running, allocator.hand_out(running), strict=True)
    return allocator.start(starter, [each._replace(held=held) for each, held in handed])


def test_free_components_go_to_the_first_that_names_them_and_common_phases_share():
    system = competing((1, "a | b"), (1, "b & c"), (1, "b | a")).system
    assert Allocator(system, MinimalPaths()).hand_out(holdings(system)) == [{"a", "b"}, {"c"}, {"a", "b"}]


@pytest.mark.parametrize(
    ("needs", "granted"),
    [
        ([(1, "a"), (1, "a | b")], ({"b"}, [{"a"}])),  # a free path
        ([(1, "a | b"), (1, "(a & c) | (b & c)")], ({"a", "c"}, [{"b"}])),  # the first in component order
        ([(1, "a | b | c | d"), (1, "(a & b) | c")], ({"c"}, [{"a", "b", "d"}])),  # the fewest taken
        ([(2, "a"), (1, "b & c"), (3, "a | (b & c)")], ({"b", "c"}, [{"a"}, None])),  # the least loss
        ([(1, "a & b"), (1, "a")], None),  # only a less important phase may be ended
    ],
)
def test_the_choice_of_a_path(needs, granted):
    model = competing(*needs)
    assert last_start(model, MinimalPaths()) == last_start(model, PathSearch(model.system)) == granted


def test_the_search_on_diagrams_chooses_as_the_full_list_does():
    dice, takings = random.Random(1), 0
    for _ in range(150):
        names = dice.sample("abcdefg", 6)
        logics = [f"atleast({dice.randint(1, 3)}, {', '.join(own)})" for own in (names[:3], names[3:])]
        pairs = " | ".join(f"({' & '.join(dice.sample('abcdefg', 3))})" for _ in range(3))
        model = competing(*((dice.randint(1, 3), works) for works in logics), (3, pairs))
        granted = last_start(model, MinimalPaths())
        assert last_start(model, PathSearch(model.system)) == granted
        takings += granted is not None and None in granted[1]
    assert takings > 10


@pytest.mark.parametrize("method", ["bdd", "markov"])
def test_sums_of_importance_that_differ_by_rounding_are_tied(method):
    model = competing((0.1, "a"), (0.2, "b"), (0.3, "c & d & e"), (1, "(a & b) | (c & d & e)"))
    missions = eoopn.solve(model, method=method).missions
    assert [round(each.reliability.value, 9) for each in missions.values()] == [0, 0, 1, 1]
