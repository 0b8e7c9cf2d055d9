"""Compiling with Numba once per installation, or running the same code with its indices checked.

A damaged or unwritable cache costs only time. docs/kernel.md describes the two checked modes.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
BOUNDS_CHECKED = bool(numba.config.BOUNDSCHECK)  # type: ignore[attr-defined]


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """The function compiled, free of the interpreter lock, and kept on disk if any folder can be written."""
    if INTERPRETED:
        return _interpreted(function, allocates=options.get("_nrt", True))
    if BOUNDS_CHECKED:  # Numba's cache does not tell the modes apart, but names its files for the function
        function.__qualname__ += "_checked"
    compiled = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError, OSError, AttributeError):  # no folder, or a Numba that caches in another way
        compiled._cache = _Cache(function)
    return compiled


def _interpreted(function: Callable[..., Any], allocates: bool) -> Any:
    """Numbers overflow in silence, as compiled ones do. A function that makes no arrays gets checked ones."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not allocates:
            arguments = tuple(map(_as_compiled, arguments, function.__code__.co_varnames))
        with np.errstate(all="ignore"):
            return function(*arguments)

    return call


def _as_compiled(value: Any, name: str) -> Any:
    if hasattr(value, "_fields"):
        return value._make(map(_as_compiled, value, value._fields))
    if type(value) is np.ndarray:
        return CheckedArray.of(value, name)
    return np.int64(value) if type(value) is int else value


class CheckedArray(np.ndarray):
    """For interpreted code. It refuses negative indices too, and widens integers as compiled code does."""

    name = "an array"

    @classmethod
    def of(cls, array: np.ndarray, name: str) -> CheckedArray:
        """A view of the array, which errors call by the name."""
        view = array.view(cls)
        view.name = repr(name)
        return view

    def __repr__(self) -> str:  # NumPy's own would use negative indices
        return repr(np.asarray(self))

    __str__ = __repr__

    def _checked(self, index: Any) -> Any:
        for at, length in zip(index if isinstance(index, tuple) else [index], self.shape, strict=False):
            if isinstance(at, int | np.integer) and not 0 <= at < length:
                raise IndexError(f"index {at} is outside {self.name}, of length {length}")
        return index

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(self._checked(index))
        return np.int64(item) if isinstance(item, np.signedinteger) else item

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(self._checked(index), value)


class _Cache(FunctionCache):
    """What `cache=True` installs, but with checked files."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file, self._impl.locator.get_source_stamp())

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, code)


class _CheckedFiles:
    """Numba's index and data files, with a checksum on each entry, since damaged machine code may still load.

    An entry also holds what it was made for. Numba writes the index first, so after a failed write, or two
    at once, the index can point at other code.
    """

    def __init__(self, files: Any, source_stamp: Any) -> None:
        self._files, self._origin = files, (numba.__version__, source_stamp)
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            checksum, entry = self._files.load(key)
            if checksum == hashlib.sha256(entry).digest():
                made_for, code = pickle.loads(entry)
                if made_for == (self._origin, key):
                    return code
        return None

    def save(self, key: Any, code: Any) -> None:
        entry = dumps(((self._origin, key), code))
        checked = hashlib.sha256(entry).digest(), entry
        try:
            self._files.save(key, checked)
        except Exception:  # the index, which is read first, is damaged
            self.flush()
            self._files.save(key, checked)
