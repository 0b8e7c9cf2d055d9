"""A priority AND: down while all its inputs are, if they went down in order."""

from __future__ import annotations

from itertools import pairwise

from eoopn.petri import And, Inhibit, Net, Or, Put, Read, Take
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Layout
from eoopn.templates.phase_logic import watch
from eoopn.templates.protocol import BOARD, Turn, health, is_down


@built_in
def priority_and(layout: Layout, name: str) -> Net:
    """Marks each input that is down before the one ahead of it, and tells the broadcast place its health."""
    gates = layout.system.priority_and
    net = Net(name, kind="priority and").broadcast(BOARD, tokens=health(name, "up"))
    # A gate that another uses goes first, so that what happens together is seen together.
    turn = Turn.ORDER - list(gates).index(name) / len(gates)
    faults = [watch(net, f"input {number}", works) for number, works in enumerate(gates[name].inputs, 1)]
    places = [f"input {number} early" for number in range(2, len(faults) + 1)]
    for early, (ahead, fault) in zip(places, pairwise(faults), strict=True):
        net.place(early).add(
            And(f"{early} occurs", fault.present, ahead.absent, Inhibit(early), Put(early), priority=turn),
            And(f"{early} clears", Take(early), fault.absent, priority=turn),
        )
    in_order = [*(fault.present for fault in faults), *map(Inhibit, places)]
    not_so = [*(fault.absent for fault in faults), *map(Read, places)]
    down = is_down(name)
    return net.add(
        And("go down", *in_order, Inhibit(BOARD, down), Put(BOARD, health(name, "failed")), priority=turn),
        Or("come up", *not_so, Put(BOARD, health(name, "up")), when=[Read(BOARD, down)], priority=turn),
    )
