"""Measures of terms over the marking, and the windows of time into which a long run is cut.

An observer passes for a clock, so that it listens to its cells and gets its term's value as an effect. It
looks at that value only when time is about to pass, or the run ends. `engine/observing.py` is the readable
twin.
"""

from __future__ import annotations

import sys

from eoopn.engine.clock import SAME_INSTANT
from eoopn.engine.kernel.firing import FiringFields
from eoopn.engine.kernel.formulas import is_missing
from eoopn.engine.kernel.linking import compiled, compiled_apart
from eoopn.engine.kernel.random_numbers import nth
from eoopn.engine.kernel.struct import Floats, Ints, sized
from eoopn.engine.kernel.tallies import apply_increment
from eoopn.engine.plan import FIRST_TIME, INTEGRAL, ON_THE_STEP, SAMPLED

GAUGE = -1
"""A kind that a job may give an observer: it feeds no tally, and `contexts.py` reads its latest value."""
_PER_OBSERVER = sized(lambda k: k.observer_count)
_LARGEST = sys.float_info.max


class ObserverFields(FiringFields):
    """`engine/plan.py` lays out each observer's tallies, and its `Course` explains the job's fields."""

    observer_kind: Ints
    observer_tally: Ints
    observer_steps: Ints
    observer_width: Floats
    windowed_count: int  # the tallies, from the first, that windows apply to

    # The job sets these.
    mark_count: int
    marks: Floats = sized(0)
    jitter: float
    awaited: Ints = _PER_OBSERVER
    keeps_windows: int
    windows: Floats = sized(0)
    windows_end: int

    changed_count: int
    changed: Ints = _PER_OBSERVER
    is_changed: Ints = _PER_OBSERVER
    latest: Floats = _PER_OBSERVER
    held: Floats = _PER_OBSERVER  # the value since it last looked
    next_point: Ints = _PER_OBSERVER
    undecided: int  # how many of the awaited conditions have not held
    marks_left: int
    last_window: Floats = sized(lambda k: k.windowed_count)
    horizon: float  # past this time lies the next mark, or the end
    end: float
    cut_off: int  # 1 if the run has ended with a firing still to come


@compiled
def _aim(k: ObserverFields) -> None:
    if k.marks_left:
        mark = k.mark_count - k.marks_left
        k.horizon = k.marks[mark]
        for draw in range(4):
            k.horizon += k.jitter * nth(~k.run_key, 4 * mark + draw + 1) / 4
    else:
        k.horizon = min(k.end * (1 + SAME_INSTANT), _LARGEST)


@compiled
def reset_observers(k: ObserverFields) -> None:
    """At the start of a run."""
    k.changed_count, k.undecided, k.marks_left, k.end = 0, 0, k.mark_count, k.until
    for each in range(k.observer_count):
        k.is_changed[each], k.next_point[each], k.held[each] = 0, 0, 0.0
        k.undecided += k.awaited[each]
    k.cut_off = 0
    _aim(k)


@compiled
def leave_value(k: ObserverFields, observer: int, value: float) -> None:
    k.latest[observer] = value
    if not k.is_changed[observer]:
        k.is_changed[observer], k.changed[k.changed_count] = 1, observer
        k.changed_count += 1


@compiled_apart
def _add(k: ObserverFields, tally: int, amount: float) -> None:
    if amount:
        apply_increment(k, tally, amount)


@compiled
def _sample(k: ObserverFields, observer: int, before: float) -> None:
    """The value that has been held stands at the points of its curve that come before a point."""
    while k.next_point[observer] < before:
        _add(k, k.observer_tally[observer] + k.next_point[observer], k.held[observer])
        k.next_point[observer] += 1


@compiled_apart
def observe(k: ObserverFields) -> bool:
    """Returns whether the run has nothing left to wait for."""
    waited = k.undecided
    for at in range(k.changed_count):
        each = k.changed[at]
        kind, tally, value, k.is_changed[each] = (
            k.observer_kind[each],
            k.observer_tally[each],
            k.latest[each],
            0,
        )
        is_idle = kind == GAUGE or (kind == FIRST_TIME and k.value[tally] != 0)
        if is_idle or is_missing(k, value, k.observer_formula[each]):
            continue
        if kind == INTEGRAL:
            _add(k, tally, value - k.level[tally])
        elif kind == SAMPLED:
            _sample(k, each, min(k.now / k.observer_width[each] - ON_THE_STEP, k.observer_steps[each]))
            k.held[each] = value
        elif value:
            _add(k, tally, 1.0)
            _add(k, tally + 1, k.now)
            _add(k, tally + 2, 1.0 if k.observer_steps[each] else 0.0)
            k.undecided -= k.awaited[each]
    k.changed_count = 0
    return waited > 0 and not k.undecided and not k.marks_left


@compiled_apart
def close_windows(k: ObserverFields, then: float) -> bool:
    """Pass the marks that come before a time. Returns whether the run ends before it."""
    while k.marks_left and then > k.horizon:
        for tally in range(k.windowed_count):
            amount = k.value[tally] + (k.level[tally] * k.horizon if tally < k.level_count else 0.0)
            k.last_window[tally] = amount
            k.value[tally] -= amount
            if k.keeps_windows:
                k.windows[k.windows_end] = amount
                k.windows_end += 1
        k.marks_left -= 1
        if not k.marks_left and not k.undecided:
            k.end = k.horizon
            return True
        _aim(k)
    return then > k.horizon


@compiled_apart
def close_observers(k: ObserverFields) -> None:
    """At the end of a run."""
    for each in range(k.observer_count):
        if k.observer_kind[each] == SAMPLED:
            _sample(k, each, k.observer_steps[each] + 1.0)
        elif k.observer_kind[each] == FIRST_TIME and not k.observer_steps[each]:
            _add(k, k.observer_tally[each] + 2, k.cut_off * (1 - k.value[k.observer_tally[each]]))
    for tally in range(k.windowed_count if k.mark_count else 0):
        k.value[tally], k.level[tally] = k.last_window[tally], 0.0
