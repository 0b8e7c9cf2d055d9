"""Small random models over all features. Rates are high, so that every rule gets its turn."""

import random

from eoopn import Model
from eoopn.errors import ModelError

FEATURES = {
    "repair": 0.6,
    "phase laws": 0.5,
    "idle failure": 0.4,
    "duty": 0.2,
    "probability": 0.25,
    "standby": 0.3,
    "crew": 0.3,
    "spares": 0.2,
    "reuse": 0.2,
    "shock": 0.2,
    "beta": 0.08,
    "dependency": 0.2,
    "priority and": 0.15,
    "fails after": 0.15,
    "network": 0.1,
    "not": 0.1,
    "renew": 0.2,
    "repeat": 0.2,
    "wait": 0.25,
    "deadline": 0.15,
    "random duration": 0.15,
    "no duration": 0.08,
    "missions": 0.5,
    "recurring": 0.25,
    "uncertain": 0.3,
    "other laws": 0.2,
}
"""The chance that a model may use each feature."""


def random_model(seed):
    """The data of a valid model, the same for a seed everywhere."""
    dice = random.Random(seed)
    while True:
        data = _Author(dice).model()
        try:
            Model.from_dict(data)
        except ModelError:
            continue
        return data


class _Author:
    def __init__(self, dice):
        self.dice = dice
        self.features = {feature for feature, chance in FEATURES.items() if dice.random() < chance}
        self.components = list("abcdefg"[: dice.randint(2, 7)])
        self.names = list(self.components)
        """What phases may name."""
        self.logics = []

    def uses(self, feature, chance=0.5):
        return feature in self.features and self.dice.random() < chance

    def some(self, items, least=1, most=3):
        return self.dice.sample(items, min(self.dice.randint(least, most), len(items)))

    def law(self, mean):
        mean = round(mean * self.dice.uniform(0.5, 2), 2)
        if not self.uses("other laws"):
            return {"mean": mean}
        return self.dice.choice(
            [
                {"type": "weibull", "shape": self.dice.choice([0.7, 1.5, 3]), "scale": mean},
                {"type": "gamma", "shape": 2, "scale": mean / 2},
                {"type": "lognormal", "mu": round(mean**0.3, 2), "sigma": 0.7},
                {"type": "normal", "mean": mean, "sd": mean / 2},
                {"type": "uniform", "low": mean / 10, "high": 2 * mean},
                {"type": "fixed", "value": round(mean)},
            ]
        )

    def failure(self):
        if self.uses("probability", 0.4):
            return {"probability": self.dice.choice([0.05, 0.2, 0.4])}
        return self.law(25)

    def repair(self):
        return self.law(5) if self.dice.random() < 0.8 else "never"

    def logic(self, names, depth=2):
        if not depth or len(names) == 1 or self.dice.random() < 0.15:
            return ("not " if self.uses("not", 0.15) else "") + self.dice.choice(names)
        if len(names) > 2 and self.dice.random() < 0.2:
            return f"atleast(2, {', '.join(self.some(names, 3, 4))})"
        inputs = [self.logic(names, depth - 1) for _ in range(self.dice.choice([2, 2, 3]))]
        return "(" + self.dice.choice([" & ", " | ", " | "]).join(inputs) + ")"

    def component(self, name):
        keys = {"failure": self.failure()}
        if self.uses("repair", 0.85):
            keys["repair"] = self.repair()
        if self.uses("idle failure"):
            keys["idle_failure"] = self.dice.choice(["same", self.law(50)])
        if self.uses("other laws"):
            keys["ageing"] = self.dice.choice(["restart", "calendar"])
        if self.uses("crew", 0.8):
            keys["crew"] = "shop"
        if self.uses("spares"):
            keys["spares"] = self.dice.randint(0, 2)
        if self.uses("reuse"):
            keys["reuse"] = "next_phase"
        if self.uses("fails after", 0.3):
            keys["fails_after"] = self.logic([each for each in self.components if each != name], 1)
        return keys

    def adopt(self, block, parts):
        """Let phases name a block, and as a rule no longer its parts."""
        if self.dice.random() < 0.8:
            self.names = [name for name in self.names if name not in parts]
        self.names += [block]

    def standby(self, blocks):
        units = self.some(self.components, 2, 4)
        others = [name for name in self.components if name not in units]
        parts = list(units)
        if len(others) > 1 and self.dice.random() < 0.25:
            parts += (pair := [others.pop(), others.pop()])
            blocks["unit"] = self.dice.choice([" & ", " | "]).join(pair)
            units.insert(self.dice.randrange(len(units)), "unit")
        need = self.dice.randint(1, len(units) - 1)
        found = {"S": {"units": units, "need": need, "switch": self.dice.choice([1, 0.8])}}
        self.adopt("S", parts)
        if others and self.dice.random() < 0.4:
            found["T"] = {"units": [others[0], *units[need:]], "switch": self.dice.choice([1, 0.7])}
            self.adopt("T", others[:1])
        return found

    def phase(self, name, deadline):
        keys = {"name": name, "duration": self.dice.choice([2, 3, 4, 5, 8])}
        if self.uses("random duration"):
            keys["duration"] = self.law(4)
        elif self.uses("no duration", 0.4):
            keys["duration"] = 0
        if not self.logics or self.dice.random() < 0.8:
            self.logics.append({self.dice.choice(["works", "works", "fails"]): self.logic(self.names)})
            keys |= self.logics[-1]
        else:
            keys |= self.dice.choice(self.logics)
        if self.uses("phase laws"):
            keys["failure"] = {each: self.failure() for each in self.some(self.components)}
        if self.uses("phase laws") and "repair" in self.features:
            keys["repair"] = {each: self.repair() for each in self.some(self.components)}
        if self.uses("shock", 0.3):
            keys.setdefault("failure", {})["surge"] = self.failure()
        if self.uses("duty"):
            keys["duty"] = self.dice.choice([0.5, dict.fromkeys(self.some(self.components), 2), {"a": 0}])
        if self.uses("renew", 0.4):
            keys["renew"] = self.some(self.components)
        if self.uses("repeat", 0.4):
            keys["repeat"] = self.dice.randint(2, 3)
        if self.uses("wait", 0.6) and not deadline:
            keys["wait"] = self.dice.choice([1, 3, 6])
        return keys

    def mission(self):
        deadline = self.uses("deadline", 0.7)
        keys = {"phases": [self.phase(f"p{at}", deadline) for at in range(self.dice.randint(1, 3))]}
        if deadline:
            keys["deadline"] = self.dice.choice([10, 15, 25])
        if self.uses("missions", 0.7):
            keys["importance"] = self.dice.randint(1, 3)
        if self.uses("missions", 0.6):
            keys["start"] = self.dice.choice([2, 4, 5, 10, 25])
        if self.uses("recurring", 0.7):
            keys["every"] = self.dice.choice([10, 15, 25])
        if self.uses("uncertain"):
            keys["probability"] = self.dice.choice([0.4, 0.7])
        return keys

    def model(self):
        components = {name: self.component(name) for name in self.components}
        blocks, causes = {}, {}
        data = {"components": components, "blocks": blocks, "common_cause": causes}
        if "crew" in self.features:
            data["crews"] = {"shop": self.dice.choice([1, 1, 2])}
        if "standby" in self.features:
            data["standby"] = self.standby(blocks)
        if "priority and" in self.features and len(self.names) > 1:
            blocks["P"] = {"priority_and": (inputs := self.some(self.names, 2, 3))}
            self.adopt("P", inputs)
        if "network" in self.features:
            ends = (["s", "x"], ["x", "t"], ["s", "y"], ["y", "t"], ["x", "y"])
            links = dict(zip(self.some(self.components, 5, 5), ends, strict=False))
            blocks["N"] = {"network": {"from": "s", "to": "t", "links": links}}
            if len(self.components) % 2:  # no draw, so that each seed keeps the rest of its model
                blocks["N"]["network"]["directed"] = True
            self.names.append("N")
        if "shock" in self.features:
            causes["surge"] = {"failure": self.failure(), "hits": self.some(self.components)}
        if "beta" in self.features:
            components["b"] = dict(components["a"])
            causes["wear"] = {"beta": 0.3, "hits": ["a", "b"]}
        if "dependency" in self.features:
            data["dependencies"] = {
                name: {"trigger": self.logic(self.names, 1), "hits": self.some(self.components, 1, 2)}
                for name in self.some(["D", "E"], 1, 2)
            }
        if "recurring" in self.features:
            data["horizon"] = self.dice.choice([30, 45])
        count = self.dice.randint(2, 3) if "missions" in self.features else 1
        data["allocation"] = self.dice.choice(["on_demand", "planned", "adaptive"])
        data["missions"] = {f"m{at}": self.mission() for at in range(count)}
        return {key: value for key, value in data.items() if value}
