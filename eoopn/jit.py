"""Compiling with Numba once per installation. A damaged or unwritable cache costs only time."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """The function compiled, free of the interpreter lock, and kept on disk if any folder can be written."""
    compiled = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError, OSError, AttributeError):  # no folder, or a Numba that caches in another way
        compiled._cache = _Cache(function)
    return compiled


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
