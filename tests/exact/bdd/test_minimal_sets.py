import csv
import itertools
import math
import random
from collections import Counter

import pytest

import eoopn
from eoopn import Model, ModelError, Unsupported, cut_sets, disjoint_products, path_sets
from eoopn.model.logic import holds
from tests.exact.bdd.drawn import draw_logic
from tests.support import CASES, PUBLIC, needs_public

EVENTS = "abcdefg"
SUBSETS = [each for size in range(len(EVENTS) + 1) for each in itertools.combinations(EVENTS, size)]


def model_of(*logics, events=EVENTS, **keys):
    components = {name: {"failure": {"probability": 1 / (at + 2) ** 1.3}} for at, name in enumerate(events)}
    phases = [{"name": f"p{at}", "duration": 1, "works": works} for at, works in enumerate(logics)]
    return Model(components=components, phases=phases, **keys)


def least(sets):
    return {each for each in sets if not any(set(other) < set(each) for other in sets)}


@pytest.mark.parametrize("seed", range(24))
def test_sets_are_those_found_by_trying_every_subset(seed):
    rng = random.Random(seed)
    model = model_of(draw_logic(rng, EVENTS, 3, negations=0.15 * (seed % 2)))
    logic = model.system.phases[0].logic
    cuts, expected = cut_sets(model), least([s for s in SUBSETS if not holds(logic, set(EVENTS) - set(s))])
    assert set(path_sets(model)) == least([each for each in SUBSETS if holds(logic, each)])
    assert set(cuts) == expected
    assert (cuts.count, cuts.by_order) == (len(expected), Counter(map(len, expected)))
    assert [len(each) for each in cuts] == sorted(map(len, expected))
    chances = [
        math.prod(cuts.probabilities[n] for n in each) for each in cuts.listed(max_order=3, likeliest=True)
    ]
    assert chances == pytest.approx(sorted(chances, reverse=True))
    assert len(chances) == sum(len(each) <= 3 for each in expected)


def test_a_mission_has_the_least_of_its_phases_cut_sets():
    model = model_of("a | b", "a & (c | d)")
    assert set(cut_sets(model, phase="p0")) == {("a", "b")}
    assert set(cut_sets(model)) == {("a",), ("c", "d")}
    assert set(path_sets(model)) == {("a", "c"), ("a", "d")}


def test_counts_are_exact_past_64_bits():
    events = [f"c{at}" for at in range(150)]
    triples = " & ".join(f"({' | '.join(events[at : at + 3])})" for at in range(0, 150, 3))
    paths = path_sets(model_of(triples, events=events))
    assert (paths.count, paths.by_order) == (3**50, {50: 3**50})
    assert len(next(iter(paths))) == 50


def test_shocks_triggers_and_standby_blocks():
    model = model_of(
        "pair & switched",
        standby={"pair": {"units": ["a", "b"]}, "switched": {"units": ["c", "d"], "switch": 0.9}},
        common_cause={"surge": {"failure": {"rate": 1}, "hits": ["a", "b"]}},
        dependencies={"feed": {"trigger": "c", "hits": ["b"]}},
    )
    cuts = cut_sets(model)
    assert set(cuts) == {("a", "b"), ("a", "c"), ("surge",), ("switched",)}
    assert "switched" in cuts.notes[0]
    with pytest.raises(Unsupported, match="probabilities"):
        cuts.listed(likeliest=True)


def test_an_unclear_or_unknown_name_is_refused():
    model = eoopn.load(CASES / "two-missions.yaml")
    with pytest.raises(ModelError, match="name a mission: A, B"):
        cut_sets(model)
    with pytest.raises(ModelError, match="unknown phase 'A1'"):
        cut_sets(model, mission="B", phase="A1")
    with pytest.raises(ModelError, match="one phase"):
        disjoint_products(model, mission="A")


def test_the_bridge_gives_jiangs_equations():
    formula = disjoint_products(eoopn.load(CASES / "bridge.yaml"))
    assert formula.terms == (  # equation 7
        {"r1": True, "r3": True},
        {"r1": False, "r2": True, "r4": True},
        {"r1": True, "r2": True, "r3": False, "r4": True},
        {"r1": True, "r2": False, "r3": False, "r4": True, "rq": True},
        {"r1": False, "r2": True, "r3": True, "r4": False, "rq": True},
    )
    a, b, c, d, q = 0.9, 0.8, 0.7, 0.6, 0.5
    fours = a * b * c * d + q * (a * b * d + a * b * c + a * c * d + b * c * d)
    equation_5 = a * c + b * d + a * q * d + b * q * c - fours + 2 * a * b * c * d * q
    assert formula.evaluate({"r1": a, "r2": b, "r3": c, "r4": d, "rq": q}) == pytest.approx(equation_5)


@pytest.mark.parametrize("seed", range(10))
def test_exactly_one_product_holds_where_the_logic_does(seed):
    model = model_of(draw_logic(random.Random(seed), EVENTS, 3))
    terms = disjoint_products(model).terms
    for up in SUBSETS:
        true = sum(all((name in up) == state for name, state in term.items()) for term in terms)
        assert true == holds(model.system.phases[0].logic, up)


def test_a_formula_is_refused_where_it_is_wrong_or_endless():
    with pytest.raises(Unsupported, match="'not'"):
        disjoint_products(model_of("a | not b"))
    events = [f"c{at}" for at in range(20)]
    with pytest.raises(Unsupported, match="184,756 paths"):
        disjoint_products(model_of(f"atleast(10, {', '.join(events)})", events=events))


def published_counts():
    """All but the slow ones, and those for one phase of an alignment."""
    if not PUBLIC.is_dir():
        return []
    quick = ("baobab2", "chinese", "das9209", "das9601", "isp9602")
    with open(PUBLIC / "openpsa" / "expected.csv", newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["measure"].startswith("minimal_cut_sets")]
    return list(
        dict.fromkeys(
            (row["file"], row["measure"], row["mission_time"], int(float(row["value"])))
            for row in rows
            if "DISPUTED" not in row["measure"]
            and not any(word in row["file"] for word in ("CEA9601", "alignment"))
            and (not row["file"].startswith("Aralia") or any(name in row["file"] for name in quick))
        )
    )


@needs_public
@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
@pytest.mark.parametrize(("files", "measure", "time", "count"), published_counts())
def test_published_counts(files, measure, time, count):
    paths = [PUBLIC / "openpsa" / name for name in files.split(";")]
    model = eoopn.load(paths, time=time or 8760, top=measure.partition("[")[2].rstrip("]") or None)
    most = int(measure.partition("<=")[2] or 1000)
    assert sum(number for order, number in cut_sets(model).by_order.items() if order <= most) == count
