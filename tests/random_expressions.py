"""Small random nets in which everything that can follow the marking does, with measures of their own."""

import math
import random

from eoopn.petri import And, Branch, Clear, Delay, Inhibit, Match, Net, Or, Put, Read, Take, Token

COUNTS = ["p", "q", "r", 'tokens("jobs")', 'tokens("jobs", size > 1)', "latest", "line"]
MOST = 5
"""Guards keep the counting places to about so many tokens."""


def number(draw, depth=2):
    """An expression that has a value, 0 or more, in every marking."""
    if depth == 0 or draw.random() < 0.25:
        return draw.choice([*COUNTS, *COUNTS, "k", "0.5", "2"])
    a, b = number(draw, depth - 1), number(draw, depth - 1)
    forms = [
        "({a} + {b})",
        "{a} * {b}",
        "{a} / (1 + {b})",
        "min({a}, {b})",
        "max({a}, {b}, 1)",
        "abs({a} - {b})",
    ]
    forms += ["sqrt({a})", "exp(-{a})", "log(1 + {a})", "({a}) ** 1.5", "if({c}, {a}, {b})", "({c})"]
    forms += ["if({b} > 0, {a} / ({b}), 1)"]
    return draw.choice(forms).format(a=a, b=b, c=condition(draw, depth - 1))


def condition(draw, depth=2):
    if depth <= 0 or draw.random() < 0.5:
        sign = draw.choice(["==", "!=", "<", "<=", ">", ">="])
        return f"{draw.choice(COUNTS)} {sign} {draw.choice([*COUNTS, 0, 1, 1, 2, 1.5])}"
    form = draw.choice(["({} and {})", "({} or {})", "({} or {})", "(not {})"])
    return form.format(condition(draw, depth - 1), condition(draw, depth - 1))


def _count(draw):
    forms = [1, 1, 1, "k - 1", "min({}, 2)", "ceil({} / 2)", "floor({} / 2)", "{} > 1"]
    return form.format(draw.choice(COUNTS)) if isinstance(form := draw.choice(forms), str) else form


def expression_net(seed, *, laws="exponential"):
    """`laws` is "exponential"; "disguised", the same process with Weibull laws of shape 1; or "general"."""
    draw, other = random.Random(seed), random.Random(-seed)
    net = Net(f"random {seed}", parameters={"k": draw.choice([1, 2, 3])})
    for name in "pqr":
        net.place(name, tokens=draw.choice([0, 1, 2, "k"]))
    net.place("jobs", tokens=[Token("job", size=1), Token("job", size=2)])
    net.information("latest").place("line", capacity=2)
    for at in range(draw.randint(4, 6)):
        net.add(_transition(draw, other, f"t{at}", laws))
    for name in draw.sample("pqr", 2):  # or most nets would soon be dead
        net.add(Delay(f"fill{name}", Put(name), guard=f"{name} < 2", delay={"rate": f"1 / (1 + {name})"}))
    net.measure("mean", mean=f"{number(draw)} - 1").measure("total", total=condition(draw))
    net.measure("at_end", at_end=number(draw)).measure("reached", reached=f"{condition(draw, 0)} and p != q")
    net.measure("firings", firings="t0")
    return net.stop_when("p + q + r > 6") if draw.random() < 0.15 else net


def _transition(draw, other, name, laws):
    first, second, third = draw.sample("pqr", 3)
    timed = draw.random() < 0.7
    # An instantaneous firing takes more tokens than it gives the counting places, so no loop is endless.
    arcs = [Take(first, count=_count(draw) if timed else 2)]
    arcs.append(Put(second, Token(), count=_count(draw) if timed else draw.choice([1, f"{third} > 0"])))
    guards, speed = [f"{second} < {MOST}"], number(draw, 1)
    match draw.randrange(8):
        case 0:
            arcs.append(draw.choice([Read, Inhibit])(third, count=_count(draw)))
        case 1:
            arcs += [Take("jobs", name="x"), Put("jobs", Token("job"), set={"size": "3 - x.size"})]
            guards.append(f"x.size == 1 or {condition(draw, 0)}")
            speed = f"x.size * {speed}"
        case 2:
            arcs.append(Put(draw.choice(["latest", "line"]), Token(draw.choice("ab")), count=_count(draw)))
        case 3:
            arcs.append(draw.choice([Clear("latest"), Clear(third), Take("line", oldest=True)]))
        case 4:
            arcs.append(Take("line", Match(id="a"), count='tokens("line", id == "a")'))
    guards += [condition(draw)] * (draw.random() < 0.4)
    options = {
        "guard": " and ".join(f"({each})" for each in guards),
        "priority": draw.choice([0, 0, "k - 2"]),
    }
    if draw.random() < 0.3:
        chance = draw.choice([0.3, f"1 / (1 + {number(draw, 1)})"])
        options["branches"] = [Branch(chance, Put("line", Token("a"))), Branch(None)]
    if not timed:
        options["weight"] = draw.choice([None, 1, number(draw)])
        if draw.random() < 0.2:
            return Or(
                name,
                Read(third),
                Inhibit("latest"),
                *arcs[1:2],
                when=arcs[:1],
                **options | {"guard": guards[0]},
            )
        return And(name, *arcs, **options)
    options["servers"] = draw.choice([1, 1, 2, math.inf, f"1 + {third}"])
    options["memory"] = draw.choice(["restart", "restart", "carry", "calendar"])
    rate, scale = number(draw), draw.choice([0.5, 1, 2])
    if laws == "exponential":
        return Delay(name, *arcs, delay={"rate": f"{rate} / {scale}"}, speed=speed, **options)
    if laws == "disguised":
        law = {"type": "weibull", "shape": 1, "scale": other.choice([scale, f"{scale} + 0 * p"])}
        return Delay(name, *arcs, delay=law, speed=f"({speed}) * ({rate})", **options)
    size = other.choice([scale, f"{scale} * (1 + {third}) / 2"])
    law = other.choice(
        [
            size,
            {"rate": rate},
            {"type": "weibull", "shape": f"1 + {second}", "mean": size},
            {"type": "lognormal", "mean": size, "sd": 1},
            {"type": "gamma", "shape": f"0.5 + {second}", "scale": size},
            {"type": "normal", "mean": size, "sd": 1},
            {"type": "uniform", "low": 0.2, "high": size},
        ]
    )
    return Delay(name, *arcs, delay=law, speed=other.choice([1, speed]), **options)
