"""Exact measures of a net whose delays are all exponential, from the Markov chain of its markings."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from eoopn.analysis import chains
from eoopn.analysis.chains import Floats, Mask, Matrix
from eoopn.calls import checked
from eoopn.engine import measures as m
from eoopn.engine.lint import check_measures, check_net
from eoopn.engine.states import kernel as k
from eoopn.engine.states.flat import FlatMode, FlatNet
from eoopn.engine.states.graph import ReachabilityGraph
from eoopn.errors import ModelError, RunawayError, Unsupported
from eoopn.laws import Exponential
from eoopn.petri.net import Net
from eoopn.petri.wiring import BuiltNet
from eoopn.results import Estimate

MAX_MARKINGS = 1_000_000
RELATIVE_ERROR = 10 * chains.TOLERANCE


@checked
def solve_net(
    net: Net | BuiltNet,
    measures: Mapping[str, m.Public],
    *,
    until: float = math.inf,
    at: float | None = None,
    limit: int = MAX_MARKINGS,
) -> dict[str, Estimate]:
    """What `measure` estimates, exactly: each measure over runs that end when the net stops, or at `until`.

    With `at` instead, the values at that time: the mean tokens, firings and arrivals per unit of time, and
    the chance of having reached a marking by then. `at=math.inf` is the steady state.
    """
    if not until > 0:
        raise ModelError(f"until must be above 0, got {until!r}")
    if at is not None and not (at >= 0 and until == math.inf):
        raise ModelError(f"at is a time, 0 or more, and cannot be given with until; got {at!r}")
    m.check_public(measures)
    (built := net.build()).check_timing()
    try:
        flat = FlatNet(built)
        check_net(built, flat.cells.unfolding)
        check_measures(built, measures, flat.cells.unfolding)
        process = _Process(flat, int(min(limit, 2**30 - 1)))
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


class _Chain(NamedTuple):
    """Between tangible markings. `counts` has each count's rate in each; `first`, what it is at time 0."""

    markings: Any
    rates: Matrix
    start: Floats
    counts: Matrix
    first: Floats


class _Process:
    """The firings between markings, each with its rate or, from a vanishing marking, its weight."""

    def __init__(self, flat: FlatNet, limit: int) -> None:
        for row in flat.rows:
            if row.law and not row.idle and not isinstance(row.law, Exponential):
                raise Unsupported(
                    f"transition {row.mode.node.path!r} has the law {row.law}, which is not exponential"
                )
        self.flat, self.graph = flat, ReachabilityGraph(flat, timed=True, limit=limit, keep_edges=True)
        self.sources, self.targets, self.rows = self.graph.edges.T
        self.rates = np.array([row.weight * getattr(row.law, "rate", 1.0) for row in flat.rows])[self.rows]
        for number, row in enumerate(flat.rows):
            if row.servers > 1:
                edges = np.flatnonzero(self.rows == number)
                self.rates[edges] *= np.minimum(self._degree(row, self.sources[edges]), row.servers)

    def _degree(self, row: FlatMode, markings: Any) -> Any:
        needs, number = row.mode.needs(), self.flat.cells.number
        taken = [move[:2] for move in row.mode.takes()]
        return np.min([self.graph.total([number[each]], markings) // needs[each] for each in taken], axis=0)

    def chance(self, goal: m.Reached, time: float) -> float:
        """The goal's markings are made final, and the firings that enter them are counted."""
        tests = [self.flat.cells.test(self.flat.net.link(test)) for test in goal.tests]
        reached = np.all([self.graph.passes(test) for test in tests], axis=0)
        if reached[0]:
            return 1.0
        entries = np.bincount(self.sources, self.rates * reached[self.targets], len(reached))
        chain = self._chain(Matrix((entries * ~reached)[:, None]), final=reached)
        return float(chain.first[0] + (_times(chain, time)[1] @ chain.counts)[0])

    def means(self, measures: Mapping[str, m.Public], until: float, at: float | None) -> dict[str, float]:
        size, cells = len(self.graph), self.flat.cells
        by_row = chains.matrix(self.rates, self.sources, self.rows, (size, len(self.flat.rows)))
        chain = self._chain(by_row @ self._amounts(list(measures.values())), final=np.zeros(size, bool))
        end, spent = _times(chain, until if at is None else at)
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

    def _chain(self, counts: Matrix, final: Mask) -> _Chain:
        """Eliminate the vanishing markings. A state is added that leads to the initial marking."""
        size, live = len(final), ~final[self.sources]
        ends = np.append(self.sources[live], size), np.append(self.targets[live], 0)
        rates = chains.without_loops(
            chains.matrix(np.append(self.rates[live], 1.0), *ends, (size + 1, size + 1))
        )
        markings = np.sort(csgraph.breadth_first_order(rates, size, return_predecessors=False))
        vanishing = np.append((self.graph.kinds == k.VANISHING) & ~final, False)[markings]
        rates = rates[markings][:, markings]
        counts = sparse.vstack([counts, Matrix((1, counts.shape[1]))], format="csr")[markings]
        labels, closed = _classes(rates)
        if (trapped := closed & ~np.isin(labels, labels[~vanishing])).any():
            raise self._endless_loop(markings[trapped])
        while vanishing.any():
            gone = chains.independent(rates, vanishing)
            rates, visits = chains.bypass(rates, gone)
            counts, markings, vanishing = (
                counts[~gone] + visits @ counts[gone],
                markings[~gone],
                vanishing[~gone],
            )
        start, first = rates[[-1]].toarray()[0, :-1], counts[[-1]].toarray()[0]
        return _Chain(markings[:-1], rates[:-1, :-1], start, counts[:-1], first)

    def _endless_loop(self, markings: Any) -> RunawayError:
        rows = np.unique(self.rows[np.isin(self.sources, markings)])
        paths = list(dict.fromkeys(repr(self.flat.rows[row].mode.node.path) for row in rows))
        return RunawayError(
            f"the net can enter an endless loop of instantaneous firings: {', '.join(paths[:12])}"
        )


def _classes(rates: Matrix) -> tuple[Any, Mask]:
    """The strongly connected class of each state, and whether that is never left."""
    count, labels = csgraph.connected_components(rates, connection="strong")
    entries, closed = rates.tocoo(), np.ones(count, bool)
    closed[labels[entries.row[labels[entries.row] != labels[entries.col]]]] = False
    return labels, closed[labels]


def _times(chain: _Chain, time: float) -> tuple[Floats, Floats]:
    """The chance of each marking at a time, and the time spent in each; for ever, in those that are left."""
    rates, start = chain.rates, chain.start
    if time < math.inf:
        return chains.transient(rates, start, time)
    labels, closed = _classes(rates)
    spent = np.zeros(len(start))
    if (passing := ~closed).any():
        # Runs are joined end to end, through one more state, in which each then spends a unit of time.
        inner, exits = rates[passing][:, passing], rates[passing][:, closed].sum(axis=1)
        blocks = [[inner, Matrix(exits[:, None])], [Matrix(start[None, passing]), None]]
        shares = chains.stationary(sparse.block_array(blocks, format="csr"))
        spent[passing] = shares[:-1] / shares[-1]
    end = (start + spent @ rates) * closed
    for label in np.flatnonzero(np.bincount(labels[closed]) > 1):
        members = np.flatnonzero(labels == label)
        end[members] = end[members].sum() * chains.stationary(rates[members][:, members])
    return end, spent
