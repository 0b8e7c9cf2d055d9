"""The states that a module can reach in each stage, and the events between them.

A clock that started when a stage did has a *known* age, and so a rate that depends on the time alone. One
that started at a random moment is *spread* over ages, and adds an axis to the state. The graph says what
happens to each axis and is the same for every discretisation, so the size is known before the work starts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from eoopn.errors import Unsupported
from eoopn.exact.modular.semi_markov.clocks import Clocks, Pace
from eoopn.exact.modular.semi_markov.rules import REPAIR, ClockName, DiscreteState, Successor
from eoopn.exact.modular.timeline import Stage
from eoopn.laws import Exponential, Fixed, Law
from eoopn.model.system import SAME_INSTANT

MAX_EVENTS = 60_000
MAX_AXES = 4
RUN_OUT = 25.0
"""A known age is followed until it has gained this much hazard in one stage (a chance of 1e-11 is left)."""


class ClockAge(NamedTuple):
    """A clock that is not new: its law, and its age at the stage's start, or None if that is spread."""

    law: Law
    age: float | None = None


class AgedState(NamedTuple):
    """A state, with a reading or None for each clock whose age matters."""

    state: DiscreteState
    readings: tuple[ClockAge | None, ...]


class AgeChange(NamedTuple):
    """What an event does to one clock that has an axis before or after it."""

    clock: ClockName
    old: ClockAge | None
    new: Law | None
    """The law of its axis afterwards."""
    reset: bool = False
    fires: bool = False


class KnownAge(NamedTuple):
    """A running clock of known age."""

    law: Law
    age: float
    speed: float

    def hazard(self, time: Any) -> Any:
        """What it gains from the stage's start."""
        gained = self.law.cumulative_hazard(self.age + self.speed * time) - self.law.cumulative_hazard(
            self.age
        )
        return np.minimum(gained, RUN_OUT)


class StateEdge(NamedTuple):
    """A flow from `source` to `target`; the target None stands for the count of losses."""

    source: int
    target: int | None
    weight: float
    changes: tuple[AgeChange, ...]
    known: KnownAge | None = None
    """The clock whose rate multiplies the weight."""


@dataclass
class StageGraph:
    """`entries` lead from the last stage's nodes to these, and `edges` between these."""

    stage: Stage
    nodes: dict[AgedState, int] = field(default_factory=dict)
    axes: list[list[tuple[ClockName, Law, float]]] = field(default_factory=list)
    """For each node, the spread clocks with their laws and speeds."""
    entries: list[StateEdge] = field(default_factory=list)
    edges: list[StateEdge] = field(default_factory=list)


class _MustSpread(Exception):
    """A running clock of known age changes its pace at a random moment."""


