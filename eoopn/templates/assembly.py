"""From a model to its net."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping

from eoopn.calls import checked
from eoopn.errors import NetError, suggest
from eoopn.model import Model
from eoopn.model.system import ResolvedPhase
from eoopn.petri import Net, Read
from eoopn.petri.net import node_name
from eoopn.templates.checks import check_component, vetted
from eoopn.templates.common_cause import dependency, shock
from eoopn.templates.component import component
from eoopn.templates.layout import Lane, Layout
from eoopn.templates.mission import mission
from eoopn.templates.multi_mission import multi_mission
from eoopn.templates.phase_execution import PhaseTemplate, phase_execution
from eoopn.templates.phase_logic import phase_logic
from eoopn.templates.priority_and import priority_and
from eoopn.templates.protocol import BOARD, MULTI_MISSION
from eoopn.templates.standby import standby

PartTemplate = Callable[[Layout, str], Net]


@checked
def assemble(
    model: Model,
    *,
    components: PartTemplate | Mapping[str, PartTemplate] = component,
    logic: PhaseTemplate = phase_logic,
    phase: Callable[[Layout, Lane, ResolvedPhase, PhaseTemplate], Net] = phase_execution,
    mission: Callable[[Layout, Lane, PhaseTemplate], Net] = mission,
    multi_mission: Callable[[Layout], Net] = multi_mission,
) -> Net:
    """Build a model's net from templates. Each can be swapped for a function with its signature and ports.

    Args:
        model: The model.
        components: One template for all components, or a template for each of some names.
        logic, phase, mission, multi_mission: In place of `phase_logic`, `phase_execution`, `mission` and
            `multi_mission`.

    Returns:
        The net, which may be changed, and given to `simulate` beside the model.

    Raises:
        NetError: A template returns no net, or breaks the protocol of the broadcast place.
        Unsupported: Occurrences that can overlap would need too many subnets.

    Example:
        >>> import eoopn
        >>> eoopn.assemble(eoopn.example("pump")).subnet("component valve").kind
        'component'
    """
    return assemble_layout(Layout(model), components, logic, phase, mission, multi_mission)


def assemble_layout(
    layout: Layout,
    components: PartTemplate | Mapping[str, PartTemplate] = component,
    logic: PhaseTemplate = phase_logic,
    phase: Callable[[Layout, Lane, ResolvedPhase, PhaseTemplate], Net] = phase_execution,
    mission: Callable[[Layout, Lane, PhaseTemplate], Net] = mission,
    multi_mission: Callable[[Layout], Net] = multi_mission,
) -> Net:
    """`assemble`, for a caller that needs the layout too."""
    system = layout.system
    net = Net(system.name or "model", kind="model").broadcast(BOARD)
    net.origin = system
    logic = vetted(logic, "the logic template", "layout, lane, phase")
    phase = vetted(phase, "the phase template", "layout, lane, phase, logic")
    mission = vetted(mission, "the mission template", "layout, lane, phase")
    net.include(MULTI_MISSION, vetted(multi_mission, "the multi-mission template", "layout")(layout))

    def phase_template(layout: Layout, lane: Lane, each: ResolvedPhase) -> Net:
        return phase(layout, lane, each, logic)

    for lane in layout.lanes:
        wires = {port: f"{MULTI_MISSION}/{lane.node(port)}" for port in ("start", "report")}
        net.include(lane.node("mission"), mission(layout, lane, phase_template), wires)
    _add_components(net, layout, components)
    for kind, names, template in (
        ("standby", system.standby, standby),
        ("priority and", system.priority_and, priority_and),
        ("shock", system.shocks, shock),
        ("dependency", system.dependencies, dependency),
    ):
        for name in names:
            net.include(subnet_name(kind, name), template(layout, name))
    return net.stop_when(
        Read(f"{MULTI_MISSION}/decided", count=sum(lane.occurrences for lane in layout.lanes))
    )


def subnet_name(kind: str, name: str) -> str:
    """What the assembled net calls the subnet of a component, standby block, shock and so on."""
    return f"{kind} {node_name(name)}"


def _add_components(net: Net, layout: Layout, given: PartTemplate | Mapping[str, PartTemplate]) -> None:
    parts = layout.system.components
    templates = given if isinstance(given, Mapping) else dict.fromkeys(parts, given)
    for name in templates:
        if name not in parts:
            raise NetError(f"a template is given for the unknown component {name!r}{suggest(name, parts)}")
    for crew, members in Counter(part.crew for part in parts.values() if part.crew).items():
        net.place(subnet_name("crew", crew), tokens=layout.system.crews[crew])
        net.place(subnet_name("queue", crew), capacity=members)
    for name, part in parts.items():
        if (template := templates.get(name, component)) is component:
            subnet = component(layout, name)
        else:
            subnet = vetted(template, f"the template of {name!r}", "layout, name")(layout, name)
            check_component(layout, name, subnet)
        wires: dict[str, str] = {
            port: subnet_name(port, part.crew)
            for port in ("crew", "queue")
            if part.crew and port in subnet.ports
        }
        net.include(subnet_name("component", name), subnet, wires)
