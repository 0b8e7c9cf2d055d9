"""Small random nets with every kind of place and arc, and a plain search of their markings."""

import math
import random

from eoopn import Exponential
from eoopn.engine import TokenGame
from eoopn.petri import (
    And,
    Branch,
    By,
    Clear,
    Copy,
    Delay,
    Except,
    Inhibit,
    Match,
    Net,
    NofR,
    Or,
    Probability,
    Put,
    Read,
    Take,
    Token,
)
from eoopn.petri.varying import rate_of

COLOURS = [Token(), Token("a", "up"), Token("a", "down"), Token("b", "up", 1)]
MATCHES = [Match(), Match(), Match(), Match(id="a"), Match(state="up"), Match(state=Except("up"))]
MOST = 4
"""Inhibitor arcs keep each place to about so many tokens."""


def random_net(seed, *, queues=True, shared_clock=True):
    """All its delays are exponential."""
    draw, net = random.Random(seed), Net(f"random {seed}")
    for name in "pqr":
        capacity = draw.choice([None, None, 1, *([2, 3] if queues else [])])
        net.place(
            name, tokens=draw.choices(COLOURS, k=min(draw.randint(1, 3), capacity or 3)), capacity=capacity
        )
    net.broadcast("board", tokens=COLOURS[1])
    for number in range(draw.randint(4, 6)):
        net.add(_transition(draw, net, f"t{number}", shared_clock))
    for name in draw.sample("pqr", 2):  # or most nets would soon be dead
        net.add(Delay(f"fill{name}", Inhibit(name), Put(name, draw.choice(COLOURS)), law=Exponential(1)))
    return net.stop_when(Read("board", Match(id="b"))) if draw.random() < 0.15 else net


def _input(draw, net, kinds, name):
    kind = draw.choice(kinds)
    place = draw.choice("pqr" if kind is Take else ["p", "q", "r", "board"])
    oldest = bool(net.places[place].capacity) and draw.random() < 0.3
    options = {"oldest": oldest, "count": 1 if oldest else draw.choice([1, 1, 1, 2])}
    if kind is Take or (kind is Read and draw.random() < 0.5):
        options["name"] = name
    return kind(place, draw.choice(MATCHES), **options)


def _put(draw):
    tokens = [None, *COLOURS, Copy("x"), lambda binding: COLOURS[2] if binding["x"].id else None]
    return Put(
        draw.choice(["p", "q", "r", "p", "q", "r", "board"]),
        draw.choice(tokens),
        count=draw.choice([1, 1, 2]),
    )


def _transition(draw, net, name, shared_clock):
    first = _input(draw, net, [Take], "x")
    inputs = [
        first,
        *(_input(draw, net, [Take, Read, Inhibit], f"y{n}") for n in range(draw.choice([0, 0, 1]))),
    ]
    puts, rare = [_put(draw) for _ in range(draw.randint(1, 2))], _put(draw)
    filled = sorted({each.place for each in (*puts, rare)} - {"board"})
    inputs += [Inhibit(place, count=MOST) for place in filled if not net.places[place].capacity]
    outputs = [*puts, *([Clear(draw.choice("pqr"))] if draw.random() < 0.1 else [])]
    options = {"priority": draw.choice([0, 0, 1])}
    if draw.random() < 0.2:
        options["guard"] = lambda binding: binding["x"].state != "down"
    kind = draw.choice(["delay"] * 7 + ["and", "and", "or", "n-of-r", "probability"])
    if kind == "delay":
        rates = {id: Exponential(draw.choice([0, 0.5, 1, 2, 3])) for id in ("", "a", "b")}
        options |= {"servers": draw.choice([1, 1, 2, math.inf]), "speed": draw.choice([1, 0.5])}
        if shared_clock and draw.random() < 0.3:
            options |= {"memory": "carry", "clock": "shared"}
        return Delay(name, *inputs, *outputs, law=By("id", rates, of="x"), **options)
    if kind == "probability":
        return Probability(name, *inputs, *outputs, branches=[Branch(0.3, rare), Branch(None)], **options)
    options["weight"] = draw.choice([None, 1, 2.5])
    if kind == "and":
        return And(name, *inputs, *outputs, **options)
    votes = [_input(draw, net, [Take, Read, Inhibit, Inhibit], f"v{n}") for n in range(3)]
    if kind == "or":
        return Or(name, *votes, *outputs, when=inputs, **options)
    return NofR(name, 2, *votes, *outputs, when=inputs, **options)


def marking_of(game):
    return tuple(tuple(game.tokens(place.name)) for place in game.net.places)


def choices(game):
    """The modes and branches that `step` may fire, were any clock the first to run out."""
    modes = [] if game.stopped else game.enabled()
    if modes and isinstance(modes[0].node.transition, Delay):
        modes = [mode for mode in modes if ages(game, mode)]
    elif modes and modes[0].node.transition.weight is None:
        modes = modes[:1]
    return [(mode, branch) for mode in modes for branch, x in mode.chances().items() if game.evaluate(x)]


def ages(game, mode):
    law, speed = mode.timing()
    rate = rate_of(law)
    return game.evaluate(speed) and (rate is None or game.evaluate(rate))


def replay(game, path):
    game.reset()
    for mode, branch in path:
        game.fire(mode, branch=branch)


def played(net):
    """Each marking that the token game can reach, with the firings from it and the shortest way to it."""
    game = TokenGame(net)
    found, waiting = {}, [[]]
    for path in waiting:
        replay(game, path)
        if (marking := marking_of(game)) not in found:
            found[marking] = choices(game), path, game.stopped
            waiting += [[*path, choice] for choice in found[marking][0]]
    return found
