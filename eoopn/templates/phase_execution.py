"""The phase execution model (PEM): a phase asks for its components, runs, and succeeds or fails."""

from __future__ import annotations

from collections.abc import Callable

from eoopn.laws import Chance
from eoopn.model.system import ResolvedPhase
from eoopn.petri import And, Delay, Inhibit, Match, Net, Or, Put, Read, Take, Token
from eoopn.petri.arcs import Arc
from eoopn.petri.comparison import ASKING, BLOCKED, HOLDING
from eoopn.templates.checks import built_in
from eoopn.templates.layout import Lane, Layout
from eoopn.templates.phase_logic import phase_logic
from eoopn.templates.protocol import BOARD, Request, Tie, Turn

PhaseTemplate = Callable[[Layout, Lane, ResolvedPhase], Net]


@built_in
def phase_execution(
    layout: Layout, lane: Lane, phase: ResolvedPhase, logic: PhaseTemplate = phase_logic
) -> Net:
    """The phase execution model (PEM): a phase asks for its components, runs, and succeeds or fails.

    Args:
        layout: The model as templates see it.
        lane: The copy of the mission that the phase belongs to.
        phase: One of `lane.mission.phases`.
        logic: The template of its logic.

    Returns:
        A subnet in which a token in port `request` starts the phase, and one comes out of `done` or
            `outcome`.
        That in `outcome` has the cause as its state: "component", "activation", "conflict" or "deadline".
        The place `result` keeps how the phase last ended. Port `alive` (under `planned`) is marked while the
        mission is not lost, and port `overdue` (under a deadline) interrupts the phase.

    Raises:
        ModelError: An argument is of the wrong kind.

    Example:
        >>> import eoopn
        >>> layout = Layout(eoopn.example("pump"))
        >>> lane = layout.lanes[0]
        >>> sorted(phase_execution(layout, lane, lane.mission.phases[0]).ports)
        ['done', 'outcome', 'request']
    """
    return _Execution(layout, lane, phase, logic).net


