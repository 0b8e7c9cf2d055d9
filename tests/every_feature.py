"""One net with expressions wherever they may stand, beside Python functions, in counted subnets."""

import math

from eoopn import Weibull
from eoopn.petri import And, Branch, By, Copy, Delay, Inhibit, Net, Put, Read, Take, Token


def every_feature():
    tool = Net("tool", parameters={"life": 10, "size": 1}).port("store").port("scrap")
    tool.place("idle", tokens=Token("tool", size=0)).place("busy")
    sized = Put("busy", Copy("idle"), set={"size": "size"})
    tool.add(
        And("start", Take("idle"), Take("store"), sized, weight="size * store", priority="size > 1"),
        Delay(
            "work",
            Take("busy", name="x"),
            Put("idle", lambda bound: bound["x"].replace(size=0)),
            law=lambda bound: Weibull(2, bound["x"]["size"]),
            speed="1 + lam * life",
            branches=[Branch("1 / (2 + scrap)", Put("scrap", Token())), Branch(None)],
        ),
    )
    tool.measure("use", mean="busy")
    spread = {"type": "uniform", "low": 0.1, "high": 0.3}
    net = Net("shop", parameters={"n": 3, "lam": spread, "wait": "90 min", "net": 1}, time_unit="h")
    net.description = "Tools that draw on one store."
    net.place("store", tokens="2 * n").place("scrap").place("log", capacity="n + 1")
    net.place("vans", tokens={Token("big"): 1, Token("small"): "n + 1"})
    net.include("tool", tool, set={"size": "index", "life": 2}, count="n")
    net.connect("tool/work", Put("log", lambda bound: Token(str(bound["x"]["size"]))))
    trips = By("id", {"big": {"rate": "lam * (1 + scrap)"}, "small": "wait"})
    net.add(
        Delay(
            "bring",
            Take("vans"),
            Inhibit("store", count="4 + scrap"),
            Put("vans"),
            Put("store", Token(), count="1 + (store < 2)"),
            law=trips,
            servers=math.inf,
            guard=lambda bound: bound["vans"].id != "lost",
        ),
        Delay("melt", Take("scrap", count="scrap"), Read("log"), guard="scrap >= 2", delay={"mean": 1}),
    )
    net.measure("working", mean='tokens("tool/busy")').measure("made", firings="tool/work")
    return net.stop_when("scrap > 4")
