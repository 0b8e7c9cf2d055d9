"""A Markov chain that also jumps at set times: a Markov regenerative process with deterministic periods.

Each state belongs to a *period*, which has a length. Rates lead only to states of the same period. When that
is over, each state jumps to the start of another period, or of the same. Period 0 has no end, so a plain
Markov chain is one that has no other.

Invariant: as in `transient` and `absorption`, nothing is subtracted.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from eoopn.errors import Unsupported
from eoopn.numerics import Array, Floats, Mask
from eoopn.numerics.absorption import absorption, communicating_classes
from eoopn.numerics.limits import MAX_DENSE, MAX_PRODUCTS
from eoopn.numerics.rates import MAX_ENTRIES, Matrix, matrix, without_loops
from eoopn.numerics.transient import cost, sampled, transient

MAX_PERIODS = 500_000
"""That are followed, one after another, on the way to a time."""
SLACK = Fraction(1, 10**12)
"""A period that ends this share of a time after it, ends on it."""
_SMALL = 10_000
"""Up to so many entries, a dense matrix is faster than a sparse one."""


class Occupancy(NamedTuple):
    """By state. For ever, `spent` and `jumps` are those before a closed class is entered."""

    end: Floats
    """The chance at the time; for ever, the long-run share of time."""
    spent: Floats
    jumps: Floats
    """How often a period ends in it."""
    jump_rates: Floats
    """For ever: how often that happens per unit of time in the long run."""
    watched: Floats
    """By step and row of `watch`."""


class TimetableChain:
    """States are in the order of their periods. Each must be reachable.

    Args:
        rates: By source row and target column, with no diagonal.
        jumps: The chances of the jumps, likewise. A state that is in no period's end in time may have none.
        start: The chance of each state at time 0, when a period begins.
        periods: Each state's.
        lengths: Each period's. The first is not read.
    """

    def __init__(
        self, rates: Matrix, jumps: Matrix, start: Floats, periods: Array, lengths: Sequence[Fraction]
    ) -> None:
        self.rates, self.jumps, self.start, self.periods, self.lengths = rates, jumps, start, periods, lengths
        firsts = np.searchsorted(periods, np.arange(len(lengths) + 1)).tolist()
        self.states = list(map(slice, firsts, firsts[1:]))
        self._blocks: dict[int, Matrix] = {}
        self._work = 0.0

    @cached_property
    def classes(self) -> tuple[Array, Mask]:
        """The communicating class of each state, and whether that is never left."""
        return communicating_classes(self.rates + self.jumps)

    def block(self, period: int) -> Matrix:
        """The rates among a period's states."""
        if period not in self._blocks:
            own = self.states[period]
            self._blocks[period] = self.rates[own, own] if len(self.lengths) > 1 else self.rates
        return self._blocks[period]

    def pay(self, work: float) -> None:
        """Raises `Unsupported` once the work passes its limit."""
        self._work += work
        if self._work > MAX_PRODUCTS:
            raise Unsupported(
                f"its {len(self.start):,} states in {len(self.lengths) - 1:,} kinds of period between fixed "
                "firings take too many steps"
            )

    def until(self, time: Fraction, steps: int, watch: Floats) -> Occupancy:
        """Follow it up to a time, and the jumps just then. `watch @ chances` is taken at equal steps."""
        none = np.zeros(len(self.start))
        if not self.periods.any():
            end, spent, watched = sampled(self.rates, self.start, float(time), steps, watch)
            return Occupancy(end, spent, none, none, watched)
        return _Itinerary(self, time, steps, watch).outcome()

    def for_ever(self) -> Occupancy:
        """The long run, from the chain embedded at the starts of periods.

        That is made a Markov chain that stays as long in each start, on average, as its period lasts. The
        two have the same long run and the same mean times.
        """
        none, nothing = np.zeros(len(self.start)), np.empty((0, 0))
        if not self.periods.any():
            return Occupancy(*absorption(self.rates, self.start), none, none, nothing)
        entered = (self.start > 0) | (self.periods == 0)
        entered[self.jumps.indices] = True
        stays, ends = self._from_starts(entered)
        embedded = without_loops(
            (self.rates.multiply((self.periods == 0)[:, None]) + ends @ self.jumps).tocsr()
        )
        kept = _reachable(embedded, self.start)
        embedded, stays, ends = embedded[kept][:, kept], stays[kept], ends[kept]
        self._check_classes(embedded, kept)
        shares, times = absorption(embedded, self.start[kept])
        return Occupancy(shares @ stays, times @ stays, times @ ends, shares @ ends, nothing)

    def _from_starts(self, entered: Mask) -> tuple[Matrix, Matrix]:
        """From each state in which a period begins: where it stays and where it ends, per unit of time."""
        starts = [np.flatnonzero(entered[own]) for own in self.states]
        finite = [period for period in range(1, len(starts)) if len(starts[period])]
        if sum(len(starts[each]) * self.block(each).shape[0] for each in finite) > MAX_ENTRIES:
            raise Unsupported(f"the chain between its fixed firings has more than {MAX_ENTRIES:,} entries")
        for period in finite:
            self.pay(cost(self.block(period), float(self.lengths[period]), len(starts[period])))
        parts: list[tuple[Array, ...]] = [
            (starts[0], starts[0], np.ones(len(starts[0])), np.zeros(len(starts[0])))
        ]
        for period in finite:
            rates, length, first = self.block(period), float(self.lengths[period]), self.states[period].start
            units = np.zeros((rates.shape[0], len(starts[period])))
            units[starts[period], np.arange(len(starts[period]))] = 1.0
            end, stay = transient(rates, units, length)
            states, columns = np.nonzero(stay)
            values = (each[states, columns] / length for each in (stay, end))
            parts.append((first + starts[period][columns], first + states, *values))
        rows, columns, stays, ends = map(np.concatenate, zip(*parts, strict=True))
        return matrix(stays, rows, columns, self.rates.shape), matrix(ends, rows, columns, self.rates.shape)

    def _check_classes(self, embedded: Matrix, kept: Array) -> None:
        """A way out of a class may have a chance so small that it was rounded to 0."""
        (labels, closed), (true_labels, truly_closed) = communicating_classes(embedded), self.classes
        is_split = len(np.unique(labels[closed])) > len(np.unique(true_labels[kept][closed]))
        if is_split or not truly_closed[kept][closed].all():
            raise Unsupported("its long run hangs on a chance below 1e-300")


