"""State enumeration: a table of every state of some elements, carried from one check to the next.

A diagram grows with the number of phases, and with every way in which they regroup the same components. A
table does not, but doubles with each element, so it holds only those that were seen and will be seen again.

Invariant: the chances of success and of loss are each summed on their own, never taken from 1.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from eoopn.exact.bdd.elements import Check, Hazards, hazard_of, up_and_down
from eoopn.exact.semantics.structure import conjuncts, independent_groups
from eoopn.exact.semantics.truth import evaluate
from eoopn.model.logic import Logic, all_of, names, negation
from eoopn.numerics import Floats

MAX_WIDTH = 25
"""A table of 2 ** 25 states takes 0.27 GB, and a few are held at once."""
_FACTOR_WIDTH = 6
_MOVED_AT_ONCE = 3
_ROW_WIDTH = 12
_VALUES_AT_ONCE = 1 << 23


class _Factor:
    """Logic that shares no element with the rest of its check."""

    def __init__(self, logic: Logic) -> None:
        self.logic, self.names = logic, names(logic)

    @cached_property
    def truth(self) -> Any:
        """Its value in each state, with an axis (down, up) for each name."""
        width = len(self.names)
        axes = {
            name: np.array([False, True]).reshape(2, *[1] * (width - at - 1))
            for at, name in enumerate(self.names)
        }
        return np.broadcast_to(evaluate(self.logic, axes.__getitem__), (2,) * width).ravel()


def _factors(logic: Logic) -> list[_Factor]:
    """The independent factors of an AND, widest first, with narrow ones joined."""
    joined: list[Logic] = []
    for part in map(all_of, independent_groups(conjuncts(logic))):
        if joined and len(names(joined[-1], part)) <= _FACTOR_WIDTH:
            part = all_of([joined.pop(), part])
        joined.append(part)
    return sorted(map(_Factor, joined), key=lambda factor: -len(factor.names))


class _Product:
    """One check, as an AND of factors or, if `negated`, as the negation of one."""

    def __init__(self, check: Check) -> None:
        self.columns = check.columns
        direct, opposite = _factors(check.logic), _factors(negation(check.logic))
        self.negated = len(opposite) > len(direct)
        self.factors = opposite if self.negated else direct
        self.names = [name for factor in self.factors for name in factor.names]


class StateTable:
    """A plan for some checks. `cost` is about the number of arithmetic operations; infinite if too wide."""

    def __init__(self, checks: Sequence[Check]) -> None:
        self._steps = [_Product(check) for check in checks]
        self._last_seen = {name: at for at, step in enumerate(self._steps) for name in step.names}
        self.cost = 0.0
        kept: set[str] = set()
        for at, step in enumerate(self._steps):
            widths, held = [len(factor.names) for factor in step.factors], len(kept)
            kept |= set(step.names)
            carried = len(kept) if at < len(checks) - 1 else 0
            if max(carried, *widths, 0) > MAX_WIDTH:
                self.cost = math.inf
                return
            per_column = 2**held / 2 + 16 * sum(2**width for width in widths)
            self.cost += len(step.columns) * per_column + 8 * 2**held + 16 * 2**carried
            kept -= {name for name in step.names if self._last_seen[name] == at}

    def hazards(self, hazards: Hazards) -> Floats:
        """The hazard of a loss at or before each column of each check, in a row."""
        # Two tables take turns, since fresh memory costs more than the arithmetic.
        state: Floats = np.ones(1)
        spare: Floats = np.empty(0)
        lost, found = 0.0, []
        seen: dict[str, float] = {}  # by axis of `state`, the hazard when the element was last seen
        for at, step in enumerate(self._steps):
            idle = [name for name in seen if name not in step.names]
            axis = {name: number for number, name in enumerate(seen)}
            axes = [axis[name] for name in step.names + idle if name in seen]
            state, spare = _transposed(state, axes, _room(spare, state.size)), state
            since = {n: np.maximum(hazards[n][step.columns] - seen.get(n, 0.0), 0.0) for n in step.names}
            moves = {name: _moves(since[name], name in seen) for name in step.names}
            good, bad = _judge(state.reshape(-1, 2 ** len(idle)).sum(axis=1) if idle else state, step, moves)
            found.append(hazard_of(good, lost + bad))
            if step is self._steps[-1]:
                break
            lost += bad[-1]
            state, spare = _advance(state, step, [moves[name][-1] for name in step.names], spare)
            seen = {n: seen[n] for n in idle} | {n: hazards[n][step.columns[-1]] for n in step.names}
            for number, name in reversed(list(enumerate(seen))):
                if self._last_seen[name] == at:
                    state = np.add(*state.reshape(2**number, 2, -1).transpose(1, 0, 2))
                    del seen[name]
            state = state.ravel()
        return np.concatenate(found)


def _room(spare: Floats, size: int) -> Floats:
    return spare if spare.size == size else np.empty(size)


def _transposed(state: Floats, axes: Sequence[int], into: Floats) -> Floats:
    """Gathered row by row, which is five times as fast as NumPy's transposition of so many short axes."""

    def offsets(part: Sequence[int]) -> Any:
        found = np.zeros(1, np.intp)
        for axis in part:
            found = np.add.outer(found, [0, state.size >> (axis + 1)]).ravel()
        return found

    starts, within = offsets(axes[:-_ROW_WIDTH]), offsets(axes[-_ROW_WIDTH:])
    rows = into.reshape(len(starts), len(within))
    for row in np.argsort(starts):
        state[starts[row] :].take(within, out=rows[row], mode="wrap")  # which spares a check and a copy
    return rows.ravel()


