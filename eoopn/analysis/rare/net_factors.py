"""Biasing factors for a net: `factors.py`, with the levels and hints that a goal gives.

A net's runs can have thousands of firings in contexts where no bias is wanted, and noise in a factor there is
paid for at every one. So a context departs from the coarser one only as far as the runs show that it must.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from eoopn.analysis.rare import factors
from eoopn.analysis.rare.factors import Floats, Ints, PilotStatistics, TierSums, divided
from eoopn.engine.kernel.contexts import TIERS

PEAK = 2 + TIERS
"""The column of a visit that has the peak of its run. That before it has the score."""
OTHERS_CLAIM = 0.2
"""Beside an item that shortens the distance to the goal, one that only has a say in it gets so much."""
SIGNIFICANT = 4.0
"""The deviance from which a fitted factor begins to count. Noise passes it once in twenty times."""
BANDS = (256, 64, 16, 4)
"""Their widths, in levels."""
SHORT_WAY = 4
"""On a way of more firings, what is spent on defence at each is less in proportion."""


class GoalStatistics(PilotStatistics):
    """`favoured` are the items that lead to the goal, which lies `length` firings away.

    Attributes:
        frontier: How to explore the levels that no scoring run has passed.
        forces_others: Whether rare items that are not favoured get a share of the firings too.
    """

    def __init__(self, favoured: NDArray[np.bool_], length: float) -> None:
        super().__init__(favoured, np.zeros((1, len(favoured))), [1.0])
        self.frontier = 1.0, 1.0
        self.forces_others = False
        self.defence = SHORT_WAY / max(length, SHORT_WAY)

    def rows(self, visits: Floats | None) -> Floats:
        """A pilot's visits, one in each."""
        return np.reshape(() if visits is None else visits, (-1, PEAK + 1 + 3 * len(self.favoured)))

    def leaves_rare_items(self) -> bool:
        """Whether `forces_others` would make a difference at some level."""
        least = factors.DEFENSIVE * self.defence * divided(self.tiers[0].shares, self.tiers[0].natural)
        return not self.forces_others and bool((least[:, ~self.favoured] > 1).any())

    def _claims(self, levels: Ints, down: Floats, natural: Floats) -> Floats:
        claims = np.where(self.favoured, 1.0, OTHERS_CLAIM)
        claims[0] = 0.0
        return (natural > 0) * claims * (levels % 2 == 0)[:, None]

    def _explored(self, balanced: Floats, exploring: tuple[float, float]) -> Floats:
        is_forced = self.favoured | (factors.DEFENSIVE * balanced * self.forces_others > 1)
        own = np.where(is_forced, np.maximum(exploring[0] * balanced, 1.0), exploring[1])
        own[:, 0] = 1.0
        return own

    def _fitted(self, tier: TierSums, balanced: Floats, inherited: Floats, trust: float) -> Floats:
        natural = tier.natural / tier.visits[:, None]
        prior = factors.capped(inherited, natural) if trust else self._by_bands(tier, balanced, natural)
        own = _departed(prior, tier.events, tier.exposure, natural, tier.score, tier.squares)
        least = factors.DEFENSIVE * self.defence * balanced
        own = np.maximum(
            own, np.maximum(least * (self.favoured | (least * self.forces_others > 1)), factors.SLOWEST)
        )
        own[:, 0] = 1.0
        return own

    def _by_bands(self, tier: TierSums, balanced: Floats, natural: Floats) -> Floats:
        """What the levels lean on: ever narrower bands of them, which show a slight tilt that one would not.

        A level above all that scoring runs have passed goes on as the last of those, or as `frontier` says.
        """
        levels, prior = tier.keys // 2, np.ones_like(natural)
        sums = tier.events, tier.exposure, natural, tier.score, tier.squares
        for width in BANDS:
            band = (levels[:, None] // width == levels // width).astype(float)
            prior = _departed(prior, *(band @ each for each in sums))
        prior = factors.capped(prior, natural)
        last = int(np.flatnonzero(tier.score).max(initial=-1))
        ahead = slice(last + 1, None)
        explored = self._explored(balanced[ahead], self.frontier)
        borrowed = factors.capped(prior[[last]], natural)[ahead] if last >= 0 else 1.0
        prior[ahead] = np.where(explored > 1, np.maximum(explored, borrowed), explored * borrowed)
        return prior


def _departed(
    prior: Floats, events: Floats, exposure: Floats, natural: Floats, score: Floats, squares: Floats
) -> Floats:
    """The ratio of events to exposure, drawn back to the prior as far as it may be noise."""
    scale, leaning = divided(score, squares)[:, None], factors.PRIOR_RUNS * natural
    seen, expected = scale * events + leaning * prior, (scale * exposure + leaning) * prior
    change = np.log(np.maximum(divided(seen, expected), 1e-300))
    deviance = 2 * (seen * change - seen + expected)
    return prior * np.exp(change * (1 - SIGNIFICANT / np.maximum(deviance, SIGNIFICANT)))
