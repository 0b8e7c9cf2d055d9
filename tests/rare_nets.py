"""Nets with a rare goal, and its chance by a closed form or by a small Markov chain written out here."""

import math
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import integrate, sparse, stats
from scipy.sparse.linalg import spsolve

import eoopn


class Case(NamedTuple):
    text: str
    goal: str
    until: float
    exact: Callable[[float], float]
    """By a time."""


def net_of(text):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "case.net.yaml")).write_text("format: 1\n" + text)
        return eoopn.load_net(path)


def chain(start, moves, is_goal):
    """The chance of the goal by a time, by uniformisation. `moves` gives a state's successors with rates."""

    @cache
    def exact(time):
        states, number, entries = [None, start], {start: 1}, []
        for at, state in enumerate(states):
            for to, rate in moves(*state) if at else ():
                if rate and not is_goal(*to) and to not in number:
                    number[to] = len(states)
                    states.append(to)
                entries += [(rate, at, number.get(to, 0))] if rate else []
        values, *ends = zip(*entries, strict=True)
        rates = sparse.csr_array((values, ends), (len(states),) * 2, float)
        out = rates.sum(axis=1)
        if time == math.inf:
            return spsolve((sparse.diags_array(out + (out == 0)) - rates).tocsc(), np.eye(1, len(out))[0])[1]
        step, mean = (rates + sparse.diags_array(out.max() - out)) / out.max(), out.max() * time
        chances, total = np.eye(1, len(out))[0], 0.0
        for weight in stats.poisson.pmf(np.arange(int(mean + 10 * mean**0.5 + 200)), mean):
            chances, total = step @ chances, total + weight * chances[1]
        return total

    return exact


def down_chain(n, k, lam, mu=1.0, crews=1):
    return chain(
        (0,), lambda d: [((d + 1,), lam * (n - d)), ((d - 1,), mu * min(d, crews))], lambda d: d >= k
    )


def repairable(n, k, lam, until):
    text = f"""
parameters: {{lam: {lam}}}
places: {{up: {n}, down: 0}}
transitions:
  fail: {{take: up, put: down, delay: {{rate: lam * up}}}}
  mend: {{take: down, put: up, delay: {{rate: 1}}}}
"""
    return Case(text, f"down >= {k}", until, down_chain(n, k, lam))


def queue(load, size, until):
    text = f"""
places: {{queue: 0, served: 0}}
transitions:
  arrive: {{put: queue, delay: {{rate: {load}}}}}
  serve: {{take: queue, put: served, delay: {{rate: 1}}}}
"""
    exact = chain((0,), lambda q: [((q + 1,), load), ((q - 1,), q > 0)], lambda q: q >= size)
    return Case(text, f"queue >= {size}", until, exact)


def tandem(first, second, goal, until):
    text = f"""
places: {{a: 0, b: 0}}
transitions:
  arrive: {{put: a, delay: {{rate: 1}}}}
  pass: {{take: a, put: b, delay: {{rate: {first}}}}}
  leave: {{take: b, delay: {{rate: {second}}}}}
"""

    def moves(a, b):
        return [((a + 1, b), a < 90), ((a - 1, b + 1), first * (a > 0)), ((a, b - 1), second * (b > 0))]

    is_goal = {"b >= 25": lambda a, b: b >= 25, "a + b >= 30": lambda a, b: a + b >= 30}[goal]
    return Case(text, goal, until, chain((0, 0), moves, is_goal))


def epidemic(people, peak, until):
    text = f"""
places: {{s: {people}, i: 1, r: 0}}
transitions:
  infect: {{take: [s, i], put: {{i: 2}}, delay: {{rate: 0.9 * s * i / {people}}}}}
  recover: {{take: i, put: r, delay: {{rate: i}}}}
"""
    exact = chain(
        (people, 1),
        lambda s, i: [((s - 1, i + 1), 0.9 * s * i / people), ((s, i - 1), i)],
        lambda s, i: i >= peak,
    )
    return Case(text, f"i >= {peak}", until, exact)


