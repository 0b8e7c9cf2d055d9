"""Small random nets with fixed delays. Most of them keep a timetable."""

import math
import random

from eoopn.petri import And, Branch, Delay, Inhibit, Net, Put, Read, Take

STEPS = ["a", "b", "c"]
"""Places that mostly fixed delays move tokens between. Random firings move those of `up` and `down`."""


def timetable_net(seed):
    draw = random.Random(seed)
    net = Net(f"timetable {seed}").place("up", tokens=2).place("down").place("alive", tokens=1)
    net.place("a", tokens=draw.choice([1, 1, 2])).place("b", tokens=draw.choice([0, 1])).place("c")
    net.place("done", tokens=draw.choice([0, 3]))
    names = [f"f{at}" for at in range(draw.randint(2, 4))]
    for at, name in enumerate(names):
        net.add(_fixed(draw, name, STEPS[at % 3], names))
    net.add(Delay("fail", Take("up"), Put("down"), delay={"rate": "0.6 * up + a"}))
    net.add(Delay("mend", Take("down"), Put("up"), Put("done"), delay={"rate": draw.choice([0, 0.4])}))
    net.add(Delay("die", Take("alive"), Read("down"), delay={"rate": 0.3}))
    if draw.random() < 0.4:
        net.add(And("revive", Read("c"), Inhibit("alive"), Put("alive"), restarts=draw.sample(names, 1)))
    if draw.random() < 0.3:
        net.add(And("skip", Take("b"), Read("up", count=2), Put("c"), weight=1))
        net.add(And("back", Take("b"), Read("up", count=2), Put("a"), weight="1 + a"))
    net.measure("mean", mean="up * b - 0.5 * done").measure("total", total="down > a")
    net.measure("at_end", at_end="c + 2 * down + done * a").measure("firings", firings="f1")
    net.measure("reached", reached=draw.choice(["c > 0 and up == 0", "done >= 5", "b == 0 and down == 1"]))
    net.measure("time_to", time_to="down == 2").measure("few", mean="min(done, 4)")
    return net.stop_when("down == 2 and b > 0") if draw.random() < 0.2 else net


def _fixed(draw, name, source, names):
    target = draw.choice([*STEPS, STEPS[(STEPS.index(source) + 1) % 3]])
    arcs = draw.choice([[Take(source), Put(target)]] * 3 + [[]])
    arcs += draw.choice(
        [
            [],
            [Take("down", count="down"), Put("up", count="down")],
            [Put("done", count="1 + down")],
            [Read("alive")],
            [Inhibit(draw.choice(STEPS), count=draw.choice([1, 2]))],
        ]
    )
    options = {"priority": draw.choice([0, 0, 1]), "servers": draw.choice([1, 1, 2, math.inf])}
    options["memory"] = memory = draw.choice(["restart", "restart", "carry", "calendar"])
    if memory != "restart" and draw.random() < 0.5:
        options["clock"] = memory
    if draw.random() < 0.3:
        options["speed"] = draw.choice([2, "1 + c", "a", "alive"])
    if draw.random() < 0.2:
        options["restarts"] = draw.sample(names, 1)
    if draw.random() < 0.3:
        options["branches"] = [Branch("1 / (2 + down)", Put("done")), Branch(None)]
    length = draw.choice(
        [0.1, 0.2, 0.3, 0.5, 1, 1, "0.2 + 0.1 * down", "0.5 + b", *["0.4 * up", 0] * bool(arcs)]
    )
    return Delay(name, *arcs, delay=length, **options)
