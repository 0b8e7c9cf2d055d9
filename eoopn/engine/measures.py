"""What can be measured on a net. Places and transitions go by their paths."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

from eoopn.errors import NetError
from eoopn.expressions.terms import Term
from eoopn.petri.arcs import Inhibit, Read
from eoopn.petri.tokens import ANY, Match


@dataclass(frozen=True, init=False)
class Reached:
    """The chance that a run reaches a marking, however briefly, in which all the tests hold.

    Args:
        *tests: `Read` and `Inhibit` arcs, which name their places by path.

    Raises:
        NetError: There is no test, or one is of another kind.

    Example:
        >>> import eoopn
        >>> from eoopn.engine import Reached
        >>> from eoopn.petri import Delay, Net, Put, Read, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), law=6))
        >>> measures = {"x": Reached(Read("down"))}
        >>> eoopn.measure(net, measures, until=8, runs=5, engine="reference")["x"].value
        1.0
    """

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
    """The number of matching tokens in a place, averaged over the time of all runs.

    Attributes:
        place: Its path.
        match: A pattern that the tokens must match. By default, all do.

    Raises:
        NetError: `place` is not text, or `match` is not a pattern.

    Example:
        >>> import eoopn
        >>> from eoopn.engine import Tokens
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), law=6))
        >>> measures = {"x": Tokens("down")}
        >>> eoopn.measure(net, measures, until=8, runs=5, engine="reference")["x"].value
        0.25
    """


@dataclass(frozen=True)
class TokenTime(_OfPlace):
    """The time that matching tokens spend in a place, per run.

    Attributes:
        place: Its path.
        match: A pattern that the tokens must match. By default, all do.

    Raises:
        NetError: `place` is not text, or `match` is not a pattern.

    Example:
        >>> import eoopn
        >>> from eoopn.engine import TokenTime
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), law=6))
        >>> measures = {"x": TokenTime("down")}
        >>> eoopn.measure(net, measures, until=8, runs=5, engine="reference")["x"].value
        2.0
    """


@dataclass(frozen=True)
class Firings:
    """A transition's firings per run.

    Attributes:
        transition: Its path.

    Raises:
        NetError: `transition` is not text.

    Example:
        >>> import eoopn
        >>> from eoopn.engine import Firings
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), law=6))
        >>> measures = {"x": Firings("fail")}
        >>> eoopn.measure(net, measures, until=8, runs=5, engine="reference")["x"].value
        1.0
    """

    transition: str

    def __post_init__(self) -> None:
        if not isinstance(self.transition, str):
            raise NetError(f"Firings takes the path of a transition, got {self.transition!r}")


@dataclass(frozen=True)
class Arrivals(_OfPlace):
    """The matching tokens that arcs put in a place, per run. Initial tokens do not count.

    Attributes:
        place: Its path.
        match: A pattern that the tokens must match. By default, all do.
        weight: What each token counts as, such as its cost.

    Raises:
        NetError: `place` is not text, `match` is not a pattern, or `weight` is not a finite number.

    Example:
        >>> import eoopn
        >>> from eoopn.engine import Arrivals
        >>> from eoopn.petri import Delay, Net, Put, Take
        >>> net = Net().place("up", tokens=1).place("down")
        >>> net = net.add(Delay("fail", Take("up"), Put("down"), law=6))
        >>> measures = {"x": Arrivals("down", weight=40)}
        >>> eoopn.measure(net, measures, until=8, runs=5, engine="reference")["x"].value
        40.0
    """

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

    of: TokenTime | Count | Snapshot


@dataclass(frozen=True)
class Integral:
    """A term's integral over a run's time; if `averaged`, over the time of all runs."""

    term: Term
    averaged: bool = False


@dataclass(frozen=True)
class Sampled:
    """A term's value at time 0 and after each of `steps` steps up to `end`. With no step, as a run ends."""

    term: Term
    end: float = math.inf
    steps: int = 0


@dataclass(frozen=True)
class FirstTime:
    """When a condition first holds in a marking in which time passes or the run ends.

    Its tallies are: 1 if it does; the time; and, with `steps`, a `TimeHistogram` up to `end` (whose figures
    follow), or else 1 if the run was cut off before it did, with a firing still to come.
    """

    term: Term
    end: float = math.inf
    steps: int = 0


@dataclass(frozen=True)
class Throughput:
    """The firings of some transitions, by number, per run; if `averaged`, per unit of time."""

    nodes: tuple[int, ...]
    averaged: bool = False


Public = Reached | Tokens | TokenTime | Firings | Arrivals
"""What `measure` and `solve_net` take."""
OfTerm = Integral | Sampled | FirstTime
Measure = (
    Mean
    | Reached
    | Tokens
    | TokenTime
    | Count
    | Ratio
    | Share
    | Snapshot
    | TimeHistogram
    | OfTerm
    | Throughput
)
