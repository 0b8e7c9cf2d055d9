"""Random logic and random models without repair."""

import random

from eoopn import Model, ModelError


def draw_logic(rng, names, depth=2, negations=0.0):
    if rng.random() < negations:
        return f"not ({draw_logic(rng, names, depth)})"
    if not depth or rng.random() < 0.15:
        return rng.choice(names)
    inputs = [draw_logic(rng, names, depth - 1, negations) for _ in range(rng.randint(2, 3))]
    return f"atleast({rng.choice([1, 1, 2, len(inputs)])}, {', '.join(inputs)})"


def draw_law(rng):
    scale = rng.uniform(15, 80)
    return rng.choice(
        [
            {"mean": 2 * scale},
            {"type": "weibull", "shape": rng.choice([0.6, 2.5]), "scale": scale},
            {"type": "lognormal", "mu": scale / 50 + 2.5, "sigma": 0.8},
            {"type": "gamma", "shape": 2, "scale": scale / 2},
            {"type": "normal", "mean": scale, "sd": 15},
            {"type": "uniform", "low": 4, "high": scale},
        ]
    )


def draw_failure(rng):
    kind = rng.random()
    if kind < 0.05:
        return {"type": "fixed", "value": rng.choice([5, 10, 15])}
    return {"probability": rng.uniform(0, 0.2)} if kind < 0.25 else draw_law(rng)


def _phase(rng, number, names, shocks, planned, negations):
    used = rng.sample(names, rng.randint(2, len(names)))
    phase = {"name": f"p{number}", "duration": rng.choice([0, 5, 5, 10, 10, 7.3])}
    phase["works"] = draw_logic(rng, used, negations=negations)
    options = {
        "failure": (0.5, {rng.choice(names + shocks): draw_failure(rng)}),
        "duty": (0.3, {rng.choice(used): rng.choice([0, 0.5, 2])}),
        "repeat": (0.2, 2),
        "renew": (0.15, rng.sample(names, 2)),
        "wait": (0.4 * planned, rng.choice([5, 12])),
    }
    return phase | {key: value for key, (chance, value) in options.items() if rng.random() < chance}


def _draw(rng):
    names = [f"c{at}" for at in range(rng.randint(3, 6))]
    shocks = ["surge"] if rng.random() < 0.3 else []
    planned, count = rng.random() < 0.7, rng.choice([1, 2, 2, 3])
    negations = 0.15 * (count == 1 and rng.random() < 0.5)
    data = {"allocation": "planned" if planned else rng.choice(["on_demand", "adaptive"]), "horizon": 45}
    data["components"] = {
        name: {
            "failure": draw_failure(rng),
            "idle_failure": rng.choice(["never", "same", draw_law(rng)]),
            "ageing": rng.choice(["carry", "restart", "calendar"]),
        }
        for name in names
    }
    data["common_cause"] = {
        name: {"failure": draw_failure(rng), "hits": rng.sample(names, 2)} for name in shocks
    }
    if rng.random() < 0.2:
        data["dependencies"] = {"feed": {"trigger": draw_logic(rng, names, 1), "hits": [rng.choice(names)]}}
    data["missions"] = {
        f"m{at}": {
            "importance": rng.choice([1, 1, 2, 3]),
            "probability": rng.choice([1, 1, 0.6]),
            "start": rng.choice([0, 0, 5, 10, 22]),
            **({"every": rng.choice([15, 30])} if rng.random() < 0.2 else {}),
            "phases": [_phase(rng, n, names, shocks, planned, negations) for n in range(rng.randint(1, 3))],
        }
        for at in range(count)
    }
    return Model.from_dict(data)


def draw_model(seed):
    """A valid model over every feature that the method covers. The method may still refuse it."""
    rng = random.Random(seed)
    while True:
        try:
            return _draw(rng)
        except ModelError:
            continue