def load_sharing(time):
    """Two Weibull lives of shape 2; the survivor ages three times as fast."""
    life = stats.weibull_min(2, scale=1e4)

    def first_at(t):
        return 2 * life.pdf(t) * (life.cdf(t + 3 * (time - t)) - life.cdf(t))

    return integrate.quad(first_at, 0, time, epsabs=0)[0]


def fixed_repair(time, lam=1e-6, repair=2.0):
    """Good to a share of about lam * repair."""
    return 2 * lam**2 * (repair * (time - repair / 2) if time > repair else time**2 / 2)


def either(*chances):
    return lambda time: -math.expm1(sum(math.log1p(-each(time)) for each in chances))


def two_kinds(is_goal):
    def moves(a, b):
        return [
            ((a + 1, b), 1e-4 * (3 - a)),
            ((a - 1, b), a > 0),
            ((a, b + 1), 0.01 * (8 - b)),
            ((a, b - 1), 2 * (b > 0)),
        ]

    return chain((0, 0), moves, is_goal)


def jamming(down, jam):
    failing = ((down + 1, jam), 1e-4 * (5 - down))
    others = [((down - 1, jam), down > 0), ((down, jam + 1), 1e-3), ((down, jam - 1), 0.5 * (jam > 0))]
    return [failing, *others * (jam < 4)]


TWO_KINDS = """
places: {a_up: 3, a: 0, b_up: 8, b: 0}
transitions:
  fail_a: {take: a_up, put: a, delay: {rate: 1e-4 * a_up}}
  mend_a: {take: a, put: a_up, delay: {rate: 1}}
  fail_b: {take: b_up, put: b, delay: {rate: 0.01 * b_up}}
  mend_b: {take: b, put: b_up, delay: {rate: 2}}
"""
MACHINES = """
templates:
  machine:
    places: {{up: {size}, down: 0}}
    transitions:
      fail: {{take: up, put: down, delay: {{rate: {lam} * up}}}}
      mend: {{take: down, put: up, delay: {{rate: 1}}}}
subnets:
  m: {{template: machine, count: {count}}}
"""
GAMBLER = """
places: {mine: 3, yours: 37}
transitions:
  win: {take: yours, read: mine, put: mine, delay: {rate: 1}}
  lose: {take: mine, read: yours, put: yours, delay: {rate: 2}}
"""

