"""Files as each format version wrote them. Add a folder for a new version, and never rewrite an old one."""

import json
import shutil

import pytest

import eoopn
from tests.every_feature import every_feature
from tests.support import ROOT, assert_agrees

FOLDERS = pytest.mark.parametrize(
    "folder", sorted(each.parent for each in ROOT.glob("tests/saved/*/result.json")), ids=lambda f: f.name
)


@FOLDERS
def test_a_result_opens_whole(folder):
    saved, opened = (
        json.loads((folder / "result.json").read_text()),
        eoopn.Result.load(folder / "result.json"),
    )
    assert json.loads(json.dumps(opened.to_dict())).items() >= saved.items()


@FOLDERS
def test_a_model_and_its_net_give_the_saved_answer(folder):
    model, saved = eoopn.load(folder / "model.yaml"), eoopn.Result.load(folder / "result.json").reliability
    for net in (None, eoopn.load_net(folder / "model.net.json")):
        result = eoopn.simulate(model, net=net, runs=50_000, seed=2)
        assert_agrees(result.reliability, saved.value, other_stderr=saved.stderr)


@FOLDERS
@pytest.mark.parametrize("file", ["checkpoint.json", "checkpoint-of-net.json"])
def test_a_checkpoint_holds_the_saved_result(folder, file, tmp_path):
    saved, path = eoopn.Result.load(folder / "result.json"), shutil.copy(folder / file, tmp_path)
    net = eoopn.load_net(folder / "model.net.json") if "net" in file else None
    resumed = eoopn.simulate(eoopn.load(folder / "model.yaml"), net=net, runs=saved.runs, checkpoint=path)
    assert (resumed.missions, resumed.components) == (saved.missions, saved.components)


def test_a_net_with_expressions_plays_as_the_net_that_was_saved():
    nets = eoopn.load_net(ROOT / "tests" / "saved" / "format-2" / "shop.net.json"), every_feature()
    saved, made = (eoopn.measure(net, until=20, runs=5, seed=1, engine="reference") for net in nets)
    assert saved.measures == made.measures


@pytest.mark.filterwarnings("ignore:.*taken as the probability")
def test_a_checkpoint_of_a_tree_with_calculated_events_goes_on(tmp_path):
    saved = ROOT / "tests" / "saved" / "format-1"
    path = shutil.copy(saved / "checkpoint-of-tree.json", tmp_path)
    model = eoopn.load(saved / "tree.xml", time=100)
    resumed = eoopn.simulate(model, runs=3000, checkpoint=path)
    assert resumed.reliability == eoopn.simulate(model, runs=3000, seed=1).reliability
