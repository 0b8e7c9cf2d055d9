"""Reads a model's story off the tokens that its net moves."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from eoopn.analysis.traces.blame import Blame, listed
from eoopn.analysis.traces.story import Event, Outcome, Span, Story
from eoopn.engine.game import Firing
from eoopn.model.system import ResolvedPhase
from eoopn.petri import Token
from eoopn.petri.built import BuiltNet
from eoopn.petri.comparison import BLOCKED
from eoopn.petri.net import node_name
from eoopn.templates import BOARD, Lane, Layout
from eoopn.templates.assembly import subnet_name
from eoopn.templates.protocol import MULTI_MISSION

_COMPONENT_NEWS = {
    "fail": ("failure", "{} fails"),
    "fail idle": ("failure", "{} fails while idle"),
    "repair": ("repair", "{} is repaired"),
    "renew": ("repair", "{} is renewed"),
    "resume": ("repair", "{} may be used again"),
    "begin repair": ("repair", "A crew begins to repair {}"),
}
_BLOCK_NEWS = {"go down": ("failure", "Block {} is down"), "come up": ("repair", "Block {} is up again")}


def tell(layout: Layout, net: BuiltNet, firings: Sequence[Firing], end: float) -> Story:
    """The story of these firings of the model's net, with timelines up to the time `end`."""
    narrator = _Narrator(layout, net)
    for firing in firings:
        narrator.advance(firing.time)
        narrator.hear(firing)
    narrator.advance(end)
    return narrator.story


@dataclass
class _Progress:
    """How far one occurrence of a mission has come."""

    occurrence: int
    requests: Counter[str] = field(default_factory=Counter)
    started: bool = False
    lost: bool = False
    state: str = "running"
    stalled: float = 0.0


