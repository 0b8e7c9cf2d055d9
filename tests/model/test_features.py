"""Every field of the model, set away from its default, is followed or refused by every method.

A new field needs an example here. Its solvers and writers need nothing: they refuse it until they declare it.
"""

import dataclasses
import functools
import re

import pytest

import eoopn
from eoopn import Model, Unsupported
from eoopn.analysis.studies import what_if
from eoopn.exact.bdd import scope
from eoopn.exact.markov import limits
from eoopn.exact.modular import sampling, semi_markov
from eoopn.formats.trees.galileo import writer as galileo
from eoopn.formats.trees.openpsa import writer as openpsa
from eoopn.model import parts, system
from eoopn.model.features import BASIC, LABELS, features
from tests.support import ROOT, assert_agrees

SOLVERS = {"bdd": scope, "markov": limits, "sampling": sampling, "semi-markov": semi_markov}
WRITERS = {"Open-PSA": (openpsa, ".xml"), "Galileo": (galileo, ".dft")}
DECLARED = {name: each.SUPPORTS for name, each in SOLVERS.items()}
DECLARED |= {name: each.SUPPORTS for name, (each, _) in WRITERS.items()}
WEIBULL, RATE, REPAIR = {"type": "weibull", "shape": 3, "scale": 14}, {"rate": 0.06}, {"mean": 3}
SECOND = {"name": "q", "duration": 5, "works": "a"}
RIVAL = {"importance": 2, "start": 2, "phases": [{**SECOND, "works": "a | c"}]}


def example(a=(), b=(), phase=(), mission=(), then=(), others=(), **top):
    """Two of three components in parallel over one phase, with some keys changed."""
    phases = [{"name": "p", "duration": 10, "works": "a | b", **dict(phase)}, *then]
    components = {
        "a": {"failure": RATE, **dict(a)},
        "b": {"failure": RATE, **dict(b)},
        "c": {"failure": RATE},
    }
    return {
        "components": components,
        "missions": {"m": {"phases": phases, **dict(mission)}, **dict(others)},
        **top,
    }


def standby(**keys):
    return example(phase={"works": "s"}, standby={"s": {"units": ["a", "b", "c"], **keys}})


def short(**keys):
    data = example()
    data["components"]["a"] = keys
    return data


