"""Your own component template: a pump that degrades before it fails, and an inspector who may catch it

All data is invented. Run it with `python degraded.py`.
"""

import eoopn
from eoopn.petri import Delay, Net, Put, Read, Take
from eoopn.templates import BOARD, Layout, health

WEAR, BREAK, INSPECT = 1 / 300, 1 / 50, 1 / 24


def degrading(layout: Layout, name: str) -> Net:
    """Good, then degraded, then failed. The other subnets see only its health on the broadcast place."""
    in_use = Read(BOARD, layout.held(name, layout.users[name]))
    fails = Put(BOARD, health(name, "failed"))
    net = Net(name, kind="component").broadcast(BOARD, tokens=health(name, "up"))
    net.place("good", tokens=1).place("degraded").place("failed")
    return net.add(
        Delay("wear", Take("good"), in_use, Put("degraded"), law=eoopn.Exponential(WEAR)),
        Delay("fail", Take("degraded"), in_use, Put("failed"), fails, law=eoopn.Exponential(BREAK)),
        Delay("inspect", Take("degraded"), Put("good"), law=eoopn.Exponential(INSPECT)),
    )


model = eoopn.Model(
    name="Degrading pumps",
    time_unit="h",
    components={"p1": {}, "p2": {}, "valve": {"failure": {"rate": 1e-5}}},
    phases=[
        {"name": "fill", "duration": 200, "works": "(p1 | p2) & valve"},
        {"name": "boost", "duration": 20, "works": "p1 & p2 & valve"},
    ],
)
net = eoopn.assemble(model, components={"p1": degrading, "p2": degrading})

if __name__ == "__main__":
    print("With inspection:   ", eoopn.simulate(model, net=net, runs=200_000, seed=1).reliability)
    careless = net.copy().remove("component p1/inspect").remove("component p2/inspect")
    print("Without inspection:", eoopn.simulate(model, net=careless, runs=200_000, seed=1).reliability)
