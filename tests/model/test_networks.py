import itertools
import random

import pytest

import eoopn
from eoopn.model import logic
from eoopn.model.networks import joining
from tests.support import FAULTS, assert_agrees


def test_a_directed_bridge_has_its_closed_form():
    model = eoopn.load(FAULTS / "directed-rbd.yaml")
    assert eoopn.solve(model).reliability.value == pytest.approx(0.89088)
    assert_agrees(eoopn.simulate(model, runs=2000, seed=1, engine="reference").reliability, 0.89088)
    assert model.to_dict()["blocks"]["plant"]["network"]["directed"] is True


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_the_logic_agrees_with_a_search_in_every_state(seed, directed):
    dice = random.Random(seed)
    links = {f"l{at}": dice.sample("stuvw", 2) for at in range(8)}
    works = joining("s", "t", [(logic.leaf(name), *ends) for name, ends in links.items()], directed=directed)
    for state in itertools.product([False, True], repeat=len(links)):
        up = list(itertools.compress(links, state))
        arcs = [links[name] for name in up] + [links[name][::-1] for name in up if not directed]
        reached = {"s"}
        for _ in range(5):
            reached |= {b for a, b in arcs if a in reached}
        assert logic.holds(works, up) == ("t" in reached)


@pytest.mark.parametrize(("directed", "cause"), [(True, "only from its first node"), (2, "true or false")])
def test_a_network_that_cannot_work_is_refused(model_of, directed, cause):
    network = {"from": "s", "to": "t", "links": {"a": ["t", "s"]}, "directed": directed}
    with pytest.raises(eoopn.ModelError, match=cause):
        model_of({}, blocks={"n": {"network": network}})


def test_a_block_diagram_shows_the_directions(cli, tmp_path):
    assert (
        cli("draw", FAULTS / "directed-rbd.yaml", "--view", "blocks", "-o", tmp_path / "a.dot").exit_code == 0
    )
    assert (tmp_path / "a.dot").read_text("utf-8").count("forward") == 5


def test_links_in_a_list_are_shown_the_right_form(model_of):
    network = {"from": "s", "to": "t", "links": [["s", "a"], ["a", "t"]]}
    with pytest.raises(eoopn.ModelError, match=r"as in links: {T1: \[in, a\]"):
        model_of({}, blocks={"n": {"network": network}})
