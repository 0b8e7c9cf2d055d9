"""Exact measures of a net whose delays are all exponential, from the Markov chain of its markings."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from eoopn.calls import checked
from eoopn.engine import measures as m
from eoopn.engine.lint import check_measures, check_net
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.errors import ModelError, RunawayError, Unsupported
from eoopn.numerics import Floats, Mask
from eoopn.numerics.absorption import absorption, communicating_classes
from eoopn.numerics.rates import Matrix, bypass, independent, matrix, without_loops
from eoopn.numerics.steady_state import TOLERANCE
from eoopn.numerics.uniformisation import transient
from eoopn.petri.built import BuiltNet
from eoopn.petri.net import Net
from eoopn.petri.varying import rate_of
from eoopn.results import Estimate

MAX_MARKINGS = 1_000_000
RELATIVE_ERROR = 10 * TOLERANCE


@checked
def solve_net(
    net: Net | BuiltNet,
    measures: Mapping[str, m.Public],
    *,
    until: float = math.inf,
    at: float | None = None,
    limit: int = MAX_MARKINGS,
) -> dict[str, Estimate]:
    """What `measure` estimates, exactly, for a net whose delays are all exponential.

    Each measure is taken over runs that end when the net stops, or at `until`.

    Args:
        net: The net, built or not.
        measures: What to work out, by a name of your choice, as for `measure`.
        until: The time at which runs end, if the net has not stopped before.
        at: In place of `until`, the time at which to give the values: the mean tokens, the firings and
            arrivals per unit of time, and the chance of having reached a marking by then. `math.inf` is
            the steady state.
        limit: The most markings to explore.

    Returns:
        An `Estimate` for each name. Its bounds lie a share of 1e-9 to either side of its value.

    Raises:
        ModelError: `until` or `at` is out of range, both are given, or a measure grows for ever.
        NetError: The net is badly wired, or a measure names something that it does not have.
        Unsupported: A delay is not exponential, or the chain is too large or too stiff.
        RunawayError: The net can enter an endless loop of instantaneous firings.

    Example:
        >>> from math import inf
        >>> from eoopn import Exponential, solve_net
        >>> from eoopn.engine import Tokens
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), law=Exponential(1)))
        >>> net = net.add(Delay("repair", Take("down"), Put("up"), law=Exponential(3)))
        >>> round(solve_net(net, {"availability": Tokens("up")}, at=inf)["availability"].value, 9)
        0.75
    """
    if not until > 0:
        raise ModelError(f"until must be above 0, got {until!r}")
    if at is not None and not (at >= 0 and until == math.inf):
        raise ModelError(f"at is a time, 0 or more, and cannot be given with until; got {at!r}")
    (built := net.build()).check_timing()
    try:
        flat = FlatNet(built)
        check_net(built, flat.cells.unfolding)
        check_measures(built, measures, flat.cells.unfolding)
        process = _MarkingProcess(flat, int(min(limit, 2**30 - 1)))
        goals = {name: each for name, each in measures.items() if isinstance(each, m.Reached)}
        values = {name: process.chance(each, until if at is None else at) for name, each in goals.items()}
        others = {name: each for name, each in measures.items() if name not in goals}
        values |= process.means(others, until, at) if others else {}
    except Unsupported as error:
        raise Unsupported(
            f"the net cannot be solved: {error}. Simulate it with `eoopn run` or eoopn.measure"
        ) from None
    return {name: _estimate(values[name], name in goals) for name in measures}


def _estimate(value: float, is_chance: bool) -> Estimate:
    error = RELATIVE_ERROR * abs(value)
    return Estimate.bounded(value, error) if is_chance else Estimate(value, 0.0, value - error, value + error)


class _TangibleChain(NamedTuple):
    """Between tangible markings. `counts` has each count's rate in each; `first`, what it is at time 0."""

    markings: Any
    rates: Matrix
    start: Floats
    counts: Matrix
    first: Floats

    def at(self, time: float) -> tuple[Floats, Floats]:
        """Each marking's chance at a time, and the time spent in it; for ever, if it is left for good."""
        if time < math.inf:
            return transient(self.rates, self.start, time)
        return absorption(self.rates, self.start)