SHOCK = example(common_cause={"s": {"failure": {"rate": 0.03}, "hits": ["a", "b"]}})
DEPENDENCY = example(
    a={"idle_failure": "same"}, phase={"works": "b"}, dependencies={"d": {"trigger": "a", "hits": ["b"]}}
)
MENDED = {"repair": REPAIR}
EXAMPLES = {
    "Model.name": example(name="Plant"),
    "Model.description": example(description="Words"),
    "Model.time_unit": example(phase={"duration": "0.5 days"}, time_unit="h"),
    "Model.allocation": example(others={"n": RIVAL}, allocation="planned"),
    "Model.allocation 2": example(others={"n": RIVAL}, allocation="adaptive"),
    "Model.horizon": example(mission={"every": 10}, horizon=15),
    "Model.valid_at": example(valid_at=10),
    "Model.parameters": example(phase={"duration": "t"}, parameters={"t": eoopn.Uniform(10, 20)}),
    "Model.crews": example({**MENDED, "crew": "w"}, {**MENDED, "crew": "w"}, crews={"w": 2}),
    "Model.defaults": example(defaults=MENDED),
    "Model.components": example(),
    "Model.groups": example(phase={"works": "all(g)"}, groups={"g": ["a", "c"]}),
    "Model.blocks": example(phase={"works": "k"}, blocks={"k": "a & c"}),
    "Model.blocks 2": example(phase={"works": "k"}, blocks={"k": {"priority_and": ["a", "b"]}}),
    "Model.standby": standby(),
    "Model.common_cause": SHOCK,
    "Model.dependencies": DEPENDENCY,
    "Model.phases": {"components": {"a": {"failure": RATE}}, "phases": [SECOND]},
    "Model.missions": example(others={"n": RIVAL}),
    "Component.failure": example({"failure": WEIBULL}),
    "Component.failure 2": example({"failure": {"probability": 0.3}}),
    "Component.failure 3": example({"failure": {"type": "fixed", "value": 4}}),
    "Component.idle_failure": example(
        b={"idle_failure": RATE}, phase={"works": "a"}, then=[{**SECOND, "works": "b"}]
    ),
    "Component.repair": example(MENDED),
    "Component.repair 2": example({"repair": WEIBULL}),
    "Component.ageing": example({"failure": WEIBULL, "ageing": "restart"}, then=[SECOND]),
    "Component.ageing 2": example(
        {"failure": WEIBULL, "ageing": "calendar"}, phase={"works": "b"}, then=[SECOND]
    ),
    "Component.reuse": example({**MENDED, "reuse": "next_phase"}, then=[SECOND]),
    "Component.spares": example({**MENDED, "spares": 1, "failure": {"rate": 0.4}}),
    "Component.crew": example(
        {**MENDED, "crew": "w"}, {**MENDED, "crew": "w"}, {"works": "a | b | c"}, crews={"w": 1}
    ),
    "Component.fails_after": example(b={"fails_after": "a"}),
    "Component.mtbf": short(mtbf=5),
    "Component.mttf": short(mttf=5),
    "Component.failure_rate": short(failure_rate=0.2),
    "Component.fit": {**short(fit=2e8), "time_unit": "h"},
    "Component.mttr": example({"mttr": 3}),
    "Component.repair_rate": example({"repair_rate": 0.3}),
    "Component.description": example({"description": "Words"}),
    "Phase.name": example(phase={"name": "other"}),
    "Phase.duration": example(phase={"duration": {"mean": 10}}),
    "Phase.duration 2": example(phase={"duration": WEIBULL}),
    "Phase.works": example(phase={"works": "a & b"}),
    "Phase.fails": example(then=[{"name": "q", "duration": 5, "fails": "a & c"}]),
    "Phase.failure": example(phase={"failure": {"a": {"rate": 0.3}}}),
    "Phase.repair": example(phase={"repair": {"a": REPAIR}}),
    "Phase.duty": example(phase={"duty": 0.5}),
    "Phase.renew": example(phase={"renew": ["a"]}, then=[SECOND]),
    "Phase.wait": example(MENDED, then=[{**SECOND, "wait": 4}]),
    "Phase.repeat": example(phase={"repeat": 2}),
    "Phase.description": example(phase={"description": "Words"}),
    "Mission.phases": example(then=[SECOND]),
    "Mission.importance": example(mission={"importance": 3}, others={"n": {**RIVAL, "start": 20}}),
    "Mission.probability": example(mission={"probability": 0.5}),
    "Mission.start": example({"idle_failure": "same"}, mission={"start": 10}),
    "Mission.every": example(MENDED, mission={"every": 12}, horizon=30),
    "Mission.deadline": example(MENDED, mission={"deadline": 14}),
    "Mission.description": example(mission={"description": "Words"}),
    "Standby.units": standby(units=["c", "a"]),
    "Standby.need": standby(need=2),
    "Standby.switch": standby(switch=0.7),
    "Standby.description": standby(description="Words"),
    "CommonCause.hits": SHOCK,
    "CommonCause.failure": example(common_cause={"s": {"failure": {"probability": 0.2}, "hits": ["a", "b"]}}),
    "CommonCause.beta": example(common_cause={"s": {"beta": 0.4, "hits": ["a", "b"]}}),
    "CommonCause.description": example(
        common_cause={"s": {**SHOCK["common_cause"]["s"], "description": "Words"}}
    ),
    "Dependency.trigger": DEPENDENCY,
    "Dependency.hits": example(
        phase={"works": "b | c & a"}, dependencies={"d": {"trigger": "a", "hits": ["b", "c"]}}
    ),
    "Dependency.description": {
        **DEPENDENCY,
        "dependencies": {"d": {"trigger": "a", "hits": ["b"], "description": "W"}},
    },
}


