"""The measures of a net, from a simulation or a solver."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from eoopn.calls import checked
from eoopn.display import Displayed
from eoopn.errors import ModelError
from eoopn.results import FORMAT
from eoopn.results.estimate import Estimate
from eoopn.results.net_figures import GROUPS, FigureRow, FigureTable
from eoopn.results.parts import Curve
from eoopn.results.saving import SavedAsJson
from eoopn.text import notes_text
from eoopn.version import __version__

Figures = dict[str, Estimate | None]
_OPEN_ENDS = {"value": math.nan, "stderr": math.inf, "low": -math.inf, "high": math.inf}


@dataclass(eq=False, repr=False, kw_only=True)
class NetResult(dict[str, Any], SavedAsJson, Displayed):
    """A dictionary from each measure's name to its `Estimate`. It prints as the commands print it.

    A measure that does not fit the time given, or that has no value, is None, and a note says why.

    Attributes:
        name: The net's.
        method: "simulation", or the name of a solver.
        time: How long runs last, or None if no time was given.
        steady_state: Whether means and firings are those of the long run.
        tokens: The mean tokens by place, unless particular measures were asked for.
        firings: Likewise the firings by transition: per run or, in the long run, per unit of time.
        curves: For `at_end` and `reached` with a time, their values over time, by the measure's name.
        definitions: What each measure is, such as "mean: up".
        runs, seed, engine: How a simulation was made.
        partial: Whether it was stopped early.
        time_unit, parameters: The net's.
        details: What is particular to the method. The long run by simulation gives the mean `warm_up` that
            each run drops, and the `run_length` that it then measures. `verify` adds `exact`, and a
            solution for one moment gives that as `at`.
        notes: What you must know to trust the figures.
        version: Of eoopn.
    """

    name: str = ""
    method: str = "simulation"
    time: float | None = None
    steady_state: bool = False
    tokens: Figures = field(default_factory=dict)
    firings: Figures = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
    definitions: dict[str, str] = field(default_factory=dict)
    runs: int | None = None
    seed: int | None = None
    engine: str | None = None
    partial: bool = False
    time_unit: str = ""
    parameters: dict[str, float] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    version: str = __version__

    @property
    def measures(self) -> Figures:
        """The dictionary itself, under the name that it has in JSON."""
        return self

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns:
            The object that `--json` prints. A bound that is infinite is None.
        """
        data = {"format": FORMAT, **{each.name: getattr(self, each.name) for each in fields(self)}}
        if self.runs is None:
            del data["runs"], data["seed"], data["engine"]
        for group in GROUPS:
            data[group] = {name: each and asdict(each) for name, each in getattr(self, group).items()}
        return _finite(data | {"curves": {name: asdict(curve) for name, curve in self.curves.items()}})

    @classmethod
    @checked
    def from_dict(cls, data: Mapping[str, Any]) -> NetResult:
        """Make a result from plain data.

        Args:
            data: What `to_dict` gives, or the parsed JSON that `save` or `--json` wrote.

        Returns:
            The result that it describes.

        Raises:
            ModelError: It describes no result of a net, in a format that this release knows.
        """
        values = dict(data)
        if (found := values.pop("format", None)) != FORMAT:
            raise ModelError(f"result format {found!r} is not {FORMAT}, which this version of eoopn reads")
        try:
            measures = _figures(values.pop("measures", {}))
            values |= {group: _figures(values[group]) for group in ("tokens", "firings")}
            values["curves"] = {name: _curve(each) for name, each in values.get("curves", {}).items()}
            result = cls(**values)
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            raise ModelError(f"not the result of a net: {error!r}") from None
        result.update(measures)
        return result

    @property
    def span(self) -> str:
        """The time that the figures are for, in words."""
        if "at" in self.details:
            return f"at time {self.details['at']:g} {self.time_unit}".strip()
        if self.time is not None:
            return f"from time 0 to {self.time:g} {self.time_unit}".strip()
        return "steady state" if self.steady_state else "until the net stops"

    def __str__(self) -> str:
        how = f"Method {self.method}"
        if self.runs is not None:
            how = f"{self.runs:,} runs, seed {self.seed}" + f", {self.engine} engine" * bool(self.engine)
        heading = [self.name, f"{'PARTIAL: ' * self.partial}{how}, {self.span}"]
        if exact := self.details.get("exact"):
            heading.append(f"Exact values by {exact['method']}")
            if (apart := exact["standard_errors_apart"]) is not None:
                heading[-1] += f"; the estimates are at most {apart:.1f} standard errors away"
        tables = (each.brief().lines(simulated=self.runs is not None) for each in figure_tables(self))
        parts = ("\n".join(filter(None, lines)) for lines in (heading, *tables, [notes_text(self.notes)]))
        return "\n\n".join(filter(None, parts))


def figure_tables(result: NetResult) -> Iterator[FigureTable]:
    """The measures, places and transitions of a result, where it has any."""
    per = (result.time_unit or "unit of time") if result.steady_state or "at" in result.details else "run"
    titles = ("Measure", "Value"), ("Place", "Mean tokens"), ("Transition", f"Firings per {per}")
    for group, (subject, title) in zip(GROUPS, titles, strict=True):
        exact = _figures(result.details.get("exact", {}).get(group, {}))
        definitions = result.definitions if group == "measures" else {}
        if rows := [
            FigureRow(name, each, exact.get(name), definitions.get(name, ""))
            for name, each in getattr(result, group).items()
        ]:
            yield FigureTable(group, subject, title, rows, len(rows))


def _finite(data: Any) -> Any:
    """JSON has no infinity, which is what one run gives for a bound."""
    if isinstance(data, dict):
        return {key: _finite(each) for key, each in data.items()}
    if isinstance(data, list):
        return list(map(_finite, data))
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _figures(data: Mapping[str, Any]) -> Figures:
    return {
        name: each and Estimate(**{key: _OPEN_ENDS[key] if n is None else n for key, n in each.items()})
        for name, each in data.items()
    }


def _curve(data: Mapping[str, Any]) -> Curve:
    return Curve(**{key: [_OPEN_ENDS[key] if n is None else n for n in each] for key, each in data.items()})
