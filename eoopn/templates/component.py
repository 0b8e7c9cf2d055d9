"""The component execution model (CEM): free, busy or failed."""

from __future__ import annotations

from collections import defaultdict

from eoopn.errors import NetError, suggest
from eoopn.laws import NEVER, Chance
from eoopn.model.system import ResolvedComponent, ResolvedPhase
from eoopn.petri import And, Branch, Delay, Inhibit, Match, Net, Or, Probability, Put, Read, Take, Token
from eoopn.petri.arcs import Arc, Input
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Lane, Layout, Step
from eoopn.templates.phase_logic import watch
from eoopn.templates.protocol import BOARD, Request, Tie, Turn, health, service
from eoopn.templates.regime import Regime, Setting


@built_in
def component(layout: Layout, name: str) -> Net:
    """The component execution model (CEM): free, busy or failed.

    It tells the broadcast place of its health, and follows that place for who holds it and for requests.

    Args:
        layout: The model as templates see it.
        name: The component's.

    Returns:
        Its subnet. With a crew, it has the ports `queue` and `crew`.

    Raises:
        ModelError: An argument is of the wrong kind.
        NetError: The model has no such component.

    Example:
        >>> import eoopn
        >>> layout = Layout(eoopn.example("pump"))
        >>> "fail" in component(layout, "valve").transitions
        True
    """
    if name not in layout.system.components:
        raise NetError(f"unknown component {name!r}{suggest(name, layout.system.components)}")
    part = layout.system.components[name]
    net = Net(name, kind="component").broadcast(BOARD, tokens=health(name, "up"))
    net.place("free", tokens=Token(name, "free")).place("busy").place("failed")
    if part.reuse == "next_phase":
        net.place("resting")
    stress = _stress(net, layout, part)
    in_use = Match(state="use")
    net.add(
        And(
            "take", Take("free"), Read("stress", in_use), Put("busy", Token(name, "busy")), priority=Turn.USE
        ),
        And(
            "release",
            Take("busy"),
            Inhibit("stress", in_use),
            Put("free", Token(name, "free")),
            priority=Turn.USE,
        ),
    )
    exposed = [] if part.fails_after is None else [watch(net, "before it can fail", part.fails_after).present]
    life = _failure(net, part, stress, exposed)
    repair = _repair(net, layout, part) if layout.system.repairable(name) else []
    # The order of these is the order in which requests that come together are dealt with.
    if name in layout.renewed:
        _renewal(net, name, life + repair)
    if name in layout.told_when_due:
        _phase_due(net, part, life if name in layout.restarting else [])
    if name in layout.drawn or name in layout.restarting:
        _demand(net, layout, name, stress, exposed, life if name in layout.restarting else [])
    if name in layout.struck or name in layout.drawn:
        _hit(net, name, life)
    return net


def _becomes(name: str, state: str) -> list[Arc]:
    return [Put(state, Token(name, state)), Put(BOARD, health(name, "up" if state == "free" else state))]


def _stress(net: Net, layout: Layout, part: ResolvedComponent) -> Regime:
    """The place `stress`: whether the component is in use, and the failure law in force."""
    name = part.name

    def in_use(lane: Lane, phase: ResolvedPhase) -> Setting:
        occupant = lane.name if layout.contested and name in layout.restarting else ""
        return Setting(phase.failure.get(name, part.failure), "use", phase.duty.get(name, 1.0), occupant)

    def waiting(_: Lane, phase: ResolvedPhase) -> Setting:
        return Setting(part.idle_law(phase.failure.get(name, part.failure)))

    stress = Regime(net, "stress", name)
    if name in layout.unit_of:
        spare = Match(id=service(layout.unit_of[name], None).id, state="waiting")
        stress.while_held(layout, in_use, Inhibit(BOARD, spare))
        stress.while_held(layout, waiting, Read(BOARD, spare))
    else:
        stress.while_held(layout, in_use)
    stress.otherwise(layout, lambda phase: phase.failure, part.idle_law(part.failure))
    return stress


def _failure(net: Net, part: ResolvedComponent, stress: Regime, exposed: list[Input]) -> list[str]:
    """Failure in use and while idle, on one clock. Returns the transitions' names."""
    ages_anyway = part.ageing == "calendar" and (stress.ticks("use") or stress.ticks("idle"))
    names = []
    for transition, place, state in (("fail", "busy", "use"), ("fail idle", "free", "idle")):
        if stress.ticks(state) or ages_anyway:
            names.append(transition)
            net.add(
                Delay(
                    transition,
                    *(Take(place), stress.read(state), *exposed, *_becomes(part.name, "failed")),
                    memory=part.ageing,
                    clock=None if part.ageing == "restart" else "life",
                    priority=Tie.FAILURE,
                    **stress.timing(state),
                )
            )
    return names


