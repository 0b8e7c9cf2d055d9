"""Biasing factors from pilot runs, by balanced failure biasing and the cross-entropy method.

Balanced factors (after Shahabuddin, 1994) would give a run one failure at each number of components down,
shared among all the ways to fail there. Fitted factors are the ratio of firings to cumulative hazard in the
runs that were lost, which makes a biased run look like a typical lost one (Rubinstein and Kroese, The
Cross-Entropy Method, 2004). A context with few lost runs leans on the balanced factors and on its coarser
context. Every factor must be above 0 and finite; within that, a poor one costs runs but biases no estimate.
`engine/kernel/contexts.py` defines contexts, and the visits to them that pilot runs record.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoopn.engine.kernel.contexts import EVENTS, EXPOSURE, NATURAL, TIERS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
MAX_FACTORS = 300_000
"""In each tier. The contexts that matter least are forgotten."""
LEAST_VISITS, MEMORY = 3, 0.6
PRIOR_RUNS = 1.0
"""What a context leans on counts as so many lost runs."""
TRUST = (0.0, 0.75, 1.0)
"""By tier, how far it leans on the coarser context, and not on the balanced factors."""
MOST_FORCED = 1.5
"""Factors taken from a coarser context are scaled down to give at most so many failures per visit."""
DEFENSIVE = 0.25
"""No factor is below this share of the balanced one, so that ways to fail which no pilot saw stay in play."""
SLOWEST = 0.02
AFTER_RARE_LOSS = 0.1
"""Once a run has met a rare loss, further failures are favoured only this much: they mostly add noise."""
PARTNERS_CLAIM = 3.0
"""The partners of the components that are down get so many times as much as is shared equally."""
STEADY_LOSSES = 60
"""Weights are evened out until they amount to so many."""


@dataclass
class TierSums:
    """Sums by context, and within it by item. Those from `events` on are weighted by the runs' scores."""

    keys: Ints
    parents: Ints
    visits: Floats
    natural: Floats
    shares: Floats
    events: Floats
    exposure: Floats
    score: Floats
    squares: Floats

    def taken(self, rows: Any) -> TierSums:
        """Some of the contexts."""
        return TierSums(*(each[rows] for each in vars(self).values()))

    def fade(self, share: float = MEMORY) -> None:
        """Keep a share of what lost runs have shown."""
        for sums in (self.events, self.exposure, self.score):
            sums *= share
        self.squares *= share**2

    def pooled(self, other: TierSums) -> TierSums:
        """With the sums of another, context by context."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        keys, parents, *sums = map(np.concatenate, pairs)
        first, add = _groups(keys)
        whole = TierSums(keys[first], parents[first], *(add @ each for each in sums))
        room = max(MAX_FACTORS // whole.natural.shape[1], 100)
        return whole.taken(np.sort(np.lexsort((-whole.visits, -whole.score))[:room]))


class PilotStatistics:
    """`favoured` and `partners` are the hints of those names, and `importances` those of the missions."""

    def __init__(self, favoured: NDArray[np.bool_], partners: Floats, importances: list[float]) -> None:
        self.favoured, self.partners, self.importances = favoured, partners, importances
        self.tiers: list[TierSums] = []
        self.after_loss = 1.0

    def add(self, visits: Floats, fade: bool) -> int:
        """Add a pilot's visits, and return how many runs it held. With `fade`, earlier losses count less."""
        for tier in self.tiers if fade else ():
            tier.fade()
        widths = np.cumsum([1, TIERS, len(self.importances), len(self.partners), 3 * len(self.favoured)])
        numbers, codes, lost, down, items = np.split(visits.reshape(-1, widths[-1]), widths[:-1], axis=1)
        runs, keys = numbers[:, 0].astype(np.int64), codes.astype(np.int64)
        items = items.reshape(len(runs), 3, -1)
        starts = np.flatnonzero(np.diff(runs, prepend=-1))
        # The system has half the say, and the missions share the rest however rare their losses are.
        scores = _tempered(lost @ self.importances, starts)
        scores += np.mean([_tempered(each, starts) for each in lost.T], axis=0)
        if not self.tiers:  # the first pilot is plain
            self.after_loss = 1.0 if lost.any() else AFTER_RARE_LOSS
        shares = self._shares(runs, keys[:, 0], down, items[:, NATURAL])
        found = [_tier(keys[:, n], keys[:, max(n - 1, 0)], runs, items, shares, scores) for n in range(TIERS)]
        known = self.tiers or [each.taken([]) for each in found]
        self.tiers = [old.pooled(new) for old, new in zip(known, found, strict=True)]
        return len(starts)

    def _shares(self, runs: Ints, levels: Ints, down: Floats, natural: Floats) -> Floats:
        """One failure for each run and level, shared out among its visits and their items."""
        claims = self._claims(levels, down, natural)
        _, add = _groups(runs << 20 | levels)
        shares = divided(claims, (add.T @ (add @ claims.sum(axis=1)))[:, None])
        return shares * np.where(levels % 2, self.after_loss, 1.0)[:, None]

    def _claims(self, levels: Ints, down: Floats, natural: Floats) -> Floats:
        exposed = (natural > 0) & self.favoured
        near = (down @ self.partners) * exposed
        near = divided(near, near.sum(axis=1, keepdims=True))
        return exposed + PARTNERS_CLAIM * near * exposed.sum(axis=1, keepdims=True)

    def factors(self, exploring: tuple[float, float] | None) -> tuple[Ints, Floats]:
        """The sorted keys, and a row of ones followed by a row for each.

        `exploring` leaves the lost runs aside. It holds a multiplier for the balanced factors, and the factor
        of the other items.
        """
        keys, rows = [np.zeros(0, np.int64)], [np.ones((1, len(self.favoured)))]
        for whole, trust in zip(self.tiers, TRUST, strict=False):
            tier = whole.taken(whole.visits >= LEAST_VISITS)
            inherited = np.ones_like(tier.natural)
            if len(keys) > 1:
                known = np.isin(tier.parents, keys[-1])
                inherited[known] = rows[-1][np.searchsorted(keys[-1], tier.parents[known])]
            balanced = divided(tier.shares, tier.natural)
            if exploring is None:
                own = self._fitted(tier, balanced, inherited, trust)
            else:
                own = self._explored(balanced, exploring)
            keys.append(tier.keys)
            rows.append(np.where(tier.natural > 0, own, inherited))
        order = np.argsort(every := np.concatenate(keys))
        return every[order], np.concatenate(rows)[np.concatenate([[0], order + 1])]

    def _explored(self, balanced: Floats, exploring: tuple[float, float]) -> Floats:
        return np.where(self.favoured, np.maximum(exploring[0] * balanced, 1.0), exploring[1])

    def _fitted(self, tier: TierSums, balanced: Floats, inherited: Floats, trust: float) -> Floats:
        natural = tier.natural / tier.visits[:, None]
        prior = trust * capped(inherited, natural) + (1 - trust) * np.maximum(balanced, 1.0)
        scale = divided(tier.score, tier.squares)[:, None]  # from scores to an effective number of runs
        leaning = PRIOR_RUNS * natural
        fitted = divided(scale * tier.events + leaning * prior, scale * tier.exposure + leaning)
        return np.maximum(fitted, np.where(self.favoured, np.maximum(DEFENSIVE * balanced, 1.0), SLOWEST))