NETS = {
    "2 of 3, 1e-6": repairable(3, 2, 1e-5, 2000),
    "4 of 6, 1e-10": repairable(6, 4, 1e-4, 3000),
    "5 of 5, 1e-14": repairable(5, 5, 1e-4, 10_000),
    "many repairs": repairable(10, 8, 5e-3, 10_000),
    "M/M/1": queue(0.4, 30, 500),
    "M/M/1, deep": queue(0.8, 120, 1000),
    "tandem, second": tandem(3, 2.5, "b >= 25", 100),
    "tandem, slow first": tandem(2, 3, "b >= 25", 100),
    "tandem, total": tandem(2.2, 2.2, "a + b >= 30", 100),
    "epidemic": epidemic(100, 35, 30),
    "epidemic, to its end": epidemic(300, 60, math.inf),
    "Weibull, shared load": Case(
        """
places: {up: 2, down: 0}
transitions:
  fail: {take: up, put: down, servers: inf, speed: 1 + 2 * down, delay: {type: weibull, shape: 2, scale: 1e4}}
""",
        "up == 0", 20, load_sharing,
    ),
    "Weibull, 20 servers": Case(
        """
places: {up: 20, down: 0}
transitions:
  fail: {take: up, put: down, servers: inf, delay: {type: weibull, shape: 1.5, scale: 1000}}
""",
        "down >= 7", 40, lambda time: stats.binom.sf(6, 20, -math.expm1(-((time / 1000) ** 1.5))),
    ),
    "fixed repair": Case(
        """
places: {up: 2, down: 0}
transitions:
  fail: {take: up, put: down, delay: {rate: 1e-6 * up}}
  mend: {take: down, put: up, delay: 2}
""",
        "up == 0", 1000, fixed_repair,
    ),
    "missed deadline": Case(
        """
places: {up: 1, down: 0, late: 0}
transitions:
  fail: {take: up, put: down, delay: {rate: 0.02}}
  mend: {take: down, put: up, delay: {rate: 1}}
  miss: {take: down, put: late, delay: 20}
""",
        "late >= 1", 1000, lambda time: (time > 20) * ((time - 20) / 51 + 0.02 / 1.02**2) * math.exp(-20),
    ),
    "rare branch": Case(
        """
places: {idle: 1, lost: 0}
transitions:
  demand: {take: idle, delay: {rate: 1}, branches: [{chance: 1e-8, put: lost}, {put: idle}]}
""",
        "lost >= 1", 100, lambda time: -math.expm1(-1e-8 * time),
    ),
    "rare weights": Case(
        """
places: {asked: 0, second: 0, lost: 0}
transitions:
  demand: {put: asked, delay: 1}
  works: {take: asked}
  sticks: {take: asked, put: second, weight: 1e-8}
  backs_up: {take: second}
  sticks_too: {take: second, put: lost, weight: 1e-4}
""",
        "lost >= 1", 50.5, lambda time: math.floor(time + 1e-9) * 1e-12 / (1 + 1e-4),
    ),
    "downstream": Case(
        """
places: {up: 4, down: 0, alarm: 0, tripped: 0, lost: 0}
transitions:
  fail: {take: up, put: down, delay: {rate: 1e-4 * up}}
  mend: {take: down, put: up, delay: {rate: 1}}
  sound: {inhibit: [alarm, tripped, lost], put: alarm, guard: up <= 1}
  trip: {take: alarm, put: tripped}
  lose: {take: tripped, put: lost}
""",
        "lost >= 1", 1000, down_chain(4, 3, 1e-4),
    ),
    "5 of 40 copies": Case(
        MACHINES.format(size=1, lam=1e-4, count=40),
        'tokens("m/down") >= 5', 1000, down_chain(40, 5, 1e-4, crews=40)
    ),
    "any of 12 triples": Case(
        MACHINES.format(size=3, lam=1e-4, count=12),
        " or ".join(f'tokens("m{n}/up") == 0' for n in range(1, 13)),
        1000, either(*[down_chain(3, 3, 1e-4)] * 12),
    ),
    "and": Case(TWO_KINDS, "a >= 2 and b >= 3", 200, two_kinds(lambda a, b: a >= 2 and b >= 3)),
    "or": Case(TWO_KINDS, "a >= 3 or b >= 7", 200, two_kinds(lambda a, b: a >= 3 or b >= 7)),
    "or, by the long route": Case(
        queue(0.5, 30, 200).text.replace("served: 0", "served: 0, struck: 0")
        + "  strike: {put: struck, delay: {rate: 1e-11}}\n",
        "struck >= 1 or queue >= 30", 200, either(queue(0.5, 30, 200).exact, lambda time: 1e-11 * time),
    ),
    "rate that a queue raises": Case(
        queue(0.5, 25, 50).text.replace("served: 0", "served: 0, burst: 0")
        + "  bursts: {put: burst, delay: {rate: 1e-13 + (queue >= 25)}}\n",
        "burst >= 1", 50,
        chain(
            (0, 0),
            lambda q, _: [((q + 1, 0), 0.5 * (q < 70)), ((q - 1, 0), q > 0), ((q, 1), 1e-13 + (q >= 25))],
            lambda _, burst: burst,
        ),
    ),
    "repairs that get blocked": Case(
        """
places: {up: 5, down: 0, jam: 0}
transitions:
  fail: {take: up, put: down, delay: {rate: 1e-4 * up}}
  mend: {take: down, put: up, guard: jam < 4, delay: {rate: 1}}
  jams: {put: jam, guard: jam < 4, delay: {rate: 1e-3}}
  clears: {take: jam, guard: jam < 4, delay: {rate: 0.5}}
""",
        "up == 0", 5000, chain((0, 0), jamming, lambda down, _: down == 5),
    ),
    "gambler's ruin": Case(GAMBLER, "yours == 0", math.inf, lambda _: (2**3 - 1) / (2**40 - 1)),
    "until the stop": Case(
        GAMBLER + "stop_when: mine == 0\n", "mine >= 30", math.inf, lambda _: (2**3 - 1) / (2**30 - 1)
    ),
}  # fmt: skip
