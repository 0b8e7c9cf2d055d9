"""The mission state model (MSM): phases in a row."""

from __future__ import annotations

from eoopn.petri import And, Clear, Copy, Delay, Inhibit, Match, Net, Put, Read, Take, Token
from eoopn.petri.arcs import Arc
from eoopn.petri.net import node_name
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Lane, Layout
from eoopn.templates.phase_execution import PhaseTemplate, phase_execution
from eoopn.templates.protocol import BOARD, Tie, Turn


@built_in
def mission(layout: Layout, lane: Lane, phase: PhaseTemplate = phase_execution) -> Net:
    """The mission state model (MSM): phases in a row.

    Args:
        layout: The model as templates see it.
        lane: The copy of the mission.
        phase: The template of its phases.

    Returns:
        A subnet in which a token in port `start` begins an occurrence, and one comes out of port `report`.
        Its state is "success" or the cause of the loss, and its `task` is the phase in which it ended.

    Raises:
        ModelError: An argument is of the wrong kind.

    Example:
        >>> import eoopn
        >>> layout = Layout(eoopn.example("pump"))
        >>> sorted(mission(layout, layout.lanes[0]).ports)
        ['report', 'start']
    """
    phases = lane.mission.phases
    names = [node_name(each.name) for each in phases]
    idle = lane.token("idle")
    net = Net(lane.name, kind="mission").broadcast(BOARD, tokens=idle)
    net.port("start", tokens=1).port("report").place("alive").place("outcome")
    counters = [Clear(f"copies {name}") for name, each in zip(names, phases, strict=True) if each.repeat > 1]
    begin: list[Arc] = [Take("start"), Inhibit("alive"), *counters, Put("alive"), Put(f"request {names[0]}")]
    report: list[Arc] = [Take("alive"), Put("report", Copy("outcome"))]
    if layout.system.allocation == "planned":
        # A loss to a component leaves the timetable running, and the next occurrence waits for its end.
        begin += [Inhibit("booked"), Put("booked")]
        net.place("booked").add(
            And("report loss", Take("outcome", Match(state="component")), *report, priority=Turn.MISSION),
            And("end timetable", Take("outcome"), Inhibit("alive"), Take("booked"), priority=Turn.MISSION),
        )
        report = [*report, Take("booked")]
    net.add(
        And("begin", *begin, priority=Turn.MISSION),
        And("conclude", Take("outcome"), *report, priority=Turn.MISSION),
    )
    if lane.mission.deadline is not None:
        arcs: list[Arc] = [Read("alive"), Inhibit("overdue"), Put("overdue"), *layout.opens]
        net.place("overdue").add(Delay("deadline", *arcs, law=lane.mission.deadline, priority=Tie.DEADLINE))
    success: list[Arc] = [Put("outcome", Token(lane.id, "success", task=phases[-1].name)), Put(BOARD, idle)]
    for at, (name, each) in enumerate(zip(names, phases, strict=True)):
        request, done, copies = f"request {name}", f"done {name}", f"copies {name}"
        net.place(request).place(done)
        net.include(f"phase {name}", phase(layout, lane, each), {"request": request, "done": done})
        onward = success if at == len(phases) - 1 else [Put(f"request {names[at + 1]}")]
        if each.repeat > 1:
            more = Inhibit(copies, count=each.repeat - 1)
            net.place(copies).add(
                And(f"repeat {name}", Take(done), more, Put(copies), Put(request), priority=Turn.MISSION)
            )
            onward = [Take(copies, count=each.repeat - 1), *onward]
        net.add(And(f"after {name}", Take(done), *onward, priority=Turn.MISSION))
    return net
