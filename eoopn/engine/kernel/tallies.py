"""Adding up a run's notes, as `engine/plan.py` lays them out."""

from __future__ import annotations

import math

from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled
from eoopn.engine.plan import BINS, LEVEL, ON_THE_STEP, STAMP


@compiled
def add_note(k: Machine, tally: int, amount: float) -> None:
    kind = k.tally_kind[tally]
    if kind == LEVEL:  # its integral is the last level times the end, less each change times its time
        k.level[tally] += amount
        k.value[tally] -= amount * k.now
        return
    if kind == STAMP:
        k.level[tally] = k.now
        amount = 1.0
    elif kind == BINS:
        since = k.tally_since[tally]
        step = (k.now - (k.level[since] if since else 0.0)) / k.tally_width[tally] - ON_THE_STEP
        if step > k.tally_steps[tally]:
            return
        tally += 1 + math.ceil(step)
    if not k.final[tally]:
        k.final[tally] = 1.0
        k.counted[k.counted_count] = tally
        k.counted_count += 1
    k.value[tally] += amount


@compiled
def close_run(k: Machine, weight: float) -> float:
    """Add the run to the sums, and clear its values. Returns the focus tally's: NaN if its divisor is 0."""
    now, size = k.now, k.tally_count
    for tally in range(k.level_count):
        value = weight * (k.value[tally] + k.level[tally] * now)
        k.sums[tally] += value
        k.sums[size + tally] += value * value
        k.sums[2 * size + tally] += value * now
        k.value[tally] = k.level[tally] = 0.0
    for at in range(k.counted_count):
        tally = k.counted[at]
        value, divisor = k.value[tally], k.tally_divisor[tally]
        if divisor >= 0:
            value = value / k.value[divisor] if k.value[divisor] else 0.0
        k.final[tally] = weight * value
    for at in range(k.counted_count):
        tally = k.counted[at]
        value = k.final[tally]
        k.sums[tally] += value
        k.sums[size + tally] += value * value
        if k.tally_partner[tally] >= 0:
            k.sums[2 * size + tally] += value * k.final[k.tally_partner[tally]]
    divisor = k.tally_divisor[k.focus]
    focus = math.nan if divisor >= 0 and not k.value[divisor] else k.final[k.focus]
    for at in range(k.counted_count):
        tally = k.counted[at]
        k.value[tally] = k.level[tally] = k.final[tally] = 0.0
    k.counted_count = 0
    return focus
