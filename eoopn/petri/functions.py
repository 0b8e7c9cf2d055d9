"""Calling a user's guard, output, law, speed or chance, and checking that it depends on the binding alone.

Engines call such a function when they see fit: the compiler only once for each binding, before any run. One
that draws a random number or keeps a count would give wrong figures with no sign of it. Equal results prove
little where one outcome is rare, so the random generators that a function can reach are watched as well.
"""

from __future__ import annotations

import gc
import inspect
import os
import random
import sys
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from eoopn.errors import NetError
from eoopn.laws import Law, as_law
from eoopn.petri.arcs import Binding
from eoopn.petri.tokens import Match, Token

_CLOSELY_WATCHED = 16
"""For so many bindings, a function is also called many times, and watched for the system's entropy."""
_REPEATS, _REPEAT_SECONDS = 400, 0.01
_MAX_REMEMBERED = 100_000
_MAX_SEARCHED = 2_000
"""Objects, in the search for the generators that a function can reach."""
_WAYS_TO_SAY_IT = {
    "guard": "For a random choice, use a Probability transition, or And(…, weight=)",
    "output": "For a random outcome, use Probability(…, branches=[Branch(0.8, Put(…)), Branch(None, …)])",
    "law": "Give the law itself, such as eoopn.Uniform(1, 2), and the engine draws the times",
    "speed": "For a random speed, have a Probability transition choose a token, and give the speed by token",
    "chance": "For a random chance, have an earlier Probability transition choose a token, and go by that",
}


class FunctionError(NetError):
    """A function is at fault in itself, and not just for some colours that may never meet."""


