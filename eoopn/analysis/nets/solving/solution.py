"""The chain of a process's tangible states, solved up to a time or for ever."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph

from eoopn.analysis.nets.solving.clocks import rational
from eoopn.analysis.nets.solving.process import NO_END, Amounts, Process
from eoopn.engine.states import kernel as k
from eoopn.errors import RunawayError, listed
from eoopn.numerics import Array, Floats
from eoopn.numerics.absorption import communicating_classes
from eoopn.numerics.rates import Matrix, bypass, independent, matrix, without_loops
from eoopn.numerics.timetable import Occupancy, TimetableChain
from eoopn.results import CURVE_STEPS


class TangibleChain:
    """A process without its vanishing states, and with what its firings add to some counts.

    Attributes:
        states: Those of the process that are left. All below is by these, and by count.
        rates: At which each count grows.
        at_jumps: What it gains, on average, when a period ends there.
        at_start: What it gains at time 0.
    """

    def __init__(self, process: Process, counts: Sequence[Amounts] = ()) -> None:
        # Nothing leads to the states that are added. They lead to the start, and to the ends of periods.
        size, ending = len(process), np.flatnonzero(process.ends != NO_END)
        added = np.arange(size, total := size + 1 + len(ending))
        sources = np.append(process.sources, added)
        targets = np.concatenate([process.targets, [0], process.ends[ending]])
        weights = np.append(process.rates, np.ones(len(added)))
        rates = without_loops(matrix(weights, sources, targets, (total, total)))
        links = rates + matrix(np.ones(len(ending)), ending, added[1:], (total, total))
        states = np.sort(csgraph.breadth_first_order(links, size, return_predecessors=False))
        vanishing = np.append(process.kinds == k.VANISHING, np.zeros(len(added), bool))[states]
        rates, gains = rates[states][:, states], _gains(process, counts, total)[states]
        labels, closed = communicating_classes(rates)
        if (trapped := closed & ~np.isin(labels, labels[~vanishing])).any():
            raise _endless_loop(process, states[trapped])
        while vanishing.any():
            gone = independent(rates, vanishing)
            rates, visits = bypass(rates, gone)
            gains, states, vanishing = gains[~gone] + visits @ gains[gone], states[~gone], vanishing[~gone]

        count = int(np.searchsorted(states, size))
        order = np.argsort(process.periods[states[:count]], kind="stable")
        self.states = states[order]
        jumping = np.flatnonzero(process.ends[self.states] != NO_END)
        its_end = np.searchsorted(states, added[1:][np.searchsorted(ending, self.states[jumping])])
        to_end = matrix(np.ones(len(jumping)), jumping, its_end, (count, len(states)))
        rates = rates[:, order]
        self.rates, self.at_jumps, self.at_start = gains[order], to_end @ gains, gains[[count]].toarray()[0]
        start, periods = rates[[count]].toarray()[0], process.periods[self.states]
        self.chain = TimetableChain(rates[order], to_end @ rates, start, periods, process.lengths)

    def solve(self, time: float, watch: Sequence[Floats] = ()) -> Occupancy:
        """Up to a time, with the curves of the means of some values by state; or for ever."""
        if time == math.inf:
            return self.chain.for_ever()
        rows = np.reshape(watch, (len(watch), len(self.states)))
        return self.chain.until(rational(time), CURVE_STEPS if len(rows) else 1, rows)


def _gains(process: Process, counts: Sequence[Amounts], states: int) -> Matrix:
    if found := [process.by_firing(each) for each in counts]:
        firings, values = map(np.concatenate, zip(*found, strict=True))
        numbers = np.repeat(np.arange(len(found)), [len(each) for each, _ in found])
        shape = states, len(found)
        return matrix(values * process.rates[firings], process.sources[firings], numbers, shape)
    return Matrix((states, 0))


def _endless_loop(process: Process, states: Array) -> RunawayError:
    rows = np.unique(process.rows[np.isin(process.sources, states)])
    paths = dict.fromkeys(process.graph.flat.rows[row].mode.node.path for row in rows)
    return RunawayError(f"the net can enter an endless loop of instantaneous firings: {listed(paths, 12)}")