class _Execution:
    def __init__(self, layout: Layout, lane: Lane, phase: ResolvedPhase, logic: PhaseTemplate) -> None:
        self.layout, self.lane, self.phase = layout, lane, phase
        self.planned = layout.system.allocation == "planned"
        self.pauses = lane.mission.deadline is not None
        self.waits_for_logic = phase.wait > 0 and not self.planned
        self.waits = self.waits_for_logic or (phase.wait > 0 and layout.contested)
        self.check = Turn.CHECK + lane.rank / len(layout.lanes)
        self.net = net = Net(phase.name, kind="phase").broadcast(BOARD, tokens=lane.token("idle"))
        net.port("request", tokens=1).port("done").port("outcome").place("running").information("result")
        net.place("fault").include("logic", logic(layout, lane, phase))
        if self.planned:
            net.port("alive", tokens=1)
        self.begin()
        self.finish()
        if self.pauses:
            net.port("overdue")
            stages = [Take(place) for place in ("waiting", "running") if place in net.places]
            net.add(
                Or(
                    "interrupt",
                    *stages,
                    *self.ends("deadline"),
                    when=[Take("overdue")],
                    priority=Turn.MISSION,
                )
            )
        else:
            self.failures()
        if self.waits:
            self.patience()

    def state(self, state: str) -> Read:
        return Read(BOARD, Match(id=self.lane.id, state=state, task=self.phase.name))

    def verdict(self, state: str) -> Token:
        return Token(self.lane.id, state, task=self.phase.name)

    def reports(self, cause: str) -> list[Arc]:
        return [Put("outcome", self.verdict(cause)), Put("result", self.verdict(cause))]

    def ends(self, cause: str) -> list[Arc]:
        return [*self.reports(cause), Put(BOARD, self.lane.token("idle"))]

    def begin(self) -> None:
        layout, lane, phase, net = self.layout, self.lane, self.phase, self.net
        due: list[Arc] = [Request("due", name).send() for name in layout.told_when_due]
        if self.waits:
            net.place("patience")
            due.append(Put("patience"))
        if self.waits_for_logic:
            net.place("ready")
        take_up = [Put("ready" if self.waits_for_logic else "running"), *self.demands()]
        restarts = ["finish"] if self.pauses else []
        claim = Put(BOARD, lane.token(ASKING if layout.contested else HOLDING, phase))
        if not layout.contested:
            if layout.drawn_units:  # one that takes over between two phases is drawn under neither
                last = Read(BOARD, Match(id=lane.id, state=HOLDING))
                net.add(
                    And(
                        "let go", Read("request"), last, Put(BOARD, lane.token("idle")), priority=Turn.MISSION
                    )
                )
            asked: list[Arc] = [Take("request"), *due]
            if layout.told_when_due and take_up[1:]:  # what a due phase wakes is up before any draw
                net.place("waiting").add(And("ask", *asked, Put("waiting"), priority=Turn.NEXT_PHASE))
                asked = [Take("waiting")]
            net.add(And("activate", *asked, claim, *take_up, restarts=restarts, priority=Turn.NEXT_PHASE))
            return
        granted = [Take("waiting"), Read(BOARD, lane.running([phase]))]
        granted += [Take("patience")] if self.waits and not self.waits_for_logic else []
        net.place("waiting").add(
            And(
                "ask", Take("request"), claim, Put("waiting"), *due, restarts=restarts, priority=Turn.MISSION
            ),
            And("activate", *granted, *take_up, priority=Turn.TAKE_UP - lane.rank / len(layout.lanes)),
        )

    def demands(self) -> list[Put]:
        layout, phase = self.layout, self.phase
        family = {"family": layout.family(self.lane, phase)} if layout.exclusive else {}
        told = [
            name for name in layout.system.used_by(phase) if name in layout.drawn or name in layout.restarting
        ]
        shocks = {
            name: phase.failure.get(name, shock.failure) for name, shock in layout.system.shocks.items()
        }
        return [Request("demand", name).send(**family) for name in told] + [
            Request("demand", name).send(chance=repr(law.probability))
            for name, law in shocks.items()
            if isinstance(law, Chance)
        ]

    def finish(self) -> None:
        net, success = self.net, Put("result", self.verdict("success"))
        working = [Inhibit("fault"), self.state(HOLDING)] if self.pauses else []
        renewals = [Request("renew", name).send() for name in self.phase.renew]
        outputs = [Put("elapsed")] if self.planned else [Put("done"), success]
        arcs: list[Arc] = [Take("running"), *working, *outputs, *renewals, *self.layout.opens]
        net.add(
            Delay(
                "finish",
                *arcs,
                law=self.phase.duration,
                memory="carry" if self.pauses else "restart",
                priority=Tie.FINISH,
            )
        )
        if self.planned:
            net.place("elapsed").add(
                And("succeed", Take("elapsed"), Read("alive"), Put("done"), success, priority=Turn.MISSION),
                And("end booking", Take("elapsed"), Inhibit("alive"), Put("done"), priority=Turn.MISSION),
            )

    def failures(self) -> None:
        net = self.net
        if self.planned:  # the mission is lost, and its booking runs on
            lost = [Read("running"), Read("alive"), *self.reports("component")]
        else:
            lost = [Take("running"), *self.ends("component")]
        net.add(And("fail", Read("fault"), *self.layout.settled, *lost, priority=self.check))
        if self.layout.contested:
            blocked = self.state(BLOCKED)
            net.add(
                And("lose conflict", Take("running"), blocked, *self.ends("conflict"), priority=Turn.MISSION)
            )
            if not self.waits:
                net.add(
                    And(
                        "miss start",
                        Take("waiting"),
                        blocked,
                        *self.ends("activation"),
                        priority=Turn.MISSION,
                    )
                )

    def patience(self) -> None:
        net, layout = self.net, self.layout
        tie = Tie.WAIT - self.lane.rank / len(layout.lanes) if layout.contested else Tie.LONE_WAIT
        net.place("late").add(Delay("wait", Take("patience"), Put("late"), law=self.phase.wait, priority=tie))
        if self.waits_for_logic:
            can_run = [self.state(HOLDING), Inhibit("fault"), *layout.settled]
            has_parts = Read(BOARD, self.lane.running([self.phase]))
            net.add(
                And("start", Take("ready"), Take("patience"), *can_run, Put("running"), priority=self.check),
                And(
                    "give up",
                    Take("late"),
                    Take("ready"),
                    has_parts,
                    *self.ends("component"),
                    priority=Turn.MISSION,
                ),
            )
        if layout.contested:
            stages = [Take(place) for place in ("waiting", "ready") if place in net.places]
            net.add(
                Or(
                    "miss start",
                    *stages,
                    *self.ends("activation"),
                    when=[Take("late")],
                    priority=Turn.MISSION,
                )
            )