class BindingFunction:
    """One of a transition's functions. `role` is "guard", "output", "law", "speed" or "chance"."""

    def __init__(self, function: Callable[[Binding], Any], role: str) -> None:
        self.function, self.role = function, role
        self.gave_a_value = False
        """Whether it has returned anything but None."""
        self._checked: set[Hashable] = set()
        self._reached = _reachable(function)
        self._generators = [
            each
            for each in self._reached
            if isinstance(each, random.Random | np.random.BitGenerator)
            and not isinstance(each, random.SystemRandom)
        ]

    def __call__(self, binding: Binding, key: Hashable) -> Any:
        """What the function gives. It is checked the first time that it meets a binding, known by `key`."""
        if key in self._checked:
            return self.function(binding)
        value = self._examined(binding, closely=len(self._checked) < _CLOSELY_WATCHED)
        if len(self._checked) >= _MAX_REMEMBERED:
            self._checked.clear()
        self._checked.add(key)
        self.gave_a_value |= value is not None
        return value

    @property
    def was_called(self) -> bool:
        """Whether it has returned at all."""
        return bool(self._checked)

    def __reduce__(self) -> tuple[Any, ...]:
        return BindingFunction, (self.function, self.role)

    def _examined(self, binding: Binding, closely: bool) -> Any:
        before = self._states()
        with _entropy_watched(closely) as entropy:
            value = self.function(binding)
        self._check_result(value)
        # Drawing once is not enough: it may fill a cache, or another thread may have drawn.
        if (entropy or self._states() != before) and all(self._draws(binding) for _ in range(3)):
            raise self._impure("draws random numbers")
        effort = 50 if not self._checked and self._keeps_state(binding) else 1
        deadline = time.perf_counter() + effort * _REPEAT_SECONDS
        for _ in range(effort * _REPEATS // (1 + len(self._checked)) if closely else 1):
            if not _same(value, again := self.function(binding)):
                raise self._impure(f"gave {value!r}, and then {again!r} for the same tokens")
            if time.perf_counter() > deadline:
                break
        return value

    def _keeps_state(self, binding: Binding) -> bool:
        """Whether a call changes what the function can reach. That may be a harmless log, or a counter."""
        before = [each for holder in self._reached for each in _held_by(holder)]
        self.function(binding)
        after = [each for holder in self._reached for each in _held_by(holder)]
        return list(map(id, before)) != list(map(id, after))

    def _draws(self, binding: Binding) -> bool:
        before = self._states()
        with _entropy_watched(True) as entropy:
            self.function(binding)
        return bool(entropy) or self._states() != before

    def _states(self) -> list[Any]:
        return [
            each.getstate() if isinstance(each, random.Random) else _flattened(each.state)
            for each in self._generators
        ]

    def _check_result(self, value: Any) -> None:
        lazy = inspect.isgenerator(value) or inspect.iscoroutine(value)
        if self.role == "guard" and (lazy or callable(value)):
            mend = "call it on a token" if isinstance(value, Match) else "that would always count as true"
            raise FunctionError(f"its guard gave {value!r}, not True or False; {mend}")
        if self.role == "guard" and isinstance(value, tuple | list) and value and isinstance(value[0], bool):
            raise FunctionError(f"its guard gave {value!r}, which counts as true; use `and`, all() or any()")
        if self.role == "chance" and value is None:
            raise FunctionError("its chance function gave None; for what is left, write Branch(None, …)")

    def _impure(self, finding: str) -> FunctionError:
        return FunctionError(
            f"its {self.role} function {finding}, but must depend on the bound tokens alone. "
            f"{_WAYS_TO_SAY_IT[self.role]}; keep any count or other state in tokens"
        )


def _same(first: Any, second: Any) -> bool:
    if first is second or isinstance(first, Token):
        return first is second
    laws = as_law(first), as_law(second)
    if isinstance(laws[0], Law) and isinstance(laws[1], Law):  # distributions of SciPy are never equal
        hazards = np.array([0.01, 0.7, 5.0])
        return laws[0] == laws[1] or np.array_equal(laws[0].inverse(hazards), laws[1].inverse(hazards))
    if isinstance(first, bool | int | float | np.generic):
        return bool(first == second) or first != first
    return bool(first) == bool(second)  # a guard's match object, say


def _flattened(state: Any) -> Any:
    if isinstance(state, dict):
        return [_flattened(each) for each in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state


def _reachable(function: Any) -> list[Any]:
    """The global generators of `random` and NumPy, and the objects nearest to the function."""
    queue = deque([random.random.__self__, np.random.get_bit_generator(), function])  # type: ignore[attr-defined]
    seen, found = {id(each) for each in queue}, []
    while queue:
        found.append(holder := queue.popleft())
        for each in _held_by(holder):
            if len(seen) >= _MAX_SEARCHED:
                break
            if id(each) not in seen and (gc.is_tracked(each) or isinstance(each, dict)):
                seen.add(id(each))
                queue.append(each)
    return found


def _held_by(holder: Any) -> list[Any]:
    if isinstance(holder, FunctionType):
        names = list(_names(holder.__code__))
        held = [holder.__globals__.get(name) for name in names]
        held += [each for cell in holder.__closure__ or () for each in gc.get_referents(cell)]
        held += [vars(each).get(name) for each in held if isinstance(each, ModuleType) for name in names]
        return [*held, holder.__defaults__, holder.__kwdefaults__]
    if isinstance(holder, type):
        return [] if holder.__module__.partition(".")[0] in _LIBRARIES else list(vars(holder).values())
    return [] if isinstance(holder, ModuleType | Token | random.Random) else gc.get_referents(holder)


_LIBRARIES = {*sys.stdlib_module_names, "eoopn", "numpy", "scipy"}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from _names(each)


@contextmanager
def _entropy_watched(wanted: bool) -> Iterator[list[Any]]:
    """Lists the calls for fresh entropy, as `secrets` and unseeded generators make. A profiler goes first."""
    calls: list[Any] = []
    if not wanted or sys.getprofile() is not None:
        yield calls
        return

    def watch(frame: Any, event: str, called: Any) -> None:
        seeds = event == "call" and frame.f_code is random.Random.seed.__code__
        if (event == "c_call" and called is os.urandom) or (seeds and frame.f_locals.get("a") is None):
            calls.append(event)

    sys.setprofile(watch)
    try:
        yield calls
    finally:
        sys.setprofile(None)
