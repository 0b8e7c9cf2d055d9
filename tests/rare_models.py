"""Models that are very rarely lost, each of a kind that a rare-event method can get wrong."""

import math

from eoopn import Model, load, solve
from tests.support import CASES


def alike(names, **keys):
    return {name: dict(keys) for name in names}


def one_phase(components, works, duration=1000, **keys):
    return Model(
        components=components, phases=[{"name": "run", "duration": duration, "works": works}], **keys
    )


def weibull(shape, scale):
    return {"type": "weibull", "shape": shape, "scale": scale}


def with_deadline(component, deadline):
    job = {"deadline": deadline, "phases": [{"name": "work", "duration": 100, "works": "a"}]}
    return Model(components={"a": component}, missions={"job": job})


MODELS = {
    "rare-triple": load(CASES / "rare-triple.yaml"),
    "weibull": one_phase(
        {
            "a": {"failure": weibull(3, 2e4)},
            "b": {"failure": weibull(0.7, 1e8)},
            "c": {"failure": weibull(2, 1e5)},
        },
        "a | b | c",
    ),
    "warm-standby": one_phase(
        alike("abc", failure={"rate": 1e-5}, idle_failure={"rate": 1e-6}, repair={"mean": 10}),
        "spare",
        standby={"spare": {"units": list("abc"), "switch": 1 - 1e-8}},
    ),
    "on-demand": Model(
        components={
            **alike("abc", failure={"probability": 1e-4}),
            "d": {"failure": {"rate": 1e-7}},
            "e": {"failure": {"rate": 1e-9}},
        },
        phases=[{"name": "start", "duration": 10, "works": "(a | b | c) & (a | d) & (b | e)", "repeat": 3}],
    ),
    # Some 30 harmless failures come in each run.
    "quick-repair": one_phase(alike("abc", failure={"rate": 1e-3}, repair={"rate": 50}), "a | b | c", 10_000),
    # One, two and three failures lose it about equally often.
    "three-ways": one_phase(
        {
            **alike("abc", failure={"rate": 1e-4}, repair={"mean": 10}),
            **alike("d", failure={"rate": 2e-10}),
            **alike("ef", failure={"rate": 4e-7}),
        },
        "(a | b | c) & d & (e | f)",
    ),
    # Most losses need a failure in the last hours of a long cruise.
    "landing": Model(
        components=alike("abc", failure={"rate": 1e-6}, repair={"mean": 1}),
        phases=[
            {"name": "cruise", "duration": 10_000, "works": "a | b | c"},
            {"name": "land", "duration": 1, "works": "atleast(2, a, b, c)"},
        ],
    ),
    # Mission B is lost 20,000 times as often as A.
    "overlapping": Model(
        components=alike("abcde", failure={"rate": 1e-6}, repair={"mean": 20}),
        missions={
            "A": {"importance": 2, "phases": [{"name": "a", "duration": 300, "works": "a | b | c"}]},
            "B": {
                "start": 100,
                "probability": 0.5,
                "phases": [{"name": "b", "duration": 400, "works": "c | d | e"}],
            },
        },
    ),
    # What is rare is a long repair.
    "deadline": with_deadline({"failure": {"rate": 1e-3}, "repair": {"mean": 1}}, 120),
    "spares": with_deadline(
        {"failure": {"rate": 1e-3}, "repair": {"type": "fixed", "value": 1}, "spares": 5}, 1000
    ),
}


def exact(name):
    """The system's unreliability under None, and each mission's if there are several."""
    if name == "spares":  # six failures in 100 hours of use
        return {None: sum(math.exp(-0.1) * 0.1**k / math.factorial(k) for k in range(6, 30))}
    return {scope: loss.value for scope, loss in losses(solve(MODELS[name], over_time=False)).items()}


def losses(result):
    missions = result.missions if len(result.missions) > 1 else {}
    return {None: result.unreliability, **{name: each.unreliability for name, each in missions.items()}}
