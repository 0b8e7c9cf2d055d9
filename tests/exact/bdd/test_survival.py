"""Tables, diagrams and modules against a sum over every order of failures."""

import itertools
import math
import random

import numpy as np
import pytest

from eoopn import Model
from eoopn.exact.bdd import phase_diagrams
from eoopn.exact.bdd.elements import Check
from eoopn.exact.bdd.ordering import orders
from eoopn.exact.bdd.state_table import StateTable
from eoopn.exact.bdd.survival import Survival
from eoopn.exact.semantics import structure
from eoopn.model.logic import holds, names, walk
from eoopn.numerics import decision_diagrams
from eoopn.numerics.limits import DiagramTooLarge
from tests.exact.bdd.drawn import draw_logic


def parsed(texts, events):
    phases = [{"name": f"p{at}", "duration": 1, "works": text} for at, text in enumerate(texts)]
    return [p.logic for p in Model(components={n: {} for n in events}, phases=phases).system.phases]


def enumerated(logics, hazards):
    """The chance of a loss by each check, over every check before which each element can fail."""
    lost = np.zeros(len(logics))
    chances = {}
    for name, row in hazards.items():
        steps = np.diff(row, prepend=0)
        chances[name] = [*(np.exp(steps - row) * -np.expm1(-steps)), math.exp(-row[-1])]
    for lasts in itertools.product(range(len(logics) + 1), repeat=len(hazards)):
        life = dict(zip(hazards, lasts, strict=True))
        for at, logic in enumerate(logics):
            if not holds(logic, {name for name in life if life[name] > at}):
                lost[at:] += math.prod(chances[name][life[name]] for name in life)
                break
    return lost


@pytest.mark.parametrize("seed", range(30))
def test_every_way_gives_the_enumerated_loss_to_all_digits(seed):
    rng, events = random.Random(seed), list("abcde")
    logics = parsed([draw_logic(rng, events, negations=0.2 * (seed % 2)) for _ in range(3)], events)
    scale = 1e-9 if seed % 3 == 0 else 0.5
    hazards = {name: np.cumsum([scale * rng.random() for _ in logics]) for name in events}
    checks = [Check(logic, [at]) for at, logic in enumerate(logics)]
    found = [StateTable(checks).hazards(hazards), Survival().series(checks, hazards, 3)]
    for order in orders(logics):
        built = phase_diagrams.PhaseDiagrams(logics, order)
        built.extend(10_000)
        found.append(built.hazards([check.columns for check in checks], hazards))
    expected = enumerated(logics, hazards)
    for hazard in found:
        assert -np.expm1(-hazard) == pytest.approx(expected, rel=1e-10, abs=0)


def regrouped(count, phases, inner, outer):
    rng, events = random.Random(1), [f"c{at}" for at in range(count)]
    shuffles = [rng.sample(events, count) for _ in range(phases)]
    texts = [outer.join(f"({inner.join(s[at : at + 3])})" for at in range(0, count, 3)) for s in shuffles]
    return parsed(texts, events)


@pytest.mark.parametrize(("inner", "outer"), [("|", "&"), ("&", "|")])
def test_a_table_of_several_factors_agrees_with_the_diagram(inner, outer):
    logics = regrouped(14, 4, inner, outer)
    rng = np.random.default_rng(1)
    hazards = {name: rng.uniform(0, 0.05, 12).cumsum() for name in names(*logics)}
    checks = [Check(logic, [3 * at, 3 * at + 1, 3 * at + 2]) for at, logic in enumerate(logics)]
    by_diagram = phase_diagrams.build_diagrams(logics).hazards([check.columns for check in checks], hazards)
    assert StateTable(checks).hazards(hazards) == pytest.approx(by_diagram, rel=1e-11, abs=0)


def test_diagrams_go_on_from_where_their_steps_ran_out():
    logics = regrouped(12, 3, "|", "&")
    whole, resumed = (phase_diagrams.PhaseDiagrams(logics, names(*logics)) for _ in range(2))
    whole.extend(10**6)
    with pytest.raises(DiagramTooLarge):
        resumed.extend(100)
    resumed.extend(10**6)
    hazards = {name: np.array([0.1, 0.2, 0.4]) for name in names(*logics)}
    assert resumed.hazards([[0], [1], [2]], hazards) == pytest.approx(whole.hazards([[0], [1], [2]], hazards))


def test_a_diagram_stops_at_its_limit_of_nodes(monkeypatch):
    monkeypatch.setattr(decision_diagrams, "MAX_NODES", 1 << 12)
    with pytest.raises(DiagramTooLarge):
        phase_diagrams.build_diagrams(regrouped(30, 4, "|", "&"))


@pytest.mark.parametrize("seed", range(20))
def test_simplified_logic_is_the_same_and_modules_are_independent(seed):
    rng, events = random.Random(seed), list("abcdefgh")
    roots = parsed([draw_logic(rng, rng.sample(events, 6), 3, negations=0.1) for _ in range(2)], events)
    simple = structure.simplified(roots)
    for _ in range(60):
        up = {name for name in events if rng.random() < 0.5}
        assert [holds(each, up) for each in simple] == [holds(each, up) for each in roots]
    nodes = list(walk(*simple))
    for node in nodes:
        below = set(walk(*node.inputs))
        entries = {
            each for other in nodes if other is not node and other not in below for each in other.inputs
        }
        assert (node in structure.modules(simple)) == below.isdisjoint({*entries, *simple})
