"""When a run counts as endless, and how both engines say so."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from eoopn.errors import RunawayError, listed

RECENT = 2000
"""How many of its last firings name the transitions of a run that does not end."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Past any of these, a run raises `RunawayError`."""

    tokens: int = 2_000_000
    """In one place."""
    instant_firings: int = 100_000
    """With no time passing, on top of 20 for each transition of the net."""
    timed_firings: int = 50_000_000
    """In one run."""

    def per_instant(self, transitions: int) -> int:
        """The limit on firings with no time passing, for a net of that many transitions."""
        return self.instant_firings + 20 * transitions


def endless_loop(recent: Iterable[str], time: float) -> RunawayError:
    """Firings go on and no time passes."""
    return RunawayError(f"an endless loop of instantaneous firings at time {time:g}: {_listed(recent)}")


def unbounded(place: str, recent: Iterable[str], limits: Limits) -> RunawayError:
    """A place fills up."""
    return RunawayError(
        f"the marking grows without bound: place {place!r} passed {limits.tokens:,} tokens, "
        f"in firings of {_listed(recent)}"
    )


def endless_run(recent: Iterable[str], limits: Limits) -> RunawayError:
    """Time passes, but nothing ends the run."""
    return RunawayError(
        f"a run did not end within {limits.timed_firings:,} timed firings, the last of {_listed(recent)}; "
        "give it an end with until= or stop_when()"
    )


def _listed(paths: Iterable[str]) -> str:
    return listed(sorted(set(paths)), 12)
