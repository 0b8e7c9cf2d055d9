"""Compiling with Numba once per installation."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba


def cached(function: Callable[..., Any], **options: Any) -> Any:
    """The function compiled, free of the interpreter lock, and kept on disk if any folder can be written."""
    try:
        return numba.njit(nogil=True, cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(nogil=True, **options)(function)
