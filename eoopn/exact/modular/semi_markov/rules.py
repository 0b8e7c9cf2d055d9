"""What happens at an instant: the discrete part of a module's state, and where each event takes it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from eoopn.errors import Unsupported
from eoopn.exact.modular.timeline import Stage, StageSequence
from eoopn.exact.semantics.laws import short_crews
from eoopn.exact.semantics.standby import Switching
from eoopn.laws import NEVER, Chance
from eoopn.model.logic import Logic, holds, names
from eoopn.model.system import ResolvedComponent

LIFE, REPAIR, SHOCK = "life", "repair", "shock"
ClockName = tuple[str, str]
"""One of these kinds, and the name of the component or shock."""
MAX_OUTCOMES = 10_000


class DiscreteState(NamedTuple):
    """All but the ages."""

    failed: frozenset[str] = frozenset()
    resting: frozenset[str] = frozenset()
    repaired: tuple[str, ...] = ()
    """Sorted: an entry for each spare that was used."""
    queues: tuple[tuple[str, ...], ...] = ()
    """For each crew; those in front are under repair."""
    serving: frozenset[tuple[str, str]] = frozenset()
    """Standby blocks, each with a unit that serves it."""
    broken: frozenset[str] = frozenset()
    """Standby blocks whose switch has failed."""
    early: frozenset[tuple[str, int]] = frozenset()
    """Inputs of priority ANDs that are down, and went down before the one ahead."""
    triggered: frozenset[str] = frozenset()
    down_blocks: frozenset[str] = frozenset()
    lost: bool = False
    """The present occurrence is."""

    def true(self, logic: Logic) -> bool:
        """Whether success logic is true."""
        return _holds(logic, self.failed | self.resting | self.down_blocks)

    def serves(self, block: str, unit: str) -> bool:
        """Whether a unit is in service in a standby block."""
        return (block, unit) in self.serving

    def stuck(self, block: str) -> bool:
        """Whether a switch-over of a standby block has failed."""
        return block in self.broken


@lru_cache(maxsize=4096)
def _holds(logic: Logic, down: frozenset[str]) -> bool:
    return holds(logic, set(names(logic)) - down)


class Successor(NamedTuple):
    """Where an event may lead, and the clocks that it has set back on the way."""

    chance: float
    state: DiscreteState
    reset: frozenset[ClockName] = frozenset()

    def but(self, **changes: object) -> Successor:
        """With some fields of the state changed."""
        return self._replace(state=self.state._replace(**changes))  # type: ignore[arg-type]


class InstantRules:
    """The instantaneous rules of `docs/model-file.md`, for one phase at a time."""

    def __init__(self, timeline: StageSequence) -> None:
        self.system, self._idle = timeline.system, timeline.idle
        self.crews, self.switching = short_crews(self.system), Switching(self.system)
        self.initial = DiscreteState(queues=((),) * len(self.crews), serving=self.switching.initial)

    def in_force(self, stage: Stage, state: DiscreteState) -> Stage:
        """A lost mission lets go of its components, unless it is planned."""
        return self._idle if state.lost and self.system.allocation != "planned" else stage

    def exposed(self, state: DiscreteState, part: ResolvedComponent) -> bool:
        """Whether it can fail by its own laws."""
        return part.fails_after is None or not state.true(part.fails_after)

    def has_spare(self, state: DiscreteState, part: ResolvedComponent) -> bool:
        """Whether another repair is allowed."""
        return part.spares is None or state.repaired.count(part.name) < part.spares

    def has_crew(self, state: DiscreteState, part: ResolvedComponent) -> bool:
        """Whether somebody is at work on the failed component."""
        if part.crew not in self.crews:
            return True
        return part.name in state.queues[list(self.crews).index(part.crew)][: self.system.crews[part.crew]]

    def enter(self, state: DiscreteState, stage: Stage, before: Stage | None) -> list[Successor]:
        """The stage `before` ends and `stage` begins. Renewals settle, then returns from rest, then draws."""
        ended = self.in_force(before or self._idle, state)
        renewed = frozenset(ended.phase.renew if ended.phase else ())
        goes_on = stage.phase is not None and not stage.opens
        state = state._replace(
            failed=state.failed - renewed, resting=state.resting - renewed, lost=state.lost and goes_on
        )
        outcome = Successor(1.0, state, frozenset(product((LIFE, REPAIR), renewed)))
        outcomes = self._propagated([outcome], self._idle)
        if self.in_force(stage, outcome.state).phase is None:
            return self._settled(outcomes, stage)
        components = self.system.components
        restarted = {(LIFE, name) for name, part in components.items() if part.ageing == "restart"}
        woken = [each.but(resting=frozenset())._replace(reset=each.reset | restarted) for each in outcomes]
        outcomes = [
            drawn
            for each in self._propagated(woken, self._idle)
            for drawn in self._drawn(each, stage, tuple(components))
        ]
        for name, shock in self.system.shocks.items():
            if isinstance(law := stage.laws.shock(name), Chance):
                outcomes = _draw(outcomes, law.probability, shock.hits)
        return self._settled(outcomes, stage)

    def fire(self, state: DiscreteState, stage: Stage, clock: ClockName) -> list[Successor]:
        """A clock runs out."""
        kind, name = clock
        outcome = Successor(1.0, state, frozenset([clock]))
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

    def _drawn(self, outcome: Successor, stage: Stage, parts: tuple[str, ...]) -> list[Successor]:
        """Those of `parts` that are in use are taken up."""
        outcomes, state = [outcome], outcome.state
        for part in (self.system.components[name] for name in parts if name in stage.laws.holders):
            law, _ = stage.laws.failure(part.name, self.switching.in_service(state, part.name))
            if isinstance(law, Chance) and self.exposed(state, part):
                outcomes = _draw(outcomes, law.probability, (part.name,))
        return outcomes

    def _settled(self, outcomes: list[Successor], stage: Stage) -> list[Successor]:
        """Once nothing more is due, the phase is judged and the crews are handed out."""
        judged = [
            each if each.state.true(stage.logic) else each.but(lost=True)
            for each in self._propagated(outcomes, stage)
        ]
        return [each.but(queues=self._queues(each.state, stage)) for each in judged]

    def _propagated(self, outcomes: list[Successor], stage: Stage) -> list[Successor]:
        pending, done = list(outcomes), []
        while pending:
            outcome = pending.pop()
            following = next(self._consequences(outcome, self.in_force(stage, outcome.state)), None)
            if following is None:
                done.append(outcome)
            else:
                pending += [each for each in following if each.chance]
        return done

    def _consequences(self, outcome: Successor, stage: Stage) -> Iterator[list[Successor]]:
        """What is due at once, most urgent first. Only the first is valid, since it changes the state."""
        system, switching, state = self.system, self.switching, outcome.state
        for name, gate in system.priority_and.items():
            down = [not state.true(each) for each in gate.inputs]
            places = [at for at in range(1, len(down)) if down[at]]
            own = {(name, at) for at in places if not down[at - 1] or (name, at) in state.early}
            if (early := own.union(each for each in state.early if each[0] != name)) != state.early:
                yield [outcome.but(early=frozenset(early))]
            if (all(down) and not own) != (name in state.down_blocks):
                yield [outcome.but(down_blocks=state.down_blocks ^ {name})]
        gaps = {}
        for name, block in system.standby.items():
            if out := {(name, unit) for unit, _ in switching.leaving(state, block)}:
                yield [outcome.but(serving=state.serving - out)]
            gaps[name] = switching.has_gap(state, block)
            for unit in block.units if gaps[name] else ():
                if switching.called(state, block, unit, gap=True):
                    switched = outcome.but(serving=state.serving | {(name, unit)})
                    switched = switched._replace(chance=outcome.chance * block.switch)
                    stuck = outcome.but(broken=state.broken | {name})
                    stuck = stuck._replace(chance=outcome.chance * (1 - block.switch))
                    yield [*self._drawn(switched, stage, switching.members[unit]), stuck]
        for name, gap in gaps.items():
            if gap != (name in state.down_blocks):
                yield [outcome.but(down_blocks=state.down_blocks ^ {name})]
        occurred = {name for name, each in system.dependencies.items() if not state.true(each.support)}
        if state.triggered - occurred:
            yield [outcome.but(triggered=state.triggered & occurred)]
        for name, dependency in system.dependencies.items():
            if name in occurred and name not in state.triggered:
                yield [_hit(outcome.but(triggered=state.triggered | {name}), dependency.hits)]

    def _queues(self, state: DiscreteState, stage: Stage) -> tuple[tuple[str, ...], ...]:
        laws, result = self.in_force(stage, state).laws, []
        for members, queue in zip(self.crews.values(), state.queues, strict=True):
            failed = [self.system.components[name] for name in members if name in state.failed]
            asking = [p.name for p in failed if laws.repair(p.name) != NEVER and self.has_spare(state, p)]
            result.append(tuple(dict.fromkeys([*(name for name in queue if name in asking), *asking])))
        return tuple(result)


def _hit(outcome: Successor, parts: tuple[str, ...]) -> Successor:
    struck = set(parts) - outcome.state.failed - outcome.state.resting
    reset = outcome.reset | {(LIFE, name) for name in struck}
    return outcome.but(failed=outcome.state.failed | struck)._replace(reset=reset)


def _draw(outcomes: list[Successor], chance: float, parts: tuple[str, ...]) -> list[Successor]:
    merged: dict[tuple[DiscreteState, frozenset[ClockName]], float] = {}
    for outcome in outcomes:
        for each, share in ((_hit(outcome, parts), chance), (outcome, 1 - chance)):
            merged[each[1:]] = merged.get(each[1:], 0.0) + outcome.chance * share
    if len(merged) > MAX_OUTCOMES:
        raise Unsupported(f"the draws on demand at one instant have more than {MAX_OUTCOMES:,} outcomes")
    return [Successor(share, *key) for key, share in merged.items() if share]
