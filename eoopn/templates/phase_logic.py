"""The phase logic model (PLM): a fault tree as gates that listen to the broadcast place."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from eoopn.model.logic import Logic, walk
from eoopn.model.system import ResolvedPhase
from eoopn.petri import And, Clear, Inhibit, Match, Net, NofR, Or, Put, Read, Take
from eoopn.petri.arcs import Arc, Input
from eoopn.petri.net import node_name
from eoopn.petri.transitions import Transition
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Lane, Layout
from eoopn.templates.protocol import BOARD, Turn, is_down


class FaultTests(NamedTuple):
    """The tests that a fault is present, and that it is absent."""

    present: Input
    absent: Input

    @classmethod
    def marked(cls, place: str, *match: Match) -> FaultTests:
        """The fault that a token stands for."""
        return cls(Read(place, *match), Inhibit(place, *match))


@built_in
def phase_logic(layout: Layout, lane: Lane, phase: ResolvedPhase) -> Net:
    """The phase logic model (PLM): a phase's fault tree, as gates that listen to the broadcast place.

    Args:
        layout: The model as templates see it.
        lane: The copy of the mission that the phase belongs to.
        phase: One of `lane.mission.phases`.

    Returns:
        A subnet whose port `fault` holds a token while the phase is running and its logic is false.

    Raises:
        ModelError: An argument is of the wrong kind.

    Example:
        >>> import eoopn
        >>> layout = Layout(eoopn.example("pump"))
        >>> lane = layout.lanes[0]
        >>> phase_logic(layout, lane, lane.mission.phases[0]).ports
        {'fault'}
    """
    labels = {works: name for name, works in layout.system.blocks.items()}
    listening = lane.running([phase])
    return _tree(phase.logic, lambda name: layout.missing(name, lane, phase), labels, Turn.LOGIC, listening)


def watch(net: Net, name: str, works: Logic) -> FaultTests:
    """Have `net` follow some logic at all times, through a subnet of gates if it is more than a name."""
    if works.name is not None:
        return FaultTests.marked(BOARD, is_down(works.name))
    name = node_name(name)
    net.place(f"fault {name}").include(
        f"logic {name}", _tree(works, is_down, {}, Turn.GATE), {"fault": f"fault {name}"}
    )
    return FaultTests.marked(f"fault {name}")


@built_in
def _tree(
    works: Logic,
    missing: Callable[[str], Match],
    labels: Mapping[Logic, str],
    priority: float,
    listening: Match | None = None,
) -> Net:
    """Each gate has a place, marked while its fault is present, and transitions that mark and unmark it."""
    net = Net("logic", kind="phase logic").broadcast(BOARD).port("fault")
    awake = [] if listening is None else [Read(BOARD, listening)]
    more, fewer = ([Put("faults")], [Take("faults")]) if awake else ([], [])
    gates: list[str] = []

    def gate(place: str, quorum: int, inputs: Sequence[FaultTests]) -> FaultTests:
        fault = FaultTests.marked(place)
        present, absent = [each.present for each in inputs], [each.absent for each in inputs]
        if quorum <= len(inputs):
            net.add(
                _vote(
                    f"{place} occurs", quorum, present, [*awake, fault.absent], [Put(place), *more], priority
                )
            )
        if quorum > 0:
            when: list[Input] = [*awake, Take(place), *fewer]
            net.add(_vote(f"{place} clears", len(inputs) - quorum + 1, absent, when, [], priority))
        gates.append(place)
        return fault

    faults: dict[Logic, FaultTests] = {}
    for node in walk(works):
        if node.name is not None:
            faults[node] = FaultTests.marked(BOARD, missing(node.name))
        elif node.negated:
            faults[node] = FaultTests(*reversed(faults[node.inputs[0]]))
        else:
            place = "fault"
            if node is not works:
                place = f"[{node_name(labels[node])}]" if node in labels else f"gate {len(gates) + 1}"
                net.place(place)
            faults[node] = gate(
                place, len(node.inputs) - node.need + 1, [faults[each] for each in node.inputs]
            )
    if "fault" not in gates:
        gate("fault", 1, [faults[works]])
    if listening is not None:
        # A dormant subnet keeps no tokens, so that runs which differ only in the past meet in one marking.
        resets = [Clear(place) for place in ("faults", *gates)]
        net.place("faults").add(
            And("forget", Read("faults"), Inhibit(BOARD, listening), *resets, priority=priority)
        )
    return net


def _vote(
    name: str,
    quorum: int,
    votes: Sequence[Input],
    when: Sequence[Input],
    outputs: Sequence[Arc],
    priority: float,
) -> Transition:
    if quorum == len(votes):
        return And(name, *when, *votes, *outputs, priority=priority)
    if quorum == 1:
        return Or(name, *votes, *outputs, when=when, priority=priority)
    return NofR(name, quorum, *votes, *outputs, when=when, priority=priority)
