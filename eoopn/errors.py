"""The errors that eoopn raises on purpose. Commands print them as one message and exit with status 2."""

from __future__ import annotations

import difflib
import sys
import warnings
from collections.abc import Iterable, Mapping

KeyPath = tuple[str | int, ...]

_LOOK_ALIKES = """
    reliability unreliability availability unavailability probability maintainability
    mtbf mttf mttr mtbr mtbm mttd mdt mut failure idle_failure failure_rate repair_rate idle_rate
    mean median mode variance alpha beta eta theta zeta shape scale share min max
    normal lognormal loguniform uniform weibull gamma lambda rate ratio date location duration allocation
    and nand pand or nor xor por not atleast atmost minimal maximal
"""
_TERMS = frozenset(_LOOK_ALIKES.split())
"""Terms that differ more in meaning than in spelling. No hint leads from one of them to another."""


class EoopnError(Exception):
    """A cause that the user can act on. Its text gives the file, line and key where they are known.

    Args:
        cause: What is wrong and, where it can be said, how to mend it.
        path: The keys that lead to the fault in a model.
        file, line: Where the fault is written.
    """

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


def nearest_line(lines: Mapping[KeyPath, int], path: KeyPath) -> int | None:
    """The line of a key, or else of the nearest one above it."""
    return next((lines[path[:n]] for n in range(len(path), -1, -1) if path[:n] in lines), None)


def warn(message: str) -> None:
    """Give an `EoopnWarning` at the user's line that called into the package, however deep this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "eoopn":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EoopnWarning, stacklevel=level)


def suggest(word: object, known: Iterable[str]) -> str:
    """The tail of a message about an unknown name: the nearest known one, or a short list of them."""
    names = list(known)
    return _hint(_nearest(word, names, 0.6), names)


def suggest_keyword(word: str, known: Iterable[str]) -> str:
    """`suggest` for fixed words, each of which has a meaning of its own: only a slip in typing is mended."""
    names = list(known)
    # Swapped letters come first: mtfb is as like mttf as mtbf, but has the letters of one only.
    swaps = (word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word[:40]) - 1))
    word = next((each for each in swaps if each in names and word not in _TERMS), word)
    near = _nearest(word, names, 0.75)
    same = sum(
        block.size for block in difflib.SequenceMatcher(a=near or "", b=word[:200]).get_matching_blocks()
    )
    # One letter is missing, extra, wrong or out of place. From repair_time to repair_rate is no slip.
    return _hint(near if near and max(len(near), len(word)) - same <= 1 else None, names)


def _nearest(word: object, names: list[str], least: float) -> str | None:
    text, folded = str(word)[:200].casefold(), {name.casefold(): name for name in names}
    near = difflib.get_close_matches(text, {*folded, *_TERMS}, n=2, cutoff=least)
    scores = [difflib.SequenceMatcher(a=each, b=text).ratio() for each in near]
    best = [each for each, score in zip(near, scores, strict=True) if score == scores[0]]
    if len(best) > 1 and _TERMS.issuperset(best):  # as near to mttf as to mttr
        return None
    return next((folded[each] for each in best if each in folded), None)


def _hint(near: str | None, names: list[str]) -> str:
    if near is not None:
        return f"; did you mean {near!r}?"
    if not names:
        return ""
    return "; choose from " + ", ".join(names[:20]) + (", …" if len(names) > 20 else "")


def listed(names: Iterable[str], most: int = 8) -> str:
    """Some names, for a message."""
    shown = [repr(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most} more" if len(shown) > most else "")
