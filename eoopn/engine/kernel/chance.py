"""Random numbers and laws.

A number is a hash (SplitMix64) of the seed, the run, a stream and a count. So any worker can play any run,
and a stream gives the same numbers in two nets that name it alike.
"""

from __future__ import annotations

import math

import numpy as np

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart

GOLDEN = -0x61C8864680B583EB
_TAIL = 7.69711747013104972
_TABLE_STEP = (m.TABLE_HIGH - m.TABLE_LOW) / (m.TABLE_POINTS - 1)


@compiled
def mix(bits: int) -> int:
    z = np.uint64(bits)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@compiled
def digest(number: float) -> int:
    """An odd hash."""
    return mix(np.float64(number).view(np.int64)) | 1  # type: ignore[arg-type]


@compiled
def nth_bits(key: int, count: int) -> int:
    return mix(np.uint64(key) + np.uint64(count) * np.uint64(GOLDEN))  # type: ignore[arg-type]


@compiled
def _unit(bits: int) -> float:
    return ((bits & ((1 << 52) - 1)) + 0.5) * 2.0**-52


@compiled
def nth(key: int, count: int) -> float:
    """A number strictly between 0 and 1."""
    return _unit(nth_bits(key, count))


def ziggurat() -> list[float]:
    """The widths of 256 layers of equal area that cover exp(-x), the lowest with its tail; then 0."""
    widths = [_TAIL + 1, _TAIL]
    for _ in range(254):
        widths.append(-math.log(math.exp(-widths[-1]) + (_TAIL + 1) * math.exp(-_TAIL) / widths[-1]))
    return [*widths, 0.0]


@compiled_apart
def _exponential(k: Machine, bits: int) -> float:
    while True:
        layer = (bits >> 56) & 255
        wide, narrow = k.ziggurat[layer], k.ziggurat[layer + 1]
        number = _unit(bits) * wide
        if number < narrow:
            return number
        if layer == 0:
            return _TAIL - math.log(nth(bits, 1))
        if math.exp(-wide) + nth(bits, 1) * (math.exp(-narrow) - math.exp(-wide)) < math.exp(-number):
            return number
        bits = nth_bits(bits, 2)


@compiled
def nth_exponential(k: Machine, key: int, count: int) -> float:
    """A standard exponential number, by Marsaglia and Tsang's ziggurat. Its usual case is made here."""
    bits = nth_bits(key, count)
    layer = (bits >> 56) & 255
    number = _unit(bits) * k.ziggurat[layer]
    return number if number < k.ziggurat[layer + 1] else _exponential(k, bits)


@compiled
def uniform(k: Machine, stream: int) -> float:
    if k.stream_run[stream] != k.run:
        k.stream_run[stream], k.stream_draws[stream] = k.run, 0
    k.stream_draws[stream] += 1
    return nth(k.run_key ^ k.stream_key[stream], k.stream_draws[stream])


@compiled
def inverse(k: Machine, law: int, hazard: float) -> float:
    """The age at which the law's cumulative hazard reaches `hazard`."""
    kind, a, b = k.law_kind[law], k.law_a[law], k.law_b[law]
    if kind == m.FIXED:
        return a
    if kind == m.EXPONENTIAL:
        return hazard / a if a else math.inf
    if kind == m.WEIBULL:
        return b * math.exp(math.log(hazard) / a)
    place = min(max((math.log(hazard) - m.TABLE_LOW) / _TABLE_STEP, 0.0), m.TABLE_POINTS - 1.000001)
    at = int(a) + int(place)
    return math.exp(k.law_tables[at] + (place - int(place)) * (k.law_tables[at + 1] - k.law_tables[at]))


@compiled
def cumulative(k: Machine, law: int, age: float) -> float:
    """The law's cumulative hazard at an age."""
    kind, a, b = k.law_kind[law], k.law_a[law], k.law_b[law]
    if kind == m.FIXED or age <= 0:
        return 0.0
    if kind == m.EXPONENTIAL:
        return a * age
    if kind == m.WEIBULL:
        return (age / b) ** a
    log_age, low, high = math.log(age), int(a), int(a) + m.TABLE_POINTS - 1
    if log_age < k.law_tables[low] or log_age >= k.law_tables[high]:
        return 0.0 if log_age < k.law_tables[low] else math.exp(m.TABLE_HIGH)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if k.law_tables[middle] <= log_age else (low, middle)
    share = (log_age - k.law_tables[low]) / (k.law_tables[high] - k.law_tables[low])
    return math.exp(m.TABLE_LOW + (low - a + share) * _TABLE_STEP)