class _MarkingProcess:
    """The firings between markings, each with its rate or, from a vanishing marking, its weight."""

    def __init__(self, flat: FlatNet, limit: int) -> None:
        for row in flat.rows:
            if row.law and not row.idle and rate_of(row.law) is None:
                raise Unsupported(
                    f"transition {row.mode.node.path!r} has the law {row.law}, which is not exponential"
                )
        self.flat, self.graph = flat, ReachabilityGraph(flat, timed=True, limit=limit, keep_edges=True)
        self.sources, self.targets, self.rows = self.graph.edges.T
        self.rates = np.zeros(len(self.rows))
        by_row = np.split(np.argsort(self.rows, kind="stable"), np.cumsum(self.graph.fired)[:-1])
        for row, edges in zip(flat.rows, by_row, strict=False):
            self.rates[edges] = self.graph.evaluate(row.pace, self.sources[edges], row.mode.node)

    def chance(self, goal: m.Reached, time: float) -> float:
        """The goal's markings are made final, and the firings that enter them are counted."""
        tests = [self.flat.cells.test(self.flat.net.link(test)) for test in goal.tests]
        reached = np.all([self.graph.passes(test) for test in tests], axis=0)
        if reached[0]:
            return 1.0
        entries = np.bincount(self.sources, self.rates * reached[self.targets], len(reached))
        chain = self._chain(Matrix((entries * ~reached)[:, None]), final=reached)
        return float(chain.first[0] + (chain.at(time)[1] @ chain.counts)[0])

    def means(self, measures: Mapping[str, m.Public], until: float, at: float | None) -> dict[str, float]:
        size, cells = len(self.graph), self.flat.cells
        by_row = matrix(self.rates, self.sources, self.rows, (size, len(self.flat.rows)))
        chain = self._chain(by_row @ self._amounts(list(measures.values())), final=np.zeros(size, bool))
        end, spent = chain.at(until if at is None else at)
        kinds = self.graph.kinds[chain.markings]
        running = (kinds != k.STOPPED) & ((kinds != k.DEAD) | (until < math.inf))
        endless = end * running * (until == math.inf)
        if at is not None:
            counts, spent, shares = end @ chain.counts, end, end
        else:
            counts, spent = chain.first + spent @ chain.counts, spent * running
            shares = endless if endless.any() else spent
        values, growth = {}, endless @ chain.counts
        for number, (name, each) in enumerate(measures.items()):
            if isinstance(each, m.Tokens | m.TokenTime):
                tokens = self.graph.total(
                    cells.matching(self.flat.net.place(each.place), each.match), chain.markings
                )
                if isinstance(each, m.Tokens):
                    values[name] = float(shares @ tokens / (shares.sum() or 1.0))
                    continue
                counts[number], growth[number] = spent @ tokens, endless @ tokens
            if at is None and growth[number]:
                raise ModelError(
                    f"{name!r} grows for ever; give until=, or at=math.inf for its long-run rate"
                )
            values[name] = float(counts[number])
        return values

    def _amounts(self, measures: Sequence[m.Public]) -> Matrix:
        """What a firing of each row adds to each measure."""
        net, rows = self.flat.net, self.flat.rows
        amounts = sparse.dok_array((len(rows), len(measures)))
        for column, each in enumerate(measures):
            if isinstance(each, m.Firings):
                node = net.node(each.transition)
                amounts[[at for at, row in enumerate(rows) if row.mode.node is node], [column]] = 1.0
            elif isinstance(each, m.Arrivals):
                place = net.place(each.place)
                for at, row in enumerate(rows):
                    put = sum(count for to, token, count in row.puts if to == place and each.match(token))
                    amounts[at, column] = each.weight * put
        return Matrix(amounts)

    def _chain(self, counts: Matrix, final: Mask) -> _TangibleChain:
        """Eliminate the vanishing markings. A state is added that leads to the initial marking."""
        size, live = len(final), ~final[self.sources]
        ends = np.append(self.sources[live], size), np.append(self.targets[live], 0)
        rates = without_loops(matrix(np.append(self.rates[live], 1.0), *ends, (size + 1, size + 1)))
        markings = np.sort(csgraph.breadth_first_order(rates, size, return_predecessors=False))
        vanishing = np.append((self.graph.kinds == k.VANISHING) & ~final, False)[markings]
        rates = rates[markings][:, markings]
        counts = sparse.vstack([counts, Matrix((1, counts.shape[1]))], format="csr")[markings]
        labels, closed = communicating_classes(rates)
        if (trapped := closed & ~np.isin(labels, labels[~vanishing])).any():
            raise self._endless_loop(markings[trapped])
        while vanishing.any():
            gone = independent(rates, vanishing)
            rates, visits = bypass(rates, gone)
            counts, markings, vanishing = (
                counts[~gone] + visits @ counts[gone],
                markings[~gone],
                vanishing[~gone],
            )
        start, first = rates[[-1]].toarray()[0, :-1], counts[[-1]].toarray()[0]
        return _TangibleChain(markings[:-1], rates[:-1, :-1], start, counts[:-1], first)

    def _endless_loop(self, markings: Any) -> RunawayError:
        rows = np.unique(self.rows[np.isin(self.sources, markings)])
        paths = list(dict.fromkeys(repr(self.flat.rows[row].mode.node.path) for row in rows))
        return RunawayError(
            f"the net can enter an endless loop of instantaneous firings: {', '.join(paths[:12])}"
        )
