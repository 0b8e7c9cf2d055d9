"""Telling net files from models, and setting their parameters."""

import json

import pytest

import eoopn
from eoopn.errors import ModelError
from eoopn.formats.detection import is_net_file
from tests.support import WORKED

NET = {"places": {"a": 1}, "transitions": {"t": {"take": "a", "delay": 1}}}
MODEL = {"templates": {"x": NET}, "places": {"a": 1}, "components": {"a": {}}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text", "is_net"),
    [
        ("a.yaml", "# a net\n---\nplaces: {a: 1}\nTransitions: {}", True),
        ("a.yaml", "  subnets: {}\n  templates:\n    components: {}", True),
        ("a.json", json.dumps(NET, indent=1), True),
        ("a.yaml", "{description: 'a, b', transitions: {}}", True),
        ("a.net.yml", "places: {a: 1}", True),
        ("a.net.yaml", "transitions: {}\ncomponents: {}", True),
        ("a.json", json.dumps(MODEL), False),
        ("a.yaml", "templates:\n  x:\n    transitions: {}\ntables: {}", False),
        ("a.net.yaml", "components: {a: {}}", False),
    ],
)
def test_a_net_is_told_by_its_name_or_its_outermost_keys(tmp_path, name, text, is_net, encoding):
    (tmp_path / name).write_text(text, encoding)
    assert is_net_file(tmp_path / name) == is_net


def test_each_loader_names_the_other(tmp_path):
    with pytest.raises(ModelError, match=r"eoopn\.load_net"):
        eoopn.load(WORKED / "repairmen.net.yaml")
    eoopn.save(eoopn.example("pump"), tmp_path / "pump.yaml")
    with pytest.raises(ModelError, match=r"this is a model.*eoopn\.load"):
        eoopn.load_net(tmp_path / "pump.yaml")


def test_a_slip_in_a_net_of_any_name_is_mended(net_of):
    with pytest.raises(ModelError, match="did you mean 'transitions'"):
        net_of("transitons: {}", "a.yaml")


def test_parameters_go_in_before_the_net_is_checked():
    path = WORKED / "repairmen.net.yaml"
    assert eoopn.state_space(eoopn.load_net(path, parameters={"n": "2 + 1"})).markings == 4
    with pytest.raises(ModelError, match=r"yaml:2: place 'up'.*\(with n=2.5\)"):
        eoopn.load_net(path, parameters={"n": 2.5})
    with pytest.raises(ModelError, match="did you mean 'lam'"):
        eoopn.load_net(path, parameters={"lamb": 1})
