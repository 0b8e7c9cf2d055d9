"""The inner loops of the decision diagrams, compiled by Numba. Only `decision_diagrams.py` calls them.

A node is a row of `nodes`: its level, its low and high edges, and the next node of its hash bucket. An edge
is twice a node's row, plus one if it negates. Row 0 is the terminal, so the edges 0 and 1 are false and true;
in a family of sets they are no set and the empty set. Nodes come after their children, and are never freed.
The loops keep stacks of their own, since a diagram can be deeper than the machine's stack.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from numba import njit

from eoopn.jit import cached

LEVEL, LOW, HIGH, NEXT = range(4)
USED, STEPS_LEFT = range(2)
"""The entries of `counts`."""
STOPPED = -1
"""In place of an edge: the nodes or the steps ran out."""
FRAME = 6
"""The width of `stack`."""
_PENDING, _HALF_DONE = -2, -3
_compiled = partial(cached, _nrt=False)  # nothing allocates, so nothing counts references


@njit(inline="always")
def _slot(a: int, b: int, c: int, size: int) -> int:
    return ((a * 0x1E3779B97F4A7C15 + b * 0x42B2AE3D27D4EB4F + c * 0x165667B19E3779F9) >> 32) & (size - 1)


@njit(inline="always")
def _find(nodes: Any, buckets: Any, counts: Any, level: int, low: int, high: int) -> int:
    """The edge to the one node with these fields."""
    slot = _slot(level, low, high, len(buckets))
    row = buckets[slot]
    while row and (nodes[row, LOW] != low or nodes[row, HIGH] != high or nodes[row, LEVEL] != level):
        row = nodes[row, NEXT]
    if not row:
        row = counts[USED]
        counts[USED] += 1
        nodes[row, LEVEL], nodes[row, LOW], nodes[row, HIGH] = level, low, high
        nodes[row, NEXT] = buckets[slot]
        buckets[slot] = row
    return 2 * row


@_compiled
def rehash(nodes: Any, buckets: Any, used: int) -> None:
    """Fill empty buckets."""
    for row in range(1, used):
        slot = _slot(nodes[row, LEVEL], nodes[row, LOW], nodes[row, HIGH], len(buckets))
        nodes[row, NEXT] = buckets[slot]
        buckets[slot] = row


@_compiled
def conjoin(nodes: Any, buckets: Any, memo: Any, stack: Any, counts: Any, f: int, g: int) -> int:
    """The function `f and g`."""
    depth = 0
    while True:
        f, g = min(f, g), max(f, g)
        slot = _slot(0, f, g, len(memo))
        if f == 0 or f == g ^ 1:
            result = 0
        elif f == 1 or f == g:
            result = g
        elif memo[slot, 0] == f and memo[slot, 1] == g:
            result = memo[slot, 2]
        else:
            frame = stack[depth]
            depth += 1
            level = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
            frame[0], frame[1], frame[2], frame[3], frame[4], frame[5] = f, g, level, _PENDING, f, g
            if nodes[f >> 1, LEVEL] == level:
                f, frame[4] = nodes[f >> 1, LOW] ^ (f & 1), nodes[f >> 1, HIGH] ^ (f & 1)
            if nodes[g >> 1, LEVEL] == level:
                g, frame[5] = nodes[g >> 1, LOW] ^ (g & 1), nodes[g >> 1, HIGH] ^ (g & 1)
            continue
        while depth and stack[depth - 1, 3] != _PENDING:
            depth -= 1
            frame = stack[depth]
            counts[STEPS_LEFT] -= 1
            if counts[USED] == len(nodes) or counts[STEPS_LEFT] < 0:
                return STOPPED
            if frame[3] != result:
                flip = frame[3] & 1  # low edges never negate, which keeps each function's diagram unique
                result = _find(nodes, buckets, counts, frame[2], frame[3] ^ flip, result ^ flip) ^ flip
            slot = _slot(0, frame[0], frame[1], len(memo))
            memo[slot, 0], memo[slot, 1], memo[slot, 2] = frame[0], frame[1], result
        if not depth:
            return result
        stack[depth - 1, 3] = result
        f, g = stack[depth - 1, 4], stack[depth - 1, 5]


@njit(_nrt=False)  # type: ignore[call-overload]
def _without(nodes: Any, buckets: Any, memo: Any, stack: Any, counts: Any, a: int, b: int) -> int:
    """The sets of the family `a` that contain no set of the minimal family `b`."""
    depth = 0
    while True:
        while a > 1 and nodes[b >> 1, LEVEL] < nodes[a >> 1, LEVEL]:
            b = nodes[b >> 1, LOW]
        slot = _slot(1, a, b, len(memo))
        if b == 1 or a == b:
            result = 0
        elif b == 0 or a <= 1:
            result = a
        elif memo[slot, 0] == -a and memo[slot, 1] == b:
            result = memo[slot, 2]
        else:
            frame = stack[depth]
            depth += 1
            frame[0], frame[1], frame[2], frame[3] = a, b, nodes[a >> 1, LEVEL], _PENDING
            frame[4], frame[5] = nodes[a >> 1, LOW], b
            if nodes[b >> 1, LEVEL] == frame[2]:
                frame[3], frame[5], b = _HALF_DONE, nodes[b >> 1, LOW], nodes[b >> 1, HIGH]
            a = nodes[a >> 1, HIGH]
            continue
        while depth and stack[depth - 1, 3] >= 0:
            depth -= 1
            frame = stack[depth]
            counts[STEPS_LEFT] -= 1
            if counts[USED] == len(nodes) or counts[STEPS_LEFT] < 0:
                return STOPPED
            if frame[3]:
                result = _find(nodes, buckets, counts, frame[2], result, frame[3])
            slot = _slot(1, frame[0], frame[1], len(memo))
            memo[slot, 0], memo[slot, 1], memo[slot, 2] = -frame[0], frame[1], result
        if not depth:
            return result
        frame = stack[depth - 1]
        if frame[3] == _HALF_DONE:  # the sets with this level's member must pass both halves of `b`
            a, frame[3] = result, _PENDING
        else:
            a, frame[3] = frame[4], result
        b = frame[5]


@_compiled
def minimal_sets(
    nodes: Any, buckets: Any, memo: Any, stack: Any, counts: Any, table: Any, families: Any
) -> int:
    """Rauzy's minimal solutions of each function in `table`. Goes on where it had stopped."""
    for row in range(2, len(table)):
        if families[row] == STOPPED:
            low = families[table[row, LOW]]
            high = _without(nodes, buckets, memo, stack, counts, families[table[row, HIGH]], low)
            if high == STOPPED or counts[USED] == len(nodes):
                return STOPPED
            families[row] = _find(nodes, buckets, counts, table[row, LEVEL], low, high) if high else low
    return families[len(table) - 1]


@_compiled
def mark(nodes: Any, reached: Any) -> None:
    """Extend `reached`, a flag for each edge, to all that lies below."""
    for edge in range(len(reached) - 1, 1, -1):
        if reached[edge]:
            reached[nodes[edge >> 1, LOW] ^ (edge & 1)] = True
            reached[nodes[edge >> 1, HIGH] ^ (edge & 1)] = True


@_compiled
def evaluate(table: Any, true: Any, false: Any, values: Any) -> None:
    """Fill `values` from its first two rows, given each level's chances. Columns are separate cases."""
    for row in range(2, len(table)):
        level, low, high = table[row, LEVEL], table[row, LOW], table[row, HIGH]
        for case in range(values.shape[1]):
            values[row, case] = (
                true[level, case] * values[high, case] + false[level, case] * values[low, case]
            )