def _reachable(rates: Matrix, start: Floats) -> Array:
    whole = sparse.block_array([[rates, Matrix((len(start), 1))], [Matrix(start[None]), None]], format="csr")
    return np.sort(csgraph.breadth_first_order(whole, len(start), return_predecessors=False))[:-1]


class _Itinerary:
    """The way to a time. Times are whole numbers of a unit that divides them all, so that they meet exactly.

    A *leg* is a period, when it begins and how long it is followed. Period 0 is followed from each arrival in
    it to the next.
    """

    def __init__(self, chain: TimetableChain, time: Fraction, steps: int, watch: Floats) -> None:
        self.chain, self.steps, self.watch = chain, steps, watch
        self.per_unit = math.lcm((time / steps).denominator, *(x.denominator for x in chain.lengths[1:]))
        self.time = int(time * self.per_unit)
        self.lengths = [0, *(int(each * self.per_unit) for each in chain.lengths[1:])]
        self.slack = int(self.time * SLACK)
        self.onward = list(map(self._onward, range(len(chain.lengths))))
        self.legs = self._schedule()

    def _onward(self, period: int) -> list[tuple[int, Array | Matrix]]:
        """The periods that follow one, each with the chances of the jumps, by target row."""
        chain = self.chain
        jumps, found = chain.jumps[chain.states[period]], []
        for other in np.unique(chain.periods[jumps.indices]).tolist():
            part = jumps[:, chain.states[other]].T
            found.append((other, part.toarray() if math.prod(part.shape) <= _SMALL else part.tocsr()))
        return found

    def _schedule(self) -> list[tuple[int, int, int]]:
        waiting = [(0, period) for period in np.unique(self.chain.periods[self.chain.start > 0]).tolist()]
        legs, arrivals, last = [], [], None
        while waiting:
            if last == (last := heapq.heappop(waiting)):
                continue
            begin, period = last
            if not period:
                arrivals.append(begin)
            elif begin + self.lengths[period] > self.time + self.slack:
                legs.append((begin, period, max(self.time - begin, 0)))
            else:
                legs.append((begin, period, self.lengths[period]))
                for other, _ in self.onward[period]:
                    heapq.heappush(waiting, (begin + self.lengths[period], other))
            if len(legs) > MAX_PERIODS:
                raise Unsupported(f"its fixed delays mark off more than {MAX_PERIODS:,} periods in that time")
        ends = [*arrivals[1:], max([self.time, *arrivals[-1:]])]
        return sorted(legs + [(begin, 0, end - begin) for begin, end in zip(arrivals, ends, strict=False)])

    def _matrices(self) -> dict[tuple[int, int], Floats]:
        """Where each state leads in a leg, for those legs that come often enough to repay that."""
        chain, worth, held = self.chain, [], 0
        for (period, span), count in Counter(leg[1:] for leg in self.legs).most_common():
            rates, time = chain.block(period), span / self.per_unit
            size, once = rates.shape[0], cost(rates, time)
            whole = cost(rates, time, size) + count * size**2 / 4 + once
            if is_worth := size <= MAX_DENSE and held + size**2 <= MAX_ENTRIES and whole < count * once:
                worth.append((period, span))
                held += size**2
            chain.pay(whole if is_worth else count * once)
        blocks = {leg: chain.block(leg[0]) for leg in worth}
        return {leg: transient(x, np.eye(x.shape[0]), leg[1] / self.per_unit)[0] for leg, x in blocks.items()}

    def outcome(self) -> Occupancy:
        chain, matrices = self.chain, self._matrices()
        end, spent, jumps = np.zeros((3, len(chain.start)))
        watched = np.zeros((self.steps + 1, len(self.watch)))
        waiting = {(0, period): chain.start[own] for period, own in enumerate(chain.states)}
        entered: dict[tuple[int, int], Floats | float] = defaultdict(float)

        def send(time: int, period: int, chances: Floats) -> None:
            waiting[time, period] = chances + waiting[time, period] if (time, period) in waiting else chances

        last_open = max((begin for begin, period, _ in self.legs if not period), default=0)
        for begin, period, span in self.legs:
            own, now = chain.states[period], waiting.pop((begin, period))
            if len(self.watch):
                self._sample(watched, begin, period, span, now)
            if (period, span) in matrices:
                entered[period, span] += now
                now = matrices[period, span] @ now
            else:
                now, stay = transient(chain.block(period), now, span / self.per_unit)
                spent[own] += stay
            if not period and begin < last_open:
                send(begin + span, 0, now)
            elif period and span == self.lengths[period]:
                jumps[own] += now
                for other, chances in self.onward[period]:
                    send(begin + span, other, chances @ now)
            else:
                end[own] += now
        for (period, span), starts in entered.items():
            stay = transient(chain.block(period), np.asarray(starts), span / self.per_unit)[1]
            spent[chain.states[period]] += stay
        watched[-1] = self.watch @ end
        return Occupancy(end, spent, jumps, np.zeros(len(end)), watched)

    def _sample(self, watched: Floats, begin: int, period: int, span: int, now: Floats) -> None:
        """Add the steps that fall in a leg, but for the very last. One at its end belongs to the next leg."""
        step = self.time // self.steps
        first, end = (min(-((self.slack - each) // step), self.steps) for each in (begin, begin + span))
        if first < end:
            rates, watch = self.chain.block(period), self.watch[:, self.chain.states[period]]
            now = transient(rates, now, max(first * step - begin, 0) / self.per_unit)[0]
            more = end - first - 1
            watched[first:end] += sampled(rates, now, more * step / self.per_unit, more, watch)[2]
