"""Adding up the increments of a run's tallies, as `engine/plan.py` lays them out.

Two things spare most runs most of this work. Pooled tallies go straight to the sums; they are whole numbers,
or times split into two rounded parts, so they add up exactly and in any order. For the other tallies, a run's
increments make a signature, and the runs of a chunk that have the same one are only counted, as one outcome.
Either way, the sums must not depend on what a cache holds.
"""

from __future__ import annotations

import math

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.job import JobFields
from eoopn.engine.kernel.linking import compiled, compiled_apart, compiled_inline
from eoopn.engine.kernel.random_numbers import digest
from eoopn.engine.kernel.struct import Floats, Ints, Longs, sized
from eoopn.engine.plan import BINS, LEVEL, ON_THE_STEP, POOLED_COUNT, POOLED_LEVEL, STAMP

OUTCOMES, KEPT_VALUES = 1 << 12, 1 << 16
_PER_TALLY = sized(lambda k: k.tally_count)
_PER_KEPT = sized(lambda k: KEPT_VALUES + k.tally_count)


class TallyFields(JobFields):
    """The tallies of the plan, and their values in the step, the run and the chunk."""

    level_count: int
    tally_count: int
    tally_kind: Ints
    tally_divisor: Ints
    tally_partner: Ints
    tally_since: Ints
    tally_steps: Ints
    tally_width: Floats
    tally_key: Longs
    rounder: float  # adding and subtracting it rounds a time
    by_outcome: int  # whether runs with one signature have the same values

    # One step.
    incremented_count: int
    incremented: Ints = _PER_TALLY
    is_incremented: Ints = _PER_TALLY
    increments: Floats = _PER_TALLY

    # One run.
    signature: int
    value: Floats = _PER_TALLY
    level: Floats = _PER_TALLY  # or, for a STAMP tally, its time
    final: Floats = _PER_TALLY
    counted_count: int
    counted: Ints = _PER_TALLY

    # The outcomes of the chunk: a hash table by signature, and its entries in order with their values.
    outcome_signature: Longs = sized(2 * OUTCOMES)
    outcome_runs: Longs = sized(2 * OUTCOMES)
    outcome_focus: Floats = sized(2 * OUTCOMES)
    outcome_count: int
    outcomes: Ints = sized(OUTCOMES)
    outcome_start: Ints = sized(OUTCOMES + 1)
    kept_count: int
    kept_tally: Ints = _PER_KEPT
    kept_value: Floats = _PER_KEPT
    kept_partner: Floats = _PER_KEPT

    # The results.
    sums: Floats = sized(lambda k: 3 * k.tally_count)
    focus: int  # a tally
    heaviest: float  # its largest weighted value
    recording: int  # whether to keep its value in each run, in `record`
    record: Floats = sized(0)


@compiled
def increment(k: TallyFields, tally: int, amount: float) -> None:
    """Within a step. Its increments are applied, at the time of the run, once it is over."""
    if not k.is_incremented[tally]:
        k.is_incremented[tally] = 1
        k.incremented[k.incremented_count] = tally
        k.incremented_count += 1
    k.increments[tally] += amount


@compiled
def split_time(k: TallyFields, time: float) -> tuple[float, float]:
    """The time as a multiple of one power of 2 plus a multiple of a far smaller one."""
    coarse = (time + k.rounder) - k.rounder
    fine_rounder = k.rounder * c.TIME_STEP
    return coarse, (time - coarse + fine_rounder) - fine_rounder


@compiled
def pool(k: TallyFields, tally: int, amount: float, times: int, coarse: float, fine: float) -> None:
    """A pooled tally's increment, made so many times, at times that add up to `coarse` plus `fine`."""
    if k.tally_kind[tally] == POOLED_COUNT:
        k.sums[tally] += amount * times
    else:
        k.sums[tally] -= amount * coarse
        k.sums[k.tally_count + tally] -= amount * fine


@compiled
def bin_of(k: TallyFields, tally: int, time: float) -> int:
    """The tally that counts a histogram's event; past its end, the histogram's own, which nothing reads."""
    step = time / k.tally_width[tally] - ON_THE_STEP
    return tally if step > k.tally_steps[tally] else tally + 1 + math.ceil(step)


