"""A standby block: units leave service when they go down, and waiting ones fill the gap."""

from __future__ import annotations

from eoopn.model.logic import names
from eoopn.petri import And, Branch, Inhibit, Match, Net, Probability, Put, Read, Take, Token
from eoopn.petri.net import node_name
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Layout
from eoopn.templates.phase_logic import watch
from eoopn.templates.protocol import BOARD, Request, Turn, health, is_down, service


@built_in
def standby(layout: Layout, name: str) -> Net:
    """Tells the broadcast place which block each unit serves, and the block's own health."""
    block = layout.system.standby[name]
    first = {
        unit: each.name for each in layout.system.standby.values() for unit in list(each.units)[: each.need]
    }
    tokens = [health(name, "up"), *(service(unit, first.get(unit)) for unit in block.units)]
    net = Net(name, kind="standby").broadcast(BOARD, tokens=tokens).place("gap").place("switch failed")
    faults = {unit: watch(net, unit, works) for unit, works in block.units.items()}
    for unit, fault in faults.items():
        serving = Read(BOARD, Match(id=service(unit, name).id, block=name))
        outputs = (Put(BOARD, service(unit, None)), Put("gap"))
        net.add(And(f"retire {node_name(unit)}", serving, fault.present, *outputs, priority=Turn.SWITCH))
    for unit, fault in faults.items():
        waiting = Read(BOARD, Match(id=service(unit, None).id, state="waiting"))
        demands = [
            Request("demand", part).send() for part in names(block.units[unit]) if part in layout.drawn
        ]
        net.add(
            Probability(
                f"switch to {node_name(unit)}",
                *(Take("gap"), waiting, fault.absent, Inhibit("switch failed")),
                branches=[
                    Branch(block.switch, Put(BOARD, service(unit, name)), *demands),
                    Branch(None, Put("switch failed", Token(name, "failed")), Put("gap")),
                ],
                priority=Turn.SWITCH,
            )
        )
    down = is_down(name)
    return net.add(
        And(
            "go down",
            Read("gap"),
            Inhibit(BOARD, down),
            Put(BOARD, health(name, "failed")),
            priority=Turn.BLOCK,
        ),
        And(
            "come up", Inhibit("gap"), Read(BOARD, down), Put(BOARD, health(name, "up")), priority=Turn.BLOCK
        ),
    )
