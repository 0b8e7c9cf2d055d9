"""Laws for the kernel: three in closed form, and any other as a table of its quantiles."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from eoopn.engine.compiler.arrays import Tables, columns
from eoopn.engine.kernel import codes as c
from eoopn.errors import Unsupported
from eoopn.laws import CustomLaw, Exponential, Fixed, Law, Lognormal, Weibull

TABLE_TOLERANCE = 1e-4
"""In probability. Smooth laws do a hundred times better; a law with a gap in its range does not pass."""


def law_tables(laws: Sequence[Law | str]) -> Tables:
    """Each law's kind and two numbers; for a table, the first is where it begins.

    A law whose numbers are read in a run is given as the name of its kind.
    """
    rows: list[tuple[int, float, float]] = []
    tables = [np.zeros(0)]
    for law in laws:
        if isinstance(law, str):
            rows.append((getattr(c, law.upper()), 0.0, 0.0))
        elif isinstance(law, Fixed):
            rows.append((c.FIXED, law.value, 0.0))
        elif isinstance(law, Exponential):
            rows.append((c.EXPONENTIAL, law.rate, 0.0))
        elif isinstance(law, Weibull):
            rows.append((c.WEIBULL, law.shape, law.scale))
        else:
            rows.append((c.TABLE, (len(tables) - 1) * c.TABLE_POINTS, 0.0))
            # A user's law may read a variable that has changed since it was last tabulated.
            tables.append((_tabulated.__wrapped__ if isinstance(law, CustomLaw) else _tabulated)(law))
    normal_table = (len(tables) - 1) * c.TABLE_POINTS
    tables += [_tabulated(Lognormal(0, 1))] if "normal" in laws or "lognormal" in laws else []
    return {
        **columns(rows, "net_law_kind", "net_law_a", "net_law_b"),
        "law_count": len(rows),
        "law_tables": np.concatenate(tables),
        "normal_table": normal_table,
    }


@lru_cache(maxsize=512)
def _tabulated(law: Law) -> NDArray[np.float64]:
    log_hazards = np.linspace(c.TABLE_LOW, c.TABLE_HIGH, c.TABLE_POINTS)
    with np.errstate(all="ignore"):
        times = np.asarray(law.inverse(np.exp(log_hazards)), dtype=float)
        # Far out in the tails a quantile may be lost to rounding; the nearest one that is not stands in.
        table = np.log(np.maximum.accumulate(np.where(np.isfinite(times), times, 0.0)).clip(1e-300))
        between = np.exp((table[:-1] + table[1:]) / 2)
        expected = -np.expm1(-np.exp((log_hazards[:-1] + log_hazards[1:]) / 2))
        error = np.abs(law.cdf(between) - expected)[between > 1e-299]
    if not error.size or not error.max() <= TABLE_TOLERANCE:
        raise Unsupported(f"the quantiles of {law} are not smooth enough to be tabulated")
    return table
