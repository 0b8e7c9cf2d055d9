"""When a run counts as endless, and how both engines say so."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

from eoopn.errors import ModelError, RunawayError, listed
from eoopn.petri.built import BuiltNet

RECENT = 2000
"""How many of its last firings name the transitions of a run that does not end."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    """When a run counts as endless. Past any of these, it raises `RunawayError`.

    Attributes:
        tokens: The most tokens in one place.
        instant_firings: The most firings with no time passing, on top of 20 for each transition of the net.
        timed_firings: The most firings of delay transitions in one run.

    Raises:
        ModelError: A limit is negative, or not a number.

    Example:
        >>> from eoopn.engine import Limits, TokenGame
        >>> from eoopn.petri import Delay, Net, Put
        >>> net = Net().place("pool").add(Delay("drip", Put("pool"), law=1))
        >>> TokenGame(net, limits=Limits(tokens=5)).run()  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        eoopn.errors.RunawayError: the marking grows without bound: place 'pool' passed 5 tokens, ...
    """

    tokens: int = 2_000_000
    instant_firings: int = 100_000
    timed_firings: int = 50_000_000

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, Real) and float(value) >= 0):
                raise ModelError(f"the limit {name} must be a number, 0 or more; got {value!r}")

    def per_instant(self, transitions: int) -> int:
        """The limit on firings with no time passing.

        Args:
            transitions: How many the net has.

        Returns:
            `instant_firings`, plus 20 for each of them.
        """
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


def endless_run(
    recent: Iterable[str], limits: Limits, time: float, net: BuiltNet, until: float
) -> RunawayError:
    """Time passes, but the run has no end, or is far from it. A generated net is taken to have one."""
    if until < math.inf or net.origin is not None:
        mend = "these are very fast beside the length of a run, so check their rates and units, or solve it"
    elif net.can_stop:
        mend = "its stop_when test has not held; check that, or give the run a time limit (until=, --time)"
    else:
        mend = "give it an end with until= or stop_when()"
    return RunawayError(
        f"a run did not end within {limits.timed_firings:,} timed firings, which took it to time {time:.6g}. "
        f"The last were of {_listed(recent)}; {mend}"
    )


def _listed(paths: Iterable[str]) -> str:
    return listed(sorted(set(paths)), 12)
