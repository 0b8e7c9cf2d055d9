"""What can be measured on a net. Places and transitions go by their paths."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from eoopn.errors import NetError
from eoopn.petri.arcs import Inhibit, Read
from eoopn.petri.tokens import ANY, Match


@dataclass(frozen=True, init=False)
class Reached:
    """The chance that a run reaches a marking, however briefly, in which all the tests hold."""

    tests: tuple[Read | Inhibit, ...]

    def __init__(self, *tests: Read | Inhibit) -> None:
        if not tests or not all(isinstance(test, Read | Inhibit) for test in tests):
            raise NetError(f"Reached needs Read or Inhibit arcs, as in Reached(Read('down')); got {tests!r}")
        object.__setattr__(self, "tests", tests)


@dataclass(frozen=True)
class _OfPlace:
    place: str
    match: Match = ANY

    def __post_init__(self) -> None:
        if not (isinstance(self.place, str) and isinstance(self.match, Match)):
            kind = type(self).__name__
            raise NetError(
                f"{kind} takes the path of a place and perhaps a pattern, as in "
                f"{kind}('down', Match(id='pump')); got {self.place!r} and {self.match!r}"
            )


@dataclass(frozen=True)
class Tokens(_OfPlace):
    """The number of matching tokens in a place, averaged over the time of all runs."""


@dataclass(frozen=True)
class TokenTime(_OfPlace):
    """The time that matching tokens spend in a place, per run."""


@dataclass(frozen=True)
class Firings:
    """A transition's firings per run."""

    transition: str

    def __post_init__(self) -> None:
        if not isinstance(self.transition, str):
            raise NetError(f"Firings takes the path of a transition, got {self.transition!r}")


@dataclass(frozen=True)
class Arrivals(_OfPlace):
    """The matching tokens that arcs put in a place, per run, each counted as `weight`."""

    weight: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (isinstance(self.weight, Real) and math.isfinite(self.weight)):
            raise NetError(f"the weight of Arrivals is a finite number, got {self.weight!r}")


@dataclass(frozen=True)
class Total:
    """Several counts of arrivals, added up."""

    parts: tuple[Arrivals, ...]


Count = Firings | Arrivals | Total


@dataclass(frozen=True)
class Ratio:
    """The count `part` over all runs, as a share of the count `whole` over all runs."""

    part: Count
    whole: Count


@dataclass(frozen=True)
class Share:
    """The mean of `part` over `whole`, in the runs where `whole` is not 0."""

    part: Count
    whole: Count


@dataclass(frozen=True)
class Snapshot:
    """The matching tokens in a place just before each of the events `at`, added up, per run."""

    at: Count
    place: str
    match: Match = ANY


@dataclass(frozen=True)
class TimeHistogram:
    """The events `of`, by their time: one figure for time 0, then one for each of `steps` steps up to `end`.

    Times are taken from the latest event `since`, if given. With `whole`, events are a `Share` of it.
    """

    of: Count
    end: float
    steps: int
    since: Count | None = None
    whole: Count | None = None


@dataclass(frozen=True)
class Mean:
    """A measure of whole tokens or firings whose spread is not wanted, which is much cheaper."""

    of: TokenTime | Firings | Arrivals | Snapshot


Public = Reached | Tokens | TokenTime | Firings | Arrivals
"""What `measure` and `solve_net` take."""
Measure = Mean | Reached | Tokens | TokenTime | Count | Ratio | Share | Snapshot | TimeHistogram


def check_public(measures: Mapping[str, Public]) -> None:
    """Raises `NetError` for anything but a measure that users may ask for."""
    for name, each in measures.items():
        if not isinstance(each, Public):
            raise NetError(
                f"measure {name!r}: expected Reached, Tokens, TokenTime, Firings or Arrivals from "
                f"eoopn.engine, as in Tokens('down'); got {each!r}"
            )
