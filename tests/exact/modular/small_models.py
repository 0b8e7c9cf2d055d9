"""Small random models with every feature that the semi-Markov method takes."""

import random

import eoopn


def aged_law(rng, mean):
    return rng.choice(
        [
            {"rate": 1 / mean},
            {"type": "weibull", "shape": rng.choice([0.7, 1.5, 2, 3]), "scale": mean},
            {"type": "weibull", "shape": rng.choice([1.5, 2.5]), "scale": mean},
            {"type": "gamma", "shape": 2, "scale": mean / 2},
            {"type": "normal", "mean": mean, "sd": mean / 2},
            {"type": "uniform", "low": mean / 4, "high": mean * 2},
        ]
    )


def plain_law(rng, mean):
    rng.random()
    return {"rate": 1 / mean}


def disguised_law(rng, mean):
    """Exponential, though the solver cannot tell, so that a Markov chain gives the exact answer."""
    return {"type": "weibull", "shape": 1, "scale": mean} if rng.random() < 0.5 else {"rate": 1 / mean}


def small_model(seed, law):
    """The same seed gives the same model under `plain_law` and `disguised_law`."""
    while True:
        try:
            return eoopn.Model(**_keys(random.Random(seed), law))
        except eoopn.ModelError:
            seed += 1_000_003


def _keys(rng, law):
    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    def life():
        return {"probability": 0.15} if rng.random() < 0.12 else law(rng, rng.uniform(15, 60))

    def mend():
        return law(rng, rng.uniform(3, 15))

    names = list("abc"[: rng.choice([2, 2, 3])])
    components = {
        name: {
            "failure": life(),
            "ageing": rng.choice(["carry", "carry", "restart", "calendar"]),
            **sometimes(0.35, idle_failure=rng.choice(["same", law(rng, 90)])),
            **sometimes(0.55, repair=mend(), **sometimes(0.2, spares=1), **sometimes(0.5, crew="shop")),
            **sometimes(0.15, reuse="next_phase"),
        }
        for name in names
    }
    components["b"] |= sometimes(0.1, fails_after="a")
    keys = {"components": components, "crews": {"shop": 1}}
    choices = ["a | b", " | ".join(names), f"atleast(2, {', '.join(names)})", names[-1], "a | not b"]
    if rng.random() < 0.5:
        keys["standby"] = {"s": {"units": names[: rng.choice([2, 3])], **sometimes(0.4, switch=0.9)}}
        choices = ["s", "s", f"s | {names[-1]}", names[-1]]
    elif rng.random() < 0.3:
        keys["blocks"] = {"order": {"priority_and": names}}
        choices = ["order", "order", "a | b"]
    keys |= sometimes(0.15, common_cause={"surge": {"failure": life(), "hits": rng.sample(names, 2)[:2]}})
    keys |= sometimes(0.1, dependencies={"feed": {"trigger": "a", "hits": [names[-1]]}})

    def phases():
        return [
            {
                "name": f"p{at}",
                "duration": rng.choice([0, 5, 10, 10, 12.5, 20]),
                "works": rng.choice(choices),
                **sometimes(0.35, failure={rng.choice(names): life()}),
                **sometimes(0.25, repair={rng.choice(names): rng.choice(["never", mend()])}),
                **sometimes(0.15, duty=rng.choice([0, 0.5, 2])),
                **sometimes(0.15, renew=[rng.choice(names)]),
                **sometimes(0.1, repeat=2),
            }
            for at in range(rng.choice([1, 2, 3]))
        ]

    missions = {"first": {"phases": phases(), **sometimes(0.25, start=7)}}
    if rng.random() < 0.25:
        missions["second"] = {"phases": phases()[:2], "start": 130, "importance": 2}
    elif rng.random() < 0.15:
        missions["first"] |= {"phases": missions["first"]["phases"][:1], "every": 40}
        keys["horizon"] = 80
    return {**keys, "missions": missions, "allocation": rng.choice(["on_demand", "planned", "adaptive"])}
