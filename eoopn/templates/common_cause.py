"""Events that fail several components at once: shocks and functional dependencies."""

from __future__ import annotations

from eoopn.laws import Chance
from eoopn.petri import And, Branch, By, Delay, Inhibit, Net, Probability, Put, Read, Take
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Layout
from eoopn.templates.phase_logic import watch
from eoopn.templates.protocol import BOARD, Request, Tie, Turn
from eoopn.templates.regime import Regime


@built_in
def shock(layout: Layout, name: str) -> Net:
    """Sends a hit to each of its components, by its law or by a draw when a phase starts."""
    cause = layout.system.shocks[name]
    hits = [Request("hit", each).send() for each in cause.hits]
    net = Net(name, kind="shock").broadcast(BOARD)
    stress = Regime(net, "stress", name)
    stress.otherwise(layout, lambda phase: phase.failure, cause.failure)
    if stress.ticks("idle"):
        timing = stress.timing("idle")
        net.add(Delay("strike", stress.read("idle"), *hits, memory="carry", priority=Tie.FAILURE, **timing))
    if name in layout.drawn:
        demand = Request("demand", name)
        laws = layout.system.failure_laws(name)
        chance = By(
            "chance", {repr(law.probability): law.probability for law in laws if isinstance(law, Chance)}
        )
        asked = Read(BOARD, demand.pending().match, name="demand")
        branches = [Branch(chance, *hits), Branch(None)]
        net.add(Probability("draw", asked, demand.done(), branches=branches, priority=Turn.REQUEST))
    return net


@built_in
def dependency(layout: Layout, name: str) -> Net:
    """Sends a hit to each of its components whenever its trigger occurs."""
    cause = layout.system.dependencies[name]
    net = Net(name, kind="dependency").broadcast(BOARD).place("armed", tokens=1)
    trigger = watch(net, "trigger", cause.support)
    hits = [Request("hit", each).send() for each in cause.hits]
    return net.add(
        And("strike", Take("armed"), trigger.present, *hits, priority=Turn.DEPENDENCY),
        And("rearm", Inhibit("armed"), trigger.absent, Put("armed"), priority=Turn.DEPENDENCY + 1),
    )
