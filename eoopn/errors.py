"""The errors that eoopn raises on purpose. Commands print them as one message and exit with status 2."""

from __future__ import annotations

import difflib
from collections.abc import Iterable

KeyPath = tuple[str | int, ...]


class EoopnError(Exception):
    """A cause that the user can act on, with the file, line and key where they are known."""

    def __init__(
        self, cause: str, *, path: KeyPath = (), file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.path = path
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = self.file or ""
        if self.line is not None:
            place = f"{place}:{self.line}" if place else f"line {self.line}"
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.path)
        return ": ".join(part for part in (place, key.removeprefix("."), self.cause) if part)


class ModelError(EoopnError, ValueError):
    """A model, a file or an option is wrong."""


class NetError(EoopnError, ValueError):
    """A net is badly wired, or was asked for a firing that it cannot make."""


class Unsupported(EoopnError):
    """A method or format cannot do what was asked. The message says why, and what to use."""


class RunawayError(EoopnError):
    """A run does not end: an endless loop of firings, or a marking that grows without bound."""


class EoopnWarning(UserWarning):
    """Something was read or done in a way that the user may not expect."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest known one, or a short list of them."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(str(word)[:200].casefold(), list(folded), n=1)
    if near:
        return f"; did you mean {folded[near[0]]!r}?"
    if not names:
        return ""
    return "; choose from " + ", ".join(names[:16]) + (", …" if len(names) > 16 else "")


def listed(names: Iterable[str], most: int = 8) -> str:
    """Some names, for a message."""
    shown = [repr(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
