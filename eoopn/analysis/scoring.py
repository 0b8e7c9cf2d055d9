"""What to measure on a model's net, and how to read a `Result` off the sums.

Losses are counted, not successes: they keep their digits, and a run that succeeds costs almost nothing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eoopn.analysis import estimates
from eoopn.engine import measures as m
from eoopn.engine.collector import collector_paused
from eoopn.engine.plan import Plan
from eoopn.engine.reference import Batch
from eoopn.engine.unfolding import Unfolding
from eoopn.errors import NetError, listed
from eoopn.model import Model
from eoopn.model.system import ResolvedMission, System
from eoopn.petri import Match
from eoopn.petri.built import BuiltNet
from eoopn.results import (
    CAUSES,
    CURVE_STEPS,
    ComponentResult,
    Curve,
    Estimate,
    MissionResult,
    PhaseResult,
    Result,
)
from eoopn.templates import BOARD, Layout, health
from eoopn.templates.assembly import assemble_layout, subnet_name
from eoopn.templates.protocol import MULTI_MISSION, is_down

LOST = list(CAUSES)


class Scoring:
    """`weighted` is for importance sampling, which leaves out the components' figures."""

    @collector_paused()
    def __init__(self, model: Model | System, net: BuiltNet | None = None, *, weighted: bool = False) -> None:
        layout = Layout(model)
        self.system, self._lanes, self.weighted = layout.system, layout.lanes, weighted
        self.net = net or assemble_layout(layout).build()
        self.missions = [mission for mission in self.system.missions.values() if mission.probability]
        lost = self._arrivals("result", self.missions, Match(state=LOST), by_importance=True)
        begun = self._arrivals("start", self.missions, Match(), by_importance=True)
        wanted: dict[Any, m.Measure] = {
            "loss": m.Share(lost, begun),
            "over time": m.TimeHistogram(lost, self.system.span, CURVE_STEPS, whole=begun),
        }
        for mission in self.missions:
            wanted |= self._of_mission(mission)
        if weighted:
            wanted |= {
                ("down_time", name): m.TokenTime(BOARD, is_down(name)) for name in self.system.components
            }
        else:
            for name in self.system.components:
                wanted |= self._of_component(name)
        # A net that was changed by hand may stop or die with a mission under way. This tally comes last.
        ended = self._arrivals("result", self.missions, Match()).parts
        under_way = (
            *self._arrivals("start", self.missions, Match()).parts,
            *(replace(x, weight=-1) for x in ended),
        )
        checks = [] if net is None else [m.Mean(m.Total(under_way))]
        self.plan = Plan(self.net, [*wanted.values(), *checks], self.system.span)
        self._under_way = [self.plan.numbers[each] for each in checks]
        self.tally = {key: self.plan.numbers[measure] for key, measure in wanted.items()}

    def check_results(self, unfolding: Unfolding) -> None:
        """Raises `NetError` if a mission can end in a way that would be counted neither as won nor lost."""
        for lane in self._lanes:
            phases = [phase.name for phase in lane.mission.phases]
            for token in unfolding.colours[self.net.place(f"{MULTI_MISSION}/{lane.node('result')}")]:
                if token.state != "success" and (
                    token.state not in CAUSES or token.get("task") not in phases
                ):
                    raise NetError(
                        f"mission {lane.name!r} can end with {token!r}; its state must be 'success', or "
                        f"one of {listed(CAUSES)} with the phase's name as the token's task"
                    )

    def check_decided(self, batch: Batch) -> None:
        """Raises `NetError` if a run ended with a mission under way, which would count as a success."""
        if (undecided := batch.sums[0, self._under_way].sum()) > 0:
            raise NetError(
                f"{undecided:,.0f} missions in {batch.runs:,} runs had neither succeeded nor failed when "
                "the net stopped or was dead; look at its stop_when, and at the arcs that were changed"
            )

    def _arrivals(
        self, word: str, missions: Sequence[ResolvedMission], match: Match, by_importance: bool = False
    ) -> m.Total:
        names = {mission.name for mission in missions}
        return m.Total(
            tuple(
                m.Arrivals(
                    f"{MULTI_MISSION}/{lane.node(word)}",
                    match,
                    lane.mission.importance if by_importance else 1,
                )
                for lane in self._lanes
                if lane.mission.name in names
            )
        )

    def _of_mission(self, mission: ResolvedMission) -> dict[Any, m.Measure]:
        name, phases = mission.name, [phase.name for phase in mission.phases]
        begun = self._arrivals("start", [mission], Match())
        lost = self._arrivals("result", [mission], Match(state=LOST))

        def ended(**fields: Any) -> m.Ratio:
            return m.Ratio(self._arrivals("result", [mission], Match(**fields)), begun)

        wanted: dict[Any, m.Measure] = {(name, "begun"): begun, (name, "lost"): lost}
        wanted |= {(name, "cause", cause): ended(state=cause) for cause in CAUSES}
        for at, phase in enumerate(phases):
            wanted[name, "lost in", phase] = ended(state=LOST, task=phase)
            wanted[name, "lost by", phase] = ended(state=LOST, task=phases[: at + 1])
        for part in self.system.components:
            down = m.Snapshot(lost, BOARD, is_down(part))
            wanted[name, "down", part] = down if self.weighted else m.Mean(down)
        if mission.length_varies and not self.weighted:
            for lane in (lane for lane in self._lanes if lane.mission is mission):
                start, result = (f"{MULTI_MISSION}/{lane.node(word)}" for word in ("start", "result"))
                done = m.Arrivals(result, Match(state="success"))
                wanted[name, "done", lane.name] = m.TimeHistogram(
                    done, mission.longest, CURVE_STEPS, m.Arrivals(start)
                )
        return wanted

    def _of_component(self, name: str) -> dict[Any, m.Measure]:
        subnet, failed = subnet_name("component", name), Match(id=health(name, "up").id, state="failed")
        wanted: dict[Any, m.Arrivals | m.TokenTime | m.Firings] = {
            ("failures", name): m.Arrivals(BOARD, failed),
            ("down_time", name): m.TokenTime(BOARD, is_down(name)),
        }
        if f"{subnet}/repair" in self.net.node_numbers:
            wanted["repairs", name] = m.Firings(f"{subnet}/repair")
        if f"{subnet}/busy" in self.net.place_numbers:
            wanted["use_time", name] = m.TokenTime(f"{subnet}/busy")
        return {key: m.Mean(measure) for key, measure in wanted.items()}

    def _probability(self, batch: Batch, key: Any, whole: float) -> Estimate:
        """Under importance sampling the number of occurrences is known: `whole` per run."""
        if not self.weighted:
            return estimates.share(self.plan, batch, self.tally[key])
        estimate = estimates.clipped(estimates.mean(self.plan, batch, self.tally[key], whole))
        return estimate if 0 < estimate.stderr < math.inf else estimates.wilson(estimate.value, batch.runs)

    @property
    def _any_occurs(self) -> float:
        return 1 - math.prod((1 - mission.probability) ** mission.occurrences for mission in self.missions)

    def loss(self, batch: Batch) -> Estimate:
        """The system's unreliability."""
        return self._probability(batch, "loss", self._any_occurs)

    def result(self, batch: Batch, **fields: Any) -> Result:
        """Everything that was measured."""
        system, loss = self.system, self.loss(batch)
        means = {key: float(batch.sums[0, tally]) / batch.runs for key, tally in self.tally.items()}
        kinds = ("failures", "repairs", "down_time", "use_time")
        return Result(
            method="simulation",
            reliability=loss.complement(),
            unreliability=loss,
            missions={mission.name: self._mission(batch, mission, means) for mission in self.missions},
            name=system.name,
            time_unit=system.time_unit,
            allocation=system.allocation,
            parameters=dict(system.parameters),
            over_time=self._over_time(batch) if system.valid_at is None else None,
            components={
                name: ComponentResult(*(means.get((kind, name), 0.0) for kind in kinds))
                for name in (() if self.weighted else system.components)
            },
            runs=batch.runs,
            **fields,
        )

    def _mission(self, batch: Batch, mission: ResolvedMission, means: dict[Any, float]) -> MissionResult:
        name = mission.name

        def chance(*key: str) -> Estimate:
            return self._probability(batch, (name, *key), mission.probability * mission.occurrences)

        loss, lost = chance("lost by", mission.phases[-1].name), means[name, "lost"]
        down = {part: means[name, "down", part] for part in self.system.components}
        return MissionResult(
            reliability=loss.complement(),
            unreliability=loss,
            failures={cause: chance("cause", cause).value for cause in CAUSES},
            phases={
                phase.name: PhaseResult(
                    chance("lost by", phase.name).complement(), chance("lost in", phase.name)
                )
                for phase in mission.phases
            },
            down_at_loss={part: times / lost for part, times in down.items() if times},
            completion=self._completion(batch, mission),
        )

    def _cumulative(self, batch: Batch, key: Any, row: int = 0) -> Any:
        return batch.sums[row, self.tally[key] : self.tally[key] + CURVE_STEPS + 1].cumsum()

    def _over_time(self, batch: Batch) -> Curve:
        """The band is as wide as if each run lost all or nothing, so it errs on the wide side."""
        lost = self._cumulative(batch, "over time")
        if self.weighted:
            size, events = (
                batch.runs * self._any_occurs,
                sum(mission.occurrences for mission in self.missions),
            )
            errors = np.sqrt(events * self._cumulative(batch, "over time", 1)) / size
            # Where few or no runs were lost by a time, a loss as heavy as those seen may have been missed.
            total, squares, _ = batch.sums[:, self.tally["loss"]]
            pull = estimates.Z**2 * (squares / total if total else 1.0) / (2 * size)
            reaches = pull + np.hypot(estimates.Z * errors, pull)
            points = [
                estimates.clipped(Estimate(value, error, value - reach, value + reach))
                for value, error, reach in np.column_stack([lost / size, errors, reaches]).tolist()
            ]
        else:
            trials = float(batch.sums[0, self.plan.tallies[self.tally["loss"]].partner])
            points = [estimates.wilson(min(each / max(trials, 1), 1.0), trials) for each in lost.tolist()]
        return _curve(self.system.span, [point.complement() for point in points])

    def _completion(self, batch: Batch, mission: ResolvedMission) -> Curve | None:
        keys = [key for lane in self._lanes if (key := (mission.name, "done", lane.name)) in self.tally]
        begun, squares = map(float, batch.sums[:2, self.tally[mission.name, "begun"]])
        if not keys or not begun:
            return None
        done: Any = sum(self._cumulative(batch, key) for key in keys)
        return _curve(
            mission.longest, [estimates.wilson(each / begun, begun**2 / squares) for each in done.tolist()]
        )


def _curve(end: float, points: Sequence[Estimate]) -> Curve:
    times = np.linspace(0, end, CURVE_STEPS + 1).tolist()
    return Curve(times, [p.value for p in points], [p.low for p in points], [p.high for p in points])