def _repair(net: Net, layout: Layout, part: ResolvedComponent) -> list[str]:
    name = part.name
    arcs: list[Arc] = [Take("failed"), *_becomes(name, "resting" if part.reuse == "next_phase" else "free")]
    can_start: list[Input] = [Read("failed")]
    must_stop: list[Input] = [Inhibit("failed")]
    timing = {"law": part.repair}
    if len(layout.system.repair_laws(name)) > 1:
        mending = Regime(net, "mending", name)
        mending.while_held(layout, lambda _, phase: Setting(phase.repair.get(name, part.repair)))
        mending.otherwise(layout, lambda phase: phase.repair, part.repair)
        timing = mending.timing("idle")
        arcs.append(mending.read("idle"))
        paused = mending.where(lambda setting: setting.law == NEVER, "idle")
        can_start.append(Inhibit("mending", paused))
        must_stop.append(Read("mending", paused))
    if part.spares is not None:
        net.place("spares", tokens=part.spares)
        arcs.append(Take("spares"))
        can_start.append(Read("spares"))
    if part.crew is not None:
        _crew(net, layout, name, can_start, must_stop)
        arcs += [Take("in repair"), Put("crew", Token())]
    net.add(Delay("repair", *arcs, memory="carry", priority=Tie.REPAIR, **timing))  # type: ignore[arg-type]
    return ["repair"]


def _crew(net: Net, layout: Layout, name: str, can_start: list[Input], must_stop: list[Input]) -> None:
    """A ticket in the crew's queue; the oldest ticket gets the next free crew."""
    ticket, settled = Match(id=name), layout.settled
    net.port("queue", capacity=1).port("crew", tokens=1).place("in repair")
    unserved = (Inhibit("queue", ticket), Inhibit("in repair"))
    first_in_line = (Take("crew"), Take("queue", ticket, oldest=True))
    net.add(
        Or("leave queue", *must_stop, when=[Take("queue", ticket), *settled], priority=Turn.CREW + 2),
        Or("free crew", *must_stop, Put("crew"), when=[Take("in repair"), *settled], priority=Turn.CREW + 2),
        And("join queue", *can_start, *unserved, *settled, Put("queue", Token(name)), priority=Turn.CREW + 1),
        And("begin repair", *first_in_line, *settled, Put("in repair"), priority=Turn.CREW),
    )


def _renewal(net: Net, name: str, clocks: list[str]) -> None:
    renew = Request("renew", name)
    states = [Take(place) for place in ("free", "busy", "failed", "resting") if place in net.places]
    outputs = [*_becomes(name, "free"), renew.done()]
    net.add(Or("renew", *states, *outputs, when=[renew.pending()], restarts=clocks, priority=Turn.REQUEST))


def _phase_due(net: Net, part: ResolvedComponent, restarted: list[str]) -> None:
    due = Request("due", part.name)
    if part.reuse == "next_phase":
        net.add(
            And("resume", due.pending(), Take("resting"), *_becomes(part.name, "free"), priority=Turn.REQUEST)
        )
    if restarted:
        net.add(
            And(
                "restart idle",
                due.pending(),
                Read("free"),
                due.done(),
                restarts=restarted,
                priority=Turn.REQUEST,
            )
        )
    net.add(And("note phase", due.pending(), due.done(), priority=Turn.REQUEST))


def _demand(
    net: Net, layout: Layout, name: str, stress: Regime, exposed: list[Input], restarted: list[str]
) -> None:
    """A phase takes the component up: draw its failure probability, and restart its clock."""
    demand = Request("demand", name)
    families: dict[int, list[Step]] = defaultdict(list)
    for step in layout.users[name] if layout.exclusive else ():
        families[layout.family(*step)].append(step)
    for number, (family, steps) in enumerate(families.items(), 1):
        elsewhere = Inhibit(BOARD, layout.held(name, steps))
        net.add(
            And(
                f"decline {number}",
                demand.pending(family=family),
                elsewhere,
                demand.done(),
                priority=Turn.REQUEST,
            )
        )
    taken_up = (demand.pending(), Read("busy"), demand.done())
    if name in layout.drawn:
        chance = stress.by(
            lambda setting: setting.law.probability if isinstance(setting.law, Chance) else 0, "use"
        )
        on_demand = stress.where(lambda setting: isinstance(setting.law, Chance), "use")
        arcs: list[Arc] = [*taken_up, Read("stress", on_demand, name="stress"), *exposed]
        if (
            name in layout.drawn_units and layout.contested
        ):  # an ended phase is its holder until the comparison
            arcs.append(Read(BOARD, Match.union(lane.running([phase]) for lane, phase in layout.users[name])))
        branches = [Branch(chance, Request("hit", name).send()), Branch(None)]
        net.add(Probability("draw", *arcs, branches=branches, priority=Turn.REQUEST))
    if restarted:
        net.add(And("restart", *taken_up, restarts=restarted, priority=Turn.REQUEST))
    net.add(And("note demand", demand.pending(), demand.done(), priority=Turn.REQUEST))


def _hit(net: Net, name: str, life: list[str]) -> None:
    hit = Request("hit", name)
    outputs = [*_becomes(name, "failed"), hit.done()]
    net.add(
        Or(
            "hit",
            Take("free"),
            Take("busy"),
            *outputs,
            when=[hit.pending()],
            restarts=life,
            priority=Turn.REQUEST,
        ),
        And("absorb hit", hit.pending(), hit.done(), priority=Turn.REQUEST),
    )
