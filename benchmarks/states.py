"""Count the markings of large nets with `eoopn states`, and check each count against its formula.

    python benchmarks/states.py

Times are CPU seconds of the whole command, which reads the net from PNML.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

from commands import measure

from eoopn import Exponential, save_net
from eoopn.petri import Delay, Net, Put, Take


def move(net, name, sources, targets):
    net.add(Delay(name, *map(Take, sources), *map(Put, targets), law=Exponential(1)))


def kanban(cards):
    """The four production cells of Ciardo and Tilgner: few places, with several tokens in each."""
    net = Net(f"kanban, {cards} cards")
    for cell in "1234":
        net.place(f"cards{cell}", tokens=cards).place(f"work{cell}").place(f"faulty{cell}").place(
            f"done{cell}"
        )
        move(net, f"spoil{cell}", [f"work{cell}"], [f"faulty{cell}"])
        move(net, f"redo{cell}", [f"faulty{cell}"], [f"work{cell}"])
        move(net, f"pass{cell}", [f"work{cell}"], [f"done{cell}"])
    move(net, "enter", ["cards1"], ["work1"])
    move(net, "split", ["done1", "cards2", "cards3"], ["cards1", "work2", "work3"])
    move(net, "join", ["done2", "done3", "cards4"], ["cards2", "cards3", "work4"])
    move(net, "leave", ["done4"], ["cards4"])
    # The outer cells are free. The inner two hold equally many parts, each in one of three places.
    return net, math.comb(cards + 3, 3) ** 2 * sum(math.comb(n + 2, 2) ** 2 for n in range(cards + 1))


def philosophers(count):
    """Each takes either fork first, as in the Model Checking Contest: many places, with one token at most."""
    net = Net(f"{count} philosophers")
    for n in range(count):
        net.place(f"thinks{n}", tokens=1).place(f"fork{n}", tokens=1)
        net.place(f"left{n}").place(f"right{n}").place(f"eats{n}")
    for n in range(count):
        left, right = f"fork{n}", f"fork{(n + 1) % count}"
        for side, first, second in (("left", left, right), ("right", right, left)):
            move(net, f"first {side}{n}", [f"thinks{n}", first], [f"{side}{n}"])
            move(net, f"second {side}{n}", [f"{side}{n}", second], [f"eats{n}"])
        move(net, f"finish{n}", [f"eats{n}"], [f"thinks{n}", left, right])
    return net, 3**count


def ring(stations, tokens):
    """Tokens that go round: every way of sharing them out is reached, and the far places fill late."""
    net = Net(f"ring of {stations}, {tokens} tokens")
    for n in range(stations):
        net.place(f"p{n}", tokens=0 if n else tokens)
        move(net, f"t{n}", [f"p{n}"], [f"p{(n + 1) % stations}"])
    return net, math.comb(stations + tokens - 1, tokens)


def main():
    wrong = 0
    print(f"{'net':28}{'markings':>12}{'edges':>13}{'seconds':>9}{'MB':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "net.pnml"
        for net, expected in (kanban(1), kanban(5), philosophers(14), ring(4, 260), ring(90, 4)):
            save_net(net, path)
            run = measure([sys.executable, "-m", "eoopn", "states", path, "--json"], timeout=300)
            found = json.loads(run.output)
            verdict = "" if found["markings"] == expected else f"  WRONG: expected {expected:,}"
            wrong += bool(verdict)
            counts = f"{found['markings']:12,}{found['edges']:13,}"
            print(f"{net.name:28}{counts}{run.seconds:9.1f}{run.megabytes:7.0f}{verdict}", flush=True)
    return wrong


if __name__ == "__main__":
    sys.exit(main())