@compiled_inline
def apply_increment(k: TallyFields, tally: int, amount: float) -> None:
    kind = k.tally_kind[tally]
    # A level's integral is the sum of its falls times their times, since every run ends with a fall to 0.
    if kind >= POOLED_COUNT:
        k.level[tally] += amount
        coarse, fine = split_time(k, k.now)
        pool(k, tally, amount, 1, coarse, fine)
        return
    if kind == LEVEL:
        k.level[tally] += amount
        k.value[tally] -= amount * k.now
    else:
        if kind == STAMP:
            k.level[tally] = k.now
        elif kind == BINS:
            since = k.tally_since[tally]
            tally = bin_of(k, tally, k.now - (k.level[since] if since else 0.0))
        k.signature += k.tally_key[tally] * digest(amount)
        k.value[tally] += amount
    if not k.final[tally]:
        k.final[tally] = 1.0
        k.counted[k.counted_count] = tally
        k.counted_count += 1


@compiled
def find_outcome(k: TallyFields, signature: int) -> int:
    """Its entry in the hash table, which has no runs if it is new."""
    at = (signature >> 32) & (2 * OUTCOMES - 1)
    while k.outcome_runs[at] and k.outcome_signature[at] != signature:
        at = (at + 1) & (2 * OUTCOMES - 1)
    return at


@compiled
def _add_values(k: TallyFields, first: int, end: int, runs: int) -> None:
    for at in range(first, end):
        tally, value = k.kept_tally[at], k.kept_value[at]
        k.sums[tally] += runs * value
        k.sums[k.tally_count + tally] += runs * value * value
        k.sums[2 * k.tally_count + tally] += runs * value * k.kept_partner[at]


@compiled
def _new_outcome(k: TallyFields, outcome: int, weight: float) -> None:
    """Keep the run's values for the end of the chunk, or add them at once if they cannot be kept."""
    for at in range(k.counted_count):
        tally = k.counted[at]
        value, divisor = k.value[tally], k.tally_divisor[tally]
        if divisor >= 0:
            value = value / k.value[divisor] if k.value[divisor] else 0.0
        k.final[tally] = weight * value
    first, end = k.kept_count, k.kept_count + k.counted_count
    for at in range(first, end):
        tally = k.counted[at - first]
        partner = k.tally_partner[tally]
        k.kept_tally[at], k.kept_value[at] = tally, k.final[tally]
        k.kept_partner[at] = k.final[partner] if partner >= 0 else 0.0
    divisor = k.tally_divisor[k.focus]
    k.outcome_focus[outcome] = math.nan if divisor >= 0 and not k.value[divisor] else k.final[k.focus]
    if k.by_outcome and k.outcome_count < OUTCOMES and end <= KEPT_VALUES:
        k.outcome_signature[outcome], k.outcome_runs[outcome] = k.signature, 1
        k.outcomes[k.outcome_count] = outcome
        k.outcome_count += 1
        k.outcome_start[k.outcome_count] = k.kept_count = end
    else:
        _add_values(k, first, end, 1)


@compiled_apart
def close_run(k: TallyFields, weight: float) -> float:
    """Count the run, and clear its values. Returns the focus tally's: NaN if its divisor is 0."""
    for tally in range(k.level_count):
        if k.level[tally]:
            apply_increment(k, tally, -k.level[tally])
    outcome = find_outcome(k, k.signature)
    if k.outcome_runs[outcome]:
        k.outcome_runs[outcome] += 1
    else:
        _new_outcome(k, outcome, weight)
    for at in range(k.counted_count):
        tally = k.counted[at]
        k.value[tally] = k.level[tally] = k.final[tally] = 0.0
    k.counted_count = k.signature = 0
    return k.outcome_focus[outcome]


@compiled_apart
def close_chunk(k: TallyFields) -> None:
    """Add the outcomes to the sums, in the order in which they first came, and join the parts of times."""
    for at in range(k.outcome_count):
        _add_values(k, k.outcome_start[at], k.outcome_start[at + 1], k.outcome_runs[k.outcomes[at]])
        k.outcome_runs[k.outcomes[at]] = 0
    k.outcome_count = k.kept_count = 0
    for tally in range(k.level_count):
        if k.tally_kind[tally] == POOLED_LEVEL:
            k.sums[tally] += k.sums[k.tally_count + tally]
            k.sums[k.tally_count + tally] = 0.0
