"""A law's cumulative hazard and its inverse.

A law with fixed numbers is fixed, exponential, Weibull's or a table of quantiles. One whose numbers are read
in a run cannot be tabulated beforehand. Normal and lognormal laws then use the table of the standard normal
law. The gamma law uses the series and the continued fraction for the incomplete gamma function (Abramowitz
and Stegun, 6.5.29 and 6.5.31), and Newton's method.
"""

from __future__ import annotations

import math

import numpy as np

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.intrinsics import exp, log
from eoopn.engine.kernel.job import JobFields
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.struct import Floats, Ints, derived

_TABLE_STEP = (c.TABLE_HIGH - c.TABLE_LOW) / (c.TABLE_POINTS - 1)
_MOST_TERMS = 10_000_000


def _with_room(given: Floats, k: LawFields) -> Floats:
    rows = np.zeros(k.law_count + 2 * k.server_room, given.dtype)
    rows[: k.law_count] = given
    return rows


class LawFields(JobFields):
    """The laws of the net, and then two rows for each server, for the laws that it reads."""

    law_count: int
    server_room: int
    net_law_kind: Ints
    net_law_a: Floats
    net_law_b: Floats
    law_kind: Ints = derived(lambda k: _with_room(k.net_law_kind, k))
    law_a: Floats = derived(lambda k: _with_room(k.net_law_a, k))
    law_b: Floats = derived(lambda k: _with_room(k.net_law_b, k))
    law_tables: Floats
    normal_table: int  # where that of the standard lognormal law begins, which gives normal quantiles


@compiled
def _log_quantile(k: LawFields, table: int, hazard: float) -> float:
    place = min(max((log(hazard) - c.TABLE_LOW) / _TABLE_STEP, 0.0), c.TABLE_POINTS - 1.000001)
    at = table + int(place)
    return k.law_tables[at] + (place - int(place)) * (k.law_tables[at + 1] - k.law_tables[at])


@compiled
def _table_hazard(k: LawFields, table: int, log_age: float) -> float:
    low, high = table, table + c.TABLE_POINTS - 1
    if log_age < k.law_tables[low] or log_age >= k.law_tables[high]:
        return 0.0 if log_age < k.law_tables[low] else exp(c.TABLE_HIGH)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if k.law_tables[middle] <= log_age else (low, middle)
    share = (log_age - k.law_tables[low]) / (k.law_tables[high] - k.law_tables[low])
    return exp(c.TABLE_LOW + (low - table + share) * _TABLE_STEP)


@compiled_apart
def _gamma_hazard(shape: float, x: float) -> float:
    front = shape * log(x) - x - math.lgamma(shape)
    if x < shape + 1:
        term = series = 1 / shape
        for n in range(1, _MOST_TERMS):
            term *= x / (shape + n)
            series += term
            if term < 1e-16 * series:
                break
        return -math.log1p(-min(exp(front) * series, 1 - 1e-16))
    b = x + 1 - shape
    above, below, fraction = 1e300, 1 / b, 1 / b
    for n in range(1, _MOST_TERMS):
        a, b = n * (shape - n), b + 2
        above, below = b + a / above, 1 / (b + a * below)
        fraction *= above * below
        if abs(above * below - 1) < 1e-15:
            break
    return -front - log(fraction)


@compiled
def _gamma_quantile(shape: float, hazard: float) -> float:
    """Newton's steps on ln H over ln x, kept within a bracket."""
    low, high, at = -700.0, log(2 * (shape + hazard) + 1), log(shape)
    for _ in range(100):
        x = exp(at)
        found = _gamma_hazard(shape, x)
        low, high = (at, high) if found < hazard else (low, at)
        step = (
            log(hazard / found) * found / exp(shape * at - x - math.lgamma(shape) + found) if found else 1e9
        )
        if abs(step) < 1e-10:
            break
        at = at + step if low < at + step < high else (low + high) / 2
    return exp(at)


@compiled_apart
def _other_inverse(k: LawFields, kind: int, a: float, b: float, hazard: float) -> float:
    if kind == c.UNIFORM:
        return a - (b - a) * math.expm1(-hazard)
    if kind == c.GAMMA:
        return b * _gamma_quantile(a, hazard)
    if kind == c.LOGNORMAL:
        return exp(a + b * _log_quantile(k, k.normal_table, hazard))
    cut_off = _table_hazard(k, k.normal_table, -a / b)
    return max(a + b * _log_quantile(k, k.normal_table, cut_off + hazard), 0.0)


@compiled_apart
def _other_hazard(k: LawFields, kind: int, a: float, b: float, age: float) -> float:
    if kind == c.UNIFORM:
        return -math.log1p(-max(age - a, 0.0) / (b - a)) if age < b else 700.0
    if kind == c.GAMMA:
        return _gamma_hazard(a, age / b)
    if kind == c.LOGNORMAL:
        return _table_hazard(k, k.normal_table, (log(age) - a) / b)
    return _table_hazard(k, k.normal_table, (age - a) / b) - _table_hazard(k, k.normal_table, -a / b)


@compiled
def inverse(k: LawFields, law: int, hazard: float) -> float:
    """The age at which the law's cumulative hazard reaches `hazard`."""
    kind, a, b = k.law_kind[law], k.law_a[law], k.law_b[law]
    if kind == c.FIXED:
        return a
    if kind == c.EXPONENTIAL:
        return hazard / a if a else math.inf
    if kind == c.WEIBULL:
        return b * exp(log(hazard) / a)
    if kind == c.TABLE:
        return exp(_log_quantile(k, int(a), hazard))
    return _other_inverse(k, kind, a, b, hazard)


@compiled
def cumulative_hazard(k: LawFields, law: int, age: float) -> float:
    """The law's cumulative hazard at an age."""
    kind, a, b = k.law_kind[law], k.law_a[law], k.law_b[law]
    if kind == c.FIXED or age <= 0:
        return 0.0
    if kind == c.EXPONENTIAL:
        return a * age
    if kind == c.WEIBULL:
        return (age / b) ** a
    if kind == c.TABLE:
        return _table_hazard(k, int(a), log(age))
    return _other_hazard(k, kind, a, b, age)
