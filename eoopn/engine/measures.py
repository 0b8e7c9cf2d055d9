"""What can be measured on a net. Places and transitions go by their paths."""

from __future__ import annotations

from dataclasses import dataclass

from eoopn.errors import NetError
from eoopn.petri.arcs import Inhibit, Read
from eoopn.petri.tokens import ANY, Match


@dataclass(frozen=True, init=False)
class Reached:
    """The chance that a run reaches a marking, however briefly, in which all the tests hold."""

    tests: tuple[Read | Inhibit, ...]

    def __init__(self, *tests: Read | Inhibit) -> None:
        if not tests or not all(isinstance(test, Read | Inhibit) for test in tests):
            raise NetError(f"Reached needs Read or Inhibit arcs, got {tests!r}")
        object.__setattr__(self, "tests", tests)


@dataclass(frozen=True)
class Tokens:
    """The number of matching tokens in a place, averaged over the time of all runs."""

    place: str
    match: Match = ANY


@dataclass(frozen=True)
class TokenTime:
    """The time that matching tokens spend in a place, per run."""

    place: str
    match: Match = ANY


@dataclass(frozen=True)
class Firings:
    """A transition's firings per run."""

    transition: str


@dataclass(frozen=True)
class Arrivals:
    """The matching tokens that arcs put in a place, per run, each counted as `weight`."""

    place: str
    match: Match = ANY
    weight: float = 1.0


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
class Timeline:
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
Measure = Mean | Reached | Tokens | TokenTime | Count | Ratio | Share | Snapshot | Timeline
