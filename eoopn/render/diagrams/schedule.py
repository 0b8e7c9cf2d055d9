"""What the missions do when nothing fails, read off a token trace of the model's own net."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from eoopn.engine.game import Firing, TokenGame
from eoopn.model import Model
from eoopn.model.logic import holds
from eoopn.model.system import ResolvedPhase
from eoopn.petri import Net, Token
from eoopn.petri.comparison import CLAIM_STATES, HOLDING, SHORT
from eoopn.reading.values import Value
from eoopn.templates import BOARD, Lane, Layout, phase_logic
from eoopn.templates.assembly import assemble_layout
from eoopn.templates.protocol import MULTI_MISSION, holder_id

MAX_PHASES = 400
"""The schedule is cut off once so many phases have begun."""


class Period(NamedTuple):
    """A value that holds for some time."""

    start: float
    end: float
    value: Any


class PhaseRun(NamedTuple):
    """A phase under way. `serial` tells one run of it from the next."""

    phase: str
    waiting: bool
    serial: int


class Holding(NamedTuple):
    """The lanes that hold a component, and those that name it too but must do without it."""

    holders: tuple[str, ...]
    denied: tuple[str, ...]


class LostMission(NamedTuple):
    """A mission that cannot be completed."""

    time: float
    lane: str
    phase: str
    cause: str


@dataclass
class Schedule:
    """A lane is a mission, or one occurrence of a mission that overlaps itself."""

    missions: dict[str, str]
    """The mission of each lane."""
    steps: dict[str, list[Period]] = field(default_factory=lambda: defaultdict(list))
    """A `PhaseRun` for each span, by lane."""
    uses: dict[str, list[Period]] = field(default_factory=lambda: defaultdict(list))
    """A `Holding` for each span, by component."""
    losses: list[LostMission] = field(default_factory=list)
    end: float = 0.0
    cut_off: bool = False


def schedule(model: Model, until: float = math.inf) -> Schedule:
    """Plays the net once: nothing fails, every mission that can occur does, and durations are their means."""
    return _Recorder(_without_chance(model)).read(until)


def _without_chance(model: Model) -> Model:
    def keys(part: Value, *dropped: str) -> dict[str, Any]:
        return {key.casefold(): value.data for key, value in part.items() if key.casefold() not in dropped}

    system, missions = model.system, {}
    for name, given in Value(model.missions or {"mission": {"phases": model.phases}}).items():
        mission, data = system.missions[name], keys(given)
        phases = [
            {**keys(Value(each), "failure", "repair"), "duration": phase.duration.expectation()}
            for each, phase in zip(data["phases"], mission.phases, strict=True)
        ]
        missions[name] = {**data, "phases": phases, "probability": int(mission.probability > 0)}
    perfect: dict[str, Any] = {name: {} for name in system.components}
    return model.replace(components=perfect, missions=missions, phases=None, defaults=None, common_cause=None)


def _needed_logic(layout: Layout, lane: Lane, phase: ResolvedPhase) -> Net:
    """Gates cost most of a large net's time, so leave out those that find no fault while all is up."""
    if holds(phase.logic, layout.system.parts):
        return Net("logic").port("fault")
    return phase_logic(layout, lane, phase)


class _Recorder:
    def __init__(self, model: Model) -> None:
        self.layout = Layout(model)
        self.game = TokenGame(assemble_layout(self.layout, logic=_needed_logic), seed=0)
        order = list(model.system.missions)
        lanes = sorted(self.layout.lanes, key=lambda lane: order.index(lane.mission.name))
        self.lanes = {lane.id: lane for lane in lanes}
        self.phases = {(lane.id, phase.name): phase for lane, phase in self.layout.steps}
        self.results = {f"{MULTI_MISSION}/{lane.node('result')}": lane for lane in lanes}
        self.found = Schedule({lane.name: lane.mission.name for lane in lanes})
        self.serials: dict[str, int] = defaultdict(int)
        self.board: dict[str, Token] = {}

    def read(self, until: float) -> Schedule:
        found = self.found
        while firing := self.game.step():
            if firing.time > found.end:
                if found.end < (now := min(firing.time, until)):
                    self.note(found.end, now)
                found.end = now
                if firing.time > until or sum(self.serials.values()) >= MAX_PHASES:
                    found.cut_off = True
                    break
            self.follow(firing)
        return found

    def follow(self, firing: Firing) -> None:
        for place, token, _ in firing.put:
            if place == BOARD:
                self.board[token.id] = token
                if token.id in self.lanes and token.state in CLAIM_STATES and firing.mode.node.board is None:
                    self.serials[token.id] += 1
            elif place in self.results and token.state != "success":
                loss = LostMission(firing.time, self.results[place].name, token["task"], token.state)
                self.found.losses.append(loss)

    def note(self, start: float, end: float) -> None:
        """The marking stands still between two instants."""
        wanted: dict[str, list[tuple[Lane, ResolvedPhase]]] = defaultdict(list)
        for id, lane in self.lanes.items():
            if (token := self.board.get(id)) and token.state in CLAIM_STATES:
                phase = self.phases[id, token["task"]]
                step = PhaseRun(phase.name, token.state not in (HOLDING, SHORT), self.serials[id])
                _extend(self.found.steps[lane.name], Period(start, end, step))
                for name in self.layout.system.used_by(phase):
                    wanted[name].append((lane, phase))
        for name, steps in wanted.items():
            if holders := self.holders(name, steps):
                denied = tuple(lane.name for lane, _ in steps if lane.name not in holders)
                _extend(self.found.uses[name], Period(start, end, Holding(holders, denied)))

    def holders(self, name: str, steps: list[tuple[Lane, ResolvedPhase]]) -> tuple[str, ...]:
        """The holder that the comparison transition named, and the common phases that share with it."""
        layout = self.layout
        if layout.contested:
            holder = layout.contest.holder_of(self.board.get(holder_id(layout.resource_of[name])))
            steps = [step for step in steps if holder and layout.family(*step) == holder.family]
        return tuple(lane.name for lane, _ in steps if self.board[lane.id].state in (HOLDING, SHORT))


def _extend(spans: list[Period], span: Period) -> None:
    if spans and spans[-1].end == span.start and spans[-1].value == span.value:
        span = span._replace(start=spans.pop().start)
    spans.append(span)
