"""What happens at an instant: the discrete part of a module's state, and where each event takes it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from eoopn.errors import Unsupported
from eoopn.exact.modular.modules import queues
from eoopn.exact.modular.timeline import IDLE, Stage
from eoopn.laws import NEVER, Chance
from eoopn.model.logic import holds, names
from eoopn.model.system import Component, System

LIFE, REPAIR, SHOCK = "life", "repair", "shock"
Clock = tuple[str, str]
"""One of these kinds, and the name of the component or shock."""
MAX_OUTCOMES = 10_000


class State(NamedTuple):
    """All but the ages."""

    failed: frozenset[str] = frozenset()
    resting: frozenset[str] = frozenset()
    repaired: tuple[str, ...] = ()
    """Sorted: an entry for each spare that was used."""
    queues: tuple[tuple[str, ...], ...] = ()
    """For each crew; those in front are under repair."""
    serving: frozenset[tuple[str, str]] = frozenset()
    """Standby units, each with its block."""
    broken: frozenset[str] = frozenset()
    """Standby blocks whose switch has failed."""
    early: frozenset[tuple[str, int]] = frozenset()
    """Inputs of priority ANDs that are down, and went down before the one ahead."""
    triggered: frozenset[str] = frozenset()
    down_blocks: frozenset[str] = frozenset()
    lost: bool = False
    """The present occurrence is."""


class Outcome(NamedTuple):
    """Where an event may lead, and the clocks that it has set back on the way."""

    chance: float
    state: State
    reset: frozenset[Clock] = frozenset()

    def but(self, **changes: object) -> Outcome:
        """With some fields of the state changed."""
        return self._replace(state=self.state._replace(**changes))  # type: ignore[arg-type]


class Rules:
    """The instantaneous rules of `docs/model-file.md`, for one phase at a time."""

    def __init__(self, system: System) -> None:
        self.system, self.crews = system, queues(system)
        blocks = system.standby.values()
        self.members = {unit: names(works) for block in blocks for unit, works in block.units.items()}
        self.unit_of = {part: unit for unit, parts in self.members.items() for part in parts}
        serving = frozenset(
            (unit, block.name) for block in blocks for unit in list(block.units)[: block.need]
        )
        self.initial = State(queues=((),) * len(self.crews), serving=serving)
        self._names = frozenset(system.parts)

    def in_force(self, stage: Stage, state: State) -> Stage:
        """A lost mission lets go of its components, unless it is planned."""
        return IDLE if state.lost and self.system.allocation != "planned" else stage

    def up(self, state: State) -> frozenset[str]:
        """The components and blocks that count."""
        return self._names - state.failed - state.resting - state.down_blocks

    def serves(self, state: State, name: str) -> bool:
        """Whether the component is anything but a waiting standby unit."""
        return name not in self.unit_of or any(unit == self.unit_of[name] for unit, _ in state.serving)

    def exposed(self, state: State, part: Component) -> bool:
        """Whether it can fail by its own laws."""
        return part.fails_after is None or not holds(part.fails_after, self.up(state))

    def has_spare(self, state: State, part: Component) -> bool:
        """Whether another repair is allowed."""
        return part.spares is None or state.repaired.count(part.name) < part.spares

    def has_crew(self, state: State, part: Component) -> bool:
        """Whether somebody is at work on the failed component."""
        if part.crew not in self.crews:
            return True
        return part.name in state.queues[list(self.crews).index(part.crew)][: self.system.crews[part.crew]]

    def enter(self, state: State, stage: Stage, before: Stage | None) -> list[Outcome]:
        """The stage `before` ends and `stage` begins. Renewals settle, then returns from rest, then draws."""
        ended = self.in_force(before or IDLE, state)
        renewed = frozenset(ended.phase.renew if ended.phase else ())
        goes_on = stage.phase is not None and not stage.opens
        outcome = Outcome(1.0, state, frozenset((kind, name) for name in renewed for kind in (LIFE, REPAIR)))
        outcome = outcome.but(
            failed=state.failed - renewed, resting=state.resting - renewed, lost=state.lost and goes_on
        )
        outcomes = self._calm([outcome], IDLE)
        if (phase := self.in_force(stage, outcome.state).phase) is None:
            return self._settled(outcomes, stage)
        components = self.system.components
        restarted = {(LIFE, name) for name, part in components.items() if part.ageing == "restart"}
        woken = [each.but(resting=frozenset())._replace(reset=each.reset | restarted) for each in outcomes]
        outcomes = [
            drawn for each in self._calm(woken, IDLE) for drawn in self._drawn(each, stage, tuple(components))
        ]
        for name, shock in self.system.shocks.items():
            if isinstance(law := phase.failure.get(name, shock.failure), Chance):
                outcomes = _risk(outcomes, law.probability, shock.hits)
        return self._settled(outcomes, stage)

    def fire(self, state: State, stage: Stage, clock: Clock) -> list[Outcome]:
        """A clock runs out."""
        kind, name = clock
        outcome = Outcome(1.0, state, frozenset([clock]))
        if kind != REPAIR:
            return self._settled(
                [_hit(outcome, self.system.shocks[name].hits if kind == SHOCK else (name,))], stage
            )
        part = self.system.components[name]
        outcome = outcome.but(
            failed=state.failed - {name},
            resting=state.resting | {name} if part.reuse == "next_phase" else state.resting,
            repaired=state.repaired if part.spares is None else tuple(sorted((*state.repaired, name))),
            queues=tuple(tuple(each for each in queue if each != name) for queue in state.queues),
        )
        return self._settled([outcome], stage)

    def _drawn(self, outcome: Outcome, stage: Stage, parts: tuple[str, ...]) -> list[Outcome]:
        """Those of `parts` that are in use are taken up."""
        outcomes, state = [outcome], outcome.state
        for part in (self.system.components[name] for name in parts if name in stage.held):
            law = stage.failure(part, self.serves(state, part.name))
            if isinstance(law, Chance) and self.exposed(state, part):
                outcomes = _risk(outcomes, law.probability, (part.name,))
        return outcomes

    def _settled(self, outcomes: list[Outcome], stage: Stage) -> list[Outcome]:
        """Once all is calm, the phase is judged and the crews are handed out."""
        judged = [
            each if holds(stage.logic, self.up(each.state)) else each.but(lost=True)
            for each in self._calm(outcomes, stage)
        ]
        return [each.but(queues=self._queues(each.state, stage)) for each in judged]

    def _calm(self, outcomes: list[Outcome], stage: Stage) -> list[Outcome]:
        pending, done = list(outcomes), []
        while pending:
            outcome = pending.pop()
            following = next(self._consequences(outcome, self.in_force(stage, outcome.state)), None)
            if following is None:
                done.append(outcome)
            else:
                pending += [each for each in following if each.chance]
        return done

    def _consequences(self, outcome: Outcome, stage: Stage) -> Iterator[list[Outcome]]:
        """What is due at once, most urgent first. Only the first is valid, since it changes the state."""
        system, state, up = self.system, outcome.state, self.up(outcome.state)
        for name, gate in system.priority_and.items():
            down = [not holds(each, up) for each in gate.inputs]
            places = [at for at in range(1, len(down)) if down[at]]
            own = {(name, at) for at in places if not down[at - 1] or (name, at) in state.early}
            if (early := own.union(each for each in state.early if each[0] != name)) != state.early:
                yield [outcome.but(early=frozenset(early))]
            if (all(down) and not own) != (name in state.down_blocks):
                yield [outcome.but(down_blocks=state.down_blocks ^ {name})]
        busy, gaps = dict(state.serving), {}
        for name, block in system.standby.items():
            own_units = [unit for unit in block.units if busy.get(unit) == name]
            if out := {(unit, name) for unit in own_units if not holds(block.units[unit], up)}:
                yield [outcome.but(serving=state.serving - out)]
            gaps[name] = len(own_units) < block.need
            for unit, works in block.units.items() if gaps[name] and name not in state.broken else ():
                if unit not in busy and holds(works, up):
                    switched = outcome.but(serving=state.serving | {(unit, name)})
                    switched = switched._replace(chance=outcome.chance * block.switch)
                    stuck = outcome.but(broken=state.broken | {name})
                    stuck = stuck._replace(chance=outcome.chance * (1 - block.switch))
                    yield [*self._drawn(switched, stage, self.members[unit]), stuck]
        for name, gap in gaps.items():
            if gap != (name in state.down_blocks):
                yield [outcome.but(down_blocks=state.down_blocks ^ {name})]
        occurred = {name for name, each in system.dependencies.items() if not holds(each.support, up)}
        if state.triggered - occurred:
            yield [outcome.but(triggered=state.triggered & occurred)]
        for name, dependency in system.dependencies.items():
            if name in occurred and name not in state.triggered:
                yield [_hit(outcome.but(triggered=state.triggered | {name}), dependency.hits)]

    def _queues(self, state: State, stage: Stage) -> tuple[tuple[str, ...], ...]:
        stage, result = self.in_force(stage, state), []
        for members, queue in zip(self.crews.values(), state.queues, strict=True):
            failed = [self.system.components[name] for name in members if name in state.failed]
            asking = [p.name for p in failed if stage.repair(p) != NEVER and self.has_spare(state, p)]
            result.append(tuple(dict.fromkeys([*(name for name in queue if name in asking), *asking])))
        return tuple(result)


def _hit(outcome: Outcome, parts: tuple[str, ...]) -> Outcome:
    struck = set(parts) - outcome.state.failed - outcome.state.resting
    reset = outcome.reset | {(LIFE, name) for name in struck}
    return outcome.but(failed=outcome.state.failed | struck)._replace(reset=reset)


def _risk(outcomes: list[Outcome], chance: float, parts: tuple[str, ...]) -> list[Outcome]:
    merged: dict[tuple[State, frozenset[Clock]], float] = {}
    for outcome in outcomes:
        for each, share in ((_hit(outcome, parts), chance), (outcome, 1 - chance)):
            merged[each[1:]] = merged.get(each[1:], 0.0) + outcome.chance * share
    if len(merged) > MAX_OUTCOMES:
        raise Unsupported(f"the draws on demand at one instant have more than {MAX_OUTCOMES:,} outcomes")
    return [Outcome(share, *key) for key, share in merged.items() if share]
