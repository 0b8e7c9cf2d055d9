"""What is asked of a net: its measures, and the span of time that gives them their meaning."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Literal

from eoopn.engine import measures as m
from eoopn.errors import ModelError, NetError, listed
from eoopn.laws import Fixed
from eoopn.petri.built import BuiltNet
from eoopn.petri.formulas import TokenCount
from eoopn.petri.rewards import Reward
from eoopn.reading.values import Value
from eoopn.results import CURVE_STEPS, Estimate
from eoopn.results.nets import NetResult

Key = tuple[str, str]
"""A figure: "measures", "tokens" or "firings", and its name there."""
Asked = Mapping[str, m.Public | Reward | Mapping[str, Any]]
TimeSpan = Literal["time", "stop", "long run"]
PASSAGES = ("reached", "time_to")
_MISFITS: dict[tuple[TimeSpan, str], str] = {
    ("time", "time_to"): "is a mean time over runs with no time limit; leave out --time (until=)",
    ("long run", "total"): "is an integral up to a time; give one with --time (until=)",
    ("long run", "at_end"): "is a value at a time; give one with --time (until=)",
}


class Questions:
    """The figures to find. With no `measures` they are the net's own, and those of each place and transition.

    With a time, runs last until then. Without one they last until the net stops, if it has a `stop_when` or
    the measures are objects of `eoopn.engine`; otherwise the figures are those of the long run. A `span`
    overrides that rule.

    Attributes:
        figures: Those that fit the span.
        result: With None for every figure so far, and notes on those that do not fit.
    """

    def __init__(
        self,
        net: BuiltNet,
        measures: Asked | None,
        until: float | str = math.inf,
        span: TimeSpan | None = None,
    ) -> None:
        net.check_timing()
        self.net, self.until = net, read_until(net, until)
        asked = _own_figures(net) if measures is None else _figures(net, measures)
        objects = sum(not isinstance(each, Reward) for each in asked.values())
        ends = net.can_stop or objects > 0
        self.span: TimeSpan = span or ("time" if self.until < math.inf else "stop" if ends else "long run")
        if self.span == "stop" and not net.can_stop and objects < len(asked):
            raise ModelError(
                "with no until=, measures such as Tokens are over runs that end, and those such as "
                "{'mean': …} over the long run; ask for them apart"
            )
        self.result = NetResult(
            name=net.name,
            time=self.until if self.span == "time" else None,
            steady_state=self.span == "long run",
            time_unit=net.scope.time_unit,
            parameters=dict(net.scope.parameters),
        )
        self.figures: dict[Key, Reward | m.Public] = {}
        for key, each in asked.items():
            self.figures[key] = each
            self.answer(key, None)
            if isinstance(each, Reward) and key[0] == "measures":
                self.result.definitions[key[1]] = f"{each.kind}: {each.text}"
                if misfit := _MISFITS.get((self.span, each.kind)):
                    self.give_up(key, f"It {misfit}.")
        if self.span == "time":
            self._note_coarse_curves()

    def _note_coarse_curves(self) -> None:
        """A curve's points are right, but a sawtooth can lie wholly between them."""
        if not any(isinstance(each, Reward) and each.kind == "at_end" for each in self.figures.values()):
            return
        laws = {node.path: getattr(node.transition, "law", None) for node in self.net.nodes}
        times = {path: law.value if isinstance(law, Fixed) else law for path, law in laws.items()}
        if short := [
            path for path, x in times.items() if isinstance(x, int | float) and 0 < x < self.until / 4
        ]:
            self.result.notes.append(
                f"Curves have a point every {self.until / CURVE_STEPS:g}, after any firing that is due then. "
                f"So they can miss the peaks just before {listed(short, 3)} fires; for one of those, give a "
                "time just short of it."
            )

    @property
    def measures(self) -> dict[str, Reward | m.Public]:
        """Those of the figures that are measures, by name."""
        return {name: each for (group, name), each in self.figures.items() if group == "measures"}

    def passages(self) -> dict[Key, Reward]:
        """The figures that wait for a condition to hold."""
        return {key: x for key, x in self.figures.items() if isinstance(x, Reward) and x.kind in PASSAGES}

    def answer(self, key: Key, estimate: Estimate | None) -> None:
        """Put a figure in the result."""
        getattr(self.result, key[0])[key[1]] = estimate

    def give_up(self, key: Key, reason: str) -> None:
        """Leave a figure None, with a note. The `reason` is one or more sentences."""
        del self.figures[key]
        self.answer(key, None)
        subject = {"measures": "Measure", "tokens": "The mean of place", "firings": "The rate of transition"}
        self.result.notes.append(f"{subject[key[0]]} {key[1]!r} has no value. {reason}")


def place_figures(net: BuiltNet) -> dict[Key, Reward]:
    """The mean tokens of each place, and the firings of each transition."""
    tokens = {("tokens", p.name): Reward("mean", p.name, TokenCount(at)) for at, p in enumerate(net.places)}
    return tokens | {("firings", n.path): Reward("firings", n.path, nodes=(n.number,)) for n in net.nodes}


def _own_figures(net: BuiltNet) -> Mapping[Key, Reward | m.Public]:
    return {("measures", name): each for name, each in net.measures.items()} | place_figures(net)


def _figures(net: BuiltNet, measures: Asked) -> Mapping[Key, Reward | m.Public]:
    found: dict[Key, Reward | m.Public] = {}
    for name, each in measures.items():
        if not isinstance(each, m.Public | Reward | Mapping):
            raise NetError(
                f"measure {name!r}: expected Reached, Tokens, TokenTime, Firings or Arrivals from "
                f"eoopn.engine, as in Tokens('down'), or a mapping such as {{'mean': 'down'}}; got {each!r}"
            )
        found["measures", name] = net.reward(name, each) if isinstance(each, Mapping) else each
    return found


def read_until(net: BuiltNet, until: float | str) -> float:
    """A time may have a unit, or be an expression in the net's parameters."""
    if isinstance(until, str):
        value = Value(until, scope=net.scope)
        try:
            return math.inf if value.is_word("forever") else value.number(time=True, positive=True)
        except ModelError as error:
            raise ModelError(
                f"the time for a net (--time, until=) is a number above 0, in the unit of its rates: {error}"
            ) from None
    if not until > 0:
        raise ModelError(f"until must be above 0, got {until!r}")
    return float(until)