class Explorer:
    """Follows the rules from stage to stage."""

    def __init__(self, clocks: Clocks) -> None:
        self.clocks, self.rules, self.aged = clocks, clocks.rules, list(clocks.ageing)
        self.events, self._paces = 0, cache(self._paces_in)

    def graphs(self) -> list[StageGraph]:
        """One for each stage."""
        graphs: list[StageGraph] = []
        ends, before = {0: AgedState(self.rules.initial, (None,) * len(self.aged))}, None
        for stage in self.clocks.timeline.stages:
            spread: set[ClockName] = set()
            while not graphs or graphs[-1].stage is not stage:
                try:
                    graphs.append(self._explore(stage, before, ends, spread))
                except _MustSpread as found:
                    spread.add(found.args[0])
            ends, before = dict(self._at_end(graphs[-1])), stage
        return graphs

    def _paces_in(self, stage: Stage | None, state: DiscreteState) -> list[Pace]:
        return [self.clocks.pace(clock, stage, state) if stage else Pace() for clock in self.aged]

    def _explore(
        self, stage: Stage, before: Stage | None, ends: dict[int, AgedState], spread: set[ClockName]
    ) -> StageGraph:
        graph, found = StageGraph(stage), list[AgedState]()

        def follow(
            source: int,
            node: AgedState,
            paces: list[Pace],
            outcome: Successor,
            fired: ClockName | None = None,
        ) -> Iterator[StateEdge]:
            self.events += 1
            if self.events > MAX_EVENTS:
                raise Unsupported(f"the states have more than {MAX_EVENTS:,} transitions, over all phases")
            was_lost = node.state.lost and not (fired is None and stage.opens)
            if outcome.state.lost and not was_lost:
                yield StateEdge(source, None, outcome.chance, self._changes(node, fired, keep=False))
            if not (outcome.state.lost and stage.final):
                target, changes = self._retimed(node, paces, outcome, stage, fired, spread)
                if graph.nodes.setdefault(target, len(found)) == len(found):
                    found.append(target)
                yield StateEdge(source, graph.nodes[target], outcome.chance, changes)

        for source, node in ends.items():
            paces = self._paces(before, node.state)
            for outcome in self.rules.enter(node.state, stage, before):
                graph.entries += follow(source, node, paces, outcome)
        for source, node in enumerate(found):
            paces = self._paces(stage, node.state)
            graph.axes.append(self._axes(node, paces))
            for clock, rate, known in self._running(node, stage) if stage.duration else ():
                for outcome in self.rules.fire(node.state, stage, clock):
                    for edge in follow(source, node, paces, outcome, clock):
                        graph.edges.append(edge._replace(weight=edge.weight * rate, known=known))
                if all(clock != axis[0] for axis in graph.axes[-1]):
                    graph.edges.append(
                        StateEdge(source, source, -rate, self._changes(node, None, keep=True), known)
                    )
        return graph

    def _axes(self, node: AgedState, paces: list[Pace]) -> list[tuple[ClockName, Law, float]]:
        each = zip(self.aged, node.readings, paces, strict=True)
        axes = [(clock, read.law, pace.speed) for clock, read, pace in each if read and read.age is None]
        if len(axes) > MAX_AXES:
            listed = ", ".join(f"the {kind} of {name!r}" for (kind, name), _, _ in axes)
            raise Unsupported(f"more than {MAX_AXES} ages are uncertain at once in one module: {listed}")
        return axes

    def _running(self, node: AgedState, stage: Stage) -> Iterator[tuple[ClockName, float, KnownAge | None]]:
        """The clocks that can run out, each with the constant and the varying factor of its rate."""
        readings = dict(zip(self.aged, node.readings, strict=True))
        for clock in self.clocks.all:
            (law, speed, _), reading = self.clocks.pace(clock, stage, node.state), readings.get(clock)
            if not speed or (isinstance(law, Exponential) and not law.rate):
                continue
            if law == Fixed(0):
                raise Unsupported(f"the {clock[0]} of {clock[1]!r} takes no time at all")
            if reading is None:
                assert isinstance(law, Exponential)
                yield clock, law.rate * speed, None
            elif reading.age is None:
                yield clock, speed, None
            elif isinstance(law, Fixed):
                if reading.age + speed * stage.duration >= law.value * (1 - SAME_INSTANT):
                    raise _fixed(clock, "can end at a set instant")
            elif not np.isfinite(law.cumulative_hazard(reading.age)):
                raise Unsupported(f"{clock[1]!r} is too old for {law} when it comes under it")
            else:
                yield clock, 1.0, KnownAge(law, reading.age, speed)

    def _changes(self, node: AgedState, fired: ClockName | None, *, keep: bool) -> tuple[AgeChange, ...]:
        """Every axis stays as it is, or is summed over."""
        return tuple(
            AgeChange(clock, old, old.law if keep else None, not keep, clock == fired)
            for clock, old in zip(self.aged, node.readings, strict=True)
            if old and old.age is None
        )

    def _retimed(
        self,
        node: AgedState,
        paces: list[Pace],
        outcome: Successor,
        stage: Stage,
        fired: ClockName | None,
        spread: set[ClockName],
    ) -> tuple[AgedState, tuple[AgeChange, ...]]:
        """The node after an event, or (with nothing `fired`) after the stage's start."""
        readings, changes, fixed = [], [], []
        now = self._paces(stage, outcome.state)
        for clock, old, was, pace in zip(self.aged, node.readings, paces, now, strict=True):
            restarts = self.clocks.ageing[clock] == "restart"
            reset = clock in outcome.reset or (restarts and was != pace)
            new = kept = None if reset else old
            if not pace.speed or (restarts and isinstance(pace.law, Exponential)):
                if fired and kept and kept.age is not None and was.speed:
                    raise _MustSpread(clock)
            elif (kept and kept.age is None) or (fired and not (kept and was.speed)) or clock in spread:
                new = ClockAge(pace.law)
                if isinstance(pace.law, Fixed) and not (kept and was.speed):
                    fixed.append(clock)
                if isinstance(pace.law, Fixed) and not fired and not (kept and kept.age is None):
                    raise _fixed(clock, "can end at a set instant")
            elif not fired:
                age = self.clocks.carried(clock, kept.age, kept.law, pace.law) if kept else 0.0
                new = ClockAge(pace.law, float(age))
            elif was[:2] != pace[:2]:
                raise _MustSpread(clock)
            readings.append(new)
            axis = new.law if new and new.age is None else None
            if axis or (old and old.age is None):
                changes.append(AgeChange(clock, old, axis, reset, clock == fired))
        for clock in fixed:
            if clock[0] != REPAIR or (fired and len(fixed) > 1):
                raise _fixed(clock, "can end together with another event")
        return AgedState(outcome.state, tuple(readings)), tuple(changes)

    def _at_end(self, graph: StageGraph) -> Iterator[tuple[int, AgedState]]:
        """The nodes with their known ages moved on, except those in which a clock has surely run out."""
        duration = graph.stage.duration
        for node, number in graph.nodes.items():
            readings = list(node.readings)
            for at, pace in enumerate(self._paces(graph.stage, node.state)):
                if duration and pace.speed and (reading := readings[at]) and reading.age is not None:
                    if KnownAge(reading.law, reading.age, pace.speed).hazard(duration) >= RUN_OUT:
                        break
                    readings[at] = reading._replace(age=reading.age + pace.speed * duration)
            else:
                yield number, AgedState(node.state, tuple(readings))


def _fixed(clock: ClockName, why: str) -> Unsupported:
    return Unsupported(f"the {clock[0]} of {clock[1]!r} takes a fixed time and {why}")