class _Narrator:
    def __init__(self, layout: Layout, net: BuiltNet) -> None:
        self.layout, self.system = layout, layout.system
        self.story = Story(
            [], [], {lane.name: [] for lane in layout.lanes}, {n: [] for n in self.system.components}
        )
        self.time, self.step = 0.0, 0
        self.board = {token.id: token for token, _ in net.places[net.place(BOARD)].tokens}
        self.blame = Blame(layout, self.board)
        self.due: Counter[str] = Counter()
        self.progress: dict[Lane, _Progress] = {}
        self.states: dict[str, str] = {}
        self.struck_by: dict[str, str] = {}
        self.owners = {
            subnet_name(kind, name): (kind, name)
            for kind, names in (
                ("component", self.system.components),
                ("standby", self.system.standby),
                ("priority and", self.system.priority_and),
                ("shock", self.system.shocks),
                ("dependency", self.system.dependencies),
            )
            for name in names
        }
        self.draws = {f"{MULTI_MISSION}/{lane.node('occur')}": lane for lane in layout.lanes}
        self.on_arrival: dict[str, Callable[[Token], None]] = {}
        for lane in layout.lanes:
            self.on_arrival[f"{lane.node('mission')}/alive"] = partial(self.mission_starts, lane)
            self.on_arrival[f"{MULTI_MISSION}/{lane.node('result')}"] = partial(self.mission_ends, lane)
        for lane, phase in layout.steps:
            mission, name = lane.node("mission"), node_name(phase.name)
            self.on_arrival[f"{mission}/request {name}"] = partial(self.phase_is_due, lane, phase)
            self.on_arrival[f"{mission}/phase {name}/running"] = partial(self.phase_starts, lane, phase)
            self.on_arrival[f"{mission}/phase {name}/result"] = partial(self.phase_ends, lane, phase)

    def say(self, kind: str, subject: str, text: str) -> None:
        self.story.events.append(Event(self.step, self.time, kind, subject, text))

    def hear(self, firing: Firing) -> None:
        """Tell of a firing. Until that is done, `board` is as it was before it."""
        self.step += 1
        node = firing.mode.node
        if lane := self.draws.get(node.path):
            self.due[lane.mission.name] += 1
            if firing.branch:
                self.say("start", lane.name, f"{self.mission(lane)} does not take place")
        if node.subnet in self.owners:
            self.part_acts(*self.owners[node.subnet], firing)
        if node.board is not None and self.layout.exclusive:
            self.handovers(firing)
        for place, token, _ in firing.put:
            if place in self.on_arrival:
                self.on_arrival[place](token)
        for token in (token for place, token, _ in firing.put if place == BOARD):
            self.board.pop(token.id, None)
            self.board[token.id] = token

    def advance(self, time: float) -> None:
        """Let time pass. What has settled by now is told, and goes on the timelines."""
        if time <= self.time:
            return
        for lane, progress in self.progress.items():
            if step := self.blame.step(lane.id, self.board[lane.id].get("task")):
                self.settle(*step)
                progress.stalled += (time - self.time) * (progress.state != "running")
                self.extend(self.story.missions[lane.name], time, progress.state, step[1].name)
        for name, state in self.states.items():
            resource = self.layout.resource_of.get(name)
            holder = self.blame.holder(resource) if resource and state == "busy" else None
            self.extend(self.story.components[name], time, state, holder[0].name if holder else "")
        self.time = time

    def extend(self, spans: list[Span], end: float, state: str, label: str) -> None:
        if spans and (spans[-1].end, spans[-1].state, spans[-1].label) == (self.time, state, label):
            spans[-1].end = end
        else:
            spans.append(Span(self.time, end, state, label))

    def mission(self, lane: Lane) -> str:
        if list(self.system.missions) == [lane.name] == ["mission"]:
            return "The mission"
        numbered = lane.occurrences > 1
        return f"Mission {lane.name}" + (f" #{self.due[lane.name]}" if numbered else "")

    def phase(self, lane: Lane, phase: ResolvedPhase) -> str:
        copy = f" ({self.progress[lane].requests[phase.name]} of {phase.repeat})" if phase.repeat > 1 else ""
        return f"Phase {phase.name}{copy}" + (f" of {lane.name}" if len(self.layout.lanes) > 1 else "")

    def mission_starts(self, lane: Lane, _: Token) -> None:
        self.progress[lane] = _Progress(self.due[lane.mission.name])
        self.say("start", lane.name, f"{self.mission(lane)} starts")

    def mission_ends(self, lane: Lane, token: Token) -> None:
        if token.state == "success":
            self.conclude(lane, "success", token["task"], "")
            self.say("success", lane.name, f"{self.mission(lane)} succeeds")

    def conclude(self, lane: Lane, result: str, phase: str, reason: str) -> None:
        occurrence = self.progress[lane].occurrence
        self.story.outcomes.append(Outcome(lane.mission.name, occurrence, self.time, result, phase, reason))

    def phase_is_due(self, lane: Lane, phase: ResolvedPhase, _: Token) -> None:
        progress = self.progress[lane]
        progress.requests[phase.name] += 1
        progress.started, progress.state = False, "running"

    def phase_starts(self, lane: Lane, phase: ResolvedPhase, _: Token) -> None:
        progress = self.progress[lane]
        progress.started, progress.state = True, "running"
        if not progress.lost:
            self.say("phase", lane.name, f"{self.phase(lane, phase)} starts")

    def phase_ends(self, lane: Lane, phase: ResolvedPhase, token: Token) -> None:
        progress = self.progress[lane]
        if token.state == "success" or progress.lost:
            return
        progress.lost, reason = True, self.obstacle(lane, phase) or ""
        if token.state == "deadline":
            reason = (
                f"it stood still for {progress.stalled:.4g} of the {self.span(lane.mission.deadline)} allowed"
            )
        elif not progress.started and phase.wait:
            reason += f", after a wait of {self.span(phase.wait)}"
        self.conclude(lane, token.state, phase.name, reason)
        self.say(
            "loss", lane.name, f"{self.mission(lane)} is lost in {phase.name}, by {token.state}: {reason}"
        )

    def span(self, time: float | None) -> str:
        return f"{time:.4g} {self.system.time_unit or 'time units'}"

    def obstacle(self, lane: Lane, phase: ResolvedPhase) -> str | None:
        blocked = self.board[lane.id].state == BLOCKED
        return self.blame.shortage(lane, phase) if blocked else self.blame.fault(lane, phase)

    def settle(self, lane: Lane, phase: ResolvedPhase) -> None:
        """Find whether a phase runs, waits or is paused, and say so if that is news."""
        progress = self.progress[lane]
        if progress.lost:
            progress.state = "booked"
            return
        may_stall = not progress.started or lane.mission.deadline is not None
        obstacle = self.obstacle(lane, phase) if may_stall else None
        state = "waiting" if not progress.started else "paused" if obstacle else "running"
        if state != progress.state:
            news = {"waiting": f"waits: {obstacle}", "paused": f"pauses: {obstacle}", "running": "goes on"}
            self.say(
                "phase" if state == "running" else "wait",
                lane.name,
                f"{self.phase(lane, phase)} {news[state]}",
            )
        progress.state = state

    def handovers(self, firing: Firing) -> None:
        """Tell of what the comparison transition takes from phases that still want it."""
        taken: dict[tuple[str, str], list[str]] = defaultdict(list)
        for _, token, _ in firing.put:
            name = token.id.partition(":")[2]
            taker = self.blame.step(token.get("occupant"), token["task"]) if token.state == "held" else None
            loser = self.blame.rival(name, *taker) if taker else None
            if taker and loser and self.board[loser.id].get("task") == self.board[token.id]["task"]:
                taken[taker[0].name, loser.name].append(name)
        for (winner, other), names in taken.items():
            self.say("allocation", winner, f"Mission {winner} takes {listed(names)} from mission {other}")

    def part_acts(self, kind: str, name: str, firing: Firing) -> None:
        """A firing in the subnet of a component, a block or a common cause."""
        action = firing.mode.node.transition.name
        hits = [
            t.id.removeprefix("hit:")
            for _, t, _ in firing.put
            if t.id.startswith("hit:") and t.state == "sent"
        ]
        self.struck_by |= dict.fromkeys(hits, "on demand" if kind == "component" else f"because of {name}")
        if kind == "component":
            self.component_acts(name, action, firing)
        elif hits:
            what = "Common cause" if kind == "shock" else "Dependency"
            self.say("failure", name, f"{what} {name} strikes {listed(hits)}")
        elif action in _BLOCK_NEWS:
            self.say(_BLOCK_NEWS[action][0], name, _BLOCK_NEWS[action][1].format(name))
        elif firing.branch is not None and kind == "standby":
            unit = next(u for u in self.system.standby[name].units if action == f"switch to {node_name(u)}")
            text = f"The switch-over to {unit} fails" if firing.branch else f"{unit} takes over"
            self.say("failure" if firing.branch else "standby", name, f"{text} in {name}")

    def component_acts(self, name: str, action: str, firing: Firing) -> None:
        for place, token, _ in firing.put:
            if place == f"{firing.mode.node.subnet}/{token.state}":
                self.states[name] = token.state
        if self.states.get(name) == "free":
            del self.states[name]
        if action == "hit":
            self.say("failure", name, f"{name} fails {self.struck_by[name]}")
        elif action in _COMPONENT_NEWS:
            kind, text = _COMPONENT_NEWS[action]
            rests = ", and rests until a phase is due" if self.states.get(name) == "resting" else ""
            self.say(kind, name, text.format(name) + rests)
