"""Shortcuts: recorded steps, which are repeated in any marking that agrees on the cells that they read.

The cache of steps needs the whole marking to recur, which in a large net it seldom does. But a step reads few
cells. A shortcut checks those, makes the same changes, and has the same effects, without looking at any mode.
Only broadcasts are made afresh, and must wake the same slots as they did: so one shortcut serves whichever
subnets are awake, as long as they take no notice.

A mode first tries the shortcut that served it last. Its others form a decision tree in a hash table, whose
root goes by the scopes that are awake, and whose branches by the way in which a shortcut did not fit. Each
shortcut checks all that it needs, so a clash in the table costs only time.
"""

from __future__ import annotations

from eoopn.engine.kernel import machine as m
from eoopn.engine.kernel.cells import broadcast, list_scope, shift, wake_scope
from eoopn.engine.kernel.chance import mix
from eoopn.engine.kernel.firing import advance, set_mode, write_effects
from eoopn.engine.kernel.machine import Machine
from eoopn.engine.kernel.struct import compiled, compiled_apart
from eoopn.engine.kernel.tape import BROADCAST, CLOCK, EXPECT, SCOPE, SHIFT

HEAD = 8
MODE, EFFECTS, EFFECTS_END, HEARD_LOW, HEARD_HIGH, CHANGES, CLOCKS, END = range(HEAD)
"""A shortcut in `shortcuts`: these, then pairs from the tape: cells expected, changes, and clocks. Among the
changes, a broadcast's column c stands as ~(2 c), and a scope s as ~(2 s + 1)."""
DEPTH = 8
FIRST_PATIENCE, MOST_PATIENCE, PATIENCE_PER_HIT = 100, 1000, 3
"""A miss that cannot be recorded costs its mode one. With none left, the mode stops trying."""
_HALF = 2**31 - 1


@compiled_apart
def _undo(k: Machine, at: int) -> None:
    for change in range(k.shortcuts[at + CLOCKS] - 2, k.shortcuts[at + CHANGES] - 2, -2):
        target, value = k.shortcuts[change], k.shortcuts[change + 1]
        if target >= 0:
            shift(k, target, -value)
        elif ~target & 1:
            list_scope(k, ~target >> 1, value == 0)


@compiled
def _take(k: Machine, at: int) -> int:
    """Returns 0, or, having changed nothing, a number for the way in which the shortcut does not fit."""
    pair, changes, clocks = at + HEAD, k.shortcuts[at + CHANGES], k.shortcuts[at + CLOCKS]
    while pair < changes:
        found = k.cells[k.shortcuts[pair]]
        if found != k.shortcuts[pair + 1]:
            return pair << 32 | found & _HALF
        pair += 2
    k.heard = k.broadcasts = 0
    while pair < clocks:
        target, value = k.shortcuts[pair], k.shortcuts[pair + 1]
        if target >= 0:
            shift(k, target, value)
        elif ~target & 1:
            list_scope(k, ~target >> 1, value != 0)
            if value:
                wake_scope(k, ~target >> 1, False)
        else:
            broadcast(k, ~target >> 1, value, False)
        pair += 2
    if k.heard & (2**62 - 1) != k.shortcuts[at + HEARD_HIGH] << 31 | k.shortcuts[at + HEARD_LOW]:
        _undo(k, at)
        return k.heard | 1
    while pair < k.shortcuts[at + END]:
        set_mode(k, k.shortcuts[pair], k.shortcuts[pair + 1])
        pair += 2
    return 0


@compiled
def _copy_tape(k: Machine, end: int, first_kind: int, last_kind: int) -> int:
    for at in range(0, k.tape_size, 3):
        kind, target = k.tape[at], k.tape[at + 1]
        if first_kind <= kind <= last_kind:
            k.shortcuts[end] = ~(2 * target + (kind == SCOPE)) if kind >= BROADCAST else target
            k.shortcuts[end + 1] = k.tape[at + 2]
            end += 2
    return end


@compiled_apart
def _keep(k: Machine, mode: int, effects_end: int) -> int:
    """Make a shortcut of the step on the tape."""
    at = k.shortcut_size
    k.shortcuts[at + MODE] = mode
    k.shortcuts[at + EFFECTS], k.shortcuts[at + EFFECTS_END] = k.effect_count, effects_end
    k.shortcuts[at + HEARD_LOW], k.shortcuts[at + HEARD_HIGH] = k.heard & _HALF, k.heard >> 31 & _HALF
    k.shortcuts[at + CHANGES] = _copy_tape(k, at + HEAD, EXPECT, EXPECT)
    k.shortcuts[at + CLOCKS] = _copy_tape(k, k.shortcuts[at + CHANGES], SHIFT, SCOPE)
    k.shortcuts[at + END] = _copy_tape(k, k.shortcuts[at + CLOCKS], CLOCK, CLOCK)
    k.shortcut_effects += effects_end - k.effect_count
    k.shortcut_size, k.effect_count = k.shortcuts[at + END], effects_end
    return at


@compiled
def _find(k: Machine, mode: int) -> int:
    """Take a shortcut and return it; or return ~n for the free entry n of the table; or 0."""
    at, key = k.mode_shortcut[mode], 0
    for depth in range(DEPTH):
        misfit = _take(k, at) if at and k.shortcuts[at + MODE] == mode else 1
        if not misfit:
            return at
        if depth:
            key = mix(key ^ misfit)
        else:
            key = mix(~mode)
            for each in range(k.awake[0]):
                key += mix(k.awake[each + 1] + 1)
        at = k.shortcut_index[key & (m.SHORTCUTS - 1)]
        if not at:
            return ~(key & (m.SHORTCUTS - 1))
    return 0


@compiled
def step(k: Machine, mode: int) -> tuple[int, int, int]:
    """Fire the mode and what follows at once. Returns what comes next, and the range of the effects."""
    patience, at = k.mode_patience[mode], 0
    if patience > 0:
        at = _find(k, mode)
        if at > 0:
            k.mode_shortcut[mode], k.mode_patience[mode] = at, min(patience + PATIENCE_PER_HIT, MOST_PATIENCE)
            return m.TIMED, k.shortcuts[at + EFFECTS], k.shortcuts[at + EFFECTS_END]
        if at and k.shortcut_size < m.SHORTCUT_WORDS and k.shortcut_effects < m.SHORTCUT_EFFECTS:
            k.taping = k.tapes = k.tapes + 1
            k.tape_size = k.heard = k.broadcasts = 0
    kind = advance(k, mode)
    first, end = k.effect_count, write_effects(k)
    if k.taping and kind == m.TIMED:
        k.mode_shortcut[mode] = k.shortcut_index[~at] = _keep(k, mode, end)
    elif patience > 0:
        k.mode_patience[mode] = patience - 1
    k.taping = 0
    return kind, first, end