def classes(module):
    return [
        each
        for each in vars(module).values()
        if dataclasses.is_dataclass(each) and each.__module__ == module.__name__
    ]


def keys(data):
    if isinstance(data, dict):
        return {*data, *keys(list(data.values()))}
    return {key for each in data for key in keys(each)} if isinstance(data, list) else set()


def test_every_key_of_the_model_file_has_an_example():
    for made in (Model, *classes(parts)):
        for field in (each for each in dataclasses.fields(made) if each.init):
            assert field.name in keys(EXAMPLES.get(f"{made.__name__}.{field.name}")), (
                f"{made.__name__}.{field.name}"
            )


def test_every_field_that_solvers_read_has_an_example():
    used = {
        feature.partition("=")[0]
        for data in EXAMPLES.values()
        for feature in features(Model.from_dict(data).system)
    }
    for made in classes(system):
        kind = re.sub("(?<=.)(?=[A-Z])", "_", made.__name__.removeprefix("Resolved")).lower()
        assert {f"{kind}.{each.name}" for each in dataclasses.fields(made) if each.name not in LABELS} <= used


@functools.cache
def simulated(name):
    return eoopn.simulate(Model.from_dict(EXAMPLES[name]), runs=200_000, seed=1, workers=1)


def assert_as_declared(supported, model, refused):
    used = features(model.system).keys()
    if used - supported.full - supported.partly:
        assert refused
    elif used <= supported.full and len(model.system.missions) == 1:
        assert not refused


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_solver_refuses_or_agrees_with_the_net(name):
    model, estimate = Model.from_dict(EXAMPLES[name]), simulated(name)
    assert 0.01 < estimate.unreliability.value < 0.99
    for method in (*SOLVERS, "auto"):
        try:
            exact = eoopn.solve(model, method=method, tolerance=1e-4, over_time=False)
        except Unsupported:
            exact = None
        else:
            assert_agrees(estimate.unreliability, exact.unreliability.value)
        if method != "auto" and name != "Model.crews":  # a crew that is never short has no effect
            assert_as_declared(DECLARED[method], model, exact is None)


@pytest.mark.filterwarnings("ignore::eoopn.EoopnWarning")
@pytest.mark.parametrize("name", EXAMPLES)
def test_each_file_refuses_or_holds_the_meaning(name, tmp_path):
    model = Model.from_dict(EXAMPLES[name])
    eoopn.save(model, tmp_path / "a.yaml")
    assert eoopn.load(tmp_path / "a.yaml").system == model.system
    for writer, suffix in WRITERS.values():
        try:
            eoopn.save(model, path := tmp_path / f"a{suffix}")
        except Unsupported:
            continue
        assert not features(model.system).keys() - writer.SUPPORTS.full - writer.SUPPORTS.partly
        exact = eoopn.solve(eoopn.load(path), tolerance=1e-4, over_time=False)
        assert_agrees(simulated(name).unreliability, exact.unreliability.value)


def test_a_declaration_names_only_features_that_exist():
    known = {feature for data in EXAMPLES.values() for feature in features(Model.from_dict(data).system)}
    for each in (*DECLARED.values(), what_if.SUPPORTS, what_if.BY_CUT_SETS):
        assert each.full | each.partly | each.inert <= known | {"law=steps", "duration=steps"}


def test_the_manuals_table_of_methods_is_what_they_declare():
    page = (ROOT / "docs" / "methods.md").read_text("utf-8").partition("## What each method takes")[2]
    rows = [
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in page.partition("\n## ")[0].splitlines()
        if line[:1] == "|"
    ]
    assert [cell.strip("`") for cell in rows[0][2:]] == list(DECLARED)
    listed = set()
    for _, names, *cells in rows[2:]:
        for feature in re.findall("`(.*?)`", names):
            listed.add(feature)
            levels = [
                "yes" if feature in d.full else "partly" if feature in d.partly else "no"
                for d in DECLARED.values()
            ]
            assert cells == levels, feature
    known = {feature for data in EXAMPLES.values() for feature in features(Model.from_dict(data).system)}
    assert known - {*BASIC.split()} <= listed
