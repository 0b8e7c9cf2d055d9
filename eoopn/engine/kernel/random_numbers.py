"""Counter-based random numbers.

A number is a hash of the seed, the run, a stream and a count, by the mixing function of SplitMix64 (Steele,
Lea and Flood, 2014). It must depend on nothing else: then any worker can play any run, and a stream gives the
same numbers in two nets that name it alike. Exponential numbers come from the ziggurat method (Marsaglia and
Tsang, 2000).
"""

from __future__ import annotations

import numpy as np

from eoopn.engine.kernel.intrinsics import exp, log
from eoopn.engine.kernel.job import JobFields
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.struct import Floats, Longs, derived, sized

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_TAIL = 7.69711747013104972


class RandomFields(JobFields):
    """The streams: one for each clock, then one for each random choice."""

    ziggurat: Floats = derived(lambda _: _ziggurat())
    stream_key: Longs
    stream_run: Longs = sized(lambda k: len(k.stream_key))  # a stream last used in another run starts anew
    stream_draws: Longs = sized(lambda k: len(k.stream_key))


@compiled
def mix(bits: int) -> int:
    z = np.uint64(np.int64(bits))
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@compiled
def digest(number: float) -> int:
    """An odd hash."""
    return mix(np.float64(number).view(np.int64)) | 1  # type: ignore[arg-type]


@compiled
def nth_bits(key: int, count: int) -> int:
    return mix(np.uint64(key) + np.uint64(count) * GOLDEN)  # type: ignore[arg-type]


@compiled
def _unit(bits: int) -> float:
    return ((bits & ((1 << 52) - 1)) + 0.5) * 2.0**-52


@compiled
def nth(key: int, count: int) -> float:
    """A number strictly between 0 and 1."""
    return _unit(nth_bits(key, count))


def _ziggurat() -> list[float]:
    """The widths of 256 layers of equal area that cover exp(-x), the lowest with its tail; then 0."""
    widths = [_TAIL + 1, _TAIL]
    for _ in range(254):
        widths.append(-log(exp(-widths[-1]) + (_TAIL + 1) * exp(-_TAIL) / widths[-1]))
    return [*widths, 0.0]


@compiled_apart
def _exponential(k: RandomFields, bits: int) -> float:
    while True:
        layer = (bits >> 56) & 255
        wide, narrow = k.ziggurat[layer], k.ziggurat[layer + 1]
        number = _unit(bits) * wide
        if number < narrow:
            return number
        if layer == 0:
            return _TAIL - log(nth(bits, 1))
        if exp(-wide) + nth(bits, 1) * (exp(-narrow) - exp(-wide)) < exp(-number):
            return number
        bits = nth_bits(bits, 2)


@compiled
def nth_exponential(k: RandomFields, key: int, count: int) -> float:
    """A standard exponential number. The ziggurat's usual case is made here."""
    bits = nth_bits(key, count)
    layer = (bits >> 56) & 255
    number = _unit(bits) * k.ziggurat[layer]
    return number if number < k.ziggurat[layer + 1] else _exponential(k, bits)


@compiled
def uniform(k: RandomFields, stream: int) -> float:
    if k.stream_run[stream] != k.run:
        k.stream_run[stream], k.stream_draws[stream] = k.run, 0
    k.stream_draws[stream] += 1
    return nth(k.run_key ^ k.stream_key[stream], k.stream_draws[stream])
