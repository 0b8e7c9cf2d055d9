"""What would end a run, beside a transition's term with no value."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable

import numpy as np

from eoopn.analysis.nets.checking.reach import OPEN, Error, Reach
from eoopn.analysis.nets.questions import PASSAGES
from eoopn.engine.game import TokenGame
from eoopn.engine.programs import may_fail
from eoopn.engine.states import kernel as k
from eoopn.engine.states.pumping import Pump
from eoopn.errors import EoopnWarning, NetError, RunawayError, listed
from eoopn.numerics.absorption import communicating_classes
from eoopn.numerics.rates import matrix
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import places_in

_LOOP = "the net can enter an endless loop of instantaneous firings"
_STEPS = 300


def errors_in_a_run(net: BuiltNet) -> list[str]:
    """What ends one short run. It stands in for the search, where a net's colours cannot be unfolded."""
    if net.timing_refusal:
        return []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", EoopnWarning)  # the lint's findings are among the notes
        try:
            game = TokenGame(net, seed=1)
            for _ in range(_STEPS):
                if not game.step():
                    break
        except RunawayError:
            return []  # the limits of a run are its caller's to set
        except NetError as error:
            return [error.cause]
    return []


def endless_loops(reach: Reach) -> list[Error]:
    """Classes of vanishing states that are never left."""
    if not (vanishing := reach.kinds == k.VANISHING).any():
        return []
    live = vanishing[reach.sources]
    sources, targets, rows = reach.sources[live], reach.targets[live], reach.rows[live]
    _, closed = communicating_classes(matrix(np.ones(len(rows)), sources, targets, (len(reach),) * 2))
    paths = dict.fromkeys(reach.graph.flat.rows[x].mode.node.path for x in np.unique(rows[closed[sources]]))
    return [(reach.first(sources[closed[sources]]), f"{_LOOP}: {listed(paths, 12)}")] if paths else []


def endless_growth(pumps: Iterable[Pump]) -> list[Error]:
    """Instantaneous firings that fill a place, and leave no other firing a chance."""
    forced = (each for each in pumps if each.is_forced)
    return [(0, f"{_LOOP}, which fills {listed(x.places)}: {listed(x.transitions, 12)}") for x in forced]


def measures_without_value(reach: Reach, left_out: Collection[int], undecided: list[str]) -> list[Error]:
    """A measure looks at the markings in which time passes or the run ends; a passage, until it is over."""
    errors, resting = [], np.flatnonzero((reach.kinds != k.VANISHING) & (reach.kinds != OPEN))
    for name, measure in reach.graph.flat.net.measures.items():
        if not may_fail(measure.term):
            continue
        values = np.zeros(len(reach))
        values[resting] = reach.graph.evaluate(measure.term, reach.markings[resting], strict=False)
        suspects = np.isnan(values)
        if suspects.any() and measure.kind in PASSAGES:
            suspects &= reach.reachable(values[reach.sources] == 0)
        try:
            if suspects.any():
                state = reach.first(np.flatnonzero(suspects))
                reach.graph.check(measure.term, None, int(reach.markings[state]), reach.trail(state))
        except NetError as error:
            errors.append((state, error.cause))
            continue
        if not places_in(measure.term).isdisjoint(left_out):
            undecided.append(f"Measure {name!r} reads a place that only counts, and may have no value.")
    return errors
