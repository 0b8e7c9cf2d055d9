"""What the templates need to know about the system as a whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from eoopn.calls import checked
from eoopn.errors import Unsupported
from eoopn.laws import Chance
from eoopn.model import Model, logic
from eoopn.model.system import ResolvedMission, ResolvedPhase, System
from eoopn.petri import Claim, Claimant, Contest, Inhibit, Match, Need, Put, Token
from eoopn.petri.comparison import HOLDING, SHORT
from eoopn.petri.net import node_name
from eoopn.templates.protocol import BOARD, IS_OPEN, OPEN, health, holder_id, is_down

MAX_PHASE_COPIES = 5000


@dataclass(frozen=True, eq=False)
class Lane:
    """One copy of a mission's subnet. A mission has one, or one per occurrence if they can overlap.

    Attributes:
        mission: The mission, with its numbers worked out.
        name: The mission's, with the occurrence's number if it has several lanes.
        rank: Its place among the lanes, from 0 for the most important.
        start: When its first occurrence is due.
        occurrences: How many it runs, one after another.
    """

    mission: ResolvedMission
    name: str
    rank: int
    start: float
    occurrences: int

    @property
    def id(self) -> str:
        """The id of its token on the broadcast place."""
        return f"mission:{self.name}"

    def node(self, word: str) -> str:
        """The name of its node for a `word`, such as "mission" (its subnet) or "result" (a place)."""
        return f"{word} {node_name(self.name)}"

    def token(self, state: str, phase: ResolvedPhase | None = None) -> Token:
        """Its token in a `state`: "idle", or that of a claim with the `phase` as its task."""
        task = {"task": phase.name} if phase else {}
        return Token(self.id, state, self.mission.importance, **task)

    def running(self, phases: Iterable[ResolvedPhase]) -> Match:
        """The pattern that it is in one of the `phases`, and has its components."""
        return Match(id=self.id, state=[HOLDING, SHORT], task=[phase.name for phase in phases])


Step = tuple[Lane, ResolvedPhase]


class Layout:
    """A model as the templates see it.

    Args:
        model: The model.

    Attributes:
        system: The model worked out: its `parameters` as numbers, and its `components` with their laws.
        lanes: The copies of the missions, in rank order.
        users: For each component, the lanes and phases that name it, directly or through a block.
    """

    @checked
    def __init__(self, model: Model | System) -> None:
        self.system = system = model.system if isinstance(model, Model) else model
        self.contested = system.overlapping
        """Whether the net needs a comparison transition."""
        self.exclusive = self.contested and system.allocation != "adaptive"
        """Whether a phase counts only what it holds."""
        self.opens = [Put(BOARD, OPEN)] if self.contested else []
        """The arcs of a delay that ends or starts a phase."""
        self.settled = [Inhibit(BOARD, IS_OPEN)] if self.contested else []
        """The arcs of a transition that must wait until all that is due at this instant has happened."""
        self.lanes: list[Lane] = []
        """In rank order."""
        for mission in system.ranked:
            self._add_lanes(mission)
        self.steps: list[Step] = [(lane, phase) for lane in self.lanes for phase in lane.mission.phases]
        self.users: dict[str, list[Step]] = defaultdict(list)
        """For each component, the phases that name it, directly or through a block."""
        for lane, phase in self.steps:
            for name in system.used_by(phase):
                self.users[name].append((lane, phase))
        self.unit_of = {
            part: unit
            for block in system.standby.values()
            for unit, works in block.units.items()
            for part in logic.names(works)
        }
        self._missing: dict[tuple[str, int], Match] = {}

    def _add_lanes(self, mission: ResolvedMission) -> None:
        if not mission.overlaps_itself:
            self.lanes.append(
                Lane(mission, mission.name, len(self.lanes), mission.start, mission.occurrences)
            )
            return
        if mission.occurrences * len(mission.phases) > MAX_PHASE_COPIES:
            raise Unsupported(
                f"the occurrences of mission {mission.name!r} can overlap, so each needs subnets of its "
                f"own, and they have more than {MAX_PHASE_COPIES:,} phases in all; "
                "shorten the horizon or bound the durations"
            )
        for number, start in enumerate(mission.starts, 1):
            name = f"{mission.name} #{number}"
            while name in self.system.missions:
                name += "'"
            self.lanes.append(Lane(mission, name, len(self.lanes), start, 1))

    @cached_property
    def resource_of(self) -> dict[str, str]:
        """For each component that phases name, what they compete for: itself, or the block it is in."""
        system = self.system
        return {part: name for phase in system.phases for name in phase.named for part in system.parts[name]}

    @cached_property
    def contest(self) -> Contest:
        """The missions' claims, for the comparison transition."""
        named = (self.resource_of[name] for name in self.system.components if name in self.resource_of)
        resources = list(dict.fromkeys(named))
        claims = {id(phase): _claim(phase) for phase in self.system.phases}
        return Contest(
            BOARD,
            self.system.allocation,
            [holder_id(name) for name in resources],
            [
                Claimant(
                    lane.id, lane.mission.importance, {p.name: claims[id(p)] for p in lane.mission.phases}
                )
                for lane in self.lanes
            ],
            {}
            if self.exclusive
            else {holder_id(n): Match(id=health(n, "up").id, state="up") for n in resources},
        )

    def family(self, lane: Lane, phase: ResolvedPhase) -> int:
        """A number that the `phase` of a `lane` shares with those that have the same minimal paths."""
        return self.contest.tasks[lane.id, phase.name].family

    def held(self, component: str, steps: Sequence[Step]) -> Match:
        """The pattern that one of the `steps` (lanes and phases) is the `component`'s chief holder."""
        phases: dict[Lane, list[ResolvedPhase]] = defaultdict(list)
        for lane, phase in steps:
            phases[lane].append(phase)
        if not self.contested or not steps:
            return Match.union(lane.running(each) for lane, each in phases.items())
        holder = holder_id(self.resource_of[component])
        return Match.union(
            Match(id=holder, occupant=lane.id, task=[phase.name for phase in each])
            for lane, each in phases.items()
        )

    def missing(self, name: str, lane: Lane, phase: ResolvedPhase) -> Match:
        """The pattern that a `phase` of a `lane` cannot count what `name` names: it is down, or not held."""
        if not self.exclusive:
            return is_down(name)
        family = self.family(lane, phase)
        if (name, family) not in self._missing:
            part = self.system.parts[name][0]
            others = [step for step in self.users[part] if self.family(*step) != family]
            self._missing[name, family] = is_down(name) | self.held(part, others)
        return self._missing[name, family]

    @cached_property
    def drawn(self) -> set[str]:
        """The components and shocks that have a failure probability."""
        names = (*self.system.components, *self.system.shocks)
        return {n for n in names if any(isinstance(law, Chance) for law in self.system.failure_laws(n))}

    @cached_property
    def drawn_units(self) -> set[str]:
        """Those of them that are in a standby unit, and so are also drawn when it takes over."""
        return self.drawn & self.unit_of.keys()

    @cached_property
    def restarting(self) -> set[str]:
        """The components whose clocks a new phase sets back."""
        components = self.system.components.items()
        return {name for name, c in components if c.ageing == "restart" and not self.system.memoryless(name)}

    @cached_property
    def told_when_due(self) -> list[str]:
        """The components that must know of every phase that is due."""
        components = self.system.components.items()
        return [name for name, c in components if c.reuse == "next_phase" or name in self.restarting]

    @cached_property
    def struck(self) -> set[str]:
        """The components that a shock or a dependency can fail."""
        system = self.system
        shocked = {name for shock in system.shocks.values() for name in shock.hits}
        return shocked | {name for each in system.dependencies.values() for name in each.hits}

    @cached_property
    def renewed(self) -> set[str]:
        """The components that some maintenance phase renews."""
        return {name for phase in self.system.phases for name in phase.renew}


def _claim(phase: ResolvedPhase) -> Claim:
    def no_negation(_: str | Need) -> Need:
        raise AssertionError("the model refuses 'not' where missions overlap")

    def resource(name: str) -> str | Need:
        return holder_id(name)

    need = logic.fold(phase.logic, resource, Need, no_negation)
    return Claim(Need(1, [need]), [holder_id(name) for name in phase.named])
