import copy
import datetime
import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import eoopn
from eoopn import Model, ModelError
from tests.support import FAULTS

WHOLE = {
    "name": "n",
    "description": "d",
    "time_unit": "h",
    "horizon": 9,
    "allocation": "adaptive",
    "parameters": {"x": 1, "y": {"type": "lognormal", "median": 1, "ef": 2}},
    "crews": {"k": 1},
    "defaults": {"mttr": 1, "description": "d"},
    "components": {
        "a": {"failure": {"reliability": 0.5}, "crew": "k", "description": "Two\nlines"},
        "b": {"fit": 1, "fails_after": "a"},
        "c": {"failure": "1/h", "idle_failure": {"beta": 1, "eta": 2}},
    },
    "groups": {"g": ["a", "b"]},
    "blocks": {
        "n": {"network": {"from": "s", "to": "t", "directed": True, "links": {"a": ["s", "t"]}}},
        "p": {"priority_and": ["a", "b"], "description": "d"},
    },
    "standby": {"s": {"units": ["b", "c"], "switch": 0.5, "description": "d"}},
    "common_cause": {"z": {"failure": {"mtbf": 9}, "hits": "g", "description": "d"}},
    "dependencies": {"d": {"trigger": "a", "hits": ["b"], "description": "d"}},
    "missions": {
        "m": {
            "every": 5,
            "description": "d",
            "phases": [{"name": "p", "duration": 1, "works": "n", "duty": {"a": 1}, "description": "d"}],
        }
    },
}
CIRCLE = {}
CIRCLE["a"] = CIRCLE
WRONG = [
    None,
    True,
    -1,
    1.5,
    math.nan,
    10**5000,
    1j,
    "",
    "\ud83d",
    b"a",
    [],
    [[]],
    {"a"},
    CIRCLE,
    object(),
    len,
]
WRONG += [{1.5: 1}, {None: 1}, {(): 1}, {10**5000: 1}, {"type": []}, np.ones((2, 2)), Decimal("sNaN")]
WRONG += [datetime.timedelta(1), eoopn.Weibull, stats.expon, eoopn.Phase("p", 1), iter("ab")]


def changed(data, new):
    """Copies of the data, each with one value or part replaced."""
    yield new
    if isinstance(data, dict):
        yield from ({**data, key: each} for key in data for each in changed(data[key], new))
    elif isinstance(data, list):
        yield from ([each, *data[1:]] for each in changed(data[0], new))


def copies(model, folder):
    yield Model.from_dict(json.loads(json.dumps(model.to_dict())))
    yield pickle.loads(pickle.dumps(model))
    yield copy.deepcopy(model)
    for name in ("copy.yaml", "copy.json"):
        eoopn.save(model, folder / name)
        yield eoopn.load(folder / name)


@pytest.mark.parametrize("wrong", WRONG, ids=lambda each: type(each).__name__)
def test_a_wrong_value_anywhere_gives_a_model_error(wrong):
    refusals = []
    for data in changed(WHOLE, wrong):
        try:
            json.dumps(Model.from_dict(data).to_dict(), ensure_ascii=False).encode()
        except ModelError as error:
            refusals.append(str(error).encode())
    assert len(refusals) > 20


def test_set_takes_parameters_by_name():
    with pytest.raises(ModelError, match="parameters by name"):
        Model.from_dict(WHOLE).set("x")


def test_descriptions_are_kept(tmp_path):
    for each in copies(Model.from_dict(WHOLE), tmp_path):
        assert each.to_dict() == {"format": 1, **WHOLE}


def test_numbers_of_other_types_come_out_plain(model_of):
    keys = {"mtbf": Decimal("2.5"), "mttr": Fraction(1, 2), "spares": np.int64(2)}
    data = json.loads(json.dumps(model_of(keys, groups={"g": np.array(["a"])}).to_dict()))
    assert (data["components"]["a"], data["groups"]) == (
        {"mtbf": 2.5, "mttr": 0.5, "spares": 2},
        {"g": ["a"]},
    )


def test_the_name_1_10_does_not_become_1_1(tmp_path):
    for each in copies(eoopn.load(FAULTS / "name-110-only.yaml"), tmp_path):
        assert each.system.phases[0].named == ("1.10",)


@pytest.mark.parametrize(
    "name",
    [
        *[
            "1.10",
            "1.5",
            "007",
            "1e3",
            "1e+3",
            "0x10",
            "1_000",
            "-0",
            "+5",
            ".inf",
            "12",
            "1:30",
            "2024-01-31",
        ],
        *["true", "no", "'null'", "'~'", "'<<'", "=", r'"a\_b"', r'"u\u0308"', r'"a\x85b"', r'"a\x9f\Lb"'],
    ],
)
def test_a_name_that_looks_like_something_else_survives_every_copy(tmp_path, name):
    text = """\
name: @
crews:
  @: 1
components:
  @: {mtbf: 1e3, mttr: 1.50, crew: @}
  b: {failure: {reliability: 0.99999999999999999999}, fails_after: @}
groups: {g: [@]}
blocks: {k: @, n: {network: {from: @, to: t, links: {b: [@, t]}}}}
phases: [{name: @, duration: 1.10, works: @, renew: @}]
"""
    (tmp_path / "m.yaml").write_text(text.replace("@", name))
    model = eoopn.load(tmp_path / "m.yaml")
    assert name[0] in "'\"" or model.system.phases[0].named == (name,)
    assert model.system.components["b"].failure.probability == 1e-20
    assert model.to_dict()["phases"][0]["duration"] == 1.1
    for each in copies(model, tmp_path):
        assert each.system == model.system