def _moves(hazard: Floats, in_table: bool) -> Floats:
    """By column, the chances from (down, up) to (down, up). An element that is new starts from up alone."""
    moves = np.zeros((len(hazard), 2, 2))
    moves[:, 0, 0] = 1.0
    moves[:, 1, 1], moves[:, 1, 0] = up_and_down(hazard)
    return moves if in_table else moves[:, 1:]


def _judge(state: Floats, step: _Product, moves: dict[str, Floats]) -> tuple[Floats, Floats]:
    """By column, the chances of having come this far and of the logic being true, or false."""
    widest = max((len(factor.names) for factor in step.factors), default=0)
    at_once = max(_VALUES_AT_ONCE // max(2 << widest, 2 * state.size >> widest), 1)
    found = np.empty((len(step.columns), 2))
    for first in range(0, len(found), at_once):
        columns = slice(first, first + at_once)
        rest = None  # by column, then all true so far or not, then the state of the factors to come
        for factor in step.factors:
            verdicts = _verdicts(factor, [moves[name][columns] for name in factor.names])
            count, _, states = verdicts.shape
            if rest is None:
                rest = verdicts.reshape(-1, states) @ state.reshape(states, -1)
            else:
                stays_false = np.broadcast_to([[0.0], [1.0]], verdicts.shape)
                rest = np.concatenate([verdicts, stays_false], axis=2) @ rest.reshape(count, 2 * states, -1)
        found[columns] = (state.sum(), 0.0) if rest is None else rest.reshape(-1, 2)
    return (found[:, 1], found[:, 0]) if step.negated else (found[:, 0], found[:, 1])


def _verdicts(factor: _Factor, moves: Sequence[Floats]) -> Floats:
    """By column, verdict (true, false) and earlier state of the factor's elements, the verdict's chance."""
    values = np.stack([factor.truth, ~factor.truth], axis=1).astype(float)[None]
    for move in moves:  # each turn takes the first axis, and puts it last
        values = values.reshape(len(values), 2, -1).transpose(0, 2, 1) @ move.transpose(0, 2, 1)
    return values.reshape(len(values), 2, -1)


def _advance(state: Floats, step: _Product, moves: Sequence[Floats], spare: Floats) -> tuple[Floats, Floats]:
    """The table at the step's end, less lost states, and a spare. The step's axes go from first to last."""
    for first in range(0, len(moves), _MOVED_AT_ONCE):
        joint = np.ones((1, 1))
        for move in moves[first : first + _MOVED_AT_ONCE]:
            joint = (joint[:, None, :, None] * move[None, :, None, :]).reshape(len(joint) * len(move), -1)
        size = state.size // len(joint) * joint.shape[1]
        moved = _room(spare, size)
        np.matmul(state.reshape(len(joint), -1).T, joint, out=moved.reshape(-1, joint.shape[1]))
        state, spare = moved, state
    return _without_losses(state, step), spare.ravel()


def _without_losses(state: Floats, step: _Product) -> Floats:
    """The first factors choose rows and the last ones columns, which spares a mask as large as the table."""
    rows, columns = np.ones(1, bool), np.ones(1, bool)
    for factor in reversed(step.factors):
        if len(columns) < 2**_ROW_WIDTH:
            columns = np.logical_and.outer(factor.truth, columns).ravel()
        else:
            rows = np.logical_and.outer(factor.truth, rows).ravel()
    state = state.reshape(-1, len(rows), len(columns))
    kept = (columns != step.negated).astype(float)
    for row, true in enumerate(rows):
        if true:
            state[:, row] *= kept
        elif not step.negated:
            state[:, row] = 0.0
    return state
