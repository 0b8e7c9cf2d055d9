"""The step cache (`shortcuts` in EOOPN_DISABLE): steps memoised by their read sets.

Key: the timed mode that fires, the value of each cell that the step read, and the slots its broadcasts woke.
Stored: the changes to cells, scopes and clocks' modes, and the step's effects.
Valid because: a step reads every cell that it depends on through `read`.

The marking cache needs the whole marking to recur, which in a large net it seldom does. But a step reads few
cells. A record checks those, makes the same changes, and has the same effects, without looking at any mode.
Only broadcasts are made afresh, and must wake the same slots as they did: so one record serves whichever
subnets are awake, as long as they take no notice.

A mode first tries the record that served it last. Its others form a decision tree in a hash table, whose
root goes by the scopes that are awake, and whose branches by the way in which a record did not match. Each
record checks all that it needs, so a clash in the table costs only time.
"""

from __future__ import annotations

from eoopn.engine.kernel import codes as c
from eoopn.engine.kernel.firing import STEP_EFFECTS, FiringFields, advance, set_mode, write_effects
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.marking import shift
from eoopn.engine.kernel.random_numbers import mix
from eoopn.engine.kernel.read_set import BROADCAST, CLOCK, JOURNAL_SIZE, READ, SCOPE, SHIFT
from eoopn.engine.kernel.struct import Ints, derived, sized
from eoopn.engine.kernel.wakeups import broadcast, list_scope, wake_scope

INDEX_SIZE, RECORD_WORDS, DEPTH = 1 << 18, 1 << 22, 8
HEAD = 8
MODE, EFFECTS, EFFECTS_END, WOKEN_LOW, WOKEN_HIGH, CHANGES, CLOCKS, END = range(HEAD)
"""A record: these, then pairs from the journal: the read set, changes, and clocks. Among the changes, a
broadcast's column c stands as ~(2 c), and a scope s as ~(2 s + 1)."""
FIRST_CREDIT, MOST_CREDIT, CREDIT_PER_HIT = 100, 1000, 3
"""A miss costs its mode one, unless it is recorded. With none left, the mode stops trying."""
_HALF = 2**31 - 1


class StepCacheFields(FiringFields):
    """A record is known by where it begins, and 0 stands for none."""

    steps_end: int = HEAD
    step_records: Ints = sized(lambda k: k.step_cache_on * (RECORD_WORDS + HEAD + JOURNAL_SIZE))
    step_index: Ints = sized(lambda k: k.step_cache_on * INDEX_SIZE)
    step_effects: int  # how many the records have
    last_step: Ints = sized(lambda k: len(k.mode_clock))  # by mode
    step_credit: Ints = derived(lambda k: (k.mode_clock >= 0) * k.step_cache_on * FIRST_CREDIT)  # by mode


@compiled_apart
def _undo(k: StepCacheFields, at: int) -> None:
    for change in range(k.step_records[at + CLOCKS] - 2, k.step_records[at + CHANGES] - 2, -2):
        target, value = k.step_records[change], k.step_records[change + 1]
        if target >= 0:
            shift(k, target, -value)
        elif ~target & 1:
            list_scope(k, ~target >> 1, value == 0)


@compiled
def _replay(k: StepCacheFields, at: int) -> int:
    """Returns 0, or, having changed nothing, a number for the exit in which the record does not match."""
    pair, changes, clocks = at + HEAD, k.step_records[at + CHANGES], k.step_records[at + CLOCKS]
    while pair < changes:
        found = k.cells[k.step_records[pair]]
        if found != k.step_records[pair + 1]:
            return pair << 32 | found & _HALF
        pair += 2
    k.woken_hash = k.broadcasts = 0
    while pair < clocks:
        target, value = k.step_records[pair], k.step_records[pair + 1]
        if target >= 0:
            shift(k, target, value)
        elif ~target & 1:
            list_scope(k, ~target >> 1, value != 0)
            if value:
                wake_scope(k, ~target >> 1, False)
        else:
            broadcast(k, ~target >> 1, value, False)
        pair += 2
    if k.woken_hash & (2**62 - 1) != k.step_records[at + WOKEN_HIGH] << 31 | k.step_records[at + WOKEN_LOW]:
        _undo(k, at)
        return k.woken_hash | 1
    while pair < k.step_records[at + END]:
        set_mode(k, k.step_records[pair], k.step_records[pair + 1])
        pair += 2
    return 0


@compiled
def _copy_journal(k: StepCacheFields, end: int, first_kind: int, last_kind: int) -> int:
    for at in range(0, k.journal_end, 3):
        kind, target = k.journal[at], k.journal[at + 1]
        if first_kind <= kind <= last_kind:
            k.step_records[end] = ~(2 * target + (kind == SCOPE)) if kind >= BROADCAST else target
            k.step_records[end + 1] = k.journal[at + 2]
            end += 2
    return end


@compiled_apart
def _keep(k: StepCacheFields, mode: int, effects_end: int) -> int:
    """Make a record of the step in the journal."""
    at = k.steps_end
    k.step_records[at + MODE] = mode
    k.step_records[at + EFFECTS], k.step_records[at + EFFECTS_END] = k.effect_count, effects_end
    k.step_records[at + WOKEN_LOW] = k.woken_hash & _HALF
    k.step_records[at + WOKEN_HIGH] = k.woken_hash >> 31 & _HALF
    k.step_records[at + CHANGES] = _copy_journal(k, at + HEAD, READ, READ)
    k.step_records[at + CLOCKS] = _copy_journal(k, k.step_records[at + CHANGES], SHIFT, SCOPE)
    k.step_records[at + END] = _copy_journal(k, k.step_records[at + CLOCKS], CLOCK, CLOCK)
    k.step_effects += effects_end - k.effect_count
    k.steps_end, k.effect_count = k.step_records[at + END], effects_end
    return at


@compiled
def _find(k: StepCacheFields, mode: int) -> int:
    """Replay a record and return it; or return ~n for the free entry n of the table; or 0."""
    at, key = k.last_step[mode], 0
    for depth in range(DEPTH):
        mismatch = _replay(k, at) if at and k.step_records[at + MODE] == mode else 1
        if not mismatch:
            return at
        if depth:
            key = mix(key ^ mismatch)
        else:
            key = mix(~mode)
            for each in range(k.awake[0]):
                key += mix(k.awake[each + 1] + 1)
        at = k.step_index[key & (INDEX_SIZE - 1)]
        if not at:
            return ~(key & (INDEX_SIZE - 1))
    return 0


@compiled
def step(k: StepCacheFields, mode: int) -> tuple[int, int, int]:
    """Fire the mode and what follows at once. Returns what comes next, and the range of the effects."""
    credit, at = k.step_credit[mode], 0
    if credit > 0:
        at = _find(k, mode)
        if at > 0:
            k.last_step[mode], k.step_credit[mode] = at, min(credit + CREDIT_PER_HIT, MOST_CREDIT)
            return c.TIMED, k.step_records[at + EFFECTS], k.step_records[at + EFFECTS_END]
        if at and k.steps_end < RECORD_WORDS and k.step_effects < STEP_EFFECTS:
            k.journal_id = k.journal_count = k.journal_count + 1
            k.journal_end = k.woken_hash = k.broadcasts = 0
    kind = advance(k, mode)
    first, end = k.effect_count, write_effects(k)
    if k.journal_id and kind == c.TIMED:
        k.last_step[mode] = k.step_index[~at] = _keep(k, mode, end)
    elif credit > 0:
        k.step_credit[mode] = credit - 1
    k.journal_id = 0
    return kind, first, end
