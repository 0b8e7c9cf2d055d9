"""The multi-mission model (MMM): starts the missions, settles their conflicts and keeps their results."""

from __future__ import annotations

from eoopn.petri import And, Branch, Compare, Copy, Delay, Net, Probability, Put, Read, Take, Token
from eoopn.petri.arcs import Arc
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Lane, Layout
from eoopn.templates.protocol import BOARD, CLOSED, IS_OPEN, MULTI_MISSION, Tie, Turn


@built_in
def multi_mission(layout: Layout) -> Net:
    """The multi-mission model (MMM): it starts the missions, allocates components and keeps the results.

    Args:
        layout: The model as templates see it.

    Returns:
        A subnet in which, for each mission M, a token goes to `start M`, and the one that returns to
        `report M` stays in `result M`. `decided` counts the occurrences that have ended or did not take
            place.

    Raises:
        ModelError: An argument is of the wrong kind.

    Example:
        >>> import eoopn
        >>> layout = Layout(eoopn.example("pump"))
        >>> "result mission" in multi_mission(layout).places
        True
    """
    net = Net(MULTI_MISSION, kind="multi-mission").place("decided")
    for lane in layout.lanes:
        _schedule(net, layout, lane)
        report, result = lane.node("report"), lane.node("result")
        outputs = (Put(result, Copy(report)), Put("decided", Token()))
        net.place(report).information(result)
        net.add(And(lane.node("record"), Take(report), *outputs, priority=Turn.MISSION))
    if not layout.contested:
        return net.broadcast(BOARD)
    contest = layout.contest
    free = [contest.resource_token(resource, None) for resource in range(len(contest.resources))]
    return net.broadcast(BOARD, tokens=[CLOSED, *free]).add(
        Delay("close instant", Read(BOARD, IS_OPEN), Put(BOARD, CLOSED), law=0, priority=Tie.CLOSE),
        Compare("compare", *layout.settled, contest=contest, priority=Turn.COMPARE),
    )


def _schedule(net: Net, layout: Layout, lane: Lane) -> None:
    planned, due, cycle, left = (lane.node(word) for word in ("planned", "due", "cycle", "left"))
    net.place(planned, tokens=1).place(due).place(lane.node("start"))
    outputs: list[Arc] = [Put(due), *layout.opens]
    if lane.occurrences > 1:
        outputs.append(Put(cycle))
        net.place(cycle).place(left, tokens=lane.occurrences - 1)
        net.add(
            Delay(
                lane.node("recur"),
                Take(cycle),
                Take(left),
                *outputs,
                law=lane.mission.every,
                priority=Tie.START,
            )
        )
    if lane.start or layout.contested:
        net.add(Delay(lane.node("first"), Take(planned), *outputs, law=lane.start, priority=Tie.START))
    else:
        net.add(And(lane.node("first"), Take(planned), *outputs, priority=Turn.MISSION))
    branches = [Branch(lane.mission.probability, Put(lane.node("start"))), Branch(None, Put("decided"))]
    net.add(Probability(lane.node("occur"), Take(due), branches=branches, priority=Turn.MISSION))
