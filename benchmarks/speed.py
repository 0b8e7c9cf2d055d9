"""The compiled token game beside its rivals, on one core, start-up apart: `python benchmarks/speed.py`.

Each figure is the best of three rounds of about half a second of processor time, taken in turn with its
rival's. Every answer that is known is checked.
"""

import json
import math
import random
import time
from functools import reduce
from operator import add
from pathlib import Path

import peers

import eoopn
from eoopn.analysis.scoring import Scoring
from eoopn.analysis.workers import chunks
from eoopn.engine import Firings, TokenGame
from eoopn.engine.compiled import CompiledEngine
from eoopn.engine.plan import Plan
from eoopn.petri import Delay, Net, Put, Take, Token

TESTS = Path(__file__).parent.parent / "tests"
NO_CACHES = ["cache", "shortcuts"]
KNOWN = {
    name: (TESTS / folder / f"{name}.yaml", answer.get("reliability"))
    for folder in ("cases", "scale")
    for name, answer in json.loads((TESTS / folder / "expected.json").read_text()).items()
}


def load(name):
    return eoopn.load(KNOWN[name][0])


def ours(model, disable=()):
    """All that `simulate` does once the net is compiled, with every tally of a full result."""
    scoring, seeds = Scoring(model), iter(range(10**6))
    engine = CompiledEngine(scoring.plan, disable=disable)
    return lambda runs: 1 - scoring.loss(reduce(add, chunks(engine, next(seeds), 0, runs, workers=1))).value


def checked(play, name):
    """The same, but a wrong answer for the named model ends the script."""
    exact = KNOWN[name][1]

    def checking(runs):
        answer = play(runs)
        if runs > 5000 and abs(answer - exact) > 5 * (exact * (1 - exact) / runs) ** 0.5:
            raise SystemExit(f"wrong answer for {name}: {answer} from {runs} runs, not {exact}")

    return checking


def timed(play, runs):
    start = time.process_time()
    play(runs)
    return time.process_time() - start


def speeds(*rivals):
    """Runs a second of each. Every round has runs of its own, so a cache gains nothing from repeats."""
    sizes = []
    for play in rivals:
        runs = 16
        play(runs)
        while timed(play, runs) < 0.35:
            runs *= 2
        sizes.append(runs)
    rounds = [[runs / timed(play, runs) for play, runs in zip(rivals, sizes, strict=True)] for _ in range(3)]
    return [max(each) for each in zip(*rounds, strict=True)]


def row(model, speed, rival="", rival_speed=None):
    other = f"{rival_speed:,.0f} | {speed / rival_speed:.3g}" if rival_speed else " | "
    print(f"| {model} | {speed:,.0f} | {rival} | {other} |", flush=True)


def against_peers():
    for name, rival, make in (
        ("twelve", "RePyability", peers.repyability_simulation),
        ("twelve-repairable", "SimPy", peers.simpy_model),
        ("twelve", "Numba loop", peers.numba_loop),
        ("twelve-repairable", "Numba loop", peers.numba_loop),
        ("two-missions", "Numba loop", peers.numba_loop_two_missions),
    ):
        model = load(name)
        mine, theirs = speeds(checked(ours(model), name), checked(make(model.system), name))
        row(name, mine, rival, theirs)


def by_size():
    """The small model's markings come to fit the cache, and the large one's never do."""
    names = ("modular-200x100", "modular-20x100")
    for runs in (10_000, 100_000, 1_000_000):
        plays = [checked(ours(load(name)), name) for name in names]
        large, small = (runs / timed(play, runs) for play in plays)
        row(f"{names[0]}, the first {runs:,} runs", large, names[1], small)
    large, small = speeds(*plays)
    row(f"{names[0]}, after those", large, names[1], small)


def with_and_without_caches():
    def weibull(name):
        model = load(name)
        laws = {n: eoopn.Weibull(1.5, 0.7 / c.failure.rate) for n, c in model.system.components.items()}
        return model.replace(components={name: {"failure": law} for name, law in laws.items()})

    stations = eoopn.example("ground-stations")
    models = {f"{name}, Weibull lives": weibull(name) for name in ("twelve", "twelve-repairable")}
    models |= {name: load(name) for name in ("reshuffled-24x8", "modular-200x100")}
    for rule in ("planned", "on_demand", "adaptive"):
        models[f"ground-stations, {rule}"] = stations.replace(allocation=rule)
    for name, model in models.items():
        cached, uncached = speeds(ours(model), ours(model, NO_CACHES))
        row(name, cached, "no caches", uncached)


def firings_of(plan, until, disable):
    """Here a "run" is one firing. The net's rates must add up to 1."""
    player = CompiledEngine(plan, until=until, disable=disable).player
    return lambda firings: player.play(firings, 0, -(-firings // until))


def where_no_cache_pays():
    """Tokens roam a ring. No marking recurs, and a step seldom finds its two places as before."""
    net = Net()
    for n in range(20):
        net.place(f"p{n}", tokens=5000)
    for n in range(20):
        law = eoopn.Exponential(1 / 100_000)
        net.add(Delay(f"t{n}", Take(f"p{n}"), Put(f"p{(n + 1) % 20}"), law=law, servers=math.inf))
    plan = Plan(net.build(), [Firings("t0")])
    cached, uncached = speeds(firings_of(plan, 100_000, []), firings_of(plan, 100_000, NO_CACHES))
    row("firings of a ring of 100,000 tokens", cached, "no caches", uncached)


def against_snakes():
    """Twelve coloured tokens fail and are repaired."""
    from snakes.nets import PetriNet, Place, Transition, Variable

    moves = {"fail": ("up", "down"), "repair": ("down", "up")}
    net, twin = Net().place("up", tokens=[Token(str(n)) for n in range(12)]).place("down"), PetriNet("twin")
    twin.add_place(Place("up", range(12)))
    twin.add_place(Place("down"))
    for name, (source, target) in moves.items():
        net.add(Delay(name, Take(source), Put(target), law=eoopn.Exponential(1 / 12)))
        twin.add_transition(Transition(name))
        twin.add_input(source, name, Variable("x"))
        twin.add_output(target, name, Variable("x"))
    plan, game = Plan(net.build(), map(Firings, moves)), TokenGame(net, seed=1)

    def snakes(firings):
        for _ in range(firings):
            transition, mode = random.choice([(t, mode) for t in twin.transition() for mode in t.modes()])
            transition.fire(mode)

    *mine, theirs = speeds(
        firings_of(plan, 16, []),
        firings_of(plan, 16, NO_CACHES),
        lambda n: [game.step() for _ in range(n)],
        snakes,
    )
    for name, speed in zip(("compiled", "compiled, no caches", "reference"), mine, strict=True):
        row(f"firings of a 12-token net, {name}", speed, "SNAKES", theirs)


if __name__ == "__main__":
    print("| model | eoopn, a second | against | its speed | ratio |\n|---|--:|---|--:|--:|")
    against_peers()
    by_size()
    with_and_without_caches()
    where_no_cache_pays()
    against_snakes()