def capped(inherited: Floats, natural: Floats) -> Floats:
    """Factors of a coarser context, scaled down to `MOST_FORCED`. `natural` are the firings of one visit."""
    forced = (np.maximum(inherited - 1, 0.0) * natural).sum(axis=1, keepdims=True)
    return np.minimum(inherited, 1 + (inherited - 1).clip(0) * MOST_FORCED / np.maximum(forced, MOST_FORCED))


def _tier(keys: Ints, parents: Ints, runs: Ints, items: Floats, shares: Floats, scores: Floats) -> TierSums:
    """The sums of one pilot's visits by key. Several visits of a run under one key count as one."""
    first, add = _groups(keys)
    visits = np.zeros(len(keys))
    visits[_groups(keys * 1_000_003 + runs)[0]] = 1.0
    weighted = (add * scores).tocsr()
    return TierSums(
        keys=keys[first],
        parents=parents[first],
        visits=add @ visits,
        natural=add @ items[:, NATURAL],
        shares=add @ shares,
        events=weighted @ items[:, EVENTS],
        exposure=weighted @ items[:, EXPOSURE],
        score=weighted @ visits,
        squares=weighted @ (visits * scores),
    )


def _effective(weights: Floats) -> Floats:
    """How many equal weights they amount to."""
    return divided(weights.sum() ** 2, (weights**2).sum())


def _tempered(weights: Floats, starts: NDArray[np.intp]) -> Floats:
    """Weights that add up to 1 over the runs, evened out so that a few heavy ones do not decide all."""
    wanted = min(STEADY_LOSSES, np.count_nonzero(weights[starts]) / 4)
    power = next((p for p in (1.0, 0.8, 0.6, 0.45) if _effective(weights[starts] ** p) >= wanted), 0.3)
    return divided(weights**power, (weights[starts] ** power).sum())


def _groups(keys: Ints) -> tuple[NDArray[np.intp], Any]:
    """Where each different key first occurs, in order of keys, and a matrix that adds up the rows of each."""
    from scipy.sparse import csr_array

    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, csr_array((np.ones(len(keys)), (group, np.arange(len(keys)))), (len(first), len(keys)))


def divided(above: Any, below: Any) -> Floats:
    """0 where the divisor is."""
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below > 0)
